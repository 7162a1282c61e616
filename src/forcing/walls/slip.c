#include "forcing/walls/slip.h"

#include "physics/vertical/layers.h"
#include "scheme/cell.h"
#include "scheme/flux/barrier.h"
#include "scheme/limiters.h"

/* The k-th of the eight: the cell on either side of the face that ends at the corner, along either axis and either way.
   Tells whether the cell is this rank's, and the face open. */
static bool FindFace(const TermSetting *on, const SlipCorner *corner, int k, SlipFace *face)
{
  const Domain *domain = on->domain;
  const Patch  *patch  = &domain->patch;
  const int     axis = k / 4, side = k / 2 % 2, end = k % 2, *cells = domain->grid->cells;
  int           at[2];

  for (int a = 0; a < 2; a++) {
    at[a] = corner->corner.at[a] - (a == axis ? side : end);
    if (on->c->periodic[a]) at[a] = (at[a] + cells[a]) % cells[a];
  }
  if (!PatchHolds(&domain->patch, at[0], at[1])) return false;
  const ptrdiff_t cell = PatchIndex(&domain->patch, at[0], at[1]), other = PatchBeyond(patch, cell, 2 * axis + side);
  const double    scale = (axis == end ? 1 : -1) / domain->grid->spacing[1 - axis], *shift = corner->corner.shift;

  *face = (SlipFace){cell, other, axis, side, end, {scale * shift[0], scale * shift[1]}, corner};
  return patch->kind[cell] == CELL_INSIDE && patch->kind[other] == CELL_INSIDE &&
         !(patch->barrier[0] && patch->barrier[axis][side ? other : cell]);
}

/* Every rank knows all corners, and most lie far from its patch. */
static bool MayBeNear(const TermSetting *on, const SlipCorner *corner)
{
  const Layout *layout = &on->domain->patch.layout;
  const int    *at     = corner->corner.at;

  return on->c->periodic[0] || on->c->periodic[1] ||
         (BoxHolds(&layout->bounds, at[0], at[1]) && LayoutPlace(layout, at[0], at[1])->pitch > 0);
}

/* Each of a cell's four faces has two ends. */
static int EndOfFace(const SlipFace *face)
{
  return 4 * face->axis + 2 * face->side + face->end;
}

static int ByEndAndCorner(const void *first, const void *second)
{
  const SlipFace *a = first, *b = second;

  if (EndOfFace(a) != EndOfFace(b)) return EndOfFace(a) - EndOfFace(b);
  return (a->corner > b->corner) - (a->corner < b->corner);
}

static void MergeRepeats(Slip *slip)
{
  const SlipFace *end = slip->face + slip->count;

  slip->count = 0;
  for (const SlipFace *first = slip->face, *next; first < end; first = next) {
    SlipFace mean = *first;

    for (next = first + 1; next < end && next->cell == first->cell && EndOfFace(next) == EndOfFace(first); next++) {
      for (int axis = 0; axis < 2; axis++) mean.shift[axis] += next->shift[axis];
    }
    for (int axis = 0; axis < 2; axis++) mean.shift[axis] /= (double)(next - first);
    if (mean.shift[0] != 0 || mean.shift[1] != 0) slip->face[slip->count++] = mean;
  }
}

PetscErrorCode SlipPlace(const TermSetting *on, const SlipCorner corners[], ptrdiff_t count, Slip *slip)
{
  SlipFace face;

  PetscFunctionBegin;
  *slip = (Slip){0};
  for (const SlipCorner *corner = corners; corner < corners + count; corner++) {
    for (int k = 0; k < 8 && MayBeNear(on, corner); k++) slip->count += FindFace(on, corner, k, &face);
  }
  PetscCall(ArenaAllocate(&on->domain->arena, (size_t)slip->count * sizeof face, &slip->face));
  slip->count = 0;
  for (const SlipCorner *corner = corners; corner < corners + count; corner++) {
    for (int k = 0; k < 8 && MayBeNear(on, corner); k++) {
      if (FindFace(on, corner, k, &face)) slip->face[slip->count++] = face;
    }
  }
  SortByCell(slip->face, slip->count, sizeof face, ByEndAndCorner);
  MergeRepeats(slip);
  PetscFunctionReturn(PETSC_SUCCESS);
}

double BufferedVelocity(const Scheme *scheme, const Row *row, const double *buffer, int axis)
{
  const int     n     = ModelHighestMode(&scheme->model);
  const double *first = buffer + RowAt(row, ModeVariable(CELL_VELOCITY, n, axis, NORMAL, 0), 0);
  double        w[MAX_LAYERS];

  if (scheme->model.type != MODEL_REFERENCE || n < 1) return *first;
  for (int m = 0; m <= n; m++) w[m] = first[RowAt(row, m, 0)];
  return ColumnMean(true, n, w);
}

typedef struct {
  double mass[2];     /* that the cells [lower, upper] send */
  double pressure[2]; /* over g, on the cell that sees the face, along either axis */
} Sliver;

/* Each cell sends what moves towards the other, over the depth that they share below the crest. A rise of the bed
   blocks only as far as the surface does not follow it. The sender does the work of lifting that water, or a
   circulation would grow from nothing. An even layer on a slope is exempt, since friction holds it. */
static Sliver SliverFlux(const Scheme *scheme, const SlipFace *face, const double h[2], const double u[2][2])
{
  const double *bed = scheme->patch->bed, lower = bed[face->side ? face->cell : face->other],
               upper = bed[face->side ? face->other : face->cell];
  const double slope = (upper - lower) - scheme->tilt[face->axis], d_surface = slope + (h[1] - h[0]);
  const double rise  = slope - Minmod(slope, d_surface),
               lift  = copysign(Min(fabs(d_surface), fabs(h[1] - h[0])), d_surface);
  const double *fill = scheme->patch->embankment,
               body  = face->corner->on_body ? Max(fill[face->cell], fill[face->other]) : 0;
  const double top =
      Min(Min(face->corner->crest, face->corner->lowered) - Max(lower, upper), face->corner->height - body);
  const double depth  = Min(Min(h[0] - Positive(rise), h[1] + Negative(rise)), top);
  Sliver       sliver = {0};

  for (int k = 0; depth > scheme->dry_depth && k < 2; k++) {
    const double speed = u[k][0] * face->shift[0] + u[k][1] * face->shift[1];

    sliver.mass[k] = depth * (k ? Negative(speed) : Positive(speed));
  }
  for (int a = 0; sliver.mass[1 - face->side] != 0 && a < 2; a++)
    sliver.pressure[a] = (face->side ? depth : -depth) * lift * face->shift[a];
  return sliver;
}

/* A face may have a corner at both ends. They are summed first, so that a mirror image gives the same bits. */
void SlipAddFluxes(const Scheme *scheme, const Slip *slip, const Row *row)
{
  const Entries   entries = SlipFacesOfRow(slip, scheme->patch, row->region, row->j);
  const SlipFace *end     = slip->face + entries.last;
  const int       n       = ModelHighestMode(&scheme->model);
  const bool      layered = scheme->model.type == MODEL_REFERENCE;

  for (const SlipFace *face = slip->face + entries.first; face < end; face++) {
    const int     i = (int)(face->cell - row->first), axis = face->axis, side = face->side;
    const double *cell[2] = {row->along[axis][side - 1] + i, row->along[axis][side] + i};
    const double  h[2]    = {cell[0][RowAt(row, CELL_DEPTH, 0)], cell[1][RowAt(row, CELL_DEPTH, 0)]};
    double       *flux    = row->flux[axis][side] + i, u[2][2];

    if (Min(h[0], h[1]) <= scheme->dry_depth) continue;
    for (int k = 0; k < 4; k++) u[k / 2][k % 2] = BufferedVelocity(scheme, row, cell[k / 2], k % 2);
    const Metric metric  = MetricAt(scheme->patch, face->cell);
    const bool   both    = face + 1 < end && face[1].cell == face->cell && face[1].axis == axis && face[1].side == side;
    const Sliver first   = SliverFlux(scheme, face, h, (const double(*)[2])u),
                 second  = both ? SliverFlux(scheme, ++face, h, (const double(*)[2])u) : (Sliver){0};
    const double mass[2] = {first.mass[0] + second.mass[0], first.mass[1] + second.mass[1]};
    const double pressure[2] = {first.pressure[0] + second.pressure[0], first.pressure[1] + second.pressure[1]};

    flux[RowAt(row, FLUX_MASS, 0)] += mass[0] + mass[1];
    for (int v = 0; v < 2 * (n + 1); v++)
      flux[RowAt(row, FLUX_MOMENTUM + v, 0)] +=
          mass[0] * cell[0][RowAt(row, CELL_VELOCITY + v, 0)] + mass[1] * cell[1][RowAt(row, CELL_VELOCITY + v, 0)];
    for (int m = 0; m <= (layered ? n : 0); m++) {
      for (int a = 0; a < 2; a++)
        flux[RowAt(row, ModeVariable(FLUX_MOMENTUM, n, 0, a, m), 0)] +=
            scheme->gravity[2] * MetricTimes(&metric, pressure, a);
      if (layered) flux[RowAt(row, LayerMassVariable(n, m), 0)] += mass[0] + mass[1];
    }
  }
}

/* The face has its share of the wall's length. */
void AddWallFlux(const Scheme *scheme, const Row *row, int i, int axis, int side, const double normal[2], double weight)
{
  const int     n    = ModelHighestMode(&scheme->model);
  const double *cell = row->cells + i, h = Positive(cell[RowAt(row, CELL_DEPTH, 0)]), outward = side ? 1 : -1;
  const Metric  metric = MetricAt(scheme->patch, row->first + i);
  const double  along  = MetricOfDirection(&metric, normal);
  const double  across =
      BufferedVelocity(scheme, row, cell, 0) * normal[0] + BufferedVelocity(scheme, row, cell, 1) * normal[1];
  const double speed =
      ReflectedSpeed(copysign(1, outward * normal[axis]) * across, sqrt(scheme->gravity[2] * along * h));
  const double rate = weight * outward * fabs(normal[axis]) * h * speed / along;

  for (int m = 0; m <= n; m++) {
    const double w = cell[RowAt(row, ModeVariable(CELL_VELOCITY, n, 0, 0, m), 0)] * normal[0] +
                     cell[RowAt(row, ModeVariable(CELL_VELOCITY, n, 0, 1, m), 0)] * normal[1];

    for (int a = 0; a < 2; a++)
      row->flux[axis][side][RowAt(row, ModeVariable(FLUX_MOMENTUM, n, 0, a, m), i)] +=
          rate * MetricTimes(&metric, normal, a) * w;
  }
}
