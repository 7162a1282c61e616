/* The bodies of barriers. At the distance r from its line, a body stands at

     z = crest - max(r - crest_width / 2, 0) / side_slope,

   wherever that is above the ground. */
#pragma once

#include "case/barriers/network.h"

/* A point of a line, about a cell from the next */
typedef struct {
  double at[2];
  double crest; /* an elevation, once the ground is known */
  int    barrier;
  bool   joined; /* to the next */
} LineStation;

typedef struct {
  const Network *network;
  const Barrier *barriers;
  LineStation   *station;
  ptrdiff_t      stations;
  double        *height; /* the greatest of each barrier, once the ground is known */
} Embankments;

PetscErrorCode EmbankmentsCreate(const Network *network, const Barrier barriers[], int count, Arena *arena,
                                 Embankments *embankments);

/* The distance from its line at which a body is cut off */
double EmbankmentReach(const Embankments *e, int barrier);

/* The cells of `within` that the body between a station and the next may reach */
Box EmbankmentCells(const Embankments *e, const LineStation *station, const Grid *grid, const Box *within);

/* Of that body. Also gives the distance from the line, and the nearest point of that. */
double EmbankmentTop(const Embankments *e, const LineStation *station, const double point[2], double *distance,
                     double foot[2]);

/* The bed does not move. So where a breach is to open, the body ends at its bottom, and a thin wall stands on that. */
double EmbankmentCeiling(const Embankments *e, int barrier, const double foot[2]);

/* Raises the ground on these points of sub-grid terrain. */
void EmbankmentsRaise(const Embankments *e, const Grid *points, const Box *box, double ground[]);
