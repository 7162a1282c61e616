/* Reads a case file, and the sections of it that have no file of their own. */
#include <errno.h>
#include <libgen.h>

#include "case/design.h"
#include "case/physics/physics.h"
#include "case/read/sections.h"
#include "io/text/text.h"
#include "io/yaml/yaml_io.h"
#include "scheme/thresholds.h"

enum { MAX_CASE_BYTES = 1 << 20 };

/* Keys that a type of model has no use for are checked and left aside, so that one case serves them all. */
static PetscErrorCode ReadModel(Case *c)
{
  Node *section, *order, *layers;
  int   type, variant, frame;

  PetscFunctionBegin;
  PetscCall(NodeGetSection(c->tree, "model", NAMES("type", "order", "variant", "layers", "frame"), &section));
  PetscCall(NodeGetChoice(section, "type", "moments", ModelNames, &type));
  PetscCall(NodeGet(section, "order", "2", &order));
  PetscCall(NodeToInteger(order, 0, MAX_ORDER, &c->model.order));
  PetscCall(NodeGetChoice(section, "variant", "standard", VariantNames, &variant));
  PetscCall(NodeGet(section, "layers", "32", &layers));
  PetscCall(NodeToInteger(layers, 1, MAX_LAYERS, &c->model.layers));
  PetscCall(NodeGetChoice(section, "frame", "cartesian", NAMES("cartesian", "terrain"), &frame));
  c->terrain = frame == 1;
  if (type == MODEL_CONSTRAINED) {
    CheckNode(c->model.order >= 2, order,
              "2 or more, as the constrained model spends two moments on its boundary conditions");
    CheckNode(variant == VARIANT_STANDARD, NodeFind(section, "variant"),
              "standard, as the constrained model has no variants");
  }
  c->model.type    = (ModelType)type;
  c->model.variant = type == MODEL_MOMENTS ? (Variant)variant : VARIANT_STANDARD;
  if (type == MODEL_REFERENCE) c->model.order = REFERENCE_ORDER;
  c->components = ComponentsOfFlow(ModelModes(&c->model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadGravity(Case *c)
{
  Node  *gravity, *direction;
  double g, e[3];

  PetscFunctionBegin;
  PetscCall(NodeGetSection(c->tree, "gravity", NAMES("g", "direction"), &gravity));
  PetscCall(NodeGetNumber(gravity, "g", "9.81", POSITIVE, &g));
  PetscCall(NodeGet(gravity, "direction", "[0, 0, 1]", &direction));
  PetscCall(NodeToNumbers(direction, 3, "a vector [e_x, e_y, e_z]", e));
  CheckInput(e[2] > 0, "%s: expected a last component above 0, which presses the flow on the bed, found %.6g",
             direction->place, e[2]);
  CheckInput(!c->terrain || (e[0] == 0 && e[1] == 0),
             "%s: the terrain frame takes its slope from the bed, so gravity must be vertical; leave this out, or use "
             "model.frame: cartesian",
             direction->place);
  c->g = g;
  for (int axis = 0; axis < 3; axis++) c->gravity[axis] = g * (e[axis] / hypot(hypot(e[0], e[1]), e[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadHotStart(Case *c, Node *initial)
{
  Node       *result = NodeFind(initial, "result");
  const Node *time   = NodeFind(initial, "time");

  PetscFunctionBegin;
  for (const Node *key = initial->first; key; key = key->next)
    CheckInput(key == result || key == time || key->kind == NODE_NULL,
               "%s: a start from a 'result' takes all of the flow from there, so leave this out", key->place);
  if (time) PetscCall(NodeToNumber(time, NON_NEGATIVE, &(double){0}));
  PetscCall(NodeToPath(result, c->directory, &c->result));
  c->water = (Field){.kind = FIELD_RASTER, .place = result->place, .file = c->result, .notes = result->notes};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadInitial(Case *c)
{
  static const FieldKey depth   = {.key = "depth", .fallback = "1", .range = NON_NEGATIVE, .measure = MEASURE_DEPTH},
                        surface = {.key = "surface", .measure = MEASURE_ELEVATION};
  Node *initial;

  PetscFunctionBegin;
  PetscCall(NodeGet(c->tree, "initial", NULL, &initial));
  PetscCall(NodeCheckKeys(initial, NAMES("depth", "surface", "u", "v", "k", "epsilon", "result", "time")));
  if (NodeFind(initial, "result")) PetscFunctionReturn(ReadHotStart(c, initial));
  CheckInput(!NodeFind(initial, "time"),
             "%s: 'time' chooses the snapshot of a 'result'; time.start places a run in time", initial->place);
  c->water_is_surface = NodeFind(initial, "surface");
  CheckInput(!c->water_is_surface || !NodeFind(initial, "depth"),
             "%s: expected either 'depth' or 'surface', found both", initial->place);
  PetscCall(FieldRead(initial, c->water_is_surface ? surface : depth, c->directory, &c->water));
  for (int axis = 0; axis < 2; axis++) {
    const FieldKey key = {.key = axis ? "v" : "u", .fallback = "0", .domain = OF_VOLUME, .measure = MEASURE_SPEED};

    PetscCall(FieldRead(initial, key, c->directory, &c->velocity[axis]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetBounded(Node *map, const char *key, const char *fallback, double least, double most,
                                 double *value)
{
  Node *node;

  PetscFunctionBegin;
  PetscCall(NodeGet(map, key, fallback, &node));
  CheckInput(NodeIsNumber(node, value) && *value >= least && *value <= most,
             "%s: expected a number from %.6g to %.6g, found %s", node->place, least, most, NodeDescribe(node));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadNumerics(Case *c)
{
  const double most_courant[] = {[2] = MOST_ONE_STAGE_COURANT, [3] = MOST_COURANT, [4] = 1.4};
  Node        *numerics, *time_order;
  int          choice;

  PetscFunctionBegin;
  PetscCall(NodeGetSection(c->tree, "numerics",
                           NAMES("reconstruction", "time_order", "cfl", "dt", "dry_depth", "limiter_radius"),
                           &numerics));
  PetscCall(NodeGetChoice(numerics, "reconstruction", "cada-torrilhon", NAMES("cada-torrilhon", "weno5", "first-order"),
                          &choice));
  c->reconstruction = (Reconstruction)choice;
  c->cfl_is_default = !NodeFind(numerics, "cfl");
  PetscCall(NodeGet(numerics, "time_order", "3", &time_order));
  PetscCall(NodeToInteger(time_order, 2, 4, &c->time_order));
  PetscCall(
      GetBounded(numerics, "cfl", c->time_order == 2 ? "0.45" : "0.9", 1e-4, most_courant[c->time_order], &c->cfl));
  c->scales_dry_depth =
      !NodeFind(numerics, "dry_depth") && c->friction.form == STRESS_QUADRATIC && !c->rains && !c->grid.subgrid;
  PetscCall(GetBounded(numerics, "dry_depth", "1.0e-6", 1e-30, 1, &c->dry_depth));
  PetscCall(GetBounded(numerics, "limiter_radius", "0.005", 0, 0.5, &c->limiter_radius));
  if (NodeFind(numerics, "dt")) PetscCall(NodeGetNumber(numerics, "dt", NULL, POSITIVE, &c->dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadTimes(Case *c)
{
  Node      *time;
  TimeOrigin origin;

  PetscFunctionBegin;
  PetscCall(NodeGetSection(c->tree, "time", NAMES("start", "offset", "end", "stop_at_rest", "rest_fraction"), &time));
  PetscCall(TimeReadOrigin(time, &origin));
  c->time_offset = origin.offset;
  PetscCall(NodeGetNumber(time, "end", NULL, NON_NEGATIVE, &c->end_time));
  c->timeline = (Timeline){.section = time, .end = c->end_time};
  PetscCall(NodeGetFlag(time, "stop_at_rest", "false", &c->stop_at_rest));
  PetscCall(GetBounded(time, "rest_fraction", "0.01", 0, 0.5, &c->rest_fraction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brings them to the clock of the run. A breach from before its start is open, and a release from then is past. */
static PetscErrorCode ShiftEvents(Case *c)
{
  PetscFunctionBegin;
  for (Barrier *barrier = c->barriers; barrier < c->barriers + c->barrier_count; barrier++) {
    for (int k = 0; k < barrier->breach_count; k++) barrier->breaches[k].time -= c->time_offset;
  }
  for (Release *release = c->releases; release < c->releases + c->release_count; release++) {
    release->time -= c->time_offset;
    if (!(release->time < 0)) continue;
    PetscCall(NotesAdd(c->tree->notes, NOTE, "%s: this release was %.10g s before the run starts, and is left out",
                       release->depth.place, -release->time));
    release->time = INFINITY;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStorage(Case *c, Node *output)
{
  Node *compression;
  int   precision;

  PetscFunctionBegin;
  c->fields = NodeFind(output, "fields");
  if (c->fields) CheckNode(c->fields->kind == NODE_LIST && c->fields->first, c->fields, "a list such as [h, u, v]");
  PetscCall(NodeGetChoice(output, "precision", "double", NAMES("double", "single"), &precision));
  c->single_precision = precision == 1;
  PetscCall(NodeGet(output, "compression", "0", &compression));
  PetscCall(NodeToInteger(compression, 0, 9, &c->compression));
  PetscCall(NodeGetFlag(output, "netcdf", "false", &c->netcdf));
  PetscCall(NodeGetFlag(output, "checkpoints", "true", &c->checkpoints));
  PetscCall(NodeGetNumber(output, "checkpoint_interval", "1800", NON_NEGATIVE_OR_INFINITE, &c->checkpoint_interval));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOutput(Case *c)
{
  Node *output;

  PetscFunctionBegin;
  PetscCall(NodeGetSection(c->tree, "output",
                           NAMES("interval", "maps", "flow_depth", "gauges", "sections", "path", "gauge_interval",
                                 "fields", "precision", "compression", "netcdf", "checkpoints", "checkpoint_interval"),
                           &output));
  PetscCall(NodeGetFlag(output, "maps", "true", &c->maps));
  PetscCall(NodeGetNumber(output, "flow_depth", "0.01", POSITIVE, &c->flow_depth));
  PetscCall(ReadStorage(c, output));
  c->output_interval = INFINITY;
  if (NodeFind(output, "interval")) {
    PetscCall(NodeGetNumber(output, "interval", NULL, POSITIVE, &c->output_interval));
    CheckNode(c->end_time / c->output_interval < 999999, NodeFind(output, "interval"),
              "an interval that gives fewer than a million snapshots");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSections(Case *c)
{
  enum { MOST_SECTIONS = 64 };
  const char *keys[MOST_SECTIONS + 1] = {"title",    "model",   "gravity",  "grid", "bed",    "solid",   "initial",
                                         "friction", "density", "numerics", "time", "output", "ensemble"};
  int         count                   = 0;

  PetscFunctionBegin;
  while (keys[count]) count++;
  for (int k = 0; ForcingSections[k] && count < MOST_SECTIONS; k++) keys[count++] = ForcingSections[k];
  for (int k = 0; PhysicsTypes[k] && count < MOST_SECTIONS; k++) {
    if (PhysicsTypes[k]->section) keys[count++] = PhysicsTypes[k]->section;
  }
  PetscCall(NodeCheckKeys(c->tree, keys));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A deposit or a flow along steep ground has no level. */
static PetscErrorCode CheckSubgrid(const Case *c)
{
  const char *place = NodeFind(NodeFind(c->tree, "grid"), "subgrid")->place;

  PetscFunctionBegin;
  CheckInput(!c->terrain, "%s: sub-grid terrain does not work with model.frame: terrain; leave one of them out", place);
  CheckInput(!c->friction.yields, "%s: sub-grid terrain is for water, and does not work with friction.law: %s", place,
             NodeFind(NodeFind(c->tree, "friction"), "law")->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSections(Case *c)
{
  const Node *title = NodeFind(c->tree, "title");

  PetscFunctionBegin;
  PetscCall(CheckSections(c));
  if (title) CheckNode(title->kind == NODE_SCALAR, title, "text");
  c->title = title ? title->text : "";
  PetscCall(ReadModel(c));
  PetscCall(ReadGravity(c));
  PetscCall(FieldRead(c->tree, (FieldKey){.key = "bed", .fallback = "0", .measure = MEASURE_ELEVATION}, c->directory,
                      &c->bed));
  PetscCall(FieldRead(c->tree, (FieldKey){.key = "solid", .fallback = "0", .measure = MEASURE_WEIGHT}, c->directory,
                      &c->solid));
  PetscCall(CaseReadGrid(c));
  c->cut_cells = c->grid.dimensions == 2 && !c->grid.subgrid &&
                 (c->solid.kind == FIELD_FORMULA || c->solid.kind == FIELD_POLYGONS);
  PetscCall(ReadInitial(c));
  PetscCall(CaseReadFriction(c));
  PetscCall(ReadTimes(c));
  for (const PhysicsType *const *type = PhysicsTypes; *type; type++) PetscCall((*type)->read(c));
  PetscCall(ReadOutput(c));
  PetscCall(CaseReadBoundaries(c));
  PetscCall(CaseReadSources(c));
  PetscCall(ReadNumerics(c));
  PetscCall(CaseReadReleases(c));
  PetscCall(CaseReadBarriers(c));
  PetscCall(ShiftEvents(c));
  PetscCall(CaseReadCulverts(c));
  PetscCall(CaseReadStations(c));
  if (c->grid.subgrid) PetscCall(CheckSubgrid(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parse(char *text, const char *given_directory, const char *const overrides[], Case *c)
{
  char path[PETSC_MAX_PATH_LEN], directory[PATH_MAX];

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(path, c->file, sizeof path));
  CheckInput(realpath(given_directory ? given_directory : dirname(path), directory),
             "%s: cannot find its directory: %s", c->file, strerror(errno));
  PetscCall(ArenaPrint(&c->arena, &c->directory, "%s", directory));
  PetscCall(NodeCreateRoot(&c->arena, c->file, &c->tree));
  PetscCall(ArenaPrint(&c->arena, &c->text, "%s", text));
  PetscCall(YamlParseFile(text, c->tree));
  CheckNode(c->tree->kind == NODE_MAP, c->tree, "a mapping with at least the keys grid, initial and time");
  for (int k = 0; overrides && overrides[k]; k++) PetscCall(YamlOverride(c->tree, c->file, overrides[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseParse(MPI_Comm comm, CaseSource source, const char *const overrides[], Case *c)
{
  char *text = NULL;

  PetscFunctionBegin;
  *c = (Case){0};
  PetscCall(ArenaPrint(&c->arena, &c->file, "%s", TextName(source.file)));
  if (source.text) CallOnRoot(comm, TextOfString(&c->arena, c->file, "case", MAX_CASE_BYTES, source.text, &text));
  else CallOnRoot(comm, TextRead(&c->arena, source.file, "case file", MAX_CASE_BYTES, &text));
  PetscCall(BroadcastText(comm, &c->arena, &text));
  CallTogether(comm, Parse(text, source.directory, overrides, c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseLoad(MPI_Comm comm, CaseSource source, const char *const overrides[], Case *c)
{
  PetscFunctionBegin;
  PetscCall(CaseParse(comm, source, overrides, c));
  CallTogether(comm, DesignApply(c->tree, overrides));
  CallTogether(comm, ReadSections(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}
