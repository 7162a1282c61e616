#include "mesh/edge/within_polygon.h"

/* In cells. A staircase departs from the straight edge that it stands for by less than this, and a polygon that holds
   no face may miss the edge by as much. */
static const double STAIR_CELLS = 1.5;

/* A polygon that traces a loop of the edge stays this near to it: in cells, or as a share of its width. */
static const double TRACE_CELLS = 3, TRACE_SHARE = 0.1;

typedef struct {
  const Link *link;
  double      distance; /* from the polygon's outline */
  bool        within;
} Face;

/* Faces that follow each other. The area is that within a loop: negative round an island, and 0 if it is no loop. */
typedef struct {
  Face  *face;
  int    count, within;
  double area, farthest;
} Chain;

typedef struct {
  const Grid     *grid;
  const LineTree *polygon;
  double          cell, area;
  Chain          *chains;
  int             chain_count;
  EdgeFace       *taken;
  int             taken_count;
} Search;

static double AreaWithin(const Line *line)
{
  const double *o    = line->vertex[0];
  double        area = 0;

  for (int k = 1; k + 1 < line->count; k++) {
    const double *p = line->vertex[k], *q = line->vertex[k + 1];

    area += 0.5 * ((p[0] - o[0]) * (q[1] - o[1]) - (p[1] - o[1]) * (q[0] - o[0]));
  }
  return fabs(area);
}

/* From one corner of the grid to another, in m */
static void Chord(const Grid *grid, int64_t from, int64_t to, double chord[2])
{
  const int64_t columns = grid->cells[0] + (int64_t)1, rows = to / columns - from / columns;

  chord[0] = (double)(to % columns - from % columns) * grid->spacing[0];
  chord[1] = (double)rows * grid->spacing[1];
}

static Chain FollowChain(const Search *s, const Contour *near, const Link *first, bool listed[], Face face[])
{
  Chain chain = {.face = face};

  for (const Link *link = first; link && !listed[link - near->link]; link = link->beside[1]) {
    double centre[2], p[2], q[2];

    listed[link - near->link] = true;
    FaceCentre(s->grid, &link->face, centre);
    face[chain.count] = (Face){link, LineTreeNearest(s->polygon, centre).distance, false};
    chain.farthest    = fmax(chain.farthest, face[chain.count++].distance);
    Chord(s->grid, first->corner[0], link->corner[0], p);
    Chord(s->grid, first->corner[0], link->corner[1], q);
    if (first->beside[0]) chain.area += 0.5 * (p[0] * q[1] - p[1] * q[0]);
  }
  return chain;
}

/* Those with a beginning come first, so that only loops are left. */
static PetscErrorCode FindChains(Search *s, const Contour *near, Arena *arena)
{
  Face *face;
  bool *listed;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)near->count * sizeof *face, &face));
  PetscCall(ArenaAllocate(arena, (size_t)near->count * sizeof *listed, &listed));
  PetscCall(ArenaAllocate(arena, (size_t)near->count * sizeof *s->chains, &s->chains));
  for (int loops = 0; loops < 2; loops++) {
    for (int k = 0; k < near->count; k++) {
      if (listed[k] || (!loops && near->link[k].beside[0])) continue;
      s->chains[s->chain_count] = FollowChain(s, near, &near->link[k], listed, face);
      face += s->chains[s->chain_count++].count;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsOnSide(const Grid *grid, const EdgeFace *face)
{
  return face->cell[face->axis] == (face->side ? grid->cells[face->axis] - 1 : 0);
}

/* A side of the grid is exact. Any other edge passes somewhere between the centres of the face's two cells. */
static bool IsWithin(const Search *s, const EdgeFace *face, double least_cells)
{
  const int    axis  = face->axis;
  const double reach = fmax(IsOnSide(s->grid, face) ? 1e-6 : 0.5, least_cells) * s->grid->spacing[axis];
  double       centre[2];

  FaceCentre(s->grid, face, centre);
  return LineTreeCrossings(s->polygon, axis, centre, centre[axis] - reach, centre[axis] + reach) > 0 ||
         LineTreeCrossings(s->polygon, axis, centre, -INFINITY, centre[axis]) % 2;
}

/* Returns whether there are any. */
static bool MarkFaces(const Search *s, double least_cells)
{
  bool any = false;

  for (Chain *chain = s->chains; chain < s->chains + s->chain_count; chain++) {
    for (Face *face = chain->face; face < chain->face + chain->count; face++) {
      face->within = IsWithin(s, &face->link->face, least_cells);
      chain->within += face->within;
      any |= face->within;
    }
  }
  return any;
}

/* For a polygon that is narrower than a face, and lies between the middles of two */
static void MarkNearestFace(const Search *s)
{
  Face *nearest = NULL;

  for (const Chain *chain = s->chains; chain < s->chains + s->chain_count; chain++) {
    for (Face *face = chain->face; face < chain->face + chain->count; face++) {
      if (face->distance <= (nearest ? nearest->distance : 0.5 * s->cell)) nearest = face;
    }
  }
  if (nearest) nearest->within = true;
}

/* Whether the polygon is much the same shape as a loop that it does not enclose. One that is `empty` of faces may lie
   well inside the domain. */
static bool Traces(const Search *s, const Chain *chain, bool empty)
{
  const double width = 4 * s->area / s->polygon->length;

  if (chain->within == chain->count || fabs(chain->area) < 0.5 * s->area || fabs(chain->area) > 2 * s->area)
    return false;
  return chain->farthest <= fmax(TRACE_CELLS * s->cell, TRACE_SHARE * width) || (empty && chain->area > 0);
}

/* The steps of a staircase go in and out of a polygon that is thinner than they are. */
static void CloseGaps(const Search *s, const Chain *chain)
{
  Face *last = NULL; /* within, with none but such steps since */

  for (Face *face = chain->face; face < chain->face + chain->count; face++) {
    if (face->within) {
      while (last && ++last < face) last->within = true;
      last = face;
    } else if (face->distance > s->cell || IsOnSide(s->grid, &face->link->face)) {
      last = NULL;
    }
  }
}

/* Of a stretch of the edge: the face that starts farthest from its chord, if by more than a staircase would; or else 0
 */
static int FindBend(const Search *s, const Link *first, int count, const double chord[2])
{
  const double size2 = chord[0] * chord[0] + chord[1] * chord[1];
  double       most  = size2 > 0 ? STAIR_CELLS * s->cell : 0;
  const Link  *link  = first;
  int          bend  = 0;

  for (int k = 0; k < count; k++, link = link->beside[1]) {
    double r[2];

    Chord(s->grid, first->corner[0], link->corner[0], r);
    const double t        = size2 > 0 ? fmin(fmax((r[0] * chord[0] + r[1] * chord[1]) / size2, 0), 1) : 0,
                 distance = hypot(r[0] - t * chord[0], r[1] - t * chord[1]);
    if (distance <= most) continue;
    most = distance;
    bend = k;
  }
  return bend;
}

static const Link *Advance(const Link *link, int faces)
{
  while (faces-- > 0) link = link->beside[1];
  return link;
}

/* It is cut at its bends into straight parts (Douglas and Peucker 1973), and each face gets the normal of its part. */
static void TakeStretch(Search *s, const Link *first, int count)
{
  double chord[2];

  Chord(s->grid, first->corner[0], Advance(first, count - 1)->corner[1], chord);
  const int    bend = FindBend(s, first, count, chord);
  const double size = hypot(chord[0], chord[1]);
  if (bend > 0) {
    TakeStretch(s, first, bend);
    TakeStretch(s, Advance(first, bend), count - bend);
    return;
  }
  for (const Link *link = first; count-- > 0; link = link->beside[1]) {
    EdgeFace *face = &s->taken[s->taken_count++];

    *face           = link->face;
    face->normal[0] = chord[1] / size;
    face->normal[1] = -chord[0] / size;
    face->share     = FaceCosine(face);
  }
}

/* A stretch may run on across the start of a loop. */
static void TakeChain(Search *s, const Chain *chain)
{
  int start = 0;

  CloseGaps(s, chain);
  while (chain->area != 0 && start < chain->count && chain->face[start].within) start++;
  for (int k = 0, run = 0; k <= chain->count; k++) {
    const bool within = k < chain->count && chain->face[(start + k) % chain->count].within;

    if (!within && run > 0) TakeStretch(s, chain->face[(start + k - run) % chain->count].link, run);
    run = within ? run + 1 : 0;
  }
}

static bool IsEnclosed(const Chain *chain)
{
  return chain->area != 0 && chain->within == chain->count;
}

/* An island such as a building is taken only if the polygon holds nothing else. Nor is a speck of the domain, such as a
   courtyard, taken beside a much longer edge. */
static void TakeChains(Search *s)
{
  int longest = 0;

  for (const Chain *chain = s->chains; chain < s->chains + s->chain_count; chain++) {
    if (!IsEnclosed(chain) || chain->area > 0) longest = PetscMax(longest, chain->within);
  }
  for (const Chain *chain = s->chains; chain < s->chains + s->chain_count; chain++) {
    if (!IsEnclosed(chain) || (chain->area > 0 ? 2 * chain->count >= longest : longest == 0)) TakeChain(s, chain);
  }
}

bool LineIsBowTie(const Line *line)
{
  double turn = 0;

  for (int k = 0; line->count == 5 && LineIsClosed(line) && k < 4; k++) {
    const double *o = line->vertex[k], *p = line->vertex[k + 1], *q = line->vertex[(k + 2) % 4];
    const double  cross = (p[0] - o[0]) * (q[1] - p[1]) - (p[1] - o[1]) * (q[0] - p[0]);

    turn += cross == 0 ? NAN : copysign(1, cross);
  }
  return line->count == 5 && LineIsClosed(line) && turn == 0;
}

PetscErrorCode EdgeWithinPolygon(const Grid *grid, const Contour *edge, const LineTree *polygon, Arena *arena,
                                 EdgeFace **faces, int *count)
{
  const Box box = EdgeSearchBox(grid, polygon);
  Search    s   = {grid, polygon, .cell = fmax(grid->spacing[0], grid->spacing[1]), .area = AreaWithin(polygon->line)};
  Contour   near;

  PetscFunctionBegin;
  *faces = NULL;
  if (!LineIsClosed(polygon->line) || !(s.area > 1e-6 * s.cell * polygon->length)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ContourSelect(grid, edge, &box, NULL, NULL, arena, &near));
  PetscCall(FindChains(&s, &near, arena));
  const bool any = MarkFaces(&s, 0);
  for (int k = 0; k < s.chain_count; k++) {
    if (Traces(&s, &s.chains[k], !any)) PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!any && !MarkFaces(&s, STAIR_CELLS)) MarkNearestFace(&s);
  PetscCall(ArenaAllocate(arena, (size_t)near.count * sizeof *s.taken, &s.taken));
  TakeChains(&s);
  *faces = s.taken;
  *count = s.taken_count;
  PetscFunctionReturn(PETSC_SUCCESS);
}
