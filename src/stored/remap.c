#include "stored/remap.h"

#include "scheme/cell.h"

/* Claims are whole multiples of its inverse, so that their sums do not depend on the ranks. */
static const double CLAIM_UNITS = 0x1p40;

enum { OVER, ABOUT };

/* A rectangle, counted in stored cells */
typedef struct {
  double centre[2], half[2];
} Footprint;

static double Snap(double position)
{
  return fabs(2 * position - round(2 * position)) < 1e-6 ? 0.5 * round(2 * position) : position;
}

/* Of a box of the run's cells. A single stored row stands for all. */
static Footprint FootprintOfBox(const Remap *r, const Box *box)
{
  const Grid *own   = &r->c->grid;
  Footprint   print = {{0.5, 0.5}, {0.5, 0.5}};

  for (int axis = 0; axis < 2; axis++) {
    const double middle = GridCoordinate(own, axis, box->start[axis] + 0.5 * box->count[axis]);

    if (r->grid.cells[axis] == 1) continue;
    print.centre[axis] = Snap(GridPosition(&r->grid, axis, middle));
    print.half[axis]   = Snap(0.5 * box->count[axis] * own->spacing[axis] / r->grid.spacing[axis]);
  }
  return print;
}

static Footprint FootprintOf(const Remap *r, ptrdiff_t cell)
{
  return FootprintOfBox(
      r, &(Box){{PatchCoordinate(&r->domain->patch, cell, 0), PatchCoordinate(&r->domain->patch, cell, 1)}, {1, 1}});
}

static double Overlap(const Footprint *print, int i, int j)
{
  double area = 1;

  for (int axis = 0; axis < 2; axis++) {
    const double centre = print->centre[axis], half = print->half[axis], cell = axis ? j : i;

    area *= fmax(fmin(centre + half, cell + 1) - fmax(centre - half, cell), 0);
  }
  return area;
}

/* The bilinear weight of the footprint's cell, at the centre of a stored one */
static double Nearness(const Footprint *print, int i, int j)
{
  return fmax(1 - fabs(i + 0.5 - print->centre[0]) / (2 * print->half[0]), 0) *
         fmax(1 - fabs(j + 0.5 - print->centre[1]) / (2 * print->half[1]), 0);
}

/* The stored cells under a footprint that is wider on each side by so many of the run's cells, and of the stored ones
 */
static Box Under(const Remap *r, const Footprint *print, double own, double stored)
{
  Box box;

  for (int axis = 0; axis < 2; axis++) {
    const double cells = r->grid.cells[axis], centre = print->centre[axis];
    const double half = print->half[axis] + own * r->c->grid.spacing[axis] / r->grid.spacing[axis] + stored;

    box.start[axis] = (int)fmin(fmax(floor(centre - half), 0), cells);
    box.count[axis] = PetscMax((int)fmin(fmax(ceil(centre + half), 0), cells) - box.start[axis], 0);
  }
  return box;
}

static bool HasBasins(const Remap *r)
{
  return !r->extruded && (r->grid.subgrid || r->c->grid.subgrid);
}

/* In the run's cells. A basin may reach into the next one. */
static double OwnReach(const Remap *r)
{
  return HasBasins(r) ? 1 : 0.5;
}

/* All that the cells of a footprint may draw on */
static Box Reach(const Remap *r, const Footprint *print, int margin)
{
  return Under(r, print, OwnReach(r), 2 + margin);
}

Box RemapWindowOfRows(const Remap *remap, int first, int last)
{
  const Box      *box = &remap->domain->tiling->box;
  const Footprint print =
      FootprintOfBox(remap, &(Box){{box->start[0], box->start[1] + first}, {box->count[0], last - first}});

  return Reach(remap, &print, SURVEY_MARGIN);
}

static bool IsBehindBarrier(const Remap *r, ptrdiff_t cell, int i, int j)
{
  double here[2], there[2];

  if (r->c->network.legs == 0) return false;
  if (HasBasins(r))
    return NetworkSeparates(&r->c->network,
                            OverlayAt(&r->overlay.own, PatchCoordinate(&r->domain->patch, cell, 0),
                                      PatchCoordinate(&r->domain->patch, cell, 1))
                                ->point,
                            OverlayAt(&r->overlay.stored, i, j)->point);
  for (int axis = 0; axis < 2; axis++) {
    here[axis]  = PatchCentre(&r->c->grid, &r->domain->patch, cell, axis);
    there[axis] = r->grid.cells[axis] == 1 ? here[axis] : r->stored->centres[axis][axis ? j : i];
  }
  return NetworkSeparates(&r->c->network, here, there);
}

static bool IsInOtherBasin(const Remap *r, ptrdiff_t cell, int i, int j)
{
  return HasBasins(r) && !OverlayJoins(&r->overlay,
                                       (int[]){PatchCoordinate(&r->domain->patch, cell, 0),
                                               PatchCoordinate(&r->domain->patch, cell, 1)},
                                       (int[]){i, j});
}

/* Of a cell on the stored cell (i, j), if no barrier parts them */
static double Claim(const Remap *r, int kind, const Footprint *print, ptrdiff_t cell, int i, int j)
{
  if (kind == ABOUT && r->claim[OVER][BoxIndex(&r->box, i, j)] > 0) return 0;
  if (kind == OVER && IsInOtherBasin(r, cell, i, j)) return 0;
  const double share = (kind == OVER ? Overlap : Nearness)(print, i, j);
  return rint(CLAIM_UNITS * OpenShare(&r->domain->patch, cell) *
              (share == 0 && kind == OVER && HasBasins(r) ? fmin(4 * print->half[0] * print->half[1], 1) : share));
}

PetscErrorCode RemapCreate(const Case *c, const Domain *domain, const Stored *stored, Arena *arena, Remap *remap)
{
  Grid  *grid   = &remap->grid;
  double pieces = 1;

  PetscFunctionBegin;
  *remap           = (Remap){c, domain, stored, .extruded = c->grid.dimensions == 1 && stored->cells[1] > 1};
  grid->dimensions = stored->cells[1] > 1 ? 2 : c->grid.dimensions;
  grid->subgrid    = StoredHas(stored, "lowest_bed");
  for (int axis = 0; axis < 2; axis++) {
    const int     cells = grid->cells[axis] = stored->cells[axis];
    const double *centres                   = stored->centres[axis];

    grid->centre[axis]  = 0.5 * (centres[0] + centres[cells - 1]);
    grid->spacing[axis] = cells > 1 ? (centres[cells - 1] - centres[0]) / (cells - 1) : c->grid.spacing[axis];
    CheckInput(isnormal(grid->spacing[axis]) && grid->spacing[axis] > 0, "%s is damaged: its coordinates do not ascend",
               stored->path);
    remap->extruded |= cells == 1 && c->grid.cells[axis] > 1;
    pieces *= fmin(3 * c->grid.spacing[axis] / grid->spacing[axis] + 7, cells);
  }
  remap->box = RemapWindowOfRows(remap, 0, domain->tiling->box.count[1]);
  if (HasBasins(remap)) PetscCall(OverlayCreate(c, domain, grid, &remap->box, arena, &remap->overlay));
  for (int kind = OVER; kind <= ABOUT; kind++)
    PetscCall(ArenaAllocate(arena, (size_t)BoxSize(&remap->box) * sizeof(double), &remap->claim[kind]));
  PetscCall(ArenaAllocate(arena, (size_t)pieces * sizeof *remap->piece, &remap->piece));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddOwnClaims(const Remap *r, int kind)
{
  for (ptrdiff_t cell = 0; cell < PatchSize(&r->domain->patch); cell++) {
    const Footprint print = FootprintOf(r, cell);
    const Box       under = Under(r, &print, kind == ABOUT || HasBasins(r) ? OwnReach(r) : 0, HasBasins(r));

    for (ptrdiff_t k = 0; r->domain->patch.kind[cell] == CELL_INSIDE && k < BoxSize(&under); k++) {
      const int    i = BoxCell(&under, k, 0), j = BoxCell(&under, k, 1);
      const double claim = Claim(r, kind, &print, cell, i, j);

      if (claim > 0 && !IsBehindBarrier(r, cell, i, j)) r->claim[kind][BoxIndex(&r->box, i, j)] += claim;
    }
  }
}

/* Its leaves are the stored cells that other ranks may claim too, and its roots an even share of the stored grid. */
static PetscErrorCode CreateSharing(const Remap *r, Arena *arena, PetscInt *roots, PetscSF *sf)
{
  const Footprint print = FootprintOfBox(r, &r->domain->tiling->box);
  const Box       inner = Under(r, &print, -OwnReach(r), -2);
  const size_t    count = (size_t)(BoxSize(&r->box) - BoxSize(&inner));
  PetscInt       *local, *global, leaves = 0;
  PetscLayout     layout;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, count * sizeof *local, &local));
  PetscCall(ArenaAllocate(arena, count * sizeof *global, &global));
  for (ptrdiff_t k = 0; k < BoxSize(&r->box); k++) {
    if (BoxHolds(&inner, BoxCell(&r->box, k, 0), BoxCell(&r->box, k, 1))) continue;
    local[leaves]    = (PetscInt)k;
    global[leaves++] = (PetscInt)GridIndex(&r->grid, &r->box, k);
  }
  PetscCall(PetscLayoutCreateFromSizes(r->domain->comm, PETSC_DECIDE, (PetscInt)r->grid.cells[0] * r->grid.cells[1], 1,
                                       &layout));
  PetscCall(PetscLayoutGetLocalSize(layout, roots));
  PetscCall(PetscSFCreate(r->domain->comm, sf));
  PetscCall(PetscSFSetGraphLayout(*sf, layout, leaves, local, PETSC_COPY_VALUES, global));
  PetscCall(PetscLayoutDestroy(&layout));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RemapSumClaims(const Remap *remap, Arena *arena)
{
  PetscInt roots;
  PetscSF  sf;
  double  *sums;

  PetscFunctionBegin;
  if (remap->extruded) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CreateSharing(remap, arena, &roots, &sf));
  PetscCall(PetscMalloc1(roots, &sums));
  for (int kind = OVER; kind <= ABOUT; kind++) {
    AddOwnClaims(remap, kind);
    PetscCall(PetscArrayzero(sums, roots));
    PetscCall(PetscSFReduceBegin(sf, MPI_DOUBLE, remap->claim[kind], sums, MPI_SUM));
    PetscCall(PetscSFReduceEnd(sf, MPI_DOUBLE, remap->claim[kind], sums, MPI_SUM));
    PetscCall(PetscSFBcastBegin(sf, MPI_DOUBLE, sums, remap->claim[kind], MPI_REPLACE));
    PetscCall(PetscSFBcastEnd(sf, MPI_DOUBLE, sums, remap->claim[kind], MPI_REPLACE));
  }
  PetscCall(PetscFree(sums));
  PetscCall(PetscSFDestroy(&sf));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The share of a stored cell that lies within the run's grid */
static double ShareWithin(const Remap *r, int i, int j)
{
  const Footprint all = FootprintOfBox(r, &(Box){.count = {r->c->grid.cells[0], r->c->grid.cells[1]}});

  return Overlap(&all, i, j);
}

/* `wide` is the footprint of the interpolation, which may be told to look into other basins. */
static int ListPieces(const Remap *r, const StoredWindow *w, ptrdiff_t cell, const Footprint *wide, bool any_basin)
{
  const Footprint print = FootprintOf(r, cell);
  const Box       near = Under(r, wide, OwnReach(r), HasBasins(r) && !any_basin), under = BoxOverlap(&near, &w->box);
  int             count = 0;

  for (ptrdiff_t k = 0; k < BoxSize(&under); k++) {
    const int       i = BoxCell(&under, k, 0), j = BoxCell(&under, k, 1);
    const ptrdiff_t at = BoxIndex(&w->box, i, j), own = BoxIndex(&r->box, i, j);
    const int       kind  = r->claim[OVER][own] > 0 ? OVER : ABOUT;
    const double    claim = r->extruded ? 0 : Claim(r, kind, &print, cell, i, j),
                 overlap  = any_basin || !IsInOtherBasin(r, cell, i, j) ? Overlap(wide, i, j) : 0;

    if ((claim == 0 && overlap == 0) || isnan(w->column[at].bed) || IsBehindBarrier(r, cell, i, j)) continue;
    const double share = claim > 0 ? claim / r->claim[kind][own] * ShareWithin(r, i, j) : 0;
    if (overlap > 0 || share > 0)
      r->piece[count++] = (Piece){at,
                                  overlap > 0 ? overlap : share,
                                  share / (4 * print.half[0] * print.half[1]),
                                  {print.centre[0] - (i + 0.5), print.centre[1] - (j + 0.5)}};
  }
  return count;
}

/* Along a wall, the stored cells about a cell may all lie outside their domain, and it then looks one further. */
int RemapFindPieces(const Remap *remap, const StoredWindow *window, ptrdiff_t cell)
{
  Footprint wide  = FootprintOf(remap, cell);
  const Box under = Under(remap, &wide, 0, -1e-9);

  if (BoxSize(&under) == 0) return 0;
  for (int axis = 0; axis < 2; axis++) wide.half[axis] = fmax(wide.half[axis], 0.5);
  const int count = ListPieces(remap, window, cell, &wide, false);
  if (count > 0) return count;
  for (int axis = 0; axis < 2; axis++) wide.half[axis]++;
  return ListPieces(remap, window, cell, &wide, true);
}

bool RemapLeavesWater(const Remap *remap, const StoredWindow *window)
{
  for (ptrdiff_t k = 0; k < BoxSize(&window->box); k++) {
    if (StoredVolume(&window->column[k]) == 0) continue;
    const ptrdiff_t own = BoxIndex(&remap->box, BoxCell(&window->box, k, 0), BoxCell(&window->box, k, 1));

    if (remap->claim[OVER][own] + remap->claim[ABOUT][own] == 0) return true;
  }
  return false;
}

double RemapUnclaimed(const Remap *remap, const StoredWindow *window, int column, int row)
{
  const Footprint print  = FootprintOfBox(remap, &(Box){{column, row}, {1, 1}});
  const Box       under  = Under(remap, &print, 0, 0);
  double          volume = 0;

  for (ptrdiff_t k = 0; !remap->extruded && k < BoxSize(&under); k++) {
    const int       i = BoxCell(&under, k, 0), j = BoxCell(&under, k, 1);
    const ptrdiff_t own = BoxIndex(&remap->box, i, j);

    if (remap->claim[OVER][own] + remap->claim[ABOUT][own] == 0)
      volume += Overlap(&print, i, j) * StoredVolume(&window->column[BoxIndex(&window->box, i, j)]);
  }
  return volume / (4 * print.half[0] * print.half[1]);
}
