/* The lateral stresses: their model, and the turbulence at the start. */
#include "case/physics/physics.h"

static const char *const models[] = {"none", "constant", "k-epsilon", NULL};

/* The other models leave them aside, so that one case serves all. */
static PetscErrorCode ReadInitialTurbulence(Case *c)
{
  static const FieldKey keys[2] = {{.key = "k", .range = NON_NEGATIVE}, {.key = "epsilon", .range = POSITIVE}};
  Node                 *initial = NodeFind(c->tree, "initial");

  PetscFunctionBegin;
  c->turbulence_is_given = NodeFind(initial, "k");
  CheckInput(c->turbulence_is_given == (NodeFind(initial, "epsilon") != NULL),
             "%s: expected both 'k' and 'epsilon', or neither", initial->place);
  for (int v = 0; c->turbulence_is_given && v < 2; v++)
    PetscCall(FieldRead(initial, keys[v], c->directory, &c->initial_turbulence[v]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadModel(Case *c)
{
  static const FieldKey viscosity = {.key = "viscosity", .range = NON_NEGATIVE};
  Node                 *section;
  int                   model;

  PetscFunctionBegin;
  PetscCall(NodeGet(c->tree, "turbulence", "{}", &section));
  CheckNode(section->kind == NODE_MAP, section, "a mapping such as {model: k-epsilon}");
  PetscCall(NodeCheckKeys(section, NAMES("model", "viscosity")));
  const Node *given = NodeFind(section, "viscosity");
  CheckInput(!given || NodeFind(section, "model"), "%s: expected 'model: constant' beside 'viscosity'", section->place);
  PetscCall(NodeGetChoice(section, "model", "none", models, &model));
  c->physics.turbulence = (Turbulence)model;
  if (c->physics.turbulence == TURBULENCE_CONSTANT)
    PetscCall(CaseReadParameter(c, section, viscosity, PARAMETER_VISCOSITY));
  if (c->physics.turbulence != TURBULENCE_K_EPSILON) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(!given, "%s: k-epsilon computes the viscosity; leave this out, or use 'model: constant'", given->place);
  CheckInput(
      c->friction.form == STRESS_QUADRATIC,
      "%s: k-epsilon takes its turbulence from a quadratic drag such as Manning's, which the friction law %s does "
      "not have; choose another law, or 'model: constant'",
      NodeFind(section, "model")->place, FrictionLaws[c->friction.law]->name);
  ComponentsSet(&c->components, COMPONENT_HK, (Component){.name = "hk", .modes = 1});
  ComponentsSet(&c->components, COMPONENT_H_EPSILON, (Component){.name = "h_epsilon", .modes = 1});
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Case *c)
{
  PetscFunctionBegin;
  PetscCall(ReadInitialTurbulence(c));
  PetscCall(ReadModel(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Sign(const Case *c, char text[], size_t size)
{
  if (c->physics.turbulence != TURBULENCE_NONE)
    (void)snprintf(text, size, ", turbulence %s", models[c->physics.turbulence]);
}

static PetscErrorCode View(const Case *c, PETSC_UNUSED const ParameterSums sums[PARAMETERS], PetscViewer viewer)
{
  if (c->physics.turbulence == TURBULENCE_NONE) return PETSC_SUCCESS;
  return ViewLine(viewer, "turbulence", "%s", models[c->physics.turbulence]);
}

const PhysicsType TurbulencePhysics = {
    .section = "turbulence", .read = Read, .sign = Sign, .signs_model = true, .view = View};
