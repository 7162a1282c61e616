#include "ensemble/files.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <unistd.h>

#include "diagnostics/maps.h"
#include "io/lock.h"
#include "io/yaml/node.h"

enum { DIGITS = 6 };

NumberText NameOfNumber(int number)
{
  NumberText name;

  (void)snprintf(name.text, sizeof name.text, "%0*d", DIGITS, number);
  return name;
}

OutputPath MemberDirectory(const char *directory, int member)
{
  return OutputPathOf(OutputPathOf(directory, MEMBER_DIRECTORY).final, NameOfNumber(member).text);
}

static int IsNumbered(const struct dirent *entry)
{
  return strspn(entry->d_name, "0123456789") == DIGITS;
}

/* What follows `start` in the text; NULL if it starts otherwise, or is NULL itself */
static const char *Past(const char *text, const char *start)
{
  return text && !strncmp(text, start, strlen(start)) ? text + strlen(start) : NULL;
}

/* A map of an ensemble, also if half written, or a file that a GIS has left beside one */
static int IsMap(const struct dirent *entry)
{
  for (const Map *map = Maps; map < Maps + MAPS; map++) {
    const char *threshold = Past(Past(Past(entry->d_name, PROBABILITY_PREFIX), map->name), "_");
    const char *ending    = Past(Past(entry->d_name, ENVELOPE_PREFIX), map->name);
    char       *end;

    if (threshold && (strtod(threshold, &end), end > threshold)) ending = end - (end[-1] == '.');
    if (ending && (IsEndingOfMap(ending) || !strcmp(ending, ".tif" PARTIAL_SUFFIX))) return true;
  }
  return false;
}

static PetscErrorCode List(const char *folder, int (*chosen)(const struct dirent *), Arena *arena, const char ***names,
                           int *count)
{
  struct dirent **entries = NULL;

  PetscFunctionBegin;
  *count = scandir(folder, &entries, chosen, alphasort);
  if (*count < 0) CheckInput(errno == ENOENT, "cannot read %s: %s", folder, strerror(errno));
  *count = PetscMax(*count, 0);
  PetscCall(ArenaAllocate(arena, (size_t)*count * sizeof **names, names));
  for (int k = 0; k < *count; k++) {
    PetscCall(ArenaPrint(arena, &(*names)[k], "%s", entries[k]->d_name));
    free(entries[k]);
  }
  free(entries);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FilesListNumbered(const char *folder, const char *ending, Arena *arena, int **numbers, int *count)
{
  const char **names;
  int          all;

  PetscFunctionBegin;
  PetscCall(List(folder, IsNumbered, arena, &names, &all));
  PetscCall(ArenaAllocate(arena, (size_t)all * sizeof **numbers, numbers));
  *count = 0;
  for (int k = 0; k < all; k++) {
    if (!strcmp(names[k] + DIGITS, ending)) (*numbers)[(*count)++] = (int)strtol(names[k], NULL, 10);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RemoveChosen(const char *folder, int (*chosen)(const struct dirent *), const char *first)
{
  Arena        scratch = NULL;
  const char **names;
  int          count = 0;

  PetscFunctionBegin;
  PetscErrorCode code = List(folder, chosen, &scratch, &names, &count);
  for (int k = 0; k < count && !code; k++) {
    if (strcmp(names[k], first) >= 0) code = RemoveFile(folder, names[k]);
  }
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FilesRemoveNumbered(const char *folder, int first)
{
  PetscFunctionBegin;
  PetscCall(RemoveChosen(folder, IsNumbered, NameOfNumber(first).text));
  (void)rmdir(folder);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FilesRemoveResults(const char *directory)
{
  PetscFunctionBegin;
  PetscCall(DirectoryRemoveReport(directory));
  PetscCall(RemoveFile(directory, SUMMARY_FILE));
  PetscCall(RemoveFile(directory, MEMBERS_FILE));
  PetscCall(RemoveChosen(directory, IsMap, ""));
  PetscCall(DirectorySweep(directory, CHECKPOINT_DIRECTORY, INT_MAX));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FilesRemoveMember(const char *directory, int member)
{
  const OutputPath own = MemberDirectory(directory, member);

  PetscFunctionBegin;
  PetscCall(DirectoryClear(own.final, true));
  PetscCall(RemoveFile(own.final, LOCK_FILE));
  (void)rmdir(OutputPathOf(own.final, SNAPSHOT_DIRECTORY).final);
  (void)rmdir(own.final);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FilesCheck(const char *directory, bool may_hold_ensemble)
{
  const char *foreign = NULL, **maps;
  Arena       scratch = NULL;
  int         count;

  PetscFunctionBegin;
  PetscCall(DirectoryCheckName(directory));
  if (DirectoryHoldsEnsemble(directory)) {
    CheckInput(may_hold_ensemble,
               "%s already holds an ensemble; continue it with --restart, replace it with --overwrite, or choose "
               "another --output",
               directory);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  CheckInput(!DirectoryStarts(directory, CASE_FILE, CASE_AS_RUN_HEADER),
             "%s holds the result of a single run; remove it, or choose another --output", directory);
  PetscCall(List(directory, IsMap, &scratch, &maps, &count));
  PetscCall(ArenaFree(&scratch));
  for (const char *const *name = NAMES(QUEUE_DIRECTORY, MEMBER_DIRECTORY, CHECKPOINT_DIRECTORY, TERRAIN_FILE,
                                       MEMBERS_FILE, SUMMARY_FILE, CASE_FILE);
       *name; name++) {
    if (DirectoryHas(directory, *name)) foreign = *name;
  }
  CheckInput(!foreign && count == 0,
             "%s/%s was not written by swme, and the ensemble would replace it; choose another --output", directory,
             foreign ? foreign : "*.tif");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RemoveMembers(const char *directory)
{
  Arena scratch = NULL;
  int  *members, count = 0;

  PetscFunctionBegin;
  PetscErrorCode code =
      FilesListNumbered(OutputPathOf(directory, MEMBER_DIRECTORY).final, "", &scratch, &members, &count);
  for (int k = 0; k < count && !code; k++) code = FilesRemoveMember(directory, members[k]);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first checkpoint goes before the others, which do not count without it. The case stays to mark the directory. */
PetscErrorCode FilesClear(const char *directory)
{
  PetscFunctionBegin;
  PetscCall(FilesRemoveResults(directory));
  PetscCall(FilesRemoveNumbered(OutputPathOf(directory, CHECKPOINT_DIRECTORY).final, 0));
  PetscCall(RemoveMembers(directory));
  PetscCall(RemoveFile(directory, TERRAIN_FILE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
