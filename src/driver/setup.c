/* Puts the parts of the solver together for a case. */
#include <petscdt.h>

#include "case/defaults.h"
#include "driver/options.h"
#include "driver/review.h"
#include "driver/solver.h"
#include "driver/warnings.h"
#include "forcing/list/term_list.h"
#include "io/gis/geotiff.h"
#include "mesh/frame.h"
#include "mesh/geometry.h"
#include "mesh/ground/bed.h"
#include "mesh/inputs.h"
#include "physics/friction/uniform_flow.h"
#include "scheme/cell.h"
#include "stored/export.h"
#include "stored/hot_start.h"

static PetscErrorCode BeginTask(Swme s, Progress *progress, const char *task)
{
  PetscFunctionBegin;
  progress->task = task;
  if (s->caller.waits) CallTogether(s->comm, ProgressPoll(progress));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only the geometry can tell whether the bed is flat, so that is set later. */
static PetscErrorCode DeclareScheme(const Case *c, const Patch *patch, Registry *registry, Scheme *scheme)
{
  PetscReal points[2 * MAX_ORDER + 2], weights[2 * MAX_ORDER + 2];

  PetscFunctionBegin;
  *scheme = (Scheme){.model          = c->model,
                     .dimensions     = c->grid.dimensions,
                     .g              = c->g,
                     .density        = c->density,
                     .patch          = patch,
                     .terrain        = c->terrain,
                     .subgrid        = c->grid.subgrid,
                     .speed_exponent = SpeedExponent(c->friction, c->g),
                     .curvature      = c->curvature,
                     .reconstruction = c->reconstruction,
                     .limiter_radius = c->limiter_radius,
                     .predicts       = c->time_order == 2,
                     .dry_depth      = c->dry_depth,
                     .courant        = c->cfl,
                     .friction       = c->friction,
                     .stress         = c->stress,
                     .physics        = c->physics,
                     .components     = c->components};
  PetscCall(PetscArraycpy(scheme->spacing, c->grid.spacing, 2));
  PetscCall(PetscArraycpy(scheme->gravity, c->gravity, 3));
  for (int axis = 0; axis < 2; axis++) scheme->tilt[axis] = c->gravity[axis] / c->gravity[2] * c->grid.spacing[axis];
  BasisInit(c->model.order, c->model.variant, &scheme->basis);
  if (c->friction.form == STRESS_SHEAR_THINNING) {
    PetscCall(PetscDTGaussQuadrature(ShearNodes(c->model.order), 0, 1, points, weights));
    BasisSetShearNodes(points, weights, &scheme->basis);
  }
  PetscCall(RegistryAdd(registry, "state", (CellField){.role = ROLE_EVOLVED, .components = CaseStateSize(c)}));
  for (int p = 0; p < PARAMETERS; p++) {
    if (c->parameter[p].key)
      PetscCall(RegistryAddParameter(registry, c->parameter[p].section, &c->parameter[p], &scheme->parameter[p]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without maps, the peaks still serve time.stop_at_rest, and tell where a forest has broken. */
static bool KeepsMap(const Case *c, MapId map)
{
  const bool breaks = c->physics.forest.rule == FOREST_COM1DFA;

  return c->maps || (map == MAP_peak_speed && (c->stop_at_rest || breaks)) ||
         (map == MAP_peak_depth && ((c->stop_at_rest && c->friction.granular) || breaks));
}

static PetscErrorCode DeclareAccumulators(const Case *c, Registry *registry, Accumulators *kept)
{
  PetscFunctionBegin;
  *kept = (Accumulators){.flow_depth = c->flow_depth, .film_depth = fmin(c->flow_depth, FILM_DEPTH)};
  for (const Map *map = Maps; map < Maps + MAPS; map++) {
    if (map->array < 0 || !KeepsMap(c, (MapId)(map - Maps))) continue;
    PetscCall(RegistryAdd(registry, map->field,
                          (CellField){.role    = ROLE_ACCUMULATED,
                                      .initial = map->initial,
                                      .values  = (double **)((char *)kept + map->array)}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DeclareFields(Swme s)
{
  PetscFunctionBegin;
  PetscCall(EdgeCreate(s->c, &s->edge));
  PetscCall(GeometryDeclare(s->c, true, &s->domain.patch, &s->registry));
  PetscCall(GeometryDeclare(s->c, false, &s->ground.domain.patch, &s->ground.registry));
  PetscCall(DeclareScheme(s->c, &s->domain.patch, &s->registry, &s->scheme));
  PetscCall(DeclareAccumulators(s->c, &s->registry, &s->accumulators));
  PetscCall(
      ForcingCreate(s->comm, TermList, s->c, &s->edge, &s->ground, &s->domain, &s->scheme, &s->registry, &s->forcing));
  PetscCall(GroundDeclareParameters(&s->registry, &s->ground));
  CatalogueCreate(&s->scheme, &s->registry, s->c->maps, &s->catalogue);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateGround(Swme s, Bed *bed)
{
  const Case *c      = s->c;
  Ground     *ground = &s->ground;
  Findings   *found  = &RegistryFindInput(&ground->registry, &c->bed)->found;

  PetscFunctionBegin;
  PetscCall(BedFindTiles(&c->bed, &ground->tiling, !s->sparse, MemoryMostGround(&s->memory), bed, found));
  PetscCall(MemoryCheckGround(&s->memory, bed->owner));
  if (!s->sparse) PetscCall(MemoryCheckFlow(&s->memory, NULL, bed->owner, 0));
  PetscCall(LayoutCreate(&ground->tiling, ground->tiling.home, 0, &ground->tiling.arena, &ground->box));
  PetscCall(DomainCreate(c, &ground->tiling, bed->owner, &s->edge, &ground->domain));
  PetscCall(RegistryAllocate(&ground->registry, &ground->domain, NULL, NULL));
  PetscCall(BedFill(&c->bed, bed, &ground->domain.patch, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpGround(Swme s, const Options *options, Progress *progress, Findings *of_solid)
{
  const Case *c      = s->c;
  Ground     *ground = &s->ground;
  Bed         bed    = {0};

  PetscFunctionBegin;
  PetscCall(TilingCreate(s->comm, options->threads, &c->grid, c->periodic, NodeFind(c->tree, "grid")->place,
                         &ground->tiling));
  if (s->caller.waits) ground->tiling.poll = (Poll){ProgressPoll, progress};
  s->memory =
      (Memory){c, ground, &s->registry, IntegratorCopies(&s->integrator), .ranks_on_node = s->caller.ranks_on_node};
  PetscCall(MemorySetUp(s->comm, &s->memory));
  PetscCall(BeginTask(s, progress, "reading the bed"));
  const PetscErrorCode code = CreateGround(s, &bed);
  PetscCall(BedDestroy(&bed));
  PetscCall(code);
  PetscCall(BeginTask(s, progress, "surveying the terrain"));
  PetscCall(GeometrySetUp(c, &ground->domain, &ground->registry, of_solid));
  PetscCall(GeometryIsFlat(&ground->domain, &s->scheme.flat));
  s->scheme.flat &= s->scheme.tilt[0] == 0 && s->scheme.tilt[1] == 0 && !c->terrain && !c->grid.subgrid;
  PetscCall(BeginTask(s, progress, "reading the parameters"));
  PetscCall(SampleParameters(c, &ground->registry, &ground->domain));
  PetscCall(CheckFrictionBounds(c, &ground->registry, &ground->domain));
  if (c->grid.subgrid) DomainFindConveyances(c, &ground->registry, &ground->domain);
  /* A change of the tiles is priced in steps of third order, and one stage takes a third of that. */
  const double patience = options->patience * (s->scheme.predicts ? 3 : 1);
  PetscCall(LoadBalanceCreate(&ground->tiling, patience, &ground->tiling.arena, &s->balance));
  PetscCall(MemoryMostFlow(&s->memory, &s->balance.most_cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A hot start may flood any ground that its lakes reach, so it begins with all of that. */
static PetscErrorCode SetUpFlow(Swme s, Findings *of_water)
{
  Tiling *tiling = &s->ground.tiling;
  TileSet wet;

  PetscFunctionBegin;
  PetscCall(TileSetCreate(tiling, &tiling->arena, &s->pinned));
  PetscCall(TileSetCreate(tiling, &tiling->arena, &wet));
  if (s->sparse) PetscCall(SolverPinTiles(s));
  if (!s->c->result) PetscCall(AddTilesOfWater(s->c, &s->ground.domain, &wet, of_water));
  PetscCall(TileSetUnite(&wet));
  PetscCall(s->sparse && !s->c->result ? SolverStoreOnly(s, &wet) : SolverStoreGround(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpOperator(Swme s, const Options *options)
{
  CellField *state = RegistryFind(&s->registry, "state");

  PetscFunctionBegin;
  s->op = (Operator){.ground       = &s->ground,
                     .domain       = &s->domain,
                     .scheme       = &s->scheme,
                     .state        = state,
                     .forcing      = &s->forcing,
                     .accumulators = KeepsMap(s->c, MAP_peak_speed) ? &s->accumulators : NULL,
                     .timers       = &s->timers,
                     .skip_idle    = s->sparse,
                     .detect_rest  = s->c->stop_at_rest};
  PetscCall(OperatorSetUp(&s->op, options->instruction_set));
  PetscCall(IntegratorSetUp(&s->integrator, &s->op, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ScaleDryDepth(Swme s, const double state[])
{
  const Patch *patch   = &s->domain.patch;
  double       deepest = 0;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++, state += s->op.state->components) {
    if (*state > 0) deepest = fmax(deepest, *state * GammaAt(patch, k));
  }
  for (const Release *release = s->c->releases; release < s->c->releases + s->c->release_count; release++)
    deepest = fmax(deepest, release->depth.kind == FIELD_NUMBER
                                ? release->depth.value
                                : RegistryFindInput(&s->ground.registry, &release->depth)->found.most);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &deepest, 1, MPI_DOUBLE, MPI_MAX, s->comm));
  PetscCall(CaseScaleDryDepth(s->c, deepest, &s->scheme.dry_depth));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleState(Swme s, const Case *c, double state[], Findings *found)
{
  return c->result ? HotStart(c, &s->domain, &s->scheme, state)
                   : SampleInitialState(c, &s->domain, &s->scheme, state, found);
}

/* Only one sample of the state may leave notes. */
static PetscErrorCode SampleStateQuietly(Swme s, const Case *c, double state[])
{
  const Notes notes = *s->c->tree->notes;

  PetscFunctionBegin;
  s->c->tree->notes->first = NULL;
  PetscCall(SampleState(s, c, state, &(Findings){0}));
  *s->c->tree->notes = notes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The frame depends on the depth of the flow, and the state on the frame. So this sample and its notes are dropped. */
static PetscErrorCode FitFrameToFlow(Swme s, Progress *progress)
{
  PetscScalar *values;
  double       depth;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(s->op.state->vec, &values));
  PetscCall(SampleStateQuietly(s, s->c, values));
  PetscCall(FrameDepthOfFlow(s->c, &s->domain, &s->registry, values, &depth));
  PetscCall(VecRestoreArrayWrite(s->op.state->vec, &values));
  PetscCall(BeginTask(s, progress, "smoothing the frame"));
  PetscCall(FrameSmooth(s->c, &s->ground.domain, depth));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetInitialState(Swme s, Findings *of_solid, Findings *of_water)
{
  Vec          state = s->op.state->vec;
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(state, &values));
  PetscCall(SampleState(s, s->c, values, of_water));
  if (s->c->scales_dry_depth) PetscCall(ScaleDryDepth(s, values));
  /* The films start as they would in the case as run. Checkpoints of avalanches have signed the first sample. */
  if (s->scheme.dry_depth != s->c->dry_depth && !s->c->friction.granular) {
    Case as_run = *s->c;

    as_run.dry_depth = s->scheme.dry_depth;
    PetscCall(SampleStateQuietly(s, &as_run, values));
  }
  PetscCall(ReviewInput(s->c, &s->scheme, &s->ground, &s->domain, s->forcing.drives, values, of_solid, of_water));
  PetscCall(VecRestoreArrayWrite(state, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverStartFromState(Swme s)
{
  const CellField   *state = s->op.state;
  const PetscScalar *values;
  bool               idle;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(state->vec, &values));
  PetscCall(FingerprintOfState(&s->domain, &s->scheme.components, values, &s->run.initial_state));
  PetscCall(ForcingUpdate(&s->forcing, values ? values : &(double){0})); /* a rank without tiles has no array */
  if (s->c->friction.granular) PetscCall(FreeFallHead(&s->domain, &s->scheme, values, &s->run.initial_head));
  PetscCall(VecRestoreArrayRead(state->vec, &values));
  PetscCall(GeometryVolume(&s->domain, state, 0, &s->op.volume.initial));
  RegistryResetAccumulated(&s->registry, &s->domain.patch);
  PetscCall(StepperTakeState(&s->stepper));
  PetscCall(GroundHasIdleCells(&s->ground, &s->domain.patch.layout, &idle));
  if (idle) s->stepper.history.min_depth = fmin(s->stepper.history.min_depth, 0);
  s->run.signature.fields = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DropDryTiles(Swme s)
{
  const Patch       *patch = &s->domain.patch;
  const PetscScalar *state;
  TileSet            wet;

  PetscFunctionBegin;
  PetscCall(TileSetCreate(&s->ground.tiling, &s->ground.tiling.arena, &wet));
  PetscCall(VecGetArrayRead(s->op.state->vec, &state));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (state[k * CaseStateSize(s->c)] > 0)
      TileSetAdd(&wet, (Box){{PatchCoordinate(patch, k, 0), PatchCoordinate(patch, k, 1)}, {1, 1}}, STORED_MARGIN);
  }
  PetscCall(VecRestoreArrayRead(s->op.state->vec, &state));
  PetscCall(TileSetUnite(&wet));
  PetscCall(SolverStoreOnly(s, &wet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(Swme s, Progress *progress)
{
  Options  options;
  Findings of_solid = {0}, of_water = {0};

  PetscFunctionBegin;
  CallTogether(s->comm, OptionsRead(s->prefix, &options));
  s->run.progress = (ProgressMode)options.progress;
  progress->mode  = IsRoot(s->comm) ? s->run.progress : PROGRESS_NONE;
  PetscCall(IntegratorCreate(s->comm, s->prefix, s->c, &s->integrator));
  if (s->c->maps && s->c->grid.crs) CallOnRoot(s->comm, GeoTiffCheck(&s->c->grid, NodeFind(s->c->tree, "grid")->place));
  if (s->c->netcdf) CallOnRoot(s->comm, ExportCheck(s->c));
  PetscCall(InputFilesCreate(s->comm, s->c, &s->run.files));
  PetscCall(DeclareFields(s));
  if (IntegratorEndsOnStage(&s->integrator)) PetscCall(CaseLengthenStep(s->c, &s->scheme.courant));
  s->sparse = options.skip_idle && IntegratorEndsOnStage(&s->integrator);
  PetscCall(SetUpGround(s, &options, progress, &of_solid));
  PetscCall(BeginTask(s, progress, "finding the water"));
  PetscCall(SetUpFlow(s, &of_water));
  PetscCall(SetUpOperator(s, &options));
  if (s->c->smooths_frame) PetscCall(FitFrameToFlow(s, progress));
  PetscCall(WarnOfSharedCores(s->comm, options.threads));
  if (!s->result.c) PetscCall(ResultCreate(s->c, &s->ground, &s->domain, &s->scheme, &s->result));
  else CallTogether(s->comm, ResultChooseFields(&s->result));
  PetscCall(BeginTask(s, progress, "setting the initial state"));
  PetscCall(ConvertVerticalDepths(s->c, &s->ground.registry, &s->ground.domain));
  PetscCall(TakeReleasesFromCover(s->c, &s->ground.registry, &s->ground.domain));
  PetscCall(GroundRefresh(s->c, &s->ground, &s->domain, &s->registry));
  PetscCall(ForcingPlace(&s->forcing, NULL));
  PetscCall(ProbesCreate(s->c, &s->op, &s->stepper, &s->probes));
  PetscCall(PathCheck(s->c, &s->ground.domain));
  PetscCall(SetInitialState(s, &of_solid, &of_water));
  PetscCall(SolverStartFromState(s));
  if (s->c->result) PetscCall(DropDryTiles(s));
  PetscCall(SolverFitFirstTiles(s));
  s->balance.counts = (BalanceCounts){0};
  PetscCall(NotesGather(s->comm, s->c->tree->notes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverSetUp(Swme s)
{
  Progress progress = {.started = MPI_Wtime()};

  PetscFunctionBegin;
  const PetscErrorCode code = SetUp(s, &progress);
  s->ground.tiling.poll     = (Poll){0};
  ProgressStop(&progress);
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverTearDown(Swme s)
{
  PetscFunctionBegin;
  PetscCall(ProbesDestroy(&s->probes));
  PetscCall(TrackDestroy(&s->track));
  PetscCall(IntegratorDestroy(&s->integrator));
  PetscCall(OperatorDestroy(&s->op));
  PetscCall(ForcingDestroy(&s->forcing));
  PetscCall(RegistryDestroy(&s->registry));
  PetscCall(DomainDestroy(&s->domain));
  PetscCall(MemoryDestroy(&s->memory));
  PetscCall(GroundDestroy(&s->ground));
  PetscCall(ArenaFree(&s->edge.arena));
  s->domain         = (Domain){0};
  s->registry.count = s->forcing.count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
