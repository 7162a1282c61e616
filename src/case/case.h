/* A case file, read and checked. docs/case-file.md describes the keys. */
#pragma once

#include "case/barriers/sides.h"
#include "case/data/edge.h"
#include "case/data/field.h"
#include "case/data/lines.h"
#include "case/data/rating.h"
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

extern const char *const TurbulenceNames[], *const ErosionNames[], *const InfiltrationNames[],
                                                                       *const BoundaryNames[], *const SideNames[2][2];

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
  Series      value;   /* the discharge, the level or the slope */
  Series      depth;   /* of a supercritical inflow */
  Formula     profile; /* of an inflow, if given */
  Curve       rating;
  Lines       lines;
  EdgeFace   *faces; /* in their order; mesh/edge/lines.c finds them, and counts them in `last` */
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
  bool    cut_cells;     /* whether the solid may cut cells, or else takes those of which it covers more than half */
  double  g, gravity[3]; /* g (e_x, e_y, e_z) */
  Grid    grid;
  Field   bed, solid;
  Outline outline; /* mesh/edge/outline.c finds it */

  const char *result; /* the directory of a hot start, or NULL */
  Field       water;  /* the initial depth, or the surface; a hot start counts as a raster */
  Field       velocity[2];
  Field       initial_turbulence[2]; /* k and epsilon */
  bool        water_is_surface;
  bool        turbulence_is_given; /* or else it starts as that of uniform flow */

  bool     curvature;
  bool     shows_stress; /* on the bed, in the output */
  Friction friction;
  int      friction_parameters;
  Field    friction_parameter[MAX_FRICTION_PARAMETERS], cohesion;
  double   density;

  Entrainment entrainment; /* these two without their parameters, which follow */
  Forest      forest;
  Field       cover, cover_resistance, forest_drag, forest_detrainment;

  Series          rain; /* in mm/h */
  bool            rains;
  InfiltrationLaw infiltration;
  Field           rain_factor, conductivity, suction, deficit;

  Turbulence   turbulence;
  WallFriction wall_friction;
  Field        viscosity, wall_roughness;

  Segment        *segments;      /* which cover the sides that are not periodic; those along lines come last */
  const Segment **line_at[2][2]; /* for each cell along a side, any of those that has taken its face; or NULL */
  Source         *sources, *sinks;
  Release        *releases;
  Barrier        *barriers;
  Network         network;  /* of their lines */
  Culvert        *culverts; /* and then the pumps */
  int             segment_count, source_count, sink_count, release_count, barrier_count, culvert_count;
  Boundary        all, nodata;
  bool            periodic[2];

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
  bool           cfl_is_default, scales_dry_depth; /* see CaseLengthenStep() and CaseScaleDryDepth() */
  int            compression;
  double         checkpoint_interval;
  Stations       gauges, sections;
  Lines          path;           /* one line, or none */
  double         gauge_interval; /* 0 for every step */
} Case;

static inline bool MayHaveStaircases(const Case *c)
{
  return c->grid.dimensions == 2 && (c->bed.kind == FIELD_RASTER || c->solid.kind == FIELD_RASTER);
}

/* Whether the initial state is a slab, which takes the snow from its ground */
static inline bool HasInitialRelease(const Case *c)
{
  return !c->result && !c->water_is_surface;
}

static inline int CaseStateSize(const Case *c)
{
  return MovingSize(ModelModes(&c->model), c->turbulence) +
         GroundSize(c->entrainment.law != EROSION_NONE || c->forest.detrains, c->infiltration != INFILTRATION_NONE);
}

/* A case file; or the `text` of a case, with a name for messages and the directory of its files */
typedef struct {
  const char *file, *text, *directory;
} CaseSource;

/* Collective. `overrides` are "key=VALUE" and end with NULL. The case must not move afterwards, and must be freed even
   if this fails. */
PetscErrorCode CaseLoad(MPI_Comm comm, CaseSource source, const char *const overrides[], Case *c);

/* The same, but only as far as the tree. Any number of cases can then be loaded from its source. */
PetscErrorCode CaseParse(MPI_Comm comm, CaseSource source, const char *const overrides[], Case *c);

static inline CaseSource CaseSourceOf(const Case *c)
{
  return (CaseSource){c->file, c->text, c->directory};
}

/* For the default integrator: raises a default numerics.cfl to what that can bear. */
PetscErrorCode CaseLengthenStep(Case *c);

/* Most moving cells of an avalanche are films, which its drag keeps slow and far behind the front. This raises the
   default dry depth above them, from the depth of the deepest cell that is released. */
PetscErrorCode CaseScaleDryDepth(Case *c, double deepest);

PetscErrorCode CaseFree(Case *c);

/* The k-th of all places that may hold a series, which has no rows if it is not used; NULL after the last */
Series *CaseSeries(Case *c, int k);

/* Fills in c->grid, once the bed has been read. */
PetscErrorCode CaseReadGrid(Case *c);

/* Once the model has been read */
PetscErrorCode CaseReadFriction(Case *c);

/* With the friction of walls, once that of the bed and the initial state have been read */
PetscErrorCode CaseReadTurbulence(Case *c);

/* The snow cover and the forest, once the friction has been read */
PetscErrorCode CaseReadGround(Case *c);

/* Once the grid, the friction and the times have been read */
PetscErrorCode CaseReadBoundaries(Case *c);
PetscErrorCode CaseReadSources(Case *c);
PetscErrorCode CaseReadReleases(Case *c);
PetscErrorCode CaseReadBarriers(Case *c);
PetscErrorCode CaseReadCulverts(Case *c);
PetscErrorCode CaseReadStations(Case *c);

/* case_stations.c. The key 'name' of a structure, or else its kind and its number; and a point within the grid */
PetscErrorCode CaseReadName(Case *c, const Node *map, const char *kind, int number, const char **name);
PetscErrorCode CaseReadPoint(const Case *c, Node *map, const char *key, double point[2]);

/* Over the time of the run. A discharge in 1D is that of a unit of width. */
PetscErrorCode CaseReadSeries(Case *c, Node *map, const char *key, Range range, Dimension dimension, Series *series);
PetscErrorCode CaseReadRating(Case *c, Node *map, const char *argument, bool falls, Curve *rating);

/* unusual.c. Once the ranks have combined their findings. */
PetscErrorCode CaseWarnOfUnusualValues(const Case *c);

/* A boundary that is drawn up to a barrier may take faces of cells behind that. This counts those at the start and at
   the end of its faces. */
void CaseCountStrayFaces(const Case *c, const Segment *segment, int stray[2]);

/* What holds at the cell `along` a side that is not periodic */
const Segment *CaseSegmentAt(const Case *c, int axis, int side, int along);

/* The moments up to the order, or the layers, of a profile at a mean of 1, less those of a plug. It is the given
   formula in zeta, or if that is NULL, the profile of uniform flow without slip. */
PetscErrorCode ProjectShear(Case *c, Model model, Formula *given, const char *place, double w[]);

/* The state of CaseStateSize() values a cell at time 0, in the depth that the case gives. Cells where the bed is NaN
 * stay empty. `released` gains the sums of the given depths inside the domain, and outside it. */
PetscErrorCode CaseInitialState(Case *c, const Box *box, const Patch *patch, double state[], double released[2]);
