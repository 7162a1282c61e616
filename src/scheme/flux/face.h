/* The two sides of a face, after hydrostatic reconstruction (Audusse et al. 2004). The sill is the higher of the two
   beds, and the Riemann solver sees the depths above it,

     h* = max(0, eta - max(b_L, b_R)).

   The left side belongs to the cell with the lower index. */
#pragma once

#include "physics/metric.h"
#include "physics/vertical/profile.h"
#include "scheme/geometry.h"
#include "scheme/thresholds.h"

typedef struct {
  Real h, slope;
  Real h_star;        /* the depth above the sill */
  Real g;             /* times h, the square of the speed of gravity waves across the face */
  Real thrust, gain;  /* of a step on the flow that crosses it, over g; and of that flow in speed */
  Mask outside, open; /* set only at a boundary */
  Mask rests;         /* under a yield stress */
} Side;

/* A quantity on the two sides of a face */
typedef struct {
  Real left, right;
} LeftRight;

typedef struct {
  Side      L, R;
  Real      ramp, step; /* the two parts of the bed's rise from left to right; the step is 0 where nothing is wet */
  TensorRow tensor;     /* of the lower cell at the step */
  Real      skew;       /* G_tn / G_nn in the terrain frame: the tangential part of what a jump in pressure drives */
  Real      slump;      /* the height of a deposit that is to move from left to right */
  LeftRight inverse_gamma2;
  bool      at_boundary; /* in any lane */
} Face;

/* A face starts with its two depths, on a flat bed in the Cartesian frame. The functions below then change it. */
INLINE Face FaceOf(double g, LeftRight h)
{
  return (Face){
      .L = {.h = h.left, .g = Splat(g)}, .R = {.h = h.right, .g = Splat(g)}, .inverse_gamma2 = {Splat(1), Splat(1)}};
}

/* A side that lies outside the domain is the image of the other. */
INLINE void SetGhostSides(const Mask outside[2], const Mask open[2], Face *face)
{
  face->at_boundary = true;
  face->L.outside   = outside[0];
  face->R.outside   = outside[1];
  face->L.open      = open[0];
  face->R.open      = open[1];
  face->L.h         = Select(outside[0], face->R.h, face->L.h);
  face->R.h         = Select(outside[1], face->L.h, face->R.h);
}

INLINE void SetGhostProfile(int n, const Side *side, const Profile *inner, Profile *outer)
{
  UNROLL
  for (int m = 0; m <= n; m++) {
    const Real normal = inner->mode[NORMAL][m];

    outer->mode[NORMAL][m]  = Select(side->outside, Select(side->open, normal, -normal), outer->mode[NORMAL][m]);
    outer->mode[TANGENT][m] = Select(side->outside, inner->mode[TANGENT][m], outer->mode[TANGENT][m]);
  }
}

/* Ramp under thin sheets. The implied beds of two cells differ at their face. A step there holds back the water below
   it, as still water needs, but it would trap a thin sheet on a steep bed and let gravity speed it up for ever. So as
   much of the step as the lower cell's own surface falls, beyond a share of its depth, is a ramp: it pushes, and does
   not block. */
INLINE Real Ramp(Real surface_jump, const Side *L, const Side *R)
{
  const Real step = surface_jump - (R->h - L->h);

  return Min(Max(step, Negative(RAMP_DEPTH * R->h - Abs(R->slope))), Positive(Abs(L->slope) - RAMP_DEPTH * L->h));
}

/* Sets h*, the ramp and the step, from the rise of the surface from left to right and its `slope` across each cell. */
INLINE void ReconstructHydrostatically(Mask wet, Real surface_jump, LeftRight slope, Face *face)
{
  Side *L = &face->L, *R = &face->R;

  L->slope        = slope.left;
  R->slope        = slope.right;
  face->ramp      = Where(wet, Ramp(surface_jump, L, R));
  const Real jump = surface_jump - face->ramp, left = Min(L->h, R->h - jump), right = Min(R->h, L->h + jump);

  face->step = Where(wet, jump - (R->h - L->h));
  L->h_star  = Where(wet, Positive(left));
  R->h_star  = Where(wet, Positive(right));
}

INLINE void SetFaceMetric(int axis, Metric own_L, Metric own_R, Face *face)
{
  const Metric L = SelectMetric(face->L.outside, own_R, own_L), R = SelectMetric(face->R.outside, own_L, own_R);
  const Real   along_L = MetricAlong(&L, axis), along_R = MetricAlong(&R, axis);

  face->L.g *= along_L;
  face->R.g *= along_R;
  face->inverse_gamma2 = (LeftRight){L.inverse_gamma2, R.inverse_gamma2};
  face->skew           = (MetricAcross(&L) + MetricAcross(&R)) / (along_L + along_R);
}
