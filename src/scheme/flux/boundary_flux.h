/* The flux through a face with an inflow, a level, a normal depth or a rating. physics/wave_curve.h finds the state q_b
   on the face that meets the condition, as in Godunov's method (LeVeque 2002), and the inner cell sees

     F = F(q_b) - (the non-conservative product from its own state to q_b).

   The problem is posed along the normal of the boundary, which for a line need not be that of the face. */
#pragma once

#include "base/curve.h"
#include "scheme/scheme.h"

typedef enum { FACE_INFLOW, FACE_LEVEL, FACE_NORMAL_DEPTH, FACE_RATING } FaceKind;

typedef struct {
  FaceKind     kind;
  double       value; /* the inward h u, the level, the slope, or the outward h u for a unit of the rating */
  const Curve *rating;
  double       depth; /* of an inflow, should that be supercritical; or 0 */
  double       wave;  /* of a level: the part of it that is the height of an entering wave */

  double level; /* over sub-grid terrain: at which the face has its section, if that is above the cell's own */

  const double *shear;    /* of entering water: its moments or layers at a mean of 1, less those of a plug */
  double        variance; /* of that profile */
  bool          uniform;  /* whether that is to be scaled to the shear of uniform flow */
} ForcedFace;

/* The inner side of a forced face. Profiles are [normal, tangent][moment or layer], and the normal points outward. */
typedef struct {
  int       axis, outward; /* of the face; -1 or 1 */
  double    normal[2], tangent[2];
  ptrdiff_t cell;
  bool      wet;
  double    bed, cell_depth; /* whose sum is the cell's level */
  double    depth, rise;
  double    w[2][MAX_LAYERS];
} InnerSide;

/* Outward, as the inner cell sees it */
typedef struct {
  double mass, pressure, momentum[2][MAX_LAYERS], layer_mass[MAX_LAYERS];
  double depth, fastest; /* on the face, and of its waves */
} OuterFlux;

void BoundaryFlux(const Scheme *scheme, const ForcedFace *face, const InnerSide *inner, OuterFlux *flux);
