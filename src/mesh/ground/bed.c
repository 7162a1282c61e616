#include "mesh/ground/bed.h"

/* The ground takes in the cells without data that the stencil of any other reaches, as their kinds matter. */
enum { REACH_OF_DATA = 4 };

struct HeldBand {
  HeldBand *next;
  int       count;
  Box      *tile;
  double   *values; /* tile after tile */
};

typedef struct {
  const Field *field;
  Bed         *bed;
  Findings    *found;
  TileSet      ground;
  double       room; /* in cells */
} Reading;

/* The least box that holds the cells of a tile that have data */
static Box DataIn(const Box *window, const double values[], const Box *tile)
{
  Box data = {0};

  for (int j = tile->start[1]; j < tile->start[1] + tile->count[1]; j++) {
    const double *row   = values + BoxIndex(window, tile->start[0], j);
    int           first = 0, last = tile->count[0];

    while (first < last && isnan(row[first])) first++;
    while (first < last && isnan(row[last - 1])) last--;
    data = BoxBounds(&data, &(Box){{tile->start[0] + first, j}, {last - first, 1}});
  }
  return data;
}

static PetscErrorCode Hold(Reading *r, const Box *window, const double values[])
{
  const Tiling *tiling = r->ground.tiling;
  const int     first  = TileAt(tiling, window->start[0], window->start[1]),
            last = TileAt(tiling, window->start[0] + window->count[0] - 1, window->start[1] + window->count[1] - 1);
  HeldBand *band;
  ptrdiff_t cells = 0;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&r->bed->arena, sizeof *band, &band));
  PetscCall(ArenaAllocate(&r->bed->arena, (size_t)(last + 1 - first) * sizeof *band->tile, &band->tile));
  band->next    = r->bed->bands;
  r->bed->bands = band;
  for (int t = first; t <= last; t++) {
    if (tiling->home[t] != tiling->rank) continue;
    const Box tile = TileBox(tiling, t), data = DataIn(window, values, &tile);

    if (BoxSize(&data) == 0) continue;
    TileSetAdd(&r->ground, data, REACH_OF_DATA);
    band->tile[band->count++] = tile;
    cells += BoxSize(&tile);
  }
  PetscCall(PetscMalloc1(cells, &band->values));
  r->room -= (double)cells;
  for (ptrdiff_t k = 0, done = 0; k < band->count; done += BoxSize(&band->tile[k++]))
    BoxCopy(window, values, &band->tile[k], band->values + done);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBand(void *context, const Box *window)
{
  Reading *r = context;
  double  *values;

  PetscFunctionBegin;
  if (r->room < 0) {
    TileSetAdd(&r->ground, *window, 0);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscMalloc1(BoxSize(window), &values));
  PetscErrorCode code = FieldSample(r->field, r->ground.tiling->grid, window, NULL, NAN, values, r->found);
  if (!code) code = Hold(r, window, values);
  PetscCall(PetscFree(values));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A search spreads from the edge of the grid over the tiles without data. Any that it misses may be a part of a void,
   and belong to the ground. */
static PetscErrorCode LeaveOutEmptyTiles(const TileSet *ground, Bed *bed)
{
  const int *count = ground->tiling->count;
  const Box  all = {.count = {count[0], count[1]}}, inner = BoxWithMargin(&all, -1);
  int       *queue, queued                                = 0;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&bed->arena, (size_t)BoxSize(&all) * sizeof *queue, &queue));
  for (int t = 0; t < BoxSize(&all); t++) {
    if (!ground->has[t] && !BoxHolds(&inner, t % count[0], t / count[0])) bed->owner[queue[queued++] = t] = NO_OWNER;
  }
  for (int next = 0; next < queued; next++) {
    for (int face = 0; face < 4; face++) {
      int at[2] = {queue[next] % count[0], queue[next] / count[0]};

      at[face / 2] += face % 2 ? 1 : -1;
      const int t = (int)BoxIndex(&all, at[0], at[1]);
      if (BoxHolds(&all, at[0], at[1]) && !ground->has[t] && bed->owner[t] != NO_OWNER)
        bed->owner[queue[queued++] = t] = NO_OWNER;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BedFindTiles(const Field *field, const Tiling *tiling, bool whole, double most_cells, Bed *bed,
                            Findings *found)
{
  Reading reading = {field, bed, found, .room = most_cells};

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&bed->arena, (size_t)TileCount(tiling) * sizeof *bed->owner, &bed->owner));
  PetscCall(PetscArraycpy(bed->owner, tiling->home, TileCount(tiling)));
  if (whole || field->kind != FIELD_RASTER) PetscFunctionReturn(PETSC_SUCCESS);
  FindingsClearRange(found);
  PetscCall(TileSetCreate(tiling, &bed->arena, &reading.ground));
  CallTogether(tiling->comm, TilingVisit(tiling, ReadBand, &reading));
  PetscCall(TileSetUnite(&reading.ground));
  PetscCall(LeaveOutEmptyTiles(&reading.ground, bed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(const Field *field, const Patch *patch, Findings *found)
{
  PetscFunctionBegin;
  PetscCall(FieldSampleTiles(field, &patch->layout, CoverOf(field), patch->bed, found));
  PetscCall(FieldCheckTiles(field, &patch->layout, NULL, NAN, patch->bed, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The bands are held from north to south, and each gives its memory back as the patch takes it up. */
PetscErrorCode BedFill(const Field *field, Bed *bed, const Patch *patch, Findings *found)
{
  const Layout *layout = &patch->layout;
  ptrdiff_t     k      = layout->size;

  PetscFunctionBegin;
  if (!bed->bands) {
    CallTogether(layout->tiling->comm, Sample(field, patch, found));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (HeldBand *band = bed->bands; band; band = band->next) {
    while (band->count > 0 && k > LayoutRunFrom(layout, band->tile->start[1])->first) patch->bed[--k] = NAN;
    for (ptrdiff_t t = 0, done = 0; t < band->count; done += BoxSize(&band->tile[t++]))
      LayoutFromWindow(layout, &band->tile[t], sizeof(double), band->values + done, patch->bed);
    PetscCall(PetscFree(band->values));
  }
  while (k > 0) patch->bed[--k] = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BedDestroy(Bed *bed)
{
  PetscFunctionBegin;
  for (HeldBand *band = bed->bands; band; band = band->next) PetscCall(PetscFree(band->values));
  PetscCall(ArenaFree(&bed->arena));
  PetscFunctionReturn(PETSC_SUCCESS);
}
