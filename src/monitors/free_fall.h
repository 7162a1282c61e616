/* Compares the peak speeds of a run with free fall. Friction only takes energy away, so a flow that is much faster
   has gained from the errors of the scheme. Both functions are collective. */
#pragma once

#include "diagnostics/maps.h"
#include "mesh/domain.h"

/* The fastest of the cells that outran their own fall, or zeros if none did */
typedef struct {
  double peak_speed, at[2];
  double speed; /* of the fall from the highest head to that cell */
} FreeFall;

/* The highest total head of a state */
PetscErrorCode FreeFallHead(const Domain *domain, const Scheme *scheme, const double state[], double *head);

/* The fall follows from the `initial_head` and the maps, whose peak depths give the head of all that was released
   later. */
PetscErrorCode FreeFallMeasure(const Case *c, const Domain *domain, const Scheme *scheme, const Accumulators *kept,
                               double initial_head, FreeFall *fall);
