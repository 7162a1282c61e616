#include "case/defaults.h"

/* The largest default of numerics.cfl. The error in time then adds at most a tenth to that of a smooth 2D flow. */
static const double LONG_STEP_COURANT = 1.65;

/* Grains that are thinner than this share of the flow's scale, which is at most so many metres, are a film. */
static const double FILM_SHARE = 2e-3, LARGEST_SCALE = 1;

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

  if (!c->cfl_is_default || c->grid.dimensions == 1 || c->rains) return PETSC_SUCCESS;
  return ReplaceDefault(c, "cfl", fmin(0.1 * floor(10 * c->cfl * (1 + aspect)), LONG_STEP_COURANT), cfl);
}

PetscErrorCode CaseScaleDryDepth(const Case *c, double deepest, double *dry_depth)
{
  const Grid  *grid  = &c->grid;
  const double scale = fmin(fmin(deepest, LARGEST_SCALE), fmin(grid->spacing[0], grid->spacing[grid->dimensions - 1]));

  return FILM_SHARE * scale > c->dry_depth ? ReplaceDefault(c, "dry_depth", FILM_SHARE * scale, dry_depth)
                                           : PETSC_SUCCESS;
}
