/* What a run must share with the checkpoint that it continues. Checkpoints store these texts and sums, so their form
   must never change. Fields count by their values, to rounding, so that files may move and libraries differ. */
#pragma once

#include "mesh/registry.h"
#include "output/snapshot.h"

/* Of the values of a field: a projection on random weights, and the size of its rounding. A field of zeros has zeros.
 */
typedef struct {
  double projection, scale;
} Fingerprint;

typedef enum {
  TRAIT_GRID,
  TRAIT_MODEL,
  TRAIT_GRAVITY,
  TRAIT_FRICTION,
  TRAIT_SNAPSHOTS,
  TRAIT_MAPS,
  TRAIT_GAUGES,
  TRAIT_BOUNDARIES,
  TRAIT_NUMERICS,
  TRAITS
} Trait;

typedef struct {
  const char  *name; /* in checkpoints */
  const char  *what; /* in messages */
  const Field *input;
  int          number;      /* in checkpoints of format 1, or -1 */
  Fingerprint  print, also; /* a checkpoint may have either */
  bool         resampled;   /* whether earlier versions made other values of the same input */
} IdentityField;

typedef struct {
  const Case   *c;
  char          trait[TRAITS][CHECKPOINT_TEXT];
  IdentityField field[MAX_CELL_FIELDS + 2];
  int           fields;
} Identity;

/* Of a case, which may change with a warning. The list ends with NULL. */
extern const char *const ForcingSections[];

/* Collective. Of the cells inside the domain */
PetscErrorCode FingerprintOfCells(const Domain *domain, int components, const double values[], Fingerprint *print);

/* Collective. `initial` is of the initial state; its second entry is another that a checkpoint may have. */
PetscErrorCode IdentityCreate(const Case *c, const Domain *domain, const Registry *registry, const SnapshotForm *form,
                              const char *integrator, const Fingerprint initial[2], Identity *identity);

/* Writes it, or reads and compares it. `changed` is set to a trait that may differ, and does. `resampled` is set if the
 * checkpoint is that of an earlier version, which began with another state. Both may be NULL for writing. */
PetscErrorCode IdentityTransfer(const Identity *identity, Checkpoint *checkpoint, const char **changed,
                                bool *resampled);
