/* A forest, which slows the flow and catches snow. */
#include "case/physics/physics.h"

static const UsualRange usual_drag = {0, 0.9, "0.01", NULL, "a mask, a number of trees or Voellmy's xi?"};

static PetscErrorCode Read(Case *c)
{
  static const FieldKey drag = {.key = "drag", .range = NON_NEGATIVE, .measure = MEASURE_WEIGHT, .usual = &usual_drag};
  static const FieldKey detrainment = {.key = "detrainment", .range = NON_NEGATIVE, .measure = MEASURE_WEIGHT};
  Node                 *section     = NodeFind(c->tree, "forest");
  Forest               *forest      = &c->physics.forest;
  int                   rule        = FOREST_ALWAYS;

  PetscFunctionBegin;
  if (!section) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NodeCheckKeys(section, NAMES("drag", "detrainment", "rule")));
  if (NodeFind(section, "rule")) PetscCall(NodeGetChoice(section, "rule", NULL, NAMES("always", "com1dfa"), &rule));
  *forest = (Forest){
      .drags = NodeFind(section, drag.key), .detrains = NodeFind(section, detrainment.key), .rule = (ForestRule)rule};
  if (forest->drags) PetscCall(CaseReadParameter(c, section, drag, PARAMETER_FOREST_DRAG));
  if (!forest->detrains) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CaseReadParameter(c, section, detrainment, PARAMETER_DETRAINMENT));
  PetscCall(CaseCheckMassMayChange(c, c->parameter[PARAMETER_DETRAINMENT].place));
  ComponentsSet(&c->components, COMPONENT_DETRAINED, (Component){.name = "detrained", .modes = 1, .local = true});
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Sign(const Case *c, char text[], size_t size)
{
  const Forest *forest = &c->physics.forest;

  (void)snprintf(text, size, "%s%s%s", forest->drags ? ", forest drag" : "", forest->detrains ? ", detrainment" : "",
                 forest->rule == FOREST_COM1DFA ? " as in com1DFA" : "");
}

static PetscErrorCode View(const Case *c, const ParameterSums sums[PARAMETERS], PetscViewer viewer)
{
  if (!c->physics.forest.drags && !c->physics.forest.detrains) return PETSC_SUCCESS;
  return ViewLine(viewer, "forest", "drag on %.6g %s, detrainment on %.6g", sums[PARAMETER_FOREST_DRAG].area,
                  AreaUnit(&c->grid), sums[PARAMETER_DETRAINMENT].area);
}

const PhysicsType ForestPhysics = {.section = "forest", .read = Read, .sign = Sign, .view = View};
