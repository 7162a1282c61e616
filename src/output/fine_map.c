#include "output/fine_map.h"

#include "case/subgrid/neighbours.h"
#include "io/gis/geotiff.h"
#include "mesh/geometry.h"
#include "output/directory.h"
#include "scheme/cell.h"

/* In depths of its water: a cell whose lowest ground lies this far above a point, such as a roof, does not flood it. */
static const double HIGH_GROUND = 2;

typedef struct {
  Subgrid       subgrid;
  const Domain *ground, *domain; /* the second is that of the flow */
  double       *level;           /* of the patch and its halo; -infinity where it stayed dry */
  int           origin[2];       /* of the map, among the points */
  const Patch  *patch;           /* of either, which is being drawn */
  Box           part;            /* of the points, which is being drawn */
  double       *values;
} Drawing;

/* The rise of the level across a cell along each axis comes from the neighbours that its water joins. It is no more
   than the depth, as the pool that stands for a thin sheet has no such slope. */
static void FindRise(const Drawing *d, ptrdiff_t cell, double rise[2])
{
  const Patch *patch = &d->domain->patch;
  const double level = d->level[cell], depth = fmax(level - LowestGround(patch, cell), 0);
  double       step[4] = {NAN, NAN, NAN, NAN};

  for (int face = 0; face < 2 * d->subgrid.grid->dimensions; face++) {
    const double other = d->level[PatchBeyond(patch, cell, face)];

    if (fmin(level, other) > SillOfFace(patch, cell, face) && !HasWall(patch, cell, face))
      step[face] = face % 2 ? other - level : level - other;
  }
  rise[0] = LimitedSlope(step[0], step[1]);
  rise[1] = LimitedSlope(step[2], step[3]);

  const double all = fabs(rise[0]) + fabs(rise[1]);
  for (int axis = 0; all > depth && axis < 2; axis++) rise[axis] *= depth / all;
}

static double RiseToPoint(const CellPoints *w, int k, const double rise[2])
{
  double middle[2], sum = 0;

  PointMiddle(w, k, middle);
  for (int axis = 0; axis < 2 && axis < w->dimensions; axis++)
    sum += rise[axis] * (GridPosition(w->subgrid->grid, axis, middle[axis]) - (w->cell[axis] + 0.5));
  return sum;
}

/* The cell's water covers a crest that it tops, unless it falls from that by more than it stands above it. */
static bool HasOwnLevel(const Drawing *d, const CellPoints *w, ptrdiff_t cell, int k, int owner)
{
  const double head = d->level[cell] - w->spill[k];

  return owner == OWN_CELL ||
         (head > 0 && (owner == NO_CELL ||
                       !(w->spill[k] - fmax(d->level[PatchAbout(&d->domain->patch, cell, owner)], w->z[k]) > head)));
}

/* Behind any other crest stands the water of the cell beyond, or none if that is dry. A
   hollow of the cell's own lake may lie beside higher ground, which is dry or holds a film. */
static double LevelBehindCrest(const Drawing *d, const CellPoints *w, ptrdiff_t cell, int k, int owner)
{
  const Patch *patch = &d->domain->patch;

  if (owner == NO_CELL) return -INFINITY;
  const ptrdiff_t beyond = PatchAbout(patch, cell, owner);
  if (patch->kind[beyond] != CELL_INSIDE) return -INFINITY;
  const double ground = LowestGround(patch, beyond), deepest = d->level[beyond] - ground;
  if (isinf(deepest)) return ground >= d->level[cell] ? d->level[cell] : -INFINITY;
  return ground - w->z[k] > HIGH_GROUND * deepest ? fmin(d->level[cell], d->level[beyond]) : d->level[beyond];
}

static double FillOf(void *context, const int cell[2])
{
  const Drawing *d = context;

  return d->subgrid.bed->fill > 0 ? FillOfVoids(d->patch, PatchIndex(d->patch, cell[0], cell[1])) : NAN;
}

static bool IsMapped(const CellPoints *w, int k)
{
  return !isnan(w->z[k]) && !(isnan(w->ground[PointInBand(w, k)]) && isnan(w->fill));
}

/* The points of the part that have their centres in a cell */
static Box OwnPoints(const Drawing *d, const CellPoints *w)
{
  const Box all = SubgridPointsIn(&d->subgrid, &(Box){{w->cell[0], w->cell[1]}, {1, 1}});

  return BoxOverlap(&all, &d->part);
}

static void DrawGround(void *context, CellPoints *w)
{
  const Drawing *d   = context;
  const Box      own = OwnPoints(d, w);

  if (d->patch->kind[PatchIndex(d->patch, w->cell[0], w->cell[1])] != CELL_INSIDE) return;
  for (int j = own.start[1]; j < own.start[1] + own.count[1]; j++) {
    for (int i = own.start[0]; i < own.start[0] + own.count[0]; i++) {
      if (IsMapped(w, (int)BoxIndex(&w->box, i, j))) d->values[BoxIndex(&d->part, i, j)] = 0;
    }
  }
}

static void DrawWater(void *context, CellPoints *w)
{
  const Drawing  *d      = context;
  const Patch    *patch  = d->patch;
  const ptrdiff_t cell   = PatchIndex(patch, w->cell[0], w->cell[1]);
  const Box       own    = OwnPoints(d, w);
  double          lowest = d->level[cell]; /* of the levels about it */
  bool            wet    = false;

  for (int k = 0; k < CELLS_ABOUT; k++) {
    if (!GridHasNeighbour(d->subgrid.grid, k)) continue;
    wet |= isfinite(d->level[PatchAbout(patch, cell, k)]);
    lowest = fmin(lowest, d->level[PatchAbout(patch, cell, k)]);
  }
  if (!wet || patch->kind[cell] != CELL_INSIDE || BoxSize(&own) == 0) return;
  double rise[2];
  FindRise(d, cell, rise);
  FindSpillLevels(w);
  const int *owner = FindCellsOfPoints(w, lowest);
  for (int j = own.start[1]; j < own.start[1] + own.count[1]; j++) {
    for (int i = own.start[0]; i < own.start[0] + own.count[0]; i++) {
      const int    k     = (int)BoxIndex(&w->box, i, j);
      const double level = HasOwnLevel(d, w, cell, k, owner[k]) ? d->level[cell] + RiseToPoint(w, k, rise)
                                                                : LevelBehindCrest(d, w, cell, k, owner[k]);
      const double depth = level - w->z[k];

      if (depth > 0 && IsMapped(w, k)) d->values[BoxIndex(&d->part, i, j)] = depth;
    }
  }
}

/* The bounds of the patch's cells that some rows of points lie in */
static Box CellsUnder(const Drawing *d, const Box *rows)
{
  const Layout *layout = &d->patch->layout;
  Box           cells  = {0};
  double        row[2];

  for (int end = 0; end < 2; end++)
    row[end] =
        GridPosition(d->subgrid.grid, 1, GridCoordinate(&d->subgrid.points, 1, rows->start[1] + end * rows->count[1]));
  for (const CellRun *run = LayoutRunFrom(layout, (int)floor(row[0])); run < LayoutRunFrom(layout, (int)ceil(row[1]));
       run++) {
    const Box own = BoxOfRun(run);

    cells = BoxBounds(&cells, &own);
  }
  return cells;
}

static PetscErrorCode GiveDrawn(const Drawing *d, Pieces *pieces)
{
  const Box *part = &d->part;
  double    *room;

  PetscFunctionBegin;
  for (int j = part->start[1]; j < part->start[1] + part->count[1]; j++) {
    const double *row = d->values + BoxIndex(part, part->start[0], j);

    for (int first = 0, last; first < part->count[0]; first = last + 1) {
      for (last = first; last < part->count[0] && !isnan(row[last]);) last++;
      if (last == first) continue;
      PetscCall(PiecesAdd(pieces, part->start[0] + first - d->origin[0], j - d->origin[1], last - first, &room));
      PetscCall(PetscArraycpy(room, row + first, last - first));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The water is a layer over the dry ground. */
static PetscErrorCode DrawLayer(const void *context, int layer, const Box *band, Pieces *pieces)
{
  Drawing   d    = *(const Drawing *)context;
  const Box rows = {{d.origin[0], band->start[1] + d.origin[1]}, {band->count[0], band->count[1]}};

  PetscFunctionBegin;
  d.patch         = layer == 0 ? &d.ground->patch : &d.domain->patch;
  const Box cells = CellsUnder(&d, &rows), points = SubgridPointsIn(&d.subgrid, &cells);
  d.part = BoxOverlap(&points, &rows);
  if (BoxSize(&cells) == 0 || BoxSize(&d.part) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(BoxSize(&d.part), &d.values));
  for (ptrdiff_t k = 0; k < BoxSize(&d.part); k++) d.values[k] = NAN;
  PetscErrorCode code = SubgridVisit(
      &d.subgrid, &cells,
      &(PointVisitor){
          .fill = FillOf, .visit = layer == 0 ? DrawGround : DrawWater, .context = &d, .only = &d.patch->layout});
  if (!code) code = GiveDrawn(&d, pieces);
  PetscCall(PetscFree(d.values));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(const Destination *to, Drawing *d)
{
  const Grid *points = &d->subgrid.points;
  const Box   cells = GridBox(to->grid), all = SubgridPointsIn(&d->subgrid, &cells);
  Grid        grid = *points;

  for (int axis = 0; axis < 2; axis++) {
    d->origin[axis]   = all.start[axis];
    grid.cells[axis]  = all.count[axis];
    grid.centre[axis] = GridCoordinate(points, axis, all.start[axis] + 0.5 * all.count[axis]);
  }
  grid.crs = to->grid->crs;
  if (BoxSize(&all) == 0) return PETSC_SUCCESS; /* the grid lies within one pixel */
  return GeoTiffWrite(&(Destination){to->comm, to->directory, &grid, NULL}, FINE_MAP ".tif", NULL,
                      d->ground->tiling->threads, (BandSource){2, DrawLayer, d, NAN});
}

PetscErrorCode FineMapWrite(const Case *c, const Domain *ground, const Domain *domain, const Destination *to,
                            double dry_depth, const double peak_h[])
{
  const Patch    *patch   = &domain->patch;
  const ptrdiff_t size    = PatchSize(patch) + HaloSize(patch);
  Drawing         drawing = {.subgrid = domain->edge->subgrid, .ground = ground, .domain = domain};

  PetscFunctionBegin;
  if (c->bed.kind == FIELD_RASTER) drawing.subgrid.pixels = c->pixels;
  drawing.subgrid.points = drawing.subgrid.pixels;
  drawing.subgrid.split  = 1;
  PetscCall(PetscMalloc1(size, &drawing.level));
  for (ptrdiff_t k = 0; k < size; k++)
    drawing.level[k] = k < PatchSize(patch) && peak_h[k] > dry_depth ? LevelAt(patch, k, peak_h[k]) : -INFINITY;
  PetscCall(DomainFillHaloOf(domain, sizeof *drawing.level, drawing.level));
  const PetscErrorCode code = Write(to, &drawing);
  PetscCall(PetscFree(drawing.level));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
