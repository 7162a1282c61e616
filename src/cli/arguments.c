#include "cli/arguments.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char Usage[] =
    "swme solves the shallow water moment equations: depth-averaged flow that keeps its\n"
    "vertical velocity profile u(zeta) = u_m + sum_j alpha_j phi_j(zeta), j = 1..N.\n"
    "\n"
    "Usage:\n"
    "  swme init avalanche|channel [FILE]              write a commented case to start from\n"
    "  swme init avalanche --from DIR [FILE]           write the case for an AvaFrame project\n"
    "  swme run CASE.yaml [options] [PETSc options]    run a case; on P ranks: mpirun -n P swme run ...\n"
    "  swme ensemble CASE.yaml [options]               run the members of its section 'ensemble'; map probabilities\n"
    "  swme check CASE.yaml [options]                  read every input; print grid, memory and first time step\n"
    "  swme compare DIR_A DIR_B [--time T] [--json]    L1, L2 and maximum differences of two runs, at their end or at "
    "T\n"
    "  swme --help | --version\n"
    "A case that is named - is read from standard input.\n"
    "\n"
    "Options:\n"
    "  --output DIR       where to write; by default CASE.out or CASE.ensemble in the current directory\n"
    "  --overwrite        replace an earlier result there\n"
    "  --restart          continue from the checkpoint there, on any number of ranks, or else start afresh\n"
    "  --walltime H:MM:SS write a checkpoint and stop before this much time has passed; SIGTERM and SIGUSR1 do so at "
    "once\n"
    "  --set KEY=VALUE    override a key of the case, as in --set model.order=3; VALUE is YAML\n"
    "  --threads N        threads on each rank, 1 by default; any number gives the same bits\n"
    "  --group-size N     ranks for each member of an ensemble, 1 by default\n"
    "  --member K         run or check only that member of an ensemble\n"
    "  --simd SET         force a kernel: avx512, avx2, baseline or scalar; all give the same bits\n"
    "  --progress MODE    live, plain or none; by default live on a terminal and plain in a log\n"
    "\n"
    "PETSc options, among others:\n"
    "  -ts_type fused|ssp|rk|arkimex    -ts_arkimex_type NAME    -ts_monitor    -ts_view    -ts_max_steps N    "
    "-log_view\n"
    "\n"
    "Exit status: 0 finished, 1 the run or a member failed, 2 bad input or usage (nothing was written),\n"
    "3 stopped early, with a checkpoint to restart from.\n";

static void Refuse(Arguments *a, const char *problem, const char *word)
{
  if (!*a->error) (void)snprintf(a->error, sizeof a->error, "%s '%.300s'; see swme --help", problem, word);
}

/* Whether argv[*k] is the option `name`; its value follows after '=' or as the next word. */
static bool TakeValue(char **argv, int *k, const char *name, Arguments *a, char **value)
{
  char        *word   = argv[*k];
  const size_t length = strlen(name);

  if (strncmp(word, name, length) != 0 || (word[length] && word[length] != '=')) return false;
  if (word[length]) *value = word + length + 1;
  else if (argv[*k + 1] && strncmp(argv[*k + 1], "--", 2) != 0) *value = argv[++*k];
  else *value = word + length;
  if (!**value) Refuse(a, "expected a value after", name);
  return true;
}

static void PassToPetsc(Arguments *a, char *option, char *value)
{
  a->petsc_argv[a->petsc_argc++] = option;
  if (value) a->petsc_argv[a->petsc_argc++] = value;
}

static bool IsPetscOption(const char *word)
{
  return word[0] == '-' && isalpha((unsigned char)word[1]);
}

/* The word after a PETSc option is its value, unless it is another option or the case that is still missing. */
static bool IsPetscValue(const char *word, const Arguments *a)
{
  if (!word || IsPetscOption(word) || !strncmp(word, "--", 2)) return false;
  const char *extension = strrchr(word, '.');
  return a->case_file || !extension || (strcmp(extension, ".yaml") != 0 && strcmp(extension, ".yml") != 0);
}

/* As Slurm prints it: H:MM:SS, with days and a dash before it, or MM:SS */
static void ParseWallTime(const char *text, Arguments *a)
{
  const char *rest     = text;
  char        marks[8] = "", *end;

  a->walltime = 0;
  for (int k = 0; k < 4 && isdigit((unsigned char)*rest); k++, rest = end + (*end != '\0')) {
    const double part = strtod(rest, &end);

    a->walltime = a->walltime * (k == 1 && *marks == '-' ? 24 : 60) + (k > 0 && part >= 60 ? NAN : part);
    marks[k]    = *end;
  }
  const bool sound = !strcmp(marks, "-::") || !strcmp(marks, "::") || !strcmp(marks, ":");
  if (!sound || *rest || !isdigit((unsigned char)rest[-1]) || !(a->walltime > 0))
    Refuse(a, "--walltime: expected a time HH:MM:SS above 0, found", text);
}

static int ParseCount(const char *text, int least, const char *problem, Arguments *a)
{
  char      *end;
  const long count = strtol(text, &end, 10);

  if (*end || count < least || count > INT_MAX) Refuse(a, problem, text);
  return (int)count;
}

static void ParseGroupSize(const char *text, Arguments *a)
{
  if (a->command == COMMAND_RUN) Refuse(a, "--group-size: this is an option of swme ensemble, and not of", "run");
  a->group_size = ParseCount(text, 1, "--group-size: expected a number of ranks, found", a);
}

static const char *ParseMember(const char *text, Arguments *a)
{
  if (a->command == COMMAND_ENSEMBLE) Refuse(a, "--member: this is an option of swme run, and not of", "ensemble");
  (void)snprintf(a->member, sizeof a->member, "ensemble.member=%d",
                 ParseCount(text, 0, "--member: expected its number, from 0, found", a));
  return a->member;
}

static void ParseOptions(char **argv, Arguments *a)
{
  static char simd[] = "-swme_simd", progress[] = "-swme_progress", threads[] = "-swme_threads";
  int         overrides = 0;
  char       *value;

  for (int k = 2; argv[k]; k++) {
    char *word = argv[k];

    if (TakeValue(argv, &k, "--output", a, &value)) a->output = value;
    else if (TakeValue(argv, &k, "--set", a, &value)) a->overrides[overrides++] = value;
    else if (TakeValue(argv, &k, "--member", a, &value)) a->overrides[overrides++] = ParseMember(value, a);
    else if (TakeValue(argv, &k, "--group-size", a, &value)) ParseGroupSize(value, a);
    else if (TakeValue(argv, &k, "--simd", a, &value)) PassToPetsc(a, simd, value);
    else if (TakeValue(argv, &k, "--threads", a, &value)) PassToPetsc(a, threads, value);
    else if (TakeValue(argv, &k, "--progress", a, &value)) PassToPetsc(a, progress, value);
    else if (!strcmp(word, "--overwrite")) a->overwrite = true;
    else if (!strcmp(word, "--restart")) a->restart = true;
    else if (TakeValue(argv, &k, "--walltime", a, &value)) ParseWallTime(value, a);
    else if (IsPetscOption(word)) PassToPetsc(a, word, IsPetscValue(argv[k + 1], a) ? argv[++k] : NULL);
    else if (word[0] == '-' && word[1]) Refuse(a, "unknown option", word);
    else if (a->case_file) Refuse(a, "expected one case file, found also", word);
    else a->case_file = word;
  }
  if (a->restart && a->overwrite) Refuse(a, "expected either --overwrite or", "--restart");
  if (!a->case_file) Refuse(a, "expected a case file after", argv[1]);
}

static void ParseComparison(char **argv, Arguments *a)
{
  char *value, *end;

  a->time = NAN;
  for (int k = 2; argv[k]; k++) {
    if (TakeValue(argv, &k, "--time", a, &value)) {
      a->time = strtod(value, &end);
      if (*end || !isfinite(a->time) || a->time < 0) Refuse(a, "--time: expected seconds, 0 or more, found", value);
    } else if (!strcmp(argv[k], "--json")) a->json = true;
    else if (argv[k][0] == '-') Refuse(a, "unknown option", argv[k]);
    else if (a->compared[1]) Refuse(a, "expected two directories, found also", argv[k]);
    else a->compared[a->compared[0] != NULL] = argv[k];
  }
  if (!a->compared[1]) Refuse(a, "expected the output directories of two runs after", argv[1]);
}

static void ParseInit(char **argv, Arguments *a)
{
  for (int k = 2; argv[k]; k++) {
    if (!strncmp(argv[k], "--from=", 7)) a->from = argv[k] + 7;
    else if (!strcmp(argv[k], "--from") && !argv[k + 1]) Refuse(a, "expected the folder of a project after", argv[k]);
    else if (!strcmp(argv[k], "--from")) a->from = argv[++k];
    else if (argv[k][0] == '-') Refuse(a, "unknown option", argv[k]);
    else if (!a->kind) a->kind = argv[k];
    else if (!a->case_file) a->case_file = argv[k];
    else Refuse(a, "expected one file to write, found also", argv[k]);
  }
  if (!a->kind) Refuse(a, "expected avalanche or channel after", argv[1]);
}

static void NameOutput(Arguments *a)
{
  const char *file  = strcmp(a->case_file, "-") == 0 ? "case" : a->case_file;
  const char *slash = strrchr(file, '/'), *name = slash ? slash + 1 : file, *dot = strrchr(name, '.');
  const int   length = (int)(dot && dot != name ? (size_t)(dot - name) : strlen(name));

  (void)snprintf(a->default_output, sizeof a->default_output, "%.*s.%s", length, name,
                 a->command == COMMAND_ENSEMBLE ? "ensemble" : "out");
  a->output = a->default_output;
}

static void ParseCommand(char **argv, Arguments *a)
{
  if (!strcmp(argv[1], "run") || !strcmp(argv[1], "ensemble") || !strcmp(argv[1], "check")) {
    a->command = *argv[1] == 'r' ? COMMAND_RUN : *argv[1] == 'e' ? COMMAND_ENSEMBLE : COMMAND_CHECK;
    ParseOptions(argv, a);
    if (a->case_file && !a->output) NameOutput(a);
  } else if (!strcmp(argv[1], "compare")) {
    a->command = COMMAND_COMPARE;
    ParseComparison(argv, a);
  } else if (!strcmp(argv[1], "init")) {
    a->command = COMMAND_INIT;
    ParseInit(argv, a);
  } else {
    Refuse(a, "expected the command init, check, run, ensemble or compare, found", argv[1]);
  }
}

void ArgumentsParse(int argc, char **argv, Arguments *a)
{
  *a            = (Arguments){.command = COMMAND_RUN, .walltime = INFINITY, .group_size = 1};
  a->overrides  = calloc((size_t)argc + 1, sizeof *a->overrides);
  a->petsc_argv = calloc(2 * (size_t)argc + 1, sizeof *a->petsc_argv);
  if (!a->overrides || !a->petsc_argv) abort();
  PassToPetsc(a, argv[0], NULL);
  for (int k = 1; k < argc; k++) {
    if (!strcmp(argv[k], "--version")) a->command = COMMAND_VERSION;
    if (!strcmp(argv[k], "--help") || !strcmp(argv[k], "-h")) a->command = COMMAND_HELP;
  }
  if (a->command != COMMAND_RUN) return;
  if (argc < 2) Refuse(a, "expected a command, as in", "swme run CASE.yaml");
  else ParseCommand(argv, a);
}

void ArgumentsFree(Arguments *arguments)
{
  free(arguments->overrides);
  free(arguments->petsc_argv);
}
