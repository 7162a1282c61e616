#include "case/barriers/network.h"

PetscErrorCode NetworkAddLeg(Network *network, Arena *arena, Leg leg)
{
  const Leg *before = network->leg;

  PetscFunctionBegin;
  if (LegLength(&leg) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (network->legs == network->room) {
    PetscCall(ArenaAllocate(arena, (size_t)(network->room = 2 * network->legs + 1) * sizeof leg, &network->leg));
    PetscCall(PetscArraycpy(network->leg, before, network->legs));
  }
  network->leg[network->legs++] = leg;
  PetscFunctionReturn(PETSC_SUCCESS);
}

ptrdiff_t NetworkFollow(const Network *network, ptrdiff_t leg, const double from[2], bool forwards, double radius,
                        double to[2])
{
  const Alignment *own = &network->alignment[network->leg[leg].alignment];

  for (ptrdiff_t left = own->last - own->first; left > 0; left--) {
    const double *p = network->leg[leg].end[!forwards], *q = network->leg[leg].end[forwards];
    const double  t[2] = {q[0] - p[0], q[1] - p[1]}, r[2] = {p[0] - from[0], p[1] - from[1]};
    const double  tt = t[0] * t[0] + t[1] * t[1], rt = r[0] * t[0] + r[1] * t[1], aside = r[0] * t[1] - r[1] * t[0];
    const double  share  = fmin((sqrt(fmax(radius * radius * tt - aside * aside, 0)) - rt) / tt, 1);
    const bool    at_end = leg == (forwards ? own->last - 1 : own->first);

    for (int axis = 0; axis < 2; axis++) to[axis] = p[axis] + share * t[axis];
    if (share < 1 || (at_end && !own->closed)) break;
    leg = !at_end ? leg + (forwards ? 1 : -1) : forwards ? own->first : own->last - 1;
  }
  return leg;
}
