/* Applies scheme/flux/barrier.h. Each of a face's two cells finds the same aperture, and rewrites its own flux. */
#include "forcing/structures/barriers/barriers.h"

#include "scheme/cell.h"
#include "scheme/flux/barrier.h"
#include "scheme/friction/bed_stress.h"

static PetscErrorCode Create(const TermSetting *setting, Registry *registry, void **data)
{
  BarrierTerm *term;

  PetscFunctionBegin;
  if (setting->c->barrier_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  term->on = setting;
  PetscCall(ArenaAllocate(setting->arena, (size_t)setting->c->barrier_count * sizeof *term->flow, &term->flow));
  PetscCall(
      ArenaAllocate(setting->arena, (size_t)setting->c->barrier_count * sizeof *term->discharge, &term->discharge));
  for (int axis = 0; axis < setting->c->grid.dimensions; axis++)
    PetscCall(RegistryAdd(registry, axis ? "barrier_volume_y" : "barrier_volume_x",
                          (CellField){.role = ROLE_ACCUMULATED, .values = &term->volume[axis]}));
  *data = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Entries FacesOfRow(const BarrierTerm *term, const Region *region, int j)
{
  return EntriesOfRow(term->faces, term->face_count, sizeof *term->faces, &term->on->domain->patch, region, j);
}

static bool ActsOn(const void *data, const Region *region, int j)
{
  const BarrierTerm *term = data;

  return HasEntries(FacesOfRow(term, region, j)) ||
         HasEntries(SlipFacesOfRow(&term->slip, &term->on->domain->patch, region, j));
}

/* A cell on the axis of a face */
typedef struct {
  double h, depth, surface; /* the second is the ColumnDepth(), and the third above the crest */
  double mean[2];
  double loss; /* of head, from its centre to a face */
  Metric metric;
} CellState;

/* A face of a row */
typedef struct {
  const Scheme      *scheme;
  const Row         *row;
  const BarrierFace *face;
  int                i, axis;
  double             crest, efficiency;
} FaceInRow;

/* The row buffer of the k-th cell from the face: 0 and 1 lie above it along the axis, and -1 and -2 below. */
static const double *BufferOf(const FaceInRow *f, int k)
{
  return f->row->along[f->axis][k + f->face->side] + f->i;
}

/* A flow loses head to its yield stress, which also lets a deposit stand above the crest. */
static double HeadLoss(const FaceInRow *f, ptrdiff_t cell, const CellState *state)
{
  const Scheme *scheme = f->scheme;
  const double  g_h    = scheme->gravity[2] * state->h;
  double        parameter[MAX_FRICTION_PARAMETERS];

  if (!scheme->friction.yields || state->h <= scheme->dry_depth) return 0;
  ParametersAt(scheme, cell, parameter);
  return 0.5 * scheme->spacing[f->axis] / g_h *
         YieldStress(scheme->friction, parameter,
                     ParameterAt(&scheme->parameter[PARAMETER_COHESION], cell) / scheme->density, g_h,
                     TrueSpeed(&state->metric, state->mean[0], state->mean[1]));
}

/* A tilt of gravity counts as a slope of the bed. */
static CellState GetCellState(const FaceInRow *f, int k)
{
  const Scheme   *scheme = f->scheme;
  const Row      *row    = f->row;
  const double   *buffer = BufferOf(f, k);
  const int       offset = k + f->face->side;
  const ptrdiff_t cell   = PatchIndex(scheme->patch, row->region->origin + f->i + (f->axis == 0 ? offset : 0),
                                      row->j + (f->axis == 1 ? offset : 0));
  CellState       state  = {.h = fmax(buffer[RowAt(row, CELL_DEPTH, 0)], 0), .metric = MetricAt(scheme->patch, cell)};

  state.depth      = scheme->subgrid ? buffer[RowAt(row, CELL_WET_DEPTH, 0)] : state.h;
  const double bed = scheme->subgrid ? buffer[RowAt(row, CELL_LEVEL, 0)] : scheme->patch->bed[cell];
  state.surface    = (scheme->subgrid ? 0 : state.h) + ((bed - f->crest) - (k + 0.5) * scheme->tilt[f->axis]);
  for (int axis = 0; axis < 2; axis++) state.mean[axis] = BufferedVelocity(scheme, row, buffer, axis);
  state.loss = HeadLoss(f, cell, &state);
  return state;
}

/* The flow approaches from the cell `from`, in the direction `sign`. It gains no head from a fall to `beside`, the cell
   at the face. */
static Approach ApproachOf(const FaceInRow *f, const CellState *from, const CellState *beside, const CellState *to,
                           double sign)
{
  const double *n = f->face->passage->normal;

  return (Approach){.h           = from->depth,
                    .surface     = fmin(beside->surface + (from->depth - beside->depth), from->surface) - from->loss,
                    .tailwater   = to->surface - from->loss,
                    .across_line = copysign(1, sign * n[f->axis]) * (from->mean[0] * n[0] + from->mean[1] * n[1]),
                    .across_face = sign * from->mean[f->axis],
                    .cosine      = fabs(n[f->axis]),
                    .metric      = MetricOfDirection(&from->metric, n),
                    .gamma2      = 2 / (beside->metric.inverse_gamma2 + to->metric.inverse_gamma2)};
}

/* Over sub-grid terrain, the banks of a face, or a crest that rises along it, may leave only a part of its length to
   the water. A breach has the banks alone. */
static double ShareOfCrest(const FaceInRow *f, double surface)
{
  double datum = f->crest, share = 0;

  if (!f->face->passage->surveyed || !(surface > 0)) return 1;
  const FaceTerraces *t = f->crest < f->face->crest
                              ? TerracesOfFace(f->scheme->patch, f->face->cell, FaceOfCell(f->face), &datum)
                              : &f->face->passage->surveyed->crest;
  for (int k = 0; k < FACE_TERRACES; k++)
    share += t->share[k] * fmin(fmax(1 - (datum + t->height[k] - f->crest) / surface, 0), 1);
  return share;
}

/* With `enough`, a capacity that passes all of the mass need not be the whole one. */
static double Capacity(const FaceInRow *f, const CellState *lower, const CellState *upper, double mass, bool enough)
{
  const bool       upward = mass != 0 ? mass > 0 : lower->surface > upper->surface;
  const CellState *from = upward ? lower : upper, *to = upward ? upper : lower;
  const double     g = f->scheme->gravity[2], sign = upward ? 1 : -1;
  const Approach   near       = ApproachOf(f, from, from, to, sign);
  const double     efficiency = f->efficiency * ShareOfCrest(f, from->surface);
  const double     capacity   = efficiency * CrestCapacity(g, &near);

  if ((enough && capacity > fabs(mass)) ||
      BufferOf(f, upward ? -2 : 1)[RowAt(f->row, CELL_DEPTH, 0)] <= f->scheme->dry_depth ||
      BufferOf(f, upward ? -1 : 1)[RowAt(f->row, CELL_BARRIER_X + f->axis, 0)] > 0)
    return capacity;
  const CellState behind = GetCellState(f, upward ? -2 : 1);
  const Approach  far    = ApproachOf(f, &behind, from, to, sign);
  return fmax(capacity, efficiency * SweepingCapacity(g, &far));
}

/* The part of a face that lies in a breach has the bottom of that as its crest. It is the part that the water reaches
 * first. */
static double ApertureOfFace(const Grid *grid, const FaceInRow *f, const CellState *lower, const CellState *upper,
                             double mass)
{
  const Passage *passage = f->face->passage;
  const double   breached =
      passage->breach ? BreachedShare(passage->breach->width, passage->from_breach, PassageLength(grid, passage)) : 0;
  const double capacity = Capacity(f, lower, upper, mass, breached == 0);

  if (!passage->breach || breached == 0) return ApertureOfCrest(capacity, mass);
  FaceInRow gap             = *f;
  gap.crest                 = fmin(fmax(passage->breach->given->bottom, f->face->bed), f->crest);
  const CellState beside[2] = {GetCellState(&gap, -1), GetCellState(&gap, 0)};
  const double    standing  = fmax(1 - breached / ShareOfCrest(f, fmax(lower->surface, upper->surface)), 0),
               open         = fmin(breached / ShareOfCrest(&gap, fmax(beside[0].surface, beside[1].surface)), 1);
  return ApertureOfCrest(standing * capacity + open * Capacity(&gap, &beside[0], &beside[1], mass, false), mass);
}

static double *FluxValue(const FaceInRow *f, int variable)
{
  return &f->row->flux[f->axis][f->face->side][RowAt(f->row, variable, f->i)];
}

/* Behind the crest, the pressure of F_face pushes along the axis, and F_wall holds back along the normal of the line.
   In a steady flow the two must cancel. So for the discharge that is fed to the cell and moves on, F_wall is turned. */
static void TurnWallFlux(const FaceInRow *f, const CellState *own, double fed)
{
  const int     n      = ModelHighestMode(&f->scheme->model);
  const double *normal = f->face->passage->normal, axis[2] = {f->axis == 0, f->axis == 1};
  const double  force  = fed * sqrt(f->scheme->gravity[2] * own->depth);
  const double  across = copysign(1, normal[f->axis]) / sqrt(MetricOfDirection(&own->metric, normal)),
               along   = 1 / sqrt(MetricOfDirection(&own->metric, axis));

  for (int a = 0; a < 2; a++) {
    const double turned =
        force * (across * MetricTimes(&own->metric, normal, a) - along * MetricTimes(&own->metric, axis, a));

    for (int m = 0; m <= (f->scheme->model.type == MODEL_REFERENCE ? n : 0); m++)
      *FluxValue(f, ModeVariable(FLUX_MOMENTUM, n, 0, a, m)) += turned;
  }
}

/* The cell's own flux is that of a plug, which carries each mode with the mass. It is the face's share of what the
   cell carries across the line. */
static void Narrow(const FaceInRow *f, const CellState *own, double open)
{
  const bool        layered = f->scheme->model.type == MODEL_REFERENCE;
  const int         n       = ModelHighestMode(&f->scheme->model);
  const double      mass = *FluxValue(f, FLUX_MASS), *normal = f->face->passage->normal;
  const double      discharge = own->h * (own->mean[0] * normal[0] + own->mean[1] * normal[1]) * normal[f->axis];
  const FluxWeights weight    = WeightsAtCrest(open, (f->face->side ? mass > 0 : mass < 0) ? discharge / mass : 0);

  *FluxValue(f, FLUX_MASS) = open * mass;
  for (int v = FLUX_DEPTH; v < FluxVariableCount(layered, n); v++) *FluxValue(f, v) *= weight.face;
  for (int v = 0; v < 2 * (n + 1); v++)
    *FluxValue(f, FLUX_MOMENTUM + v) += weight.own * discharge * f->row->cells[RowAt(f->row, CELL_VELOCITY + v, f->i)];
  for (int m = 0; layered && m <= n; m++) *FluxValue(f, LayerMassVariable(n, m)) += weight.own * discharge;
  AddWallFlux(f->scheme, f->row, f->i, f->axis, f->face->side, normal, weight.wall);
  const double inward = f->face->side ? -1 : 1, fed = fmin(inward * open * mass, inward * discharge);
  if (fed > 0) TurnWallFlux(f, own, weight.wall * fed);
}

static double VolumeRate(const FaceInRow *f, const CellState *own)
{
  const double area = f->scheme->terrain ? *FluxValue(f, FLUX_WEIGHT) / own->metric.inverse_gamma2 : 1;

  return f->scheme->spacing[1 - f->axis] * Aperture(f->scheme->patch, f->face->cell, f->axis, f->face->side) * area *
         *FluxValue(f, FLUX_MASS);
}

static double SetFluxes(const void *data, const Row *row)
{
  const BarrierTerm *term   = data;
  const Scheme      *scheme = term->on->scheme;
  const Entries      faces  = FacesOfRow(term, row->region, row->j);

  for (ptrdiff_t k = faces.first; k < faces.last; k++) {
    const BarrierFace *face = &term->faces[k];
    const FaceInRow    f    = {scheme,
                               row,
                               face,
                               (int)(face->cell - row->first),
                               face->passage->axis,
                               face->crest,
                               term->on->c->barriers[face->passage->leg->barrier].efficiency * face->passage->stretch};

    if (fmax(BufferOf(&f, -1)[RowAt(row, CELL_DEPTH, 0)], BufferOf(&f, 0)[RowAt(row, CELL_DEPTH, 0)]) <=
        scheme->dry_depth)
      continue;
    const CellState lower = GetCellState(&f, -1), upper = GetCellState(&f, 0), *own = face->side ? &lower : &upper;
    const double    open =
        face->passage->has_wall ? ApertureOfFace(&term->on->c->grid, &f, &lower, &upper, *FluxValue(&f, FLUX_MASS)) : 1;

    if (open < 1) Narrow(&f, own, open);
    if (row->evaluation > 0) term->rate[(row->evaluation - 1) * term->face_count + k] = VolumeRate(&f, own);
  }
  SlipAddFluxes(scheme, &term->slip, row);
  return 0;
}

/* Idle and dry faces set no rate. */
static PetscErrorCode Plan(void *data, PETSC_UNUSED double time, double dt, PETSC_UNUSED const double state[])
{
  const BarrierTerm *term = data;

  return dt > 0 ? PetscArrayzero(term->rate, (term->used > 0 ? term->used : MAX_EVALUATIONS) * term->face_count)
                : PETSC_SUCCESS;
}

static void EndStep(void *data, double dt, int evaluations, const double weights[])
{
  BarrierTerm *term = data;

  term->used     = evaluations;
  term->gathered = false;
  memset(term->flow, 0, (size_t)term->on->c->barrier_count * sizeof *term->flow);
  for (ptrdiff_t k = 0; k < term->face_count; k++) {
    const BarrierFace *face    = &term->faces[k];
    const Passage     *passage = face->passage;
    double             volume  = 0;

    for (int e = 0; face->side == 0 && e < evaluations; e++)
      volume += weights[e] * term->rate[e * term->face_count + k];
    if (volume == 0) continue;
    term->volume[passage->axis][face->cell] += volume;
    ExactAdd(passage->sense * volume / dt, term->flow[passage->leg->barrier]);
  }
}

static void CloseFaces(const void *data, unsigned char closed[])
{
  const BarrierTerm *term = data;

  for (const BarrierFace *face = term->faces; face < term->faces + term->face_count; face++) {
    if (isinf(face->crest) && !face->passage->breach) closed[face->cell] |= (unsigned char)(1 << FaceOfCell(face));
  }
}

const TermType Barriers = {.phase           = PHASE_STRUCTURES,
                           .create          = Create,
                           .add_tiles       = BarriersAddTiles,
                           .place           = BarriersPlace,
                           .plan            = Plan,
                           .row             = {.acts_on = ActsOn, .needs_water = true, .set_fluxes = SetFluxes},
                           .begin_stage     = BreachesBeginStage,
                           .end_step        = EndStep,
                           .next_event      = BreachesNextEvent,
                           .find_events     = BreachesFindEvents,
                           .find_pending    = BreachesFindPending,
                           .close_faces     = CloseFaces,
                           .list_structures = BarriersList,
                           .read_discharges = BarriersReadDischarges,
                           .serialise       = BarriersSerialise,
                           .view            = BarriersView,
                           .report          = BarriersReport};
