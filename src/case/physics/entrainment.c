/* A snow cover, which the flow entrains. */
#include "case/data/overlap.h"
#include "case/physics/physics.h"
#include "case/usual.h"

static const char *const laws[] = {"none", "erosion-energy", "shear-strength", NULL};

static const UsualRange usual_depth    = {0, 15, "0.1 to 2 m", NULL, "in centimetres, or a mass in kg/m^2?"};
static const UsualRange usual_energy   = {20, INFINITY, "1000 to 10000 J/kg", "in kJ/kg?", NULL};
static const UsualRange usual_strength = {10, INFINITY, "100 to 3000 Pa", "in kPa?", NULL};

/* The key of the other law is left aside, so that one case serves both. Erosion by strength grows without limit as the
   flow slows, and so stops at a low speed. */
static PetscErrorCode ReadCover(Case *c, Node *section, Entrainment *cover)
{
  static const FieldKey depth = {
      .key = "depth", .range = NON_NEGATIVE, .measure = MEASURE_DEPTH, .usual = &usual_depth};
  static const FieldKey energy   = {.key = "energy", .range = POSITIVE, .usual = &usual_energy};
  static const FieldKey strength = {.key = "strength", .range = NON_NEGATIVE, .usual = &usual_strength};

  PetscFunctionBegin;
  PetscCall(CaseReadParameter(c, section, depth, PARAMETER_COVER));
  PetscCall(NodeGetNumber(section, "density", "100", POSITIVE, &cover->density));
  PetscCall(WarnIfUnusual(c->tree->notes, &usual_density, NodeFind(section, "density")->place, cover->density,
                          cover->density));
  PetscCall(
      CaseReadParameter(c, section, cover->law == EROSION_ENERGY ? energy : strength, PARAMETER_COVER_RESISTANCE));
  c->parameter[PARAMETER_COVER_RESISTANCE].needed_where = &c->parameter[PARAMETER_COVER];
  PetscCall(NodeGetNumber(section, "min_depth", "0", NON_NEGATIVE, &cover->least_depth));
  PetscCall(NodeGetNumber(section, "min_speed", cover->law == EROSION_STRENGTH ? "0.1" : "0", NON_NEGATIVE,
                          &cover->least_speed));
  PetscCall(OverlapRead(section, &cover->overlap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Case *c)
{
  Node *section = NodeFind(c->tree, "entrainment");
  int   law;

  PetscFunctionBegin;
  if (!section) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NodeCheckKeys(section,
                          NAMES("depth", "density", "law", "energy", "strength", "min_depth", "min_speed", "overlap")));
  CheckInput(NodeFind(section, "law"), "%s: expected the key 'law', with erosion-energy or shear-strength",
             section->place);
  PetscCall(NodeGetChoice(section, "law", NULL, laws, &law));
  c->physics.entrainment.law = (ErosionLaw)law;
  if (law == EROSION_NONE) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(HasFriction(c->friction), "%s: it is the stress on the bed that erodes, so the case needs a friction law",
             section->place);
  PetscCall(ReadCover(c, section, &c->physics.entrainment));
  PetscCall(CaseCheckMassMayChange(c, c->parameter[PARAMETER_COVER].place));
  ComponentsSet(&c->components, COMPONENT_ERODED, (Component){.name = "eroded", .modes = 1, .local = true});
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Sign(const Case *c, char text[], size_t size)
{
  const Entrainment *cover = &c->physics.entrainment;

  if (cover->law != EROSION_NONE)
    (void)snprintf(text, size, ", %s of %.12g kg/m^3 from %.12g m and %.12g m/s", laws[cover->law], cover->density,
                   cover->least_depth, cover->least_speed);
}

static const char *Reset(const Case *c)
{
  return c->physics.entrainment.law != EROSION_NONE ? "the snow cover is whole" : NULL;
}

static PetscErrorCode View(const Case *c, const ParameterSums sums[PARAMETERS], PetscViewer viewer)
{
  const Entrainment *cover  = &c->physics.entrainment;
  const double       volume = sums[PARAMETER_COVER].integral;

  if (cover->law == EROSION_NONE) return PETSC_SUCCESS;
  return ViewLine(viewer, "snow cover", "%.6g %s, which would make %.6g of flow; %s", volume, VolumeUnit(&c->grid),
                  volume * cover->density / c->density, laws[cover->law]);
}

const PhysicsType EntrainmentPhysics = {
    .section = "entrainment", .read = Read, .sign = Sign, .reset = Reset, .view = View};
