#include "case/data/overlap.h"

enum { SIDE = 8, PARTS = SIDE * SIDE };

/* Polygons are read again for each block of so many cells squared that has a wanted one. */
enum { BLOCK = 128 };

PetscErrorCode OverlapRead(Node *map, OverlapRule *rule)
{
  int choice;

  PetscFunctionBegin;
  if (!NodeFind(map, "overlap")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NodeGetChoice(map, "overlap", NULL, NAMES("add", "excess", "crop"), &choice));
  *rule = (OverlapRule)choice;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A part counts if it has more than half the depth of the deepest. `values` are those of the box of parts `fine`. */
static Footprint FootprintOf(const Box *fine, const double values[], const int split[2], int i, int j)
{
  double    part[PARTS], most = 0, sum = 0;
  Footprint footprint = {0};

  for (int p = 0; p < PARTS; p++) {
    part[p] = values[BoxIndex(fine, i * split[0] + p % SIDE, j * split[1] + p / SIDE % split[1])];
    most    = fmax(most, part[p]);
    sum += part[p];
    if (part[p] > 0)
      footprint.faces |= (p % SIDE == 0) | (p % SIDE == SIDE - 1) << 1 | (p < SIDE) << 2 | (p >= PARTS - SIDE) << 3;
  }
  for (int p = 0; p < PARTS; p++) footprint.parts |= (uint64_t)(part[p] > 0.5 * most) << p;
  footprint.peak = most * PARTS / sum;
  return sum > 0 ? footprint : WHOLE_CELL;
}

/* A formula that has a depth at all corners of a cell is taken to cover it. */
static bool MayEndIn(const Field *field, const Grid *grid, int i, int j)
{
  for (int corner = 0; field->kind == FIELD_FORMULA && corner < 4; corner++) {
    const int east = corner % 2, north = corner / 2;

    if (!(FieldAt(field, GridCoordinate(grid, 0, i + east), GridCoordinate(grid, 1, j + north), 0) > 0)) return true;
  }
  return field->kind == FIELD_POLYGONS;
}

/* `values` has room for the parts of the block. */
static PetscErrorCode SampleBlock(const Field *field, const Grid *grid, const Box *box, const Box *block,
                                  const bool wanted[], double values[], Footprint footprints[])
{
  const int split[2] = {SIDE, grid->dimensions == 2 ? SIDE : 1};
  Grid      parts    = *grid;
  Box       fine;
  bool      sampled = false;

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    parts.cells[axis] *= split[axis];
    parts.spacing[axis] /= split[axis];
    fine.start[axis] = block->start[axis] * split[axis];
    fine.count[axis] = block->count[axis] * split[axis];
  }
  for (ptrdiff_t k = 0; k < BoxSize(block); k++) {
    const int i = BoxCell(block, k, 0), j = BoxCell(block, k, 1);

    if (!wanted[BoxIndex(box, i, j)] || !MayEndIn(field, grid, i, j)) continue;
    if (!sampled) PetscCall(FieldSampleUnchecked(field, &parts, &fine, NULL, values, NULL));
    sampled                         = true;
    footprints[BoxIndex(box, i, j)] = FootprintOf(&fine, values, split, i, j);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldFootprints(const Field *field, const Grid *grid, const Box *box, const bool wanted[],
                               Footprint footprints[])
{
  const int      side = field->kind == FIELD_POLYGONS ? BLOCK : 1;
  PetscErrorCode code = PETSC_SUCCESS;
  double        *values;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) footprints[k] = WHOLE_CELL;
  PetscCall(PetscMalloc1((size_t)side * side * PARTS, &values));
  for (int j = 0; !code && j < box->count[1]; j += side) {
    for (int i = 0; !code && i < box->count[0]; i += side) {
      const Box block = BoxOverlap(&(Box){{box->start[0] + i, box->start[1] + j}, {side, side}}, box);

      code = SampleBlock(field, grid, box, &block, wanted, values, footprints);
    }
  }
  PetscCall(PetscFree(values));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const Field  *field;
  const Layout *layout;
  const bool   *wanted;
} Tiled;

static PetscErrorCode FootprintsOfWindow(void *context, const Box *window, void *footprints)
{
  const Tiled *t = context;
  bool        *wanted;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(BoxSize(window), &wanted));
  LayoutToWindow(t->layout, window, sizeof *wanted, t->wanted, wanted);
  const PetscErrorCode code = FieldFootprints(t->field, t->layout->tiling->grid, window, wanted, footprints);
  PetscCall(PetscFree(wanted));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldFootprintsOfTiles(const Field *field, const Layout *layout, const bool wanted[],
                                      Footprint footprints[])
{
  return LayoutSample(layout, COVER_BLOCKS, sizeof *footprints, FootprintsOfWindow, &(Tiled){field, layout, wanted},
                      footprints);
}

double DepthLeft(OverlapRule rule, CellLayer layer, const CellLayer gone[], int count)
{
  const double thickness    = layer.depth * layer.footprint.peak;
  double       taken[PARTS] = {0}, lost = 0; /* shares of that thickness */
  int          covered = 0;

  for (const CellLayer *other = gone; rule != OVERLAP_ADD && other < gone + count; other++) {
    if (!(other->depth > 0)) continue;
    const double share = rule == OVERLAP_CROP ? 1 : fmin(other->depth * other->footprint.peak / thickness, 1);

    for (int p = 0; p < PARTS; p++) taken[p] = other->footprint.parts >> p & 1 ? fmax(taken[p], share) : taken[p];
  }
  for (int p = 0; p < PARTS; p++) {
    if (!(layer.footprint.parts >> p & 1)) continue;
    lost += taken[p];
    covered++;
  }
  return layer.depth * (1 - lost / covered);
}
