/* A case file, read and checked. It is const from then on, but for its tree, which is the record of the case as run and
   takes its notes. docs/case-file.md describes the keys. */
#pragma once

#include "case/barriers/sides.h"
#include "case/data/edge.h"
#include "case/data/field.h"
#include "case/data/lines.h"
#include "case/data/rating.h"
#include "case/subgrid/points.h"
#include "physics/culvert.h"
#include "scheme/scheme.h"

typedef enum {
  BOUNDARY_WALL,
  BOUNDARY_OPEN,
  BOUNDARY_PERIODIC,
  BOUNDARY_INFLOW,
  BOUNDARY_LEVEL,
  BOUNDARY_NORMAL_DEPTH,
  BOUNDARY_RATING
} Boundary;

extern const char *const BoundaryNames[], *const SideNames[2][2];

/* The terms are read from these sections, which a restart may change with a warning. The list ends with NULL. */
extern const char *const ForcingSections[];

static inline bool IsForcedBoundary(Boundary type)
{
  return type >= BOUNDARY_INFLOW;
}

/* A part of a side of the grid, or the edge of the domain along lines */
typedef struct {
  Boundary    type;
  const char *place;
  int         axis, side;
  int         first, last; /* its cells along the side, first..last - 1, less those of any other with a range */
  bool        has_range, has_depth;
  double      range[2];
  Series      value;   /* the discharge, the level or the slope */
  Series      depth;   /* of a supercritical inflow */
  Formula     profile; /* of an inflow, if given */
  Curve       rating;
  Lines       lines;
  EdgeFace   *faces; /* in their order, and counted in `last`; only the copy in mesh/edge.h has them */
} Segment;

static inline EdgeFace SegmentFace(const Grid *grid, const Segment *segment, int k)
{
  EdgeFace face = {.axis = segment->axis, .side = segment->side, .share = 1};

  if (segment->faces) return segment->faces[k];
  face.cell[face.axis]     = face.side ? grid->cells[face.axis] - 1 : 0;
  face.cell[1 - face.axis] = segment->first + k;
  face.normal[face.axis]   = face.side ? 1 : -1;
  return face;
}

/* Water that wells up inside the domain, or is drawn from it */
typedef struct {
  Field  area; /* the weight of each cell */
  Series discharge;
} Source;

/* A further slab, which is set free at a time or by the arrival of the flow */
typedef struct {
  Field       depth;
  double      time;          /* NaN if the flow sets it off, and infinite if it was before the run */
  double      trigger_depth; /* of a flow that does */
  OverlapRule overlap;
  bool        overlap_given;
} Release;

/* A culvert or a pump, which carries water between two points. It has a rating, or else a barrel or a discharge. */
typedef struct {
  const char *name, *place;
  bool        is_pump;
  double      end[2][2];
  Curve       rating; /* against the head, or the lift of a pump */
  Barrel      barrel;
  int         barrels;
  double      invert[2]; /* NaN for the bed */
  bool        flap;      /* which lets no water back */
  Series      discharge;
  double      start, stop; /* the levels at its intake at which a pump does so */
} Culvert;

/* A gauge, which is one point, or a cross-section, which is a line through several; in 1D one point as well */
typedef struct {
  const char *name, *place;
  int         points;
  double (*point)[2];
} Station;

typedef struct {
  Station *station;
  int      count;
} Stations;

typedef struct {
  Arena       arena;
  Node       *tree; /* with overrides and defaults filled in */
  const char *file, *directory, *text, *title;

  Model   model;
  bool    terrain;       /* the frame */
  bool    smooths_frame; /* see mesh/frame.h */
  bool    cut_cells;     /* whether the solid may cut cells, or else takes those of which it covers more than half */
  double  g, gravity[3]; /* g (e_x, e_y, e_z) */
  Grid    grid;
  Field   bed, solid;
  Grid    pixels;  /* of a raster bed */
  Subgrid subgrid; /* if the grid has that */

  const char *result; /* the directory of a hot start, or NULL */
  Field       water;  /* the initial depth, or the surface; a hot start counts as a raster */
  Field       velocity[2];
  Field       initial_turbulence[2]; /* k and epsilon */
  bool        water_is_surface;
  bool        turbulence_is_given; /* or else it starts as that of uniform flow */

  bool         curvature;
  StressOutput stress;
  Friction     friction;
  double       density;

  Physics    physics;
  Field      parameter[PARAMETERS]; /* Those that the case lacks have no key. */
  Components components;

  Series rain; /* in mm/h */
  bool   rains;

  Segment *segments; /* which cover the sides that are not periodic; those along lines come last */
  Source  *sources, *sinks;
  Release *releases;
  Barrier *barriers;
  Network  network;  /* of their lines */
  Network  sides;    /* the same, where a cell is on the side of its centre; empty over sub-grid terrain */
  Culvert *culverts; /* and then the pumps */
  int      segment_count, source_count, sink_count, release_count, barrier_count, culvert_count;
  Boundary all, nodata;
  bool     periodic[2];

  Reconstruction reconstruction;
  int            time_order;
  double         cfl, dry_depth, limiter_radius;
  double         dt; /* 0 unless fixed */
  double         end_time;
  double         time_offset; /* see data/origin.h; the times of series, releases and breaches have had it taken off */
  Timeline       timeline;
  double         output_interval; /* infinite unless given */
  double         rest_fraction, flow_depth;
  const Node    *fields; /* the list of those to write, or NULL for all */
  bool           stop_at_rest, maps, netcdf, single_precision, checkpoints;
  bool           cfl_is_default, scales_dry_depth; /* see defaults.h */
  int            compression;
  double         checkpoint_interval;
  Stations       gauges, sections;
  Lines          path;           /* one line, or none */
  double         gauge_interval; /* 0 for every step */
} Case;

static inline bool MayHaveStaircases(const Case *c)
{
  return c->grid.dimensions == 2 && !c->grid.subgrid && (c->bed.kind == FIELD_RASTER || c->solid.kind == FIELD_RASTER);
}

/* Tells whether the initial state is a slab, which takes the snow from its ground. */
static inline bool HasInitialRelease(const Case *c)
{
  return !c->result && !c->water_is_surface;
}

static inline int CaseStateSize(const Case *c)
{
  return c->components.size;
}

/* A case file; or the `text` of a case, with a name for messages and the directory of its files */
typedef struct {
  const char *file, *text, *directory;
} CaseSource;

/* Collective. `overrides` are "key=VALUE" and end with NULL. The case must not move afterwards, and must be freed even
   if this fails. */
PetscErrorCode CaseLoad(MPI_Comm comm, CaseSource source, const char *const overrides[], Case *c);

/* This reads only as far as the tree. Any number of cases can then be loaded from its source. */
PetscErrorCode CaseParse(MPI_Comm comm, CaseSource source, const char *const overrides[], Case *c);

static inline CaseSource CaseSourceOf(const Case *c)
{
  return (CaseSource){c->file, c->text, c->directory};
}

PetscErrorCode CaseFree(Case *c);

/* These give the k-th of all places that may hold a series or a field, used or not, and NULL after the last. */
const Series *CaseSeries(const Case *c, int k);
const Field  *CaseField(const Case *c, int k);

/* A boundary that is drawn up to a barrier may take faces of cells behind that. This counts those at the start and at
   the end of its faces. */
PetscErrorCode CaseCountStrayFaces(const Case *c, const Segment *segment, int stray[2]);

/* Gives the segment at the cell `along` a side that is not periodic, before any along lines have taken their faces. */
const Segment *CaseSegmentAt(const Case *c, int axis, int side, int along);

/* The moments up to the order, or the layers, of a profile at a mean of 1, less those of a plug. It is the given
   formula in zeta, or if that is NULL, the profile of uniform flow without slip. */
PetscErrorCode ProjectShear(const Case *c, Model model, const Formula *given, const char *place, double w[]);

/* The state of CaseStateSize() values a cell at time 0, in the depth that the case gives. Cells where the bed is NaN
 * stay empty. `found` gains what is seen of the depth or the surface. */
PetscErrorCode CaseInitialState(const Case *c, const Subgrid *subgrid, const Patch *patch, double state[],
                                Findings *found);
