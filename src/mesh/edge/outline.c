/* A wall that a raster gives, by its nodata or as a solid, is a staircase of faces. This finds the smooth wall that it
   stands for: about each corner, the longest run of faces that a straight line would give, and the line that fits them.
   Walls along the grid and their true corners stay as they are. */
#include "mesh/edge/contour.h"
#include "mesh/geometry.h"
#include "scheme/cell.h"

/* The faces to either side of a corner that are looked at, and the fewest in all that tell of a line */
enum { REACH = 24, FEWEST = 5 };

/* The corners of a digital straight line lie in a strip that is |n_x| + |n_y| cells wide. This allows for the fit. */
static const double STRIP = 1.25;

/* The corners before and after one, in cells from it: at[REACH + k] for -extent[0] <= k <= extent[1] */
typedef struct {
  int at[2 * REACH + 1][2], extent[2];
} Chain;

/* These lengths are in cells. */
typedef struct {
  double normal[2], distance; /* the second is that of the corner itself; the first need not have unit length */
  bool   straight;
} Fit;

/* The corner lies between the links [before, after], of which one may be NULL. */
static Chain ChainAbout(const Link *const links[2])
{
  Chain chain = {0};

  for (int way = 0; way < 2; way++) {
    const int step = way ? 1 : -1;

    for (const Link *l = links[way]; l && chain.extent[way] < REACH; l = l->beside[way]) {
      const int k = REACH + step * ++chain.extent[way], along = 1 - l->face.axis;

      memcpy(chain.at[k], chain.at[k - step], sizeof chain.at[k]);
      chain.at[k][along] += l->corner[1] > l->corner[0] ? step : -step;
    }
  }
  return chain;
}

/* The principal axis of the middles of the faces. The sums are of whole numbers, so mirror images give the same bits.
 */
static Fit FitLine(const Chain *chain, int before, int after)
{
  const int(*at)[2] = chain->at + REACH, n = before + after;
  double sum[2] = {0, 0}, square[2] = {0, 0}, mixed = 0, range[2] = {0, 0};

  for (int k = -before; k < after; k++) {
    const int twice[2] = {at[k][0] + at[k + 1][0], at[k][1] + at[k + 1][1]};

    for (int axis = 0; axis < 2; axis++) {
      sum[axis] += twice[axis];
      square[axis] += twice[axis] * twice[axis];
    }
    mixed += twice[0] * twice[1];
  }
  const double excess = (n * square[0] - sum[0] * sum[0]) - (n * square[1] - sum[1] * sum[1]),
               skew   = 2 * (n * mixed - sum[0] * sum[1]);
  const double major  = fabs(excess) + sqrt(excess * excess + skew * skew);
  Fit          fit    = {.normal = {excess > 0 ? -skew : major, excess > 0 ? major : -skew}};

  for (int k = -before; k <= after; k++) {
    const double across = at[k][0] * fit.normal[0] + at[k][1] * fit.normal[1];

    range[0] = fmin(range[0], across);
    range[1] = fmax(range[1], across);
  }
  fit.distance = -(sum[0] * fit.normal[0] + sum[1] * fit.normal[1]) / (2 * n);
  fit.straight = range[1] - range[0] <= STRIP * (major + fabs(skew));
  return fit;
}

/* Both ways as far as it is straight, and then the one way that goes further */
static void FindRun(const Chain *chain, int run[2])
{
  int both = 0, further[2];

  while (both < PetscMin(chain->extent[0], chain->extent[1]) && FitLine(chain, both + 1, both + 1).straight) both++;
  for (int way = 0; way < 2; way++) {
    int *own = &further[way];

    for (*own = both; *own < chain->extent[way]; ++*own) {
      if (!FitLine(chain, way ? both : *own + 1, way ? *own + 1 : both).straight) break;
    }
  }
  for (int way = 0; way < 2; way++) run[way] = further[way] > further[1 - way] ? further[way] : both;
}

/* A step at the end of a run may be a true corner, and is left out. What remains must have a step. */
static bool TrimRun(const Chain *chain, int run[2])
{
  const int(*at)[2] = chain->at + REACH;
  const int span[2] = {abs(at[run[1]][0] - at[-run[0]][0]), abs(at[run[1]][1] - at[-run[0]][1])},
            minor   = span[1] < span[0];

  if (span[0] + span[1] < run[0] + run[1] || run[0] + run[1] < FEWEST) return false;
  if (span[0] == span[1]) return true;
  while (run[0] > 0 && at[-run[0]][minor] != at[1 - run[0]][minor]) run[0]--;
  while (run[1] > 0 && at[run[1]][minor] != at[run[1] - 1][minor]) run[1]--;
  if (run[0] == 0 && chain->extent[0] > 0 && run[1] > 0 && at[1][minor] != 0) return false;
  if (run[1] == 0 && chain->extent[1] > 0 && run[0] > 0 && at[-1][minor] != 0) return false;
  return at[run[1]][minor] != at[-run[0]][minor];
}

/* Gives the unit normal that points out of the domain, and the distance of the corner along it. */
static bool SmoothCorner(const Grid *grid, const Link *const links[2], double normal[2], double *distance)
{
  const Chain chain = ChainAbout(links);
  int         run[2];

  FindRun(&chain, run);
  if (!TrimRun(&chain, run)) return false;
  const Fit    fit  = FitLine(&chain, run[0], run[1]);
  const int   *from = chain.at[REACH - run[0]], *to = chain.at[REACH + run[1]];
  const double x = fit.normal[0] / grid->spacing[0], y = fit.normal[1] / grid->spacing[1];
  const double size =
      copysign(sqrt(x * x + y * y), fit.normal[0] * (to[1] - from[1]) - fit.normal[1] * (to[0] - from[0]));

  normal[0] = x / size;
  normal[1] = y / size;
  *distance = fit.distance / size;
  return true;
}

typedef struct {
  const Case *c;
  Domain     *domain;
  EdgeFace  **of_lines; /* the faces of the boundaries along lines, sorted by ByFace() */
  size_t      count;
} Walls;

static int ByFace(const void *first, const void *second)
{
  const EdgeFace *a = *(EdgeFace *const *)first, *b = *(EdgeFace *const *)second;

  if (a->cell[1] != b->cell[1]) return a->cell[1] - b->cell[1];
  return a->cell[0] != b->cell[0] ? a->cell[0] - b->cell[0] : (2 * a->axis + a->side) - (2 * b->axis + b->side);
}

static PetscErrorCode ListFacesOfLines(Walls *w, Arena *arena)
{
  const Segment *first = w->domain->edge->segments, *end = first + w->c->segment_count;
  size_t         room = 0;

  PetscFunctionBegin;
  for (const Segment *segment = first; segment < end; segment++) room += segment->faces ? (size_t)segment->last : 0;
  PetscCall(ArenaAllocate(arena, room * sizeof(EdgeFace *), &w->of_lines));
  for (const Segment *segment = first; segment < end; segment++) {
    for (int k = 0; segment->faces && k < segment->last; k++) w->of_lines[w->count++] = &segment->faces[k];
  }
  qsort(w->of_lines, w->count, sizeof(EdgeFace *), ByFace);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the same face as a line has it, or NULL. */
static EdgeFace *FaceOfLine(const Walls *w, const EdgeFace *face)
{
  EdgeFace **found = bsearch(&face, w->of_lines, w->count, sizeof(EdgeFace *), ByFace);

  return found ? *found : NULL;
}

/* Not the sides of the grid, nor the walls that cut cells. A face to a forced cell is a wall unless a line has it. */
static bool IsOfStaircase(const void *context, ptrdiff_t k, const EdgeFace *face)
{
  const Case    *c      = ((const Walls *)context)->c;
  const Patch   *patch  = &((const Walls *)context)->domain->patch;
  const int      beyond = face->cell[face->axis] + (face->side ? 1 : -1);
  const CellKind kind   = patch->kind[PatchBeyond(patch, k, 2 * face->axis + face->side)];

  if (beyond < 0 || beyond >= c->grid.cells[face->axis] || IsCut(patch, k)) return false;
  return kind == CELL_WALL || (kind == CELL_FORCED && !FaceOfLine(context, face));
}

/* A boundary along a line that ends at this corner reaches to the smooth wall. */
static void ExtendSegments(const Walls *w, const StairCorner *corner)
{
  for (int k = 0; k < 8; k++) {
    const int axis = k / 4, side = k / 2 % 2, end = k % 2;
    EdgeFace  wanted = {.axis = axis, .side = side};

    wanted.cell[axis]     = corner->at[axis] - side;
    wanted.cell[1 - axis] = corner->at[1 - axis] - end;
    EdgeFace *face        = FaceOfLine(w, &wanted);
    if (!face) continue;
    const double sliver =
        (corner->shift[0] * face->normal[0] + corner->shift[1] * face->normal[1]) / w->c->grid.spacing[1 - axis];
    face->share = fmax(face->share + ((axis == end) == side ? sliver : -sliver), 0);
  }
}

static void AddCorner(const Walls *w, const Link *link, int end, double normal[2])
{
  const Case       *c        = w->c;
  const Link *const links[2] = {end ? link : link->beside[0], end ? NULL : link};
  const int64_t     columns  = c->grid.cells[0] + (int64_t)1;
  const int         at[2]    = {(int)(link->corner[end] % columns), (int)(link->corner[end] / columns)};
  double            distance;

  if (!SmoothCorner(&c->grid, links, normal, &distance)) return;
  StairCorner *corner = &w->domain->edge->outline.corner[w->domain->edge->outline.corners++];
  *corner             = StairCornerOf(at, normal, distance);
  if (!links[0] || !links[1]) ExtendSegments(w, corner);
}

/* It has the mean of the normals at its ends. The cell behind it is no mirror image of the one before it. */
static void AddFace(const Walls *w, EdgeFace face, const double a[2], const double b[2])
{
  const double x = a[0] + b[0], y = a[1] + b[1], size = sqrt(x * x + y * y);
  const Patch *patch = &w->domain->patch;
  int          at[2] = {face.cell[0], face.cell[1]};

  if (size == 0) return;
  face.normal[0] = x / size;
  face.normal[1] = y / size;
  if (!(FaceCosine(&face) > 0)) return;
  w->domain->edge->outline.face[w->domain->edge->outline.faces++] = face;
  at[face.axis] += face.side ? 1 : -1;
  unsigned char *kind =
      PatchHolds(patch, at[0], at[1]) ? &w->domain->patch.kind[PatchIndex(patch, at[0], at[1])] : NULL;
  if (kind && *kind == CELL_WALL) *kind = CELL_BEHIND_CUT;
}

PetscErrorCode DomainSmoothStaircases(const Case *c, Domain *domain)
{
  Walls   w       = {.c = c, .domain = domain};
  Edge   *edge    = domain->edge;
  Arena   scratch = NULL;
  Contour walls;
  double(*normal)[2][2]; /* at the two ends of each face */

  PetscFunctionBegin;
  PetscCall(ListFacesOfLines(&w, &scratch));
  PetscCall(ContourGather(domain, IsOfStaircase, &w, &scratch, &walls));
  PetscCall(ArenaAllocate(&scratch, (size_t)walls.count * sizeof *normal, &normal));
  PetscCall(ArenaAllocate(&edge->arena, 2 * (size_t)walls.count * sizeof *edge->outline.corner, &edge->outline.corner));
  PetscCall(ArenaAllocate(&edge->arena, (size_t)walls.count * sizeof *edge->outline.face, &edge->outline.face));
  for (int k = 0; k < walls.count; k++) {
    for (int end = 0; end < (walls.link[k].beside[1] ? 1 : 2); end++)
      AddCorner(&w, &walls.link[k], end, normal[k][end]);
  }
  for (int k = 0; k < walls.count; k++) {
    const Link *next = walls.link[k].beside[1];

    AddFace(&w, walls.link[k].face, normal[k][0], next ? normal[next - walls.link][0] : normal[k][1]);
  }
  PetscCall(ArenaFree(&scratch));
  PetscCall(DomainRenewKinds(c, domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}
