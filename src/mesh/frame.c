/* A fast flow cannot turn with every bump of a fine DEM. A frame that did would lose speed at each change of slope, and
   its load, which is cut at zero on each crest, would exceed the weight on average. So the slope s of the bed is split
   into octaves by a cascade of ever wider means s_k, and the frame leaves out those that are roughness:

     s_frame = s - sum over k of r_k (s_k - s_(k+1)),    s_0 = s,    0 <= r_k <= 1.

   An octave is roughness where it is low against the depth d of the flow, and where s_k is convex enough to lift a fast
   flow. Planes, bowls and the foot of a slope are not convex, and keep every bit. */
#include "mesh/frame.h"

#include "mesh/geometry.h"
#include "scheme/cell.h"
#include "scheme/limiters.h"
#include "tiles/stretches.h"

/* These three are in units of d. A flow with a Froude number F covers F d while it could fall by half its depth, and
   lifts off a crest whose radius is less than F^2 d. */
static const double WIDEST_MEAN = 8;   /* its standard deviation */
static const double LIFT_RADIUS = 800; /* of the mean convex curvature from which an octave is left out altogether */
static const double LOW_HEIGHT  = 0.2; /* the mean height up to which it is; at twice that, it is kept altogether */

/* The cascade needs eleven values for each cell, so each rank takes its box in bands of at least so many cells. They
   have the rows that the means reach to either side, and so many times as many of their own. */
enum { LEAST_BAND = 1 << 18, ROWS_FOR_REACH = 8 };

/* The tiles about one band of each rank. All arrays but `change` and `share` have a halo. */
typedef struct {
  Domain    domain;
  Box       band;
  double    weight[2]; /* of the second difference along each axis */
  Stretch  *stretch;   /* of the cells inside the domain; one outside it is the cell's image, at the distance 0 */
  ptrdiff_t stretches;
  double   *mean[2], *octave[2], *measure, *spare, *change, *share;
} Cascade;

static void AddLayer(double d, double sum[2][EXACT_PARTS])
{
  if (!(d > 0)) return;
  ExactAdd(d, sum[0]);
  ExactAdd(d * d, sum[1]);
}

PetscErrorCode FrameDepthOfFlow(const Case *c, const Domain *domain, Registry *registry, const double state[],
                                double *depth)
{
  const Patch *patch               = &domain->patch;
  double       sum[2][EXACT_PARTS] = {{0}};

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) AddLayer(state[k * CaseStateSize(c)] * GammaAt(patch, k), sum);
  for (const Release *release = c->releases; release < c->releases + c->release_count; release++) {
    const CellField *slab = RegistryFindInput(registry, &release->depth);

    for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
      if (patch->kind[k] == CELL_INSIDE) AddLayer(CellFieldAt(slab, k), sum);
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 2 * EXACT_PARTS, MPI_DOUBLE, MPI_SUM, domain->comm));
  *depth = ExactTotal(sum[0]) > 0 ? ExactTotal(sum[1]) / ExactTotal(sum[0]) : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By how much a field is higher in the two neighbours along an axis */
static inline Pair RisesTo(const Stretch *stretch, const double field[], int axis, ptrdiff_t k)
{
  return (Pair){field[k + stretch->beyond[2L * axis]] - field[k], field[k + stretch->beyond[2L * axis + 1]] - field[k]};
}

static void Diffuse(Stretch cells, const double weight[2], double kept, double gained, const double *restrict field,
                    double *restrict change, double *restrict next)
{
  const double along_x = weight[0], along_y = weight[1];

#pragma omp simd
  for (ptrdiff_t k = cells.first; k < cells.last; k++) {
    const Pair x = RisesTo(&cells, field, 0, k), y = RisesTo(&cells, field, 1, k);

    change[k] = kept * change[k] + gained * (along_x * (x.lower + x.upper) + along_y * (y.lower + y.upper));
    next[k]   = field[k] + change[k];
  }
}

/* Diffuses a field by the recurrence of fast explicit diffusion (Grewenig, Weickert and Bruhn 2010), whose n passes do
   the work of n (n + 1) / 3 plain ones. Each exchanges its array for the spare one. */
static PetscErrorCode Average(Cascade *cascade, int passes, double *field[])
{
  PetscFunctionBegin;
  PetscCall(PetscArrayzero(cascade->change, PatchSize(&cascade->domain.patch)));
  for (int n = 0; n < passes; n++) {
    const double kept = (2.0 * n - 1) / (2 * n + 3), gained = (4.0 * n + 2) / (2 * n + 3);
    double      *next = cascade->spare;

    PetscCall(DomainFillHalo(&cascade->domain, *field));
#pragma omp parallel for num_threads(cascade->domain.tiling->threads)
    for (ptrdiff_t s = 0; s < cascade->stretches; s++)
      Diffuse(cascade->stretch[s], cascade->weight, kept, gained, *field, cascade->change, next);
    cascade->spare = *field;
    *field         = next;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Clamp(double share)
{
  return share > 0 ? Min(share, 1) : 0;
}

static void FindCurvature(const Cascade *cascade, Stretch cells, double *restrict convex)
{
  const double *const mean[2] = {cascade->mean[0], cascade->mean[1]}, *spacing = cascade->domain.grid->spacing;

#pragma omp simd
  for (ptrdiff_t k = cells.first; k < cells.last; k++) {
    const Pair x = RisesTo(&cells, mean[0], 0, k), y = RisesTo(&cells, mean[1], 1, k);

    convex[k] = Positive(x.lower - x.upper) / (2 * spacing[0]) + Positive(y.lower - y.upper) / (2 * spacing[1]);
  }
}

/* Sets the share by the convex curvature about each cell, and tells whether any cell of the bands has one. */
static PetscErrorCode FindCrests(Cascade *cascade, int passes, double depth, int *found)
{
  Domain      *domain = &cascade->domain;
  const Patch *patch  = &domain->patch;

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) PetscCall(DomainFillHalo(domain, cascade->mean[axis]));
#pragma omp parallel for num_threads(domain->tiling->threads)
  for (ptrdiff_t s = 0; s < cascade->stretches; s++) FindCurvature(cascade, cascade->stretch[s], cascade->measure);
  PetscCall(Average(cascade, passes, &cascade->measure));
#pragma omp parallel for num_threads(domain->tiling->threads)
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++)
    cascade->share[k] = patch->kind[k] == CELL_INSIDE ? Clamp(2 * LIFT_RADIUS * depth * cascade->measure[k] - 1) : 0;
  *found = false;
  for (ptrdiff_t k = LayoutRunFrom(&patch->layout, cascade->band.start[1])->first;
       !*found && k < LayoutRunFrom(&patch->layout, cascade->band.start[1] + cascade->band.count[1])->first; k++)
    *found = cascade->share[k] > 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, 1, MPI_INT, MPI_LOR, domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Goes on to the next mean, and takes up to `most` of the octave out of the frame. A slope `low` is LOW_HEIGHT high. */
static PetscErrorCode RemoveOctave(Cascade *cascade, int passes, double low, double most)
{
  const Patch   *patch  = &cascade->domain.patch;
  double *const *octave = cascade->octave;

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    PetscCall(PetscArraycpy(octave[axis], cascade->mean[axis], PatchSize(patch)));
    PetscCall(Average(cascade, passes, &cascade->mean[axis]));
    for (ptrdiff_t k = 0; k < PatchSize(patch); k++) octave[axis][k] -= cascade->mean[axis][k];
  }
#pragma omp parallel for num_threads(cascade->domain.tiling->threads)
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++)
    cascade->measure[k] = sqrt(octave[0][k] * octave[0][k] + octave[1][k] * octave[1][k]);
  PetscCall(Average(cascade, passes, &cascade->measure));
#pragma omp parallel for num_threads(cascade->domain.tiling->threads)
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    const double share = most * cascade->share[k] * Clamp(2 - cascade->measure[k] / low);

    for (int axis = 0; axis < 2; axis++) patch->slope[axis][k] -= share > 0 ? share * octave[axis][k] : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double LeastSpacing(const Grid *grid)
{
  return fmin(grid->spacing[0], grid->spacing[grid->dimensions - 1]);
}

static double WidestMean(const Grid *grid, double depth)
{
  return fmin(WIDEST_MEAN * depth, fmax(grid->cells[0] * grid->spacing[0], grid->cells[1] * grid->spacing[1]));
}

/* The standard deviation of the mean that so many passes make of one with this */
static double NextWidth(const Grid *grid, double width, int passes)
{
  return hypot(width, LeastSpacing(grid) * sqrt(passes * (passes + 1.0) / 6));
}

/* The cascade ends at the first octave that has no crest anywhere. These bands take those that are `known` to have one,
   and any further ones in which they find it. The last counts in part, so that the frame changes smoothly with the
   depth and with the size of the cells. */
static PetscErrorCode RemoveRoughness(Cascade *cascade, double depth, int *known)
{
  const Grid  *grid   = cascade->domain.grid;
  const double widest = WidestMean(grid, depth);
  double       width  = 0;
  int          found;

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++)
    cascade->weight[axis] = 0.25 * PetscSqr(LeastSpacing(grid) / grid->spacing[axis]);
  for (int octave = 0; width < widest; octave++) {
    const int    passes = 1 << octave;
    const double next   = NextWidth(grid, width, passes);

    CallTogether(cascade->domain.comm, TilingPoll(cascade->domain.tiling));
    PetscCall(FindCrests(cascade, passes, depth, &found));
    if (!found && octave >= *known) break;
    *known = PetscMax(*known, octave + 1);
    PetscCall(RemoveOctave(cascade, passes, LOW_HEIGHT * depth / next, Clamp((widest - width) / (next - width))));
    width = next;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In cells. The last octave takes its passes twice, those before it together once more, and the slopes two cells. */
static int ReachOfCascade(const Grid *grid, double depth)
{
  double width  = 0;
  int    passes = 1;

  for (; (width = NextWidth(grid, width, passes)) < WidestMean(grid, depth);) passes *= 2;
  return 3 * passes + 2;
}

/* The slopes are found anew from the bed, since those of the ground may have been smoothed already. */
static PetscErrorCode CreateCascade(const Case *c, const Domain *ground, int reach, Cascade *cascade)
{
  const Tiling *tiling  = ground->tiling;
  Domain       *domain  = &cascade->domain;
  Patch        *patch   = &domain->patch;
  Arena         scratch = NULL;
  TileSet       about;
  Migration     migration;
  int          *owner;

  PetscFunctionBegin;
  PetscCall(TileSetCreate(tiling, &scratch, &about));
  if (BoxSize(&cascade->band) > 0) TileSetAdd(&about, cascade->band, reach);
  PetscCall(TileSetUnite(&about));
  PetscCall(ArenaAllocate(&scratch, (size_t)TileCount(tiling) * sizeof *owner, &owner));
  for (int t = 0; t < TileCount(tiling); t++) owner[t] = about.has[t] ? ground->patch.layout.owner[t] : NO_OWNER;
  PetscCall(DomainCreate(c, tiling, owner, ground->edge, domain));
  double     **arrays[] = {&patch->bed,       &patch->slope[0],    &patch->slope[1],    &cascade->mean[0],
                           &cascade->mean[1], &cascade->octave[0], &cascade->octave[1], &cascade->measure,
                           &cascade->change,  &cascade->share,     &cascade->spare};
  const size_t size     = (size_t)(PatchSize(patch) + HaloSize(patch));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(arrays); k++)
    PetscCall(ArenaAllocate(&domain->arena, size * sizeof(double), arrays[k]));
  PetscCall(MigrationCreate(&ground->patch.layout, &patch->layout, NULL, &scratch, &migration));
  PetscCall(Migrate(&migration, 1, ground->patch.kind, patch->kind));
  PetscCall(Migrate(&migration, sizeof(double), ground->patch.bed, patch->bed));
  PetscCall(ArenaFree(&scratch));
  PetscCall(DomainRenewKinds(c, domain));
  PetscCall(DomainFillHalo(domain, patch->bed));
  GeometryContinueSlope(c, domain);
  PetscCall(GeometryFindSlopes(domain));
  for (int axis = 0; axis < 2; axis++) PetscCall(PetscArraycpy(cascade->mean[axis], patch->slope[axis], size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives a bit for each face that leads out of the domain, and a fifth if the cell itself lies outside. */
static inline unsigned ClosedFaces(const unsigned char kind[], const Stretch *stretch, ptrdiff_t k)
{
  unsigned closed = (unsigned)(kind[k] != CELL_INSIDE) << 4;

  for (int face = 0; face < 4; face++) closed |= (unsigned)(kind[k + stretch->beyond[face]] != CELL_INSIDE) << face;
  return closed;
}

/* They are only counted until there is room. */
static void FindStretches(Cascade *cascade)
{
  const Patch *patch = &cascade->domain.patch;

  cascade->stretches = 0;
  for (ptrdiff_t k = 0; k < PatchSize(patch);) {
    const Stretch whole = StretchFrom(&patch->layout, LayoutRunOf(&patch->layout, k), k);

    while (k < whole.last) {
      const unsigned closed = ClosedFaces(patch->kind, &whole, k);
      Stretch        part   = {.first = k};

      while (k < whole.last && ClosedFaces(patch->kind, &whole, k) == closed) part.last = ++k;
      for (int face = 0; face < 2 * cascade->domain.grid->dimensions; face++)
        part.beyond[face] = closed >> face & 1 ? 0 : whole.beyond[face];
      if (closed >> 4) continue;
      if (cascade->stretch) cascade->stretch[cascade->stretches] = part;
      cascade->stretches++;
    }
  }
}

/* A band has all that the rank holds of its rows, so its cells lie together in both patches. */
static PetscErrorCode SmoothBand(const Case *c, const Domain *ground, double depth, Box band, int *known)
{
  const Layout   *all     = &ground->patch.layout;
  Cascade         cascade = {.band = band};
  const ptrdiff_t first   = LayoutRunFrom(all, band.start[1])->first,
                  last    = LayoutRunFrom(all, band.start[1] + band.count[1])->first;

  PetscFunctionBegin;
  PetscCall(CreateCascade(c, ground, ReachOfCascade(&c->grid, depth), &cascade));
  FindStretches(&cascade);
  PetscCall(ArenaAllocate(&cascade.domain.arena, (size_t)cascade.stretches * sizeof(Stretch), &cascade.stretch));
  FindStretches(&cascade);
  const PetscErrorCode code  = RemoveRoughness(&cascade, depth, known);
  const Patch         *patch = &cascade.domain.patch;
  for (int axis = 0; !code && axis < 2; axis++)
    PetscCall(PetscArraycpy(ground->patch.slope[axis] + first,
                            patch->slope[axis] + LayoutRunFrom(&patch->layout, band.start[1])->first, last - first));
  PetscCall(DomainDestroy(&cascade.domain));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The bands are taken in a round, until all have had the same octaves. */
PetscErrorCode FrameSmooth(const Case *c, Domain *ground, double depth)
{
  const Tiling *tiling = ground->tiling;
  const Box    *box    = &tiling->box;
  const int     rows   = PetscMax(LEAST_BAND / (c->grid.cells[0] / tiling->boxes[0]),
                                  ROWS_FOR_REACH * PetscMax(ReachOfCascade(&c->grid, depth), tiling->side));
  const int     bands  = c->grid.cells[1] / tiling->boxes[1] / rows + 1;

  PetscFunctionBegin;
  for (int k = 0, known = 0, alike = 0; depth > 0 && alike < bands; k = (k + 1) % bands) {
    const int before = known;

    PetscCall(SmoothBand(c, ground, depth,
                         BoxOverlap(box, &(Box){{box->start[0], box->start[1] + k * rows}, {box->count[0], rows}}),
                         &known));
    alike = known > before ? 1 : alike + 1;
  }
  for (int axis = 0; axis < 2; axis++) PetscCall(DomainFillHalo(ground, ground->patch.slope[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
