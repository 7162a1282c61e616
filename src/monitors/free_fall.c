#include "monitors/free_fall.h"

#include "base/max_loc.h"
#include "mesh/geometry.h"
#include "scheme/cell.h"

/* A flow may be this many times as fast as free fall before that is a fault. */
static const double MOST_OF_FREE_FALL = 1.2;

/* A cell that stays below this share of the run's peak speed hardly shows in the maps. */
static const double NOTABLE_SPEED = 0.25;

/* The elevation of the bed is measured against gravity, which may be tilted. */
static double Elevation(const Domain *domain, const Scheme *scheme, ptrdiff_t k)
{
  const double *g = scheme->gravity;

  return domain->patch.bed[k] - (g[0] * PatchCentre(domain->grid, &domain->patch, k, 0) +
                                 g[1] * PatchCentre(domain->grid, &domain->patch, k, 1)) /
                                    g[2];
}

/* Above the bed. The front of a dam break is rightly faster than free fall, with u + 2 sqrt(g h) (Ritter 1892). */
static double Head(double g, double h, double speed)
{
  return fmax(h + PetscSqr(speed) / (2 * g), PetscSqr((speed + 2 * sqrt(g * h)) / MOST_OF_FREE_FALL) / (2 * g));
}

/* A bound on the speed at any height in a wet cell */
static double TopSpeed(const Scheme *scheme, ptrdiff_t k, const double cell[])
{
  const int    modes  = ModelModes(&scheme->model);
  const Metric metric = MetricAt(scheme->patch, k);
  double       top    = 0;

  for (int m = 0; m < modes; m++) {
    const double speed = TrueSpeed(&metric, cell[StateIndex(modes, 0, m)], cell[StateIndex(modes, 1, m)]) / cell[0];

    top = scheme->model.type == MODEL_REFERENCE ? fmax(top, speed) : top + speed;
  }
  return top;
}

PetscErrorCode FreeFallHead(const Domain *domain, const Scheme *scheme, const double state[], double *head)
{
  PetscFunctionBegin;
  *head = -INFINITY;
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++, state += SchemeStateSize(scheme)) {
    if (*state > scheme->dry_depth)
      *head = fmax(*head, Elevation(domain, scheme, k) + Head(scheme->gravity[2], *state, TopSpeed(scheme, k, state)));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, head, 1, MPI_DOUBLE, MPI_MAX, domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* That of the cell's centre or of its lowest face, since a flow on a steep bed falls far within one cell */
static double LowestElevation(const Domain *domain, const Scheme *scheme, ptrdiff_t k)
{
  const Patch *patch = &domain->patch;
  double       fall  = 0;

  for (int face = 0; face < 2 * domain->grid->dimensions; face++) {
    const ptrdiff_t other = PatchBeyond(patch, k, face);
    const double    tilt =
        (face % 2 ? 1 : -1) * domain->grid->spacing[face / 2] * scheme->gravity[face / 2] / scheme->gravity[2];

    if (patch->kind[other] == CELL_INSIDE) fall = fmax(fall, patch->bed[k] - patch->bed[other] + tilt);
  }
  return Elevation(domain, scheme, k) - 0.5 * fall;
}

PetscErrorCode FreeFallMeasure(const Case *c, const Domain *domain, const Scheme *scheme, const Accumulators *kept,
                               double initial_head, FreeFall *fall)
{
  const double g          = scheme->gravity[2];
  double       highest[2] = {initial_head, 0}; /* the head, and the square of the speed */
  MaxLoc       own        = {0, 0};

  PetscFunctionBegin;
  *fall = (FreeFall){0};
  if (GeometryIsEndlessSlope(c)) PetscFunctionReturn(PETSC_SUCCESS);
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    if (!(kept->peak_h[k] > scheme->dry_depth)) continue;
    highest[0] = fmax(highest[0], Elevation(domain, scheme, k) + Head(g, kept->peak_h[k], 0));
    highest[1] = fmax(highest[1], kept->peak_speed_squared[k]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, highest, 2, MPI_DOUBLE, MPI_MAX, domain->comm));
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    const double speed2 = kept->peak_speed_squared[k];

    if (!(speed2 > PetscSqr(NOTABLE_SPEED) * highest[1])) continue;
    const double free2 = 2 * g * fmax(highest[0] - LowestElevation(domain, scheme, k), 0);
    if (speed2 <= PetscSqr(MOST_OF_FREE_FALL) * free2) continue;
    if (speed2 > own.value) fall->speed = sqrt(free2);
    MaxLocOffer(PatchGridIndex(domain->grid, &domain->patch, k), speed2, &own);
  }
  MaxLoc fastest = own;
  PetscCall(MaxLocReduce(domain->comm, &fastest));
  if (fastest.value == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (own.value < fastest.value || own.cell != fastest.cell) fall->speed = 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fall->speed, 1, MPI_DOUBLE, MPI_MAX, domain->comm));
  fall->peak_speed = sqrt(fastest.value);
  for (int axis = 0; axis < 2; axis++) fall->at[axis] = GridCentre(domain->grid, fastest.cell, axis);
  PetscFunctionReturn(PETSC_SUCCESS);
}
