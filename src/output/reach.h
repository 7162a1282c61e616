/* How far a flow came, from the times at which it arrived in each cell. */
#pragma once

#include <stdbool.h>

#include "output/layout.h"

typedef struct {
  bool   known; /* false if no peaks were kept */
  double flow_depth, area;
  double length, start[2], end[2]; /* these and the next are NaN if there was no flow */
  double lowest, lowest_at[2];
} Reach;

/* Collective. The release is where the arrival time is 0. */
PetscErrorCode ReachMeasure(const Layout *layout, const double bed[], const double arrival[], Reach *reach);
