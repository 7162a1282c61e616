/* The life of the public handle. */
#include "base/c_locale.h"
#include "driver/solver.h"

_Static_assert(sizeof(PetscScalar) == sizeof(double) && !PetscDefined(USE_COMPLEX), "PETSc must use real doubles");

const char *SwmeVersion(void)
{
  return SWME_VERSION;
}

/* The overrides that were given, followed by the PETSc options that stand for keys of the case */
static PetscErrorCode CollectOverrides(const char prefix[], const char *const given[], Arena *arena, const char ***all)
{
  static const char *const keys[][2] = {
      {"-ts_dt", "numerics.dt"}, {"-ts_time_step", "numerics.dt"}, {"-ts_max_time", "time.end"}};
  size_t count = 0;

  PetscFunctionBegin;
  while (given && given[count]) count++;
  PetscCall(ArenaAllocate(arena, (count + PETSC_STATIC_ARRAY_LENGTH(keys) + 1) * sizeof **all, all));
  for (size_t k = 0; k < count; k++) PetscCall(ArenaPrint(arena, &(*all)[k], "%s", given[k]));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(keys); k++) {
    char      value[64];
    PetscBool found;

    PetscCall(PetscOptionsGetString(NULL, prefix, keys[k][0], value, sizeof value, &found));
    if (found) PetscCall(ArenaPrint(arena, &(*all)[count++], "%s=%s", keys[k][1], value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverLoadCase(MPI_Comm comm, const char prefix[], CaseSource source, const char *const given[], Case *c)
{
  const char **overrides = NULL;
  Arena        scratch   = NULL;

  PetscFunctionBegin;
  PetscCall(CollectOverrides(prefix, given, &scratch, &overrides));
  const PetscErrorCode code = CaseLoad(comm, source, overrides, c);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCase(Swme s)
{
  PetscFunctionBegin;
  PetscCall(CaseLoad(s->comm, s->source, s->overrides, &s->loaded));
  LegacyAmend(&s->run.legacy, &s->loaded);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The text is kept, since the standard input cannot be read twice. */
static PetscErrorCode KeepSource(Swme s)
{
  PetscFunctionBegin;
  PetscCall(ArenaPrint(&s->arena, &s->source.file, "%s", s->c->file));
  PetscCall(ArenaPrint(&s->arena, &s->source.text, "%s", s->c->text));
  PetscCall(ArenaPrint(&s->arena, &s->source.directory, "%s", s->c->directory));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(Swme s, const char prefix[], const char *const overrides[])
{
  PetscFunctionBegin;
  PetscCheck(!prefix || *prefix != '-', s->comm, PETSC_ERR_ARG_WRONG, "expected a prefix without a hyphen, found '%s'",
             prefix);
  if (prefix && *prefix) PetscCall(ArenaPrint(&s->arena, &s->prefix, "%s", prefix));
  PetscCall(CollectOverrides(s->prefix, overrides, &s->arena, &s->overrides));
  PetscCall(ReadCase(s));
  PetscCall(KeepSource(s));
  PetscCall(SolverSetUp(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverReload(Swme s)
{
  const char *subject = s->c->tree->notes->subject; /* which a member of an ensemble keeps in s->arena */

  PetscFunctionBegin;
  PetscCall(SolverTearDown(s));
  PetscCall(CaseFree(&s->loaded));
  PetscCall(ReadCase(s));
  s->c->tree->notes->subject = subject;
  PetscCall(SolverSetUp(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverCreate(MPI_Comm comm, const char prefix[], CaseSource source, const char *const overrides[],
                            Caller caller, Swme *swme)
{
  Swme s;

  PetscFunctionBegin;
  *swme = NULL;
  PetscCall(PetscNew(&s));
  s->wall   = (WallClock){.deadline = INFINITY, .interval = INFINITY};
  s->caller = caller;
  s->source = source;
  s->c      = &s->loaded;
  PetscCallMPI(MPI_Comm_dup(comm, &s->comm));
  PetscCall(TimersCreate(&s->timers));
  PetscCall(StepperCreate(s->comm, s->c, &s->integrator, &s->op, &s->wall, &s->stepper));
  PetscCall(TimerBegin(&s->timers, TIMER_SET_UP));
  const locale_t       callers = UseCLocale();
  const PetscErrorCode code    = SetUp(s, prefix, overrides);
  (void)uselocale(callers);
  PetscCall(TimerEnd(&s->timers, TIMER_SET_UP));
  if (code) PetscCall(SwmeDestroy(&s));
  PetscCall(code);
  *swme = s;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeCreate(MPI_Comm comm, const char case_file[], const char *const overrides[], Swme *swme)
{
  return SolverCreate(comm, NULL, (CaseSource){.file = case_file}, overrides, (Caller){0}, swme);
}

PetscErrorCode SwmeCreateWithPrefix(MPI_Comm comm, const char prefix[], const char case_file[],
                                    const char *const overrides[], Swme *swme)
{
  return SolverCreate(comm, prefix, (CaseSource){.file = case_file}, overrides, (Caller){0}, swme);
}

PetscErrorCode SwmeCreateFromString(MPI_Comm comm, const char prefix[], const char text[], const char directory[],
                                    const char *const overrides[], Swme *swme)
{
  PetscFunctionBegin;
  *swme = NULL;
  PetscCheck(text, comm, PETSC_ERR_ARG_NULL, "expected the text of a case, found NULL");
  PetscCall(SolverCreate(comm, prefix, (CaseSource){"<string>", text, directory ? directory : "."}, overrides,
                         (Caller){0}, swme));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeDestroy(Swme *swme)
{
  Swme s = *swme;

  PetscFunctionBegin;
  if (!s) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ResultDestroy(&s->result));
  PetscCall(StepperDestroy(&s->stepper));
  PetscCall(SolverTearDown(s));
  PetscCall(CaseFree(&s->loaded));
  PetscCall(ArenaFree(&s->arena));
  PetscCallMPI(MPI_Comm_free(&s->comm));
  PetscCall(PetscFree(*swme));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeGetTime(Swme swme, PetscReal *time)
{
  *time = swme->stepper.clock.time;
  return PETSC_SUCCESS;
}

PetscErrorCode SwmeGetEndTime(Swme swme, PetscReal *time)
{
  *time = swme->c->end_time;
  return PETSC_SUCCESS;
}

PetscErrorCode SwmeGetInterrupted(Swme swme, PetscBool *interrupted)
{
  *interrupted = swme->run.status == RUN_INTERRUPTED ? PETSC_TRUE : PETSC_FALSE;
  return PETSC_SUCCESS;
}

PetscErrorCode SwmeGetOrder(Swme swme, PetscInt *order)
{
  *order = swme->c->model.order;
  return PETSC_SUCCESS;
}

PetscErrorCode SwmeSetWallTime(Swme swme, PetscReal seconds)
{
  WallClockSetLimit(&swme->wall, seconds);
  return PETSC_SUCCESS;
}

void SwmeRequestStop(void)
{
  WallClockRequestStop();
}
