#include "forcing/boundaries/far_field.h"

#include "physics/friction/uniform_flow.h"
#include "physics/vertical/layers.h"
#include "scheme/cell.h"

/* What changes by less than this share, over this share of the grid's length, counts as uniform. */
static const double UNIFORM_CHANGE = 0.05, UNIFORM_LENGTH = 0.1;

/* The relative difference between two slopes of one plane, from rounding */
static const double SAME_SLOPE = 1e-6;

/* A cell of the initial state, on a line through one at the side */
typedef struct {
  bool   inside;
  double h, u; /* along the line */
  double bed;  /* with the tilt of gravity */
} Column;

static Column ColumnAt(const TermSetting *on, const double state[], const int at[2], int axis, int offset)
{
  const int       modes = ModelModes(&on->c->model);
  const Patch    *patch = &on->domain->patch;
  const ptrdiff_t k     = PatchIndex(patch, at[0] + (axis == 0) * offset, at[1] + (axis == 1) * offset);
  const double   *cell  = StateAt(patch, SchemeStateSize(on->scheme), state, on->domain->halo, k);
  const double    h     = cell[0],
               q = ColumnMean(on->c->model.type == MODEL_REFERENCE, modes - 1, cell + StateIndex(modes, axis, 0));

  const bool   inside = patch->kind[k] == CELL_INSIDE;
  const double depth  = inside ? ColumnDepth(on->scheme, k, h) : h;
  const double bed    = inside && patch->terraces ? LevelAt(patch, k, h) - depth : patch->bed[k];

  return (Column){inside, depth, h > on->scheme->dry_depth ? q / h : 0, bed - offset * on->scheme->tilt[axis]};
}

/* A flow lies on a slope if its surface follows the bed from one cell to the next, unlike that of a lake or of ripples
   on it. */
static bool LiesOnSlope(const TermSetting *on, int axis, Column edge, Column next)
{
  const double bed = edge.bed - next.bed, surface = bed + (edge.h - next.h);

  return next.inside && (bed > 0 || next.h > on->scheme->dry_depth) && surface * bed > 0.5 * bed * bed &&
         fabs(surface) * on->c->grid.cells[axis] * UNIFORM_LENGTH > UNIFORM_CHANGE * UNIFORM_LENGTH * edge.h;
}

/* The three cells from the side inward must hold a uniform flow on a straight bed. */
static bool IsUniform(const TermSetting *on, int axis, const Column line[3])
{
  const double cells = UNIFORM_LENGTH * on->c->grid.cells[axis];
  const double bend  = line[2].inside ? (line[2].bed - line[1].bed) - (line[1].bed - line[0].bed) : 0;

  return !line[1].inside ||
         (cells * (fabs(line[1].h - line[0].h) + 0.5 * cells * fabs(bend)) <= UNIFORM_CHANGE * line[0].h &&
          cells * fabs(line[1].u - line[0].u) <= UNIFORM_CHANGE * fabs(line[0].u));
}

/* Formulas go on beyond the grid, so a bed with one slope along an axis is an endless slope. */
PetscErrorCode FindEndlessSlopes(const TermSetting *on, bool endless[2])
{
  const Patch *patch         = &on->ground->domain.patch;
  double       largest[2][2] = {{-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}}; /* of the rise, and of the fall */

  PetscFunctionBegin;
  endless[0] = endless[1] = false;
  if (on->scheme->flat || !FieldIsPointwise(&on->c->bed) || !FieldIsPointwise(&on->c->water))
    PetscFunctionReturn(PETSC_SUCCESS);
  for (ptrdiff_t cell = 0; cell < PatchSize(patch); cell++) {
    for (int axis = 0; axis < (on->c->grid.dimensions == 2 ? 2 : 1); axis++) {
      const ptrdiff_t next = PatchAlong(patch, cell, axis, 1);

      if (patch->kind[cell] != CELL_INSIDE || patch->kind[next] != CELL_INSIDE) continue;
      const double rise = (patch->bed[next] - patch->bed[cell]) - on->scheme->tilt[axis];
      largest[axis][0]  = PetscMax(largest[axis][0], rise);
      largest[axis][1]  = PetscMax(largest[axis][1], -rise);
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 4, MPI_DOUBLE, MPI_MAX, on->comm));
  for (int axis = 0; axis < 2; axis++)
    endless[axis] = largest[axis][0] + largest[axis][1] < SAME_SLOPE * fabs(largest[axis][0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without the Coulomb part of the friction, so it is a bound. */
static double TerminalSpeed(const TermSetting *on, ptrdiff_t cell, double h, double acceleration)
{
  double parameter[MAX_FRICTION_PARAMETERS];

  ParametersAt(on->scheme, cell, parameter);
  return UniformSpeed(on->c->friction, on->c->g, parameter, ShearCompliance(on->c->model.order),
                      GammaAt(&on->domain->patch, cell) * h, acceleration);
}

/* The far field is a stream if the flow starts uniform or leaves in a hot start, and otherwise at rest. Water that lies
   on a slope holds nothing back, and has nothing above it unless the slope is endless. */
FarField FarFieldOf(const TermSetting *on, const double state[], const int at[2], int axis, int side, bool endless,
                    bool *loses_stream)
{
  const int inward = side ? -1 : 1;
  Column    line[3];

  for (int k = 0; k < 3; k++) line[k] = ColumnAt(on, state, at, axis, inward * k);
  if (!line[0].inside || line[0].h <= on->scheme->dry_depth) return (FarField){0};
  const bool   uniform = IsUniform(on, axis, line) || (on->c->result && inward * line[0].u < 0);
  const double u       = uniform ? inward * line[0].u : 0;
  const double fall    = line[1].inside ? line[0].bed - line[1].bed : 0;
  const bool   slides  = endless && uniform && fabs(line[1].h - line[0].h) < 0.5 * fabs(fall);
  bool         sloping = slides || LiesOnSlope(on, axis, line[0], line[1]);
  FarField     far     = {.depth = line[0].h, .inward = fmax(u, 0), .terminal = fmax(u, 0)};

  for (int offset = -1; on->c->grid.dimensions == 2 && offset <= 1; offset += 2)
    sloping |= LiesOnSlope(on, 1 - axis, line[0], ColumnAt(on, state, at, 1 - axis, offset));
  far.outward = sloping ? INFINITY : fmax(-u, 0);
  if (slides && fall > 0) {
    far.acceleration = on->scheme->gravity[2] * fall / on->c->grid.spacing[axis];
    far.terminal =
        fmax(far.inward, TerminalSpeed(on, PatchIndex(&on->domain->patch, at[0], at[1]), far.depth, far.acceleration));
  }
  *loses_stream |= !uniform && inward * line[0].u > UNIFORM_CHANGE * sqrt(on->c->g * far.depth);
  if (sloping && far.terminal == 0) return (FarField){.outward = fall > 0 ? 0 : INFINITY};
  return far;
}
