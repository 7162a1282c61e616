/* Time steps, and the tiles that are stored for them. They change before any step that needs more of them, or another
   partition. */
#include "driver/solver.h"
#include "kernel/panels.h"
#include "mesh/geometry.h"
#include "mesh/walls.h"

PetscErrorCode SolverPinTiles(Swme s)
{
  PetscFunctionBegin;
  PetscCall(ForcingAddTiles(&s->forcing, &s->pinned));
  ProbesAddTiles(s->c, &s->pinned);
  PetscCall(TileSetUnite(&s->pinned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `old` is NULL at first. */
static PetscErrorCode CreateFlow(Swme s, const int owner[], const Arrivals *arrivals, Domain *old, Migration *migration)
{
  Domain *domain = &s->domain;
  DM      da     = NULL;

  PetscFunctionBegin;
  PetscCall(DomainCreate(s->c, &s->ground.tiling, owner, &s->edge, domain));
  if (old) PetscCall(MigrationCreate(&old->patch.layout, &domain->patch.layout, NULL, &old->arena, migration));
  if (old) PetscCall(Migrate(migration, 1, old->patch.kind, domain->patch.kind));
  if (!s->sparse) PetscCall(GroundGetDMDA(&s->ground, CaseStateSize(s->c), &da));
  PetscCall(RegistryAllocate(&s->registry, domain, da, migration));
  PetscCall(DMDestroy(&da));
  PetscCall(GroundFetch(s->c, &s->ground, arrivals, domain, &s->registry));
  if (!s->scheme.flat && !s->c->grid.subgrid) PetscCall(GeometryFindStructureTensors(domain));
  PetscCall(WallsMarkCutCells(domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveFlow(Swme s, const int owner[], const Arrivals *arrivals, Domain *old)
{
  Migration      migration;
  unsigned char *active;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&s->domain.arena, (size_t)PatchSize(&s->domain.patch), &active));
  PetscCall(OperatorGetActivity(&s->op, active));
  PetscCall(IntegratorRelease(&s->integrator));
  PetscCall(LoadBalanceCount(&s->balance, s->domain.patch.layout.owner, owner));
  *old = s->domain;
  PetscCall(CreateFlow(s, owner, arrivals, old, &migration));
  PetscCall(IntegratorAttach(&s->integrator));
  PetscCall(OperatorFitToPatch(&s->op));
  PetscCall(ForcingPlace(&s->forcing, &migration));
  PetscCall(ProbesPlace(&s->probes));
  PetscCall(OperatorMoveActivity(&s->op, &migration, active, s->stepper.clock.time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All that may fail comes before anything is changed. */
static PetscErrorCode ChangeTiles(Swme s, const int before[], const int owner[], Arena *scratch)
{
  Domain   old = {0};
  Arrivals arrivals;

  PetscFunctionBegin;
  PetscCall(GroundPrepare(s->c, &s->ground, before, owner, scratch, &arrivals));
  PetscCall(before ? MoveFlow(s, owner, &arrivals, &old) : CreateFlow(s, owner, &arrivals, NULL, NULL));
  PetscCall(DomainDestroy(&old));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool AddsTiles(const Tiling *tiling, const int before[], const int after[])
{
  int t = 0;

  while (before && t < TileCount(tiling) && (before[t] != NO_OWNER || after[t] == NO_OWNER)) t++;
  return t < TileCount(tiling);
}

/* Stores the tiles of a set as far as they belong to the ground, and the pinned ones. A change that adds none is left
   undone if the memory is short. */
static PetscErrorCode StoreTiles(Swme s, const TileSet *wanted, Arena *scratch)
{
  const Tiling *tiling  = &s->ground.tiling;
  const Layout *present = s->domain.halo_sf ? &s->domain.patch.layout : NULL;
  const int    *before  = present ? present->owner : NULL;
  const bool    at_home = s->balance.at_home;
  int          *owner;
  HeldError     shortage;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(scratch, (size_t)TileCount(tiling) * sizeof *owner, &owner));
  for (int t = 0; t < TileCount(tiling); t++)
    wanted->has[t] = (wanted->has[t] || s->pinned.has[t]) && s->ground.domain.patch.layout.owner[t] != NO_OWNER;
  PetscCall(LoadBalanceDeal(&s->balance, wanted, present, present ? &s->op.activity : NULL, owner));
  if (before && !memcmp(owner, before, (size_t)TileCount(tiling) * sizeof *owner)) PetscFunctionReturn(PETSC_SUCCESS);
  CallAndHold(s->comm, MemoryCheckFlow(&s->memory, before, owner, s->stepper.clock.time), &shortage);
  if (shortage.code) s->balance.at_home = at_home;
  else PetscCall(ChangeTiles(s, before, owner, scratch));
  PetscCheck(!shortage.code || !AddsTiles(tiling, before, owner), s->comm, shortage.code, "%s", shortage.message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverStoreOnly(Swme s, const TileSet *wanted)
{
  Arena scratch = NULL;

  PetscFunctionBegin;
  if (!s->sparse) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscErrorCode code = StoreTiles(s, wanted, &scratch);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverStoreAlso(Swme s, const TileSet *wanted)
{
  for (int t = 0; t < TileCount(wanted->tiling); t++) wanted->has[t] |= s->domain.patch.layout.owner[t] != NO_OWNER;
  return SolverStoreOnly(s, wanted);
}

PetscErrorCode SolverStoreGround(Swme s)
{
  const int *before  = s->domain.halo_sf ? s->domain.patch.layout.owner : NULL;
  Arena      scratch = NULL;

  PetscFunctionBegin;
  if (before && !s->sparse) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MemoryCheckFlow(&s->memory, before, s->ground.domain.patch.layout.owner, s->stepper.clock.time));
  const PetscErrorCode code = ChangeTiles(s, before, s->ground.domain.patch.layout.owner, &scratch);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  s->balance.at_home = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Water in the rim brings a tile more than the margin about all of it, so that the next change is some time away. */
static PetscErrorCode FitTiles(Swme s, Arena *scratch)
{
  const Tiling *tiling = &s->ground.tiling;
  TileSet       wet, wanted;

  PetscFunctionBegin;
  PetscCall(TileSetCreate(tiling, scratch, &wanted));
  if (s->stepper.statistics.reaches_rim) {
    PetscCall(TileSetCreate(tiling, scratch, &wet));
    ActivityAddWetTiles(&s->op.activity, &wet);
    PetscCall(TileSetUnite(&wet));
    TileSetAddAbout(&wanted, &wet, STORED_MARGIN + tiling->side);
  }
  PetscCall(SolverStoreAlso(s, &wanted));
  s->stepper.statistics.reaches_rim = false;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverFitFirstTiles(Swme s)
{
  const BalanceCounts counts  = s->balance.counts;
  Arena               scratch = NULL;

  PetscFunctionBegin;
  if (!s->sparse) PetscFunctionReturn(PETSC_SUCCESS);
  s->stepper.statistics.reaches_rim = ActivityReachesRim(&s->op.activity);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &s->stepper.statistics.reaches_rim, 1, MPI_C_BOOL, MPI_LOR, s->comm));
  LoadBalanceStartAnew(&s->balance);
  const PetscErrorCode code = FitTiles(s, &scratch);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  s->balance.counts = counts;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverFitTiles(Swme s)
{
  Arena scratch = NULL;

  PetscFunctionBegin;
  if (!s->sparse || !(s->stepper.statistics.reaches_rim || LoadBalanceIsDue(&s->balance)))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TimerBegin(&s->timers, TIMER_STEPPING));
  PetscCall(TimerBegin(&s->timers, TIMER_BALANCE));
  const PetscErrorCode code = FitTiles(s, &scratch);
  PetscCall(ArenaFree(&scratch));
  PetscCall(TSSetUp(s->integrator.ts)); /* so that its work vectors count as a part of the change */
  PetscCall(TimerEnd(&s->timers, TIMER_BALANCE));
  PetscCall(TimerEnd(&s->timers, TIMER_STEPPING));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeStep(Swme s, PetscReal time)
{
  const StepStatistics *statistics = &s->stepper.statistics;
  const double          now        = s->stepper.clock.time;

  PetscFunctionBegin;
  PetscCheck(time >= now && isfinite(time), s->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "cannot step from t = %.6g s to t = %.6g s", now, time);
  if (time == now) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolverFitTiles(s));
  PetscCall(TimerBegin(&s->timers, TIMER_STEPPING));
  PetscCall(StepperStep(&s->stepper, time));
  PetscCall(TimerEnd(&s->timers, TIMER_STEPPING));
  LoadBalanceRecord(&s->balance, statistics->most_work.rank, statistics->most_work.threads, statistics->mean_work);
  s->balance.counts.most_halo += statistics->most_work.halo;
  s->wall.step = fmax(s->wall.step, s->timers.latest[TIMER_STEPPING]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeAdvance(Swme s, PetscReal time)
{
  PetscFunctionBegin;
  do PetscCall(SwmeStep(s, time));
  while (s->stepper.clock.time < time);
  PetscFunctionReturn(PETSC_SUCCESS);
}
