#include "time/operator.h"

#include "kernel/panels.h"

PetscErrorCode OperatorSetUp(Operator *op, int instruction_set)
{
  PetscFunctionBegin;
  op->instruction_set = InstructionSets[instruction_set];
  PetscCall(
      ThreadsCreate(op->domain->tiling->threads, KernelSelect(instruction_set, op->scheme), op->scheme, &op->threads));
  PetscCall(OperatorFitToPatch(op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorDestroy(Operator *op)
{
  return ThreadsDestroy(&op->threads);
}

PetscErrorCode OperatorFitToPatch(Operator *op)
{
  Domain      *domain  = op->domain;
  const Patch *patch   = &domain->patch;
  Arena        scratch = NULL;
  TileSet      idle, rim;

  PetscFunctionBegin;
  PetscCall(GroundIdleTiles(op->ground, &patch->layout, &scratch, &idle));
  PetscCall(TileSetCreate(domain->tiling, &scratch, &rim));
  TileSetAddAbout(&rim, &idle, STORED_MARGIN);
  PetscCall(ActivityCreate(&op->scheme->model, patch, &rim, &domain->arena, &op->activity));
  PetscCall(ArenaFree(&scratch));
  PetscCall(ArenaAllocate(&domain->arena, (size_t)(HaloSize(patch) * op->state->components) * sizeof(double),
                          &op->halo_before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorGetActivity(Operator *op, unsigned char active[])
{
  const PetscScalar *state;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(op->state->vec, &state));
  PetscCall(DomainBroadcast(op->domain, op->domain->cell_type, state, op->domain->halo));
  PetscCall(VecRestoreArrayRead(op->state->vec, &state));
  ActivityCheckHalo(&op->activity, op->scheme, op->domain->halo, op->halo_before);
  ActivityGetCells(&op->activity, active);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rates of the idle cells are found anew, since the groups are not the same. */
PetscErrorCode OperatorMoveActivity(Operator *op, const Migration *migration, const unsigned char active[], double time)
{
  unsigned char     *moved;
  const PetscScalar *state;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(op->state->vec, &state));
  ActivityFindWet(&op->activity, op->scheme, state);
  PetscCall(VecRestoreArrayRead(op->state->vec, &state));
  PetscCall(PetscCalloc1(PatchSize(&op->domain->patch), &moved));
  PetscCall(Migrate(migration, 1, active, moved));
  ActivitySetCells(&op->activity, moved);
  PetscCall(PetscFree(moved));
  PetscCall(OperatorEvaluate(op, time, (Stage){.reduce = true}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Empty ground far from any water changes only if a term marks it. */
PetscErrorCode OperatorActivate(Operator *op)
{
  const Patch       *patch = &op->domain->patch;
  const int          size  = op->state->components;
  const PetscScalar *state;

  PetscFunctionBegin;
  if (!op->skip_idle) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(op->state->vec, &state));
  ActivityMarkWater(&op->activity, op->scheme, state);
  PetscCall(VecRestoreArrayRead(op->state->vec, &state));
  PetscCall(PetscArrayzero(op->halo_before, HaloSize(patch) * size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorPlan(Operator *op, double time, double dt)
{
  const PetscScalar *state;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(op->state->vec, &state));
  const PetscErrorCode code = ForcingPlan(op->forcing, time, dt, state);
  PetscCall(VecRestoreArrayRead(op->state->vec, &state));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The arrays of one part of a stage's three vectors, of which `base` may be NULL */
typedef struct {
  Vec                in_vec, base_vec, out_vec;
  const PetscScalar *in, *base;
  PetscScalar       *out;
} Operands;

static PetscErrorCode GetOperands(int part, Vec in, Vec base, Vec out, Operands *o)
{
  PetscFunctionBegin;
  *o = (Operands){0};
  PetscCall(VecNestGetSubVec(in, part, &o->in_vec));
  PetscCall(VecGetArrayRead(o->in_vec, &o->in));
  if (base) PetscCall(VecNestGetSubVec(base, part, &o->base_vec));
  if (base) PetscCall(VecGetArrayRead(o->base_vec, &o->base));
  PetscCall(VecNestGetSubVec(out, part, &o->out_vec));
  PetscCall(VecGetArrayWrite(o->out_vec, &o->out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RestoreOperands(Operands *o)
{
  PetscFunctionBegin;
  PetscCall(VecRestoreArrayRead(o->in_vec, &o->in));
  if (o->base_vec) PetscCall(VecRestoreArrayRead(o->base_vec, &o->base));
  PetscCall(VecRestoreArrayWrite(o->out_vec, &o->out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Exchange(Operator *op, PetscErrorCode (*phase)(Domain *, const double[]), const double state[])
{
  PetscFunctionBegin;
  PetscCall(TimerBegin(op->timers, TIMER_EXCHANGE));
  PetscCall(phase(op->domain, state));
  PetscCall(TimerEnd(op->timers, TIMER_EXCHANGE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sweep(Operator *op, Stage *stage, PlanPart part, Reduction *reduction)
{
  PetscFunctionBegin;
  if (!stage->face_fluxes) stage->regions = ActivityPlan(&op->activity, part, stage->skip_idle);
  if (stage->regions.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TimerBegin(op->timers, TIMER_KERNEL));
  PetscCall(
      ThreadsSweep(&op->threads, op->scheme, stage, part == PLAN_INNER ? op->domain->comm : MPI_COMM_NULL, reduction));
  PetscCall(TimerEnd(op->timers, TIMER_KERNEL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The inner part of the patch while the halo is on its way, and then its border. A stage for face fluxes brings its own
   regions. */
static PetscErrorCode SweepPatch(Operator *op, Stage *stage, Reduction *reduction)
{
  const bool exchanges = stage->transport || op->scheme->model.type != MODEL_REFERENCE || op->scheme->subgrid;

  PetscFunctionBegin;
  if (exchanges) PetscCall(Exchange(op, DomainExchangeBegin, stage->in));
  PetscCall(TimerBegin(op->timers, TIMER_KERNEL));
  if (stage->skip_idle) ActivityBeginStage(&op->activity, stage->evaluation == 1);
  PetscCall(TimerEnd(op->timers, TIMER_KERNEL));
  if (!stage->face_fluxes) PetscCall(Sweep(op, stage, PLAN_INNER, reduction));
  if (exchanges) PetscCall(Exchange(op, DomainExchangeEnd, stage->in));
  if (stage->skip_idle) ActivityCheckHalo(&op->activity, op->scheme, op->domain->halo, op->halo_before);
  PetscCall(Sweep(op, stage, PLAN_BORDER, reduction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stage must have its arrays. */
static PetscErrorCode RunStage(Operator *op, Stage *stage, Reduction *reduction)
{
  PetscFunctionBegin;
  *reduction      = EmptyReduction();
  stage->activity = &op->activity;
  if (stage->dt > 0) stage->euler_step = stage->dt;
  stage->flux_time = op->scheme->predicts ? stage->time + stage->dt / 2 : stage->time;
  if (stage->transport) {
    ForcingBeginStage(op->forcing, stage, reduction);
    stage->terms      = op->forcing->row;
    stage->term_count = op->forcing->rows;
  }
  stage->halo         = op->domain->halo;
  stage->accumulators = op->accumulators;
  stage->accumulate &= op->accumulators != NULL;
  stage->skip_idle &= op->skip_idle;
  stage->detect_rest = op->detect_rest;
  PetscCall(SweepPatch(op, stage, reduction));
  if (stage->reduce && stage->skip_idle)
    reduction->extremes.max_rate = fmax(reduction->extremes.max_rate, ActivityRate(&op->activity));
  if (stage->reduce) op->reduction = *reduction;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The weight of this evaluation's entry grows at the rate 1, and so ends as its weight in the step. */
static PetscErrorCode AdvanceWeights(const Stage *stage, int entry, Vec in, Vec base, Vec out)
{
  Operands weights;

  PetscFunctionBegin;
  PetscCall(GetOperands(PART_WEIGHTS, in, base, out, &weights));
  for (int k = 0; k < MAX_EVALUATIONS; k++) {
    const double euler = weights.in[k] + (k == entry ? stage->dt : 0);

    weights.out[k] = weights.base ? stage->keep * weights.base[k] + stage->weight * (euler - weights.base[k]) : euler;
  }
  PetscCall(RestoreOperands(&weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorApply(Operator *op, Stage stage, Vec in, Vec base, Vec out)
{
  Operands  cells;
  Reduction reduction;
  int       entry = -1;

  PetscFunctionBegin;
  PetscCall(GetOperands(PART_CELLS, in, base, out, &cells));
  stage.in         = cells.in;
  stage.base       = cells.base;
  stage.out        = cells.out;
  stage.evaluation = stage.transport && op->volume.entries < MAX_EVALUATIONS ? op->volume.entries + 1 : 0;
  PetscCall(RunStage(op, &stage, &reduction));
  PetscCall(RestoreOperands(&cells));
  if (stage.transport) {
    op->stages++;
    PetscCall(VolumeBalanceEnter(&op->volume, op->domain->comm, &reduction, &entry));
  }
  PetscCall(AdvanceWeights(&stage, entry, in, base, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadState(Operator *op, Stage stage)
{
  Reduction reduction;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(op->state->vec, &stage.in));
  PetscCall(RunStage(op, &stage, &reduction));
  PetscCall(VecRestoreArrayRead(op->state->vec, &stage.in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorEvaluate(Operator *op, double time, Stage stage)
{
  PetscFunctionBegin;
  stage.time      = time;
  stage.transport = true;
  PetscCall(OperatorPlan(op, time, 0));
  PetscCall(ReadState(op, stage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorAccumulate(Operator *op, double time)
{
  return op->accumulators ? ReadState(op, (Stage){.time = time, .accumulate = true}) : PETSC_SUCCESS;
}
