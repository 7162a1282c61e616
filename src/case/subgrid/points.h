/* The points at which sub-grid terrain is sampled: the pixels of a DEM, or a lattice in each cell. They are read a band
   of cells at a time, and shown cell by cell. */
#pragma once

#include "case/barriers/embankments.h"
#include "case/data/field.h"
#include "physics/friction/law.h"

enum { MOST_POINTS_ALONG_CELL = 1000 };

typedef struct {
  const Grid  *grid;
  const Field *bed, *solid;
  const bool  *periodic;
  Grid         pixels; /* on which the bed is sampled */
  Grid         points; /* the same, or each pixel `split` along both axes, so that the edge of a solid is resolved */
  int          split;
  bool         open_edge; /* whether water may leave at the edge of the data */

  const Network *network;
  const Barrier *barriers;
  Embankments    embankments; /* none until the mesh has found their ground */
} Subgrid;

/* Chooses the points, once the solid is set. `dem` holds the pixels of a raster bed, and is NULL for any other. `place`
 * starts a message. */
PetscErrorCode SubgridSetGrid(const Grid *grid, const Grid *dem, const char *place, Subgrid *subgrid);

/* The points that a cell overlaps. Its arrays are stored as those of the `box` are. */
typedef struct CellPoints {
  const Subgrid *subgrid;
  int            dimensions, cell[2];
  Box            box;
  double         edge[2][2]; /* the positions of its faces among the points */
  double        *share[2];   /* of the cell's side that each column and each row covers */
  double        *z;          /* NaN where it is solid, or has no data */
  double         fill;       /* the height that its voids were given, or NaN */

  /* These have a margin, and are stored as the `band` is. The ground goes on under a solid. */
  Box           band;
  const double *ground, *solid, *field[MAX_FRICTION_PARAMETERS]; /* `solid` is NULL if there is none */
  const double *natural;                                         /* the ground without the bodies of barriers */

  /* lines.h sets these. A point has four sides, which are numbered as the faces of a cell are. */
  bool has_lines;
  const Leg *(*leg)[4];

  /* basins.h sets these. */
  int    *order, open;        /* the points that are not NaN, from the lowest up, and their number */
  double *spill, *bare_spill; /* the second is that without the lines */
  int    *over;               /* 4 k + side of the point k from which the way to each crosses a line, or -1 */
  bool    is_lane;            /* whether its own basin lies between two lines */
  void   *scratch;

  struct CellPoints *next; /* room for PointsOfNeighbour() */
} CellPoints;

/* Each point has this many bytes of `scratch`. */
enum { POINT_SCRATCH = 176 };

static inline double PointShare(const CellPoints *w, int k)
{
  return w->share[0][k % w->box.count[0]] * w->share[1][k / w->box.count[0]];
}

/* Returns the position of the cell's k-th point in the arrays of the band. */
static inline ptrdiff_t PointInBand(const CellPoints *w, int k)
{
  return BoxIndex(&w->band, BoxCell(&w->box, k, 0), BoxCell(&w->box, k, 1));
}

/* From a position in the band to that beyond one side of its point */
static inline ptrdiff_t StepInBand(const CellPoints *w, int side)
{
  return (ptrdiff_t)(side % 2 ? 1 : -1) * (side / 2 ? w->band.count[0] : 1);
}

/* Tells whether a position in the band is solid, or has no data. */
static inline bool IsClosedInBand(const CellPoints *w, ptrdiff_t p)
{
  return isnan(w->ground[p]) || (w->solid && w->solid[p] > 0.5);
}

static inline bool IsAtSideOfGrid(const CellPoints *w, int face)
{
  return w->cell[face / 2] == face % 2 * (w->subgrid->grid->cells[face / 2] - 1);
}

/* The middle of the part that the cell has of a column or a row of points. Beyond the first and the last of those are
   its faces, which the next cell finds in the same place. */
double PointCoordinate(const CellPoints *w, int axis, int position);

static inline void PointMiddle(const CellPoints *w, int k, double middle[2])
{
  middle[0] = PointCoordinate(w, 0, k % w->box.count[0]);
  middle[1] = PointCoordinate(w, 1, k / w->box.count[0]);
}

/* Returns one of the eight cells about it, which lasts until the next call; or NULL beyond a side of the grid. */
CellPoints *PointsOfNeighbour(const CellPoints *w, const int step[2]);

/* Returns the cell's point that is nearest to a place. */
int NearestPoint(const CellPoints *w, const double place[2]);

/* Gives the point beyond each side of the k-th, or -1 at a face of the cell. */
static inline void PointNeighbours(const CellPoints *w, int k, int beside[4])
{
  const int nx = w->box.count[0], j = k / nx, i = k - j * nx;

  beside[0] = i > 0 ? k - 1 : -1;
  beside[1] = i + 1 < nx ? k + 1 : -1;
  beside[2] = j > 0 ? k - nx : -1;
  beside[3] = j + 1 < w->box.count[1] ? k + nx : -1;
}

/* Returns the point at a position along a face, and so many points in from it. */
static inline int PointAtFace(const CellPoints *w, int axis, int side, int along, int inward)
{
  const int across = side ? w->box.count[axis] - 1 - inward : inward;

  return axis ? across * w->box.count[0] + along : along * w->box.count[0] + across;
}

typedef struct {
  const Field *field[MAX_FRICTION_PARAMETERS];      /* to be sampled too, with NaN for no valid value; or NULL */
  double (*fill)(void *context, const int cell[2]); /* NULL, or gives the height of the cell's points without data */
  void (*visit)(void *context, CellPoints *points);
  void         *context;
  const Layout *only;     /* or NULL; any other cells are passed over */
  Findings     *of_solid; /* or NULL; it takes in the cells of `counted` */
  Box           counted;
} PointVisitor;

/* What the bands of all ranks take together, in bytes */
double SubgridBandBytes(const Subgrid *subgrid);

/* The most points along an axis that a cell has */
int SubgridPointsAlong(const Subgrid *subgrid, int axis);

/* The distance from which the line of a barrier may act on a cell */
double SubgridReachOfLines(const Subgrid *subgrid);

/* The points whose centres lie in these cells */
Box SubgridPointsIn(const Subgrid *subgrid, const Box *cells);

/* The first shows the cells of a box row by row, from the south-west. The second shows those of a layout. */
PetscErrorCode SubgridVisit(const Subgrid *subgrid, const Box *cells, const PointVisitor *visitor);
PetscErrorCode SubgridVisitTiles(const Subgrid *subgrid, const Layout *layout, const PointVisitor *visitor);
