/* The friction of walls, which acts on the flow through the lateral stresses. */
#include "case/physics/physics.h"

static const UsualRange usual = {0, 1, "0.0001 to 0.1 m", NULL, "in millimetres, or Strickler's k?"};

static PetscErrorCode Read(Case *c)
{
  static const FieldKey roughness = {.key = "roughness", .range = POSITIVE, .usual = &usual};
  Node                 *section;
  bool                  slip;

  PetscFunctionBegin;
  PetscCall(NodeGetSection(c->tree, "walls", NAMES("roughness", "slip"), &section));
  PetscCall(NodeGetFlag(section, "slip", "true", &slip));
  const Node *rough = NodeFind(section, "roughness");
  CheckInput(slip || !rough, "%s: a wall without slip has no use for a roughness; leave out one of the two",
             rough->place);
  CheckInput(slip || c->physics.turbulence == TURBULENCE_CONSTANT,
             "%s: a wall without slip needs the viscosity of turbulence.model: constant; or give it a 'roughness'",
             NodeFind(section, "slip")->place);
  c->physics.walls = rough ? WALL_ROUGH : slip ? WALL_FREE_SLIP : WALL_NO_SLIP;
  if (rough) PetscCall(CaseReadParameter(c, section, roughness, PARAMETER_WALL_ROUGHNESS));
  if (rough && c->physics.turbulence == TURBULENCE_NONE)
    PetscCall(
        NotesAdd(c->tree->notes, WARNING,
                 "%s: without lateral stresses a wall slows only the cells beside it, and the less the finer the grid "
                 "is; add turbulence: {model: k-epsilon}",
                 rough->place));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Sign(const Case *c, char text[], size_t size)
{
  if (c->physics.walls != WALL_FREE_SLIP)
    (void)snprintf(text, size, "%s", c->physics.walls == WALL_ROUGH ? ", rough walls" : ", walls without slip");
}

const PhysicsType WallPhysics = {.section = "walls", .read = Read, .sign = Sign};
