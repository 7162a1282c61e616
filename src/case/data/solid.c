/* Samples `solid`: the share of each cell that it covers, and what it leaves open. */
#include "case/data/average.h"
#include "case/data/field.h"
#include "io/gis/losses.h"

/* The openings of the cells of a box */
typedef struct {
  const Box *box;
  Opening   *openings;
} Openings;

static void Cut(void *context, int i, int j, double share, PointValues values)
{
  const Openings *all = context;

  if (BoxHolds(all->box, i, j)) all->openings[BoxIndex(all->box, i, j)] = OpeningOf(share, values);
}

static void EvaluateAboveHalf(const void *context, double x, double y, double values[])
{
  values[0] = FieldAt(context, x, y, 0) > 0.5;
}

/* Tells whether the mean of a cell within two of this one is neither 0 nor 1. That of the cell itself may miss a thin
   solid. */
static bool IsNearEdge(const Box *wide, const double means[], int i, int j)
{
  const Box near = BoxGrow(&(Box){{i, j}, {1, 1}}, 2, wide);

  for (ptrdiff_t k = 0; k < BoxSize(&near); k++) {
    const double mean = means[BoxIndex(wide, BoxCell(&near, k, 0), BoxCell(&near, k, 1))];

    if (mean != 0 && mean != 1) return true;
  }
  return false;
}

/* `means` are those of the formula over `wide`, which has a margin round the box. */
static void CutByFormula(const Field *field, const Grid *grid, const Box *box, const Box *wide, const double means[],
                         Opening openings[])
{
  const bool     *uses = field->formula.uses;
  const Integrand f    = {EvaluateAboveHalf, field, 1, {uses[FORMULA_X], uses[FORMULA_Y]}};

  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    const int     i = BoxCell(box, k, 0), j = BoxCell(box, k, 1);
    FormulaInCell cell  = {field, grid, {BoxCentre(grid, box, k, 0), BoxCentre(grid, box, k, 1)}};
    double        share = means[BoxIndex(wide, i, j)];

    if (share == 1 || !IsNearEdge(wide, means, i, j)) continue;
    if (share != 0) CellAverage(&f, grid, box, k, &share);
    openings[k] = OpeningOf(share, (PointValues){FormulaNearCentre, &cell});
  }
}

PetscErrorCode FieldSampleSolid(const Field *field, const Grid *grid, const Box *box, const double bed[],
                                double values[], Opening openings[], Findings *found)
{
  const CellVisitor cutter = {Cut, &(Openings){box, openings}, NULL};
  const Box         wide   = BoxGrow(box, LOSS_MARGIN, &(Box){.count = {grid->cells[0], grid->cells[1]}});
  double           *solid;

  PetscFunctionBegin;
  if (field->kind == FIELD_NUMBER) PetscFunctionReturn(FieldSample(field, grid, box, bed, 0, values, found));
  PetscCall(PetscMalloc1(BoxSize(&wide), &solid));
  for (ptrdiff_t k = 0; openings && k < BoxSize(box); k++) openings[k].volume = NAN;
  const PetscErrorCode code = FieldSampleUnchecked(field, grid, &wide, openings ? &cutter : NULL, solid, found);
  if (!code) {
    BoxCopy(&wide, solid, box, values);
    if (openings && field->kind == FIELD_FORMULA) CutByFormula(field, grid, box, &wide, solid, openings);
    for (ptrdiff_t k = 0; k < BoxSize(&wide); k++) solid[k] = fmax(solid[k], 0);
    if (found) FindLostSolids(grid, box, &wide, solid, box, bed, &found->lost);
  }
  PetscCall(PetscFree(solid));
  PetscCall(code);
  PetscCall(FieldCheckCells(field, grid, box, bed, 0, values, found));
  for (ptrdiff_t k = 0; openings && k < BoxSize(box); k++) {
    if (isnan(openings[k].volume)) openings[k] = WholeOpening(values[k] <= 0.5);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
