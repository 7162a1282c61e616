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

  *face = (SlipFace){cell, other, axis, side, end, false, {scale * shift[0], scale * shift[1]}, corner};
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
  for (SlipFace *face = slip->face; face + 1 < slip->face + slip->count; face++)
    face->has_twin = face[1].cell == face->cell && EndOfFace(face + 1) / 2 == EndOfFace(face) / 2;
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
  PetscCall(IndexByCell(slip->face, slip->count, sizeof face, &on->domain->patch, &on->domain->arena, &slip->index));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the loops below depend on. They are compiled once more for order 0 in the Cartesian frame, where these are
   constants. */
typedef struct {
  int  n;
  bool layered, terrain;
} Form;

static Form FormOf(const Scheme *scheme)
{
  return (Form){ModelHighestMode(&scheme->model), scheme->model.type == MODEL_REFERENCE, scheme->terrain};
}

#define WITH_FORM(scheme, function, ...)                                                                               \
  do {                                                                                                                 \
    const Form form_ = FormOf(scheme);                                                                                 \
    if (form_.n == 0 && !form_.layered && !form_.terrain) function((Form){0}, scheme, __VA_ARGS__);                    \
    else function(form_, scheme, __VA_ARGS__);                                                                         \
  } while (0)

static double LayerMeanInBuffer(int n, const Row *row, const double *first)
{
  double w[MAX_LAYERS] = {*first};

  for (int m = 1; m <= n; m++) w[m] = first[RowAt(row, m, 0)];
  return ColumnMean(true, n, w);
}

INLINE double MeanInBuffer(Form form, const Row *row, const double *buffer, int axis)
{
  const double *first = buffer + RowAt(row, ModeVariable(CELL_VELOCITY, form.n, axis, NORMAL, 0), 0);

  return form.layered ? LayerMeanInBuffer(form.n, row, first) : *first;
}

double BufferedVelocity(const Scheme *scheme, const Row *row, const double *buffer, int axis)
{
  return MeanInBuffer(FormOf(scheme), row, buffer, axis);
}

/* The vector is given along x and y, and is replaced by G times it. */
INLINE void TurnByMetric(Form form, const Scheme *scheme, ptrdiff_t cell, double vector[2])
{
  if (!form.terrain) return;
  const Metric metric   = MetricAt(scheme->patch, cell);
  const double given[2] = {vector[0], vector[1]};

  for (int a = 0; a < 2; a++) vector[a] = MetricTimes(&metric, given, a);
}

/* The two cells of a face, as [lower, upper] */
typedef struct {
  double h[2], u[2][2];
  double depth, bed; /* the depth that they share, and the higher bed */
  double lift;       /* of the water that crosses, times the side of the cell that sees the face */
} SlipCells;

/* A rise of the bed blocks only as far as the surface does not follow it. The sender does the work of lifting the
   water, or a circulation would grow from nothing. An even layer on a slope is exempt, since friction holds it. */
INLINE void FindSharedDepth(const Scheme *scheme, const SlipFace *face, SlipCells *c)
{
  const double *bed = scheme->patch->bed, outward = 2 * face->side - 1;
  const double  slope     = outward * (bed[face->other] - bed[face->cell]) - scheme->tilt[face->axis];
  const double  d_surface = slope + (c->h[1] - c->h[0]), rise = slope - Minmod(slope, d_surface);

  c->depth = Min(c->h[0] - Positive(rise), c->h[1] + Negative(rise));
  c->bed   = Max(bed[face->cell], bed[face->other]);
  c->lift  = outward * copysign(Min(fabs(d_surface), fabs(c->h[1] - c->h[0])), d_surface);
}

typedef struct {
  double mass[2];     /* that the cells [lower, upper] send */
  double pressure[2]; /* over g, on the cell that sees the face, along either axis */
} Sliver;

/* Each cell sends what moves towards the other, over the depth that they share below the crest. A flow straight at
   the wall has a speed along it only from rounding, which must not decide on the work. */
INLINE void AddSliver(const Scheme *scheme, const SlipFace *face, const SlipCells *c, Sliver *sliver)
{
  const SlipCorner *corner = face->corner;
  const double     *fill = scheme->patch->embankment, *shift = face->shift;
  const double      body    = corner->on_body ? Max(fill[face->cell], fill[face->other]) : 0;
  const double      below   = Min(c->depth, Min(Min(corner->crest, corner->lowered) - c->bed, corner->height - body));
  const double      depth   = Positive(below) * (below > scheme->dry_depth);
  const double      mass[2] = {depth * Positive(c->u[0][0] * shift[0] + c->u[0][1] * shift[1]),
                               depth * Negative(c->u[1][0] * shift[0] + c->u[1][1] * shift[1])};
  const double      work    = depth * c->lift * (fabs(mass[1 - face->side]) > RESTING_SPEED * depth);

  for (int k = 0; k < 2; k++) {
    sliver->mass[k] += mass[k];
    sliver->pressure[k] += work * shift[k];
  }
}

/* A face may have a corner at both ends. They are summed first, so that a mirror image gives the same bits. */
INLINE void AddSlivers(Form form, const Scheme *scheme, const SlipFace *face, const SlipFace *end, const Row *row)
{
  const int n = form.n;

  for (; face < end; face++) {
    const int     i = (int)(face->cell - row->first), axis = face->axis, side = face->side;
    const double *cell[2] = {row->along[axis][side - 1] + i, row->along[axis][side] + i};
    double       *flux    = row->flux[axis][side] + i;
    SlipCells     c       = {.h = {cell[0][RowAt(row, CELL_DEPTH, 0)], cell[1][RowAt(row, CELL_DEPTH, 0)]}};
    Sliver        sliver  = {{0, 0}, {0, 0}};

    if (Min(c.h[0], c.h[1]) <= scheme->dry_depth) continue;
    for (int k = 0; k < 4; k++) c.u[k / 2][k % 2] = MeanInBuffer(form, row, cell[k / 2], k % 2);
    FindSharedDepth(scheme, face, &c);
    AddSliver(scheme, face, &c, &sliver);
    if (face->has_twin) AddSliver(scheme, ++face, &c, &sliver);
    TurnByMetric(form, scheme, face->cell, sliver.pressure);
    flux[RowAt(row, FLUX_MASS, 0)] += sliver.mass[0] + sliver.mass[1];
    for (int m = 0; m <= n; m++) {
      for (int a = 0; a < 2; a++) {
        const ptrdiff_t w = RowAt(row, ModeVariable(CELL_VELOCITY, n, 0, a, m), 0);

        flux[RowAt(row, ModeVariable(FLUX_MOMENTUM, n, 0, a, m), 0)] +=
            (sliver.mass[0] * cell[0][w] + sliver.mass[1] * cell[1][w]) +
            (form.layered || m == 0 ? scheme->gravity[2] * sliver.pressure[a] : 0);
      }
      if (form.layered) flux[RowAt(row, LayerMassVariable(n, m), 0)] += sliver.mass[0] + sliver.mass[1];
    }
  }
}

void SlipAddFluxes(const Scheme *scheme, const Slip *slip, const Row *row)
{
  const Entries entries = SlipFacesOfRow(slip, scheme->patch, row->region, row->j);

  WITH_FORM(scheme, AddSlivers, slip->face + entries.first, slip->face + entries.last, row);
}

/* The face has its share of the wall's length. The flux that was there stays if it is `kept`. */
INLINE void PutWallFlux(Form form, const Scheme *scheme, const Row *row, int i, int axis, int side,
                        const double normal[2], double weight, bool kept)
{
  const int     n    = form.n;
  const double *cell = row->cells + i, h = Positive(cell[RowAt(row, CELL_DEPTH, 0)]), outward = 2 * side - 1;
  double       *flux = row->flux[axis][side] + i, push[2] = {normal[0], normal[1]};

  TurnByMetric(form, scheme, row->first + i, push);
  const double along  = form.terrain ? push[0] * normal[0] + push[1] * normal[1] : 1;
  const double across = MeanInBuffer(form, row, cell, 0) * normal[0] + MeanInBuffer(form, row, cell, 1) * normal[1];
  const double speed =
      ReflectedSpeed(copysign(1, outward * normal[axis]) * across, sqrt(scheme->gravity[2] * along * h));
  const double rate = weight * outward * fabs(normal[axis]) * h * speed / along;

  for (int v = FLUX_MASS; !kept && v < FLUX_MOMENTUM; v++) flux[RowAt(row, v, 0)] = 0;
  for (int m = 0; m <= n; m++) {
    const double w = cell[RowAt(row, ModeVariable(CELL_VELOCITY, n, 0, 0, m), 0)] * normal[0] +
                     cell[RowAt(row, ModeVariable(CELL_VELOCITY, n, 0, 1, m), 0)] * normal[1];

    for (int a = 0; a < 2; a++) {
      double *momentum = &flux[RowAt(row, ModeVariable(FLUX_MOMENTUM, n, 0, a, m), 0)];

      *momentum = kept ? *momentum + rate * push[a] * w : rate * push[a] * w;
    }
    if (form.layered && !kept) flux[RowAt(row, LayerMassVariable(n, m), 0)] = 0;
  }
}

void AddWallFlux(const Scheme *scheme, const Row *row, int i, int axis, int side, const double normal[2], double weight)
{
  PutWallFlux(FormOf(scheme), scheme, row, i, axis, side, normal, weight, true);
}

INLINE void PutWallFluxes(Form form, const Scheme *scheme, const WallFace *face, const WallFace *end, const Row *row)
{
  for (; face < end; face++) {
    const int i = (int)(face->cell - row->first);

    if (row->cells[RowAt(row, CELL_DEPTH, i)] > scheme->dry_depth)
      PutWallFlux(form, scheme, row, i, face->edge->axis, face->edge->side, face->edge->normal, 1, false);
  }
}

void SetWallFluxes(const Scheme *scheme, const WallFace faces[], ptrdiff_t count, const Row *row)
{
  WITH_FORM(scheme, PutWallFluxes, faces, faces + count, row);
}
