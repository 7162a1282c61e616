/* The values that users see of a cell. A dry one has none but its depths. */
#pragma once

#include "diagnostics/bed_stress.h"

#define NONHYPERBOLIC "nonhyperbolic"

typedef enum {
  QUANTITY_DEPTH,
  QUANTITY_LEVEL,
  QUANTITY_MOMENT,
  QUANTITY_LAYER,   /* whose mode is the layer; as a field, all of them */
  QUANTITY_SURFACE, /* these two are velocities */
  QUANTITY_BED,
  QUANTITY_STRESS,     /* its axis 2 is the magnitude */
  QUANTITY_TURBULENCE, /* its axes are k, epsilon and the lateral viscosity */
  QUANTITY_GROUND,     /* its axes are those of GroundDepth() */
  QUANTITY_UNRESOLVED,
  QUANTITY_NONHYPERBOLIC
} QuantityKind;

typedef struct {
  QuantityKind kind;
  int          axis, mode;
} Quantity;

typedef struct {
  char text[24];
} QuantityName;

QuantityName NameOf(Quantity quantity);
QuantityName MomentName(int axis, int mode);

/* Of `count` cells from the patch's cell `first`, whose state is given */
void QuantityOfCells(const Scheme *scheme, Quantity quantity, ptrdiff_t first, ptrdiff_t count, const double state[],
                     double values[]);

/* IsUnstable(), for the patch's wet cell k of a moment model */
bool CellIsUnstable(const Scheme *scheme, ptrdiff_t k, const double cell[], double duration);

/* The fields of a snapshot: h, over sub-grid terrain the level, u, alpha1..N, v, beta1..N, any stress on the bed, any
   turbulence, any depths of the ground, unresolved, and then nonhyperbolic, or for the reference model u_layers and
   v_layers */
enum { MAX_QUANTITIES = 2 * MAX_ORDER + 17 };
typedef struct {
  int      count;
  Quantity field[MAX_QUANTITIES];
} Quantities;

Quantities SnapshotQuantities(const Scheme *scheme);

/* NULL if there is none of that name */
const Quantity *FindQuantity(const Quantities *fields, const char *name);

/* The reverse of QuantityOfCells() for the patch's cell k, for the depth or a moment that is free. It keeps the other
   velocities, and leaves a cell that has this value already as it is, to the bit. */
void SetQuantityOfCell(const Scheme *scheme, Quantity quantity, ptrdiff_t k, double value, double cell[]);
