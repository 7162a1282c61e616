/* The snapshot is read twice, a band at a time: for the water, from which bodies.h finds the depths, and then for what
   that carries. Velocities are weighted by the stored depth. */
#include "stored/hot_start.h"

#include "base/exact_sum.h"
#include "io/text/number.h"
#include "mesh/inputs.h"
#include "physics/friction/uniform_flow.h"
#include "scheme/cell.h"
#include "stored/bodies.h"
#include "stored/remap.h"
#include "stored/resets.h"

/* A band of rows that is read at once holds so many values. */
enum { BAND_VALUES = 1 << 22 };

/* The cells of the domain that have stored ones to draw on, and those that stay dry for lack of any; the stored volume
   that the cells take, that within the grid which none takes, and the volume that they start with */
enum { COVERED, UNCOVERED, TAKEN, UNCLAIMED, STARTING, TALLIES };

typedef struct {
  const Case   *c;
  const Domain *domain;
  const Scheme *scheme;
  double       *state;
  Stored        stored;
  ProfileMap    map;
  Remap         remap;
  StoredWindow  window;
  Arena         band;
  Drawn        *drawn;
  double        tally[TALLIES][EXACT_PARTS];
} Start;

static double StoredCellsInOne(const Start *s)
{
  const double *own = s->c->grid.spacing, *stored = s->remap.grid.spacing;

  return own[0] * own[1] / (stored[0] * stored[1]);
}

/* A cell of sub-grid terrain stores water behind its crests too, which finer cells do not. So they keep its level. */
static void KeepLevel(const Patch *patch, ptrdiff_t k, Drawn *own)
{
  own->volume   = fmax(DepthAtLevel(patch, k, patch->bed[k] + own->depth), own->least) * CellVolume(patch, k);
  own->offshore = fmin(own->offshore, own->volume);
}

static void DrawWater(Start *s, ptrdiff_t k)
{
  const Patch *patch  = &s->domain->patch;
  const Metric metric = MetricAt(patch, k);
  const int    count  = patch->kind[k] == CELL_INSIDE ? RemapFindPieces(&s->remap, &s->window, k) : 0;
  Drawn       *own    = &s->drawn[k];
  double       weight = 0, deep_weight = 0, sheet = 0, sheet_volume = 0, depths = 0, deepest = 0;
  bool         dammed = false;

  own->top = NAN;
  if (count == 0) return;
  for (const Piece *piece = s->remap.piece; piece < s->remap.piece + count; piece++) weight += piece->weight;
  for (const Piece *piece = s->remap.piece; piece < s->remap.piece + count; piece++) {
    const StoredColumn *column = &s->window.column[piece->at];
    const double        h      = column->mean_h * (column->gamma2 / Gamma2(&metric));
    const double        volume =
        s->remap.extruded ? piece->weight / weight * h * CellVolume(patch, k) : piece->area * StoredVolume(column);

    own->volume += volume;
    own->top = fmax(own->top, column->bed + column->h);
    depths += fmax(h, column->h);
    deepest = fmax(deepest, fmax(h, column->h));
    if (!column->deep) {
      sheet += piece->weight * h;
      sheet_volume += volume;
      continue;
    }
    deep_weight += piece->weight;
    own->depth += piece->weight * (column->h + (column->bed - patch->bed[k]) +
                                   (column->rise[0] * piece->offset[0] + column->rise[1] * piece->offset[1]));
    own->offshore += column->shore ? 0 : volume;
    own->spills |= column->spills;
    dammed |= column->dammed;
  }
  own->deep  = deep_weight > 0;
  own->depth = own->deep ? own->depth / deep_weight : sheet / weight;
  own->least = own->deep ? fmin(sheet / weight, sheet_volume / CellVolume(patch, k)) : 0;
  own->scale = fmin(deepest, depths / fmax(weight, 1));
  ExactAdd(own->volume, s->tally[TAKEN]);
  if (dammed && StoredCellsInOne(s) < 1 - 1e-6) KeepLevel(patch, k, own);
}

static void DrawFlow(Start *s, ptrdiff_t k)
{
  const Scheme       *scheme = s->scheme;
  const StoredWindow *w      = &s->window;
  const int           modes  = s->map.to;
  double             *cell   = s->state + k * CaseStateSize(s->c);
  double              parameter[MAX_FRICTION_PARAMETERS], carried[2 * MAX_LAYERS + 2], moving = 0;

  if (scheme->patch->kind[k] != CELL_INSIDE) return;
  const int count = RemapFindPieces(&s->remap, w, k);
  ExactAdd(count > 0, s->tally[COVERED]);
  ExactAdd(count == 0 && cell[0] == 0, s->tally[UNCOVERED]);
  ExactAdd(cell[0] * CellVolume(scheme->patch, k), s->tally[STARTING]);
  if (cell[0] <= scheme->dry_depth) return;
  memset(carried, 0, (size_t)w->carried * sizeof *carried);
  for (const Piece *piece = s->remap.piece; piece < s->remap.piece + count; piece++) {
    const double water = piece->weight * w->column[piece->at].mean_h;

    moving += water;
    for (int v = 0; v < w->carried; v++) carried[v] += water * w->values[v * BoxSize(&w->box) + piece->at];
  }
  ParametersAt(scheme, k, parameter);
  const double shear = UniformShear(scheme->friction, scheme->g, parameter, ShearCompliance(scheme->model.order),
                                    WetPartAt(scheme, k, cell[0]).depth);
  for (int v = 0; moving > 0 && v < w->carried; v++) carried[v] *= cell[0] / moving;
  for (int axis = 0; axis < 2; axis++)
    ProfileMapApply(&s->map, shear, &carried[(ptrdiff_t)axis * s->map.from], cell + StateIndex(modes, axis, 0));
  if (moving > 0 && w->carried > 2 * s->map.from)
    memcpy(cell + ComponentIndex(scheme, COMPONENT_HK), &carried[2 * (ptrdiff_t)s->map.from], 2 * sizeof *cell);
  else if (HasKEpsilon(scheme)) SetUniformTurbulence(scheme, k, cell);
}

static void SumUnclaimed(Start *s, const Box *band)
{
  if (!RemapLeavesWater(&s->remap, &s->window)) return;
  for (ptrdiff_t k = 0; k < BoxSize(band); k++)
    ExactAdd(RemapUnclaimed(&s->remap, &s->window, BoxCell(band, k, 0), BoxCell(band, k, 1)), s->tally[UNCLAIMED]);
}

/* The water is drawn from windows that carry nothing. */
static PetscErrorCode DrawInBands(Start *s, int carried)
{
  const Box    *box    = &s->domain->tiling->box;
  const Layout *layout = &s->domain->patch.layout;
  const double  in_row = (double)BoxSize(&s->remap.box) / box->count[1] * (carried + 8) + 1;
  const int     rows   = (int)fmax(BAND_VALUES / in_row, 1);

  PetscFunctionBegin;
  for (int first = 0; first < box->count[1]; first += rows) {
    const int last = PetscMin(first + rows, box->count[1]);

    s->window = (StoredWindow){
        .box     = RemapWindowOfRows(&s->remap, first, last),
        .carried = carried,
        .basins  = s->remap.grid.subgrid && s->remap.overlay.stored.cell ? &s->remap.overlay.stored : NULL};
    PetscCall(TilingPoll(s->domain->tiling));
    PetscCall(ArenaFree(&s->band));
    PetscCall(StoredWindowRead(&s->stored, &s->map, &s->band, &s->window));
    if (carried == 0) StoredWindowSurvey(s->c, &s->stored, &s->window);
    if (carried == 0) SumUnclaimed(s, &(Box){{box->start[0], box->start[1] + first}, {box->count[0], last - first}});
    for (ptrdiff_t k = LayoutRunFrom(layout, box->start[1] + first)->first;
         k < LayoutRunFrom(layout, box->start[1] + last)->first; k++)
      (carried == 0 ? DrawWater : DrawFlow)(s, k);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The case as it is run records the time of the snapshot. */
static PetscErrorCode Open(Start *s)
{
  Node  *initial = NodeFind(s->c->tree, "initial"), *given = NodeFind(initial, "time");
  double time = INFINITY;

  PetscFunctionBegin;
  if (given) PetscCall(NodeToNumber(given, NON_NEGATIVE, &time));
  PetscCall(StoredOpen(s->c->result, time, &s->stored));
  CheckInput(!given || StoredIsAt(&s->stored, time), "%s: %s has no snapshot at t = %.10g s; its nearest is at %.10g s",
             given->place, s->c->result, time, s->stored.time);
  PetscCall(NodeGet(initial, "time", ShortestNumber(s->stored.time).text, &given));
  for (const char *const *name = NAMES("h", "u", "v"); *name; name++)
    CheckInput(StoredHas(&s->stored, *name),
               "%s: %s lacks the field '%s'; a hot start needs h, u and v among output.fields", s->c->water.place,
               s->stored.path, *name);
  PetscCall(RemapCreate(s->c, s->domain, &s->stored, &s->stored.arena, &s->remap));
  PetscCall(ProfileMapCreate(s->c, &s->stored, &s->stored.arena, &s->map));
  PetscCall(ArenaAllocate(&s->stored.arena, (size_t)PatchSize(&s->domain->patch) * sizeof *s->drawn, &s->drawn));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Review(const Start *s)
{
  const Case  *c      = s->c;
  const Grid  *stored = &s->remap.grid;
  const char  *place = c->water.place, *unit = VolumeUnit(&c->grid);
  const double area  = c->grid.spacing[0] * c->grid.spacing[1];
  const double taken = area * ExactTotal(s->tally[TAKEN]), unclaimed = area * ExactTotal(s->tally[UNCLAIMED]),
               starting = area * ExactTotal(s->tally[STARTING]);
  Notes *notes          = c->tree->notes;

  PetscFunctionBegin;
  PetscCheck(ExactTotal(s->tally[COVERED]) > 0, s->domain->comm, PETSC_ERR_USER_INPUT,
             "%s: %s lies around x = %.10g, y = %.10g, and misses the domain around x = %.10g, y = %.10g", place,
             c->result, stored->centre[0], stored->centre[1], c->grid.centre[0], c->grid.centre[1]);
  PetscCall(NotesAdd(notes, NOTE, "%s: the flow is that of t = %.10g s in %s, on %d x %d cells, with %d %s", place,
                     s->stored.time, c->result, stored->cells[0], stored->cells[1], s->map.from - !s->map.layered,
                     s->map.layered ? "layers" : "moments"));
  if (ExactTotal(s->tally[UNCOVERED]) > 0)
    PetscCall(NotesAdd(notes, WARNING, "%s: %.0f cells lie outside the domain of this result, and start dry", place,
                       ExactTotal(s->tally[UNCOVERED])));
  if (unclaimed > NOTABLE_CHANGE * (taken + unclaimed))
    PetscCall(NotesAdd(notes, WARNING,
                       "%s: of the snapshot's volume of %.6g %s within this grid, %.6g %s lie outside the domain, and "
                       "are left out",
                       place, taken + unclaimed, unit, unclaimed, unit));
  if (fabs(starting - taken) > NOTABLE_CHANGE * taken)
    PetscCall(NotesAdd(notes, WARNING,
                       "%s: the run starts with a volume of %.6g %s, where the snapshot has %.6g %s, because this bed "
                       "holds %s under the same surface",
                       place, starting, unit, taken, unit, starting > taken ? "more" : "less"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(Start *s)
{
  MPI_Comm comm = s->domain->comm;

  PetscFunctionBegin;
  CallTogether(comm, Open(s));
  const bool turbulent = HasKEpsilon(s->scheme) && StoredHas(&s->stored, "k") && StoredHas(&s->stored, "epsilon");
  PetscCall(RemapSumClaims(&s->remap, &s->stored.arena));
  CallTogether(comm, DrawInBands(s, 0));
  PetscCall(BodiesFindDepths(s->c, s->domain, s->drawn, s->c->terrain || StoredHas(&s->stored, "slope_x"), &s->band,
                             CaseStateSize(s->c), s->state));
  CallTogether(comm, DrawInBands(s, 2 * (s->map.from + turbulent)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, s->tally, TALLIES * EXACT_PARTS, MPI_DOUBLE, MPI_SUM, comm));
  PetscCall(Review(s));
  CallOnRoot(comm, NoteResets(s->c, s->stored.time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HotStart(const Case *c, const Domain *domain, const Scheme *scheme, double state[])
{
  Start s = {.c = c, .domain = domain, .scheme = scheme, .state = state};

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(state, PatchSize(&domain->patch) * CaseStateSize(c)));
  const PetscErrorCode code = Fill(&s);
  PetscCall(ArenaFree(&s.band));
  PetscCall(StoredClose(&s.stored));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
