/* The geometry of one rank's patch of the grid. A cell's finite-volume balance is

     V dq/dt = -sum over its faces of A F + V S,

   where V is its volume per unit of depth and A the area of a face. Both are gamma^2 in the terrain frame
   (physics/metric.h), and 1 otherwise. The scheme needs only A / V, which FaceWeights() in flux/hll.h gives, and the
   height of the sill in a face, which flux/face.h takes from the bed. A solid that cuts a cell leaves only a share of
   each: see cut_cell.h. A barrier raises the sill of a face: see flux/barrier.h. */
#pragma once

#include <stddef.h>

#include "base/grid.h"
#include "scheme/terraces.h"
#include "scheme/thresholds.h"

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

/* The cells a rank owns are stored [ny][nx]. Its halo is `width` cells deep. The state of the halo is stored apart;
   in any other array it follows the owned cells. */
typedef struct {
  int  nx, ny, width;
  bool corners; /* whether the halo has the cell beyond each corner, for lateral stresses and sub-grid terrain */
  unsigned char *kind;
  double        *bed;      /* NaN outside the domain */
  double        *slope[2]; /* NULL in the Cartesian frame */

  /* Each cell has a volume fraction, and its faces [axis][lower, upper] have apertures; NULL if no cell is cut. */
  double        *volume_fraction, *aperture[2][2];
  unsigned char *aperture_difference; /* an ApertureDifference for each cell; NULL with them */

  /* The xx, yy and xy of each cell's P, as TensorByte() gives them; NULL on a flat bed and over sub-grid
     terrain */
  unsigned char *structure_tensor[3];

  Terraces *terraces; /* NULL without sub-grid terrain */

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
  return (ptrdiff_t)patch->nx * patch->ny;
}

static inline ptrdiff_t HaloSize(const Patch *patch)
{
  return 2 * ((ptrdiff_t)patch->nx + patch->ny + 2L * patch->width) * patch->width;
}

/* Position in the halo of cell (i, j), counted from the patch's corner: first the south and north rows with room for
   the corners, then the west and east ends of each owned row. */
static inline ptrdiff_t HaloIndex(const Patch *patch, ptrdiff_t i, ptrdiff_t j)
{
  const ptrdiff_t width = patch->width, row = patch->nx + 2 * width;

  if (j < 0 || j >= patch->ny) return (width + (j < 0 ? j : j - patch->ny)) * row + width + i;
  return 2 * width * (row + j) + width + (i < 0 ? i : i - patch->nx);
}

static inline ptrdiff_t PatchIndex(const Patch *patch, int i, int j)
{
  if (i >= 0 && i < patch->nx && j >= 0 && j < patch->ny) return (ptrdiff_t)j * patch->nx + i;
  return (ptrdiff_t)patch->nx * patch->ny + HaloIndex(patch, i, j);
}

/* One of the cells about the owned cell k, as base/grid.h numbers them */
static inline ptrdiff_t PatchAbout(const Patch *patch, ptrdiff_t k, int neighbour)
{
  return PatchIndex(patch, (int)(k % patch->nx) + StepTo(neighbour, 0), (int)(k / patch->nx) + StepTo(neighbour, 1));
}

/* The cell beyond the west, east, south or north face of the owned cell k */
static inline ptrdiff_t PatchBeyond(const Patch *patch, ptrdiff_t k, int face)
{
  const int step = face % 2 ? 1 : -1;

  return PatchIndex(patch, (int)(k % patch->nx) + (face / 2 ? 0 : step), (int)(k / patch->nx) + (face / 2 ? step : 0));
}
