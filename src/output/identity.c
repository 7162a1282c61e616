#include "output/identity.h"

#include <inttypes.h>
#include <strings.h>

#include "base/hash.h"
#include "case/barriers/sample.h"
#include "scheme/cell.h"

static const double ROUNDING = 1e-11, LARGEST = 1e9;

typedef struct {
  double projection, lost, size, count;
} Projection;

static void Project(Projection *p, uint64_t position, double value)
{
  if (value == 0 || isnan(value)) return;
  const int64_t random = (int64_t)HashNumber(position, 0);
  const double  capped = value < -LARGEST ? -LARGEST : value > LARGEST ? LARGEST : value;
  const double  term   = capped * (copysign(1, (double)random) + 0x1p-63 * (double)random) + p->lost,
               before  = p->projection;

  p->projection += term;
  p->lost = term - (p->projection - before);
  p->size += fabs(capped);
  p->count++;
}

static PetscErrorCode Finish(MPI_Comm comm, Projection *p, Fingerprint *print)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, p, 4, MPI_DOUBLE, MPI_SUM, comm));
  *print = (Fingerprint){p->projection, p->size / sqrt(fmax(p->count, 1))};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static uint64_t Position(const Domain *domain, ptrdiff_t cell)
{
  return (uint64_t)GridIndex(domain->grid, &domain->box, cell);
}

PetscErrorCode FingerprintOfCells(const Domain *domain, int components, const double values[], Fingerprint *print)
{
  Projection p = {0};

  for (ptrdiff_t k = 0; k < BoxSize(&domain->box); k++) {
    const uint64_t first = Position(domain, k) * (uint64_t)components;

    for (int v = 0; domain->patch.kind[k] == CELL_INSIDE && v < components; v++)
      Project(&p, first + (uint64_t)v, values[k * components + v]);
  }
  return Finish(domain->comm, &p, print);
}

/* Of a parameter; or without one, of the share of each cell that lies outside the domain */
static PetscErrorCode FingerprintOfField(const Domain *domain, const CellField *field, Fingerprint *print)
{
  Projection p = {0};

  for (ptrdiff_t k = 0; k < BoxSize(&domain->box); k++) {
    const bool inside = domain->patch.kind[k] == CELL_INSIDE;

    if (!field) Project(&p, Position(domain, k), inside ? 1 - OpenShare(&domain->patch, k) : 1);
    else if (inside) Project(&p, Position(domain, k), CellFieldAt(field, k));
  }
  return Finish(domain->comm, &p, print);
}

/* Of the keys and values, but for the paths of files, whatever the order of a mapping */
static uint64_t HashNode(const Node *node)
{
  if (!node || (node->key && (!strcasecmp(node->key, "file") || !strcasecmp(node->key, "polygons")))) return 0;
  if (node->key && !strcasecmp(node->key, "lines") && node->kind == NODE_SCALAR) return 0;
  if (node->key && !strcasecmp(node->key, "time_order") && !strcmp(node->text, "3"))
    return 0; /* as if it were absent */
  uint64_t hash = node->kind == NODE_SCALAR ? HashText(0, node->text) : 0;

  for (const Node *child = node->first; child; child = child->next)
    hash = (child->key ? hash : Scramble(hash)) + HashNode(child);
  return HashText(hash, node->key ? node->key : "");
}

const char *const ForcingSections[] = {"boundaries", "sources",  "sinks", "rain", "releases",
                                       "barriers",   "culverts", "pumps", NULL};

static uint64_t HashForcing(const Case *c)
{
  uint64_t hash = c->time_offset != 0 ? HashNumber(0, c->time_offset) : 0;

  for (const char *const *key = ForcingSections; *key; key++) hash += HashNode(NodeFind(c->tree, *key));
  return hash;
}

static uint64_t HashStations(uint64_t hash, const Stations *stations)
{
  for (const Station *station = stations->station; station < stations->station + stations->count; station++) {
    hash = HashText(hash, station->name);
    for (int k = 0; k < 2 * station->points; k++) hash = HashNumber(hash, station->point[k / 2][k % 2]);
  }
  return hash;
}

/* A run may go on with other boundaries or numerics. */
static const char *const trait_names[TRAITS] = {"grid", "model",  "gravity",    "friction", "snapshots",
                                                "maps", "gauges", "boundaries", "numerics"};

static const char *const wall_frictions[] = {
    [WALL_FREE_SLIP] = "", [WALL_ROUGH] = ", rough walls", [WALL_NO_SLIP] = ", walls without slip"};

static void DescribeFields(const SnapshotForm *form, char text[CHECKPOINT_TEXT])
{
  int length = snprintf(text, CHECKPOINT_TEXT, "%s precision:", form->storage.single ? "single" : "double");

  for (int k = 0; k < form->fields.count; k++)
    length += snprintf(text + length, (size_t)(CHECKPOINT_TEXT - length), " %s", NameOf(form->fields.field[k]).text);
}

/* Adds to the text. */
static void DescribeGround(const Case *c, char text[CHECKPOINT_TEXT])
{
  const Entrainment *cover  = &c->entrainment;
  const bool         soaks  = c->infiltration != INFILTRATION_NONE;
  size_t             length = strlen(text);

  length += (size_t)snprintf(text + length, CHECKPOINT_TEXT - length, "%s%s%s%s%s%s",
                             c->friction.cohesive ? ", cohesion" : "", c->forest.drags ? ", forest drag" : "",
                             c->forest.detrains ? ", detrainment" : "",
                             c->forest.rule == FOREST_COM1DFA ? " as in com1DFA" : "", soaks ? ", infiltration " : "",
                             soaks ? InfiltrationNames[c->infiltration] : "");
  if (cover->law != EROSION_NONE)
    (void)snprintf(text + length, CHECKPOINT_TEXT - length, ", %s of %.12g kg/m^3 from %.12g m and %.12g m/s",
                   ErosionNames[cover->law], cover->density, cover->least_depth, cover->least_speed);
}

static void Describe(const Case *c, const SnapshotForm *form, const char *integrator,
                     char text[TRAITS][CHECKPOINT_TEXT])
{
  const Grid  *grid    = &c->grid;
  const Model *model   = &c->model;
  const bool   layered = model->type == MODEL_REFERENCE, turbulent = c->turbulence != TURBULENCE_NONE;
  const size_t room = CHECKPOINT_TEXT;

  (void)snprintf(text[TRAIT_GRID], room, "%dD, %d x %d cells of %.12g x %.12g m about (%.12g, %.12g)%s%s",
                 grid->dimensions, grid->cells[0], grid->cells[1], grid->spacing[0], grid->spacing[1], grid->centre[0],
                 grid->centre[1], c->periodic[0] ? ", periodic in x" : "", c->periodic[1] ? ", periodic in y" : "");
  (void)snprintf(text[TRAIT_MODEL], room, "%s, %s, %s %d, %s frame%s%s", ModelNames[model->type],
                 VariantNames[model->variant], layered ? "layers" : "order", layered ? model->layers : model->order,
                 c->terrain ? "terrain" : "cartesian", turbulent ? ", turbulence " : "",
                 turbulent ? TurbulenceNames[c->turbulence] : "");
  (void)snprintf(text[TRAIT_GRAVITY], room, "(%.12g, %.12g, %.12g)", c->gravity[0], c->gravity[1], c->gravity[2]);
  (void)snprintf(text[TRAIT_FRICTION], room, "%s%s, density %.12g%s",
                 NodeFind(NodeFind(c->tree, "friction"), "law")->text, c->curvature ? "" : " without curvature",
                 c->density, wall_frictions[c->wall_friction]);
  DescribeGround(c, text[TRAIT_FRICTION]);
  DescribeFields(form, text[TRAIT_SNAPSHOTS]);
  (void)snprintf(text[TRAIT_MAPS], room, c->maps ? "from a depth of %.12g m" : "none", c->flow_depth);
  (void)snprintf(text[TRAIT_GAUGES], room, "%d gauges and %d sections, %016" PRIx64, c->gauges.count, c->sections.count,
                 HashStations(HashStations(0, &c->gauges), &c->sections));
  (void)snprintf(text[TRAIT_BOUNDARIES], room, "%016" PRIx64, HashForcing(c));
  (void)snprintf(text[TRAIT_NUMERICS], room, "%016" PRIx64,
                 HashText(HashNode(NodeFind(c->tree, "numerics")), integrator));
}

/* Format 1 numbers the bed, the solid cells, the initial state and the parameters of the friction law, in that order.
 */
enum { NUMBER_OF_BED, NUMBER_OF_SOLID, NUMBER_OF_INITIAL, NUMBER_OF_FRICTION };

static int NumberInFormat1(const Case *c, const Field *input)
{
  for (int p = 0; p < c->friction_parameters; p++) {
    if (input == &c->friction_parameter[p]) return NUMBER_OF_FRICTION + p;
  }
  return input->is_bed ? NUMBER_OF_BED : -1;
}

/* The solid cells come first and the initial state last, as each may change those after it. */
PetscErrorCode IdentityCreate(const Case *c, const Domain *domain, const Registry *registry, const SnapshotForm *form,
                              const char *integrator, const Fingerprint initial[2], Identity *identity)
{
  Fingerprint print;

  PetscFunctionBegin;
  *identity = (Identity){.c = c};
  Describe(c, form, integrator, identity->trait);
  PetscCall(FingerprintOfField(domain, NULL, &print));
  identity->field[identity->fields++] =
      (IdentityField){"solid", "solid or nodata", &c->solid, NUMBER_OF_SOLID, print, print, false};
  for (const CellField *field = registry->field; field < registry->field + registry->count; field++) {
    if (!field->input) continue;
    PetscCall(FingerprintOfField(domain, field, &print));
    identity->field[identity->fields++] = (IdentityField){field->name,
                                                          field->name,
                                                          field->input,
                                                          NumberInFormat1(c, field->input),
                                                          print,
                                                          print,
                                                          c->barrier_count > 0 && KeepsToSides(field->input)};
  }
  identity->field[identity->fields++] =
      (IdentityField){"initial",
                      "initial state",
                      &c->water,
                      NUMBER_OF_INITIAL,
                      initial[0],
                      initial[1],
                      c->barrier_count > 0 || c->result || (c->terrain && c->water_is_surface)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define REMEDY "; restore the case, or start again with --overwrite or another --output"

static bool Agree(Fingerprint a, Fingerprint b)
{
  return fabs(a.projection - b.projection) <= ROUNDING * fmax(a.scale, b.scale);
}

/* A field that a checkpoint does not know of counts as zeros there. */
static Fingerprint TransferFingerprint(const IdentityField *field, Checkpoint *checkpoint)
{
  Fingerprint print = checkpoint->reading ? (Fingerprint){0, 0} : field->print;
  char        name[80];

  for (int k = 0; k < 2; k++) {
    if (checkpoint->version == 1)
      (void)snprintf(name, sizeof name, "field%d_%s", field->number, k ? "scale" : "projection");
    else (void)snprintf(name, sizeof name, "%s_%s", k ? "scale" : "projection", field->name);
    CheckpointNumber(checkpoint, name, k ? &print.scale : &print.projection);
  }
  return print;
}

PetscErrorCode IdentityTransfer(const Identity *identity, Checkpoint *checkpoint, const char **changed, bool *resampled)
{
  const char *file      = checkpoint->file.path.final;
  PetscInt64  own_sides = !checkpoint->reading; /* with true volumes under a surface and in a hot start */

  PetscFunctionBegin;
  CheckpointCount(checkpoint, "own_sides", &own_sides);
  for (int k = 0; k < TRAITS; k++) {
    char stored[CHECKPOINT_TEXT];

    memcpy(stored, identity->trait[k], sizeof stored);
    CheckpointText(checkpoint, trait_names[k], stored);
    if (!strcmp(identity->trait[k], stored)) continue;
    CheckInput(k >= TRAIT_BOUNDARIES, "%s: the %s of %s cannot change from '%s' to '%s'" REMEDY, identity->c->file,
               trait_names[k], file, stored, identity->trait[k]);
    *changed = trait_names[k];
  }
  for (const IdentityField *field = identity->field; field < identity->field + identity->fields; field++) {
    const Fingerprint stored = TransferFingerprint(field, checkpoint);

    if (!checkpoint->reading || Agree(field->print, stored)) continue;
    *resampled = true;
    CheckInput(Agree(field->also, stored) || (field->resampled && !own_sides),
               "%s: the values differ from the %.*s of %s" REMEDY, field->input->place, (int)strcspn(field->what, "."),
               field->what, file);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
