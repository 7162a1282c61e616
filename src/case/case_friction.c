/* The friction law and its parameters. */
#include "case/case.h"

/* In the order of FrictionLaw; the parameters in the order of physics/friction_laws.h */
static const char *const law_names[] = {"none", "newtonian", "manning", "chezy", "coulomb", "voellmy", "mu-i", NULL};
static const FieldKey    law_parameters[][MAX_FRICTION_PARAMETERS] = {
       [FRICTION_NEWTONIAN] = {{.key = "viscosity", .range = NON_NEGATIVE},
                               {.key = "slip_length", .range = NON_NEGATIVE_OR_INFINITE}},
       [FRICTION_MANNING]   = {{.key = "n", .range = NON_NEGATIVE}},
       [FRICTION_CHEZY]     = {{.key = "c", .range = POSITIVE}},
       [FRICTION_COULOMB]   = {{.key = "mu", .range = NON_NEGATIVE}},
       [FRICTION_VOELLMY]   = {{.key = "mu", .range = NON_NEGATIVE}, {.key = "xi", .range = POSITIVE}},
       [FRICTION_MU_I]      = {{.key = "mu_s", .range = NON_NEGATIVE},
                               {.key = "mu_2", .range = NON_NEGATIVE},
                               {.key = "i0", .range = POSITIVE},
                               {.key = "grain_diameter", .range = POSITIVE},
                               {.key = "solid_fraction", .range = FRACTION}},
};
enum { LAWS = PETSC_STATIC_ARRAY_LENGTH(law_parameters) };

static bool HasParameter(int law, const char *key)
{
  for (int p = 0; p < MAX_FRICTION_PARAMETERS && law_parameters[law][p].key; p++) {
    if (!strcmp(law_parameters[law][p].key, key)) return true;
  }
  return false;
}

/* "law: none" switches a law off and leaves its parameters standing. */
static PetscErrorCode CheckKeys(Node *friction, int law, bool named)
{
  const char *keys[LAWS * MAX_FRICTION_PARAMETERS + 3] = {"law", "curvature"};
  int         count                                    = 2;

  PetscFunctionBegin;
  for (int other = 1; other < LAWS; other++) {
    for (int p = 0; p < MAX_FRICTION_PARAMETERS && law_parameters[other][p].key; p++) {
      const char *key  = law_parameters[other][p].key;
      const Node *node = NodeFind(friction, key);

      CheckInput(!node || named, "%s: expected the key 'law' beside '%s'", friction->place, key);
      CheckInput(!node || law == FRICTION_NONE || HasParameter(law, key),
                 "%s: this is a parameter of the law %s, and has no meaning for %s", node->place, law_names[other],
                 law_names[law]);
      if (law == FRICTION_NONE ? !HasParameter(other - 1, key) : law == other) keys[count++] = key;
    }
  }
  PetscCall(NodeCheckKeys(friction, keys));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadFriction(Case *c)
{
  Node *friction;
  int   law;

  PetscFunctionBegin;
  PetscCall(NodeGet(c->tree, "friction", "{}", &friction));
  CheckNode(friction->kind == NODE_MAP, friction, "a mapping such as {law: voellmy, mu: 0.2, xi: 2000}");
  const bool named = NodeFind(friction, "law");
  PetscCall(NodeGetChoice(friction, "law", "none", law_names, &law));
  c->friction = (FrictionLaw)law;
  PetscCall(CheckKeys(friction, law, named));
  CheckInput(c->model.type != MODEL_CONSTRAINED || c->friction == FRICTION_NONE || c->friction == FRICTION_NEWTONIAN,
             "%s: the constrained model enforces the slip condition of a Newtonian fluid, which %s does not have; use "
             "model.type: moments",
             NodeFind(friction, "law")->place, law_names[law]);
  for (int p = 0; p < MAX_FRICTION_PARAMETERS && law_parameters[law][p].key; p++, c->friction_parameters++)
    PetscCall(FieldRead(friction, law_parameters[law][p], c->directory, &c->friction_parameter[p]));
  PetscCall(NodeGetFlag(friction, "curvature", "true", &c->curvature));
  PetscCall(NodeGetNumber(c->tree, "density", IsGranular(c->friction) ? "300" : "1000", POSITIVE, &c->density));
  PetscFunctionReturn(PETSC_SUCCESS);
}
