/* Culverts and pumps. The levels at the start of a step give a discharge, which is drawn from one mouth and wells up in
   the other throughout that step. */
#include "forcing/culverts/culverts.h"

#include "scheme/turbulence.h"

/* Of the water in a mouth: the most that is drawn while a wave crosses a cell */
static const double MOST_DRAWN = 0.5;

static PetscErrorCode Create(const TermSetting *setting, PETSC_UNUSED Registry *registry, void **data)
{
  CulvertTerm *term;

  PetscFunctionBegin;
  if (setting->c->culvert_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  *term = (CulvertTerm){.on = setting, .count = setting->c->culvert_count};
  PetscCall(ArenaAllocate(setting->arena, (size_t)term->count * sizeof *term->culverts, &term->culverts));
  for (int k = 0; k < term->count; k++) term->culverts[k].given = &setting->c->culverts[k];
  *data = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Mouth *MouthOf(const CulvertTerm *term, int k)
{
  return &term->culverts[k / 2].mouth[k % 2];
}

static PetscErrorCode CreateMouths(CulvertTerm *term)
{
  PetscFunctionBegin;
  for (int k = 0; k < 2 * term->count; k++) {
    CulvertState *culvert = &term->culverts[k / 2];
    const double  invert  = culvert->given->invert[k % 2];

    PetscCall(MouthCreate(term->on, culvert->given, k % 2, MouthOf(term, k)));
    culvert->invert[k % 2] = isnan(invert) ? MouthOf(term, k)->bed : invert;
    term->cell_count += MouthOf(term, k)->count;
  }
  PetscCall(ArenaAllocate(term->on->arena, 2 * (size_t)term->cell_count * sizeof *term->depth, &term->depth));
  PetscCall(ArenaAllocate(term->on->arena, (size_t)term->cell_count * sizeof *term->owned, &term->owned));
  term->rise = term->depth + term->cell_count;
  for (int k = 0, first = 0; k < 2 * term->count; first += MouthOf(term, k++)->count) {
    MouthOf(term, k)->depth = term->depth + first;
    MouthOf(term, k)->rise  = term->rise + first;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int InPatchOrder(const void *first, const void *second)
{
  const OwnedMouthCell *a = first, *b = second;

  return a->cell != b->cell ? (a->cell > b->cell) - (a->cell < b->cell) : a->index - b->index;
}

static PetscErrorCode Place(void *data, const Migration *migration)
{
  CulvertTerm *term  = data;
  const Box   *box   = &term->on->domain->box;
  int          index = 0;

  PetscFunctionBegin;
  if (!migration) PetscCall(CreateMouths(term));
  term->owned_count = 0;
  for (int k = 0; k < 2 * term->count; k++) {
    for (const MouthCell *m = MouthOf(term, k)->cell; m < MouthOf(term, k)->cell + MouthOf(term, k)->count;
         m++, index++) {
      if (BoxHolds(box, m->cell[0], m->cell[1]))
        term->owned[term->owned_count++] = (OwnedMouthCell){BoxIndex(box, m->cell[0], m->cell[1]), index};
    }
  }
  qsort(term->owned, (size_t)term->owned_count, sizeof *term->owned, InPatchOrder);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In which a wave crosses a cell of the mouth, but no less than the step */
static double CrossingTime(const Scheme *scheme, const Mouth *mouth, double dt)
{
  return fmax(LeastSpacing(scheme) / sqrt(scheme->g * (mouth->level - mouth->cell[0].sill)), dt);
}

/* From the end `upper`. Any discharge grows as the root of a small head, which an explicit step would overshoot for
   ever. So it is no more than would level the two mouths in a crossing time. */
static double GravityFlow(const Scheme *scheme, const CulvertState *culvert, int upper, double dt)
{
  const Culvert *given = culvert->given;
  const Mouth   *from = &culvert->mouth[upper], *to = &culvert->mouth[1 - upper];
  const double   level[2] = {from->level, to->level}, invert[2] = {culvert->invert[upper], culvert->invert[1 - upper]};
  const double   head = level[0] - fmax(level[1], fmax(invert[0], invert[1]));

  if (!(head > 0) || (upper == 1 && given->flap)) return 0;
  const double one  = given->rating.rows > 0 ? CurveAt(&given->rating, head)
                                             : BarrelDischarge(&given->barrel, scheme->g, level, invert);
  const double area = 1 / (1 / MouthArea(from, level[0]) + 1 / MouthArea(to, level[0]));
  return fmin(given->barrels * one, head * area / CrossingTime(scheme, from, dt));
}

static PetscErrorCode PumpedFlow(MPI_Comm comm, CulvertState *pump, double time, double dt, double *discharge)
{
  Culvert     *given = pump->given;
  const double level = pump->mouth[0].level;
  LinearFit    fit;

  PetscFunctionBegin;
  pump->will_run = level >= given->start || (pump->running > 0 && level > given->stop);
  if (given->rating.rows > 0) fit.mean = fmax(CurveAt(&given->rating, pump->mouth[1].level - level), 0);
  else PetscCall(TermFitSeries(comm, &given->discharge, time, dt, &fit));
  *discharge = pump->will_run ? fit.mean : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanCulvert(const TermSetting *on, CulvertState *culvert, double time, double dt)
{
  Mouth *mouth     = culvert->mouth;
  double discharge = 0;

  PetscFunctionBegin;
  for (int end = 0; end < 2; end++) MouthFindLevel(&mouth[end]);
  const int upper = !culvert->given->is_pump && mouth[1].level > mouth[0].level;
  if (culvert->given->is_pump) PetscCall(PumpedFlow(on->comm, culvert, time, dt, &discharge));
  else discharge = GravityFlow(on->scheme, culvert, upper, dt);
  discharge = fmin(discharge, MOST_DRAWN * MouthVolume(&mouth[upper]) / CrossingTime(on->scheme, &mouth[upper], dt));
  MouthSpread(&mouth[upper], on->scheme->g, -discharge);
  MouthSpread(&mouth[1 - upper], on->scheme->g, discharge);
  culvert->planned = upper ? -discharge : discharge;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Plan(void *data, double time, double dt, const double state[])
{
  const CulvertTerm *term   = data;
  const Scheme      *scheme = term->on->scheme;

  PetscFunctionBegin;
  if (dt == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(term->depth, term->cell_count));
  for (const OwnedMouthCell *owned = term->owned; owned < term->owned + term->owned_count; owned++) {
    const double h = state[owned->cell * SchemeStateSize(scheme)];

    if (h > scheme->dry_depth) term->depth[owned->index] = h;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, term->depth, term->cell_count, MPI_DOUBLE, MPI_SUM, term->on->comm));
  for (int k = 0; k < term->count; k++) PetscCall(PlanCulvert(term->on, &term->culverts[k], time, dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void BeginStage(void *data, Stage *stage, PETSC_UNUSED Reduction *reduction)
{
  const CulvertTerm *term = data;

  for (const OwnedMouthCell *owned = term->owned; stage->dt > 0 && owned < term->owned + term->owned_count; owned++) {
    if (term->rise[owned->index] != 0) MarkCell(stage->activity, &term->on->domain->patch, owned->cell);
  }
}

static Entries CellsOfRow(const CulvertTerm *term, const Region *region, int j)
{
  return EntriesOfRow(term->owned, term->owned_count, sizeof *term->owned, &term->on->domain->patch, region, j);
}

static bool ActsOn(const void *data, const Region *region, int j)
{
  return HasEntries(CellsOfRow(data, region, j));
}

static void Deliver(const void *data, const Row *row)
{
  const CulvertTerm *term  = data;
  const Entries      cells = CellsOfRow(term, row->region, row->j);

  for (const OwnedMouthCell *owned = term->owned + cells.first; owned < term->owned + cells.last; owned++)
    row->next[RowAt(row, NEXT_DEPTH, (int)(owned->cell - row->first))] += row->dt * fmax(term->rise[owned->index], 0);
}

/* The other end counts on all of it. So a cell that has too little ends below zero, and the step is repeated. */
static void Draw(const void *data, const Row *row)
{
  const CulvertTerm *term  = data;
  const Entries      cells = CellsOfRow(term, row->region, row->j);

  for (const OwnedMouthCell *owned = term->owned + cells.first; owned < term->owned + cells.last; owned++) {
    const int    i      = (int)(owned->cell - row->first);
    const double wanted = row->dt * fmax(-term->rise[owned->index], 0),
                 taken  = RowWithdraw(term->on->scheme, row, i, wanted);

    row->next[RowAt(row, NEXT_DEPTH, i)] -= wanted - taken;
  }
}

static void EndStep(void *data, int evaluations, const double weights[])
{
  const CulvertTerm *term = data;
  double             dt   = 0;

  for (int e = 0; e < evaluations; e++) dt += weights[e];
  for (CulvertState *culvert = term->culverts; culvert < term->culverts + term->count; culvert++) {
    culvert->discharge = culvert->planned;
    culvert->running   = culvert->will_run;
    culvert->volume += dt * culvert->discharge;
    if (fabs(culvert->discharge) > fabs(culvert->peak)) culvert->peak = culvert->discharge;
  }
}

static bool GoesOn(void *data, double time)
{
  const CulvertTerm *term = data;

  for (int k = 0; k < term->count; k++) {
    if (time < term->culverts[k].given->discharge.settled) return true;
  }
  return false;
}

const TermType Culverts = {.create          = Create,
                           .place           = Place,
                           .plan            = Plan,
                           .begin_stage     = BeginStage,
                           .row             = {.acts_on = ActsOn, .add_source = Deliver, .add_sink = Draw},
                           .end_step        = EndStep,
                           .goes_on         = GoesOn,
                           .list_structures = CulvertsList,
                           .read_discharges = CulvertsReadDischarges,
                           .transfer        = CulvertsTransfer,
                           .view            = CulvertsView,
                           .report          = CulvertsReport};
