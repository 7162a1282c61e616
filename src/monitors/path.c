#include "monitors/path.h"

#include "io/file.h"
#include "io/text/csv.h"
#include "io/text/number.h"
#include "scheme/cell.h"

/* A row has the bed and the first four on the line, and then the largest of each across the flow. */
enum { PEAK_DEPTH, PEAK_SPEED, PEAK_PRESSURE, DEPOSIT, VALUES };
enum { BED, ON_LINE, ACROSS = ON_LINE + VALUES, COLUMNS = ACROSS + VALUES };

/* The stations divide the line evenly, about a cell apart. Values are -infinity where there are none. */
typedef struct {
  const Domain *domain; /* that of the ground */
  Line          line;
  double       *distance; /* of each vertex */
  double        spacing;
  int           stations;
  double (*row)[COLUMNS];
} PathTable;

bool PathIsTracked(const Case *c, const Forcing *forcing)
{
  return c->maps && c->path.count == 0 && c->friction.granular && !forcing->drives;
}

static void PointAt(const PathTable *t, double distance, double point[2])
{
  int k = 0;

  while (k + 2 < t->line.count && t->distance[k + 1] <= distance) k++;
  const double length = t->distance[k + 1] - t->distance[k],
               share  = length > 0 ? (distance - t->distance[k]) / length : 0;
  for (int axis = 0; axis < 2; axis++)
    point[axis] = t->line.vertex[k][axis] + share * (t->line.vertex[k + 1][axis] - t->line.vertex[k][axis]);
}

/* The distance along the line of its point nearest to this one. Beyond its last vertex, the line goes straight on. */
static double Project(const PathTable *t, const double point[2])
{
  double nearest = INFINITY, distance = 0;

  for (int k = 0; k + 1 < t->line.count; k++) {
    const double *p = t->line.vertex[k], *q = t->line.vertex[k + 1], length = t->distance[k + 1] - t->distance[k];

    if (!(length > 0)) continue;
    const double along = ((point[0] - p[0]) * (q[0] - p[0]) + (point[1] - p[1]) * (q[1] - p[1])) / length;
    const double share = fmin(fmax(along / length, 0), 1);
    const double x = p[0] + share * (q[0] - p[0]) - point[0], y = p[1] + share * (q[1] - p[1]) - point[1];
    if (x * x + y * y >= nearest) continue;
    nearest = x * x + y * y;
    distance =
        t->distance[k] + (t->distance[k + 1] == t->distance[t->line.count - 1] ? fmax(along, 0) : share * length);
  }
  return distance;
}

/* The cell of the patch that holds a station, or -1; and the bed at the station itself */
static ptrdiff_t CellOfStation(const PathTable *t, const Domain *domain, int station, double *bed)
{
  double point[2];
  int    index[2];

  PointAt(t, station * t->spacing, point);
  for (int axis = 0; axis < 2; axis++) {
    const double position = GridPosition(domain->grid, axis, point[axis]);

    index[axis] = (int)floor(position == domain->grid->cells[axis] ? position - 1 : position);
  }
  if (!PatchHolds(&domain->patch, index[0], index[1])) return -1;
  const ptrdiff_t k      = PatchIndex(&domain->patch, index[0], index[1]);
  const Metric    metric = MetricAt(&domain->patch, k);
  *bed                   = domain->patch.bed[k];
  for (int axis = 0; axis < 2; axis++)
    *bed += metric.slope[axis] * (point[axis] - PatchCentre(domain->grid, &domain->patch, k, axis));
  return domain->patch.kind[k] == CELL_INSIDE ? k : -1;
}

static PetscErrorCode Combine(PathTable *t)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, t->row, t->stations * COLUMNS, MPI_DOUBLE, MPI_MAX, t->domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stations lie along the line, and each gets its bed, and the zeros of ground without flow. */
static PetscErrorCode PlaceStations(PathTable *t, Arena *arena)
{
  const Grid *grid = t->domain->grid;
  const int   last = t->line.count - 1;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)t->line.count * sizeof *t->distance, &t->distance));
  for (int k = 0; k < last; k++) t->distance[k + 1] = t->distance[k] + SegmentLength(&t->line, k);
  t->stations =
      1 +
      (int)fmin(fmax(round(t->distance[last] / fmax(grid->spacing[0], grid->spacing[grid->dimensions - 1])), 1), 1e6);
  t->spacing = t->distance[last] / (t->stations - 1);
  PetscCall(ArenaAllocate(arena, (size_t)t->stations * sizeof *t->row, &t->row));
  for (int station = 0; station < t->stations; station++) {
    double bed;

    for (int column = 0; column < COLUMNS; column++) t->row[station][column] = -INFINITY;
    if (CellOfStation(t, t->domain, station, &bed) < 0) continue;
    t->row[station][BED] = bed;
    for (int column = ON_LINE; column < COLUMNS; column++) t->row[station][column] = 0;
  }
  PetscCall(Combine(t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The bed is that between two stations, or at the nearest one in the domain. It is -infinity if there is none. */
static double BedAt(const PathTable *t, double distance)
{
  const double position = fmin(distance / t->spacing, t->stations - 1);
  const int    before   = (int)fmin(position, t->stations - 2);

  if (isfinite(t->row[before][BED] + t->row[before + 1][BED]))
    return t->row[before][BED] + (position - before) * (t->row[before + 1][BED] - t->row[before][BED]);
  for (int k = 0; k < 2 * t->stations; k++) {
    const int station = before + (k % 2 ? (k + 1) / 2 : -k / 2);

    if (station >= 0 && station < t->stations && isfinite(t->row[station][BED])) return t->row[station][BED];
  }
  return -INFINITY;
}

/* A path runs downhill, whichever way it was drawn. */
static PetscErrorCode FollowLine(const Line *line, Arena *arena, PathTable *t)
{
  PetscFunctionBegin;
  t->line = *line;
  PetscCall(PlaceStations(t, arena));
  if (BedAt(t, INFINITY) <= BedAt(t, 0)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(arena, (size_t)line->count * sizeof *line->vertex, &t->line.vertex));
  for (int k = 0; k < line->count; k++)
    PetscCall(PetscArraycpy(t->line.vertex[k], line->vertex[line->count - 1 - k], 3));
  PetscCall(PlaceStations(t, arena));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The path runs from the top of the release to the farthest cell that the flow reached. */
static PetscErrorCode FollowTrack(const Track *track, const Runout *longest, Arena *arena, PathTable *t)
{
  PetscFunctionBegin;
  t->line.count = track->count + 2;
  PetscCall(ArenaAllocate(arena, (size_t)t->line.count * sizeof *t->line.vertex, &t->line.vertex));
  for (int k = 0; k < t->line.count; k++)
    PetscCall(PetscArraycpy(t->line.vertex[k],
                            k == 0              ? longest->start
                            : k <= track->count ? track->point[k - 1]
                                                : longest->end,
                            2));
  PetscCall(PlaceStations(t, arena));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PathCheck(const Case *c, const Domain *domain)
{
  PathTable t       = {.domain = domain};
  Arena     scratch = NULL;

  PetscFunctionBegin;
  if (c->path.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FollowLine(c->path.line, &scratch, &t));
  const bool meets = isfinite(BedAt(&t, 0));
  PetscCall(ArenaFree(&scratch));
  PetscCheck(meets, domain->comm, PETSC_ERR_USER_INPUT, "%s: this line misses the domain",
             NodeFind(NodeFind(c->tree, "output"), "path")->place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void OfferCell(const Operator *op, const double state[], ptrdiff_t k, double values[VALUES])
{
  const double *cell        = state + k * op->state->components;
  const MapCell c           = {.peak_h             = op->accumulators->peak_h[k],
                               .peak_speed_squared = op->accumulators->peak_speed_squared[k],
                               .h                  = cell[0],
                               .gamma              = GammaAt(&op->domain->patch, k),
                               .density            = op->scheme->density};
  const double  own[VALUES] = {MapValue(MAP_peak_depth, &c), MapValue(MAP_peak_speed, &c),
                               MapValue(MAP_peak_pressure, &c),
                               MapValue(MAP_final_depth, &c) + GroundDepth(op->scheme, GROUND_DETRAINED, k, cell)};

  for (int v = 0; v < VALUES; v++) values[v] = fmax(values[v], own[v]);
}

/* The first and the last station that a cell is nearest to. Inside a bend of the line, its centre alone would skip
 * some. */
static void SpanOfCell(const PathTable *t, const double centre[2], int span[2])
{
  const double *spacing = t->domain->grid->spacing;

  span[0] = t->stations;
  span[1] = 0;
  for (int corner = 0; corner < 4; corner++) {
    const double point[2] = {centre[0] + (corner % 2 ? 0.49 : -0.49) * spacing[0],
                             centre[1] + (corner / 2 ? 0.49 : -0.49) * spacing[1]};
    const int    station  = (int)fmin(round(Project(t, point) / t->spacing), t->stations - 1);

    span[0] = PetscMin(span[0], station);
    span[1] = PetscMax(span[1], station);
  }
}

/* `ends` gets the negative of the least distance that the flow reached, and the greatest. */
static PetscErrorCode ReadMaps(const Operator *op, PathTable *t, double ends[2])
{
  const Domain      *domain = op->domain;
  const PetscScalar *state;
  double             bed;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(op->state->vec, &state));
  for (int station = 0; station < t->stations; station++) {
    const ptrdiff_t k = CellOfStation(t, domain, station, &bed);

    if (k >= 0) OfferCell(op, state, k, t->row[station] + ON_LINE);
    if (k >= 0) OfferCell(op, state, k, t->row[station] + ACROSS);
  }
  ends[0] = ends[1] = -INFINITY;
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    if (isnan(op->accumulators->arrival_time[k])) continue;
    const double centre[2] = {PatchCentre(domain->grid, &domain->patch, k, 0),
                              PatchCentre(domain->grid, &domain->patch, k, 1)};
    const double distance  = Project(t, centre);
    int          span[2];

    SpanOfCell(t, centre, span);
    for (int station = span[0]; station <= span[1]; station++) OfferCell(op, state, k, t->row[station] + ACROSS);
    ends[0] = fmax(ends[0], -distance);
    ends[1] = fmax(ends[1], distance);
  }
  PetscCall(VecRestoreArrayRead(op->state->vec, &state));
  PetscCall(Combine(t));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, ends, 2, MPI_DOUBLE, MPI_MAX, domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintTable(FILE *file, const void *data)
{
  const PathTable *t = data;
  double           point[2];

  (void)fputs(PATH_HEADER "peak_depth,peak_speed,peak_pressure,deposit,peak_depth_across,peak_speed_across,peak_"
                          "pressure_across,deposit_across\n",
              file);
  for (int station = 0; station < t->stations; station++) {
    PointAt(t, station * t->spacing, point);
    (void)fputs(ShortestNumber(station * t->spacing).text, file);
    CsvPrintNumbers(file, 2, point);
    CsvPrintNumbers(file, COLUMNS, t->row[station]);
    (void)fputc('\n', file);
  }
  return PETSC_SUCCESS;
}

static void MeasureRunout(const PathTable *t, const double ends[2], PathRunout *runout)
{
  const double length = t->distance[t->line.count - 1];

  if (!isfinite(ends[1])) return;
  runout->overrun = runout->given && ends[1] > length + t->spacing;
  runout->start   = fmin(-ends[0], length);
  runout->end     = fmin(ends[1], length);
  runout->drop    = BedAt(t, runout->start) - BedAt(t, runout->end);
  runout->angle   = atan(runout->drop / (runout->end - runout->start)) * (180 / M_PI);
  PointAt(t, runout->end, runout->end_at);
}

static PetscErrorCode Write(const Operator *op, PathTable *t, const char *directory, PathRunout *runout)
{
  double ends[2];

  PetscFunctionBegin;
  PetscCall(ReadMaps(op, t, ends));
  MeasureRunout(t, ends, runout);
  CallOnRoot(op->domain->comm, WriteText(directory, PATH_FILE, PrintTable, t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PathWrite(const Case *c, const Operator *op, const Track *track, const Runout *longest,
                         const char *directory, PathRunout *runout)
{
  PathTable t       = {.domain = &op->ground->domain};
  Arena     scratch = NULL;

  PetscFunctionBegin;
  if (c->path.count == 0 && !(track->count > 0 && longest->length > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  *runout = (PathRunout){true, c->path.count > 0, false, NAN, NAN, NAN, NAN, {NAN, NAN}};
  PetscCall(runout->given ? FollowLine(c->path.line, &scratch, &t) : FollowTrack(track, longest, &scratch, &t));
  const PetscErrorCode code = Write(op, &t, directory, runout);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
