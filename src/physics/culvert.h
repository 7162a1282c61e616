/* The discharge of a culvert is the smaller of those under inlet and outlet control. With the headwater H above the
   invert, the inlet is a weir or an orifice (Henderson 1966),

     Q = min(0.9 Q_critical(H), C A sqrt(2 g (H - C D))),

   and the barrel loses the head between the two ends at its entrance, by Manning's law, and at its exit:

     dH = (k_entrance + 2 g n^2 L / R^(4/3)) Q^2 / (2 g A^2) + k_exit Q^2 / (2 g A_exit^2).  */
#pragma once

#include <math.h>
#include <stdbool.h>

#include "base/root.h"

/* The flow contracts by this much in a square-edged inlet that is not submerged. */
static const double SIDE_CONTRACTION = 0.9;

/* Friction on the soffit of a box sets in over this share of its height, so that the discharge has no jump. */
static const double SOFFIT_GAP = 0.1;

typedef struct {
  bool   round;
  double width, height, length;
  double n, entrance_loss, exit_loss, contraction;
} Barrel;

/* The water in a barrel has this cross-section. */
typedef struct {
  double area, perimeter, top_width;
} WetSection;

static inline WetSection SectionAtDepth(const Barrel *b, double depth)
{
  const double D = b->height, y = fmin(fmax(depth, 0), D);

  if (!b->round)
    return (WetSection){b->width * y, 2 * y + b->width * (1 + fmax(1 - (D - y) / (SOFFIT_GAP * D), 0)), b->width};
  const double half_angle = acos(1 - 2 * y / D), top = 2 * sqrt(y * (D - y));
  return (WetSection){0.25 * (D * D * half_angle - top * (D - 2 * y)), D * half_angle, top};
}

typedef struct {
  const Barrel *barrel;
  double        head;
} CriticalInlet;

/* Returns T times the surplus over the head of y + A / (2 T), the specific energy of critical flow at the depth y. */
static inline double CriticalHeadSurplus(const void *context, double y)
{
  const CriticalInlet *inlet   = context;
  const WetSection     section = SectionAtDepth(inlet->barrel, y);

  return (y - inlet->head) * section.top_width + 0.5 * section.area;
}

static inline double InletAsWeir(const Barrel *b, double g, double head)
{
  const double D = b->height;
  double       y = 2 * head / 3;

  if (b->round && head > 1e-4 * D)
    y = FindRoot(CriticalHeadSurplus, &(CriticalInlet){b, head}, 0.5 * fmin(head, D), fmin(head, D));
  y = fmin(y, D);
  return SIDE_CONTRACTION * SectionAtDepth(b, y).area * sqrt(2 * g * (head - y));
}

/* The orifice takes over once the inlet is submerged, but passes no less than the weir did at the soffit. */
static inline double InletControl(const Barrel *b, double g, double head)
{
  const double D = b->height, weir = InletAsWeir(b, g, head);

  if (head <= D) return weir;
  const double orifice = b->contraction * SectionAtDepth(b, D).area * sqrt(2 * g * (head - b->contraction * D));
  return fmin(weir, fmax(orifice, InletAsWeir(b, g, D)));
}

/* The headwater stands `head` above the invert of the inlet, and `drop` more above that of the outlet. Water leaves at
   the depth of the tailwater or at a critical one, and the barrel has the mean of the depths at its ends. */
static inline double OutletControl(const Barrel *b, double g, double head, double drop, double tailwater)
{
  const double     exit   = fmax(tailwater, fmin(2 * fmin(head, head + drop) / 3, b->height));
  const WetSection barrel = SectionAtDepth(b, 0.5 * (head + exit));
  const double     A = barrel.area, A_exit = SectionAtDepth(b, exit).area, R = A / barrel.perimeter;

  if (!(A > 0 && A_exit > 0 && head + drop > exit)) return 0;
  const double friction = 2 * g * b->n * b->n * b->length / (R * cbrt(R));
  return sqrt(2 * g * (head + drop - exit) /
              ((b->entrance_loss + friction) / (A * A) + b->exit_loss / (A_exit * A_exit)));
}

/* The levels and the inverts are those at the [upper, lower] end of the flow. */
static inline double BarrelDischarge(const Barrel *b, double g, const double level[2], const double invert[2])
{
  const double head = level[0] - invert[0];

  if (!(level[0] > fmax(invert[0], invert[1]))) return 0;
  return fmin(InletControl(b, g, head), OutletControl(b, g, head, invert[0] - invert[1], level[1] - invert[1]));
}
