#include "driver/unusual.h"

#include "case/usual.h"
#include "scheme/flux/barrier.h"

static const UsualRange usual_g     = {0, 25, "9.81 m/s^2", NULL, "in ft/s^2 or cm/s^2? All of a case is in metres"};
static const UsualRange usual_slope = {
    0, 0.3, "0.0001 to 0.05", NULL,
    "in per cent, per mille or degrees, or the N of 1:N? Give the fall over the length"};
static const UsualRange usual_dry_depth = {0, 0.05, "1e-6 to 0.002 m", NULL,
                                           "in millimetres, or meant for output.flow_depth?"};
static const UsualRange usual_release   = {0, 30, "0.3 to 3 m for snow", NULL, "in centimetres, or an elevation?"};

static const UsualRange usual_rain = {1e-3, 1500, "1 to 200 mm/h", "in m/s?", "a depth in a day or a year?"};

static const UsualRange usual_weir     = {1.05, 2.3, "1.3 to 2.2 m^(1/2)/s",
                                          "a pure number? Give the C of q = C H^(3/2), which is 1.705 for critical flow",
                                          "in feet, and so 1.81 times too large?"};
static const UsualRange usual_barrel   = {0, 20, "0.3 to 5 m", NULL, "in millimetres or inches?"};
static const UsualRange usual_barrel_n = {0, 0.2, "0.01 to 0.03", NULL, "Strickler's k?"};

static PetscErrorCode Check(const Case *c, const UsualRange *range, const char *place, double least, double most)
{
  return WarnIfUnusual(c->tree->notes, range, place, least, most);
}

/* A field that may be 0 takes any small value in the cells on the edge of a polygon. */
static PetscErrorCode CheckField(const Case *c, const UsualRange *range, const Field *field, const Findings *found)
{
  if (field->kind == FIELD_NUMBER) return Check(c, range, field->place, field->value, field->value);
  return Check(c, range, field->place, field->range == POSITIVE ? found->least : found->most, found->most);
}

static PetscErrorCode CheckRain(const Case *c)
{
  const double peak = fmax(0, TableLargest(&c->rain.table));

  PetscFunctionBegin;
  if (c->rains) PetscCall(Check(c, &usual_rain, c->rain.place, peak, peak));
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

PetscErrorCode WarnOfUnusualValues(const Case *c, Registry *registry, const Findings *of_water)
{
  PetscFunctionBegin;
  for (const Field *field = c->parameter; field < c->parameter + PARAMETERS; field++) {
    if (field->usual) PetscCall(CheckField(c, field->usual, field, &RegistryFindInput(registry, field)->found));
  }
  for (int k = 0; c->friction.granular && k < c->release_count; k++)
    PetscCall(CheckField(c, &usual_release, &c->releases[k].depth,
                         &RegistryFindInput(registry, &c->releases[k].depth)->found));
  PetscCall(CheckRain(c));
  PetscCall(CheckStructures(c));
  if (c->friction.granular && !c->water_is_surface) PetscCall(CheckField(c, &usual_release, &c->water, of_water));
  PetscCall(Check(c, &usual_density, NodeFind(c->tree, "density")->place, c->density, c->density));
  PetscCall(Check(c, &usual_g, NodeFind(NodeFind(c->tree, "gravity"), "g")->place, c->g, c->g));
  PetscCall(Check(c, &usual_dry_depth, NodeFind(NodeFind(c->tree, "numerics"), "dry_depth")->place, 0, c->dry_depth));
  for (const Segment *segment = c->segments; segment < c->segments + c->segment_count; segment++) {
    if (segment->type == BOUNDARY_NORMAL_DEPTH)
      PetscCall(Check(c, &usual_slope, segment->value.place, 0, segment->value.table.value[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
