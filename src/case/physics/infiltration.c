/* Water that sinks into the soil, at a constant rate or by the law of Green and Ampt. */
#include "case/physics/physics.h"

static const char *const laws[] = {"none", "constant", "green-ampt", NULL};

static const UsualRange usual_rate    = {0, 5e-3, "1e-7 to 1e-4 m/s", NULL, "in mm/h, which is 2.78e-7 m/s?"};
static const UsualRange usual_suction = {0, 4, "0.05 to 0.3 m", NULL, "in centimetres or millimetres?"};

/* The keys of the other law are left aside, so that one case serves both. */
static PetscErrorCode Read(Case *c)
{
  static const FieldKey suction = {.key = "suction", .range = NON_NEGATIVE, .usual = &usual_suction};
  static const FieldKey deficit = {.key = "deficit", .range = UNIT_INTERVAL};
  Node                 *section = NodeFind(c->tree, "infiltration");
  int                   law;

  PetscFunctionBegin;
  if (!section) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NodeCheckKeys(section, NAMES("law", "rate", "conductivity", "suction", "deficit")));
  CheckInput(NodeFind(section, "law"), "%s: expected the key 'law', with constant or green-ampt", section->place);
  PetscCall(NodeGetChoice(section, "law", NULL, laws, &law));
  c->physics.infiltration = (InfiltrationLaw)law;
  if (law == INFILTRATION_NONE) PetscFunctionReturn(PETSC_SUCCESS);
  ComponentsSet(&c->components, COMPONENT_INFILTRATED, (Component){.name = "infiltrated", .modes = 1, .local = true});

  const FieldKey rate = {.key     = law == INFILTRATION_CONSTANT ? "rate" : "conductivity",
                         .range   = NON_NEGATIVE,
                         .measure = MEASURE_SPEED,
                         .usual   = &usual_rate};
  PetscCall(CaseReadParameter(c, section, rate, PARAMETER_CONDUCTIVITY));
  if (law == INFILTRATION_CONSTANT) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CaseReadParameter(c, section, suction, PARAMETER_SUCTION));
  PetscCall(CaseReadParameter(c, section, deficit, PARAMETER_DEFICIT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Sign(const Case *c, char text[], size_t size)
{
  if (c->physics.infiltration != INFILTRATION_NONE)
    (void)snprintf(text, size, ", infiltration %s", laws[c->physics.infiltration]);
}

static const char *Reset(const Case *c)
{
  return c->physics.infiltration == INFILTRATION_GREEN_AMPT ? "the soil is as dry as the case gives it" : NULL;
}

static PetscErrorCode View(const Case *c, const ParameterSums sums[PARAMETERS], PetscViewer viewer)
{
  const ParameterSums *rate = &sums[PARAMETER_CONDUCTIVITY];

  if (c->physics.infiltration == INFILTRATION_NONE) return PETSC_SUCCESS;
  return ViewLine(viewer, "soil", "%s infiltration on %.6g %s, at a mean of %.6g mm/h once it is soaked",
                  laws[c->physics.infiltration], rate->area, AreaUnit(&c->grid),
                  rate->area > 0 ? rate->integral / rate->area / MM_PER_HOUR : 0);
}

const PhysicsType InfiltrationPhysics = {
    .section = "infiltration", .read = Read, .sign = Sign, .reset = Reset, .view = View};
