/* The geometry of one rank's patch of the grid. A cell's finite-volume balance is

     V dq/dt = -sum over its faces of A F + V S,

   where V is its volume per unit of depth and A the area of a face. Both are gamma^2 in the terrain frame
   (physics/metric.h), and 1 otherwise. The scheme needs only A / V, which FaceWeights() in flux/hll.h gives, and the
   height of the sill in a face, which flux/face.h takes from the bed. A solid that cuts a cell leaves only a share of
   each: see cut_cell.h. A barrier raises the sill of a face: see flux/barrier.h. */
#pragma once

#include <stddef.h>

#include "scheme/terraces.h"
#include "scheme/thresholds.h"
#include "tiles/layout.h"

/* What a cell is to its neighbours. All but the first lie outside the domain and hold no water. */
typedef enum {
  CELL_INSIDE,
  CELL_BEHIND_CUT, /* a wall that a cut cell does not reach, or a step of an oblique one */
  CELL_WALL,       /* reflects */
  CELL_OUTFALL,    /* open to water that leaves, a wall to water that would enter */
  CELL_OPEN,       /* continues the flow */
  CELL_FORCED      /* sets the flux through its face: see flux/boundary_flux.h */
} CellKind;

/* The apertures of a cut cell's two faces may differ along either axis. The kernel holds this as a kind below
   CELL_INSIDE. */
typedef enum { APERTURES_EQUAL, APERTURES_DIFFER_X, APERTURES_DIFFER_XY, APERTURES_DIFFER_Y } ApertureDifference;

INLINE Mask HasApertureDifference(Real kind, int axis)
{
  return Less(Abs(kind + (axis + 1.5)), Splat(1));
}

INLINE Mask IsOutside(Real kind)
{
  return Greater(kind, Splat(CELL_INSIDE));
}

INLINE Mask IsWall(Real kind)
{
  return IsOutside(kind) & Less(kind, Splat(CELL_OUTFALL));
}

/* Water may cross such a side, in one direction at least. */
INLINE Mask IsOpenSide(Real kind)
{
  return Greater(kind, Splat(CELL_WALL));
}

INLINE Mask IsForced(Real kind)
{
  return Greater(kind, Splat(CELL_OPEN));
}

INLINE Mask IsBehindCut(Real kind)
{
  return IsOutside(kind) & Less(kind, Splat(CELL_WALL));
}

/* Tells whether a neighbour of this kind lets through water that moves towards it at `velocity`. */
INLINE Mask IsOpen(Real kind, Real velocity)
{
  return Greater(kind, Select(Greater(velocity, Splat(0)), Splat(CELL_WALL), Splat(CELL_OUTFALL)));
}

/* A bank or a crest has a direction, and a flow along it does not feel it. The part of a velocity that crosses the
   bed's features is P u, where the structure tensor P is the mean of grad b grad b^T over the corners of a cell, scaled
   to a largest eigenvalue of 1. So P projects on the normal of a straight feature, and leaves a flow over a knoll as it
   is. */
typedef struct {
  Real along, across; /* the row of P for one axis: its own entry, and the other */
} TensorRow;

INLINE Real CrossingVelocity(TensorRow p, Real u, Real v)
{
  return p.along * u + p.across * v;
}

/* Returns 0 for a flow along a bank and 1 for one across it, from the square of its speed and that of its part which
   crosses. */
INLINE Real CrossingShare(Real speed2, Real crossing2)
{
  const Real share = (crossing2 / speed2 - ALONG_BANK) * (1 / (ACROSS_BANK - ALONG_BANK));

  return Select(Greater(speed2, Splat(0)), Min(Positive(share), Splat(1)), Splat(1));
}

static inline unsigned char TensorByte(double entry)
{
  return (unsigned char)(64 + rint(128 * entry));
}

INLINE Real TensorEntry(Real byte)
{
  return (byte - 64) * (1.0 / 128);
}

/* The cells of a rank. The state of the halo is stored apart; in any other array it follows the owned cells. */
typedef struct {
  Layout         layout;
  int            corners; /* how far the stencil reaches along both axes at once */
  unsigned char *kind;
  double        *bed;      /* NaN outside the domain */
  double        *slope[2]; /* NULL in the Cartesian frame */

  /* Each cell has a volume fraction, and its faces [axis][lower, upper] have apertures; NULL if no cell is cut. */
  double        *volume_fraction, *aperture[2][2];
  unsigned char *aperture_difference; /* an ApertureDifference for each cell; NULL with them */
  unsigned char *in_gap;              /* 1 for a small cell with no whole one about it; NULL with them */

  /* The xx, yy and xy of each cell's P, as TensorByte() gives them; NULL on a flat bed and over sub-grid
     terrain */
  unsigned char *structure_tensor[3];

  /* Over sub-grid terrain, the patch of the flow has the first, and that of the whole ground the second. */
  Terraces       *terraces;
  TerraceSummary *summary;

  /* 1 where a barrier stands on a cell's lower face along each axis; NULL if the case has none */
  unsigned char *barrier[2];

  /* The part of the bed's height that is the body of a barrier; NULL if none has a body */
  double *embankment;

  /* If walls have friction: their length over the open area of each cell, and their distance from its middle */
  double *wall_density, *wall_distance;
} Patch;

/* Arrays have room for a vector of this many cells from their last one. */
enum { MOST_LANES = 8 };

static inline ptrdiff_t PatchSize(const Patch *patch)
{
  return patch->layout.size;
}

static inline ptrdiff_t HaloSize(const Patch *patch)
{
  return patch->layout.halo;
}

/* Tells whether the cell (i, j) of the grid is owned. */
static inline bool PatchHolds(const Patch *patch, int i, int j)
{
  return LayoutHolds(&patch->layout, i, j);
}

/* The position of a cell that is owned, or in the halo. Beyond a periodic side, i and j go on counting. */
static inline ptrdiff_t PatchIndex(const Patch *patch, int i, int j)
{
  return LayoutIndex(&patch->layout, i, j);
}

/* These three take the position of an owned cell. The first gives its i or its j. */
static inline int PatchCoordinate(const Patch *patch, ptrdiff_t k, int axis)
{
  const CellRun *run = LayoutRunOf(&patch->layout, k);

  return axis ? run->j : run->i + (int)(k - run->first);
}

static inline double PatchCentre(const Grid *grid, const Patch *patch, ptrdiff_t k, int axis)
{
  return GridCoordinate(grid, axis, PatchCoordinate(patch, k, axis) + 0.5);
}

static inline int64_t PatchGridIndex(const Grid *grid, const Patch *patch, ptrdiff_t k)
{
  return (int64_t)PatchCoordinate(patch, k, 1) * grid->cells[0] + PatchCoordinate(patch, k, 0);
}

/* The cell that lies so many columns and rows from the owned cell k */
static inline ptrdiff_t PatchStep(const Patch *patch, ptrdiff_t k, int columns, int rows)
{
  const CellRun *run = LayoutRunOf(&patch->layout, k);

  return PatchIndex(patch, run->i + (int)(k - run->first) + columns, run->j + rows);
}

/* The cell that lies so many steps from it along an axis */
static inline ptrdiff_t PatchAlong(const Patch *patch, ptrdiff_t k, int axis, int steps)
{
  return PatchStep(patch, k, axis ? 0 : steps, axis ? steps : 0);
}

/* One of the cells about it, as base/grid.h numbers them */
static inline ptrdiff_t PatchAbout(const Patch *patch, ptrdiff_t k, int neighbour)
{
  return PatchStep(patch, k, StepTo(neighbour, 0), StepTo(neighbour, 1));
}

/* The cell beyond its west, east, south or north face */
static inline ptrdiff_t PatchBeyond(const Patch *patch, ptrdiff_t k, int face)
{
  return PatchAlong(patch, k, face / 2, face % 2 ? 1 : -1);
}
