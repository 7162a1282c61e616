#include "cli/project.h"

#include <dirent.h>
#include <errno.h>
#include <strings.h>

#include "io/gis/gis.h"
#include "io/text/csv.h"
#include "io/text/json.h"

bool EndsIn(const char *name, const char *ending)
{
  return strlen(name) > strlen(ending) && !strcasecmp(name + strlen(name) - strlen(ending), ending);
}

PetscErrorCode ProjectOpen(const char *directory, const char *file, Arena *arena, Project *project)
{
  char absolute[PATH_MAX];

  PetscFunctionBegin;
  CheckInput(realpath(directory, absolute), "--from: cannot open %s: %s", directory, strerror(errno));
  const char *folder = strchr(file, '/') ? absolute : directory;
  int         length = (int)strlen(folder);
  while (length > 1 && folder[length - 1] == '/') length--;
  project->arena = arena;
  PetscCall(ArenaPrint(arena, &project->inputs, EndsIn(absolute, "/Inputs") ? "%.*s" : "%.*s/Inputs", length, folder));
  CheckInput(realpath(project->inputs, absolute),
             "--from: expected an AvaFrame project, with a folder Inputs; cannot open %s: %s", project->inputs,
             strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProjectList(const Project *project, const char *folder, const char *const endings[], Files *files)
{
  struct dirent **entries = NULL;
  const char     *path;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(project->arena, &path, "%s/%s", project->inputs, folder));
  const int count = scandir(path, &entries, NULL, alphasort);
  CheckInput(count >= 0 || errno == ENOENT, "cannot read %s: %s", path, strerror(errno));
  *files = (Files){0};
  PetscCall(ArenaAllocate(project->arena, (size_t)PetscMax(count, 0) * sizeof *files->name, &files->name));
  for (int k = 0; k < count; k++) {
    const char *name = entries[k]->d_name;

    for (const char *const *ending = endings; *name != '.' && *ending; ending++) {
      if (EndsIn(name, *ending))
        PetscCall(ArenaPrint(project->arena, &files->name[files->count++], "%s%s", folder, name));
    }
    free(entries[k]);
  }
  free(entries);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A string of JSON is also a quoted scalar of YAML. */
static PetscErrorCode Quote(Arena *arena, const char *plain, const char **quoted)
{
  json_t *string = JsonText(plain);
  char   *text   = json_dumps(string, JSON_ENCODE_ANY);

  PetscFunctionBegin;
  json_decref(string);
  PetscCheck(text, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory is left for the case");
  PetscCall(ArenaPrint(arena, quoted, "%s", text));
  free(text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProjectQuote(const Project *project, const char *name, const char **quoted)
{
  const char *path;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(project->arena, &path, "%s/%s", project->inputs, name));
  PetscCall(Quote(project->arena, path, quoted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProjectFeatures(const Project *project, const char *name, Field *field)
{
  PetscFunctionBegin;
  *field = (Field){.kind = FIELD_POLYGONS, .place = "--from", .range = NON_NEGATIVE, .crs_is_none = true};
  PetscCall(ArenaAllocate(project->arena, sizeof *field->notes, &field->notes));
  field->notes->arena = project->arena;
  PetscCall(ArenaPrint(project->arena, &field->file, "%s/%s", project->inputs, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Appends it to a list that does not have it yet. Either value is NULL if the file lacks that attribute. */
static PetscErrorCode AddScenario(Arena *arena, const char *file, const char *group, const char *scenario,
                                  Scenario **list)
{
  const char *const key[] = {"group", "scenario"}, *const value[] = {group, scenario};
  Scenario    added = {.file = file, .name = "", .where = ""};
  const char *quoted;

  PetscFunctionBegin;
  for (int k = 0; k < 2; k++) {
    if (!value[k]) continue;
    PetscCall(Quote(arena, value[k], &quoted));
    PetscCall(
        ArenaPrint(arena, &added.name, "%s%s%s", added.name, *added.name ? "_" : "", *value[k] ? value[k] : "NULL"));
    PetscCall(ArenaPrint(arena, &added.where, "%s%s%s: %s", added.where, *added.where ? ", " : "", key[k], quoted));
  }
  PetscCall(ArenaPrint(arena, &added.where, "{%s}", added.where));
  while (*list && strcmp((*list)->where, added.where) != 0) list = &(*list)->next;
  if (*list) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(arena, sizeof added, list));
  **list = added;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A feature may list several scenarios, with commas between them. */
static PetscErrorCode SplitFile(const Project *project, const char *file, Scenario **list)
{
  const char **group = NULL, **scenario = NULL;
  Field        features;
  CsvRow       names;

  PetscFunctionBegin;
  if (EndsIn(file, ".shp")) {
    PetscCall(ProjectFeatures(project, file, &features));
    PetscCall(FeaturesListTexts(&features, "group", project->arena, &group));
    PetscCall(FeaturesListTexts(&features, "scenario", project->arena, &scenario));
  }
  for (int f = 0; (group && group[f]) || (scenario && scenario[f]); f++) {
    CheckInput(CsvSplit(scenario ? scenario[f] : "", ',', &names), "%s/%s: feature %d lists too many scenarios",
               project->inputs, file, f + 1);
    for (int k = 0; k < PetscMax(names.count, 1); k++)
      PetscCall(AddScenario(project->arena, file, group ? group[f] : NULL, scenario ? CsvCell(&names, k) : NULL, list));
  }
  if (*list && (*list)->next) PetscFunctionReturn(PETSC_SUCCESS);
  const char *name = strchr(file, '/') + 1;
  PetscCall(ArenaAllocate(project->arena, sizeof **list, list));
  (*list)->file = file;
  PetscCall(ArenaPrint(project->arena, &(*list)->name, "%.*s", (int)(strrchr(name, '.') - name), name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProjectScenarios(const Project *project, const Scenario **first)
{
  Scenario *list = NULL, **end = &list;
  Files     files;

  PetscFunctionBegin;
  PetscCall(ProjectList(project, "REL/", NAMES(".shp", RASTER_ENDINGS), &files));
  CheckInput(files.count > 0, "%s/REL: expected a release area here, as a shapefile or a raster", project->inputs);
  for (int k = 0; k < files.count; k++) {
    PetscCall(SplitFile(project, files.name[k], end));
    for (Scenario *const *own = end; *end; end = &(*end)->next) {
      const Scenario *other = list;

      while (other != *own && strcmp(other->name, (*end)->name) != 0) other = other->next;
      if (other != *own) PetscCall(ArenaPrint(project->arena, &(*end)->name, "%s_%d", (*end)->name, k + 1));
    }
  }
  *first = list;
  PetscFunctionReturn(PETSC_SUCCESS);
}
