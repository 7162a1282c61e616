/* The barriers of a case, and the network that their lines form once their pieces are joined. Every rank holds all of
   it. */
#pragma once

#include "base/grid.h"
#include "io/gis/lines.h"
#include "io/yaml/notes.h"

/* The grid would make any gap a whole face wide, or else close it. So one up to this width, in cells, is closed. */
static const double CLOSED_GAP = 0.5;

/* A free end looks so many cells ahead for a gap. */
static const double GAP_AHEAD = 5;

/* So many gaps of each barrier are named; most are seen from two ends. */
enum { MOST_NAMED = 10 };

/* A gap in a barrier, which opens at a time or a level, and widens evenly from its middle */
typedef struct {
  const char *place;
  double      at[2];
  double      time, level; /* one of them is infinite */
  double      width, duration;
  double      bottom; /* -infinity for the bed */
} Breach;

/* A crest on the faces that its lines cross */
typedef enum { CREST_ELEVATION, CREST_HEIGHT, CREST_ATTRIBUTE, CREST_OF_VERTICES } CrestKind;
typedef struct {
  const char *name, *place;
  Lines       lines;
  CrestKind   kind;
  double      crest;                   /* the elevation or the height */
  double      efficiency;              /* its weir coefficient over that of critical flow */
  double      side_slope, crest_width; /* of its body; the first is 0 if it has none */
  Breach     *breaches;
  int         breach_count;
} Barrier;

/* A straight part of a barrier. Pairs are [start, end], in the direction of its alignment. */
typedef struct {
  double    end[2][2];
  double    crest[2];    /* the elevation, or the height */
  double    distance[2]; /* along its own line, as that was drawn */
  double    chainage;    /* the distance of its start along the alignment */
  int       barrier, line, alignment;
  bool      bridges; /* whether it closes a gap */
  ptrdiff_t parent;  /* itself; or if it ties an end to another alignment, the leg at that end */
} Leg;

/* The legs first..last - 1, of lines of one barrier that meet end to end. Alignments that overlap are one route, which
   runs the way of its first line. */
typedef struct {
  ptrdiff_t first, last;
  bool      closed;
  double ahead[2][2]; /* the unit vectors out of its start and its end; 0 if that meets another line, or on plain cells
                         is near one */
  int    route;       /* the first alignment of that */
  double sense, offset; /* a chainage along the route is offset + sense times the own one */
  double period;        /* the length of the route if that is a ring, or else 0 */
} Alignment;

/* A leg that passes through a cell */
typedef struct {
  int       column;
  ptrdiff_t leg;
} LegInCell;

typedef struct {
  const Grid *grid;
  Leg        *leg;
  ptrdiff_t   legs, room;
  Alignment  *alignment;
  int         alignments;
  LegInCell  *in_cell; /* row by row; a ring of cells round the grid stands for all that lies beyond it */
  ptrdiff_t  *row_start;
} Network;

static inline double LegLength(const Leg *leg)
{
  return hypot(leg->end[1][0] - leg->end[0][0], leg->end[1][1] - leg->end[0][1]);
}

static inline double RouteChainage(const Network *network, const Leg *leg, double share)
{
  const Alignment *alignment = &network->alignment[leg->alignment];

  return alignment->offset + alignment->sense * (leg->chainage + share * LegLength(leg));
}

static inline double AtShare(const double pair[2], double share)
{
  return pair[0] == pair[1] ? pair[0] : pair[0] + share * (pair[1] - pair[0]);
}

static inline void LegPoint(const Leg *leg, double share, double point[2])
{
  for (int axis = 0; axis < 2; axis++)
    point[axis] = leg->end[0][axis] + share * (leg->end[1][axis] - leg->end[0][axis]);
}

/* Also gives the share of the leg at which it is nearest. */
static inline double LegDistance(const Leg *leg, const double point[2], double *share)
{
  const double *p = leg->end[0], t[2] = {leg->end[1][0] - p[0], leg->end[1][1] - p[1]},
               r[2] = {point[0] - p[0], point[1] - p[1]};

  *share         = fmin(fmax((r[0] * t[0] + r[1] * t[1]) / (t[0] * t[0] + t[1] * t[1]), 0), 1);
  const double x = r[0] - *share * t[0], y = r[1] - *share * t[1];
  return sqrt(x * x + y * y);
}

/* The cells of `within` that lie about a leg, with this margin */
static inline Box BoxAboutLeg(const Grid *grid, const Leg *leg, double margin, const Box *within)
{
  Box box;

  for (int axis = 0; axis < 2; axis++) {
    const double a = leg->end[0][axis], b = leg->end[1][axis], first = within->start[axis],
                 last = first + within->count[axis];

    box.start[axis] = (int)fmin(fmax(floor(GridPosition(grid, axis, fmin(a, b) - margin)), first), last);
    box.count[axis] =
        (int)fmin(fmax(floor(GridPosition(grid, axis, fmax(a, b) + margin)) + 1, first), last) - box.start[axis];
  }
  return box;
}

/* create.c. Joins the lines, closes their small gaps and names the others. The grid must not move afterwards. */
PetscErrorCode NetworkCreate(const Grid *grid, const Barrier barriers[], int count, Notes *notes, Arena *arena,
                             Network *network);

PetscErrorCode NetworkAddLeg(Network *network, Arena *arena, Leg leg);

/* Follows the alignment from a point of a leg, forwards or backwards, and gives the place where it first lies so far
   from that point, or else its end. Returns the leg there. */
ptrdiff_t NetworkFollow(const Network *network, ptrdiff_t leg, const double from[2], bool forwards, double radius,
                        double to[2]);

/* joints.c. The end 2 k is the start of line k, and 2 k + 1 is its end. Each gets the end that it meets within `reach`,
   or -1. */
PetscErrorCode LinesFindJoints(const Lines *lines, double reach, int partner[]);

/* slivers.c. Bends lines that lie along each other, so that no centre of a cell is between them. It needs the index of
   sides.h, and renews it. */
PetscErrorCode NetworkAvoidSlivers(Network *network, Arena *arena, Arena *scratch);

/* ends.c. Ties the free ends to the lines that they nearly touch, joins alignments that overlap into routes, and names
   the gaps that are left. It needs the index of sides.h. */
PetscErrorCode NetworkReviewEnds(Network *network, const Barrier barriers[], int count, Notes *notes, Arena *arena,
                                 Arena *scratch);
