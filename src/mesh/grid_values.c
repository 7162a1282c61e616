#include "mesh/grid_values.h"

static bool HasOwnInside(const GridValues *v)
{
  return v->inside != v->outside && !(isnan(v->inside) && isnan(v->outside));
}

static void ValuesOfGround(const GridValues *v, const CellRun *run, int components, double *restrict values)
{
  const unsigned char *kind   = v->ground->domain.patch.kind + run->first;
  const double         inside = v->inside, outside = v->outside;

  if (v->of_ground)
    memcpy(values, v->of_ground + run->first * components, (size_t)run->count * (size_t)components * sizeof *values);
  for (int i = 0; !v->of_ground && i < run->count; i++) values[i] = kind[i] == CELL_INSIDE ? inside : outside;
}

/* Only a quantity of one component may have a value of its own inside the domain. */
PetscErrorCode GridValuesToBox(const GridValues *from, int components, double values[])
{
  const Box    *box     = &from->ground->tiling.box;
  const Layout *all     = &from->ground->domain.patch.layout;
  Arena         scratch = NULL;
  Migration     migration;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(box) * components; k++) values[k] = from->outside;
  for (const CellRun *run = all->run; (from->of_ground || HasOwnInside(from)) && run < all->run + all->runs; run++)
    ValuesOfGround(from, run, components, values + BoxIndex(box, run->i, run->j) * components);
  if (!from->flow) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MigrationCreate(from->flow, &from->ground->box, NULL, &scratch, &migration));
  PetscCall(Migrate(&migration, (size_t)components * sizeof *values, from->stored, values));
  PetscCall(ArenaFree(&scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Give(const void *context, int layer, const Box *rows, Pieces *pieces)
{
  const GridValues *v      = context;
  const bool        ground = layer == 0 && (v->of_ground || HasOwnInside(v));
  const Layout     *layout = ground ? &v->ground->domain.patch.layout : v->flow;
  const CellRun    *end    = LayoutRunFrom(layout, rows->start[1] + rows->count[1]);
  double           *values;

  PetscFunctionBegin;
  for (const CellRun *run = LayoutRunFrom(layout, rows->start[1]); run < end; run++) {
    PetscCall(PiecesAdd(pieces, run->i, run->j, run->count, &values));
    if (ground) ValuesOfGround(v, run, 1, values);
    else PetscCall(PetscArraycpy(values, v->stored + run->first, run->count));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

BandSource GridValuesSource(const GridValues *values)
{
  return (BandSource){(values->of_ground || HasOwnInside(values)) + (values->flow != NULL), Give, values,
                      values->outside};
}

/* A layout that has every tile at home is the box itself. */
PetscErrorCode GridValuesWrite(const GridValues *values, GriddedFile *file, const char *name, int layer, int layers)
{
  const double *whole  = values->flow ? values->stored : values->of_ground;
  const Layout *layout = values->flow ? values->flow : &values->ground->domain.patch.layout;
  double       *box    = NULL;

  PetscFunctionBegin;
  if (file->sparse) PetscFunctionReturn(GriddedSparse(file, name, layer, layers, GridValuesSource(values)));
  if (memcmp(layout->owner, layout->tiling->home, (size_t)TileCount(layout->tiling) * sizeof *layout->owner) != 0) {
    PetscCall(PetscMalloc1(BoxSize(file->to->box), &box));
    PetscCall(GridValuesToBox(values, 1, box));
    whole = box;
  }
  PetscCall(layers > 0 ? GriddedLayer(file, name, layer, layers, whole) : GriddedField(file, name, whole));
  PetscCall(PetscFree(box));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CellsInChunks(const Layout *layout, double *cells)
{
  const Tiling *tiling = layout->tiling;
  const Box     grid   = GridBox(tiling->grid);
  int           side[2];
  int          *counted; /* of each column of chunks: the rows of them so far */

  PetscFunctionBegin;
  GriddedSparseChunk(tiling->grid, side);
  PetscCall(PetscCalloc1(grid.count[0] / side[0] + 1, &counted));
  *cells = 0;
  for (int t = 0; t < TileCount(tiling); t++) {
    if (layout->owner[t] == NO_OWNER) continue;
    const Box tile  = TileBox(tiling, t);
    const int first = tile.start[1] / side[1], last = (tile.start[1] + tile.count[1] - 1) / side[1] + 1;

    for (int x = tile.start[0] / side[0]; x <= (tile.start[0] + tile.count[0] - 1) / side[0]; x++) {
      *cells += (double)(last - PetscMax(first, counted[x])) * side[0] * side[1];
      counted[x] = last;
    }
  }
  *cells = fmax(*cells, 1);
  PetscCall(PetscFree(counted));
  PetscFunctionReturn(PETSC_SUCCESS);
}
