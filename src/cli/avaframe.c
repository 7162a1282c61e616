#include "cli/avaframe.h"

#include <ctype.h>

#include "base/one_line.h"
#include "cli/project.h"
#include "driver/solver.h"
#include "io/gis/gis.h"

/* com1DFA's defaults: its cells in m, and its three calibrations of SamosAT by the released volume in m^3 */
static const double CELL_SIZE = 5, SMALL = 25000, MEDIUM = 60000;

/* Pixels within this share of that size stay the cells. Interpolation would only smooth them. */
static const double SAME_SIZE = 0.02;

/* com1DFA counts whole cells, so its volume of a release may differ from ours by about this share. */
static const double VOLUME_DOUBT = 0.03;

#define DATA_ENDINGS NAMES(".shp", RASTER_ENDINGS)

/* What all scenarios share is written once. */
typedef struct {
  Project     project;
  const char *terrain, *rest; /* the text before a scenario's own, and after it */
  const char *account;
  const char *friction;  /* from rasters; or NULL if it follows from the volume */
  double      secondary; /* the volume of the secondary releases */
} Draft;

#define Append(d, member, format, ...)                                                                                 \
  PetscCall(ArenaPrint((d)->project.arena, &(d)->member, "%s" format, (d)->member, __VA_ARGS__))
#define Say(d, label, ...)                                                                                             \
  do {                                                                                                                 \
    char line_[MAX_MESSAGE];                                                                                           \
    (void)snprintf(line_, sizeof line_, __VA_ARGS__);                                                                  \
    Append(d, account, "%-11s %s\n", label, OneLine(line_));                                                           \
  } while (0)

/* Sets `*name` to the first file of the folder whose name holds `preferred`, or else to its first; or to NULL. */
static PetscErrorCode Choose(Draft *d, const char *folder, const char *const endings[], const char *preferred,
                             const char **name)
{
  Files files;

  PetscFunctionBegin;
  PetscCall(ProjectList(&d->project, folder, endings, &files));
  *name = files.count > 0 ? files.name[0] : NULL;
  for (int k = files.count - 1; k >= 0; k--) {
    if (strstr(files.name[k], preferred)) *name = files.name[k];
  }
  for (int k = 0; k < files.count; k++) {
    if (files.name[k] != *name) Say(d, "left out", "%s, for %s", files.name[k], *name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The FIELD of a raster, or of polygons with their thickness. Older projects call that d0. */
static PetscErrorCode Thickness(Draft *d, const char *name, const char *where, const char *fallback, const char **field)
{
  Arena      *arena = d->project.arena;
  const char *source;
  Field       probe;

  PetscFunctionBegin;
  PetscCall(ProjectQuote(&d->project, name, &source));
  if (!EndsIn(name, ".shp")) PetscFunctionReturn(ArenaPrint(arena, field, "{file: %s}", source));
  if (where) PetscCall(ArenaPrint(arena, &source, "%s, where: %s", source, where));
  PetscCall(ProjectFeatures(&d->project, name, &probe));
  for (int k = 0; k < 2; k++) {
    probe.attribute = k ? "d0" : "thickness";
    if (FeaturesHaveAttribute(&probe))
      PetscFunctionReturn(ArenaPrint(arena, field, "{polygons: %s, attribute: %s}", source, probe.attribute));
  }
  Say(d, "warning", "not every polygon of %s has a 'thickness', so all get %s m; correct that in the case", name,
      fallback);
  PetscCall(ArenaPrint(arena, field, "{polygons: %s, value: %s}", source, fallback));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of a FIELD of thickness on the terrain */
static PetscErrorCode Volume(const Draft *d, const char *field, double *volume)
{
  const char *text;
  Swme        s;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(d->project.arena, &text, "%sinitial: {depth: %s}\n", d->terrain, field));
  PetscCall(SwmeCreateFromString(PETSC_COMM_SELF, NULL, text, NULL, NAMES("time.end=0", "output.maps=false"), &s));
  *volume = s->op.volume.initial;
  PetscCall(SwmeDestroy(&s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As in com1DFA, finer cells end at the centres of the outer pixels: there is nothing to interpolate beyond those. */
static PetscErrorCode AddGrid(Draft *d)
{
  const CaseSource source = {d->project.inputs, d->terrain, "."};
  Case             c      = {0};

  PetscFunctionBegin;
  const PetscErrorCode code = CaseLoad(PETSC_COMM_SELF, source, NAMES("time.end=0", "initial.depth=0"), &c);
  const Grid           dem  = c.grid;
  PetscCall(CaseFree(&c));
  PetscCall(code);
  if (fmax(fabs(dem.spacing[0] - CELL_SIZE), fabs(dem.spacing[1] - CELL_SIZE)) <= SAME_SIZE * CELL_SIZE)
    PetscFunctionReturn(PETSC_SUCCESS);
  Say(d, "chose", "cells of %g m, as com1DFA does; the elevation model has %g m", CELL_SIZE, dem.spacing[0]);
  if (dem.spacing[0] > CELL_SIZE)
    Say(d, "differs", "%s", "the terrain is interpolated linearly, and in com1DFA by cubics");
  Append(d, terrain, "grid:\n  cell_size: %g\n", CELL_SIZE);
  for (int axis = 0; axis < 2; axis++) {
    if (dem.spacing[axis] > CELL_SIZE && dem.cells[axis] > 1)
      Append(d, terrain, "  %c: [%.14g, %.14g]\n", "xy"[axis], GridCoordinate(&dem, axis, 0.5),
             GridCoordinate(&dem, axis, dem.cells[axis] - 0.5));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddTerrain(Draft *d)
{
  const char *inputs = d->project.inputs, *quoted;
  Files       files;

  PetscFunctionBegin;
  PetscCall(ProjectList(&d->project, "", NAMES(RASTER_ENDINGS), &files));
  CheckInput(files.count > 0, "%s: expected an elevation model here, as a .tif or an .asc file", inputs);
  CheckInput(files.count == 1, "%s: expected one elevation model, found %s and %s", inputs, files.name[0],
             files.name[1]);
  PetscCall(ProjectQuote(&d->project, files.name[0], &quoted));
  Say(d, "terrain", "%s", files.name[0]);
  Append(d, terrain,
         "# Order 0 is depth-averaged, as com1DFA is. Raise it for a velocity profile.\n"
         "model: {order: 0, frame: terrain}\nbed: {file: %s}\n",
         quoted);
  PetscCall(AddGrid(d));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* com1DFA reads them under its setting spatialVoellmy, which is taken to be meant if the project has both. */
static PetscErrorCode AddFrictionRasters(Draft *d)
{
  const char *name[2] = {NULL, NULL}, *quoted[2];
  Files       files;

  PetscFunctionBegin;
  PetscCall(ProjectList(&d->project, "RASTERS/", DATA_ENDINGS, &files));
  for (int k = files.count - 1; k >= 0; k--) {
    const char *ending = strrchr(files.name[k], '.');

    for (int p = 0; p < 2; p++) {
      if (!strncmp(ending - 3, p ? "_xi" : "_mu", 3) && !EndsIn(files.name[k], ".shp")) name[p] = files.name[k];
    }
  }
  const bool both = name[0] && name[1];
  for (int k = 0; k < files.count; k++) {
    if (files.name[k] != name[0] && files.name[k] != name[1]) Say(d, "left out", "%s", files.name[k]);
    else if (!both) Say(d, "warning", "%s is left out, as Voellmy's law needs both a *_mu and a *_xi", files.name[k]);
  }
  if (!both) PetscFunctionReturn(PETSC_SUCCESS);
  for (int p = 0; p < 2; p++) PetscCall(ProjectQuote(&d->project, name[p], &quoted[p]));
  Say(d, "chose", "Voellmy's law with %s and %s, as com1DFA does if its frictModel is spatialVoellmy", name[0],
      name[1]);
  PetscCall(ArenaPrint(d->project.arena, &d->friction,
                       "friction:\n  law: voellmy\n  mu: {file: %s}\n  xi: {file: %s}\n", quoted[0], quoted[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSnow(Draft *d)
{
  const char *name, *field;

  PetscFunctionBegin;
  PetscCall(Choose(d, "ENT/", DATA_ENDINGS, "", &name));
  if (name) {
    PetscCall(Thickness(d, name, NULL, "0.3", &field));
    Say(d, "snow cover", "%s, of 100 kg/m^3 and 5000 J/kg, less what lies under a release", name);
    Append(d, rest,
           "\nentrainment:\n  depth: %s\n  density: 100\n  law: erosion-energy\n  energy: 5000\n  overlap: crop\n",
           field);
  }
  PetscCall(Choose(d, "SECREL/", DATA_ENDINGS, "", &name));
  if (!name) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Thickness(d, name, NULL, "1", &field));
  PetscCall(Volume(d, field, &d->secondary));
  Say(d, "secondary", "%s, each area when the flow arrives, less what lies under the first release", name);
  Say(d, "differs", "%s",
      EndsIn(name, ".shp") ? "secondary areas that touch start together, and in com1DFA one by one"
                           : "com1DFA sets off all areas of a secondary raster at once");
  Append(d, rest, "\nreleases:\n  - depth: %s\n    trigger: flow\n    overlap: crop\n", field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In a raster, any value but 0 marks forest. */
static PetscErrorCode AddForest(Draft *d)
{
  const char *name, *quoted, *field;

  PetscFunctionBegin;
  PetscCall(Choose(d, "RES/", DATA_ENDINGS, ".shp", &name));
  if (!name) PetscFunctionReturn(PETSC_SUCCESS);
  const bool polygons = EndsIn(name, ".shp");
  PetscCall(ProjectQuote(&d->project, name, &quoted));
  PetscCall(ArenaPrint(d->project.arena, &field, polygons ? "polygons: %s, value" : "file: %s, table: {0: 0}, default",
                       quoted));
  Say(d, "forest", "%s%s, with com1DFA's rule of drag and detrainment", name, polygons ? "" : " where it is not 0");
  Say(d, "differs", "%s", "snow that stops in the forest stays a deposit, and in com1DFA counts as detrained");
  Append(d, rest, "\nforest:\n  drag: {%s: 0.01}\n  detrainment: {%s: 5}\n  rule: com1dfa\n", field, field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The attribute 'slope' is in degrees from the horizontal, and com1DFA takes that of the last line. */
static PetscErrorCode AddDam(Draft *d)
{
  const char *name, *quoted, **slopes;
  double      degrees = NAN;
  Field       lines;
  Lines       crest  = {0};
  bool        differ = false;

  PetscFunctionBegin;
  PetscCall(Choose(d, "DAM/", DATA_ENDINGS, ".shp", &name));
  if (!name) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProjectFeatures(&d->project, name, &lines));
  lines.holds_lines = true;
  PetscCall(FeaturesListTexts(&lines, "slope", d->project.arena, &slopes));
  for (int k = 0; slopes && slopes[k]; k++) {
    degrees = strtod(slopes[k], NULL);
    differ |= degrees != strtod(slopes[0], NULL);
  }
  if (differ)
    Say(d, "warning", "the lines of %s differ in their 'slope', and all get that of the last, as in com1DFA", name);
  PetscCall(LinesOfFile(&lines, &(Grid){0}, d->project.arena, &crest));
  if (isnan(crest.line[0].vertex[0][2])) Say(d, "warning", "%s has no z; add the dam's 'height' to the case", name);
  PetscCall(ProjectQuote(&d->project, name, &quoted));
  Append(d, rest, "\nbarriers:\n  - lines: %s\n", quoted);
  if (degrees > 0 && degrees <= 90)
    Say(d, "barrier", "%s, with its z as the crest and faces of %g degrees", name, degrees);
  else
    Say(d, "warning",
        "%s has no 'slope' between 0 and 90 degrees, so it is a vertical wall, which holds back more than a dam", name);
  if (degrees > 0 && degrees < 90) Append(d, rest, "    side_slope: %.4g\n", 1 / tan(degrees * (PETSC_PI / 180)));
  Say(d, "differs", "%s", "the flow climbs the dam and loses energy at it, where com1DFA reflects its particles");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a file of the project holds just one line, as a path must */
static PetscErrorCode HoldsOneLine(const Project *project, const char *name, bool *one)
{
  Lines lines = {0};
  Field file;

  PetscFunctionBegin;
  PetscCall(ProjectFeatures(project, name, &file));
  file.holds_lines = true;
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  *one = !LinesOfFile(&file, &(Grid){0}, project->arena, &lines) && lines.count == 1;
  PetscCall(PetscPopErrorHandler());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddOutput(Draft *d)
{
  const char *name, *quoted;
  bool        one = false;

  PetscFunctionBegin;
  Append(d, rest, "%s", "\ntime: {end: 400, stop_at_rest: true}\noutput:\n  interval: 20\n  flow_depth: 0.1\n");
  PetscCall(Choose(d, "LINES/", DATA_ENDINGS, "aimec", &name));
  if (name) PetscCall(HoldsOneLine(&d->project, name, &one));
  if (name && !one)
    Say(d, "left out", "%s, which is not one line; the track of the centre of mass serves as the path", name);
  if (!one) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProjectQuote(&d->project, name, &quoted));
  Say(d, "path", "%s", name);
  Append(d, rest, "  path: %s\n", quoted);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NameTheRest(Draft *d)
{
  static const char *const folders[] = {"POINTS/", "RELTH/", "POLYGONS/", "REFDATA/", "CFGs/"};
  Files                    files;

  PetscFunctionBegin;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(folders); k++) {
    PetscCall(ProjectList(&d->project, folders[k], NAMES(".shp", RASTER_ENDINGS, ".ini"), &files));
    for (int f = 0; f < files.count; f++) Say(d, "left out", "%s", files.name[f]);
  }
  PetscCall(ProjectList(&d->project, "REL/", NAMES(".csv"), &files));
  for (int f = 0; f < files.count; f++) Say(d, "left out", "%s, a release that depends on the time", files.name[f]);
  Say(d, "left out", "%s", "any settings of your own in local_com1DFACfg.ini");
  Say(d, "differs", "%s",
      "zones of pressure come out smaller than com1DFA's; see docs/avalanches.md before you draw one");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* com1DFA adds all secondary releases to the volume, whether they overlap the first or ever start. */
static PetscErrorCode ChooseFriction(Draft *d, const char *release)
{
  double first;

  PetscFunctionBegin;
  PetscCall(Volume(d, release, &first));
  if (d->friction) PetscFunctionReturn(PETSC_SUCCESS);
  const double volume = first + d->secondary;
  const char  *mu = volume < SMALL ? "0.22" : volume < MEDIUM ? "0.17" : "0.155", *more = "";
  if (d->secondary > 0) PetscCall(ArenaPrint(d->project.arena, &more, " and %.0f m^3 of secondary ones", d->secondary));
  Say(d, "chose", "SamosAT with mu = %s, com1DFA's calibration for a release of %.0f m^3%s", mu, first, more);
  if (fmin(fabs(volume / SMALL - 1), fabs(volume / MEDIUM - 1)) < VOLUME_DOUBT)
    Say(d, "warning", "%s", "that volume lies near the limit of a calibration, so com1DFA may choose another");
  PetscCall(ArenaPrint(d->project.arena, &d->friction,
                       "# mu is 0.22 if all releases hold less than %.0f m^3, 0.17 below %.0f m^3, and else 0.155.\n"
                       "friction: {law: samos-at, mu: %s}\n",
                       SMALL, MEDIUM, mu));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* avalanche.yaml becomes avalanche-NAME.yaml. */
static PetscErrorCode NameBeside(Arena *arena, const char *file, const char *name, const char **beside)
{
  const char *dot = strrchr(file, '.'), *ending = dot && !strchr(dot, '/') ? dot : "";
  char        plain[128];

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(plain, name, sizeof plain));
  for (char *c = plain; *c; c++) {
    if (*c == '/' || isspace((unsigned char)*c) || iscntrl((unsigned char)*c)) *c = '_';
  }
  PetscCall(ArenaPrint(arena, beside, "%.*s-%s%s", (int)(strlen(file) - strlen(ending)), file, plain, ending));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes a copy of the draft. The account of the first case also tells of what all share. */
static PetscErrorCode MakeCase(Draft draft, const Scenario *first, const Scenario *scenario, const char *file,
                               ProjectCase *made)
{
  Draft      *d      = &draft;
  Arena      *arena  = d->project.arena;
  const char *shared = scenario == first ? d->account : "", *field;

  PetscFunctionBegin;
  d->account = "";
  made->file = file;
  if (scenario != first) PetscCall(NameBeside(arena, file, scenario->name, &made->file));
  if (scenario->where)
    Say(d, "release", "the areas of %s with %s, as com7Regional splits them", scenario->file, scenario->where);
  else if (scenario != first) Say(d, "release", "%s, for %s", scenario->file, first->file);
  else Say(d, "release", "%s", scenario->file);
  PetscCall(Thickness(d, scenario->file, scenario->where, "1", &field));
  PetscCall(ChooseFriction(d, field));
  PetscCall(ArenaPrint(arena, &made->text, "%sinitial:\n  depth: %s\n\n%sdensity: 200\n%s", d->terrain, field,
                       d->friction, d->rest));
  PetscCall(ArenaPrint(arena, &made->account, "%s%s", d->account, shared));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AvaFrameCases(const char *directory, const char *file, Arena *arena, ProjectCase **first)
{
  Draft           d = {.terrain = "# Written by 'swme init' for an AvaFrame project, with the defaults of com1DFA.\n",
                       .rest    = "",
                       .account = ""};
  const Scenario *scenarios;

  PetscFunctionBegin;
  PetscCall(ProjectOpen(directory, file, arena, &d.project));
  PetscCall(AddTerrain(&d));
  PetscCall(ProjectScenarios(&d.project, &scenarios));
  PetscCall(AddFrictionRasters(&d));
  PetscCall(AddSnow(&d));
  PetscCall(AddForest(&d));
  PetscCall(AddDam(&d));
  PetscCall(AddOutput(&d));
  PetscCall(NameTheRest(&d));
  for (const Scenario *scenario = scenarios; scenario; scenario = scenario->next, first = &(*first)->next) {
    PetscCall(ArenaAllocate(arena, sizeof **first, first));
    PetscCall(MakeCase(d, scenarios, scenario, file, *first));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
