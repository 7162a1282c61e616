/* Each correction of the scheme on the cells that call for it, and on others that it must leave alone. */
#include "cells.h"
#include "scheme/transport/curvature.h"
#include "scheme/transport/layer_advection.h"

TEST(LakeAtRestFeelsNoForce)
{
  for (int trial = 0; trial < 200; trial++) {
    double     bed[5], h[5];
    Faces      faces[3];
    MomentFlux flux[2];

    for (int k = 0; k < 5; k++) h[k] = fmax(-(bed[k] = Random() - 0.5), 0);
    if (h[2] == 0) continue;
    for (int k = 0; k < 3; k++) faces[k] = Reconstruct(h + k, bed + k);
    for (int k = 0; k < 2; k++) {
      const Faces *L = &faces[k], *R = &faces[k + 1];
      Face         face = FaceOf(G, (LeftRight){L->h.upper, R->h.lower});

      ReconstructHydrostatically(true, (R->bed.lower + R->h.lower) - (L->bed.upper + L->h.upper),
                                 (LeftRight){L->rise.upper - L->rise.lower, R->rise.upper - R->rise.lower}, &face);
      flux[k] = Solve(0, &face, Plug(0, 0), Plug(0, 0));
      AssertClose(flux[k].bulk.mass, 0, 1e-14);
    }
    AssertClose(
        PressureForce(false, h[2], faces[1].h, faces[1].rise, flux[0].bulk.pressure.right - flux[1].bulk.pressure.left),
        0, 1e-14);
  }
}

TEST(ThinSheetLiesOnItsPlane)
{
  const Faces faces = Reconstruct((const double[]){0.001, 0.02, 0.003}, (const double[]){1, 0, -1});

  AssertClose(faces.bed.lower, 0.5, 1e-15);
  AssertClose(faces.bed.upper, -0.5, 1e-15);
}

TEST(FilmFeelsTheSlopeAtFirstOrderAndALakeDoesNot)
{
  const double  bed[] = {1, 0, -1};
  const Stencil film  = StencilOfCells((const double[]){1e-3, 1e-3, 1e-3}, bed),
                lake  = StencilOfCells((const double[]){1, 2, 3}, bed);

  assert_true(SharedSlope(&film).upper == -0.5 && SharedSlope(&lake).upper == 0);
}

/* Water runs from a pond over the thin cell on its dam. */
TEST(CellBesideDeepWaterDoesNotRaiseItsBed)
{
  const Faces faces = Reconstruct((const double[]){2.5, 0.05, 0.01}, (const double[]){-2, 0, -1});

  assert_true(faces.bed.lower <= 1e-15 && faces.bed.upper <= 1e-15);
}

/* At the foot of a hydraulic jump, where depth and surface are limited differently */
TEST(ImpliedBedStaysOnItsPlaneUnderAJump)
{
  const Faces faces = Reconstruct((const double[]){0.32, 0.3, 1}, (const double[]){0.05, 0, -0.05});

  AssertClose(faces.bed.lower, 0.025, 1e-15);
  AssertClose(faces.bed.upper, -0.025, 1e-15);
}

TEST(DeepNeighboursGiveAThinCellNoWildVelocity)
{
  const Stencil s     = StencilOfCells((const double[]){10, 0.01, 10}, (const double[]){0, 0, 0});
  const Pair momentum = VelocityAtFaces(RECONSTRUCTION_CADA_TORRILHON, G, &s, NeighbourWeights(false, &s), (Pair){1, 1},
                                        0, (Pair){-1, 1}, (Pair){0, 0}, true);

  assert_true(momentum.upper / s.h > 0 && momentum.upper / s.h < 1);
}

TEST(AStageDoesNotEmptyTheRearOfAFastFlow)
{
  const Stencil rear = StencilOfCells((const double[]){0, 1, 9}, (const double[]){0, 0, 0});
  const Pair    free = DepthAtFaces(RECONSTRUCTION_CADA_TORRILHON, &rear);

  assert_true(0.8 * (1 + free.upper) > 1);
  AssertClose(0.8 * (1 + LimitOutflow(&rear, 1, 0.8, free).upper), MOST_OUTFLOW, 1e-15);
  assert_true(LimitOutflow(&rear, 1, 0.8, free).lower == free.lower);
  assert_true(LimitOutflow(&rear, -1, 0.8, free).upper == free.upper);
  assert_true(LimitOutflow(&rear, 1, 0.4, free).upper == free.upper);
}

/* A depth of 1 at the speed 3 gains the impulse 0.1, and keeps only h of its water. */
TEST(TheLastWaterOfACellGainsAtMostTwiceTheSpeed)
{
  for (int k = 1; k < 12; k++) {
    const double h = ldexp(1, -k);

    AssertClose(LimitDraining(1, h, 3, 3 * h + 0.1) / h, 3.2, 1e-10);
  }
  assert_true(IsDrained(1, 0.4) && !IsDrained(1, 0.6));
}

/* The lower neighbour is outside. */
static Stencil AtSide(CellKind kind, double h, double h_upper, double rise)
{
  Stencil s = StencilOf(h, (Pair){0, h_upper}, (Pair){NAN, rise}, 0.005);

  SetGhostCells(false, DRY, (Pair){kind, CELL_INSIDE}, 1, &s);
  ClassifyStencil(false, &s);
  return s;
}

TEST(GhostCellsContinueUniformFlowAndStillWater)
{
  assert_true(AtSide(CELL_OPEN, 1, 1, -0.25).d_surface.lower == -0.25 &&
              AtSide(CELL_OPEN, 1, 1.25, -0.25).d_surface.lower == 0);
  assert_true(AtSide(CELL_WALL, 1, 1, -0.25).d_surface.lower == 0 && AtSide(CELL_OUTFALL, 1, 1, -0.25).wall[LOWER]);
  assert_true(AtSide(CELL_OPEN, 1, 1, 0).radius == 0 && AtSide(CELL_WALL, 1, 1, 0).radius > 0);
}

TEST(StraightDepthIsExactBesideAnInflow)
{
  const Stencil s = AtSide(CELL_FORCED, 1, 1.2, 0);

  AssertClose(DepthAtFaces(RECONSTRUCTION_CADA_TORRILHON, &s).lower, -0.1, 1e-15);
}

TEST(FrontFollowsTheSimpleWaveAndAShoreDoesNot)
{
  const double  h[] = {0.09, 0.01, 0}, c = sqrt(G * 0.01), u = 3;
  const Stencil front = StencilOfCells(h, (const double[]){0, 0, 0}),
                shore = StencilOfCells(h, (const double[]){-0.09, -0.01, 0.07});
  const Pair faces =
      SimpleWaveFront(&front, IsFront(true, &front), G, (Pair){0.02, 0.002}, u, (Pair){u - 4 * c, 0}, (Pair){u, u});

  AssertClose(faces.lower + 2 * sqrt(G * 0.02), u + 2 * c, 1e-14);
  AssertClose(faces.upper + 2 * sqrt(G * 0.002), u + 2 * c, 1e-14);
  assert_false(IsFront(true, &shore));
  assert_true(SimpleWaveFront(&front, true, G, (Pair){0.02, 0.002}, u, (Pair){u, 0}, (Pair){u, u}).upper == u);
}

TEST(FlowOverACrestIsOfFirstOrderAndOneAlongItIsNot)
{
  const Stencil s = StencilOfCells((const double[]){1.3, 0.2, 0.15}, (const double[]){-1, 0, 0});

  AssertClose(SharpnessOfKink(&s) * FlatteningOfFlow(G, s.h, 1.96, 1, 0), 1, 1e-15);
  assert_true(FlatteningOfFlow(G, s.h, 1.97, CrossingShare(1.97, 0.01), 0) == 0);
  assert_true(FlatteningOfFlow(G, s.h, 1.96, 1, 4) == 0);
}

TEST(StepIsARampUnderASheetAndADamInALake)
{
  Face sheet = FaceOf(G, (LeftRight){0.01, 0.01}), lake = FaceAtStep(0.01, 0, 0.05);

  ReconstructHydrostatically(true, 0.05, (LeftRight){-1, -1}, &sheet);
  AssertClose(sheet.ramp, 0.05, 1e-16);
  AssertClose(sheet.L.h_star, 0.01, 1e-16);
  assert_true(lake.ramp == 0 && lake.L.h_star == 0);
}

TEST(FlowKeepsItsDischargeAndHeadAcrossAStep)
{
  Face    face = FaceAtStep(2, 1, 0.8);
  Profile L = Plug(1, 0), R = Plug(0, 0);

  CrossStep(&face, &L, &R);
  const double h = face.L.h_star, u = L.mode[NORMAL][0];
  AssertClose(h * u, 2, 2e-3);
  AssertClose(0.8 + h + u * u / (2 * G), 2 + 1 / (2 * G), 1e-14);
}

/* The bank runs along (0.6, 0.8), and so does the flow. */
TEST(FlowAlongAnObliqueBankIsNotLifted)
{
  Face    face = FaceAtStep(2, 1, 0.8);
  Profile L = Plug(0.6, 0.8), R = Plug(0, 0);

  face.tensor = (TensorRow){0.64, -0.48};
  CrossStep(&face, &L, &R);
  AssertClose(face.L.h_star, 1.2, 1e-15);
  AssertClose(L.mode[NORMAL][0], 0.6, 1e-15);
}

TEST(FlowIsCriticalOnAWeirThatChokesIt)
{
  Face    face = FaceAtStep(2, 0.1, 1.7);
  Profile L = Plug(1, 0), R = Plug(0, 0);

  CrossStep(&face, &L, &R);
  AssertClose(face.L.h_star * L.mode[NORMAL][0], sqrt(G) * pow(2.0 / 3 * (0.3 + 1 / (2 * G)), 1.5), 1e-14);
}

TEST(RipplesAndFastFlowsKeepTheirVelocityAtAStep)
{
  for (int fast = 0; fast < 2; fast++) {
    const double u    = fast ? 9 : 1e-6;
    Face         face = FaceAtStep(2, 1, 1);
    Profile      L = Plug(u, 0), R = Plug(0, 0);

    CrossStep(&face, &L, &R);
    AssertClose(L.mode[NORMAL][0] / u, 1, 1e-8);
  }
}

/* At a wall, HLL takes (|u| + c) h u off the momentum. */
TEST(PitSlowsItsWaterAsWallsWould)
{
  const Pair h = {1, 1};

  AssertClose(PitDamping(G, 1, -2, h, (Pair){0, 0}), 2 + sqrt(G), 1e-15);
  assert_true(IsPit(h, (Pair){0.4, 0}) && !IsPit(h, (Pair){0.6, 0}) && PitDamping(G, 1, -2, h, (Pair){0.5, 0}) == 0);
}

TEST(HigherMomentsStayFiniteAsACellDrains)
{
  const double h       = 1e-4;
  Profile      drained = {{{0, h, 1}, {0, 0, 1}}}, deep = drained;

  CapHigherMoments(2, G, h, &drained);
  CapHigherMoments(2, G, 1, &deep);
  AssertClose(hypot(drained.mode[0][2], drained.mode[1][2]) / h / sqrt(5), 3 * sqrt(G * h), 1e-15);
  assert_true(drained.mode[0][1] == h && deep.mode[0][2] == 1);
}

TEST(CutOffLiesFarBelowRounding)
{
  assert_true(IsBelowCutOff(2, 1e-19) && !IsBelowCutOff(2, 2e-16));
}

/* The mass flux between two cells of grains on level ground, where friction holds a fall of 0.3 */
static double FluxOfGrains(double h_L, double h_R, double u_L)
{
  Face face = FaceAtStep(h_L, h_R, 0);

  FindDeposits((const Mask[]){IsResting(fabs(u_L)), true}, 0.3, 0, h_R - h_L, &face);
  return Solve(0, &face, Plug(u_L, 0), Plug(0, 0)).bulk.mass;
}

TEST(DepositDoesNotDiffuseNorHinderWhatFlowsOnToIt)
{
  assert_true(FluxOfGrains(1, 0.8, 0) == 0 && FluxOfGrains(0.8, 1, 0) == 0);
  AssertClose(FluxOfGrains(0.8, 1, 0.5), 0.8 * 0.5, 1e-15);
}

TEST(HighBankOfGrainsCollapsesAsADam)
{
  AssertClose(FluxOfGrains(1, 0, 0), 8.0 / 27 * sqrt(G), 1e-15);
}

TEST(SlopeSlumpsByWhatExceedsTheAngleOfRepose)
{
  Face spike = FaceAtStep(1, 0.8, 0), smooth = FaceAtStep(1, 0.999, 0);

  AssertClose(Slump(0.4, 0.3, 0.2), 0.1, 1e-15);
  AssertClose(Slump(-0.4, 0.3, -0.05), -0.05, 1e-15);
  assert_true(Slump(0.31, 0.3, 0.2) == 0 && Slump(0.4, 0.3, -0.2) == 0);
  FindDeposits((const Mask[]){true, true}, 0.3, 0, -0.4, &spike);
  FindDeposits((const Mask[]){true, true}, 0.3, 0, -0.4, &smooth);
  assert_true(Solve(0, &spike, Plug(0, 0), Plug(0, 0)).bulk.mass > 0 && smooth.slump == 0);
}

/* The surface falls by 0.1 into the cell and by 0.5 out of it. The central slope of 0.3 is more than friction holds. */
TEST(GrainsAtRestFeelTheGentlerSlope)
{
  YieldingCell cell = {.h = 1, .mu = 0.25, .d_surface = {-0.1, -0.5}};

  AssertClose(LimitForceNearRest(G, 1, &cell, 0.3 * G), 0.1 * G, 1e-15);
  cell.mu = 0;
  assert_true(LimitForceNearRest(G, 1, &cell, 0.3 * G) == 0.3 * G);
}

TEST(BankBearsTheGrainsThatLeanOnIt)
{
  const Pair dammed_above = {0.2, 0}, inside = {CELL_INSIDE, CELL_INSIDE};

  assert_true(LeansOnBank(1, dammed_above, inside) && !LeansOnBank(-1, dammed_above, inside));
  assert_true(LeansOnBank(-1, dammed_above, (Pair){CELL_WALL, CELL_INSIDE}));
  assert_true(IsClosed((Pair){0, 0}) && !IsClosed((Pair){1e-9, 0}));
}

/* From a cliff with gamma^2 = 10 on to level ground */
TEST(FaceConservesVolumeAndLetsWaterLeaveACliff)
{
  Face face = FaceAtStep(1, 1, 0);

  SetFaceMetric(0, MetricOfSlope(-3, 0), MetricOfSlope(0, 0), &face);
  const LeftRight waves = FaceWeights(&face, (LeftRight){1, -1}), stream = FaceWeights(&face, (LeftRight){1, 0});
  AssertClose(waves.right, 2 / (0.1 + 1), 1e-15);
  AssertClose(10 * waves.left, waves.right, 1e-15);
  AssertClose(10 * stream.left, stream.right, 1e-14);
  assert_true(stream.left > 0.75 && stream.left <= 1);
}

TEST(EvenBendTurnsAFlowEvenlyAndAKinkAtOnce)
{
  const double bend[] = {0.1, 0.1, 0.1}, rough[] = {0, 0.1, 0.2};
  const Pair   even = SlopeChanges(bend, 1, true), impact = SlopeChanges(bend, 1, false),
             still = SlopeChanges(rough, 0, true);

  AssertClose(fabs(even.lower - 0.05) + fabs(even.upper - 0.05), 0, 1e-16);
  assert_true(impact.lower == 0 && impact.upper == 0.1);
  AssertClose(SlopeChanges(rough, -1, true).upper, 0.4 / 6, 1e-16);
  assert_true(still.lower == 0.05 && still.upper == 0.05);
}

TEST(KinkTurnsOnlyWhatTheMassCarries)
{
  assert_true(IsKink(MetricOfSlope(1, 0), MetricOfSlope(0, 0)) &&
              !IsKink(MetricOfSlope(1, 0), MetricOfSlope(0.9, 0.1)));
  assert_true(FluxAtKink(2, 3, 5) == 6 && FluxAtKink(-2, 3, 5) == -10 && FluxAtKink(0, 3, 5) == 0);
}

/* The means of zeta^2 over five layers of thickness 1, whose sides have the values 1, 4, 9 and 16 */
TEST(LayersCarryAParabolaExactly)
{
  const double lift[] = {0.1, 0.1, 0.1, -0.1};
  double       w[5], q[5] = {0};

  for (int k = 0; k < 5; k++) w[k] = (k + 0.5) * (k + 0.5) + 1.0 / 12;
  AdvectExplicitly(4, lift, w, q);
  AssertClose(q[0], -0.1, 1e-15);
  AssertClose(q[2], 0.1 * (4 - 9), 1e-15);
  AssertClose(q[4], -1.6, 1e-14);
}

TEST(JumpNextToTheBedIsNotContinuedBeyondIt)
{
  assert_true(DifferenceBeyond(0, 1) == 0 && DifferenceBeyond(1, 0) == 0);
}

/* Three layers of depth 1 at the end have been fed 7 through the lowest, and hardly anything else. */
TEST(FillingColumnKeepsItsMomentumAndItsRange)
{
  const double lift[] = {1.9, 0.95};
  double       q[]    = {2.9 * 7, 0.05 * -1, 0.05 * 2};

  AdvectImplicitly(2, lift, 1, true, q);
  AssertClose(q[0] + q[1] + q[2], 2.9 * 7 + 0.05, 1e-14);
  for (int k = 0; k < 3; k++) assert_true(q[k] >= -1 && q[k] <= 7 + 1e-14);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(LakeAtRestFeelsNoForce),
      cmocka_unit_test(ThinSheetLiesOnItsPlane),
      cmocka_unit_test(FilmFeelsTheSlopeAtFirstOrderAndALakeDoesNot),
      cmocka_unit_test(CellBesideDeepWaterDoesNotRaiseItsBed),
      cmocka_unit_test(ImpliedBedStaysOnItsPlaneUnderAJump),
      cmocka_unit_test(DeepNeighboursGiveAThinCellNoWildVelocity),
      cmocka_unit_test(AStageDoesNotEmptyTheRearOfAFastFlow),
      cmocka_unit_test(TheLastWaterOfACellGainsAtMostTwiceTheSpeed),
      cmocka_unit_test(GhostCellsContinueUniformFlowAndStillWater),
      cmocka_unit_test(StraightDepthIsExactBesideAnInflow),
      cmocka_unit_test(FrontFollowsTheSimpleWaveAndAShoreDoesNot),
      cmocka_unit_test(FlowOverACrestIsOfFirstOrderAndOneAlongItIsNot),
      cmocka_unit_test(StepIsARampUnderASheetAndADamInALake),
      cmocka_unit_test(FlowKeepsItsDischargeAndHeadAcrossAStep),
      cmocka_unit_test(FlowAlongAnObliqueBankIsNotLifted),
      cmocka_unit_test(FlowIsCriticalOnAWeirThatChokesIt),
      cmocka_unit_test(RipplesAndFastFlowsKeepTheirVelocityAtAStep),
      cmocka_unit_test(PitSlowsItsWaterAsWallsWould),
      cmocka_unit_test(HigherMomentsStayFiniteAsACellDrains),
      cmocka_unit_test(CutOffLiesFarBelowRounding),
      cmocka_unit_test(DepositDoesNotDiffuseNorHinderWhatFlowsOnToIt),
      cmocka_unit_test(HighBankOfGrainsCollapsesAsADam),
      cmocka_unit_test(SlopeSlumpsByWhatExceedsTheAngleOfRepose),
      cmocka_unit_test(GrainsAtRestFeelTheGentlerSlope),
      cmocka_unit_test(BankBearsTheGrainsThatLeanOnIt),
      cmocka_unit_test(FaceConservesVolumeAndLetsWaterLeaveACliff),
      cmocka_unit_test(EvenBendTurnsAFlowEvenlyAndAKinkAtOnce),
      cmocka_unit_test(KinkTurnsOnlyWhatTheMassCarries),
      cmocka_unit_test(LayersCarryAParabolaExactly),
      cmocka_unit_test(JumpNextToTheBedIsNotContinuedBeyondIt),
      cmocka_unit_test(FillingColumnKeepsItsMomentumAndItsRange),
  };

  return cmocka_run_group_tests(tests, NULL, NULL);
}
