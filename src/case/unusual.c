/* Warns of values far outside their usual range, and names the likely mix-up. */
#include "case/case.h"
#include "scheme/flux/barrier.h"

static const UsualRange usual_density = {20, 6000, "100 to 2500 kg/m^3", "in g/cm^3 or t/m^3?", "a weight in N/m^3?"};
static const UsualRange usual_g       = {0, 25, "9.81 m/s^2", NULL, "in ft/s^2 or cm/s^2? All of a case is in metres"};
static const UsualRange usual_slope   = {
      0, 0.3, "0.0001 to 0.05", NULL,
      "in per cent, per mille or degrees, or the N of 1:N? Give the fall over the length"};
static const UsualRange usual_dry_depth = {0, 0.05, "1e-6 to 0.001 m", NULL,
                                           "in millimetres, or meant for output.flow_depth?"};
static const UsualRange usual_release   = {0, 30, "0.3 to 3 m for snow", NULL, "in centimetres, or an elevation?"};

static const UsualRange usual_wall = {0, 1, "0.0001 to 0.1 m", NULL, "in millimetres, or Strickler's k?"};

static const UsualRange usual_cohesion     = {1, 20000, "0 to 300 Pa", "in kPa?", "the strength of a soil?"};
static const UsualRange usual_cover        = {0, 15, "0.1 to 2 m", NULL, "in centimetres, or a mass in kg/m^2?"};
static const UsualRange usual_resistance[] = {
    [EROSION_ENERGY]   = {20, INFINITY, "1000 to 10000 J/kg", "in kJ/kg?", NULL},
    [EROSION_STRENGTH] = {10, INFINITY, "100 to 3000 Pa", "in kPa?", NULL}};
static const UsualRange usual_forest = {0, 0.9, "0.01", NULL, "a mask, a number of trees or Voellmy's xi?"};

static const UsualRange usual_rain         = {1e-3, 1500, "1 to 200 mm/h", "in m/s?", "a depth in a day or a year?"};
static const UsualRange usual_conductivity = {0, 5e-3, "1e-7 to 1e-4 m/s", NULL, "in mm/h, which is 2.78e-7 m/s?"};
static const UsualRange usual_suction      = {0, 4, "0.05 to 0.3 m", NULL, "in centimetres or millimetres?"};

static const UsualRange usual_weir     = {1.05, 2.3, "1.3 to 2.2 m^(1/2)/s",
                                          "a pure number? Give the C of q = C H^(3/2), which is 1.705 for critical flow",
                                          "in feet, and so 1.81 times too large?"};
static const UsualRange usual_barrel   = {0, 20, "0.3 to 5 m", NULL, "in millimetres or inches?"};
static const UsualRange usual_barrel_n = {0, 0.2, "0.01 to 0.03", NULL, "Strickler's k?"};

static PetscErrorCode Check(const Case *c, const UsualRange *range, const char *place, double least, double most)
{
  const bool high = most > range->most;

  PetscFunctionBegin;
  if (range->usual && (high || (least > 0 && least < range->least)))
    PetscCall(NotesAdd(c->tree->notes, WARNING, "%s: %.6g is far %s the usual %s. Is it %s", place, high ? most : least,
                       high ? "above" : "below", range->usual, high ? range->if_high : range->if_low));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A field that may be 0 takes any small value in the cells on the edge of a polygon. */
static PetscErrorCode CheckField(const Case *c, const UsualRange *range, const Field *field)
{
  if (field->kind == FIELD_NUMBER) return Check(c, range, field->place, field->value, field->value);
  return Check(c, range, field->place, field->range == POSITIVE ? field->found.least : field->found.most,
               field->found.most);
}

static PetscErrorCode CheckSnow(const Case *c)
{
  const Entrainment *cover = &c->entrainment;

  PetscFunctionBegin;
  if (c->friction.cohesive) PetscCall(CheckField(c, &usual_cohesion, &c->cohesion));
  for (int k = 0; c->friction.granular && k < c->release_count; k++)
    PetscCall(CheckField(c, &usual_release, &c->releases[k].depth));
  if (c->forest.drags) PetscCall(CheckField(c, &usual_forest, &c->forest_drag));
  if (cover->law == EROSION_NONE) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckField(c, &usual_cover, &c->cover));
  PetscCall(CheckField(c, &usual_resistance[cover->law], &c->cover_resistance));
  PetscCall(Check(c, &usual_density, NodeFind(NodeFind(c->tree, "entrainment"), "density")->place, cover->density,
                  cover->density));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRain(const Case *c)
{
  const double peak = fmax(0, TableLargest(&c->rain.table));

  PetscFunctionBegin;
  if (c->rains) PetscCall(Check(c, &usual_rain, c->rain.place, peak, peak));
  if (c->infiltration != INFILTRATION_NONE) PetscCall(CheckField(c, &usual_conductivity, &c->conductivity));
  if (c->infiltration == INFILTRATION_GREEN_AMPT) PetscCall(CheckField(c, &usual_suction, &c->suction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckStructures(const Case *c)
{
  PetscFunctionBegin;
  for (const Barrier *barrier = c->barriers; barrier < c->barriers + c->barrier_count; barrier++) {
    const double coefficient = barrier->efficiency * CriticalWeirCoefficient(9.81);

    PetscCall(Check(c, &usual_weir, barrier->place, coefficient, coefficient));
  }
  for (const Culvert *culvert = c->culverts; culvert < c->culverts + c->culvert_count; culvert++) {
    PetscCall(Check(c, &usual_barrel, culvert->place, 0, culvert->barrel.height));
    PetscCall(Check(c, &usual_barrel_n, culvert->place, 0, culvert->barrel.n));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseWarnOfUnusualValues(const Case *c)
{
  const LawParameter *parameter = FrictionLaws[c->friction.law]->parameter;

  PetscFunctionBegin;
  for (int p = 0; p < c->friction_parameters; p++)
    PetscCall(CheckField(c, &parameter[p].usual, &c->friction_parameter[p]));
  PetscCall(CheckSnow(c));
  PetscCall(CheckRain(c));
  PetscCall(CheckStructures(c));
  if (c->wall_friction == WALL_ROUGH) PetscCall(CheckField(c, &usual_wall, &c->wall_roughness));
  if (c->friction.granular && !c->water_is_surface) PetscCall(CheckField(c, &usual_release, &c->water));
  PetscCall(Check(c, &usual_density, NodeFind(c->tree, "density")->place, c->density, c->density));
  PetscCall(Check(c, &usual_g, NodeFind(NodeFind(c->tree, "gravity"), "g")->place, c->g, c->g));
  PetscCall(Check(c, &usual_dry_depth, NodeFind(NodeFind(c->tree, "numerics"), "dry_depth")->place, 0, c->dry_depth));
  for (const Segment *segment = c->segments; segment < c->segments + c->segment_count; segment++) {
    if (segment->type == BOUNDARY_NORMAL_DEPTH)
      PetscCall(Check(c, &usual_slope, segment->value.place, 0, segment->value.table.value[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
