/* Further releases: a slab at rest joins the flow at an instant. A time sets off all of it. The flow sets off each
   connected area by itself, as soon as it moves in one of its cells with the trigger depth. Where the initial release
   or another slab has gone before it, a slab brings what its rule of overlap leaves. */
#include "case/data/overlap.h"
#include "forcing/term.h"
#include "mesh/groups.h"
#include "scheme/cell.h"

typedef struct {
  const Release *given;
  Parameter      depth;
  CellField     *field; /* of that depth */
  Footprint     *footprints;
  double        *time;  /* at which each cell was released; NaN until then */
  ptrdiff_t     *cells; /* of the patch that have a depth */
  ptrdiff_t      count;
  bool           spent; /* whether it is known that no rank has any left */
  bool           due;   /* whether any of it is set off before this step */
} Slab;

typedef struct {
  const TermSetting *on;
  Slab              *slab;
  int                count;
  CellLayer         *initial; /* what the initial release took from each cell */
} Term;

static PetscErrorCode Create(const TermSetting *setting, Registry *registry, void **data)
{
  const Case *c = setting->c;
  Term       *term;
  char        name[32];

  PetscFunctionBegin;
  if (c->release_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  *term = (Term){.on = setting, .count = c->release_count};
  PetscCall(ArenaAllocate(setting->arena, (size_t)term->count * sizeof *term->slab, &term->slab));
  for (int k = 0; k < term->count; k++) {
    term->slab[k].given = &c->releases[k];
    PetscCall(PetscSNPrintf(name, sizeof name, "releases.%d", k + 1));
    PetscCall(RegistryAddParameter(registry, name, &c->releases[k].depth, &term->slab[k].depth));
    term->slab[k].field = RegistryFindInput(registry, &c->releases[k].depth);
    PetscCall(PetscStrlcat(name, ".time", sizeof name));
    PetscCall(RegistryAdd(registry, name,
                          (CellField){.role = ROLE_ACCUMULATED, .initial = NAN, .values = &term->slab[k].time}));
  }
  *data = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *data)
{
  Term *term = data;

  PetscFunctionBegin;
  for (int k = 0; k < term->count; k++) {
    PetscCall(PetscFree(term->slab[k].cells));
    PetscCall(PetscFree(term->slab[k].footprints));
  }
  PetscCall(PetscFree(term->initial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HasDepth(const Patch *patch, const Slab *slab, ptrdiff_t cell)
{
  return patch->kind[cell] == CELL_INSIDE && ParameterAt(&slab->depth, cell) > 0;
}

static PetscErrorCode ListCells(const Term *term)
{
  const Patch *patch = &term->on->domain->patch;

  PetscFunctionBegin;
  for (Slab *slab = term->slab; slab < term->slab + term->count; slab++) {
    slab->count = 0;
    slab->spent = false;
    for (ptrdiff_t k = 0; k < PatchSize(patch); k++) slab->count += HasDepth(patch, slab, k);
    PetscCall(PetscRealloc((size_t)(slab->count + 1) * sizeof *slab->cells, &slab->cells));
    for (ptrdiff_t k = 0, listed = 0; k < PatchSize(patch); k++) {
      if (HasDepth(patch, slab, k)) slab->cells[listed++] = k;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddTiles(const void *data, const TileSet *set)
{
  const Term *term = data;

  for (int k = 0; k < term->count; k++) GroundAddWherePositive(term->on->ground, &term->slab[k].given->depth, set);
  return PETSC_SUCCESS;
}

/* Each cell of the patch keeps the item that it held, or else gets the `fresh` one. */
static PetscErrorCode Move(const Patch *patch, const Migration *migration, size_t bytes, const void *fresh,
                           void **values)
{
  void *old = *values;

  PetscFunctionBegin;
  PetscCall(PetscMalloc((size_t)PatchSize(patch) * bytes, values));
  for (size_t k = 0; k < (size_t)PatchSize(patch); k++) memcpy((char *)*values + k * bytes, fresh, bytes);
  if (migration) PetscCall(Migrate(migration, bytes, old, *values));
  PetscCall(PetscFree(old));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At set-up, Update() follows and lists the cells. */
static PetscErrorCode Place(void *data, const Migration *migration)
{
  Term        *term  = data;
  const Patch *patch = &term->on->domain->patch;

  PetscFunctionBegin;
  PetscCall(Move(patch, migration, sizeof *term->initial, &(CellLayer){0}, (void **)&term->initial));
  for (Slab *slab = term->slab; slab < term->slab + term->count; slab++)
    PetscCall(Move(patch, migration, sizeof *slab->footprints, &WHOLE_CELL, (void **)&slab->footprints));
  if (migration) PetscCall(ListCells(term));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A run that starts later than a release gives it an infinite time. */
static bool WentBeforeStart(const Slab *slab)
{
  return isinf(slab->given->time);
}

static CellLayer LayerOf(const Slab *slab, ptrdiff_t cell)
{
  return (CellLayer){ParameterAt(&slab->depth, cell), slab->footprints[cell]};
}

/* What the rule leaves of a slab after the initial release, and after all other slabs or only those that went first */
static double DepthAfter(const Term *term, const Slab *slab, ptrdiff_t cell, OverlapRule rule, bool all)
{
  CellLayer    gone[MAX_RELEASES + 1] = {term->initial[cell]};
  int          count                  = 1;
  const double own                    = isnan(slab->time[cell]) ? INFINITY : slab->time[cell];

  for (const Slab *other = term->slab; other < term->slab + term->count; other++) {
    const bool first = WentBeforeStart(other) || other->time[cell] < own || (other->time[cell] == own && other < slab);

    if (other != slab && (all || first)) gone[count++] = LayerOf(other, cell);
  }
  return DepthLeft(rule, LayerOf(slab, cell), gone, count);
}

/* The depth, normal to the bed, that a slab has brought to a cell or would bring now */
static double Depth(const Term *term, const Slab *slab, ptrdiff_t cell)
{
  return DepthAfter(term, slab, cell, slab->given->overlap, false);
}

static double GivenDepth(PETSC_UNUSED const Term *term, const Slab *slab, ptrdiff_t cell)
{
  return ParameterAt(&slab->depth, cell);
}

static double SharedDepth(const Term *term, const Slab *slab, ptrdiff_t cell)
{
  return GivenDepth(term, slab, cell) -
         DepthAfter(term, slab, cell, slab->given->overlap == OVERLAP_CROP ? OVERLAP_CROP : OVERLAP_EXCESS, true);
}

/* The depth for h = 1. Over sub-grid terrain, h is spread over the solid part of a cell too. */
static double DepthOfUnit(const Patch *patch, ptrdiff_t cell)
{
  return patch->terraces ? 1 / OpenShare(patch, cell) : GammaAt(patch, cell);
}

/* The volume is that of the cells released from the time `since` on, or of all if that is NaN. */
static PetscErrorCode Volume(const Term *term, const Slab *slab, double (*depth)(const Term *, const Slab *, ptrdiff_t),
                             double since, double *volume)
{
  const Domain *domain           = term->on->domain;
  double        sum[EXACT_PARTS] = {0};

  PetscFunctionBegin;
  for (const ptrdiff_t *cell = slab->cells; cell < slab->cells + slab->count; cell++) {
    if (isnan(since) || slab->time[*cell] >= since)
      ExactAdd(CellVolume(&domain->patch, *cell) * (depth(term, slab, *cell) / DepthOfUnit(&domain->patch, *cell)),
               sum);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, EXACT_PARTS, MPI_DOUBLE, MPI_SUM, domain->comm));
  *volume = ExactTotal(sum) * (domain->grid->spacing[0] * domain->grid->spacing[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only the cells that two releases share, and those that the flow may set off, need their footprints. */
static PetscErrorCode FindFootprints(const Term *term, const double state[])
{
  const Domain *domain  = term->on->domain;
  const Case   *c       = term->on->c;
  CellLayer    *initial = term->initial;
  Footprint    *footprints;
  bool         *wanted;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(PatchSize(&domain->patch), &wanted, PatchSize(&domain->patch), &footprints));
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++, state += SchemeStateSize(term->on->scheme)) {
    initial[k].depth = HasInitialRelease(c) && *state > 0 ? *state * DepthOfUnit(&domain->patch, k) : 0;
    bool covered     = initial[k].depth > 0;

    wanted[k] = false;
    for (const Slab *slab = term->slab; slab < term->slab + term->count; slab++) {
      if (!HasDepth(&domain->patch, slab, k)) continue;
      wanted[k] |= covered || isnan(slab->given->time);
      covered = true;
    }
  }
  PetscErrorCode code = HasInitialRelease(c)
                            ? FieldFootprintsOfTiles(&c->water, &domain->patch.layout, wanted, footprints)
                            : PETSC_SUCCESS;
  for (ptrdiff_t k = 0; !code && HasInitialRelease(c) && k < PatchSize(&domain->patch); k++)
    initial[k].footprint = footprints[k];
  for (int k = 0; !code && k < term->count; k++)
    code = FieldFootprintsOfTiles(&c->releases[k].depth, &domain->patch.layout, wanted, term->slab[k].footprints);
  PetscCall(PetscFree2(wanted, footprints));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Outlines that only touch share a little, as the footprints are coarse. */
static PetscErrorCode Review(const Term *term, const Slab *slab)
{
  static const double LEAST_SHARED = 0.005;
  const Release      *given        = slab->given;
  const char         *unit         = VolumeUnit(&term->on->c->grid);
  double              volume = 0, shared = 0, left = 0;

  PetscFunctionBegin;
  PetscCall(Volume(term, slab, GivenDepth, NAN, &volume));
  PetscCheck(volume > 0, term->on->comm, PETSC_ERR_USER_INPUT,
             "%s: this release has no depth in any cell of the domain", given->depth.place);
  PetscCall(Volume(term, slab, SharedDepth, NAN, &shared));
  PetscCall(Volume(term, slab, Depth, NAN, &left));
  if (shared < LEAST_SHARED * volume) PetscFunctionReturn(PETSC_SUCCESS);
  if (given->overlap != OVERLAP_ADD)
    PetscCall(NotesAdd(given->depth.notes, left < LEAST_SHARED * volume ? WARNING : NOTE,
                       "%s: %.5g of its %.5g %s lie under another release, and are released once. If they are new "
                       "snow, add 'overlap: add'",
                       given->depth.place, shared, volume, unit));
  else if (!given->overlap_given)
    PetscCall(NotesAdd(given->depth.notes, WARNING,
                       "%s: %.5g of its %.5g %s lie under another release, and are taken for new snow. Say so with "
                       "'overlap: add', or release them once with 'overlap: excess'",
                       given->depth.place, shared, volume, unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A host program may have set other depths. */
static PetscErrorCode Update(void *data, const double initial_state[])
{
  const Term *term = data;

  PetscFunctionBegin;
  PetscCall(ListCells(term));
  if (!initial_state) PetscFunctionReturn(PETSC_SUCCESS);
  CallTogether(term->on->comm, FindFootprints(term, initial_state));
  for (const Slab *slab = term->slab; slab < term->slab + term->count; slab++) PetscCall(Review(term, slab));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double NextEvent(const void *data, double time)
{
  const Term *term = data;
  double      next = INFINITY;

  for (const Slab *slab = term->slab; slab < term->slab + term->count; slab++) {
    if (slab->given->time >= time) next = fmin(next, slab->given->time);
  }
  return next;
}

static PetscErrorCode FindPending(void *data, double time, PETSC_UNUSED const double state[], bool *pending)
{
  *pending |= NextEvent(data, time) < ((const Term *)data)->on->c->end_time;
  return PETSC_SUCCESS;
}

/* A time triggers every waiting cell. The flow triggers one in which it moves with the trigger depth. */
static bool IsTriggered(const Scheme *scheme, const Slab *slab, ptrdiff_t cell, const double state[])
{
  const double *own = state + cell * SchemeStateSize(scheme);

  if (!isnan(slab->given->time)) return true;
  if (own[0] <= scheme->dry_depth) return false;
  return HasMomentum(scheme, own) && WetPartAt(scheme, cell, own[0]).depth >= slab->given->trigger_depth;
}

typedef struct {
  const Domain  *domain;
  uint64_t      *key;   /* 0 in the cells that are set off */
  unsigned char *faces; /* those of the footprint, in the cells that still wait */
} Fracture;

/* Two cells are of one area if the slab reaches the face between them from both sides. */
static bool Spread(void *context, ptrdiff_t cell)
{
  const Fracture *f     = context;
  const Patch    *patch = &f->domain->patch;

  if (f->key[cell] == 0 || !f->faces[cell]) return false;
  for (int face = 0; face < 2 * f->domain->grid->dimensions; face++) {
    const ptrdiff_t other = PatchBeyond(patch, cell, face);

    if (f->key[other] == 0 && f->faces[cell] >> face & f->faces[other] >> (face ^ 1) & 1) f->key[cell] = 0;
  }
  return f->key[cell] == 0;
}

static PetscErrorCode Trigger(const Term *term, const Slab *slab, double time, double state[])
{
  const TermSetting *on    = term->on;
  const Patch       *patch = &on->domain->patch;
  const ptrdiff_t    room  = PatchSize(patch) + HaloSize(patch);
  Fracture           f     = {.domain = on->domain};

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(room, &f.key, room, &f.faces));
  for (ptrdiff_t k = 0; k < room; k++) f.key[k] = UNREACHED;
  for (const ptrdiff_t *cell = slab->cells; cell < slab->cells + slab->count; cell++) {
    if (!isnan(slab->time[*cell])) continue;
    f.faces[*cell] = (unsigned char)(slab->field->set_by_host ? ALL_FACES : slab->footprints[*cell].faces);
    if (IsTriggered(on->scheme, slab, *cell, state)) f.key[*cell] = 0;
  }
  PetscCall(DomainBroadcast(on->domain, MPI_UNSIGNED_CHAR, f.faces, f.faces + PatchSize(patch)));
  PetscCall(DomainRelax(on->domain, f.key, Spread, &f));
  for (const ptrdiff_t *cell = slab->cells; cell < slab->cells + slab->count; cell++) {
    if (f.key[*cell] != 0) continue;
    slab->time[*cell] = time;
    state[*cell * SchemeStateSize(on->scheme)] += Depth(term, slab, *cell) / DepthOfUnit(patch, *cell);
  }
  PetscCall(PetscFree2(f.key, f.faces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindEvents(void *data, double time, Vec state, bool *due)
{
  const Term        *term = data;
  const PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(state, &values));
  for (Slab *slab = term->slab; slab < term->slab + term->count; slab++) {
    int found[2] = {false, false}; /* a cell that waits, and one that is set off */

    slab->due = false;
    if (slab->spent || slab->given->time > time) continue;
    for (const ptrdiff_t *cell = slab->cells; !found[1] && cell < slab->cells + slab->count; cell++) {
      if (!isnan(slab->time[*cell])) continue;
      found[0] = true;
      found[1] = IsTriggered(term->on->scheme, slab, *cell, values);
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, 2, MPI_INT, MPI_LOR, term->on->comm));
    slab->spent = !found[0];
    slab->due   = found[1];
    *due |= slab->due;
  }
  PetscCall(VecRestoreArrayRead(state, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyEvents(void *data, double time, Vec state, double *released)
{
  const Term  *term = data;
  PetscScalar *values;
  double       volume;

  PetscFunctionBegin;
  for (const Slab *slab = term->slab; slab < term->slab + term->count; slab++) {
    if (!slab->due) continue;
    PetscCall(VecGetArray(state, &values));
    PetscCall(Trigger(term, slab, time, values));
    PetscCall(VecRestoreArray(state, &values));
    PetscCall(Volume(term, slab, Depth, time, &volume));
    *released += volume;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int ClaimOrigins(const void *data, int first, ClaimCell claim, void *context)
{
  const Term *term = data;

  for (int k = 0; k < term->count; k++) {
    const Slab *slab = &term->slab[k];

    for (const ptrdiff_t *cell = slab->cells; cell < slab->cells + slab->count; cell++) {
      if (!isnan(slab->time[*cell])) claim(context, *cell, first + k);
    }
  }
  return term->count;
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const Term *term = data;
  const char *unit = VolumeUnit(&term->on->c->grid);
  double      volume;

  PetscFunctionBegin;
  for (const Slab *slab = term->slab; slab < term->slab + term->count; slab++) {
    if (WentBeforeStart(slab)) continue;
    PetscCall(Volume(term, slab, Depth, NAN, &volume));
    if (isnan(slab->given->time))
      PetscCall(ViewLine(viewer, "release", "%.10g %s, where the flow arrives with a depth of %g m", volume, unit,
                         slab->given->trigger_depth));
    else PetscCall(ViewLine(viewer, "release", "%.10g %s at t = %.10g s", volume, unit, slab->given->time));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteReport(void *data, const Report *report)
{
  const Term   *term   = data;
  const Domain *domain = term->on->domain;

  PetscFunctionBegin;
  for (const Slab *slab = term->slab; slab < term->slab + term->count; slab++) {
    double first = INFINITY, volume = 0, released = 0;

    for (ptrdiff_t k = 0; k < slab->count; k++) first = fmin(first, slab->time[slab->cells[k]]);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_DOUBLE, MPI_MIN, domain->comm));
    PetscCall(Volume(term, slab, Depth, NAN, &volume));
    PetscCall(Volume(term, slab, Depth, 0, &released));
    JsonSetNumbers(JsonAddItem(report->summary, "releases"), NAMES("volume", "released", "time"),
                   (const double[]){volume, released, first});
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TermType Releases = {.phase         = PHASE_SOURCES,
                           .create        = Create,
                           .destroy       = Destroy,
                           .add_tiles     = AddTiles,
                           .place         = Place,
                           .update        = Update,
                           .next_event    = NextEvent,
                           .find_events   = FindEvents,
                           .find_pending  = FindPending,
                           .apply_events  = ApplyEvents,
                           .origin        = "release",
                           .claim_origins = ClaimOrigins,
                           .view          = View,
                           .report        = WriteReport};
