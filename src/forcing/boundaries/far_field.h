/* The far field of an open side: the water that stood at the side at the start, taken to go on beyond the grid. */
#pragma once

#include "forcing/term.h"

/* The water beyond an open face */
typedef struct {
  double depth;                  /* 0 if none can enter */
  double inward, outward;        /* the most speed that it has at the start */
  double acceleration, terminal; /* inward, down an endless slope */
} FarField;

/* This is collective. It tells whether the bed is one endless slope along each axis. */
PetscErrorCode FindEndlessSlopes(const TermSetting *on, bool endless[2]);

/* The far field beyond the cell `at` of the patch follows from the initial state and its halo. `loses_stream` is set if
   a stream starts to enter there that the far field does not keep up. */
FarField FarFieldOf(const TermSetting *on, const double state[], const int at[2], int axis, int side, bool endless,
                    bool *loses_stream);
