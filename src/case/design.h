/* The section 'ensemble' of a case: a design of experiments. It is a full factorial design, or with 'members' a Latin
   hypercube (McKay, Beckman and Conover 1979). A member's values follow from its number alone. */
#pragma once

#include "diagnostics/maps.h"
#include "io/yaml/node.h"

enum { MAX_MEMBERS = 100000, MAX_VARIED = 64, MAX_THRESHOLDS = 64 };

typedef enum { DISTRIBUTION_LIST, DISTRIBUTION_UNIFORM, DISTRIBUTION_NORMAL } Distribution;
extern const char *const DistributionNames[];

typedef struct {
  const char  *key; /* "friction.mu" */
  const Node  *node;
  Distribution distribution;
  double       mean, deviation; /* of a normal one */
  double       bounds[2];
} Variation;

typedef struct {
  MapId  map;
  double value;
} Threshold;

typedef struct {
  int       members;
  bool      sampled;
  int       seed;
  int       member; /* the one that is to run alone, or -1 */
  bool      keep;   /* the results of the members */
  Variation variation[MAX_VARIED];
  int       varied;
  Threshold threshold[MAX_THRESHOLDS];
  int       thresholds;
} Design;

PetscErrorCode DesignRead(Node *section, Design *design);

/* Refuses the override of a varied key, which a member's own value would replace in silence. */
PetscErrorCode DesignCheckOverrides(const Design *design, const char *const overrides[]);

/* An item of the list, or else a number that is made in the arena */
PetscErrorCode DesignValue(const Design *design, const Variation *variation, int member, Arena *arena,
                           const Node **value);

/* Makes a case with an ensemble a plain one: that of ensemble.member, or else the one that stands beside the section */
PetscErrorCode DesignApply(Node *tree, const char *const overrides[]);
