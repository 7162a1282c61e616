/* The command line: ours, and what is passed on to PETSc. */
#pragma once

#include <stdbool.h>

typedef enum {
  COMMAND_HELP,
  COMMAND_VERSION,
  COMMAND_RUN,
  COMMAND_ENSEMBLE,
  COMMAND_CHECK,
  COMMAND_COMPARE,
  COMMAND_INIT
} Command;

typedef struct {
  Command      command;
  const char  *case_file, *output;
  const char  *kind; /* of the case that init writes */
  const char  *from; /* the project that it is for, or NULL */
  bool         overwrite, restart;
  double       walltime;  /* in seconds; infinite if not given */
  const char **overrides; /* ended by NULL */
  int          group_size;
  const char  *compared[2];
  double       time; /* of the comparison, or NaN */
  bool         json;
  int          petsc_argc;
  char       **petsc_argv;
  char         default_output[300];
  char         member[48]; /* the override that --member stands for */
  char         error[512]; /* empty if the command line is sound */
} Arguments;

extern const char Usage[];

void ArgumentsParse(int argc, char **argv, Arguments *arguments);
void ArgumentsFree(Arguments *arguments);
