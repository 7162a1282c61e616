/* The volume balance,

     final = initial + inflow - outflow + released + rain + entrained - detrained - infiltrated.

   The last three are sums over the state, and are not kept here.

   Each evaluation of the transport terms in a step is one entry. It is summed exactly over the ranks, and then weighted
   as the integrator weighted it, so the totals do not depend on the ranks. */
#pragma once

#include "base/error.h"
#include "kernel/kernel.h"

extern const char *const VolumeTermNames[VOLUME_TERMS];

typedef struct {
  double initial, total[VOLUME_TERMS];
  double lost[VOLUME_TERMS]; /* to rounding in the totals */
  int    entries;
  double rate[MAX_EVALUATIONS][VOLUME_TERMS][EXACT_PARTS]; /* of this rank, until the step's reduction */
} VolumeBalance;

PetscErrorCode VolumeBalanceEnter(VolumeBalance *balance, MPI_Comm comm, const Reduction *reduction, int *entry);

/* Adds the step to the totals, and clears it and its weights. */
void VolumeBalanceEndStep(VolumeBalance *balance, double weights[MAX_EVALUATIONS]);

void VolumeBalanceAdd(VolumeBalance *balance, VolumeTerm term, double volume);
