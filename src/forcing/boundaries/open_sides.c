/* Far-field bound at open boundaries. An open side continues the flow beside it, so an inward flow there would feed
   itself. The Riemann invariant that enters,

     u - 2 sqrt(g h)  for an outward u,

   is therefore bounded by that of the far field (physics/wave_curve.h). */
#include "forcing/boundaries/far_field.h"
#include "physics/wave_curve.h"
#include "scheme/cell.h"

typedef struct {
  const TermSetting *on;
  FarField       *all; /* along the west, east, south and north side of the whole grid; zero where a side is not open */
  size_t          count;
  const FarField *bounded[2][2]; /* those along each side, or NULL if the patch has none that hold anything back */
  double          time;
} Term;

static PetscErrorCode Create(const TermSetting *setting, PETSC_UNUSED Registry *registry, void **data)
{
  const Case *c    = setting->c;
  bool        open = false;
  Term       *term;

  PetscFunctionBegin;
  for (int k = 0; k < c->segment_count; k++)
    open |= c->segments[k].type == BOUNDARY_OPEN && c->segments[k].axis < c->grid.dimensions;
  if (!open) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  term->on    = setting;
  term->count = 2 * ((size_t)c->grid.cells[1] + (c->grid.dimensions == 2 ? (size_t)c->grid.cells[0] : 0));
  *data       = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FarField *FarFieldsAlong(const Term *term, int axis, int side)
{
  const int *cells = term->on->c->grid.cells;

  return term->all + (ptrdiff_t)axis * 2 * cells[1] + (ptrdiff_t)side * cells[1 - axis];
}

/* The grid's last cells on a side, or those so many beyond them, as far as they lie within the bounds of the patch.
   Those beyond go on into the corners of the halo, if the grid is periodic along the side. */
static Box CellsOfSide(const TermSetting *on, int axis, int side, int beyond)
{
  Box line = GridBox(&on->c->grid);

  line.start[axis] = side ? line.count[axis] - 1 + beyond : -beyond;
  line.count[axis] = !on->c->periodic[axis];
  if (beyond && on->c->periodic[1 - axis]) {
    line.start[1 - axis] -= on->domain->patch.layout.width;
    line.count[1 - axis] += 2 * on->domain->patch.layout.width;
  }
  return BoxOverlap(&line, &on->domain->patch.layout.bounds);
}

static bool IsOpenAt(const TermSetting *on, int axis, int side, int along)
{
  return EdgeSegmentAt(on->edge, axis, side, along)->type == BOUNDARY_OPEN;
}

/* Such a face only lets water out, which the kernel sees to. */
static bool IsEmpty(const FarField *far)
{
  return far->depth == 0 && far->outward == 0;
}

/* The cell beyond the side may be in the halo of a patch that does not reach the side itself. */
static void PlaceSide(Term *term, int axis, int side)
{
  const Patch    *patch  = &term->on->domain->patch;
  const FarField *far    = FarFieldsAlong(term, axis, side);
  const Box       beyond = CellsOfSide(term->on, axis, side, 1);

  term->bounded[axis][side] = NULL;
  for (const Ghost *ghost = patch->layout.ghost; ghost < patch->layout.ghost + patch->layout.ghosts; ghost++) {
    const Box part = BoxOverlap(&ghost->box, &beyond);

    for (ptrdiff_t k = 0; k < BoxSize(&part); k++) {
      const int length = term->on->c->grid.cells[1 - axis],
                along  = (BoxCell(&part, k, 1 - axis) % length + length) % length;

      if (!IsOpenAt(term->on, axis, side, along)) continue;
      patch->kind[PatchIndex(patch, BoxCell(&part, k, 0), BoxCell(&part, k, 1))] =
          IsEmpty(&far[along]) ? CELL_OUTFALL : CELL_OPEN;
      if (!IsEmpty(&far[along])) term->bounded[axis][side] = far;
    }
  }
}

static PetscErrorCode Place(void *data, PETSC_UNUSED const Migration *migration)
{
  Term *term = data;

  PetscFunctionBegin;
  if (!term->all) PetscCall(ArenaAllocate(term->on->arena, term->count * sizeof *term->all, &term->all));
  for (int k = 0; k < 2 * term->on->c->grid.dimensions; k++) PlaceSide(term, k / 2, k % 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Update(void *data, const double initial_state[])
{
  const Term *term   = data;
  Domain     *domain = term->on->domain;
  bool        endless[2], loses_stream = false;

  PetscFunctionBegin;
  if (!initial_state) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(term->all, term->count));
  PetscCall(DomainExchangeBegin(domain, initial_state));
  PetscCall(DomainExchangeEnd(domain, initial_state));
  PetscCall(FindEndlessSlopes(term->on, endless));
  for (int k = 0; k < 2 * domain->grid->dimensions; k++) {
    const int axis = k / 2, side = k % 2;
    const Box cells = CellsOfSide(term->on, axis, side, 0);

    for (ptrdiff_t n = 0; n < BoxSize(&cells); n++) {
      const int at[2] = {BoxCell(&cells, n, 0), BoxCell(&cells, n, 1)};

      if (PatchHolds(&domain->patch, at[0], at[1]) && IsOpenAt(term->on, axis, side, at[1 - axis]))
        FarFieldsAlong(term, axis, side)[at[1 - axis]] =
            FarFieldOf(term->on, initial_state, at, axis, side, endless[axis], &loses_stream);
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, term->all, (int)(term->count * (sizeof(FarField) / sizeof(double))),
                             MPI_DOUBLE, MPI_SUM, domain->comm));
  if (loses_stream)
    PetscCall(
        NotesAdd(term->on->c->tree->notes, WARNING,
                 "%s: the flow that starts inward at an open side is not uniform, so nothing beyond that side keeps "
                 "it up; to feed it, use type: inflow",
                 NodeFind(term->on->c->tree, "boundaries")->place));
  PetscCall(Place(data, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void BeginStage(void *data, Stage *stage, PETSC_UNUSED Reduction *reduction)
{
  ((Term *)data)->time = stage->flux_time;
}

static bool ActsOn(const void *data, const Region *region, int j)
{
  const Term *term = data;

  for (int k = 0; k < 4; k++) {
    if (term->bounded[k / 2][k % 2] && SpanAlongSide(&term->on->c->grid, region, j, k / 2, k % 2).last > 0) return true;
  }
  return false;
}

/* The face is a wall to the part of the flow that the far field holds back. The depth of the far field is that of the
   cell's centre, and is carried to the face as the cell's own is. */
static void BoundFace(const Term *term, const FarField *far, const Row *row, int axis, int side, int i)
{
  const Scheme *scheme   = term->on->scheme;
  double       *flux     = row->flux[axis][side];
  const double  aperture = scheme->subgrid ? row->along[axis][side][RowAt(row, CELL_APERTURE_X + axis, i)] : 1;
  const double  mass = flux[RowAt(row, FLUX_MASS, i)], area = flux[RowAt(row, FLUX_DEPTH, i)], h = area / aperture;

  if (mass == 0 || IsEmpty(far)) return;
  const Metric metric = MetricAt(scheme->patch, row->first + i);
  const double g = scheme->gravity[2] * MetricAlong(&metric, axis), u = (side ? mass : -mass) / area;
  const double beyond = h + (far->depth - row->cells[RowAt(row, scheme->subgrid ? CELL_WET_DEPTH : CELL_DEPTH, i)]);
  const double inward = Min(far->inward + far->acceleration * term->time, far->terminal);
  const double held = HeldByFarField(g, (Flow){h, u}, far->depth > 0 && beyond > 0 ? beyond : 0, inward, far->outward);

  if (held == 0) return;
  for (int v = FLUX_MASS;
       v < FluxVariableCount(scheme->model.type == MODEL_REFERENCE, ModelHighestMode(&scheme->model)); v++)
    flux[RowAt(row, v, i)] *= 1 - held / u;
  flux[RowAt(row, FLUX_PRESSURE, i)] += held * area * sqrt(h / g);
}

static double SetFluxes(const void *data, const Row *row)
{
  const Term *term = data;

  for (int k = 0; k < 4; k++) {
    const int       axis = k / 2, side = k % 2;
    const FarField *far  = term->bounded[axis][side];
    const Span      span = far ? SpanAlongSide(&term->on->c->grid, row->region, row->j, axis, side) : (Span){0, 0};

    for (int i = span.first; i < span.last; i++) BoundFace(term, &far[AlongSide(row, axis, i)], row, axis, side, i);
  }
  return 0;
}

const TermType OpenSides = {.phase       = PHASE_BOUNDARIES,
                            .create      = Create,
                            .place       = Place,
                            .update      = Update,
                            .begin_stage = BeginStage,
                            .row         = {.acts_on = ActsOn, .set_fluxes = SetFluxes}};
