/* Finds the tiles that may start with water, and those in which the area of a source lies. Any whose values are not
   valid count too, so that they are refused when the tiles are sampled in earnest. */
#include "case/barriers/sample.h"
#include "case/data/average.h"
#include "mesh/inputs.h"
#include "scheme/cell.h"

typedef struct {
  const Case    *c;
  const Field   *field;
  bool           is_surface;
  const Patch   *patch;
  const TileSet *set;
  Findings      *found;
} Search;

/* A raster has no value where it has no data. */
static bool Counts(const Search *s, double value, double least)
{
  return isnan(value) ? s->field->kind != FIELD_RASTER : value > least || !RangeHolds(s->field->range, value);
}

static bool HasWater(const Search *s, ptrdiff_t k, double value)
{
  return s->patch->kind[k] == CELL_INSIDE && Counts(s, value, s->is_surface ? LowestGround(s->patch, k) : 0);
}

static void AddCell(const Search *s, int i, int j)
{
  TileSetAdd(s->set, (Box){{i, j}, {1, 1}}, STORED_MARGIN);
}

static void EvaluateField(const void *field, double x, double y, double values[])
{
  values[0] = FieldAt(field, x, y, 0);
}

/* A tile counts as a whole from its first cell with water, so a formula that is wet everywhere costs next to nothing.
 */
static void SearchFormula(const Search *s)
{
  const Tiling   *tiling = s->set->tiling;
  const bool     *uses   = s->field->formula.uses;
  const Integrand f      = {EvaluateField, s->field, 1, {uses[FORMULA_X], uses[FORMULA_Y]}};

  for (int t = 0; t < TileCount(tiling); t++) {
    const Box box   = TileBox(tiling, t);
    double    value = s->field->value;

    for (ptrdiff_t k = 0; s->patch->layout.owner[t] == tiling->rank && k < BoxSize(&box); k++) {
      const ptrdiff_t cell = PatchIndex(s->patch, BoxCell(&box, k, 0), BoxCell(&box, k, 1));

      if (s->patch->kind[cell] != CELL_INSIDE) continue;
      if (s->field->kind == FIELD_FORMULA) CellAverage(&f, tiling->grid, &box, k, &value);
      if (!HasWater(s, cell, value)) continue;
      TileSetAdd(s->set, box, STORED_MARGIN);
      break;
    }
  }
}

/* Polygons of a surface are looked at as outlines, since its mean over a cell need not lie above the bed. */
static PetscErrorCode SearchFile(void *context, const Box *window)
{
  const Search *s       = context;
  Field         field   = *s->field;
  const bool    outline = s->is_surface && field.kind == FIELD_POLYGONS && !field.background_given;
  double       *values;
  bool         *chosen;

  PetscFunctionBegin;
  if (outline) field.value = 1;
  if (outline) field.attribute = NULL;
  PetscCall(PetscMalloc2(BoxSize(window), &values, BoxSize(window), &chosen));
  const PetscErrorCode code = SampleOwnSides(&field, &s->c->sides, window, values, NULL, s->found);
  for (int j = window->start[1], k = 0; !code && j < window->start[1] + window->count[1]; j++) {
    for (int i = window->start[0]; i < window->start[0] + window->count[0]; i++, k++) {
      const bool inside = PatchHolds(s->patch, i, j) && s->patch->kind[PatchIndex(s->patch, i, j)] == CELL_INSIDE;

      chosen[k] = inside && (outline ? values[k] > 0 : HasWater(s, PatchIndex(s->patch, i, j), values[k]));
      if (!inside && s->found && values[k] > 0) s->found->given[1] += values[k];
    }
  }
  if (!code) TileSetAddChosen(s->set, window, chosen, STORED_MARGIN);
  PetscCall(PetscFree2(values, chosen));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Over sub-grid terrain, a few points may have water that the mean over their cell does not show. */
static void SearchPoints(void *context, CellPoints *w)
{
  const Search *s = context;

  for (int k = 0; k < BoxSize(&w->box); k++) {
    if (!(w->field[0][PointInBand(w, k)] > (s->is_surface ? w->z[k] : 0))) continue;
    AddCell(s, w->cell[0], w->cell[1]);
    return;
  }
}

static double FillOfCell(void *context, const int cell[2])
{
  const Patch *patch = ((const Search *)context)->patch;

  return patch->summary[PatchIndex(patch, cell[0], cell[1])].fill;
}

static PetscErrorCode Find(Search *s, const Subgrid *subgrid)
{
  const Field *field = s->field;

  PetscFunctionBegin;
  if (FieldIsPointwise(field)) SearchFormula(s);
  else PetscCall(LayoutVisit(&s->patch->layout, s->found ? COVER_BOX : COVER_BANDS, SearchFile, s));
  if (subgrid && field->kind != FIELD_NUMBER && (field->kind != FIELD_POLYGONS || field->background_given) &&
      (s->is_surface || field->kind == FIELD_FORMULA))
    PetscCall(
        SubgridVisitTiles(subgrid, &s->patch->layout,
                          &(PointVisitor){.field = {field}, .fill = FillOfCell, .visit = SearchPoints, .context = s}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddTilesOfWater(const Case *c, const Domain *ground, const TileSet *set, Findings *found)
{
  Search search = {c, &c->water, c->water_is_surface, &ground->patch, set, found};

  PetscFunctionBegin;
  CallTogether(ground->comm, Find(&search, c->grid.subgrid ? &ground->edge->subgrid : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddTilesOfArea(const Case *c, const Field *area, const Domain *ground, const TileSet *set)
{
  Search search = {c, area, false, &ground->patch, set, NULL};

  PetscFunctionBegin;
  CallTogether(ground->comm, Find(&search, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
