/* Compares the fastest cell of a run with free fall. Friction only takes energy away, so a flow that is much faster
   has gained from the errors of the scheme. Both functions are collective. */
#pragma once

#include "diagnostics/maps.h"
#include "mesh/domain.h"

/* A flow may be this many times as fast as free fall before that is a fault. */
static const double MOST_OF_FREE_FALL = 1.2;

typedef struct {
  double peak_speed, at[2];
  double
      speed; /* of the fall from the highest head to the lowest cell that has moved; infinite if the fall is endless */
} FreeFall;

/* The highest total head of a state */
PetscErrorCode FreeFallHead(const Domain *domain, const Scheme *scheme, const double state[], double *head);

/* From the `initial_head` and the maps, whose peak depths give the head of all that was released later */
PetscErrorCode FreeFallMeasure(Case *c, const Domain *domain, const Scheme *scheme, const Accumulators *kept,
                               double initial_head, FreeFall *fall);
