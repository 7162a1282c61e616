/* A line of cells and the faces between them, put together from the scheme's operators alone. */
#pragma once

#include "scheme/flux/moment_flux.h"
#include "scheme/wet_dry.h"
#include "unit.h"

static const double G = 9.81, DRY = 1e-6;

/* Of the middle one of three cells inside the domain, with the limiter always on */
static inline Stencil StencilOfCells(const double h[3], const double bed[3])
{
  Stencil s = StencilOf(h[1], (Pair){h[0], h[2]}, (Pair){bed[1] - bed[0], bed[2] - bed[1]}, 0);

  ClassifyStencil(false, &s);
  return s;
}

/* The depths at its faces, and the beds that are implied there */
typedef struct {
  Pair h, bed, rise;
} Faces;

static inline Faces Reconstruct(const double h[3], const double bed[3])
{
  const Stencil s       = StencilOfCells(h, bed);
  const Pair    limited = DepthAtFaces(RECONSTRUCTION_CADA_TORRILHON, &s);
  const Pair    rise    = SurfaceAtFaces(RECONSTRUCTION_CADA_TORRILHON, &s, (Pair){0, 0}, limited),
             depth      = LimitImpliedBed(&s, limited, rise);

  return (Faces){{h[1] + depth.lower, h[1] + depth.upper},
                 {bed[1] + (rise.lower - depth.lower), bed[1] + (rise.upper - depth.upper)},
                 rise};
}

/* Between two cells of first order, the right one on a bed that is higher by `step` */
static inline Face FaceAtStep(double h_L, double h_R, double step)
{
  Face face = FaceOf(G, (LeftRight){h_L, h_R});

  face.tensor.along = 1;
  ReconstructHydrostatically(true, (h_R + step) - h_L, (LeftRight){0, 0}, &face);
  return face;
}

/* Lifts the flow of the lower side on to any step. */
static inline void CrossStep(Face *face, Profile *L, Profile *R)
{
  const Profile *lower = face->step > 0 ? L : R;

  PreserveHead(lower->mode[NORMAL][0], lower->mode[TANGENT][0], face);
  AddGainOnStep(false, 0, face, face->L.gain, L);
  AddGainOnStep(false, 0, face, face->R.gain, R);
}

/* The fluxes through a face at any order, in the Cartesian frame */
static inline MomentFlux Solve(int order, Face *face, Profile L, Profile R)
{
  static Scheme scheme;
  MomentFlux    flux = {0};

  scheme.model.order = order;
  BasisInit(order, VARIANT_STANDARD, &scheme.basis);
  CrossStep(face, &L, &R);
  SolveMoments(&scheme, face, &L, &R, &flux);
  return flux;
}

static inline Profile Plug(double u, double v)
{
  return (Profile){{{u}, {v}}};
}

/* The whole flux of normal momentum that the left cell sees, over a flat bed */
static inline double MomentumFlux(const Face *face, const MomentFlux *flux)
{
  return ModeFlux(flux, NORMAL, 0).left + G * (flux->bulk.pressure.left + 0.5 * face->L.h * face->L.h);
}
