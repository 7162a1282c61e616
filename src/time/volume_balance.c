#include "time/volume_balance.h"

const char *const VolumeTermNames[VOLUME_TERMS] = {
    [VOLUME_INFLOW] = "inflow", [VOLUME_OUTFLOW] = "outflow", [VOLUME_RELEASED] = "released", [VOLUME_RAIN] = "rain"};

PetscErrorCode VolumeBalanceEnter(VolumeBalance *balance, MPI_Comm comm, const Reduction *reduction, int *entry)
{
  PetscFunctionBegin;
  PetscCheck(balance->entries < MAX_EVALUATIONS, comm, PETSC_ERR_SUP, "expected an integrator of at most %d stages",
             MAX_EVALUATIONS);
  *entry = balance->entries++;
  memcpy(balance->rate[*entry], reduction->volume_rate, sizeof reduction->volume_rate);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Kahan's summation: what is to be added waits in `lost`, and what rounding leaves out stays there. */
static void Carry(VolumeBalance *balance, int term)
{
  const double before = balance->total[term];

  balance->total[term] += balance->lost[term];
  balance->lost[term] -= balance->total[term] - before;
}

void VolumeBalanceEndStep(VolumeBalance *balance, double weights[MAX_EVALUATIONS])
{
  for (int term = 0; term < VOLUME_TERMS; term++) {
    for (int k = 0; k < balance->entries; k++) balance->lost[term] += weights[k] * ExactTotal(balance->rate[k][term]);
    Carry(balance, term);
  }
  memset(weights, 0, MAX_EVALUATIONS * sizeof *weights);
  balance->entries = 0;
}

void VolumeBalanceAdd(VolumeBalance *balance, VolumeTerm term, double volume)
{
  balance->lost[term] += volume;
  Carry(balance, term);
}
