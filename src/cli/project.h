/* The folder of an AvaFrame project: its files and its release scenarios. For one rank. */
#pragma once

#include "base/arena.h"
#include "io/gis/field.h"

typedef struct {
  Arena      *arena;  /* which owns all texts */
  const char *inputs; /* the folder, as a case is to name it */
} Project;

typedef struct {
  const char **name; /* from Inputs on, in alphabetical order */
  int          count;
} Files;

/* Release areas that start together */
typedef struct Scenario {
  const char      *file;
  const char      *name;
  const char      *where; /* the mapping of YAML that chooses them, or NULL for all in the file */
  struct Scenario *next;
} Scenario;

/* Paths stay relative if the case `file` is written here, where they were given. */
PetscErrorCode ProjectOpen(const char *directory, const char *file, Arena *arena, Project *project);

/* The files with any of the endings in a folder within Inputs, which need not exist. `folder` is empty, or ends in a
 * slash. */
PetscErrorCode ProjectList(const Project *project, const char *folder, const char *const endings[], Files *files);

/* The path of a file as a scalar of YAML */
PetscErrorCode ProjectQuote(const Project *project, const char *name, const char **quoted);

/* For reading the features of a file */
PetscErrorCode ProjectFeatures(const Project *project, const char *name, Field *field);

/* Each file in REL is one at least. Its attributes 'group' and 'scenario' split it, as in AvaFrame's com7Regional. */
PetscErrorCode ProjectScenarios(const Project *project, const Scenario **first);

bool EndsIn(const char *name, const char *ending);

#define RASTER_ENDINGS ".asc", ".tif", ".tiff"
