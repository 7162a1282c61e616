/* This finds the cells at the ends of the culverts and pumps, and lists those that they share. */
#include "forcing/structures/culverts/culverts.h"

/* The flow to and from an end costs head, which must be small beside that of an opening of the width W. Its velocity
   head falls with (W / radius)^2, and the scheme's dissipation with W dx / radius^2. These are the factors on W and on
   sqrt(W dx) in the radius, with which each costs about a hundredth of the discharge. */
static const double RADIUS_FOR_SPEED = 3, RADIUS_FOR_DISSIPATION = 6;

/* A culvert's cell lies on a step if it is this many metres above the lowest beside it. A cell is then divided into
   FINER parts along each axis, of which one stands for a point. */
static const double NOTABLE_STEP = 0.1;
enum { FINER = 64 };

/* The width is that of all barrels. A culvert with a rating counts as a square orifice, of the area Q / sqrt(2 g H). A
   pump has no width, since it does not run on the head. */
static double WidthOf(const Culvert *culvert, double g)
{
  const Curve *rating = &culvert->rating;
  double       width  = culvert->barrel.width;

  if (culvert->is_pump) return 0;
  for (int row = 0; row < rating->rows; row++) {
    if (rating->x[row] > 0) width = fmax(width, sqrt(rating->y[row] / sqrt(2 * g * rating->x[row])));
  }
  return culvert->barrels * width;
}

/* The radius suits openings of this width in all. It is no less than the height, or the length that goes with the
   largest discharge. */
static double RadiusOf(const Case *c, const Culvert *culvert, double width)
{
  double most = fmax(0, TableLargest(&culvert->discharge.table));

  for (int row = 0; row < culvert->rating.rows; row++) most = fmax(most, culvert->rating.y[row]);
  const double opening = fmax(RADIUS_FOR_SPEED * width, RADIUS_FOR_DISSIPATION * sqrt(width * CellSize(&c->grid)));
  return CulvertEndRadius(&c->grid, fmax(opening, fmax(pow(most * most / c->g, 0.2), culvert->barrel.height)));
}

static PetscErrorCode ShareCells(CulvertTerm *term, Arena *arena)
{
  const Box grid   = GridBox(&term->on->c->grid);
  ptrdiff_t listed = 0;

  PetscFunctionBegin;
  for (int k = 0; k < 2 * term->count; k++) listed += EndOf(term, k)->count;
  PetscCall(ArenaAllocate(arena, (size_t)listed * sizeof *term->cells, &term->cells));
  listed = 0;
  for (int k = 0; k < 2 * term->count; k++) {
    for (const EndCell *m = EndOf(term, k)->cell; m < EndOf(term, k)->cell + EndOf(term, k)->count; m++)
      term->cells[listed++].cell = BoxIndex(&grid, m->cell[0], m->cell[1]);
  }
  SortByCell(term->cells, listed, sizeof *term->cells, NULL);
  term->cell_count = 1;
  for (ptrdiff_t k = 1; k < listed; k++) {
    if (term->cells[k].cell != term->cells[term->cell_count - 1].cell) term->cells[term->cell_count++] = term->cells[k];
  }
  for (int k = 0; k < 2 * term->count; k++) {
    for (EndCell *m = EndOf(term, k)->cell; m < EndOf(term, k)->cell + EndOf(term, k)->count; m++)
      m->shared = term->cells + FindEntry(term->cells, term->cell_count, sizeof *term->cells,
                                          BoxIndex(&grid, m->cell[0], m->cell[1]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Culverts side by side are one wide opening. So a culvert's end grows to suit all whose ends hold its point. */
static PetscErrorCode WidenEnds(CulvertTerm *term, Arena *scratch)
{
  const Case *c = term->on->c;
  double     *width;

  PetscFunctionBegin;
  PetscCall(ShareCells(term, scratch));
  PetscCall(ArenaAllocate(scratch, (size_t)term->cell_count * sizeof *width, &width));
  for (int k = 0; k < 2 * term->count; k++) {
    const double own = WidthOf(term->culverts[k / 2].given, c->g);

    for (int m = 0; m < EndOf(term, k)->count; m++) width[EndOf(term, k)->cell[m].shared - term->cells] += own;
  }
  for (int k = 0; k < 2 * term->count; k++) {
    const Culvert *given  = term->culverts[k / 2].given;
    CulvertEnd    *end    = EndOf(term, k);
    const double   radius = RadiusOf(c, given, width[end->cell[end->nearest].shared - term->cells]);

    if (!given->is_pump && radius > end->radius) PetscCall(CulvertEndCreate(term->on, given, k % 2, radius, end));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A file is sampled on a finer grid. Its findings and notes are those of the true grid, and are left alone. */
static PetscErrorCode SampleBedAt(const Case *c, const double point[2], Arena *scratch, double *elevation)
{
  Notes notes = {.arena = scratch, .file = c->file, .subject = ""};
  Field bed   = c->bed;
  Grid  fine  = c->grid;
  Box   box   = {.count = {1, 1}};

  if (FieldIsPointwise(&c->bed)) {
    *elevation = FieldAt(&c->bed, point[0], point[1], 0);
    return PETSC_SUCCESS;
  }
  bed.notes = &notes;
  for (int axis = 0; axis < fine.dimensions; axis++) {
    const int parts = PetscMin(FINER, INT_MAX / fine.cells[axis]);

    fine.cells[axis] *= parts;
    fine.spacing[axis] /= parts;
    box.start[axis] = (int)fmin(GridPosition(&fine, axis, point[axis]), fine.cells[axis] - 1);
  }
  return FieldSampleUnchecked(&bed, &fine, &box, NULL, elevation, NULL);
}

/* By default the invert is the bed at the point. A coarse cell there may take in a part of the embankment, so if it
   stands above the floor of the pool, the bed is read at the point itself. */
static PetscErrorCode FindInvert(const TermSetting *on, const Findings *of_bed, CulvertState *culvert, int side,
                                 Arena *scratch)
{
  const Culvert    *given  = culvert->given;
  const CulvertEnd *end    = &culvert->end[side];
  const double      lowest = end->cell[0].sill;
  double            bed    = on->c->grid.subgrid ? INFINITY : end->bed;

  PetscFunctionBegin;
  if (!given->is_pump && isnan(given->invert[side]) && bed > lowest + NOTABLE_STEP &&
      (on->c->bed.kind != FIELD_RASTER || of_bed->resampled || on->c->grid.subgrid)) {
    CallOnRoot(on->comm, SampleBedAt(on->c, given->end[side], scratch, &bed));
    PetscCallMPI(MPI_Bcast(&bed, 1, MPI_DOUBLE, 0, on->comm));
  }
  if (!on->c->grid.subgrid || !isfinite(bed)) bed = fmin(bed, end->bed);
  culvert->invert[side] = isnan(given->invert[side]) ? fmax(bed, lowest) : given->invert[side];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateEnds(CulvertTerm *term, Arena *scratch)
{
  const Case *c     = term->on->c;
  Arena      *arena = term->on->arena;

  PetscFunctionBegin;
  for (int k = 0; k < 2 * term->count; k++) {
    const Culvert *given = term->culverts[k / 2].given;

    PetscCall(CulvertEndCreate(term->on, given, k % 2, RadiusOf(c, given, WidthOf(given, c->g)), EndOf(term, k)));
    PetscCall(FindInvert(term->on, term->of_bed, &term->culverts[k / 2], k % 2, scratch));
  }
  PetscCall(WidenEnds(term, scratch));
  PetscCall(ShareCells(term, arena));
  size_t listed = 0;
  for (int k = 0; k < 2 * term->count; k++) {
    CulvertEnd *end = EndOf(term, k);

    listed += (size_t)end->count;
    PetscCall(ArenaAllocate(arena, (size_t)end->count * sizeof *end->owned, &end->owned));
  }
  PetscCall(ArenaAllocate(arena, listed * sizeof *term->gathered, &term->gathered));
  PetscCall(ArenaAllocate(arena, (size_t)term->count * sizeof *term->wet, &term->wet));
  PetscCall(ArenaAllocate(arena, (size_t)term->cell_count * sizeof *term->owned, &term->owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cells that an end of this radius may have, and those from which it may be the nearest of another end */
static Box CellsAbout(const Grid *grid, const double point[2], double radius)
{
  const Box all = GridBox(grid), own = {{GridCellAt(grid, 0, point[0]), GridCellAt(grid, 1, point[1])}, {1, 1}};

  return BoxGrow(&own, (int)((radius + 2 * CellSize(grid)) / GridLeastSide(grid)) + 1, &all);
}

/* An end cannot grow wider than all the ends that reach its tile. */
PetscErrorCode CulvertsAddTiles(const void *data, const TileSet *set)
{
  const Case   *c      = ((const CulvertTerm *)data)->on->c;
  const Tiling *tiling = set->tiling;
  double       *width;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(TileCount(tiling), &width));
  for (int k = 0; k < 2 * c->culvert_count; k++) {
    const Culvert *given = &c->culverts[k / 2];
    const Box      cells = CellsAbout(&c->grid, given->end[k % 2], RadiusOf(c, given, WidthOf(given, c->g))),
              tiles      = TilesUnder(tiling, &cells);

    for (ptrdiff_t t = 0; t < BoxSize(&tiles); t++)
      width[BoxCell(&tiles, t, 1) * tiling->count[0] + BoxCell(&tiles, t, 0)] += WidthOf(given, c->g);
  }
  for (int k = 0; k < 2 * c->culvert_count; k++) {
    const Culvert *given = &c->culverts[k / 2];
    const double  *point = given->end[k % 2];
    const int      own   = TileAt(tiling, PetscClipInterval(GridCellAt(&c->grid, 0, point[0]), 0, c->grid.cells[0] - 1),
                                  PetscClipInterval(GridCellAt(&c->grid, 1, point[1]), 0, c->grid.cells[1] - 1));

    TileSetAdd(set, CellsAbout(&c->grid, point, RadiusOf(c, given, width[own])), STORED_MARGIN);
  }
  PetscCall(PetscFree(width));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CulvertsPlace(void *data, const Migration *migration)
{
  CulvertTerm *term  = data;
  const Patch *patch = &term->on->domain->patch;
  const Box    grid  = GridBox(&term->on->c->grid);

  PetscFunctionBegin;
  Arena                scratch = NULL;
  const PetscErrorCode code    = migration ? PETSC_SUCCESS : CreateEnds(term, &scratch);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  term->owned_count = 0;
  for (const SharedCell *shared = term->cells; shared < term->cells + term->cell_count; shared++) {
    const int i = BoxCell(&grid, shared->cell, 0), j = BoxCell(&grid, shared->cell, 1);

    if (PatchHolds(patch, i, j)) term->owned[term->owned_count++] = (OwnedCell){PatchIndex(patch, i, j), shared};
  }
  for (int k = 0; k < 2 * term->count; k++) {
    CulvertEnd *end = EndOf(term, k);

    end->owned_count = 0;
    for (const EndCell *m = end->cell; m < end->cell + end->count; m++) {
      if (PatchHolds(patch, m->cell[0], m->cell[1]))
        end->owned[end->owned_count++] = PatchIndex(patch, m->cell[0], m->cell[1]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
