/* The Riemann solvers and the fluxes at boundaries, against the physical flux and exact solutions. */
#include "cells.h"
#include "physics/wave_curve.h"
#include "scheme/flux/boundary_flux.h"
#include "scheme/flux/layer_flux.h"

/* At order 1 that is (h u, h u^2 + h s^2 / 3 + g h^2 / 2, 2 h u s), and (h u v + h s t / 3, h (u t + v s)) across. */
TEST(EqualStatesGiveThePhysicalFlux)
{
  for (int trial = 0; trial < 100; trial++) {
    const double     h = 1.1 + Random(), u = 6 * Random(), s = Random(), v = Random(), t = Random();
    const Profile    p    = {{{u, s}, {v, t}}};
    Face             face = FaceAtStep(h, h, 0);
    const MomentFlux flux = Solve(1, &face, p, p);

    AssertClose(flux.bulk.mass, h * u, 1e-13);
    AssertClose(MomentumFlux(&face, &flux), h * (u * u + s * s / 3 + 0.5 * G * h), 1e-12);
    AssertClose(ModeFlux(&flux, NORMAL, 1).right, 2 * h * u * s, 1e-13);
    AssertClose(ModeFlux(&flux, TANGENT, 0).left, h * (u * v + s * t / 3), 1e-13);
    AssertClose(ModeFlux(&flux, TANGENT, 1).left, h * (u * t + v * s), 1e-13);
  }
}

TEST(FluxIsThatOfHartenLaxAndVanLeer)
{
  for (int trial = 0; trial < 100; trial++) {
    const double     h[2] = {1 + 0.3 * Random(), 1 + 0.3 * Random()}, u[2] = {6 * Random(), 6 * Random()};
    const double     c[2] = {sqrt(G * h[0]), sqrt(G * h[1])}, q[2] = {h[0] * u[0], h[1] * u[1]};
    const double     a = fmin(fmin(u[0] - c[0], u[1] - c[1]), 0), b = fmax(fmax(u[0] + c[0], u[1] + c[1]), 0);
    const double     F[2] = {q[0] * u[0] + 0.5 * G * h[0] * h[0], q[1] * u[1] + 0.5 * G * h[1] * h[1]};
    Face             face = FaceAtStep(h[0], h[1], 0);
    const MomentFlux flux = Solve(0, &face, Plug(u[0], 0), Plug(u[1], 0));

    AssertClose(flux.bulk.mass, (b * q[0] - a * q[1] + a * b * (h[1] - h[0])) / (b - a), 1e-13);
    AssertClose(MomentumFlux(&face, &flux), (b * F[0] - a * F[1] + a * b * (q[1] - q[0])) / (b - a), 1e-12);
  }
}

/* Ritter's solution has h = 4/9 and u = 2/3 sqrt(g) at the dam. */
TEST(DamBreakHasTheCriticalFlux)
{
  Face             face = FaceAtStep(1, 0, 0), image = FaceAtStep(0, 1, 0);
  const MomentFlux flux = Solve(0, &face, Plug(0, 0), Plug(0, 0));

  AssertClose(flux.bulk.mass, 8.0 / 27 * sqrt(G), 1e-15);
  AssertClose(MomentumFlux(&face, &flux), 8.0 / 27 * G, 1e-14);
  AssertClose(Solve(0, &image, Plug(0, 0), Plug(0, 0)).bulk.mass, -8.0 / 27 * sqrt(G), 1e-15);
}

TEST(ShearLayerAlongAFaceStaysSharp)
{
  Face face = FaceAtStep(1, 1, 0);

  assert_true(Solve(0, &face, Plug(0, 2), Plug(0, -1)).F.mode[TANGENT][0] == 0);
}

/* With the normal profile s phi_1, a tangential one travels at s / sqrt(3) both ways, so upwinding diffuses a jump at
   half that speed. Anything less would oscillate. */
TEST(ShearDiffusesAJumpOfTheTangentialVelocity)
{
  Face         face = FaceAtStep(1, 1, 0);
  const double flux = Solve(1, &face, (Profile){{{0, 0.5}, {1, 0}}}, (Profile){{{0, 0.5}, {0, 0}}}).F.mode[TANGENT][0];

  assert_true(flux >= 0.25 / sqrt(3) && flux <= 0.25);
}

/* At order 1 the product is u d(h alpha), which any path integrates exactly if u is constant. */
TEST(NonConservativeProductIsSharedOutWhole)
{
  Face             face = FaceAtStep(1, 1.5, 0);
  const MomentFlux flux = Solve(1, &face, (Profile){{{0.7, 0.2}}}, (Profile){{{0.7, -0.4}}});
  const LeftRight  seen = ModeFlux(&flux, NORMAL, 1);

  AssertClose(seen.right - seen.left, 0.7 * (1.5 * -0.4 - 0.2), 1e-14);
}

/* The product of its depth and its celerity is below the smallest number. */
TEST(VanishingFilmHasAFiniteFlux)
{
  Face             face = FaceAtStep(1e-260, 0, 0);
  const MomentFlux flux = Solve(1, &face, Plug(0, 0), Plug(0, 0));

  assert_true(isfinite(flux.bulk.mass + flux.bulk.pressure.left + ModeFlux(&flux, NORMAL, 1).left));
}

TEST(UniformLayersHaveTheFluxOfOrderZero)
{
  const Profile L = {{{1, 1, 1}, {2, 2, 2}}}, R = {{{-0.5, -0.5, -0.5}, {3, 3, 3}}};
  Face          face = FaceAtStep(1.2, 0.9, 0);
  const Hll     hll =
      SolveRiemannProblem(&face, LayerWaves(2, &face.L, L.mode[NORMAL]), LayerWaves(2, &face.R, R.mode[NORMAL]));
  const LayerFlux  layer = FluxOfLayer(false, &face, &hll, &L, &R, 1);
  const MomentFlux plug  = Solve(0, &face, L, R);

  assert_true(layer.mass == plug.bulk.mass);
  for (int c = 0; c < 2; c++) assert_true(layer.momentum[c] == plug.F.mode[c][0]);
}

/* A gravity wave in the terrain frame changes v by skew times the change of u, and so must be diffused alike. */
TEST(SkewedFluxDiffusesAGravityWaveAsAWhole)
{
  const Metric metric = MetricOfSlope(0.8, -0.6);
  Face         face   = FaceAtStep(1, 1, 0);

  SetFaceMetric(0, metric, metric, &face);
  AssertClose(face.skew, 0.48 / 1.36, 1e-15);
  AssertClose(face.L.g, G * 1.36 / 2, 1e-14);
  const Profile L = Plug(0.3, 0.3 * face.skew), R = Plug(-0.1, -0.1 * face.skew);
  const Hll     hll = HllSpeeds(&face, LayerWaves(0, &face.L, L.mode[NORMAL]), LayerWaves(0, &face.R, R.mode[NORMAL]));
  const LayerFlux flux = FluxOfLayer(true, &face, &hll, &L, &R, 0);
  AssertClose(flux.momentum[TANGENT], face.skew * flux.momentum[NORMAL], 1e-15);
}

TEST(WallPassesNothing)
{
  Face          face  = FaceOf(G, (LeftRight){1.3, 0});
  const Profile inner = {{{0.8, 0.3}, {1, 0.2}}};
  Profile       ghost = {{{0}}};

  SetGhostSides((const Mask[]){false, true}, (const Mask[]){false, false}, &face);
  SetGhostProfile(1, &face.R, &inner, &ghost);
  ReconstructHydrostatically(true, 0, (LeftRight){0, 0}, &face);
  const MomentFlux flux = Solve(1, &face, inner, ghost);
  AssertClose(fabs(flux.bulk.mass) + fabs(flux.F.mode[TANGENT][0]), 0, 1e-15);
  assert_true(flux.bulk.pressure.left == 0 && flux.F.mode[NORMAL][0] > 0);
}

/* The Rankine-Hugoniot conditions, for the bore that a level above the inner one drives */
TEST(LevelDrivesAnExactBore)
{
  const Flow   inner = {1, 0.2}, flow = FlowAtDepth(G, inner, 1.5);
  const double speed = (flow.h * flow.u - inner.h * inner.u) / (flow.h - inner.h);

  AssertClose(flow.h * flow.u * (flow.u - speed) + 0.5 * G * flow.h * flow.h,
              inner.h * inner.u * (inner.u - speed) + 0.5 * G, 1e-13);
}

/* After the part that is held back has made its wave, the incoming invariant is that of the lake beyond. */
TEST(FarFieldBoundsTheIncomingInvariant)
{
  const double held = HeldByFarField(G, (Flow){1, -0.4}, 1, 0, 0), c = sqrt(G) + 0.5 * held;

  AssertClose((-0.4 - held) - 2 * c, -2 * sqrt(G), 1e-14);
  assert_true(HeldByFarField(G, (Flow){1, -0.4}, 1, 0.5, 0) == 0 && HeldByFarField(G, (Flow){1, 5}, 1, 0, 0) == 0);
}

/* Through a face on the east at order 1, from a depth of 1 with the outward profile u + s phi_1 */
static OuterFlux AtBoundary(FaceKind kind, double value, double u, double s)
{
  static double      bed[1], no_shear[2];
  static const Patch patch  = {.bed = bed};
  static Scheme      scheme = {.model.order = 1, .g = 9.81, .gravity = {0, 0, 9.81}, .patch = &patch};
  static OuterFlux   flux;

  BasisInit(1, VARIANT_STANDARD, &scheme.basis);
  BoundaryFlux(
      &scheme, &(ForcedFace){.kind = kind, .value = value, .shear = no_shear},
      &(InnerSide){
          .outward = 1, .normal = {1, 0}, .tangent = {0, 1}, .wet = true, .cell_depth = 1, .depth = 1, .w = {{u, s}}},
      &flux);
  return flux;
}

TEST(InflowHasItsDischarge)
{
  AssertClose(AtBoundary(FACE_INFLOW, 0.7, 0.1, 0.2).mass, -0.7, 1e-15);
}

/* The flux of h s is 2 h u s. Beyond that, a roller loses its shear through the face, and never gains any. */
TEST(BackflowDampsARollerAndNothingElse)
{
  AssertClose(AtBoundary(FACE_LEVEL, 1, 0.5, 0.4).momentum[NORMAL][1], 2 * 0.5 * 0.4, 1e-14);
  AssertClose(AtBoundary(FACE_LEVEL, 1, 0.1, 0.9).momentum[NORMAL][1], 2 * 0.1 * 0.9 + (0.9 - 3 * 0.1) * 0.9, 1e-14);
  for (int sign = -1; sign <= 1; sign += 2)
    assert_true(sign * AtBoundary(FACE_INFLOW, 0.1, -0.1, sign).momentum[NORMAL][1] > 0.5);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(EqualStatesGiveThePhysicalFlux),
      cmocka_unit_test(FluxIsThatOfHartenLaxAndVanLeer),
      cmocka_unit_test(DamBreakHasTheCriticalFlux),
      cmocka_unit_test(ShearLayerAlongAFaceStaysSharp),
      cmocka_unit_test(ShearDiffusesAJumpOfTheTangentialVelocity),
      cmocka_unit_test(NonConservativeProductIsSharedOutWhole),
      cmocka_unit_test(VanishingFilmHasAFiniteFlux),
      cmocka_unit_test(UniformLayersHaveTheFluxOfOrderZero),
      cmocka_unit_test(SkewedFluxDiffusesAGravityWaveAsAWhole),
      cmocka_unit_test(WallPassesNothing),
      cmocka_unit_test(LevelDrivesAnExactBore),
      cmocka_unit_test(FarFieldBoundsTheIncomingInvariant),
      cmocka_unit_test(InflowHasItsDischarge),
      cmocka_unit_test(BackflowDampsARollerAndNothingElse),
  };

  return cmocka_run_group_tests(tests, NULL, NULL);
}
