/* The flux through a face: hydrostatic reconstruction (Audusse et al. 2004), then a path-conservative HLL flux whose
   tangential part is upwinded with the mass. */
#pragma once

#include "physics/moments.h"
#include "scheme/lines.h"

/* One cell's side of a face */
typedef struct {
  Real    h, slope;
  Real    clear; /* the depth above the sill */
  Profile w;
} Side;

/* The HLL flux is left F_L + right F_R - dissipation (V_R - V_L). */
typedef struct {
  Real left, right;
  Real mass_left, mass_right;   /* the mass flux that each side feeds: >= 0 and <= 0 */
  Real shear_mixing;            /* dissipation of the tangential profile */
  Real share_left, share_right; /* of the two depths in their sum */
} Fan;

INLINE void GetSide(int n, int axis, const double *edge, Side *side)
{
  side->h     = Get(edge, EDGE_DEPTH);
  side->slope = Get(edge, EDGE_SLOPE);
  GetProfile(edge, EDGE_VELOCITY, n, axis, &side->w);
}

/* In the lanes where `outer` lies outside the domain, makes it the image of `inner`. */
INLINE void ImagineSide(int n, Mask outside, Mask open, const Side *inner, Side *outer)
{
  outer->h = Select(outside, inner->h, outer->h);
  UNROLL
  for (int m = 0; m <= n; m++) {
    const Real normal = inner->w.mode[NORMAL][m];

    outer->w.mode[NORMAL][m]  = Select(outside, Select(open, normal, -normal), outer->w.mode[NORMAL][m]);
    outer->w.mode[TANGENT][m] = Select(outside, inner->w.mode[TANGENT][m], outer->w.mode[TANGENT][m]);
  }
}

/* The reconstructed beds of two cells differ at their face. A step there holds back the water below it, as still water
   needs, but it would trap a thin sheet on a steep bed and let gravity speed it up for ever. So as much of the step as
   the lower cell's own surface slope exceeds half its depth is a ramp instead: it pushes, and does not block. */
INLINE Real Ramp(Real surface_jump, const Side *L, const Side *R)
{
  const Real step = surface_jump - (R->h - L->h);

  return Min(Max(step, Negative(0.5 * R->h - Abs(R->slope))), Positive(Abs(L->slope) - 0.5 * L->h));
}

INLINE void ClearSill(const Scheme *scheme, Real surface_jump, Mask wet, Side *L, Side *R)
{
  const Real left = Min(L->h, R->h - surface_jump), right = Min(R->h, L->h + surface_jump);
  const Mask flows = wet & Greater(Max(left, right), Splat(1e-3 * scheme->dry_depth)); /* more than rounding */

  L->clear = Where(flows, Positive(left));
  R->clear = Where(flows, Positive(right));
}

INLINE Fan OpenFan(int n, double g, const Side *L, const Side *R)
{
  const Real spread_L = Spread(n, L->w.mode[NORMAL]), spread_R = Spread(n, R->w.mode[NORMAL]);
  const Real u_L = L->w.mode[NORMAL][0], c_L = Celerity(g, L->clear, spread_L);
  const Real u_R = R->w.mode[NORMAL][0], c_R = Celerity(g, R->clear, spread_R);
  const Real slowest = Negative(Min(u_L - c_L, u_R - c_R)), fastest = Positive(Max(u_L + c_L, u_R + c_R));
  const Real width = fastest - slowest, sum = L->clear + R->clear;
  const Real both = Where(Greater(sum, Splat(0)), 1 / (width * sum));
  Fan        fan;

  fan.left         = fastest * (both * sum);
  fan.right        = -slowest * (both * sum);
  fan.mass_left    = fan.left * L->clear * (u_L - slowest);
  fan.mass_right   = fan.right * R->clear * (u_R - fastest);
  fan.shear_mixing = 2 * (fan.left * fan.right) * Max(spread_L, spread_R) * Min(L->clear, R->clear);
  fan.share_left   = L->clear * (both * width);
  fan.share_right  = R->clear * (both * width);
  return fan;
}

/* The conservative flux of the profiles, without the pressure. The tangential waves all lie within the spread of the
   normal profile about its mean, so they need no more dissipation than that: none across a shear layer. */
INLINE void ProfileFlux(const Basis *basis, const Fan *fan, const Side *L, const Side *R, Profile *F)
{
  const int  n    = ORDER(basis);
  const Real mass = fan->mass_left + fan->mass_right;
  Profile    S_L, S_R;

  ShearFlux(basis, &L->w, &S_L);
  ShearFlux(basis, &R->w, &S_R);
  UNROLL
  for (int c = 0; c < 2; c++) {
    const Real from_left  = c == NORMAL ? fan->mass_left : Positive(mass);
    const Real from_right = c == NORMAL ? fan->mass_right : Negative(mass);

    UNROLL
    for (int m = 0; m <= n; m++) {
      Real flux = from_left * L->w.mode[c][m] + from_right * R->w.mode[c][m];

      if (n > 0) flux += fan->left * L->clear * S_L.mode[c][m] + fan->right * R->clear * S_R.mode[c][m];
      if (n > 0 && c == TANGENT) flux -= fan->shear_mixing * (R->w.mode[c][m] - L->w.mode[c][m]);
      F->mode[c][m] = flux;
    }
  }
}

/* What acts on the water inside the jump: the non-conservative product along the straight path between the conserved
   states, by the midpoint rule, and the pressure difference. */
INLINE void JumpForce(const Scheme *scheme, const Fan *fan, const Side *L, const Side *R, Profile *Q)
{
  const int n = ORDER(&scheme->basis);
  Profile   middle;
  Real      D[MODES];

  UNROLL
  for (int m = 0; m <= n; m++) {
    D[m] = R->clear * R->w.mode[NORMAL][m] - L->clear * L->w.mode[NORMAL][m];
    UNROLL
    for (int c = 0; c < 2; c++)
      middle.mode[c][m] = fan->share_left * L->w.mode[c][m] + fan->share_right * R->w.mode[c][m];
  }
  VerticalExchange(&scheme->basis, &middle, D, Q);
  Q->mode[NORMAL][0] = 0.5 * scheme->gravity[2] * ((L->clear + R->clear) * (L->clear - R->clear));
}

/* Takes, for the cells below and above a face, their row of cells and their values at the face; gives the flux as
   each of them sees it. */
INLINE void SolveFaces(const Scheme *scheme, int axis, const double *cell_L, const double *edge_L, const double *cell_R,
                       const double *edge_R, double *flux_L, double *flux_R)
{
  const int    n      = ORDER(&scheme->basis);
  const double g      = scheme->gravity[2];
  const Real   kind_L = Get(cell_L, CELL_KIND), kind_R = Get(cell_R, CELL_KIND);
  const Mask   boundary = IsOutside(Max(kind_L, kind_R));
  Real         jump     = SurfaceRise(scheme, axis, cell_L, cell_R) + (Get(edge_R, EDGE_RISE) - Get(edge_L, EDGE_RISE));
  Side         L, R;
  Profile      F, Q;

  GetSide(n, axis, edge_L, &L);
  GetSide(n, axis, edge_R, &R);
  if (Any(boundary)) {
    const int u = ModeLine(CELL_VELOCITY, n, axis, NORMAL, 0);

    ImagineSide(n, IsOutside(kind_L), IsOpen(kind_L, -Get(cell_R, u)), &R, &L);
    ImagineSide(n, IsOutside(kind_R), IsOpen(kind_R, Get(cell_L, u)), &L, &R);
    jump = Where(Not(boundary), jump);
  }
  const Real ramp = Ramp(jump, &L, &R);
  ClearSill(scheme, jump - ramp, IsWet(scheme, Max(Get(cell_L, CELL_DEPTH), Get(cell_R, CELL_DEPTH))), &L, &R);

  const Fan fan = OpenFan(n, g, &L, &R);
  ProfileFlux(&scheme->basis, &fan, &L, &R, &F);
  JumpForce(scheme, &fan, &L, &R, &Q);

  Put(flux_L, FLUX_MASS, fan.mass_left + fan.mass_right);
  Put(flux_R, FLUX_MASS, fan.mass_left + fan.mass_right);
  Put(flux_L, FLUX_DEPTH, L.clear);
  Put(flux_R, FLUX_DEPTH, R.clear);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      Real left = F.mode[c][m], right = F.mode[c][m];

      if (c == NORMAL || m > 0) {
        left -= fan.right * Q.mode[c][m];
        right += fan.left * Q.mode[c][m];
      }
      if (c == NORMAL && m == 0) {
        left += 0.5 * g * ramp * L.h;
        right -= 0.5 * g * ramp * R.h;
      }
      Put(flux_L, ModeLine(FLUX_MOMENTUM, n, axis, c, m), left);
      Put(flux_R, ModeLine(FLUX_MOMENTUM, n, axis, c, m), right);
    }
  }
}
