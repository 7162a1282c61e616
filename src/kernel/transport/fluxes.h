/* Loads the two sides of a vector of faces, applies the Riemann solver, and stores the fluxes. */
#pragma once

#include "kernel/prefetch.h"
#include "scheme/flux/layer_flux.h"
#include "scheme/flux/moment_flux.h"

/* Each of the two cells of a face has its row, its values at the face, and the flux as it sees it. */
typedef struct {
  const double *cell, *edge;
  double       *flux;
} SideBuffers;

INLINE SideBuffers SideAt(SideBuffers side, ptrdiff_t i)
{
  return (SideBuffers){side.cell + i, side.edge + i, side.flux + i};
}

INLINE LeftRight GetSides(const double *left, const double *right, int variable)
{
  return (LeftRight){Get(left, variable), Get(right, variable)};
}

INLINE void PutSides(SideBuffers left, SideBuffers right, int variable, LeftRight value)
{
  Put(left.flux, variable, value.left);
  Put(right.flux, variable, value.right);
}

INLINE Real MeanAtFace(int n, int axis, int component, const double *edge)
{
  Real w[MODES];

  for (int m = 0; m <= (LAYERED ? n : 0); m++) w[m] = Get(edge, ModeVariable(EDGE_VELOCITY, n, axis, component, m));
  return ColumnMean(LAYERED, n, w);
}

/* An outfall is open only if the water leaves both in the cell and at the face. */
INLINE void GetGhostSides(const Scheme *scheme, int axis, SideBuffers left, SideBuffers right, Face *face)
{
  const LeftRight kind       = GetSides(left.cell, right.cell, CELL_KIND);
  const Mask      outside[2] = {IsOutside(kind.left), IsOutside(kind.right)};

  const int  n       = HighestMode(scheme);
  const Mask open[2] = {
      IsOpen(kind.left, -Max(MeanVelocity(scheme, right.cell, axis), MeanAtFace(n, axis, NORMAL, right.edge))),
      IsOpen(kind.right, Min(MeanVelocity(scheme, left.cell, axis), MeanAtFace(n, axis, NORMAL, left.edge)))};
  SetGhostSides(outside, open, face);
}

/* A face over a bed takes three loops, as each waits for a long chain of roots and divisions. These values pass between
   them, in the places of the fluxes. */
enum {
  SILL_DEPTH  = FLUX_DEPTH,
  SILL_THRUST = FLUX_PRESSURE,
  SILL_GAIN   = FLUX_MOMENTUM,
  SILL_RAMP   = FLUX_MASS,
  SILL_STEP   = FLUX_MASS
};

INLINE Mask IsWetFace(const Scheme *scheme, SideBuffers left, SideBuffers right)
{
  return IsWet(scheme, Max(Get(left.cell, CELL_DEPTH), Get(right.cell, CELL_DEPTH)));
}

INLINE Mask IsOuterFace(SideBuffers left, SideBuffers right)
{
  return IsOutside(Max(Get(left.cell, CELL_KIND), Get(right.cell, CELL_KIND)));
}

INLINE void PutSill(const Face *face, SideBuffers left, SideBuffers right)
{
  PutSides(left, right, SILL_DEPTH, (LeftRight){face->L.h_star, face->R.h_star});
  PutSides(left, right, SILL_THRUST, (LeftRight){face->L.thrust, face->R.thrust});
  PutSides(left, right, SILL_GAIN, (LeftRight){face->L.gain, face->R.gain});
}

/* Returns the faces that have a step. One of the domain's edge has none, and the depth of its cell on both sides. */
INLINE Mask FindSills(const Scheme *scheme, int axis, SideBuffers left, SideBuffers right)
{
  const LeftRight h = GetSides(left.edge, right.edge, EDGE_DEPTH), kind = GetSides(left.cell, right.cell, CELL_KIND);
  const Real      rise       = Get(right.edge, EDGE_RISE) - Get(left.edge, EDGE_RISE);
  const Mask      outside[2] = {IsOutside(kind.left), IsOutside(kind.right)};
  Face            face =
      FaceOf(scheme->gravity[2], (LeftRight){Select(outside[0], h.right, h.left), Select(outside[1], h.left, h.right)});

  ReconstructHydrostatically(
      IsWetFace(scheme, left, right),
      Where(Not(outside[0] | outside[1]), SurfaceRise(scheme, axis, left.cell, right.cell) + rise),
      GetSides(left.edge, right.edge, EDGE_SLOPE), &face);
  PutSill(&face, left, right);
  Put(left.flux, SILL_RAMP, face.ramp);
  Put(right.flux, SILL_STEP, face.step);
  return IsStep(face.step, h);
}

INLINE void CrossSteps(const Scheme *scheme, int axis, SideBuffers left, SideBuffers right)
{
  const int       n = HighestMode(scheme);
  const TensorRow L = GetTensorRow(left.cell, axis), R = GetTensorRow(right.cell, axis);
  Face            face = FaceOf(scheme->gravity[2], GetSides(left.edge, right.edge, EDGE_DEPTH));
  Real            w[2];

  face.step     = Get(right.flux, SILL_STEP);
  face.L.h_star = Get(left.flux, SILL_DEPTH);
  face.R.h_star = Get(right.flux, SILL_DEPTH);
  if (IsTerrain(scheme)) SetFaceMetric(axis, GetMetric(scheme, left.cell), GetMetric(scheme, right.cell), &face);
  const Mask rises = Greater(face.step, Splat(0));
  face.tensor      = (TensorRow){Select(rises, L.along, R.along), Select(rises, L.across, R.across)};
  for (int c = 0; c < 2; c++)
    w[c] = Select(rises, MeanAtFace(n, axis, c, left.edge), MeanAtFace(n, axis, c, right.edge));
  PreserveHead(w[NORMAL], w[TANGENT], &face);
  PutSill(&face, left, right);
}

/* The first two of those loops */
INLINE void SweepSills(const Scheme *scheme, int axis, SideBuffers left, SideBuffers right, Span faces)
{
  VectorList steps;

  steps.count = 0;
  for (int i = faces.first; i < faces.last; i += LANES) {
    if (!Any(IsWetFace(scheme, SideAt(left, i), SideAt(right, i)))) continue;
    steps.first[steps.count] = i;
    steps.count += Any(FindSills(scheme, axis, SideAt(left, i), SideAt(right, i)));
  }
  for (const int *i = steps.first; i < steps.first + steps.count; i++)
    CrossSteps(scheme, axis, SideAt(left, *i), SideAt(right, *i));
}

INLINE void GetSill(const Scheme *scheme, Mask wet, SideBuffers left, SideBuffers right, Face *face)
{
  if (IsFlatBed(scheme)) {
    face->L.h_star = Where(wet, face->L.h);
    face->R.h_star = Where(wet, face->R.h);
    return;
  }
  for (int side = 0; side < 2; side++) {
    const double *flux = side ? right.flux : left.flux;
    Side         *own  = side ? &face->R : &face->L;

    own->h_star = Get(flux, SILL_DEPTH);
    own->thrust = Get(flux, SILL_THRUST);
    own->gain   = Get(flux, SILL_GAIN);
  }
  face->ramp = Get(left.flux, SILL_RAMP);
}

INLINE void GetDeposits(const Scheme *scheme, int axis, SideBuffers left, SideBuffers right, Face *face)
{
  const Mask rests[2] = {IsResting(Get(left.cell, CELL_MOTION)), IsResting(Get(right.cell, CELL_MOTION))};

  if (!Any(rests[0] | rests[1])) return;
  const LeftRight mu     = GetSides(left.cell, right.cell, CELL_MU);
  const Real      repose = 0.5 * scheme->spacing[axis] *
                      (scheme->friction.cohesive ? TwiceCohesiveMu(mu, GetSides(left.cell, right.cell, CELL_DEPTH))
                                                 : mu.left + mu.right);
  FindDeposits(rests, repose, BedRise(scheme, axis, left.cell, right.cell),
               SurfaceRise(scheme, axis, left.cell, right.cell), face);
}

/* `inner` promises that both cells are inside the domain, in every lane. */
INLINE Face GetFace(const Scheme *scheme, bool inner, int axis, SideBuffers left, SideBuffers right)
{
  Face face = FaceOf(scheme->gravity[2], GetSides(left.edge, right.edge, EDGE_DEPTH));

  if (!inner) GetGhostSides(scheme, axis, left, right, &face);
  GetSill(scheme, IsWetFace(scheme, left, right), left, right, &face);
  if (IsTerrain(scheme)) SetFaceMetric(axis, GetMetric(scheme, left.cell), GetMetric(scheme, right.cell), &face);
  if (scheme->friction.yields) GetDeposits(scheme, axis, left, right, &face);
  return face;
}

INLINE void GetFaceProfiles(int n, int axis, const Face *face, SideBuffers left, SideBuffers right, Profile *L,
                            Profile *R)
{
  GetProfile(left.edge, EDGE_VELOCITY, n, axis, L);
  GetProfile(right.edge, EDGE_VELOCITY, n, axis, R);
  if (!face->at_boundary) return;
  SetGhostProfile(n, &face->L, R, L);
  SetGhostProfile(n, &face->R, L, R);
}

INLINE void PutBulkFlux(const Scheme *scheme, const Face *face, const BulkFlux *flux, SideBuffers left,
                        SideBuffers right)
{
  if (IsTerrain(scheme)) PutSides(left, right, FLUX_WEIGHT, flux->weight);
  PutSides(left, right, FLUX_MASS, (LeftRight){flux->mass, flux->mass});
  PutSides(left, right, FLUX_DEPTH, (LeftRight){face->L.h_star, face->R.h_star});
  PutSides(left, right, FLUX_PRESSURE, flux->pressure);
}

INLINE void PutMomentFlux(const Scheme *scheme, int axis, const Face *face, const MomentFlux *flux, SideBuffers left,
                          SideBuffers right)
{
  const int n = HighestMode(scheme);

  PutBulkFlux(scheme, face, &flux->bulk, left, right);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++)
      PutSides(left, right, ModeVariable(FLUX_MOMENTUM, n, axis, c, m), ModeFlux(flux, c, m));
  }
}

INLINE void PutMomentFluxes(const Scheme *scheme, int axis, const Face *face, const Profile *L, const Profile *R,
                            SideBuffers left, SideBuffers right)
{
  MomentFlux flux;

#if defined(__clang_analyzer__)
  ASSUME(ORDER(&scheme->basis) >= 0);
#endif
  SolveMoments(scheme, face, L, R, &flux);
  PutMomentFlux(scheme, axis, face, &flux, left, right);
}

INLINE void PutLayerFluxes(const Scheme *scheme, int axis, const Face *face, const Profile *L, const Profile *R,
                           SideBuffers left, SideBuffers right)
{
  const int n = HighestMode(scheme);
  Real      layer_mass[MODES];

  const Hll hll =
      SolveRiemannProblem(face, LayerWaves(n, &face->L, L->mode[NORMAL]), LayerWaves(n, &face->R, R->mode[NORMAL]));

  for (int k = 0; k <= n; k++) {
    const LayerFlux flux = FluxOfLayer(IsTerrain(scheme), face, &hll, L, R, k);

    layer_mass[k] = flux.mass;
    PutSides(left, right, LayerMassVariable(n, k), (LeftRight){flux.mass, flux.mass});
    for (int c = 0; c < 2; c++)
      PutSides(left, right, ModeVariable(FLUX_MOMENTUM, n, axis, c, k),
               (LeftRight){flux.momentum[c], flux.momentum[c]});
  }
  const LeftRight feeds = MassFlux(face, &hll, LayerMean(n, L->mode[NORMAL]), LayerMean(n, R->mode[NORMAL]));
  const BulkFlux  bulk  = BulkFluxOf(IsFlatBed(scheme), IsTerrain(scheme), face, &hll, feeds, LayerMean(n, layer_mass));
  PutBulkFlux(scheme, face, &bulk, left, right);
}

INLINE void SolveFaces(const Scheme *scheme, bool inner, int axis, SideBuffers left, SideBuffers right)
{
  Face    face = GetFace(scheme, inner, axis, left, right);
  Profile L, R;

  GetFaceProfiles(HighestMode(scheme), axis, &face, left, right, &L, &R);
  if (!IsFlatBed(scheme)) AddGainOnStep(IsTerrain(scheme), HighestMode(scheme), &face, face.L.gain, &L);
  if (!IsFlatBed(scheme)) AddGainOnStep(IsTerrain(scheme), HighestMode(scheme), &face, face.R.gain, &R);
  if (LAYERED) PutLayerFluxes(scheme, axis, &face, &L, &R, left, right);
  else PutMomentFluxes(scheme, axis, &face, &L, &R, left, right);
}

PASS void SolveOuterFaces(const Scheme *restrict scheme, int axis, const SideBuffers sides[2])
{
  SolveFaces(scheme, false, axis, sides[0], sides[1]);
}

/* Each vector takes the shortest way that gives all its lanes their result. */
INLINE void PutFluxes(const Scheme *scheme, int axis, SideBuffers left, SideBuffers right)
{
  if (!Any(IsWetFace(scheme, left, right))) {
    for (int variable = IsTerrain(scheme) ? 0 : FLUX_MASS; variable < FluxVariableCount(LAYERED, HighestMode(scheme));
         variable++)
      PutSides(left, right, variable, (LeftRight){Splat(0), Splat(0)});
  } else if (Any(IsOuterFace(left, right))) {
    SolveOuterFaces(scheme, axis, (SideBuffers[]){left, right});
  } else {
    SPECIALISE_IF(ORDER(&scheme->basis) >= 2 && IsStandard(&scheme->basis),
                  SolveFaces(scheme, true, axis, left, right));
  }
}

/* The face lies between wet cells on a flat bed. */
INLINE Face GetFastFace(const Scheme *scheme, int axis, SideBuffers left, SideBuffers right, Profile *L, Profile *R)
{
  Face face = FaceOf(scheme->gravity[2], GetSides(left.edge, right.edge, EDGE_DEPTH));

  GetSill(scheme, AllLanes(), left, right, &face);
  GetFaceProfiles(HighestMode(scheme), axis, &face, left, right, L, R);
  return face;
}

INLINE void GetFastWaves(const Scheme *scheme, int axis, SideBuffers left, SideBuffers right, Waves waves[2])
{
  Profile    L, R;
  const Face face = GetFastFace(scheme, axis, left, right, &L, &R);

  waves[0] = MomentWaves(&scheme->basis, &face.L, L.mode[NORMAL]);
  waves[1] = MomentWaves(&scheme->basis, &face.R, R.mode[NORMAL]);
}

/* The roots in the waves take long, so they are found a vector ahead. */
INLINE int FastFaces(const Scheme *scheme, int axis, SideBuffers left, SideBuffers right, Prefetch ahead, ptrdiff_t i,
                     int last)
{
  Waves waves[2];

  ASSUME(HasFastPath(scheme));
  GetFastWaves(scheme, axis, SideAt(left, i), SideAt(right, i), waves);
  for (; i < last; i += LANES) {
    Profile    L, R;
    MomentFlux flux;
    const Face face   = GetFastFace(scheme, axis, SideAt(left, i), SideAt(right, i), &L, &R);
    const Hll  hll    = HllSpeeds(&face, waves[0], waves[1]);
    const Real spread = Max(waves[0].spread, waves[1].spread);

    GetFastWaves(scheme, axis, SideAt(left, i + LANES), SideAt(right, i + LANES), waves);
    const Mask wet = IsWet(scheme, Min(Get(left.cell + i, CELL_DEPTH), Get(right.cell + i, CELL_DEPTH)));
    if (!All(wet & Not(IsDam(&face.L, &face.R) | IsDam(&face.R, &face.L)))) break;
    PrefetchCells(scheme, axis, &ahead, i);
    MomentFluxOf(scheme, &face, &hll, spread, &L, &R, &flux);
    PutMomentFlux(scheme, axis, &face, &flux, SideAt(left, i), SideAt(right, i));
  }
  return (int)i;
}

/* The fast path goes as far as the cells are wet, and no face is a dam. It returns where it has stopped. */
PASS int FastFluxes(const Scheme *restrict scheme, int axis, const SideBuffers sides[2], Prefetch ahead, int first,
                    int last)
{
  return axis == 0 ? FastFaces(scheme, 0, sides[0], sides[1], ahead, first, last)
                   : FastFaces(scheme, 1, sides[0], sides[1], ahead, first, last);
}

INLINE void SweepFaces(const Scheme *scheme, int axis, SideBuffers left, SideBuffers right, Prefetch ahead, Span faces)
{
  if (axis == 0) { /* the next row is loaded with a margin */
    PrefetchCells(scheme, axis, &ahead, faces.first - LANES);
    PrefetchCells(scheme, axis, &ahead, faces.last - 1 + LANES);
  }
  if (!IsFlatBed(scheme)) SweepSills(scheme, axis, left, right, faces);
  for (int i = faces.first; i < faces.last; i += LANES) {
    if (HasFastPath(scheme) && AreWet(scheme, Get(left.cell + i, CELL_DEPTH)))
      i = FastFluxes(scheme, axis, (SideBuffers[]){left, right}, ahead, i, faces.last);
    if (i >= faces.last) break;
    PrefetchCells(scheme, axis, &ahead, i);
    PutFluxes(scheme, axis, SideAt(left, i), SideAt(right, i));
  }
}
