/* The swme program: a thin client of the solver, the ensemble and the comparison of stored runs. */
#if __has_include(<malloc.h>)
  #include <malloc.h>
#endif
#include <signal.h>
#include <time.h>

#include "base/error.h"
#include "base/one_line.h"
#include "cli/arguments.h"
#include "cli/init.h"
#include "cli/singleton.h"
#include "compare/compare.h"
#include "driver/solver.h"
#include "ensemble/ensemble.h"

enum { EXIT_FINISHED, EXIT_FAILED, EXIT_BAD_INPUT, EXIT_INTERRUPTED };

/* An error that all ranks share is printed once. One that they do not would leave the others waiting: end the job. */
static PetscErrorCode PrintError(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                 PetscErrorType type, const char *message, void *context)
{
  const char *generic = "";
  char        text[MAX_MESSAGE];

  (void)line, (void)function, (void)file, (void)context;
  if (type != PETSC_ERROR_INITIAL) return code;
  const bool shared = SameRanks(comm, PETSC_COMM_WORLD);
  (void)PetscErrorMessage(code, &generic, NULL);
  (void)snprintf(text, sizeof text, "%s", message && message[0] && message[1] ? message : generic);
  if (!shared || IsRoot(PETSC_COMM_WORLD)) (void)fprintf(stderr, "swme: error: %s\n", OneLine(text));
  if (!shared) (void)MPI_Abort(PETSC_COMM_WORLD, EXIT_FAILED);
  return code;
}

/* A misspelt PETSc option would otherwise pass in silence. Some are read only by PetscFinalize(). */
static PetscErrorCode WarnOfUnusedOptions(void)
{
  static const char *const read_late[] = {"log_",     "options_",        "malloc_",  "memory_",
                                          "objects_", "get_total_flops", "citations"};
  PetscInt                 count;
  char                   **names;

  PetscFunctionBegin;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, NULL));
  for (PetscInt k = 0; k < count; k++) {
    bool late = false;

    for (size_t p = 0; p < PETSC_STATIC_ARRAY_LENGTH(read_late); p++)
      late |= !strncmp(names[k], read_late[p], strlen(read_late[p]));
    if (!late)
      PetscCall(PetscFPrintf(PETSC_COMM_WORLD, stderr, "swme: warning: the option -%s was not used\n", names[k]));
  }
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Now(void)
{
  struct timespec now;

  (void)clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void RequestStop(int number)
{
  (void)number;
  SwmeRequestStop();
}

static void CatchSignals(void)
{
  struct sigaction action = {.sa_handler = RequestStop, .sa_flags = SA_RESTART};

  (void)sigemptyset(&action.sa_mask);
  (void)sigaction(SIGTERM, &action, NULL);
  (void)sigaction(SIGUSR1, &action, NULL);
}

/* SuperLU_DIST, which PETSc may load, has the C library keep all memory that is freed. The arrays of a flow that grows
   would then leave holes which their successors do not fit. So large ones get pages of their own. */
static void ReturnLargeArrays(void)
{
#if defined(M_MMAP_MAX)
  (void)mallopt(M_MMAP_MAX, 1 << 16);
  (void)mallopt(M_MMAP_THRESHOLD, 1 << 23);
#endif
}

static PetscErrorCode Prepare(const Arguments *arguments, CaseSource source, double deadline, Swme *swme)
{
  const Caller caller = {.waits = arguments->command == COMMAND_RUN || ProgressDefault() == PROGRESS_LIVE};

  PetscFunctionBegin;
  PetscCall(SolverCreate(PETSC_COMM_WORLD, NULL, source, arguments->overrides, caller, swme));
  if (arguments->command == COMMAND_RUN) {
    PetscCall(arguments->restart ? SwmeRestart(*swme, arguments->output)
                                 : SwmeSetOutput(*swme, arguments->output, (PetscBool)arguments->overwrite));
    PetscCall(SwmeSetWallTime(*swme, deadline - Now()));
  }
  PetscCall(SwmeView(*swme, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int RunSingle(const Arguments *arguments, CaseSource source, double deadline)
{
  Swme                 swme        = NULL;
  int                  status      = EXIT_FINISHED;
  PetscBool            interrupted = PETSC_FALSE;
  const PetscErrorCode refusal     = Prepare(arguments, source, deadline, &swme);

  if (refusal) status = refusal == PETSC_ERR_SIG ? EXIT_INTERRUPTED : EXIT_BAD_INPUT;
  else if (arguments->command == COMMAND_RUN && (SwmeRun(swme) || WarnOfUnusedOptions())) status = EXIT_FAILED;
  else if (!SwmeGetInterrupted(swme, &interrupted) && interrupted) status = EXIT_INTERRUPTED;
  return SwmeDestroy(&swme) && !status ? EXIT_FAILED : status;
}

static int RunEnsemble(const Arguments *arguments, CaseSource source, double deadline)
{
  const OutputMode mode = arguments->restart ? OUTPUT_RESTART : arguments->overwrite ? OUTPUT_OVERWRITE : OUTPUT_NEW;
  const bool       runs = arguments->command == COMMAND_ENSEMBLE;
  Ensemble         ensemble = NULL;
  int              status   = EXIT_FINISHED;

  if (EnsembleCreate(PETSC_COMM_WORLD, source, arguments->overrides, arguments->group_size, &ensemble) ||
      (runs ? EnsembleSetOutput(ensemble, arguments->output, mode) : EnsembleCheck(ensemble)))
    status = EXIT_BAD_INPUT;
  else if (runs && (EnsembleRun(ensemble, deadline - Now()) || WarnOfUnusedOptions())) status = EXIT_FAILED;
  else if (EnsembleIsInterrupted(ensemble)) status = EXIT_INTERRUPTED;
  return EnsembleDestroy(&ensemble) && !status ? EXIT_FAILED : status;
}

/* The check of a case with an ensemble is that of all its members. The file is read once, as it may be a pipe. */
static int RunCase(const Arguments *arguments, double deadline)
{
  Case given;
  int  status = EXIT_BAD_INPUT;

  if (!CaseParse(PETSC_COMM_WORLD, (CaseSource){.file = arguments->case_file}, arguments->overrides, &given)) {
    const Node *section = NodeFind(given.tree, "ensemble");
    const bool  all     = arguments->command == COMMAND_CHECK ? section && !NodeFind(section, "member")
                                                              : arguments->command == COMMAND_ENSEMBLE;

    status = (all ? RunEnsemble : RunSingle)(arguments, CaseSourceOf(&given), deadline);
  }
  return CaseFree(&given) && !status ? EXIT_FAILED : status;
}

static int CompareRuns(const Arguments *arguments)
{
  Comparison comparison;

  if (Compare(PETSC_COMM_WORLD, arguments->compared, arguments->time, &comparison)) return EXIT_BAD_INPUT;
  if (!IsRoot(PETSC_COMM_WORLD)) return EXIT_FINISHED;
  if (!arguments->json) ComparisonPrintTable(stdout, &comparison);
  else if (ComparisonPrintJson(stdout, &comparison)) return EXIT_FAILED;
  return fflush(stdout) ? EXIT_FAILED : EXIT_FINISHED;
}

static PetscErrorCode Init(const Arguments *arguments)
{
  PetscFunctionBegin;
  CallOnRoot(PETSC_COMM_WORLD, WriteStartingCase(arguments->kind, arguments->from, arguments->case_file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckUsage(const Arguments *arguments)
{
  PetscFunctionBegin;
  PetscCheck(!*arguments->error, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s", arguments->error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Execute(Arguments *arguments)
{
  const double deadline = Now() + arguments->walltime;
  int          status   = EXIT_BAD_INPUT;

  /* PETSc's own handler would report a closed pipe as a crash. It would also replace ours, and leave the default one
     in PetscFinalize(), so that a late SIGTERM would hide the exit status from the batch script. */
  if (PetscOptionsSetValue(NULL, "-no_signal_handler", NULL)) return EXIT_FAILED;
  if (arguments->command == COMMAND_RUN || arguments->command == COMMAND_ENSEMBLE) CatchSignals();
  SingletonPrepare();
  if (PetscInitialize(&arguments->petsc_argc, &arguments->petsc_argv, NULL, Usage)) return EXIT_BAD_INPUT;
  (void)PetscPushErrorHandler(PrintError, NULL);
  ReturnLargeArrays();
  if (!CheckUsage(arguments)) {
    if (arguments->command == COMMAND_INIT) status = Init(arguments) ? EXIT_BAD_INPUT : EXIT_FINISHED;
    else status = arguments->command == COMMAND_COMPARE ? CompareRuns(arguments) : RunCase(arguments, deadline);
  }
  if (PetscPopErrorHandler() || PetscFinalize()) return status ? status : EXIT_FAILED;
  return status;
}

int main(int argc, char **argv)
{
  Arguments arguments;
  int       status = EXIT_FINISHED;

  ArgumentsParse(argc, argv, &arguments);
  if (arguments.command == COMMAND_HELP) (void)fputs(Usage, stdout);
  else if (arguments.command == COMMAND_VERSION) printf("swme %s\n", SwmeVersion());
  else status = Execute(&arguments);
  ArgumentsFree(&arguments);
#if !defined(MPICH_VERSION)
  /* HDF5's exit handler crashes on a file that a full disk kept it from closing. H5dont_atexit() would not reach the
     second copy of HDF5 that NetCDF may have. MPICH cannot do without its own handler, which signs off from the
     launcher. */
  if (status == EXIT_FAILED) {
    (void)fflush(NULL);
    quick_exit(status);
  }
#endif
  return status;
}
