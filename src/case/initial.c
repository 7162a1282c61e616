/* The initial state: cell averages of h, and of h times the Legendre coefficients of the velocity. */
#include <petscdt.h>

#include "case/average.h"
#include "case/case.h"

/* Gauss points in zeta beyond the order: exact for polynomial profiles up to degree N + 31 */
enum { EXTRA_POINTS = 16, MAX_POINTS = MAX_ORDER + EXTRA_POINTS };

typedef struct {
  Case  *c;
  Field *velocity;
  bool   weighted;      /* by the depth within the cell, where formulas give it */
  int    modes, points; /* one of each if the velocity is uniform in zeta */
  double zeta[MAX_POINTS], weight[MAX_POINTS][MAX_ORDER + 1];
} Projection;

static PetscErrorCode ProjectionInit(Case *c, Field *velocity, Projection *p)
{
  const bool sheared = velocity->formula.uses[FORMULA_ZETA];
  PetscReal  gauss[MAX_POINTS];

  PetscFunctionBegin;
  p->c        = c;
  p->velocity = velocity;
  p->weighted = FieldIsPointwise(&c->water) && (!c->water_is_surface || FieldIsPointwise(&c->bed));
  p->modes    = sheared ? c->order + 1 : 1;
  p->points   = sheared ? c->order + EXTRA_POINTS : 1;
  PetscCall(PetscDTGaussQuadrature(p->points, 0, 1, p->zeta, gauss));
  for (int q = 0; q < p->points; q++) {
    BasisEvaluate(p->modes - 1, p->zeta[q], p->weight[q]);
    for (int m = 0; m < p->modes; m++) p->weight[q][m] *= sheared ? (2 * m + 1) * gauss[q] : 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* (h, h w_0, ..., h w_N) at a point, with h = 1 if it is not weighted */
static void EvaluateColumn(void *context, double x, double y, double values[])
{
  Projection *p = context;
  double      h = 1;

  if (p->weighted) h = FieldAt(&p->c->water, x, y, 0) - (p->c->water_is_surface ? FieldAt(&p->c->bed, x, y, 0) : 0);
  values[0] = fmax(h, 0);
  for (int m = 0; m < p->modes; m++) values[1 + m] = 0;
  for (int q = 0; h > 0 && q < p->points; q++) {
    const double momentum = h * FieldAt(p->velocity, x, y, p->zeta[q]);

    for (int m = 0; m < p->modes; m++) values[1 + m] += p->weight[q][m] * momentum;
  }
}

static PetscErrorCode ProjectFormula(Case *c, int axis, const Box *box, double state[])
{
  Field     *velocity = &c->velocity[axis];
  const bool uniform  = !velocity->formula.uses[FORMULA_X] && !velocity->formula.uses[FORMULA_Y];
  double     mean[MAX_COMPONENTS];
  Projection p;

  PetscFunctionBegin;
  PetscCall(ProjectionInit(c, velocity, &p));
  Integrand f = {EvaluateColumn, &p, 1 + p.modes, {false, false}};
  for (int a = 0; a < 2; a++)
    f.varies[a] =
        velocity->formula.uses[a] || c->water.formula.uses[a] || (c->water_is_surface && c->bed.formula.uses[a]);
  if (uniform) {
    p.weighted = false;
    EvaluateColumn(&p, 0, 0, mean);
  }
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    double *cell = state + k * StateSize(c->order);

    if (cell[0] <= c->dry_depth) continue;
    if (!uniform) CellAverage(&f, &c->grid, box, k, mean);
    for (int m = 0; mean[0] > 0 && m < p.modes; m++) {
      PetscCall(FieldCheck(velocity, &c->grid, box, k, mean[1 + m]));
      cell[StateIndex(c->order, axis, m)] = cell[0] * (mean[1 + m] / mean[0]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillState(Case *c, const Box *box, const double bed[], double values[], double state[])
{
  const int size = StateSize(c->order);

  PetscFunctionBegin;
  PetscCall(FieldSample(&c->water, &c->grid, box, bed, -INFINITY, values));
  for (ptrdiff_t k = 0; k < BoxSize(box); k++)
    state[k * size] = isnan(bed[k]) ? 0 : fmax(values[k] - (c->water_is_surface ? bed[k] : 0), 0);
  for (int axis = 0; axis < 2; axis++) {
    if (c->velocity[axis].kind == FIELD_FORMULA) {
      PetscCall(ProjectFormula(c, axis, box, state));
      continue;
    }
    PetscCall(FieldSample(&c->velocity[axis], &c->grid, box, bed, 0, values));
    for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
      if (state[k * size] > c->dry_depth) state[k * size + StateIndex(c->order, axis, 0)] = state[k * size] * values[k];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseInitialState(Case *c, const Box *box, const double bed[], double state[])
{
  double *values;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(state, BoxSize(box) * StateSize(c->order)));
  PetscCall(PetscMalloc1(BoxSize(box), &values));
  const PetscErrorCode code = FillState(c, box, bed, values, state);
  PetscCall(PetscFree(values));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
