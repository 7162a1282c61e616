#include "driver/options.h"

#include "mesh/load_balance.h"
#include "output/progress.h"
#include "time/operator.h"

/* Leaves `choice` alone for "auto", or if the option is not given. */
static PetscErrorCode GetChoice(const char prefix[], const char *name, const char *const names[], int *choice)
{
  char option[32], value[64] = "auto", expected[128] = "auto";

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(option, sizeof option, "-swme_%s", name));
  PetscCall(PetscOptionsGetString(NULL, prefix, option, value, sizeof value, NULL));
  bool known = !strcmp(value, "auto");
  for (int k = 0; names[k]; k++) {
    PetscCall(PetscStrlcat(expected, names[k + 1] ? ", " : " or ", sizeof expected));
    PetscCall(PetscStrlcat(expected, names[k], sizeof expected));
    if (strcmp(value, names[k]) != 0) continue;
    *choice = k;
    known   = true;
  }
  CheckInput(known, "--%s: expected %s, found '%s'", name, expected, value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetThreads(const char prefix[], int *threads)
{
  char        value[64] = "1", *end;
  PetscMPIInt support;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetString(NULL, prefix, "-swme_threads", value, sizeof value, NULL));
  const long count = strtol(value, &end, 10);
  CheckInput(!*end && count >= 1 && count <= MAX_THREADS, "--threads: expected a whole number from 1 to %d, found '%s'",
             MAX_THREADS, value);
  PetscCallMPI(MPI_Query_thread(&support));
  CheckInput(count == 1 || support >= MPI_THREAD_FUNNELED,
             "--threads: MPI was started without threads; call MPI_Init_thread() with MPI_THREAD_FUNNELED");
  *threads = (int)count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OptionsRead(const char prefix[], Options *options)
{
  PetscFunctionBegin;
  *options = (Options){FastestInstructionSet(), (int)ProgressDefault(), 1, PETSC_TRUE, DEFAULT_PATIENCE};
  PetscCall(GetChoice(prefix, "simd", InstructionSets, &options->instruction_set));
  CheckInput(InstructionSetSupported(options->instruction_set),
             "--simd: this processor lacks %s; the best it has is %s", InstructionSets[options->instruction_set],
             InstructionSets[FastestInstructionSet()]);
  PetscCall(GetChoice(prefix, "progress", ProgressModes, &options->progress));
  PetscCall(GetThreads(prefix, &options->threads));
  PetscCall(PetscOptionsGetBool(NULL, prefix, "-swme_skip_idle", &options->skip_idle, NULL));
  PetscCall(PetscOptionsGetReal(NULL, prefix, "-swme_balance_patience", &options->patience, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
