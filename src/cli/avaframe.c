#include "cli/avaframe.h"

#include <dirent.h>
#include <errno.h>
#include <strings.h>

#include "base/one_line.h"
#include "driver/solver.h"
#include "io/gis/gis.h"
#include "io/text/json.h"

/* com1DFA's defaults: its cells in m, and its three calibrations of SamosAT by the released volume in m^3 */
static const double CELL_SIZE = 5, SMALL = 25000, MEDIUM = 60000;

typedef struct {
  const char **name; /* within the folder, in alphabetical order */
  int          count;
} Files;

typedef struct {
  Arena      *arena;
  const char *inputs; /* the folder, as the case is to name it */
  ProjectCase made;
} Project;

#define Append(p, member, format, ...)                                                                                 \
  PetscCall(ArenaPrint((p)->arena, &(p)->made.member, "%s" format, (p)->made.member, __VA_ARGS__))
#define Say(p, label, ...)                                                                                             \
  do {                                                                                                                 \
    char line_[MAX_MESSAGE];                                                                                           \
    (void)snprintf(line_, sizeof line_, __VA_ARGS__);                                                                  \
    Append(p, account, "%-11s %s\n", label, OneLine(line_));                                                           \
  } while (0)

static bool EndsIn(const char *name, const char *ending)
{
  return strlen(name) > strlen(ending) && !strcasecmp(name + strlen(name) - strlen(ending), ending);
}

static int IsData(const struct dirent *entry)
{
  const char *name = entry->d_name;

  return *name != '.' &&
         (EndsIn(name, ".shp") || EndsIn(name, ".asc") || EndsIn(name, ".tif") || EndsIn(name, ".tiff"));
}

/* The shapefiles and rasters of a folder within Inputs, which need not exist. `folder` is empty, or ends in a slash. */
static PetscErrorCode List(const Project *p, const char *folder, Files *files)
{
  struct dirent **entries = NULL;
  const char     *path;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(p->arena, &path, "%s/%s", p->inputs, folder));
  const int count = scandir(path, &entries, IsData, alphasort);
  CheckInput(count >= 0 || errno == ENOENT, "cannot read %s: %s", path, strerror(errno));
  *files = (Files){NULL, PetscMax(count, 0)};
  PetscCall(ArenaAllocate(p->arena, (size_t)files->count * sizeof *files->name, &files->name));
  for (int k = 0; k < count; k++) {
    PetscCall(ArenaPrint(p->arena, &files->name[k], "%s%s", folder, entries[k]->d_name));
    free(entries[k]);
  }
  free(entries);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets `*name` to the first file of the folder whose name holds `preferred`, or else to its first; or to NULL. */
static PetscErrorCode Choose(Project *p, const char *folder, const char *preferred, const char **name)
{
  Files files;

  PetscFunctionBegin;
  PetscCall(List(p, folder, &files));
  *name = files.count > 0 ? files.name[0] : NULL;
  for (int k = files.count - 1; k >= 0; k--) {
    if (strstr(files.name[k], preferred)) *name = files.name[k];
  }
  for (int k = 0; k < files.count; k++) {
    if (files.name[k] != *name) Say(p, "left out", "%s, for %s", files.name[k], *name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Its path as a scalar of YAML */
static PetscErrorCode Quote(const Project *p, const char *name, const char **quoted)
{
  const char *path;
  char       *text   = NULL;
  size_t      length = 0;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(p->arena, &path, "%s/%s", p->inputs, name));
  FILE *stream = open_memstream(&text, &length);
  PetscCheck(stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory is left for the case");
  JsonQuote(stream, path);
  (void)fclose(stream);
  PetscCall(ArenaPrint(p->arena, quoted, "%s", text));
  free(text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The FIELD of a raster, or of polygons with their thickness. Older projects call that d0. */
static PetscErrorCode Thickness(Project *p, const char *name, const char *fallback, const char **field)
{
  Notes       notes = {.arena = p->arena};
  Field       probe = {.kind = FIELD_POLYGONS, .place = name, .range = NON_NEGATIVE, .notes = &notes};
  const char *quoted;

  PetscFunctionBegin;
  PetscCall(Quote(p, name, &quoted));
  if (!EndsIn(name, ".shp")) PetscFunctionReturn(ArenaPrint(p->arena, field, "{file: %s}", quoted));
  PetscCall(ArenaPrint(p->arena, &probe.file, "%s/%s", p->inputs, name));
  for (int k = 0; k < 2; k++) {
    probe.attribute = k ? "d0" : "thickness";
    if (FeaturesHaveAttribute(&probe))
      PetscFunctionReturn(ArenaPrint(p->arena, field, "{polygons: %s, attribute: %s}", quoted, probe.attribute));
  }
  Say(p, "warning", "not every polygon of %s has a 'thickness', so all get %s m; correct that in the case", name,
      fallback);
  PetscCall(ArenaPrint(p->arena, field, "{polygons: %s, value: %s}", quoted, fallback));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddTerrainAndRelease(Project *p)
{
  Files       files;
  const char *dem = NULL, *release, *field;

  PetscFunctionBegin;
  PetscCall(List(p, "", &files));
  for (int k = 0; k < files.count; k++) {
    if (EndsIn(files.name[k], ".shp")) continue;
    CheckInput(!dem, "%s: expected one elevation model, found %s and %s", p->inputs, dem, files.name[k]);
    dem = files.name[k];
  }
  CheckInput(dem, "%s: expected an elevation model here, as a .tif or an .asc file", p->inputs);
  PetscCall(Quote(p, dem, &field));
  Say(p, "terrain", "%s", dem);
  Append(
      p, text, "%s\nbed: {file: %s}\n",
      "# Order 0 is depth-averaged, as com1DFA is. Raise it for a velocity profile.\nmodel: {order: 0, frame: terrain}",
      field);
  PetscCall(Choose(p, "REL/", "", &release));
  CheckInput(release, "%s/REL: expected a release area here, as a shapefile or a raster", p->inputs);
  PetscCall(Thickness(p, release, "1", &field));
  Say(p, "release", "%s", release);
  Append(p, text, "initial:\n  depth: %s\n", field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Loads the case so far, for its cells and its volume. */
static PetscErrorCode AddFriction(Project *p)
{
  Swme s;

  PetscFunctionBegin;
  PetscCall(
      SwmeCreateFromString(PETSC_COMM_SELF, NULL, p->made.text, NULL, NAMES("time.end=0", "output.maps=false"), &s));
  const double volume = s->op.volume.initial, cell = s->c.grid.spacing[0];
  const char  *mu = volume < SMALL ? "0.22" : volume < MEDIUM ? "0.17" : "0.155";
  PetscCall(SwmeDestroy(&s));
  if (cell < 0.8 * CELL_SIZE) {
    Say(p, "chose", "cells of %g m, as com1DFA does; the elevation model has %g m", CELL_SIZE, cell);
    Append(p, text, "grid: {cell_size: %g}\n", CELL_SIZE);
  }
  Say(p, "chose", "SamosAT with mu = %s, com1DFA's calibration for a release of %.0f m^3", mu, volume);
  Append(p, text,
         "\n# mu is 0.22 below %.0f m^3, 0.17 below %.0f m^3, and else 0.155.\nfriction: {law: samos-at, mu: "
         "%s}\ndensity: 200\n",
         SMALL, MEDIUM, mu);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSnow(Project *p)
{
  const char *name, *field;

  PetscFunctionBegin;
  PetscCall(Choose(p, "ENT/", "", &name));
  if (name) {
    PetscCall(Thickness(p, name, "0.3", &field));
    Say(p, "snow cover", "%s, of 100 kg/m^3 and 5000 J/kg; unlike in com1DFA, also where it lies under a release",
        name);
    Append(p, text, "\nentrainment:\n  depth: %s\n  density: 100\n  law: erosion-energy\n  energy: 5000\n", field);
  }
  PetscCall(Choose(p, "SECREL/", "", &name));
  if (!name) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Thickness(p, name, "1", &field));
  Say(p, "release", "%s, each area when the flow arrives", name);
  Append(p, text, "\nreleases:\n  - depth: %s\n    trigger: flow\n", field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddObstacles(Project *p)
{
  const char *name, *quoted;

  PetscFunctionBegin;
  PetscCall(Choose(p, "RES/", ".shp", &name));
  if (name && !EndsIn(name, ".shp")) {
    Say(p, "left out", "%s; give it as forest.drag if it holds the drag coefficient", name);
  } else if (name) {
    PetscCall(Quote(p, name, &quoted));
    Say(p, "forest", "%s, with drag and detrainment together; com1DFA switches between them by speed and depth", name);
    Append(p, text, "\nforest:\n  drag: {polygons: %s, value: 0.01}\n  detrainment: {polygons: %s, value: 5}\n", quoted,
           quoted);
  }
  PetscCall(Choose(p, "DAM/", ".shp", &name));
  if (!name) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Quote(p, name, &quoted));
  Say(p, "barrier", "%s, with its z as the crest; its slope is left out", name);
  Append(p, text, "\nbarriers:\n  - lines: %s\n", quoted);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a file of the project holds just one line, as a path must */
static PetscErrorCode HoldsOneLine(const Project *p, const char *name, bool *one)
{
  Notes notes = {.arena = p->arena};
  Field file  = {.kind = FIELD_POLYGONS, .place = p->inputs, .crs_is_none = true, .holds_lines = true, .notes = &notes};
  Lines lines = {0};

  PetscFunctionBegin;
  PetscCall(ArenaPrint(p->arena, &file.file, "%s/%s", p->inputs, name));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  *one = !LinesOfFile(&file, &(Grid){0}, p->arena, &lines) && lines.count == 1;
  PetscCall(PetscPopErrorHandler());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddOutput(Project *p)
{
  const char *name, *quoted;
  bool        one = false;

  PetscFunctionBegin;
  Append(p, text, "%s", "\ntime: {end: 400, stop_at_rest: true}\noutput:\n  interval: 20\n  flow_depth: 0.1\n");
  PetscCall(Choose(p, "LINES/", "aimec", &name));
  if (name) PetscCall(HoldsOneLine(p, name, &one));
  if (name && !one)
    Say(p, "left out", "%s, which is not one line; the track of the centre of mass serves as the path", name);
  if (!one) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Quote(p, name, &quoted));
  Say(p, "path", "%s", name);
  Append(p, text, "  path: %s\n", quoted);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NameTheRest(Project *p)
{
  static const char *const folders[] = {"POINTS/", "RASTERS/", "RELTH/", "POLYGONS/", "REFDATA/"};
  Files                    files;

  PetscFunctionBegin;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(folders); k++) {
    PetscCall(List(p, folders[k], &files));
    for (int f = 0; f < files.count; f++) Say(p, "left out", "%s", files.name[f]);
  }
  Say(p, "left out", "%s", "any settings of your own in local_com1DFACfg.ini");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Paths stay relative if the case is written here, where they were given. */
static PetscErrorCode FindInputs(Project *p, const char *project, const char *file)
{
  char absolute[PATH_MAX];

  PetscFunctionBegin;
  CheckInput(realpath(project, absolute), "--from: cannot open %s: %s", project, strerror(errno));
  const char *folder = strchr(file, '/') ? absolute : project;
  int         length = (int)strlen(folder);
  while (length > 1 && folder[length - 1] == '/') length--;
  PetscCall(ArenaPrint(p->arena, &p->inputs, EndsIn(absolute, "/Inputs") ? "%.*s" : "%.*s/Inputs", length, folder));
  CheckInput(realpath(p->inputs, absolute),
             "--from: expected an AvaFrame project, with a folder Inputs; cannot open %s: %s", p->inputs,
             strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AvaFrameCase(const char *project, const char *file, Arena *arena, ProjectCase *made)
{
  Project p = {arena, NULL, {"# Written by 'swme init' for an AvaFrame project, with the defaults of com1DFA.\n", ""}};

  PetscFunctionBegin;
  PetscCall(FindInputs(&p, project, file));
  PetscCall(AddTerrainAndRelease(&p));
  PetscCall(AddFriction(&p));
  PetscCall(AddSnow(&p));
  PetscCall(AddObstacles(&p));
  PetscCall(AddOutput(&p));
  PetscCall(NameTheRest(&p));
  *made = p.made;
  PetscFunctionReturn(PETSC_SUCCESS);
}
