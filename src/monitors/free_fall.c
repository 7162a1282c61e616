#include "monitors/free_fall.h"

#include "base/max_loc.h"
#include "mesh/geometry.h"
#include "scheme/cell.h"

/* Of the bed, against gravity, which may be tilted */
static double Elevation(const Domain *domain, const Scheme *scheme, ptrdiff_t k)
{
  const double *g = scheme->gravity;

  return domain->patch.bed[k] -
         (g[0] * BoxCentre(domain->grid, &domain->box, k, 0) + g[1] * BoxCentre(domain->grid, &domain->box, k, 1)) /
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
  for (ptrdiff_t k = 0; k < BoxSize(&domain->box); k++, state += SchemeStateSize(scheme)) {
    if (*state > scheme->dry_depth)
      *head = fmax(*head, Elevation(domain, scheme, k) + Head(scheme->gravity[2], *state, TopSpeed(scheme, k, state)));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, head, 1, MPI_DOUBLE, MPI_MAX, domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FreeFallMeasure(Case *c, const Domain *domain, const Scheme *scheme, const Accumulators *kept,
                               double initial_head, FreeFall *fall)
{
  const double g          = scheme->gravity[2];
  double       highest[2] = {initial_head, -INFINITY}; /* the head, and the negative of the elevation */
  MaxLoc       fastest    = {-INFINITY, 0};

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(&domain->box); k++) {
    MaxLocOffer(domain->grid, &domain->box, k, kept->peak_speed_squared[k], &fastest);
    if (!(kept->peak_h[k] > scheme->dry_depth)) continue;
    highest[0] = fmax(highest[0], Elevation(domain, scheme, k) + Head(g, kept->peak_h[k], 0));
    if (kept->peak_speed_squared[k] > 0) highest[1] = fmax(highest[1], -Elevation(domain, scheme, k));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, highest, 2, MPI_DOUBLE, MPI_MAX, domain->comm));
  PetscCall(MaxLocReduce(domain->comm, &fastest));
  fall->peak_speed = sqrt(fastest.value);
  for (int axis = 0; axis < 2; axis++) fall->at[axis] = GridCentre(domain->grid, fastest.cell, axis);
  fall->speed = GeometryIsEndlessSlope(c) ? INFINITY : sqrt(2 * g * fmax(highest[0] + highest[1], 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
