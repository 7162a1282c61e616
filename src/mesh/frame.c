/* A fast flow cannot turn with every bump of a fine DEM. A frame that did would lose speed at each change of slope, and
   its load, which is cut at zero on each crest, would exceed the weight on average. So the slope s of the bed is split
   into octaves by a cascade of ever wider means s_k, and the frame leaves out those that are roughness:

     s_frame = s - sum over k of r_k (s_k - s_(k+1)),    s_0 = s,    0 <= r_k <= 1.

   An octave is roughness where it is low against the depth d of the flow, and where s_k is convex enough to lift a fast
   flow. Planes, bowls and the foot of a slope are not convex, and keep every bit. */
#include "mesh/frame.h"

#include "scheme/cell.h"
#include "scheme/limiters.h"

/* These three are in units of d. A flow with a Froude number F covers F d while it could fall by half its depth, and
   lifts off a crest whose radius is less than F^2 d. */
static const double WIDEST_MEAN = 8;   /* its standard deviation */
static const double LIFT_RADIUS = 800; /* of the mean convex curvature from which an octave is left out altogether */
static const double LOW_HEIGHT  = 0.2; /* the mean height up to which it is; at twice that, it is kept altogether */

/* All but `change` and `share` have a halo. */
typedef struct {
  Domain *domain;
  double  weight[2]; /* of the second difference along each axis */
  double *mean[2], *octave[2], *measure, *change, *share;
} Cascade;

static void AddLayer(double d, double sum[2][EXACT_PARTS])
{
  if (!(d > 0)) return;
  ExactAdd(d, sum[0]);
  ExactAdd(d * d, sum[1]);
}

/* The mean over the volume of the state and of all releases to come, which neither films nor a deep spot move much */
static PetscErrorCode DepthOfFlow(const Case *c, const Domain *domain, Registry *registry, const double state[],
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

/* By how much a field is higher in the two neighbours along an axis. One outside the domain is the cell's image. */
static inline Pair RisesTo(const Domain *domain, const double field[], int axis, int i, int j)
{
  const Patch *patch = &domain->patch;

  if (axis >= domain->grid->dimensions) return (Pair){0, 0};
  const ptrdiff_t lower = PatchIndex(patch, i - !axis, j - axis), upper = PatchIndex(patch, i + !axis, j + axis);
  const double    own = field[(ptrdiff_t)j * patch->nx + i];

  return (Pair){patch->kind[lower] == CELL_INSIDE ? field[lower] - own : 0,
                patch->kind[upper] == CELL_INSIDE ? field[upper] - own : 0};
}

/* Diffuses a field by the recurrence of fast explicit diffusion (Grewenig, Weickert and Bruhn 2010), whose n passes do
   the work of n (n + 1) / 3 plain ones. */
static PetscErrorCode Average(const Cascade *cascade, int passes, double field[])
{
  const Patch *patch  = &cascade->domain->patch;
  double      *change = cascade->change;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(change, PatchSize(patch)));
  for (int n = 0; n < passes; n++) {
    const double kept = (2.0 * n - 1) / (2 * n + 3), gained = (4.0 * n + 2) / (2 * n + 3);

    PetscCall(DomainFillHalo(cascade->domain, field));
    for (int j = 0; j < patch->ny; j++) {
      for (int i = 0; i < patch->nx; i++) {
        const ptrdiff_t k = (ptrdiff_t)j * patch->nx + i;

        if (patch->kind[k] != CELL_INSIDE) continue;
        const Pair x = RisesTo(cascade->domain, field, 0, i, j), y = RisesTo(cascade->domain, field, 1, i, j);

        change[k] = kept * change[k] +
                    gained * (cascade->weight[0] * (x.lower + x.upper) + cascade->weight[1] * (y.lower + y.upper));
      }
    }
    for (ptrdiff_t k = 0; k < PatchSize(patch); k++) field[k] += change[k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Clamp(double share)
{
  return fmin(fmax(share, 0), 1);
}

/* Sets the share by the convex curvature about each cell, and tells whether any cell has one. */
static PetscErrorCode FindCrests(const Cascade *cascade, int passes, double depth, int *found)
{
  Domain      *domain = cascade->domain;
  const Patch *patch  = &domain->patch;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(cascade->measure, PatchSize(patch)));
  for (int axis = 0; axis < domain->grid->dimensions; axis++) {
    PetscCall(DomainFillHalo(domain, cascade->mean[axis]));
    for (int j = 0; j < patch->ny; j++) {
      for (int i = 0; i < patch->nx; i++) {
        const Pair rise = RisesTo(domain, cascade->mean[axis], axis, i, j);

        cascade->measure[(ptrdiff_t)j * patch->nx + i] +=
            Positive(rise.lower - rise.upper) / (2 * domain->grid->spacing[axis]);
      }
    }
  }
  PetscCall(Average(cascade, passes, cascade->measure));
  *found = 0;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    cascade->share[k] = patch->kind[k] == CELL_INSIDE ? Clamp(2 * LIFT_RADIUS * depth * cascade->measure[k] - 1) : 0;
    *found |= cascade->share[k] > 0;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, 1, MPI_INT, MPI_LOR, domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Goes on to the next mean, and takes up to `most` of the octave out of the frame. A slope `low` is LOW_HEIGHT high. */
static PetscErrorCode RemoveOctave(const Cascade *cascade, int passes, double low, double most)
{
  const Patch   *patch  = &cascade->domain->patch;
  double *const *octave = cascade->octave;

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    PetscCall(PetscArraycpy(octave[axis], cascade->mean[axis], PatchSize(patch)));
    PetscCall(Average(cascade, passes, cascade->mean[axis]));
    for (ptrdiff_t k = 0; k < PatchSize(patch); k++) octave[axis][k] -= cascade->mean[axis][k];
  }
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++)
    cascade->measure[k] = sqrt(octave[0][k] * octave[0][k] + octave[1][k] * octave[1][k]);
  PetscCall(Average(cascade, passes, cascade->measure));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    const double share = most * cascade->share[k] * Clamp(2 - cascade->measure[k] / low);

    for (int axis = 0; share > 0 && axis < 2; axis++) patch->slope[axis][k] -= share * octave[axis][k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last octave counts in part, so that the frame changes smoothly with the depth and with the size of the cells. */
static PetscErrorCode RemoveRoughness(Cascade *cascade, double depth)
{
  const Grid  *grid    = cascade->domain->grid;
  const double spacing = fmin(grid->spacing[0], grid->spacing[grid->dimensions - 1]);
  const double side    = fmax(grid->cells[0] * grid->spacing[0], grid->cells[1] * grid->spacing[1]);
  const double widest  = fmin(WIDEST_MEAN * depth, side);
  double       width   = 0; /* the standard deviation of the mean so far */
  int          found;

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) cascade->weight[axis] = 0.25 * PetscSqr(spacing / grid->spacing[axis]);
  for (int passes = 1; width < widest; passes *= 2) {
    const double next = hypot(width, spacing * sqrt(passes * (passes + 1.0) / 6));

    PetscCall(FindCrests(cascade, passes, depth, &found));
    if (!found) break;
    PetscCall(RemoveOctave(cascade, passes, LOW_HEIGHT * depth / next, Clamp((widest - width) / (next - width))));
    width = next;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FrameSmooth(const Case *c, Domain *domain, Registry *registry, const double state[])
{
  const Patch *patch   = &domain->patch;
  const size_t size    = (size_t)(PatchSize(patch) + HaloSize(patch));
  Cascade      cascade = {.domain = domain};
  double       depth   = 0;

  PetscFunctionBegin;
  PetscCall(DepthOfFlow(c, domain, registry, state, &depth));
  PetscCall(PetscCalloc7(size, &cascade.mean[0], size, &cascade.mean[1], size, &cascade.octave[0], size,
                         &cascade.octave[1], size, &cascade.measure, size, &cascade.change, size, &cascade.share));
  for (int axis = 0; axis < 2; axis++) PetscCall(PetscArraycpy(cascade.mean[axis], patch->slope[axis], size));
  PetscCall(RemoveRoughness(&cascade, depth));
  PetscCall(PetscFree7(cascade.mean[0], cascade.mean[1], cascade.octave[0], cascade.octave[1], cascade.measure,
                       cascade.change, cascade.share));
  for (int axis = 0; axis < 2; axis++) PetscCall(DomainFillHalo(domain, patch->slope[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
