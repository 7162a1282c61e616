/* The friction law and its parameters. */
#include "case/read/sections.h"

static bool TakesCohesion(const FrictionLaw *law)
{
  return law->yield && law->form != STRESS_SHEAR_THINNING;
}

static PetscErrorCode CheckKeys(Node *friction, FrictionId chosen, bool named)
{
  const FrictionLaw *law = FrictionLaws[chosen];
  const bool         off = !HasFriction(FrictionOf(chosen)); /* "law: none" leaves the parameters of any law standing */
  const char        *keys[FRICTION_LAW_COUNT * MAX_FRICTION_PARAMETERS + 4] = {"law", "curvature"};
  int                count                                                  = 2;

  PetscFunctionBegin;
  for (int k = 0; k < FRICTION_LAW_COUNT; k++) {
    const FrictionLaw *other = FrictionLaws[k];

    for (int p = 0; p < LawParameterCount(other); p++) {
      const char *key    = other->parameter[p].key;
      const Node *node   = NodeFind(friction, key);
      bool        listed = false;

      CheckInput(!node || named, "%s: expected the key 'law' beside '%s'", friction->place, key);
      CheckInput(!node || off || LawParameterIndex(law, key) >= 0,
                 "%s: this is a parameter of the law %s, and has no meaning for %s", node->place, other->name,
                 law->name);
      for (int earlier = 0; earlier < count; earlier++) listed |= !strcmp(keys[earlier], key);
      if (!listed && (off || other == law)) keys[count++] = key;
    }
  }
  CheckInput(!NodeFind(friction, "cohesion") || named, "%s: expected the key 'law' beside 'cohesion'", friction->place);
  CheckInput(!NodeFind(friction, "cohesion") || off || TakesCohesion(law),
             "%s: a cohesion adds to the yield stress of a law that slides on the bed, such as voellmy, and has no "
             "meaning for %s",
             NodeFind(friction, "cohesion")->place, law->name);
  if (off || TakesCohesion(law)) keys[count] = "cohesion";
  PetscCall(NodeCheckKeys(friction, keys));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadFriction(Case *c)
{
  const char *names[FRICTION_LAW_COUNT + 1] = {NULL};
  Node       *friction;
  int         choice;

  PetscFunctionBegin;
  for (int k = 0; k < FRICTION_LAW_COUNT; k++) names[k] = FrictionLaws[k]->name;
  PetscCall(NodeGet(c->tree, "friction", "{}", &friction));
  CheckNode(friction->kind == NODE_MAP, friction, "a mapping such as {law: voellmy, mu: 0.2, xi: 2000}");
  const bool named = NodeFind(friction, "law");
  PetscCall(NodeGetChoice(friction, "law", "none", names, &choice));
  const FrictionLaw *law = FrictionLaws[choice];
  c->friction            = FrictionOf((FrictionId)choice);
  PetscCall(CheckKeys(friction, c->friction.law, named));
  CheckInput(c->model.type != MODEL_CONSTRAINED || !HasFriction(c->friction) || c->friction.form == STRESS_LINEAR,
             "%s: the constrained model enforces the slip condition of a Newtonian fluid, which %s does not have; use "
             "model.type: moments",
             NodeFind(friction, "law")->place, law->name);
  for (int p = 0; p < LawParameterCount(law); p++) {
    const LawParameter *own = &law->parameter[p];
    const FieldKey      key = {.key = own->key, .fallback = own->fallback, .range = own->range, .usual = &own->usual};

    PetscCall(CaseReadParameter(c, friction, key, (ParameterId)p));
  }
  c->stress        = c->friction.granular       ? STRESS_AFTER_MOMENTS
                     : HasFriction(c->friction) ? STRESS_BEFORE_MOMENTS
                                                : STRESS_NOT_SHOWN;
  c->smooths_frame = c->terrain && c->friction.granular;
  PetscCall(NodeGetFlag(friction, "curvature", "true", &c->curvature));
  PetscCall(NodeGetNumber(c->tree, "density",
                          law->density           ? law->density
                          : c->friction.granular ? "300"
                                                 : "1000",
                          POSITIVE, &c->density));
  PetscFunctionReturn(PETSC_SUCCESS);
}
