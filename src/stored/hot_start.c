/* A cell draws on the stored cells under it, or about it if those are larger, as it would on the pixels of a raster.
   Pools keep their level, since the new bed differs from the old one by more than their surface varies. Sheets keep
   their volume, since it differs by more than their depth. Velocities are weighted by the depth. */
#include "stored/hot_start.h"

#include "io/text/number.h"
#include "mesh/inputs.h"
#include "physics/friction/uniform_flow.h"
#include "scheme/cell.h"
#include "stored/window.h"

/* In a band of rows that is read at once */
enum { BAND_VALUES = 1 << 22 };

typedef struct {
  Case         *c;
  const Domain *domain;
  const Scheme *scheme;
  Stored        stored;
  Grid          grid; /* the stored one */
  ProfileMap    map;
  StoredWindow  window;
  Arena         band;
  Lines         barriers;  /* the segments near the row */
  double        counts[2]; /* the cells of the domain with stored ones to draw on, and without */
} Start;

/* The stored cells along one axis that a cell draws on, counted in those */
typedef struct {
  double centre, half;
} Footprint;

static double Snap(double position)
{
  return fabs(2 * position - round(2 * position)) < 1e-6 ? 0.5 * round(2 * position) : position;
}

/* A single row stands for all. */
static Footprint FootprintOf(const Start *s, int axis, int cell)
{
  const Grid *own = &s->c->grid;

  if (s->grid.cells[axis] == 1) return (Footprint){0.5, 0.5};
  return (Footprint){Snap(GridPosition(&s->grid, axis, GridCoordinate(own, axis, cell + 0.5))),
                     Snap(0.5 * fmax(own->spacing[axis] / s->grid.spacing[axis], 1))};
}

static double Overlap(Footprint print, int cell)
{
  return fmax(fmin(print.centre + print.half, cell + 1) - fmax(print.centre - print.half, cell), 0);
}

static Box Under(const Start *s, const Footprint first[2], const Footprint last[2], const Box *within)
{
  Box box;

  for (int axis = 0; axis < 2; axis++) {
    const double cells = s->grid.cells[axis];

    box.start[axis] = (int)fmin(fmax(floor(first[axis].centre - first[axis].half), 0), cells);
    box.count[axis] = (int)fmin(fmax(ceil(last[axis].centre + last[axis].half), 0), cells) - box.start[axis];
  }
  return BoxOverlap(&box, within);
}

/* The weight of the stored cell (i, j), which is 0 if it is outside the domain or behind a barrier */
static double WeightOf(const Start *s, const Footprint print[2], const double centre[2], int i, int j)
{
  double there[2] = {centre[0], centre[1]};

  for (int axis = 0; axis < 2; axis++)
    there[axis] += ((axis ? j : i) + 0.5 - print[axis].centre) * s->grid.spacing[axis];
  if (isnan(s->window.column[BoxIndex(&s->window.box, i, j)].bed) || CaseBarrierBetween(s->c, centre, there)) return 0;
  return Overlap(print[0], i) * Overlap(print[1], j);
}

/* Sums over a footprint */
typedef struct {
  double weight, pools, pool_depth; /* the last is their level over the new bed */
  double moving, carried[2 * MAX_LAYERS + 2];
} Sums;

static void AddUp(const Start *s, const Footprint print[2], const double centre[2], double bed, Sums *sums)
{
  const StoredWindow *w     = &s->window;
  const Box           under = Under(s, print, print, &w->box);

  sums->weight = sums->pools = sums->pool_depth = sums->moving = 0;
  memset(sums->carried, 0, (size_t)w->carried * sizeof *sums->carried);
  for (ptrdiff_t k = 0; k < BoxSize(&under); k++) {
    const int           i = BoxCell(&under, k, 0), j = BoxCell(&under, k, 1);
    const ptrdiff_t     at     = BoxIndex(&w->box, i, j);
    const StoredColumn *column = &w->column[at];
    const double        weight = WeightOf(s, print, centre, i, j);

    sums->weight += weight;
    sums->moving += weight * column->h;
    for (int v = 0; v < w->carried; v++) sums->carried[v] += weight * column->h * w->values[v * BoxSize(&w->box) + at];
    if (column->sheet) continue;
    sums->pools += weight;
    sums->pool_depth +=
        weight * (column->h + (column->bed - bed) +
                  (column->rise[0] * (print[0].centre - (i + 0.5)) + column->rise[1] * (print[1].centre - (j + 0.5))));
  }
}

/* A pool reaches over the ground that stands above it, which is its shore, but not over lower ground. */
static double DepthOf(const Start *s, const Footprint print[2], const double centre[2], ptrdiff_t cell,
                      const Sums *sums)
{
  const Metric metric = MetricAt(s->scheme->patch, cell);
  const Box    under  = Under(s, print, print, &s->window.box);
  const double bed = s->scheme->patch->bed[cell], depth = sums->pools > 0 ? sums->pool_depth / sums->pools : 0;
  double       weight = sums->pools, h = sums->pools * fmax(depth, 0);

  for (ptrdiff_t k = 0; k < BoxSize(&under); k++) {
    const int           i = BoxCell(&under, k, 0), j = BoxCell(&under, k, 1);
    const StoredColumn *column = &s->window.column[BoxIndex(&s->window.box, i, j)];
    const double        own =
        column->sheet && !(depth > 0 && column->bed - bed >= depth) ? WeightOf(s, print, centre, i, j) : 0;

    weight += own;
    if (own > 0) h += own * column->h * (column->gamma2 / Gamma2(&metric));
  }
  return h / weight;
}

/* Along a wall, the stored cells about a cell may all lie outside their domain, and it then looks one further. */
static void FillCell(Start *s, ptrdiff_t k, double cell[])
{
  const Scheme *scheme    = s->scheme;
  const Box    *box       = &s->domain->box;
  const double  centre[2] = {BoxCentre(&s->c->grid, box, k, 0), BoxCentre(&s->c->grid, box, k, 1)};
  const int     modes     = s->map.to;
  Footprint     print[2]  = {FootprintOf(s, 0, BoxCell(box, k, 0)), FootprintOf(s, 1, BoxCell(box, k, 1))};
  double        parameter[MAX_FRICTION_PARAMETERS];
  Sums          sums;

  AddUp(s, print, centre, scheme->patch->bed[k], &sums);
  for (int axis = 0; sums.weight == 0 && axis < 2; axis++) print[axis].half++;
  if (sums.weight == 0) AddUp(s, print, centre, scheme->patch->bed[k], &sums);
  s->counts[sums.weight == 0]++;
  if (sums.moving > 0) cell[0] = DepthOf(s, print, centre, k, &sums);
  if (cell[0] <= scheme->dry_depth) return;
  ParametersAt(scheme, k, parameter);
  const double shear = UniformShear(scheme->friction, scheme->g, parameter, ShearCompliance(scheme->model.order),
                                    cell[0] * GammaAt(scheme->patch, k));
  for (int v = 0; v < s->window.carried; v++) sums.carried[v] *= cell[0] / sums.moving;
  for (int axis = 0; axis < 2; axis++)
    ProfileMapApply(&s->map, shear, &sums.carried[(ptrdiff_t)axis * s->map.from], cell + StateIndex(modes, axis, 0));
  if (s->window.carried > 2 * s->map.from)
    memcpy(cell + FlowSize(modes), &sums.carried[2 * (ptrdiff_t)s->map.from], 2 * sizeof *cell);
  else if (HasKEpsilon(scheme)) SetUniformTurbulence(scheme, k, cell);
}

/* Each as a line of its own. Only counts, until there is room. */
static void FindBarriersNear(Start *s, double y, double reach)
{
  s->barriers.count = 0;
  for (const Barrier *barrier = s->c->barriers; barrier < s->c->barriers + s->c->barrier_count; barrier++) {
    for (const Line *line = barrier->lines.line; line < barrier->lines.line + barrier->lines.count; line++) {
      for (int k = 0; k < (s->c->grid.dimensions == 1 ? 1 : line->count - 1); k++) {
        const double from = line->vertex[k][1], to = line->vertex[PetscMin(k + 1, line->count - 1)][1];

        if (fmin(from, to) > y + reach || fmax(from, to) < y - reach) continue;
        if (s->barriers.line) s->barriers.line[s->barriers.count] = (Line){line->vertex + k, 2, 0};
        s->barriers.count++;
      }
    }
  }
}

/* The rows first..last - 1 of the patch. The margin is for the wider footprint, and for the rise of the surface. */
static PetscErrorCode FillBand(Start *s, int first, int last, double state[])
{
  const Box *box          = &s->domain->box;
  const Box  all          = {.count = {s->grid.cells[0], s->grid.cells[1]}};
  Footprint  corner[2][2] = {
       {FootprintOf(s, 0, box->start[0]), FootprintOf(s, 1, box->start[1] + first)},
       {FootprintOf(s, 0, box->start[0] + box->count[0] - 1), FootprintOf(s, 1, box->start[1] + last - 1)}};

  PetscFunctionBegin;
  for (int k = 0; k < 4; k++) corner[k / 2][k % 2].half += 2;
  s->window.box = Under(s, corner[0], corner[1], &all);
  PetscCall(ArenaFree(&s->band));
  PetscCall(StoredWindowRead(&s->stored, &s->map, s->c->dry_depth, &s->band, &s->window));
  for (int j = first; j < last; j++) {
    FindBarriersNear(s, GridCoordinate(&s->c->grid, 1, box->start[1] + j + 0.5),
                     corner[0][1].half * s->grid.spacing[1]);
    for (ptrdiff_t k = (ptrdiff_t)j * box->count[0]; k < (j + (ptrdiff_t)1) * box->count[0]; k++) {
      if (s->domain->patch.kind[k] == CELL_INSIDE) FillCell(s, k, state + k * CaseStateSize(s->c));
    }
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
  for (int axis = 0; axis < 2; axis++) {
    const int     cells = s->grid.cells[axis] = s->stored.cells[axis];
    const double *centres                     = s->stored.centres[axis];

    s->grid.centre[axis]  = 0.5 * (centres[0] + centres[cells - 1]);
    s->grid.spacing[axis] = cells > 1 ? (centres[cells - 1] - centres[0]) / (cells - 1) : 1;
    CheckInput(isnormal(s->grid.spacing[axis]) && s->grid.spacing[axis] > 0,
               "%s is damaged: its coordinates do not ascend", s->stored.path);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(Start *s, double state[])
{
  const Box *box = &s->domain->box;

  PetscFunctionBegin;
  PetscCall(Open(s));
  PetscCall(ProfileMapCreate(s->c, &s->stored, &s->stored.arena, &s->map));
  s->window.carried =
      2 * (s->map.from + (HasKEpsilon(s->scheme) && StoredHas(&s->stored, "k") && StoredHas(&s->stored, "epsilon")));
  FindBarriersNear(s, 0, INFINITY);
  PetscCall(ArenaAllocate(&s->stored.arena, (size_t)s->barriers.count * sizeof *s->barriers.line, &s->barriers.line));

  const double in_row =
      4 * FootprintOf(s, 0, 0).half * FootprintOf(s, 1, 0).half * box->count[0] * (s->window.carried + 6);
  const int rows = (int)fmax(BAND_VALUES / in_row, 1);
  for (int first = 0; first < box->count[1]; first += rows)
    PetscCall(FillBand(s, first, PetscMin(first + rows, box->count[1]), state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillAndClose(Start *s, double state[])
{
  const PetscErrorCode code = Fill(s, state);

  PetscFunctionBegin;
  PetscCall(ArenaFree(&s->band));
  PetscCall(StoredClose(&s->stored));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HotStart(Case *c, const Domain *domain, const Scheme *scheme, double state[])
{
  Start s = {.c = c, .domain = domain, .scheme = scheme};

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(state, BoxSize(&domain->box) * CaseStateSize(c)));
  CallTogether(domain->comm, FillAndClose(&s, state));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, s.counts, 2, MPI_DOUBLE, MPI_SUM, domain->comm));
  PetscCheck(s.counts[0] > 0, domain->comm, PETSC_ERR_USER_INPUT,
             "%s: %s lies around x = %.10g, y = %.10g, and misses the domain around x = %.10g, y = %.10g",
             c->water.place, c->result, s.grid.centre[0], s.grid.centre[1], c->grid.centre[0], c->grid.centre[1]);
  PetscCall(NotesAdd(c->tree->notes, NOTE, "%s: the flow is that of t = %.10g s in %s, on %d x %d cells, with %d %s",
                     c->water.place, s.stored.time, c->result, s.grid.cells[0], s.grid.cells[1],
                     s.map.from - !s.map.layered, s.map.layered ? "layers" : "moments"));
  if (s.counts[1] > 0)
    PetscCall(NotesAdd(c->tree->notes, WARNING, "%s: %.0f cells lie outside the domain of this result, and start dry",
                       c->water.place, s.counts[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
