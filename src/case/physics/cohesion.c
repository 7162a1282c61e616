/* A cohesion, which adds to the yield stress of the friction law. */
#include "case/physics/physics.h"

static const UsualRange usual = {1, 20000, "0 to 300 Pa", "in kPa?", "the strength of a soil?"};

static PetscErrorCode Read(Case *c)
{
  static const FieldKey cohesion = {.key = "cohesion", .range = NON_NEGATIVE, .usual = &usual};
  Node                 *section  = NodeFind(c->tree, "friction");

  c->friction.cohesive = c->friction.yields && NodeFind(section, cohesion.key);
  return c->friction.cohesive ? CaseReadParameter(c, section, cohesion, PARAMETER_COHESION) : PETSC_SUCCESS;
}

static void Sign(const Case *c, char text[], size_t size)
{
  if (c->friction.cohesive) (void)snprintf(text, size, ", cohesion");
}

const PhysicsType CohesionPhysics = {.read = Read, .sign = Sign};
