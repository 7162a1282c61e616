/* The rings of a file's polygons in the grid's coordinates. A rank keeps those that touch its box. */
#include "io/gis/gis.h"
#include "io/gis/vector/coverage.h"
#include "io/gis/vector/shapes.h"

/* The area inside a polygon may differ from that of its rings by this share, for the slips of a hand that traced it. */
static const double SMALL_LOOPS = 0.01;

typedef struct {
  Shapes     shapes;
  const Box *box;
  Rings      kept;
  ptrdiff_t  room[2];           /* for rings and for vertices */
  bool       measures_off_grid; /* and so keeps those that reach beyond it too */
  int        polygons;
  bool       meets_grid;
  double     bounds[2][2], first[2]; /* of all polygons, and a vertex of the first, in cells */
} Polygons;

static PetscErrorCode AddRing(Polygons *p, OGRGeometryH line, double value)
{
  Rings    *kept  = &p->kept;
  const int count = OGR_G_GetPointCount(line);

  PetscFunctionBegin;
  if (kept->rings == p->room[0])
    PetscCall(PetscRealloc((size_t)(p->room[0] = 2 * kept->rings + 16) * sizeof *kept->ring, &kept->ring));
  if (kept->vertices + count >= p->room[1])
    PetscCall(
        PetscRealloc((size_t)(p->room[1] = 2 * (kept->vertices + count) + 16) * sizeof *kept->vertex, &kept->vertex));
  kept->ring[kept->rings++] = (Ring){value, p->polygons, count};
  for (int v = 0; v < count; v++) {
    double *vertex = kept->vertex[kept->vertices++];

    vertex[0] = GridPosition(p->shapes.grid, 0, OGR_G_GetX(line, v));
    vertex[1] = GridPosition(p->shapes.grid, 1, OGR_G_GetY(line, v));
    CheckShape(fabs(vertex[0]) < 1e15 && fabs(vertex[1]) < 1e15, &p->shapes,
               " is damaged: it has a vertex at x = %.6g, y = %.6g", OGR_G_GetX(line, v), OGR_G_GetY(line, v));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The area follows from the shoelace formula. A ring is simple if it is seen to turn one way, and once, from the mean
   of its vertices. */
static double RingArea(const double (*vertex)[2], int count, bool *simple)
{
  double centre[2] = {0, 0}, area = 0, swept = 0;
  int    crossings = 0;

  for (int k = 0; k < 2 * count; k++) centre[k % 2] += vertex[k / 2][k % 2] / count;
  for (int v = 0; v < count; v++) {
    const double *p = vertex[v], *q = vertex[(v + 1) % count];
    const double  twice = (p[0] - centre[0]) * (q[1] - centre[1]) - (q[0] - centre[0]) * (p[1] - centre[1]);

    area += 0.5 * twice;
    swept += 0.5 * fabs(twice);
    crossings += (p[1] < centre[1]) != (q[1] < centre[1]);
  }
  *simple = crossings <= 2 && swept <= (1 + 1e-9) * fabs(area);
  return fabs(area);
}

/* An outline that crosses itself, or a hole outside it, shows as a difference between two ways to find the area. */
static PetscErrorCode CheckValid(const Polygons *p, Rings own, const double bounds[2][2])
{
  double area   = 0, inside;
  bool   simple = false;

  PetscFunctionBegin;
  for (ptrdiff_t r = 0, v = 0; r < own.rings; v += own.ring[r++].vertices)
    area += (r ? -1 : 1) * RingArea((const double(*)[2])own.vertex + v, own.ring[r].vertices, &simple);
  if (own.rings == 1 && simple) PetscFunctionReturn(PETSC_SUCCESS);

  const double value = own.ring[0].value;
  for (ptrdiff_t r = 0; r < own.rings; r++) own.ring[r].value = 1;
  PetscCall(CoverRectangle(&own, bounds, &inside));
  for (ptrdiff_t r = 0; r < own.rings; r++) own.ring[r].value = value;
  CheckShape(fabs(inside - area) <= SMALL_LOOPS * inside + 1e-9, &p->shapes,
             " is not a valid polygon: near x = %.10g, y = %.10g it crosses itself, or has a hole outside it",
             GridCoordinate(p->shapes.grid, 0, own.vertex[0][0]), GridCoordinate(p->shapes.grid, 1, own.vertex[0][1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool Touches(const double bounds[2][2], const Box *box)
{
  return bounds[0][1] > box->start[0] && bounds[0][0] < box->start[0] + box->count[0] && bounds[1][1] > box->start[1] &&
         bounds[1][0] < box->start[1] + box->count[1];
}

/* To a thousandth of its length, since a drawing is often closed by eye */
static bool IsClosed(OGRGeometryH line)
{
  const int last = OGR_G_GetPointCount(line) - 1;

  return last >= 3 && hypot(OGR_G_GetX(line, last) - OGR_G_GetX(line, 0),
                            OGR_G_GetY(line, last) - OGR_G_GetY(line, 0)) <= 1e-3 * OGR_G_Length(line);
}

/* The shape is a polygon, or a closed line. */
static PetscErrorCode AddPolygon(void *context, OGRGeometryH shape, double value)
{
  Polygons                *p            = context;
  const OGRwkbGeometryType type         = wkbFlatten(OGR_G_GetGeometryType(shape));
  const Rings              before       = p->kept;
  const int               *cells        = p->shapes.grid->cells;
  double                   bounds[2][2] = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}};

  PetscFunctionBegin;
  CheckShape(OGR_GT_IsSubClassOf(type, wkbPolygon) || (type == wkbLineString && IsClosed(shape)), &p->shapes,
             ": expected a polygon or a closed line, found %s %s%s", type == wkbLineString ? "an open" : "a",
             OGR_G_GetGeometryName(shape),
             p->shapes.features.drawing && !p->shapes.field->layer ? "; if it is not meant, choose a 'layer' without it"
                                                                   : "");
  if (OGR_G_GetDimension(shape) == 1) PetscCall(AddRing(p, shape, value));
  for (int r = 0; r < OGR_G_GetGeometryCount(shape); r++) PetscCall(AddRing(p, OGR_G_GetGeometryRef(shape, r), value));
  const Rings own = {p->kept.ring + before.rings, p->kept.vertex + before.vertices, p->kept.rings - before.rings,
                     p->kept.vertices - before.vertices};
  for (ptrdiff_t k = 0; k < 2 * own.vertices; k++) {
    const double position = own.vertex[k / 2][k % 2];

    bounds[k % 2][0]    = fmin(bounds[k % 2][0], position);
    bounds[k % 2][1]    = fmax(bounds[k % 2][1], position);
    p->bounds[k % 2][0] = fmin(p->bounds[k % 2][0], position);
    p->bounds[k % 2][1] = fmax(p->bounds[k % 2][1], position);
  }
  for (int axis = 0; p->polygons == 0 && axis < 2; axis++) p->first[axis] = bounds[axis][0];
  p->polygons++;

  const bool on_grid = Touches((const double(*)[2])bounds, &(Box){.count = {cells[0], cells[1]}});
  const bool beyond  = bounds[0][0] < 0 || bounds[0][1] > cells[0] || bounds[1][0] < 0 || bounds[1][1] > cells[1];
  p->meets_grid |= on_grid;
  if (Touches((const double(*)[2])bounds, p->box)) PetscFunctionReturn(CheckValid(p, own, (const double(*)[2])bounds));
  if (beyond && p->measures_off_grid) PetscFunctionReturn(PETSC_SUCCESS);
  p->kept.rings    = before.rings;
  p->kept.vertices = before.vertices;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPolygons(Polygons *p)
{
  const Grid *grid = p->shapes.grid;

  PetscFunctionBegin;
  PetscCall(ShapesRead(&p->shapes));
  CheckInput(
      p->meets_grid,
      "%s: the polygons of %s miss the grid: the first lies near x = %.10g, y = %.10g, the grid around x = %.10g, "
      "y = %.10g",
      p->shapes.field->place, p->shapes.field->file, GridCoordinate(grid, 0, p->first[0]),
      GridCoordinate(grid, 1, p->first[1]), grid->centre[0], grid->centre[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sums the strips to the west and the east of the grid, and to the south and the north between those. */
static PetscErrorCode MeasureOffGrid(const Polygons *p, Findings *found)
{
  const double(*all)[2] = p->bounds, nx = p->shapes.grid->cells[0], ny = p->shapes.grid->cells[1];
  const double strips[4][2][2] = {{{all[0][0], 0}, {all[1][0], all[1][1]}},
                                  {{nx, all[0][1]}, {all[1][0], all[1][1]}},
                                  {{0, nx}, {all[1][0], 0}},
                                  {{0, nx}, {ny, all[1][1]}}};

  PetscFunctionBegin;
  for (int k = 0; k < 4; k++) {
    double integral;

    PetscCall(CoverRectangle(&p->kept, strips[k], &integral));
    found->off_grid += integral * p->shapes.grid->spacing[0] * p->shapes.grid->spacing[1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PolygonsSample(const Field *field, const Grid *grid, const Box *box, const CellVisitor *visitor,
                              double values[], Findings *found)
{
  const bool first_rank = box->start[0] == 0 && box->start[1] == 0;
  Polygons   p          = {{field, grid, .quiet = !first_rank, .take = AddPolygon, .context = &p}, .box = box};

  PetscFunctionBegin;
  p.measures_off_grid = field->measure == MEASURE_DEPTH && grid->dimensions == 2 && first_rank;
  PetscErrorCode code = ReadPolygons(&p);
  if (!code) code = CoverCells(&p.kept, grid->cells, box, field->background, visitor, values);
  if (!code && p.measures_off_grid) code = MeasureOffGrid(&p, found);
  PetscCall(PetscFree(p.kept.ring));
  PetscCall(PetscFree(p.kept.vertex));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
