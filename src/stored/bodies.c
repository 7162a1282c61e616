#include "stored/bodies.h"

#include "base/exact_sum.h"
#include "mesh/groups.h"
#include "scheme/cell.h"

/* No cell of moving water gets more than this many times the stored depths about it, however low its bed lies. */
static const double MOST_DEEPENING = 2;

/* Bounds the search for the thickness of a sheet, whose fringe the interpolation has thinned. */
static const double MOST_THICKENING = 100;

/* A surface is level if it varies by less than this share of the greatest depth. Two levels that differ by less than
   so many metres are one. */
static const double LEVEL_SHARE = 1e-3, SAME_LEVEL = 1e-5;

/* The stored grid resolves a lake that has this share of its volume off its shores. The new bed holds one that reaches
   its shores with no more than this share of its volume added. */
static const double LEAST_OFFSHORE = 0.5, MOST_FLOODING = 0.25;

static const double ROUNDING = 1e-12;
enum { BISECTIONS = 60, NO_LAKE = -1 };

typedef double ExactSum[EXACT_PARTS];

/* The maxima over a body. Its change is the shift of a surface, or the relative thickening of a sheet. */
enum { HIGHEST, MINUS_LOWEST, LEVEL_ASHORE, DEEPEST, SPILLS, MOST_CHANGE, MINUS_LEAST_CHANGE, MAXIMA };

typedef struct {
  double volume, level, change, bracket[2];
  bool   still;   /* level, and held by its shores */
  bool   settled; /* whether the change is final */
  int    lake;
} Body;

typedef struct {
  const Case   *c;
  const Domain *domain;
  const Drawn  *drawn;
  Arena        *arena;
  double       *level, *scale, *offshore; /* of the patch and its halo; the level is NaN but in deep water */
  uint64_t     *key;                      /* the body of each cell, or UNREACHED */
  uint64_t     *shore;                    /* see ClimbShore() */
  Body         *body;
  double (*maxima)[MAXIMA];
  ExactSum *sums; /* two for each body */
  int       count;

  /* Bodies with one level are one lake. The highest comes first. */
  double   *lake_level;
  bool     *held;
  uint64_t *flood; /* the first lake that reaches each cell, or UNREACHED */
  int       lakes;
} Bodies;

/* Tells whether water at this level passes the face. That of a sheet is NaN, and passes any sill. */
static bool IsOpenFace(const Patch *patch, ptrdiff_t cell, int face, double level)
{
  const ptrdiff_t beyond = PatchBeyond(patch, cell, face);

  return patch->kind[beyond] == CELL_INSIDE && OpenShareOfFace(patch, cell, face) > 0 &&
         !(level <= SillOfFace(patch, cell, face)) && !HasWall(patch, cell, face);
}

static bool IsAshore(const Bodies *b, ptrdiff_t cell)
{
  return b->level[cell] <= LowestGround(&b->domain->patch, cell);
}

/* Whether both cells have a sheet, or deep water without a fall between them */
static bool IsContinuous(const Bodies *b, ptrdiff_t cell, int face)
{
  const ptrdiff_t beyond = PatchBeyond(&b->domain->patch, cell, face);

  return IsOpenFace(&b->domain->patch, cell, face,
                    IsAshore(b, cell) || IsAshore(b, beyond) ? NAN : fmax(b->level[cell], b->level[beyond])) &&
         ((isnan(b->level[cell]) && isnan(b->level[beyond])) ||
          fabs(b->level[cell] - b->level[beyond]) <= fmin(b->scale[cell], b->scale[beyond]));
}

/* Ground above the surface, unless the snapshot had open water there */
static bool MayBeDam(const Bodies *b, ptrdiff_t cell)
{
  return IsAshore(b, cell) && b->offshore[cell] == 0;
}

static bool Joins(const void *bodies, ptrdiff_t cell, int face)
{
  const Bodies *b = bodies;

  return !MayBeDam(b, cell) && !MayBeDam(b, PatchBeyond(&b->domain->patch, cell, face)) && IsContinuous(b, cell, face);
}

/* The keys of a shore count the cells to the water in these units, and so are least for the nearest body. */
static const uint64_t ONE_CELL = UINT64_C(1) << 32;

static bool ClimbShore(void *bodies, ptrdiff_t cell)
{
  const Bodies  *b      = bodies;
  const uint64_t before = b->shore[cell];

  for (int face = 0; MayBeDam(b, cell) && face < 2 * b->c->grid.dimensions; face++) {
    const uint64_t beyond = b->shore[PatchBeyond(&b->domain->patch, cell, face)];

    if (beyond != UNREACHED && IsContinuous(b, cell, face))
      b->shore[cell] = PetscMin(b->shore[cell], beyond + ONE_CELL);
  }
  return b->shore[cell] != before;
}

/* A cell that may be a dam joins no two bodies. It gives its volume to the nearest one, and
   keeps it only if there is none. */
static PetscErrorCode NumberBodies(Bodies *b)
{
  const Patch *patch = &b->domain->patch;
  const size_t size  = (size_t)(PatchSize(patch) + HaloSize(patch));

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(b->arena, size * sizeof *b->level, &b->level));
  PetscCall(ArenaAllocate(b->arena, size * sizeof *b->scale, &b->scale));
  PetscCall(ArenaAllocate(b->arena, size * sizeof *b->offshore, &b->offshore));
  PetscCall(ArenaAllocate(b->arena, size * sizeof *b->key, &b->key));
  PetscCall(ArenaAllocate(b->arena, size * sizeof *b->shore, &b->shore));
  for (size_t k = 0; k < size; k++) b->key[k] = UNREACHED;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    b->level[k]    = b->drawn[k].deep ? patch->bed[k] + b->drawn[k].depth : NAN;
    b->scale[k]    = b->drawn[k].scale;
    b->offshore[k] = b->drawn[k].offshore;
    if (b->scale[k] > 0) b->key[k] = 0;
  }
  PetscCall(DomainBroadcast(b->domain, MPI_DOUBLE, b->level, b->level + PatchSize(patch)));
  PetscCall(DomainBroadcast(b->domain, MPI_DOUBLE, b->scale, b->scale + PatchSize(patch)));
  PetscCall(DomainBroadcast(b->domain, MPI_DOUBLE, b->offshore, b->offshore + PatchSize(patch)));
  PetscCall(DomainNumberJoined(&b->c->grid, b->domain, (Adjacency){Joins, b}, b->arena, b->key, &b->count));
  for (ptrdiff_t k = 0; k < (ptrdiff_t)size; k++)
    b->shore[k] = k < PatchSize(patch) && !MayBeDam(b, k) ? b->key[k] : UNREACHED;
  PetscCall(DomainRelax(b->domain, b->shore, ClimbShore, b));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (b->shore[k] != UNREACHED) b->key[k] = b->shore[k] % ONE_CELL;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumOverRanks(const Bodies *b, int count, ExactSum sums[])
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, count * EXACT_PARTS, MPI_DOUBLE, MPI_SUM, b->domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void MeasureCell(const Bodies *b, ptrdiff_t k)
{
  const Drawn *own            = &b->drawn[k];
  const double most           = MOST_DEEPENING * own->scale;
  const bool   wet            = !IsAshore(b, k);
  const double values[MAXIMA] = {
      [HIGHEST]      = wet ? b->level[k] : -INFINITY,
      [MINUS_LOWEST] = wet ? -b->level[k] : -INFINITY,
      [LEVEL_ASHORE] = b->level[k],
      [DEEPEST]      = wet ? own->scale : 0,
      [SPILLS]       = own->spills || !own->deep,
      [MOST_CHANGE]  = own->deep ? most - own->depth : MOST_THICKENING,
      [MINUS_LEAST_CHANGE] =
          own->deep ? own->depth + (b->domain->patch.bed[k] - LowestGround(&b->domain->patch, k)) : 1};

  for (int m = 0; m < MAXIMA; m++) b->maxima[b->key[k]][m] = fmax(b->maxima[b->key[k]][m], values[m]);
  ExactAdd(own->volume, b->sums[b->key[k]]);
  ExactAdd(own->offshore, b->sums[b->count + b->key[k]]);
}

static PetscErrorCode MeasureBodies(Bodies *b)
{
  const size_t count = (size_t)b->count;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(b->arena, count * sizeof *b->body, &b->body));
  PetscCall(ArenaAllocate(b->arena, count * sizeof *b->maxima, &b->maxima));
  PetscCall(ArenaAllocate(b->arena, 2 * count * sizeof *b->sums, &b->sums));
  for (size_t k = 0; k < count * MAXIMA; k++) b->maxima[k / MAXIMA][k % MAXIMA] = -INFINITY;
  for (ptrdiff_t k = 0; k < PatchSize(&b->domain->patch); k++) {
    if (b->key[k] != UNREACHED) MeasureCell(b, k);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, b->maxima, b->count * MAXIMA, MPI_DOUBLE, MPI_MAX, b->domain->comm));
  PetscCall(SumOverRanks(b, 2 * b->count, b->sums));
  for (int k = 0; k < b->count; k++) {
    const double *most = b->maxima[k];

    b->body[k] = (Body){.volume  = ExactTotal(b->sums[k]),
                        .level   = most[DEEPEST] > 0 ? -most[MINUS_LOWEST] : most[LEVEL_ASHORE],
                        .bracket = {-most[MINUS_LEAST_CHANGE], most[MOST_CHANGE]},
                        .still = most[SPILLS] == 0 && most[HIGHEST] + most[MINUS_LOWEST] <= LEVEL_SHARE * most[DEEPEST],
                        .lake  = NO_LAKE};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double DepthAt(const Bodies *b, ptrdiff_t cell)
{
  const Drawn *own  = &b->drawn[cell];
  const Body  *body = &b->body[b->key[cell]];
  double       h    = own->depth + body->change * (own->deep ? 1 : own->depth);

  if (own->deep && b->c->grid.subgrid) h = DepthAtLevel(&b->domain->patch, cell, b->domain->patch.bed[cell] + h);
  return fmax(body->still ? h : fmin(h, MOST_DEEPENING * own->scale), own->least);
}

/* The first sum of each body that is not settled becomes its volume under its present change. */
static PetscErrorCode SumVolumes(const Bodies *b)
{
  PetscFunctionBegin;
  PetscCall(PetscArrayzero(b->sums, b->count));
  for (ptrdiff_t k = 0; k < PatchSize(&b->domain->patch); k++) {
    if (b->key[k] != UNREACHED && !b->body[b->key[k]].settled)
      ExactAdd(DepthAt(b, k) * CellVolume(&b->domain->patch, k), b->sums[b->key[k]]);
  }
  PetscCall(SumOverRanks(b, b->count, b->sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareLevels(const void *a, const void *b)
{
  return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

static int MatchLevels(const void *a, const void *b)
{
  return fabs(*(const double *)a - *(const double *)b) <= SAME_LEVEL ? 0 : CompareLevels(a, b);
}

/* A puddle of a few cells says little of the level on another bed, unless it shares that of a resolved lake. */
static PetscErrorCode FindLakes(Bodies *b)
{
  int found = 0;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(b->arena, (size_t)b->count * sizeof *b->lake_level, &b->lake_level));
  for (int k = 0; k < b->count; k++) {
    if (b->body[k].still && b->maxima[k][DEEPEST] > b->c->flow_depth &&
        ExactTotal(b->sums[b->count + k]) > LEAST_OFFSHORE * b->body[k].volume)
      b->lake_level[found++] = b->body[k].level;
  }
  qsort(b->lake_level, (size_t)found, sizeof *b->lake_level, CompareLevels);
  for (int k = 0; k < found; k++) {
    if (k == 0 || MatchLevels(&b->lake_level[k], &b->lake_level[b->lakes - 1]))
      b->lake_level[b->lakes++] = b->lake_level[k];
  }
  for (int k = 0; k < b->count; k++) {
    const double *lake = bsearch(&b->body[k].level, b->lake_level, (size_t)b->lakes, sizeof *lake, MatchLevels);

    if (lake && b->body[k].still && b->body[k].volume > 0) b->body[k].lake = (int)(lake - b->lake_level);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the water in a cell, or NO_LAKE */
static int LakeAt(const Bodies *b, ptrdiff_t cell)
{
  return b->key[cell] == UNREACHED || IsAshore(b, cell) ? NO_LAKE : b->body[b->key[cell]].lake;
}

/* That of any lake in the cell, or else the bed */
static double FloodedFrom(const Bodies *b, ptrdiff_t cell)
{
  return LakeAt(b, cell) == NO_LAKE ? LowestGround(&b->domain->patch, cell) : b->lake_level[LakeAt(b, cell)];
}

/* Ground that the snapshot has dry below the level of a lake was shut off from it, as a polder is. */
static bool WasHeldDry(const Bodies *b, ptrdiff_t cell, double level)
{
  return LakeAt(b, cell) == NO_LAKE && b->drawn[cell].top < level - SAME_LEVEL;
}

static bool Flood(void *bodies, ptrdiff_t cell)
{
  const Bodies  *b      = bodies;
  const Patch   *patch  = &b->domain->patch;
  const uint64_t before = b->flood[cell];

  for (int face = 0; patch->kind[cell] == CELL_INSIDE && face < 2 * b->c->grid.dimensions; face++) {
    const uint64_t lake = b->flood[PatchBeyond(patch, cell, face)];

    if (lake < b->flood[cell] && b->lake_level[lake] > FloodedFrom(b, cell) &&
        !WasHeldDry(b, cell, b->lake_level[lake]) && IsOpenFace(patch, cell, face, b->lake_level[lake]))
      b->flood[cell] = lake;
  }
  return b->flood[cell] != before;
}

/* A lake that the new bed lets run on to such ground, or NO_LAKE */
static int LakeThatSpillsTo(const Bodies *b, ptrdiff_t cell, int face)
{
  const Patch   *patch = &b->domain->patch;
  const uint64_t lake  = b->flood[PatchBeyond(patch, cell, face)];

  return lake != UNREACHED && patch->kind[cell] == CELL_INSIDE && b->lake_level[lake] > LowestGround(patch, cell) &&
                 WasHeldDry(b, cell, b->lake_level[lake]) && IsOpenFace(patch, cell, face, b->lake_level[lake])
             ? (int)lake
             : NO_LAKE;
}

/* Each lake floods the ground below its level, such as a creek that the stored grid was too coarse for. The new bed
   holds it if that adds little, if it does not spill, and if no other lake runs into it. In the terrain frame the
   volume under a level depends on the slopes of the grid, so there the volume goes first. */
static PetscErrorCode FloodShores(Bodies *b, bool in_terrain_frame)
{
  enum { OWN, ADDED, OVERRUN, SUMS };
  const Patch *patch = &b->domain->patch;
  const size_t size  = (size_t)(PatchSize(patch) + HaloSize(patch));
  ExactSum(*sums)[SUMS];

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(b->arena, size * sizeof *b->flood, &b->flood));
  PetscCall(ArenaAllocate(b->arena, (size_t)b->lakes * sizeof *b->held, &b->held));
  PetscCall(ArenaAllocate(b->arena, (size_t)b->lakes * sizeof *sums, &sums));
  for (ptrdiff_t k = 0; k < (ptrdiff_t)size; k++)
    b->flood[k] = k < PatchSize(patch) && LakeAt(b, k) != NO_LAKE ? (uint64_t)LakeAt(b, k) : UNREACHED;
  PetscCall(DomainRelax(b->domain, b->flood, Flood, b));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    const uint64_t lake = b->flood[k];
    const int      own  = LakeAt(b, k);

    for (int face = 0; face < 2 * b->c->grid.dimensions; face++) {
      if (LakeThatSpillsTo(b, k, face) != NO_LAKE) ExactAdd(1, sums[LakeThatSpillsTo(b, k, face)][OVERRUN]);
    }
    if (lake == UNREACHED) continue;
    ExactAdd(DepthAtLevel(patch, k, b->lake_level[lake]) * CellVolume(patch, k),
             sums[lake][own == (int)lake ? OWN : ADDED]);
    if (own != NO_LAKE && own != (int)lake) ExactAdd(1, sums[own][OVERRUN]);
  }
  PetscCall(SumOverRanks(b, SUMS * b->lakes, *sums));
  for (int k = 0; k < b->lakes; k++)
    b->held[k] =
        ExactTotal(sums[k][OVERRUN]) == 0 && ExactTotal(sums[k][ADDED]) <= MOST_FLOODING * ExactTotal(sums[k][OWN]);
  double *stored;
  PetscCall(ArenaAllocate(b->arena, (size_t)b->lakes * sizeof *stored, &stored));
  for (const Body *body = b->body; body < b->body + b->count; body++) {
    if (body->lake != NO_LAKE) stored[body->lake] += body->volume;
  }
  for (int k = 0; in_terrain_frame && k < b->lakes; k++)
    b->held[k] &= fabs(ExactTotal(sums[k][OWN]) + ExactTotal(sums[k][ADDED]) - stored[k]) <= NOTABLE_CHANGE * stored[k];
  for (Body *body = b->body; body < b->body + b->count; body++)
    body->settled |= body->lake != NO_LAKE && b->held[body->lake];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool AreSettled(const Bodies *b)
{
  for (int k = 0; k < b->count; k++) {
    if (!b->body[k].settled) return false;
  }
  return true;
}

/* The volume of a body grows with its change, which is found by bisection. */
static PetscErrorCode RestoreVolumes(const Bodies *b)
{
  PetscFunctionBegin;
  for (int step = 0; step < BISECTIONS && !AreSettled(b); step++) {
    for (Body *body = b->body; body < b->body + b->count; body++) {
      if (!body->settled) body->change = 0.5 * (body->bracket[0] + body->bracket[1]);
    }
    PetscCall(SumVolumes(b));
    for (int k = 0; k < b->count; k++) {
      Body *body = &b->body[k];

      if (body->settled) continue;
      body->bracket[ExactTotal(b->sums[k]) >= body->volume] = body->change;
      body->change                                          = body->bracket[0];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the interpolation has every volume already, as on the stored grid itself, nothing is touched. */
PetscErrorCode BodiesFindDepths(const Case *c, const Domain *domain, const Drawn drawn[], bool in_terrain_frame,
                                Arena *arena, int stride, double state[])
{
  Bodies b = {.c = c, .domain = domain, .drawn = drawn, .arena = arena};

  PetscFunctionBegin;
  PetscCall(NumberBodies(&b));
  PetscCall(MeasureBodies(&b));
  PetscCall(FindLakes(&b));
  PetscCall(SumVolumes(&b));
  for (int k = 0; k < b.count; k++)
    b.body[k].settled = fabs(ExactTotal(b.sums[k]) - b.body[k].volume) <= ROUNDING * (b.body[k].volume + c->dry_depth);
  if (b.lakes > 0 && !AreSettled(&b)) PetscCall(FloodShores(&b, in_terrain_frame));
  PetscCall(RestoreVolumes(&b));
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++, state += stride) {
    *state = b.key[k] == UNREACHED ? 0 : DepthAt(&b, k);
    if (b.flood && b.flood[k] != UNREACHED && b.held[b.flood[k]] && LakeAt(&b, k) == NO_LAKE)
      *state = fmax(*state, DepthAtLevel(&domain->patch, k, b.lake_level[b.flood[k]]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
