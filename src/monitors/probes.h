/* The gauges and cross-sections on this rank, and the discharges of structures. They never shorten a step: a reading
   between two states is linear in time, so the fields are the same with and without them. */
#pragma once

#include "monitors/readings.h"
#include "time/stepper.h"

/* The face of a cell by which a section passes */
typedef struct {
  int section, axis, side;
  int sign; /* of a flux along the axis */
} SectionFace;

/* A sample of one state holds the columns of every gauge, zero for those of other ranks, then the flux of each
   crossing, and the discharge of each structure. */
typedef struct {
  double time, *values;
} Sample;

typedef struct {
  const Case    *c;
  Operator      *op;
  const Stepper *stepper;
  Arena          arena;

  int (*gauge_index)[2];   /* in the grid */
  ptrdiff_t   *gauge_cell; /* in the patch; -1 on other ranks */
  Regions      crossed;    /* one cell for each crossing */
  FaceFluxes  *face_fluxes;
  SectionFace *crossings;
  int          structures;
  Sample       older, newer;
  PetscInt64   taken;     /* readings at the interval so far */
  double       last_time; /* of any reading */
  Readings     readings;
} Probes;

/* probes_place.c. The tiles of the gauges and sections are always stored. */
void ProbesAddTiles(const Case *c, const TileSet *set);

/* After a change of the tiles any sample of the state is dropped, and so must have served. */
PetscErrorCode ProbesCreate(const Case *c, Operator *op, const Stepper *stepper, Probes *probes);
PetscErrorCode ProbesPlace(Probes *probes);
PetscErrorCode ProbesDestroy(Probes *probes);

static inline bool HasProbes(const Probes *probes)
{
  return probes->c->gauges.count + probes->c->sections.count + probes->structures > 0;
}

/* Records all readings that are due up to the present state. Their tables are in the directory. */
PetscErrorCode ProbesRecord(Probes *probes, const char *directory);

/* Keeps the present state if a reading falls within a step of this length. */
PetscErrorCode ProbesPrepare(Probes *probes, double dt);

/* With `last`, the present state gets a reading whether or not one is due. */
PetscErrorCode ProbesWrite(Probes *probes, const char *directory, bool last);
