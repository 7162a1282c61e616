/* What each barrier has met and let pass: its discharge, a row of a table for each of its faces, and their totals in
   the summary. */
#include "forcing/structures/barriers/barriers.h"
#include "io/file.h"
#include "io/text/csv.h"
#include "scheme/cell.h"

/* The cell beside a barrier is slowed by it as soon as the flow arrives, so the peaks take in the next one too. */
enum { PEAK_REACH = 2 };

/* Each passage has these columns. All are -infinity if it has no face of its own. */
enum { BED, CREST, PEAK_DEPTH, PEAK_LEVEL, PEAK_PRESSURE, VOLUME, COLUMNS };

typedef struct {
  const BarrierTerm *term;
  double (*row)[COLUMNS];
} BarrierTable;

int BarriersList(const void *data, const char *names[])
{
  const Case *c = ((const BarrierTerm *)data)->on->c;

  for (int k = 0; names && k < c->barrier_count; k++) names[k] = c->barriers[k].name;
  return c->barrier_count;
}

static PetscErrorCode GatherDischarges(BarrierTerm *term)
{
  const int count = term->on->c->barrier_count;

  PetscFunctionBegin;
  if (term->gathered) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, term->flow, count * EXACT_PARTS, MPI_DOUBLE, MPI_SUM, term->on->comm));
  for (int k = 0; k < count; k++) term->discharge[k] = ExactTotal(term->flow[k]);
  term->gathered = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BarriersReadDischarges(void *data, double discharge[])
{
  BarrierTerm *term = data;

  PetscFunctionBegin;
  PetscCall(GatherDischarges(term));
  PetscCall(PetscArraycpy(discharge, term->discharge, term->on->c->barrier_count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BarriersSerialise(void *data, Checkpoint *checkpoint)
{
  BarrierTerm *term = data;

  PetscFunctionBegin;
  PetscCall(GatherDischarges(term));
  for (int k = 0; k < term->on->c->barrier_count; k++)
    TermSerialiseNumber(checkpoint, "barrier", k, "discharge", &term->discharge[k]);
  for (int k = 0; k < term->breach_count; k++)
    TermSerialiseNumber(checkpoint, "breach", k, "start", &term->breaches[k].start);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The level counts wherever a cell was wet, though its map has one only where the flow reached output.flow_depth. */
static void MeasurePeaks(const Scheme *scheme, const BarrierFace *face, const double peak_h[],
                         const double peak_speed2[], double row[COLUMNS])
{
  const Patch *patch = scheme->patch;

  for (int offset = -PEAK_REACH; offset < PEAK_REACH; offset++) {
    const ptrdiff_t k = PatchAlong(patch, face->cell, face->passage->axis, offset);

    if (patch->kind[k] != CELL_INSIDE) continue;
    const MapCell c    = {.peak_h             = peak_h[k],
                          .peak_speed_squared = peak_speed2[k],
                          .gamma              = GammaAt(patch, k),
                          .density            = scheme->density};
    row[PEAK_PRESSURE] = fmax(row[PEAK_PRESSURE], MapValue(MAP_peak_pressure, &c));
    if (offset < -1 || offset > 0) continue;
    row[PEAK_DEPTH] = fmax(row[PEAK_DEPTH], MapValue(MAP_peak_depth, &c));
    if (peak_h[k] > scheme->dry_depth) row[PEAK_LEVEL] = fmax(row[PEAK_LEVEL], LevelAt(patch, k, peak_h[k]));
  }
}

static PetscErrorCode WithHalo(Domain *domain, const double field[], Arena *arena, double **copy)
{
  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)(PatchSize(&domain->patch) + HaloSize(&domain->patch)) * sizeof *field, copy));
  PetscCall(PetscArraycpy(*copy, field, PatchSize(&domain->patch)));
  PetscCall(DomainFillHalo(domain, *copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `kept` may be NULL. */
static PetscErrorCode MeasureFaces(const BarrierTerm *term, const Accumulators *kept, Arena *arena, BarrierTable *table)
{
  Domain *domain = term->on->domain;
  double *peak_h = NULL, *peak_speed2 = NULL;

  PetscFunctionBegin;
  table->term = term;
  PetscCall(ArenaAllocate(arena, (size_t)term->passage_count * sizeof *table->row, &table->row));
  for (ptrdiff_t k = 0; k < COLUMNS * term->passage_count; k++) table->row[k / COLUMNS][k % COLUMNS] = -INFINITY;
  if (kept) PetscCall(WithHalo(domain, kept->peak_h, arena, &peak_h));
  if (kept) PetscCall(WithHalo(domain, kept->peak_speed_squared, arena, &peak_speed2));
  for (const BarrierFace *face = term->faces; face < term->faces + term->face_count; face++) {
    const Passage *passage = face->passage;
    double        *row     = table->row[passage - term->passages];

    if (face->side) continue;
    row[BED]    = face->bed;
    row[CREST]  = face->crest;
    row[VOLUME] = passage->sense * term->volume[passage->axis][face->cell];
    if (kept) MeasurePeaks(term->on->scheme, face, peak_h, peak_speed2, row);
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, table->row, (int)(COLUMNS * term->passage_count), MPI_DOUBLE, MPI_MAX, domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  int    faces;
  double heights[2], volume, peak_depth, peak_pressure;
  double impact,
      on_wall;       /* the peak depth times the peak pressure, summed over all faces and over those not resolved */
  ptrdiff_t hardest; /* the passage among the latter with the most of that, or -1 */
} Totals;

static double ImpactOn(const BarrierTable *table, ptrdiff_t passage)
{
  return passage < 0 ? 0 : fmax(table->row[passage][PEAK_DEPTH], 0) * fmax(table->row[passage][PEAK_PRESSURE], 0);
}

/* The totals are those of the barrier whose passages start at `*next`, which moves on to the following one. Each route
   adds its net volume, whichever way it runs. */
static Totals TotalsOf(const BarrierTable *table, ptrdiff_t *next)
{
  const Passage *passages = table->term->passages, *end = passages + table->term->passage_count,
                *first = passages + *next;
  Totals t             = {0, {INFINITY, -INFINITY}, 0, -INFINITY, -INFINITY, .hardest = -1};
  double net           = 0;

  for (const Passage *p = first; p < end && p->leg->barrier == first->leg->barrier; p++) {
    const double *row = table->row[(*next)++], impact = ImpactOn(table, p - passages);

    t.impact += impact;
    if (p->unresolved > 0) t.on_wall += impact;
    if (p->unresolved > 0 && impact > ImpactOn(table, t.hardest)) t.hardest = p - passages;
    if (isfinite(row[BED])) {
      t.faces++;
      t.heights[0]    = fmin(t.heights[0], row[CREST] - row[BED]);
      t.heights[1]    = fmax(t.heights[1], row[CREST] - row[BED]);
      t.peak_depth    = fmax(t.peak_depth, row[PEAK_DEPTH]);
      t.peak_pressure = fmax(t.peak_pressure, row[PEAK_PRESSURE]);
      net += row[VOLUME];
    }
    if (p + 1 < end && p[1].route == p->route) continue;
    t.volume += fabs(net);
    net = 0;
  }
  return t;
}

PetscErrorCode BarriersView(void *data, PetscViewer viewer)
{
  const BarrierTerm *term    = data;
  Arena              scratch = NULL;
  BarrierTable       table;

  PetscFunctionBegin;
  PetscCall(MeasureFaces(term, NULL, &scratch, &table));
  for (ptrdiff_t next = 0; next < term->passage_count;) {
    const Barrier *barrier = &term->on->c->barriers[term->passages[next].leg->barrier];
    const Totals   t       = TotalsOf(&table, &next);

    if (t.faces == 0) PetscCall(ViewLine(viewer, "barrier", "%s: lies under a higher one", barrier->name));
    else
      PetscCall(ViewLine(viewer, "barrier", "%s: on %d face%s, %.3g to %.3g m above the bed", barrier->name, t.faces,
                         t.faces > 1 ? "s" : "", t.heights[0], t.heights[1]));
  }
  for (const BreachState *breach = term->breaches; breach < term->breaches + term->breach_count; breach++) {
    const Breach *given = breach->given;
    const double *row   = table.row[breach->middle];

    PetscCall(ViewLine(
        viewer, "breach", "of %s, from %s %.10g %s: %.6g m wide after %.6g s, from the crest at %.6g m down to %.6g m",
        term->on->c->barriers[breach->barrier].name,
        isinf(given->time) ? "a level of" : "t =", fmin(given->time, given->level), isinf(given->time) ? "m" : "s",
        given->width, given->duration, row[CREST], fmax(given->bottom, row[BED])));
    if (given->bottom >= row[CREST])
      PetscCall(
          NotesAdd(term->on->c->tree->notes, WARNING, "%s: this breach is no lower than its barrier", given->place));
  }
  PetscCall(ArenaFree(&scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintTable(FILE *file, const void *data)
{
  const BarrierTable *table = data;

  (void)fputs(BARRIER_HEADER "x,y,bed,crest,peak_depth,peak_level,peak_pressure,volume\n", file);
  for (ptrdiff_t k = 0; k < table->term->passage_count; k++) {
    const Passage *p = &table->term->passages[k];

    if (!isfinite(table->row[k][BED])) continue;
    (void)fprintf(file, "%d,%d", p->leg->barrier + 1, p->leg->line + 1);
    CsvPrintNumbers(file, 3, (const double[]){p->distance, p->at[0], p->at[1]});
    CsvPrintNumbers(file, COLUMNS, table->row[k]);
    (void)fputc('\n', file);
  }
  return PETSC_SUCCESS;
}

static void AddToSummary(json_t *summary, const BarrierTable *table)
{
  const BarrierTerm *term = table->term;

  (void)json_object_set_new(summary, "barriers", json_array());
  for (ptrdiff_t next = 0; next < term->passage_count;) {
    json_t *item = JsonAddItem(summary, "barriers");

    JsonSetText(item, "name", term->on->c->barriers[term->passages[next].leg->barrier].name);
    const Totals t = TotalsOf(table, &next);
    JsonSetNumber(item, "volume", t.volume);
    JsonSetNumber(item, "peak_depth", t.peak_depth);
    JsonSetNumber(item, "peak_pressure", t.peak_pressure);
  }
  for (int k = 0; k < term->breach_count; k++) {
    json_t *item = JsonAddItem(summary, "breaches");

    JsonSetText(item, "barrier", term->on->c->barriers[term->breaches[k].barrier].name);
    JsonSetNumber(item, "time", term->breaches[k].start);
  }
}

/* Only the run can tell whether the flow meets the low part of a dam that is resolved elsewhere. */
static PetscErrorCode WarnOfImpactOnWalls(const BarrierTable *table)
{
  static const double NOTABLE_SHARE = 0.1;
  const BarrierTerm  *term          = table->term;
  const Case         *c             = term->on->c;

  PetscFunctionBegin;
  for (ptrdiff_t next = 0; next < term->passage_count;) {
    const Totals t = TotalsOf(table, &next);

    if (t.on_wall <= NOTABLE_SHARE * t.impact) continue;
    const Passage *p = &term->passages[t.hardest];
    PetscCall(NotesWarn(
        c->tree->notes, term->on->comm,
        "%s: %.0f%% of the impact fell on faces that the cells cannot resolve, most of all at x = %.10g, y = %.10g. "
        "The flow met them as a wall, so too little may have passed; use cells below %.2g m",
        c->barriers[p->leg->barrier].place, 100 * t.on_wall / t.impact, p->at[0], p->at[1],
        p->unresolved / RESOLVED_CELLS));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(const BarrierTerm *term, const Report *report, Arena *scratch)
{
  BarrierTable table;

  PetscFunctionBegin;
  PetscCall(MeasureFaces(term, report->kept, scratch, &table));
  AddToSummary(report->summary, &table);
  if (!report->kept) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(WarnOfImpactOnWalls(&table));
  CallOnRoot(term->on->comm, WriteText(report->directory, BARRIER_FILE, PrintTable, &table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BarriersReport(void *data, const Report *report)
{
  Arena scratch = NULL;

  PetscFunctionBegin;
  const PetscErrorCode code = Write(data, report, &scratch);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
