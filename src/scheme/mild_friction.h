/* Forward Euler, for the moments of the cells in which friction is not stiff. The step of relaxation.h would come to
   nearly the same there, at many times the cost, and the two agree in a steady flow. */
#pragma once

#include "physics/column.h"
#include "scheme/cell_mean.h"

/* The most that dt may be times a bound on the rates of decay, and times the rate of a quadratic drag on the new speed
 */
static const double MILD_DECAY = 0.25, MILD_DRAG = 0.05;

/* Over the stage, and for the conserved variables */
typedef struct {
  Real diffusion; /* dt nu / (gamma d) */
  Real drag;      /* dt tau_b / (gamma u_b) */
} Impulses;

INLINE Mask IsMild(int n, Impulses impulses, const double *cell, const double *next)
{
  const Real h = Get(next, NEXT_DEPTH), decay = DragTrace(n) * impulses.drag;

  return Less(n > 0 ? DiffusionTrace(n) * impulses.diffusion + decay : decay, MILD_DECAY * h) &
         Less(0.5 * h, Get(cell, CELL_DEPTH)) & Greater(Get(cell, CELL_INVERSE_DEPTH), Splat(0));
}

/* These two return the lanes that they have slowed. */
INLINE Mask MildNewtonian(const Scheme *scheme, const FrictionRow *row, int i, Mask flowing)
{
  const int     n      = LastLine(scheme);
  const double *cell   = OldCells(row, i);
  double       *next   = row->next + i;
  const Ground  ground = GetGround(scheme, cell);
  Real          parameter[MAX_FRICTION_PARAMETERS];

  GetParameters(scheme, row, i, parameter);
  const Real         inverse_h = Get(cell, CELL_INVERSE_DEPTH), nu_dt = row->dt * parameter[NEWTONIAN_VISCOSITY];
  const Impulses     impulses = {nu_dt * inverse_h * ground.flatness,
                                 nu_dt * InverseGamma(scheme, next) / parameter[NEWTONIAN_SLIP_LENGTH]};
  const Mask         mild     = flowing & IsMild(n, impulses, cell, next);
  CellMeanCorrection correction;
  Profile            w, q;

  if (!Any(mild)) return mild;
  CorrectForCellMean(scheme, row, i, inverse_h, &correction);
  GetProfile(cell, CELL_VELOCITY, n, 0, &w);
  GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
  UNROLL
  for (int c = 0; c < 2; c++) {
    Real bed = EmptySum();

    UNROLL
    for (int m = 0; m <= n; m++) {
      w.mode[c][m] -= correction.shift.mode[c][m];
      bed += w.mode[c][m];
      w.mode[c][m] -= correction.shift.mode[c][m];
    }
    ColumnStep(n, impulses.diffusion * (1 + correction.stretch), impulses.drag * bed, w.mode[c], q.mode[c]);
  }
  PutSlowed(scheme, &ground, mild, &q, next);
  return mild;
}

INLINE Mask MildQuadratic(const Scheme *scheme, const FrictionRow *row, int i, Mask flowing)
{
  const int     n      = LastLine(scheme);
  const double *cell   = OldCells(row, i);
  double       *next   = row->next + i;
  const Ground  ground = GetGround(scheme, cell);
  const Real    h = Get(next, NEXT_DEPTH), c_f = Get(next, NEXT_DRAG), speed = Get(next, NEXT_OLD_SPEED);
  const Real    dt = row->dt * InverseGamma(scheme, next), most = MILD_DRAG * (h * h);
  Profile       w, q;

  GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
  Mask mild = flowing & Less((dt * c_f) * (dt * c_f) * DotMeans(&ground, MeanOf(n, &q), MeanOf(n, &q)), most * most);
  if (!Any(mild)) return mild;
  GetProfile(cell, CELL_VELOCITY, n, 0, &w);
  const QuadraticDrag drag = SplitDrag(c_f, ShearCompliance(n));
  const Impulses impulses  = {dt * drag.eddy * speed, dt * drag.bed * (n > 0 ? BottomSpeed(n, &ground, &w) : speed)};

  mild &= IsMild(n, impulses, cell, next);
  UNROLL
  for (int c = 0; c < 2; c++)
    ColumnStep(n, impulses.diffusion, impulses.drag * ColumnBottom(false, n, w.mode[c]), w.mode[c], q.mode[c]);
  PutSlowed(scheme, &ground, mild, &q, next);
  return mild;
}

/* Tells whether it has left any stiff cell. */
PASS bool MildFriction(const Scheme *restrict scheme, const FrictionRow *restrict row)
{
  Mask left = NoLanes();

  for (int i = 0; i < row->count; i += LANES) {
    const Mask flowing = IsFlowing(scheme, row->next + i) & FirstLanes(row->count - i);

    if (!Any(flowing)) continue;
    const Mask mild = scheme->friction == FRICTION_NEWTONIAN ? MildNewtonian(scheme, row, i, flowing)
                                                             : MildQuadratic(scheme, row, i, flowing);

    Put(row->next + i, NEXT_MILD, Where(mild, Splat(1)));
    left |= flowing & Not(mild);
  }
  return Any(left);
}
