/* Finds the faces of the barriers. A flow goes from centre to centre, so a line that closes every such link which it
   crosses is watertight at any angle. */
#include "forcing/structures/barriers/barriers.h"

/* The direction of a leg shorter than this many cells may be mere scatter, so it is taken over that length to either
   side. */
static const double STRAIGHT_CELLS = 2;

static double StraightLength(const Grid *grid)
{
  return STRAIGHT_CELLS * fmax(grid->spacing[0], grid->spacing[grid->dimensions - 1]);
}

static Passage PassageOnLeg(const Network *network, const Leg *leg, double share, int axis)
{
  Passage passage = {.leg      = leg,
                     .axis     = axis,
                     .distance = AtShare(leg->distance, share),
                     .route    = network->alignment[leg->alignment].route,
                     .chainage = RouteChainage(network, leg, share),
                     .crest    = AtShare(leg->crest, share)};

  passage.link[axis] = 1;
  LegPoint(leg, share, passage.at);
  if (network->grid->dimensions == 1) passage.at[1] = network->grid->centre[1];
  return passage;
}

/* The links along `axis` that a leg crosses. Only counts them, until there is room. */
static void TraceLeg(BarrierTerm *term, const Leg *leg, bool beyond_end, int axis)
{
  const Network *network = &term->on->c->network;
  const Grid    *grid    = &term->on->c->grid;
  const int      other   = 1 - axis;
  const double from = SidePosition(grid, other, leg->end[0][other]), to = SidePosition(grid, other, leg->end[1][other]);
  const double cells = grid->cells[other];

  for (int row = (int)fmin(fmax(ceil(fmin(from, to)), 0), cells); row < fmin(fmax(from, to), cells); row++) {
    const double share = (row - from) / (to - from);
    Passage      here  = PassageOnLeg(network, leg, share, axis);

    const double above = ceil(SidePosition(grid, axis, here.at[axis]));
    if (above < 1 || above >= grid->cells[axis]) continue;
    here.above[axis]  = (int)above;
    here.above[other] = row;
    here.beyond_end   = beyond_end;
    if (term->passages) term->passages[term->passage_count] = here;
    term->passage_count++;
  }
}

static int CompareLinks(const Passage *a, const Passage *b)
{
  if (a->leg->barrier != b->leg->barrier) return a->leg->barrier - b->leg->barrier;
  if (a->axis != b->axis) return a->axis - b->axis;
  return a->above[1] != b->above[1] ? a->above[1] - b->above[1] : a->above[0] - b->above[0];
}

static int AlongRoutes(const void *first, const void *second)
{
  const Passage *a = first, *b = second;

  if (a->route != b->route) return a->route - b->route;
  if (a->chainage != b->chainage) return a->chainage < b->chainage ? -1 : 1;
  if (a->axis != b->axis) return a->axis - b->axis;
  if (a->leg->parent != b->leg->parent) return a->leg->parent < b->leg->parent ? -1 : 1;
  return CompareLinks(a, b);
}

static int HighestOfLinkFirst(const void *first, const void *second)
{
  const Passage *a = first, *b = second;

  if (CompareLinks(a, b)) return CompareLinks(a, b);
  if (a->beyond_end != b->beyond_end) return a->beyond_end - b->beyond_end;
  return a->crest != b->crest ? (a->crest < b->crest ? 1 : -1) : AlongRoutes(a, b);
}

/* A search for the passage that stands for a face of sub-grid terrain */
typedef struct {
  const Network  *network;
  const LineFace *face;
  double          middle[2]; /* of the face */
  Passage         best;
  double          distance; /* from that to the middle; infinity before the first */
} Search;

static Passage NearestPassage(const Search *s, const Leg *leg, double *distance)
{
  double share;

  *distance = LegDistance(leg, s->middle, &share);
  return PassageOnLeg(s->network, leg, share, s->face->axis);
}

/* The link between the two basins takes the place of that between two centres. */
static bool TakeHighest(void *context, const Leg *leg)
{
  Search *s = context;
  double  distance;

  if (leg->barrier != s->best.leg->barrier ||
      !LegSeparates(s->network->grid, leg, s->face->centroid[0], s->face->centroid[1]))
    return false;
  const Passage other = NearestPassage(s, leg, &distance);
  if (isfinite(s->distance) && HighestOfLinkFirst(&other, &s->best) >= 0) return false;
  s->best     = other;
  s->distance = distance;
  return false;
}

/* It then slides along its line to the middle of the face, so that the passages are evenly spaced. */
static bool TakeNearer(void *context, const Leg *leg)
{
  Search       *s = context;
  double        distance;
  const Passage other = NearestPassage(s, leg, &distance);

  if (leg->alignment != s->best.leg->alignment || distance >= s->distance ||
      fabs(other.chainage - s->best.chainage) > StraightLength(s->network->grid))
    return false;
  s->best     = other;
  s->distance = distance;
  return false;
}

static Passage PassageOfFace(const Network *network, const LineFace *face)
{
  Search s = {.network = network, .face = face, .distance = INFINITY};
  double distance;

  for (int axis = 0; axis < 2; axis++)
    s.middle[axis] = GridCoordinate(network->grid, axis, face->above[axis] + (axis == face->axis ? 0 : 0.5));
  s.best = NearestPassage(&s, &network->leg[face->leg], &distance);
  (void)NetworkVisit(network, face->centroid[0], face->centroid[1], 0, TakeHighest, &s);
  if (isinf(s.distance)) s.distance = distance;
  (void)NetworkVisit(network, s.middle, s.middle, s.distance, TakeNearer, &s);
  memcpy(s.best.above, face->above, sizeof s.best.above);
  for (int axis = 0; axis < 2; axis++) s.best.link[axis] = face->centroid[1][axis] - face->centroid[0][axis];
  s.best.surveyed = face;
  return s.best;
}

/* A barrier may cross a link many times. */
static void KeepHighest(BarrierTerm *term)
{
  Passage        *passages = term->passages;
  const ptrdiff_t count    = term->passage_count;

  qsort(passages, (size_t)count, sizeof *passages, HighestOfLinkFirst);
  term->passage_count = 0;
  for (ptrdiff_t k = 0; k < count; k++) {
    if (k == 0 || CompareLinks(&passages[term->passage_count - 1], &passages[k]))
      passages[term->passage_count++] = passages[k];
  }
  qsort(passages, (size_t)term->passage_count, sizeof *passages, AlongRoutes);
}

/* Between the outermost centres and the side of the grid there are no links, so the last face takes the share of one
   that the segment would cross there. */
static double StretchAtSide(const Grid *grid, const Passage *passage, const double p[2], const double q[2])
{
  const int axis = passage->axis, other = 1 - axis;
  double    stretch = 1;

  for (int side = 0; side < 2; side++) {
    if (passage->above[other] != (side ? grid->cells[other] - 1 : 0)) continue;
    const double share = (GridCoordinate(grid, other, side * grid->cells[other]) - p[other]) / (q[other] - p[other]);
    const double above = ceil(SidePosition(grid, axis, p[axis] + fmin(fmax(share, 0), 1) * (q[axis] - p[axis])));

    if (above != passage->above[axis])
      stretch +=
          fmin(fabs(passage->normal[other] * grid->spacing[axis] / (passage->normal[axis] * grid->spacing[other])), 1);
  }
  return stretch;
}

static bool IsShort(const Network *network, const Passage *passage)
{
  return LegLength(&network->leg[passage->leg->parent]) < StraightLength(network->grid);
}

/* A chord that is shorter than its reach to one side cuts across a hairpin or a small ring, and does not serve. */
static void SetDirection(const Network *network, Passage *passage)
{
  const Leg   *leg   = &network->leg[passage->leg->parent];
  const double reach = StraightLength(network->grid);
  Leg          chord = *leg;

  if (IsShort(network, passage)) {
    for (int end = 0; end < 2; end++)
      (void)NetworkFollow(network, leg->parent, passage->at, end, reach, chord.end[end]);
    if (LegLength(&chord) < fmax(0.5 * reach, LegLength(leg))) chord = *leg;
  }
  const double length = network->alignment[leg->alignment].sense * LegLength(&chord);
  passage->normal[0]  = (chord.end[1][1] - chord.end[0][1]) / length;
  passage->normal[1]  = (chord.end[0][0] - chord.end[1][0]) / length;
  passage->stretch =
      passage->normal[passage->axis] != 0 ? StretchAtSide(network->grid, passage, chord.end[0], chord.end[1]) : 0;
  passage->sense = copysign(1, passage->normal[0] * passage->link[0] + passage->normal[1] * passage->link[1]);
}

/* The first passage of a ring follows its last. */
static double StepBetween(const Network *network, const Passage *before, const Passage *passage)
{
  const double way[2] = {passage->at[0] - before->at[0], passage->at[1] - before->at[1]};
  const double n[2]   = {passage->normal[0] + before->normal[0], passage->normal[1] + before->normal[1]};

  if ((IsShort(network, before) || IsShort(network, passage)) && hypot(n[0], n[1]) > 1 &&
      hypot(way[0], way[1]) < StraightLength(network->grid))
    return (way[1] * n[0] - way[0] * n[1]) / hypot(n[0], n[1]);
  return passage->chainage - before->chainage + (before < passage ? 0 : network->alignment[passage->route].period);
}

Entries PassagesOfRoute(const BarrierTerm *term, ptrdiff_t passage)
{
  const int route = term->passages[passage].route;
  Entries   own   = {passage, passage};

  while (own.first > 0 && term->passages[own.first - 1].route == route) own.first--;
  while (own.last < term->passage_count && term->passages[own.last].route == route) own.last++;
  return own;
}

/* The corners of a line along the grid need no shift. */
static void SetCorners(const BarrierTerm *term, const Passage *passage, SlipCorner corners[2])
{
  const Case   *c          = term->on->c;
  const double *n          = passage->normal;
  const bool    has_height = c->barriers[passage->leg->barrier].kind == CREST_HEIGHT;

  for (int end = 0; end < 2; end++) {
    const int    at[2]    = {passage->above[0] + end * passage->axis, passage->above[1] + end * (1 - passage->axis)};
    const double distance = (GridCoordinate(&c->grid, 0, at[0]) - passage->at[0]) * n[0] +
                            (GridCoordinate(&c->grid, 1, at[1]) - passage->at[1]) * n[1];

    corners[end] = (SlipCorner){StairCornerOf(at, n, n[0] * n[1] != 0 && !passage->beyond_end ? distance : 0),
                                has_height ? INFINITY : passage->crest, has_height ? passage->crest : INFINITY,
                                INFINITY, c->barriers[passage->leg->barrier].side_slope > 0};
  }
}

/* A line that ends on a solid may stop short of the link between two cut cells, whose centres lie within that solid. So
   each free end runs on straight. */
static PetscErrorCode ExtendEnds(const BarrierTerm *term, Leg **extension, int *count)
{
  const Network *network = &term->on->c->network;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(term->on->arena, 2 * (size_t)network->alignments * sizeof **extension, extension));
  for (int k = 0; k < 2 * network->alignments; k++) {
    const Alignment *alignment = &network->alignment[k / 2];
    const int        side      = k % 2;
    Leg              leg       = network->leg[side ? alignment->last - 1 : alignment->first];
    double           inner[2];

    if (alignment->closed) continue;
    (void)NetworkFollow(network, leg.parent, leg.end[side], !side, StraightLength(network->grid), inner);
    leg.chainage += side * LegLength(&leg);
    leg.crest[!side]    = leg.crest[side];
    leg.distance[!side] = leg.distance[side];
    for (int axis = 0; axis < 2; axis++) {
      leg.end[!side][axis] = leg.end[side][axis];
      leg.end[side][axis] += leg.end[side][axis] - inner[axis];
    }
    leg.chainage -= !side * LegLength(&leg);
    (*extension)[(*count)++] = leg;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BarriersTrace(BarrierTerm *term)
{
  const Network *network    = &term->on->c->network;
  Leg           *extension  = NULL;
  const Edge    *edge       = term->on->edge;
  int            extensions = 0;
  bool          *has_faces;

  PetscFunctionBegin;
  if (term->on->c->cut_cells) PetscCall(ExtendEnds(term, &extension, &extensions));
  PetscCall(
      ArenaAllocate(&term->on->domain->arena, (size_t)term->on->c->barrier_count * sizeof *has_faces, &has_faces));
  for (int k = 0; k < edge->line_face_count; k++) has_faces[network->leg[edge->line_faces[k].leg].barrier] = true;
  for (int pass = 0; pass < 2; pass++) {
    if (pass)
      PetscCall(ArenaAllocate(term->on->arena, (size_t)term->passage_count * sizeof *term->passages, &term->passages));
    term->passage_count = edge->line_face_count;
    for (int k = 0; pass && k < edge->line_face_count; k++)
      term->passages[k] = PassageOfFace(network, &edge->line_faces[k]);
    for (ptrdiff_t k = 0; k < 2 * network->legs; k++) {
      if (!has_faces[network->leg[k / 2].barrier]) TraceLeg(term, &network->leg[k / 2], false, (int)(k % 2));
    }
    for (int k = 0; k < 2 * extensions; k++) TraceLeg(term, &extension[k / 2], true, k % 2);
  }
  KeepHighest(term);
  PetscCall(ArenaAllocate(term->on->arena, 2 * (size_t)term->passage_count * sizeof *term->corners, &term->corners));
  for (ptrdiff_t k = 0; k < term->passage_count; k++) {
    SetDirection(network, &term->passages[k]);
    if (!network->grid->subgrid) SetCorners(term, &term->passages[k], &term->corners[2 * k]);
  }
  for (Entries own = {0, 0}; own.last < term->passage_count;) {
    own = PassagesOfRoute(term, own.last);
    for (ptrdiff_t k = own.first; k < own.last; k++)
      term->passages[k].step =
          StepBetween(network, &term->passages[k > own.first ? k - 1 : own.last - 1], &term->passages[k]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
