/* The fluxes over sub-grid terrain. Each face solves the Riemann problem of its rectangle, and passes that flux times
   its aperture. */
#pragma once

#include "kernel/subgrid/geometry.h"
#include "kernel/transport/fluxes.h"

/* A sheet that has been lifted on to the face lifts the side below with it, but not above itself. */
INLINE Face GetSubgridFace(const Scheme *scheme, bool inner, int axis, SideBuffers left, SideBuffers right)
{
  const Mask      wet  = IsWetFace(scheme, left, right) & Greater(Get(right.cell, CELL_FACE_DEPTH_X + axis), Splat(0));
  const LeftRight lift = GetSides(left.edge, right.edge, EDGE_LIFT);
  Face            face = FaceOf(scheme->gravity[2], GetSides(left.edge, right.edge, EDGE_DEPTH));

  if (!inner) GetGhostSides(scheme, axis, left, right, &face);
  face.L.h_star = Where(wet, Positive(Max(face.L.h, Min(face.L.h + lift.right, face.R.h))));
  face.R.h_star = Where(wet, Positive(Max(face.R.h, Min(face.R.h + lift.left, face.L.h))));
  face.L.thrust = Where(wet, Get(left.edge, EDGE_THRUST));
  face.R.thrust = Where(wet, Get(right.edge, EDGE_THRUST));
  return face;
}

/* The most that a cell may pass through one of its faces. `rise` is from its level to that of the other cell. */
INLINE Real MostOutflow(const double *cell, Real aperture, Real depth, Real rise, Real u)
{
  return Get(cell, CELL_OUTFLOW) * (aperture * Positive(depth - Positive(rise))) *
         OutflowSpeed(u, Get(cell, CELL_CELERITY));
}

/* Returns the aperture, or as much of it as leaves the cell upstream its water. */
INLINE Real LimitAperture(const Scheme *scheme, int axis, const Face *face, SideBuffers left, SideBuffers right)
{
  const Real aperture = Get(right.cell, CELL_APERTURE_X + axis), depth = Get(right.cell, CELL_FACE_DEPTH_X + axis);
  const Real rise = Get(right.cell, CELL_LEVEL_RISE_X + axis), mass = Get(left.flux, FLUX_MASS);
  const Mask rightward = Greater(mass, Splat(0));
  const Real most =
      Select(rightward, MostOutflow(left.cell, aperture, depth, rise, MeanVelocity(scheme, left.cell, axis)),
             MostOutflow(right.cell, aperture, depth, -rise, -MeanVelocity(scheme, right.cell, axis)));
  Mask drains = Greater(aperture * Abs(mass), most);

  if (face->at_boundary) drains &= Not((rightward & face->L.outside) | (Not(rightward) & face->R.outside));
  return Any(drains) ? Select(drains, most / Abs(mass), aperture) : aperture;
}

INLINE void SolveSubgridFaces(const Scheme *scheme, bool inner, int axis, double ratio, SideBuffers left,
                              SideBuffers right)
{
  const int n     = HighestMode(scheme);
  Face      face  = GetSubgridFace(scheme, inner, axis, left, right);
  LeftRight share = GetSides(left.cell, right.cell, CELL_WET_SHARE);
  Profile   L, R;

  if (!inner)
    share =
        (LeftRight){Select(face.L.outside, share.right, share.left), Select(face.R.outside, share.left, share.right)};
  GetFaceProfiles(n, axis, &face, left, right, &L, &R);
  const Real stiffness = Get(right.cell, CELL_APERTURE_X + axis) / Min(share.left, share.right);
  const Real u[2]      = {ColumnMean(LAYERED, n, L.mode[NORMAL]), ColumnMean(LAYERED, n, R.mode[NORMAL])};
  SoftenJump(stiffness, u[0] + u[1], &face);
  face.L.h = face.L.h_star;
  face.R.h = face.R.h_star;
  if (LAYERED) PutLayerFluxes(scheme, axis, &face, &L, &R, left, right);
  else PutMomentFluxes(scheme, axis, &face, &L, &R, left, right);

  const Real depth = Min(face.L.h, face.R.h), speed = Max(Abs(u[0]), Abs(u[1])) + Sqrt(scheme->gravity[2] * depth);
  const Real inertia = InertiaOfFace(scheme->gravity[2], ratio, stiffness, depth, speed);
  const Real weight  = LimitAperture(scheme, axis, &face, left, right);
  const Mask passes  = Greater(Max(face.L.h, face.R.h), Splat(0));
  PutSides(left, right, FLUX_INERTIA, (LeftRight){inertia, inertia});
  UNROLL
  for (int v = FLUX_INERTIA; v < FluxVariableCount(LAYERED, n); v++)
    PutSides(left, right, v,
             (LeftRight){Where(passes, weight * Get(left.flux, v)), Where(passes, weight * Get(right.flux, v))});
}

PASS void SolveOuterSubgridFaces(const Scheme *restrict scheme, int axis, double ratio, const SideBuffers sides[2])
{
  SolveSubgridFaces(scheme, false, axis, ratio, sides[0], sides[1]);
}

/* `ratio` is dt over the spacing. */
INLINE void SweepSubgridFaces(const Scheme *scheme, int axis, double ratio, SideBuffers lefts, SideBuffers rights,
                              Prefetch ahead, Span faces)
{
  for (int i = faces.first; i < faces.last; i += LANES) {
    const SideBuffers left = SideAt(lefts, i), right = SideAt(rights, i);

    PrefetchCells(scheme, axis, &ahead, i);
    if (!Any(IsWetFace(scheme, left, right))) {
      for (int v = FLUX_INERTIA; v < FluxVariableCount(LAYERED, HighestMode(scheme)); v++)
        PutSides(left, right, v, (LeftRight){Splat(0), Splat(0)});
    } else if (Any(IsOuterFace(left, right))) {
      SolveOuterSubgridFaces(scheme, axis, ratio, (SideBuffers[]){left, right});
    } else {
      SPECIALISE_IF(ORDER(&scheme->basis) >= 2 && IsStandard(&scheme->basis),
                    SolveSubgridFaces(scheme, true, axis, ratio, left, right));
    }
  }
}
