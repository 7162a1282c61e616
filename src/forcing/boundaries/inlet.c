/* The section has one level, and each cell takes its conveyance below that. By its own depth, a cell that got more
   would be given more still. */
#include "forcing/boundaries/inlet.h"

#include "base/root.h"
#include "physics/friction/uniform_flow.h"
#include "physics/metric.h"
#include "scheme/cell.h"

/* The fed cells under a level. Heights count from the lowest of their beds. */
typedef struct {
  const Scheme    *scheme;
  Inlet           *inlet;
  const InletCell *lowest;
  double           target;
} Section;

/* A tilt of gravity counts as a slope of the bed, about the middle of the segment. */
static InletCell DescribeCell(const Inlet *inlet, const Grid *grid, const Scheme *scheme, const Segment *segment,
                              const OwnedFace *face)
{
  const EdgeFace *edge   = &face->edge,
                 ends[2] = {SegmentFace(grid, segment, 0), SegmentFace(grid, segment, inlet->cells - 1)};
  const Metric metric    = MetricAt(scheme->patch, face->cell);
  InletCell    cell      = {.aperture = Aperture(scheme->patch, face->cell, edge->axis, edge->side) * edge->share *
                                        (scheme->spacing[1 - edge->axis] / inlet->width),
                            .bed    = LowestGround(scheme->patch, face->cell),
                            .gamma2 = Gamma2(&metric),
                            .g      = scheme->gravity[2] * MetricOfDirection(&metric, edge->normal)};

  for (int axis = 0; axis < 2; axis++)
    cell.bed -= scheme->tilt[axis] * (edge->cell[axis] - 0.5 * (ends[0].cell[axis] + ends[1].cell[axis]));
  ParametersAt(scheme, face->cell, cell.parameter);
  if (scheme->subgrid) cell.terraces = *TerracesAt(scheme->patch, face->cell);
  return cell;
}

PetscErrorCode InletCreate(const Domain *domain, const Scheme *scheme, const Segment *segment, const OwnedFace faces[],
                           int count, Arena *arena, Inlet *inlet)
{
  const size_t cells = (size_t)(segment->last - segment->first);

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_split(domain->comm, count > 0 ? 0 : MPI_UNDEFINED, 0, &inlet->comm));
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  inlet->cells = (int)cells;
  inlet->width = scheme->spacing[1 - segment->axis];
  PetscCall(ArenaAllocate(arena, cells * sizeof *inlet->cell, &inlet->cell));
  PetscCall(ArenaAllocate(arena, cells * sizeof *inlet->fed, &inlet->fed));
  PetscCall(ArenaAllocate(arena, 5 * cells * sizeof(double), &inlet->depth));
  inlet->terms      = inlet->depth + cells;
  inlet->share      = inlet->terms + cells;
  inlet->fast_depth = inlet->share + cells;
  inlet->deepest    = inlet->fast_depth + cells;
  PetscCall(InletUpdate(inlet, domain->grid, scheme, segment, faces, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InletUpdate(Inlet *inlet, const Grid *grid, const Scheme *scheme, const Segment *segment,
                           const OwnedFace faces[], int count)
{
  PetscFunctionBegin;
  if (inlet->cells == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(inlet->cell, inlet->cells));
  for (int k = 0; k < count; k++) inlet->cell[faces[k].along] = DescribeCell(inlet, grid, scheme, segment, &faces[k]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, inlet->cell, inlet->cells * (int)sizeof *inlet->cell, MPI_BYTE, MPI_BOR,
                             inlet->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InletDestroy(Inlet *inlet)
{
  PetscFunctionBegin;
  if (inlet->cells > 0) PetscCallMPI(MPI_Comm_free(&inlet->comm));
  inlet->cells = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sum runs from both ends at once, so that a mirror image gives the same bits. */
static double Sum(int count, const double terms[])
{
  double sum = count % 2 ? terms[count / 2] : 0;

  for (int k = 0; k < count / 2; k++) sum += terms[k] + terms[count - 1 - k];
  return sum;
}

static double DepthUnder(const Section *section, int k, double height)
{
  return section->inlet->fed[k] ? fmax(height - (section->inlet->cell[k].bed - section->lowest->bed), 0) : 0;
}

/* The water of a cell under the level */
typedef struct {
  double h;
  double depth, share, drag_factor; /* of its wet part */
} InletColumn;

static InletColumn ColumnUnder(const Section *section, int k, double height)
{
  const CellTerraces *t       = &section->inlet->cell[k].terraces;
  const double        deepest = DepthUnder(section, k, height);

  if (!section->scheme->subgrid || deepest == 0) return (InletColumn){deepest, deepest, 1, 1};
  const double  h   = VolumeOverLowest(t, deepest);
  const WetPart wet = WetPartOf(section->scheme, t, h);
  return (InletColumn){h, wet.depth, wet.depth > 0 ? h / wet.depth : 0, wet.drag_factor};
}

static double AreaSurplus(const void *context, double height)
{
  const Section *section = context;
  const Inlet   *inlet   = section->inlet;

  for (int k = 0; k < inlet->cells; k++) inlet->terms[k] = ColumnUnder(section, k, height).h;
  return Sum(inlet->cells, inlet->terms) - section->target;
}

static double CriticalSurplus(const void *context, double height)
{
  const Section *section = context;
  const Inlet   *inlet   = section->inlet;

  for (int k = 0; k < inlet->cells; k++) {
    const InletColumn water = ColumnUnder(section, k, height);

    inlet->terms[k] = inlet->cell[k].aperture * inlet->cell[k].gamma2 * water.h * sqrt(inlet->cell[k].g * water.depth);
  }
  return inlet->width * Sum(inlet->cells, inlet->terms) - section->target;
}

/* Among equally low cells the flattest counts, whichever end they are counted from. */
static const InletCell *Lowest(const Inlet *inlet)
{
  const InletCell *lowest = NULL;

  for (int k = 0; k < inlet->cells; k++) {
    const InletCell *cell = &inlet->cell[k];

    if (inlet->fed[k] &&
        (!lowest || cell->bed < lowest->bed || (cell->bed == lowest->bed && cell->gamma2 < lowest->gamma2)))
      lowest = cell;
  }
  return lowest;
}

/* The level at which the section holds its water; but no less than the discharge needs to pass it critically, or at the
   given depth if that is lower. Then `fast` is that depth's height, and otherwise 0. */
static double FindHeight(Section *section, double discharge, double depth, double *fast)
{
  Inlet *inlet = section->inlet;

  section->lowest   = Lowest(inlet);
  section->target   = Sum(inlet->cells, inlet->depth);
  const double held = section->target > 0 ? FindRoot(AreaSurplus, section, 0, section->target) : 0;
  const double q = discharge / inlet->width, given = depth / sqrt(section->lowest->gamma2);

  section->target = discharge;
  *fast           = given > 0 && CriticalSurplus(section, given) < 0 ? given : 0;
  if (*fast > 0) return fmax(held, given);
  if (CriticalSurplus(section, held) >= 0) return held;
  return FindRoot(CriticalSurplus, section, held, held + pow(q / sqrt(section->lowest->g), 2.0 / 3));
}

/* The inflow spreads over the dry cells below the level that join on to fed ones, and so not behind a dyke. */
static bool Flood(const Section *section, double height)
{
  Inlet *inlet = section->inlet;
  bool   grown = false;

  for (int step = 1; step >= -1; step -= 2) {
    for (int k = step > 0 ? 1 : inlet->cells - 2; k >= 0 && k < inlet->cells; k += step) {
      if (inlet->fed[k] || inlet->cell[k].aperture == 0 || DepthUnder(section, k - step, height) <= 0) continue;
      inlet->fed[k] = inlet->cell[k].bed - section->lowest->bed < height;
      grown |= inlet->fed[k];
    }
  }
  return grown;
}

static void Share(Section *section, const Scheme *scheme, double height, double fast)
{
  Inlet *inlet = section->inlet;

  section->target       = 0;
  const double thinning = fast > 0 ? AreaSurplus(section, fast) / AreaSurplus(section, height) : 0;
  for (int k = 0; k < inlet->cells; k++) {
    const InletCell  *cell  = &inlet->cell[k];
    const InletColumn water = ColumnUnder(section, k, height);
    const double      width = cell->aperture * (water.share / sqrt(water.drag_factor));

    inlet->terms[k]      = water.depth > 0 ? width * Conveyance(scheme->friction, scheme->g, cell->parameter,
                                                                sqrt(cell->gamma2) * water.depth)
                                           : 0;
    inlet->deepest[k]    = DepthUnder(section, k, height);
    inlet->fast_depth[k] = thinning * water.depth;
  }
  const double total = inlet->width * Sum(inlet->cells, inlet->terms);
  for (int k = 0; k < inlet->cells; k++)
    inlet->share[k] =
        inlet->terms[k] > 0 ? inlet->terms[k] / total / (inlet->cell[k].aperture * inlet->cell[k].gamma2) : 0;
}

PetscErrorCode InletSpread(Inlet *inlet, const Scheme *scheme, const OwnedFace faces[], int count, const double state[],
                           double discharge, double depth)
{
  Section section = {.scheme = scheme, .inlet = inlet};
  double  fast;

  PetscFunctionBegin;
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(inlet->depth, inlet->cells));
  for (int k = 0; k < count; k++) {
    const double h = state[faces[k].cell * SchemeStateSize(scheme)];

    if (h > scheme->dry_depth && isfinite(h)) inlet->depth[faces[k].along] = h;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, inlet->depth, inlet->cells, MPI_DOUBLE, MPI_SUM, inlet->comm));
  const bool dry = Sum(inlet->cells, inlet->depth) == 0;
  for (int k = 0; k < inlet->cells; k++) inlet->fed[k] = dry ? inlet->cell[k].aperture > 0 : inlet->depth[k] > 0;

  double height = FindHeight(&section, discharge, depth, &fast);
  if (Flood(&section, height)) height = FindHeight(&section, discharge, depth, &fast);
  Share(&section, scheme, height, fast);
  inlet->level = section.lowest->bed + height;
  PetscFunctionReturn(PETSC_SUCCESS);
}
