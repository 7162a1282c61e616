#include "case/defaults.h"

/* The largest default of numerics.cfl. The error in time then adds at most a tenth to that of a smooth 2D flow. */
static const double LONG_STEP_COURANT = 1.65;

/* A flow that is thinner than these shares of its scale is a film, up to a depth in metres. */
static const double FILM_OF_GRAINS = 2e-3, FILM_OF_WATER = 2e-4, THICKEST_FILM = 2e-3;

/* The value is rounded to the text that the tree gets, so that the case as run gives the same bits. */
static PetscErrorCode ReplaceDefault(const Case *c, const char *key, double unrounded, double *value)
{
  Node *node = NodeFind(NodeFind(c->tree, "numerics"), key);

  PetscFunctionBegin;
  PetscCall(ArenaPrint(node->arena, &node->text, unrounded < 1 ? "%.1e" : "%.2f", unrounded));
  PetscCall(NodeToNumber(node, POSITIVE, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error in time goes with the Courant number along one axis, while `cfl` is a sum over the axes. In still water
   each axis keeps at most the default of 1D. Rain runs off in sheets whose friction is stiff everywhere, and they would
   lose accuracy. */
PetscErrorCode CaseLengthenStep(const Case *c, double *cfl)
{
  const double *spacing = c->grid.spacing, aspect = fmin(spacing[0], spacing[1]) / fmax(spacing[0], spacing[1]);
  const double  longer = fmin(0.1 * floor(10 * c->cfl * (1 + aspect)), LONG_STEP_COURANT);

  if (!c->cfl_is_default || c->grid.dimensions == 1 || c->rains || longer < c->cfl) return PETSC_SUCCESS;
  return ReplaceDefault(c, "cfl", longer, cfl);
}

/* This is the critical depth of a discharge through one cell. The peak of a formula is known only up to the end of the
   run, which a restart may move, so that counts as it starts. */
static double DepthOfInflow(const Case *c, const Series *discharge)
{
  const double peak = discharge->formula.parser ? SeriesAt(discharge, 0) : TableLargest(&discharge->table);
  const double q    = fmax(peak, 0) / (c->grid.dimensions == 2 ? fmax(c->grid.spacing[0], c->grid.spacing[1]) : 1);

  return cbrt(q * q / c->g);
}

/* Each inflow may be a flow of its own, which a deep pond elsewhere must not turn into a film. */
static double DepthOfShallowestFlow(const Case *c, double deepest)
{
  double depth = deepest > 0 ? deepest : INFINITY;

  for (int k = 0; k < c->source_count; k++) depth = fmin(depth, DepthOfInflow(c, &c->sources[k].discharge));
  for (int k = 0; k < c->segment_count; k++) {
    if (c->segments[k].type == BOUNDARY_INFLOW) depth = fmin(depth, DepthOfInflow(c, &c->segments[k].value));
  }
  return isfinite(depth) ? depth : 0;
}

PetscErrorCode CaseScaleDryDepth(const Case *c, double deepest, double *dry_depth)
{
  const Grid  *grid  = &c->grid;
  const bool   water = !c->friction.granular;
  const double depth = water ? DepthOfShallowestFlow(c, deepest) : deepest;
  const double scale = fmin(depth, fmin(grid->spacing[0], grid->spacing[grid->dimensions - 1]));
  const double film  = fmin((water ? FILM_OF_WATER : FILM_OF_GRAINS) * scale, THICKEST_FILM);

  return film > c->dry_depth ? ReplaceDefault(c, "dry_depth", film, dry_depth) : PETSC_SUCCESS;
}
