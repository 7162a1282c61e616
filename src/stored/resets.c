#include "stored/resets.h"

#include "case/physics/physics.h"
#include "io/text/number.h"
#include "output/directory.h"

/* s */
static const double SAME_TIME = 1e-6;

/* What a case has that depends on the time, or on the past of its run */
typedef struct {
  bool dated, timed; /* tables with dates; and all that counts in seconds */
  bool breaches, pumps, releases;
} Dependence;

static Dependence DependenceOf(const Case *c)
{
  Dependence    has = {0};
  const Series *series;

  for (int k = 0; (series = CaseSeries(c, k)); k++) {
    if (series->table.rows > 1) *(series->table.dated ? &has.dated : &has.timed) = true;
  }
  for (const Barrier *barrier = c->barriers; barrier < c->barriers + c->barrier_count; barrier++) {
    for (const Breach *breach = barrier->breaches; breach < barrier->breaches + barrier->breach_count; breach++) {
      has.timed |= isfinite(breach->time);
      has.breaches |= breach->time > 0;
    }
  }
  for (int k = 0; k < c->release_count; k++) {
    has.timed |= !isnan(c->releases[k].time);
    has.releases |= c->releases[k].time != INFINITY;
  }
  for (int k = 0; k < c->culvert_count; k++) has.pumps |= c->culverts[k].is_pump && isfinite(c->culverts[k].start);
  return has;
}

static PetscErrorCode AddReset(const Case *c, const char *reset, const char **text)
{
  return reset ? ArenaPrint(c->tree->arena, text, "%s%s%s", *text, **text ? "; " : "", reset) : PETSC_SUCCESS;
}

static PetscErrorCode NoteState(const Case *c, const Dependence *has)
{
  const char *text = "";

  PetscFunctionBegin;
  for (const PhysicsType *const *type = PhysicsTypes; *type; type++) {
    if ((*type)->reset) PetscCall(AddReset(c, (*type)->reset(c), &text));
  }
  if (has->releases) PetscCall(AddReset(c, "releases wait for their triggers", &text));
  if (has->breaches) PetscCall(AddReset(c, "breaches are closed until their time or level comes", &text));
  if (has->pumps) PetscCall(AddReset(c, "pumps are off until the water is at their start level", &text));
  for (const Release *release = c->releases; release < c->releases + c->release_count; release++) {
    if (isnan(release->time))
      PetscCall(NotesAdd(c->tree->notes, WARNING,
                         "%s: the hot start does not know whether the flow has set this off already; if it has, leave "
                         "it out, or its snow comes twice",
                         release->depth.place));
  }
  if (*text)
    PetscCall(NotesAdd(c->tree->notes, NOTE, "%s: only the flow is taken over, and the rest is reset: %s",
                       c->water.place, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `then` is where the stored run was at its snapshot. */
static PetscErrorCode NoteClock(const Case *c, const Dependence *has, const TimeOrigin *then)
{
  const char *line;
  TimeOrigin  now;

  PetscFunctionBegin;
  PetscCall(TimeReadOrigin(NodeFind(c->tree, "time"), &now));
  const double lag = then->offset - now.offset, dates = then->date ? then->instant.seconds - now.instant.seconds : 0;
  if (!(has->timed && fabs(lag) > SAME_TIME) && !(has->dated && fabs(lag + dates) > SAME_TIME))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (now.date) PetscCall(ArenaPrint(c->tree->arena, &line, "start: '%s', offset", then->date ? then->date : now.date));
  else line = "start";
  PetscCall(NotesAdd(c->tree->notes, NOTE,
                     "%s: the clock of the series and of timed events is reset; to go on from the snapshot, write "
                     "time: {%s: %s, end: %s%s}",
                     c->water.place, line, ShortestNumber(then->offset).text, ShortestNumber(c->end_time).text,
                     c->stop_at_rest ? ", stop_at_rest: true" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStoredOrigin(const char *directory, Case *stored, TimeOrigin *origin)
{
  const OutputPath path = OutputPathOf(directory, CASE_FILE);

  PetscFunctionBegin;
  PetscCall(CaseParse(PETSC_COMM_SELF, (CaseSource){.file = path.final}, NULL, stored));
  PetscCall(TimeReadOrigin(NodeFind(stored->tree, "time"), origin));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A result whose case cannot be read is taken to have started at 0. */
PetscErrorCode NoteResets(const Case *c, double time)
{
  const Dependence has    = DependenceOf(c);
  Case             stored = {0};
  TimeOrigin       then   = {0};
  HeldError        ignored;

  PetscFunctionBegin;
  PetscCall(NoteState(c, &has));
  CallAndHold(PETSC_COMM_SELF, ReadStoredOrigin(c->result, &stored, &then), &ignored);
  then.offset += time;
  PetscCall(NoteClock(c, &has, &then));
  PetscCall(CaseFree(&stored));
  PetscFunctionReturn(PETSC_SUCCESS);
}
