/* The grid is halved again and again, and the rings are clipped to each half (Sutherland and Hodgman). What lies under
   a polygon that fills a part is dropped. A cell is halved further until it has few edges, and is then cut into
   trapezoids. So the time goes with the number of vertices, times the depth of the halving. */
#include "io/gis/vector/coverage.h"

enum { FEW_VERTICES = 32, MOST_HALVINGS = 40, MOST_BLIND_HALVINGS = 8 };

typedef struct {
  double bounds[2][2];
  Rings  rings;
  bool   filled; /* by a polygon under the rings */
  double floor;  /* the value of that polygon */
} Part;

/* Over the area that polygons cover */
typedef struct {
  double area, integral, least, most;
  double above_half; /* the area with such values */
} Sum;

typedef struct {
  double lower[2], upper[2], middle; /* its ends in the order of y, and x halfway up a strip */
  int    polygon;                    /* counted within the part */
} Edge;

static void Add(Sum *sum, double area, double value)
{
  if (!(area > 0)) return;
  sum->least = sum->area > 0 ? fmin(sum->least, value) : value;
  sum->most  = sum->area > 0 ? fmax(sum->most, value) : value;
  sum->area += area;
  sum->integral += area * value;
  sum->above_half += value > 0.5 ? area : 0;
}

/* Keeps what lies within the part's bound on one side; gives the number of vertices. */
static int ClipRing(const double (*from)[2], int count, int axis, int side, double bound, double (*to)[2])
{
  int kept = 0;

  for (int v = 0; v < count; v++) {
    const double *p = from[v], *q = from[v + 1 < count ? v + 1 : 0];

    if (side ? p[axis] <= bound : p[axis] >= bound) memcpy(to[kept++], p, sizeof *to);
    if (!(PetscMin(p[axis], q[axis]) < bound && PetscMax(p[axis], q[axis]) > bound)) continue;
    const double *a = p[axis] < q[axis] ? p : q, *b = a == p ? q : p; /* so that two polygons cut a shared edge alike */
    const double  across = a[1 - axis] + (b[1 - axis] - a[1 - axis]) * ((bound - a[axis]) / (b[axis] - a[axis]));
    to[kept][axis]       = bound;
    to[kept++][1 - axis] =
        PetscClipInterval(across, PetscMin(p[1 - axis], q[1 - axis]), PetscMax(p[1 - axis], q[1 - axis]));
  }
  return kept;
}

static bool RunsAlongBound(const Part *part, const double p[2], const double q[2])
{
  for (int axis = 0; axis < 2; axis++) {
    if (p[axis] == q[axis] && (p[axis] == part->bounds[axis][0] || p[axis] == part->bounds[axis][1])) return true;
  }
  return false;
}

typedef enum { RING_MISSES, RING_FILLS, RING_CROSSES } Relation;

static Relation Relate(const Part *part, const double (*vertex)[2], int count)
{
  const double middle = 0.5 * (part->bounds[1][0] + part->bounds[1][1]);
  bool         inside = false;

  for (int v = 0; v < count; v++) {
    const double *p = vertex[v], *q = vertex[v + 1 < count ? v + 1 : 0];

    if (!RunsAlongBound(part, p, q)) return count < 3 ? RING_MISSES : RING_CROSSES;
    if (p[0] == part->bounds[0][0] && (p[1] < middle) != (q[1] < middle)) inside = !inside;
  }
  return inside ? RING_FILLS : RING_MISSES;
}

/* Moves one bound of a part. The caller frees the new one's rings. */
static PetscErrorCode Cut(const Part *whole, int axis, int side, double bound, Part *part)
{
  const Rings *from = &whole->rings;
  Rings       *to = &part->rings, before = {0}; /* as they were at the start of the polygon */
  bool         crossed = false, inside = false;

  PetscFunctionBegin;
  *part                    = *whole;
  part->bounds[axis][side] = bound;
  *to                      = (Rings){0};
  PetscCall(PetscMalloc2(from->rings, &to->ring, 2 * from->vertices, &to->vertex));
  for (ptrdiff_t r = 0, v = 0; r < from->rings; v += from->ring[r++].vertices) {
    Ring ring = from->ring[r];

    ring.vertices =
        ClipRing((const double(*)[2])from->vertex + v, ring.vertices, axis, side, bound, to->vertex + to->vertices);
    const Relation relation = Relate(part, (const double(*)[2])to->vertex + to->vertices, ring.vertices);
    if (relation != RING_MISSES) {
      to->ring[to->rings++] = ring;
      to->vertices += ring.vertices;
    }
    crossed |= relation == RING_CROSSES;
    inside ^= relation == RING_FILLS;
    if (r + 1 < from->rings && from->ring[r + 1].polygon == ring.polygon) continue;
    if (!crossed && inside) {
      part->filled = true;
      part->floor  = ring.value;
    }
    if (!crossed) {
      to->rings    = inside ? 0 : before.rings;
      to->vertices = inside ? 0 : before.vertices;
    }
    before  = *to;
    crossed = inside = false;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Free(Part *part)
{
  return PetscFree2(part->rings.ring, part->rings.vertex);
}

static double EdgeAt(const Edge *edge, double y)
{
  return edge->lower[0] +
         (edge->upper[0] - edge->lower[0]) * ((y - edge->lower[1]) / (edge->upper[1] - edge->lower[1]));
}

/* By x halfway up a strip, with those outside it last. Their order changes little from strip to strip. */
static void SortEdges(Edge edges[], int count, double lower, double upper)
{
  for (int k = 0; k < count; k++) {
    Edge edge = edges[k];
    int  at   = k;

    edge.middle = edge.lower[1] <= lower && edge.upper[1] >= upper ? EdgeAt(&edge, 0.5 * (lower + upper)) : INFINITY;
    for (; at > 0 && edges[at - 1].middle > edge.middle; at--) edges[at] = edges[at - 1];
    edges[at] = edge;
  }
}

/* The height at which two edges cross, or NaN */
static double Crossing(const Edge *a, const Edge *b)
{
  const double from = PetscMax(a->lower[1], b->lower[1]), to = PetscMin(a->upper[1], b->upper[1]);
  const double below = EdgeAt(a, from) - EdgeAt(b, from), above = EdgeAt(a, to) - EdgeAt(b, to);

  return below * above < 0 ? from + (to - from) * (below / (below - above)) : NAN;
}

/* The lowest height above y at which an edge starts, ends or crosses another; the edges are left in their order below
   it. If any two cross within a strip, then two neighbours do. */
static double NextBreak(Edge edges[], int count, double y, double top)
{
  for (const Edge *a = edges; a < edges + count; a++) {
    if (a->lower[1] > y) top = PetscMin(top, a->lower[1]);
    if (a->upper[1] > y) top = PetscMin(top, a->upper[1]);
  }
  for (double before = INFINITY; top < before;) { // NOLINT(cert-flp30-c): it goes from crossing to crossing
    before = top;
    SortEdges(edges, count, y, top);
    for (int k = 1; k < count && !isinf(edges[k].middle); k++) {
      const double crossing = Crossing(&edges[k - 1], &edges[k]);

      if (crossing > y) top = PetscMin(top, crossing);
    }
  }
  return top;
}

/* Between two breaks the edges keep their order, and the width halfway up gives the area of a trapezoid. */
static void AddStrip(const Part *part, const Edge edges[], int count, const double value[], bool inside[],
                     double height, Sum *sum)
{
  double x   = part->bounds[0][0];
  int    top = -1;

  for (int k = 0;; k++) {
    const bool   last = k == count || isinf(edges[k].middle);
    const double next = last ? part->bounds[0][1] : edges[k].middle;

    if (top >= 0 || part->filled) Add(sum, (next - x) * height, top >= 0 ? value[top] : part->floor);
    if (last) break;
    x                        = next;
    inside[edges[k].polygon] = !inside[edges[k].polygon];
    for (top = PetscMax(top, edges[k].polygon); top >= 0 && !inside[top];) top--;
  }
}

static PetscErrorCode AddTrapezoids(const Part *part, Sum *sum)
{
  const Rings *rings = &part->rings;
  int          count = 0, polygon = -1;
  Edge        *edges;
  double      *value;
  bool        *inside;

  PetscFunctionBegin;
  PetscCall(PetscCalloc3(rings->vertices, &edges, rings->rings, &value, rings->rings, &inside));
  for (ptrdiff_t r = 0, start = 0; r < rings->rings; start += rings->ring[r++].vertices) {
    polygon += r == 0 || rings->ring[r].polygon != rings->ring[r - 1].polygon;
    value[polygon] = rings->ring[r].value;
    for (int v = 0; v < rings->ring[r].vertices; v++) {
      const double *p = rings->vertex[start + v], *q = rings->vertex[start + (v + 1) % rings->ring[r].vertices];
      const double *lower = p[1] < q[1] ? p : q, *upper = lower == p ? q : p;

      if (p[1] != q[1]) edges[count++] = (Edge){{lower[0], lower[1]}, {upper[0], upper[1]}, 0, polygon};
    }
  }
  for (double y = part->bounds[1][0]; y < part->bounds[1][1];) { // NOLINT(cert-flp30-c): it goes from break to break
    const double next = NextBreak(edges, count, y, part->bounds[1][1]);

    AddStrip(part, edges, count, value, inside, next - y, sum);
    y = next;
  }
  PetscCall(PetscFree3(edges, value, inside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HasInnerVertex(const Part *part)
{
  for (ptrdiff_t v = 0; v < part->rings.vertices; v++) {
    if (!RunsAlongBound(part, part->rings.vertex[v], part->rings.vertex[v])) return true;
  }
  return false;
}

static int LongerAxis(const Part *part)
{
  return part->bounds[1][1] - part->bounds[1][0] > part->bounds[0][1] - part->bounds[0][0];
}

/* Edges that run together, and have no vertex in the part, would never be parted by halving. */
static PetscErrorCode Integrate(const Part *part, int halvings, Sum *sum)
{
  const int axis = LongerAxis(part);

  PetscFunctionBegin;
  if (part->rings.vertices <= FEW_VERTICES || halvings >= (HasInnerVertex(part) ? MOST_HALVINGS : MOST_BLIND_HALVINGS))
    PetscFunctionReturn(AddTrapezoids(part, sum));
  for (int side = 0; side < 2; side++) {
    Part half;

    PetscCall(Cut(part, axis, 1 - side, 0.5 * (part->bounds[axis][0] + part->bounds[axis][1]), &half));
    PetscCall(Integrate(&half, halvings + 1, sum));
    PetscCall(Free(&half));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rounding must not leave a trace in an uncovered cell, nor a gap in a covered one. */
static double MeanOf(const Sum *sum, double background)
{
  if (sum->area < 1e-9) return background;
  const double mean = sum->least == sum->most ? sum->least : sum->integral / sum->area;
  if (sum->area > 1 - 1e-9) return mean;
  return (sum->least == sum->most ? sum->area * mean : sum->integral) + (1 - sum->area) * background;
}

typedef struct {
  const Part *part;
  double      background;
} CrossedCell;

static double ValueInCell(void *context, double x, double y)
{
  const Part  *part   = ((const CrossedCell *)context)->part;
  const Rings *rings  = &part->rings;
  double       value  = part->filled ? part->floor : ((const CrossedCell *)context)->background;
  bool         inside = false;

  x += part->bounds[0][0] + 0.5;
  y += part->bounds[1][0] + 0.5;
  for (ptrdiff_t r = 0, start = 0; r < rings->rings; start += rings->ring[r++].vertices) {
    for (int v = 0; v < rings->ring[r].vertices; v++) {
      const double *p = rings->vertex[start + v], *q = rings->vertex[start + (v + 1) % rings->ring[r].vertices];
      const double *a = p[1] < q[1] ? p : q, *b = a == p ? q : p;

      if (a[1] <= y && y < b[1] && EdgeAt(&(Edge){{a[0], a[1]}, {b[0], b[1]}, 0, 0}, y) < x) inside = !inside;
    }
    if (r + 1 < rings->rings && rings->ring[r + 1].polygon == rings->ring[r].polygon) continue;
    if (inside) value = rings->ring[r].value;
    inside = false;
  }
  return value;
}

static PetscErrorCode Paint(const Part *part, const Box *box, double background, const CellVisitor *visitor,
                            double values[])
{
  const int axis = LongerAxis(part);
  Box       own;

  PetscFunctionBegin;
  for (int a = 0; a < 2; a++) {
    own.start[a] = (int)part->bounds[a][0];
    own.count[a] = (int)part->bounds[a][1] - own.start[a];
  }
  if (part->rings.rings == 0 || BoxSize(&own) == 1) {
    const Box shared = BoxOverlap(&own, box);
    Sum       sum    = {0};

    if (part->rings.rings > 0) PetscCall(Integrate(part, 0, &sum));
    else Add(&sum, part->filled, part->floor);
    if (visitor && part->rings.rings > 0 && BoxSize(&shared) == 1)
      visitor->visit(visitor->context, own.start[0], own.start[1],
                     sum.above_half + (background > 0.5 ? 1 - sum.area : 0),
                     (PointValues){ValueInCell, &(CrossedCell){part, background}});
    const double mean = MeanOf(&sum, background);
    for (int j = 0; j < shared.count[1]; j++) {
      for (int i = 0; i < shared.count[0]; i++) values[BoxIndex(box, shared.start[0] + i, shared.start[1] + j)] = mean;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (int side = 0; side < 2; side++) {
    const int middle = own.start[axis] + own.count[axis] / 2;
    Part      half;

    if (side ? middle >= box->start[axis] + box->count[axis] : middle <= box->start[axis]) continue;
    PetscCall(Cut(part, axis, 1 - side, middle, &half));
    PetscCall(Paint(&half, box, background, visitor, values));
    PetscCall(Free(&half));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CutOut(const Rings *rings, const double bounds[2][2], Part *part)
{
  PetscFunctionBegin;
  *part = (Part){.bounds = {{-INFINITY, INFINITY}, {-INFINITY, INFINITY}}, .rings = *rings};
  for (int k = 0; k < 4; k++) {
    Part whole = *part;

    PetscCall(Cut(&whole, k / 2, k % 2, bounds[k / 2][k % 2], part));
    if (k > 0) PetscCall(Free(&whole));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CoverCells(const Rings *rings, const int cells[2], const Box *box, double background,
                          const CellVisitor *visitor, double values[])
{
  Part grid;

  PetscFunctionBegin;
  PetscCall(CutOut(rings, (const double[2][2]){{0, cells[0]}, {0, cells[1]}}, &grid));
  PetscCall(Paint(&grid, box, background, visitor, values));
  PetscCall(Free(&grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CoverRectangle(const Rings *rings, const double bounds[2][2], double *integral)
{
  Sum  sum = {0};
  Part part;

  PetscFunctionBegin;
  PetscCall(CutOut(rings, bounds, &part));
  if (bounds[0][0] < bounds[0][1] && bounds[1][0] < bounds[1][1]) PetscCall(Integrate(&part, 0, &sum));
  PetscCall(Free(&part));
  *integral = sum.integral;
  PetscFunctionReturn(PETSC_SUCCESS);
}
