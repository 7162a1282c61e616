/* Sub-grid terrain (Casulli 2009; Sanders and Schubert 2019). A cell has one level eta, but keeps the ground within it
   and along its faces as a few terraces, which have the heights z and the shares w of its area or length. With the
   depths d = max(eta - z, 0),

     h = sum of w d over the cell,    A = sum of w d along a face.

   Heights count from the cell's mean bed, in ascending order, and those that are not used are infinite. */
#pragma once

#include "base/simd.h"

enum { CELL_TERRACES = 12, FACE_TERRACES = 8 };

typedef struct {
  float height[FACE_TERRACES], share[FACE_TERRACES];
} FaceTerraces;

typedef struct {
  float height[CELL_TERRACES];
  float volume[CELL_TERRACES];    /* h at the level of each */
  float conveying[CELL_TERRACES]; /* the share, times its conveyance over that of the cell's mean roughness */
  float open_share;               /* all that is not solid or without data */
  float edge_sill;                /* the height from which the water reaches the edge of the domain */
  float relief;                   /* from the lowest terrace to the highest */
  int   count;
} CellTerraces;

/* A cell holds its lower face along each axis. */
typedef struct {
  CellTerraces cell;
  FaceTerraces face[2];
} Terraces;

/* What a cell keeps of those where the flow is far, and what it takes to find them again */
typedef struct {
  double   fill;                        /* the height of its points without data, or NaN */
  double   conveyance;                  /* of its mean roughness; 0 outside the domain */
  float    open_share, lowest, sill[2]; /* the last two are the first heights of the cell and of its faces */
  bool     has_data, open[2];
  unsigned checksum; /* of the terraces, before their conveyances are scaled */
} TerraceSummary;

/* The sums over terraces take four at a time, whatever the instruction set, and so always round alike. */
typedef float Floats __attribute__((vector_size(16), aligned(4), may_alias));
typedef int   Integers __attribute__((vector_size(16)));

INLINE Floats PositiveFloats(Floats a)
{
  return (Floats)((Integers)a & (a > 0));
}

INLINE Floats RootOfFloats(Floats a)
{
#if defined(__SSE2__)
  return __builtin_ia32_sqrtps(a);
#else
  return (Floats){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
#endif
}

/* Returns the sums of the four values of a, b and c. */
INLINE Floats SumsOfFloats(Floats a, Floats b, Floats c)
{
  const Floats ab = (Floats){a[0], b[0], a[1], b[1]} + (Floats){a[2], b[2], a[3], b[3]},
               cc = c + (Floats){c[2], c[3], c[0], c[1]};

  return (Floats){ab[0], ab[1], cc[0], cc[0]} + (Floats){ab[2], ab[3], cc[1], cc[1]};
}

/* Levels are rounded to 2^-39 m. That absorbs the rounding on the way from a level to h and back, so all the cells of a
   lake have one level to the bit. */
INLINE Real RoundLevel(Real level)
{
  return (level + 0x1.8p13) - 0x1.8p13;
}

/* Between one terrace and the next, h is linear in the level. These are its values on the first, and their changes. */
typedef struct {
  double height, volume, d_height, d_volume;
} LinearSegment;

INLINE LinearSegment SegmentAbove(const CellTerraces *t, int k)
{
  if (k + 1 >= t->count) return (LinearSegment){t->height[k], t->volume[k], 1, t->open_share};
  return (LinearSegment){t->height[k], t->volume[k], t->height[k + 1] - t->height[k], t->volume[k + 1] - t->volume[k]};
}

/* Returns the highest terrace that this h covers, or the lowest. */
INLINE int TerraceUnder(const CellTerraces *t, double h)
{
  Integers below = {0};

  for (int k = 0; k < CELL_TERRACES; k += 4) below -= *(const Floats *)&t->volume[k] <= (float)h;
  const int k = (below[0] + below[2]) + (below[1] + below[3]) - 1;
  return h > 0 && k < t->count ? k - (t->volume[k] > h) : 0;
}

/* Returns h under a level at this height. */
static inline double VolumeBelow(const CellTerraces *t, double height)
{
  int k = 0;

  while (k + 1 < t->count && t->height[k + 1] <= height) k++;
  const LinearSegment segment = SegmentAbove(t, k);
  return height >= segment.height ? segment.volume + segment.d_volume / segment.d_height * (height - segment.height)
                                  : 0;
}

/* The same for a level so far above the lowest ground. A plain cell has no terraces. */
static inline double VolumeOverLowest(const CellTerraces *t, double depth)
{
  return t->count > 0 ? VolumeBelow(t, t->height[0] + depth) : depth;
}

/* The water of a cell stands a little above the highest terrace that it covers. */
typedef struct {
  Real terrace, above; /* the height of that, and the depth on it */
  Real wet_share;      /* dh / d eta */
} Pool;

INLINE Pool PoolOnSegment(Real h, Real height, Real volume, Real d_height, Real d_volume)
{
  const Real share = d_volume / d_height;

  return (Pool){height, Where(Greater(h, Splat(0)), (h - volume) / share), share};
}

INLINE Real LevelOfPool(Real bed, Pool pool)
{
  return RoundLevel(bed + (pool.terrace + pool.above));
}

/* The sums of w d^p, for p = 1, 2 and 3/2. A face needs only the first two. */
typedef struct {
  double first, second, middle;
} DepthSums;

/* The depths count from a terrace, so that a film on that keeps its precision. */
INLINE DepthSums SumsOverCell(const CellTerraces *t, double terrace, double above)
{
  Floats first = {0}, second = {0}, middle = {0};

#pragma GCC unroll 4
  for (int k = 0; k < CELL_TERRACES; k += 4) {
    const Floats d  = PositiveFloats(((float)terrace - *(const Floats *)&t->height[k]) + (float)above);
    const Floats wd = *(const Floats *)&t->conveying[k] * d;

    first += wd;
    second += wd * d;
    middle += wd * RootOfFloats(d);
  }
  const Floats sums = SumsOfFloats(first, second, middle);
  return (DepthSums){sums[0], sums[1], sums[2]};
}

INLINE DepthSums SumsOverFace(const FaceTerraces *t, double height)
{
  const Floats low   = PositiveFloats((float)height - *(const Floats *)t->height),
               high  = PositiveFloats((float)height - *(const Floats *)&t->height[4]);
  const Floats below = *(const Floats *)t->share * low, above = *(const Floats *)&t->share[4] * high;
  const Floats sums = SumsOfFloats(below + above, below * low + above * high, (Floats){0});

  return (DepthSums){sums[0], sums[1], 0};
}
_Static_assert(FACE_TERRACES == 8, "a face has two vectors of terraces");

/* A face is taken for a rectangle with the area A, whose depth is the mean over that area. */
typedef struct {
  Real aperture, depth;
} Rectangle;

INLINE Rectangle RectangleOf(Real area, Real second)
{
  const Mask wet  = Greater(second, Splat(0));
  const Real both = Where(wet, 1 / (area * second));

  return (Rectangle){(area * area) * (area * both), (second * second) * both};
}

/* The depth of the wet part, at which uniform flow has the mean speed of all the terraces. If that speed goes with d^m,
   this is the mean of the power m over the water, and follows closely from those of the powers 1/2 and 1. */
INLINE Real WetDepth(double m, Real first, Real second, Real middle)
{
  const Real inverse = Where(Greater(second, Splat(0)), 1 / first), root = middle * inverse;

  return root * root + (2 * m - 1) * (second * inverse - root * root);
}

/* Returns the factor on the c_f of that depth, for a roughness that changes within the cell. */
INLINE Real DragFactor(Real h, Real first)
{
  const Real ratio = h / first;

  return Select(Greater(first, Splat(0)), ratio * ratio, Splat(1));
}
