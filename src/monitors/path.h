/* The maps along the path of a flow, and its run-out along that. Each cell that the flow reached counts at the nearest
   point of the path, so a tongue beside the line is not missed. */
#pragma once

#include "monitors/extent.h"
#include "monitors/track.h"

#define PATH_FILE "path_profile.csv"
#define PATH_HEADER "distance,x,y,bed,"

/* All but the first two are NaN if the flow reached no cell. */
typedef struct {
  bool   known, given; /* the second: by the case, and not as a track */
  bool   overrun;      /* the flow went on beyond the end of the line */
  double start, end;   /* the distances of the flow's two ends along it, in the plane */
  double drop, angle;  /* between those; in degrees */
  double end_at[2];
} PathRunout;

/* A granular release without a given path needs a track. */
bool PathIsTracked(const Case *c, const Forcing *forcing);

/* Collective: a path that is given must meet the domain. */
PetscErrorCode PathCheck(const Case *c, const Domain *domain);

/* Collective. Writes the table, if the case has a path or the run a track. */
PetscErrorCode PathWrite(const Case *c, const Operator *op, const Track *track, const Runout *longest,
                         const char *directory, PathRunout *runout);
