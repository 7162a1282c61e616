/* A barrier on a face limits the flux that the face would have without it. If that carries more than the crest can
   pass, the face is open only by the share that it can, and a wall for the rest:

     F = open F_face + (1 - open) F_wall.

   The crest is that of a broad weir (Chow 1959). Under the total head H above it, and with the depth h_c on it,

     q = h_c sqrt(2 g (H - h_c)),    h_c = max(2 H / 3, the tailwater above the crest).

   So a flow that is fast enough to climb the barrier passes as if there were none. The method is swme's own. */
#pragma once

#include <math.h>

/* The C of free flow, q = C H^(3/2) */
static inline double CriticalWeirCoefficient(double g)
{
  return 2.0 / 3 * sqrt(2 * g / 3);
}

/* The share of a face that lies within a breach. The face covers `length` of the line, about a point at `distance` from
   the middle of the breach. */
static inline double BreachedShare(double width, double distance, double length)
{
  const double overlap = fmin(distance + 0.5 * length, 0.5 * width) - fmax(distance - 0.5 * length, -0.5 * width);

  return overlap > 0 ? fmin(overlap / length, 1) : 0;
}

/* The flow that comes up to a crest. Heights count from the crest, and velocities towards it. */
typedef struct {
  double h, surface, tailwater;
  double across_line, across_face; /* the horizontal velocities */
  double cosine;                   /* between the face and the line */
  double metric;                   /* G along the normal of the line: the true speed is across_line / sqrt(G) */
  double gamma2;                   /* on the face */
} Approach;

/* The result is 0 for a flow that is subcritical across the line, and 1 from a squared Froude number of 2. */
static inline double Supercritical(double g, const Approach *a)
{
  const double speed2 = a->across_line * fabs(a->across_line) / a->metric;

  return speed2 > g * a->h ? fmin(speed2 / (g * a->h) - 1, 1) : 0;
}

/* The largest mass flux through a face. With its cosine, a staircase of faces passes what the line's true length does.
   A flow that crosses obliquely, above a drowned crest or on its own momentum, keeps its direction, and so needs more
   of some faces than that. */
static inline double CrestCapacity(double g, const Approach *a)
{
  const double u = fmax(a->across_line, 0), v = fmax(a->across_face, 0),
               head = a->surface + u * u / (2 * g * a->metric);

  if (!(head > 0)) return 0;
  const double tailwater = fmin(a->tailwater, a->surface), on_crest = fmax(2 * head / 3, tailwater);
  const double q = on_crest * sqrt(2 * g * (head - on_crest)) / a->gamma2, share = a->cosine / a->gamma2;
  const double drowned  = fmin(tailwater, a->h) * sqrt(v * v + share * share * (2 * g) * (a->surface - tailwater));
  const double shooting = u > 0 ? fmin(Supercritical(g, a) * q / u, a->h) * v : 0;

  return fmax(a->cosine * q, fmax(drowned, shooting));
}

/* What the flow one cell further from the barrier lets pass. The tip of a front is slower than its body, and would fill
   the last cell with a pool that chokes the crest for good. A supercritical body with the head to pass sweeps that pool
   along, but by no more than it brings itself. */
static inline double SweepingCapacity(double g, const Approach *a)
{
  return Supercritical(g, a) * fmin(CrestCapacity(g, a), 2 * a->h * fmax(a->across_face, 0));
}

static inline double ApertureOfCrest(double capacity, double mass)
{
  return capacity > fabs(mass) ? 1 : capacity > 0 ? capacity / fabs(mass) : 0;
}

/* The weights of F_face, of the cell's own flux, and of F_wall */
typedef struct {
  double face, own, wall;
} FluxWeights;

/* The cell by itself carries the share `carried` of F_face's mass to the face. The flux of momentum is not
   linear in that of mass. So the mixture leads through the cell's own flux, which a steady flow then gets exactly; its
   head would otherwise be wrong by some per cent. */
static inline FluxWeights WeightsAtCrest(double open, double carried)
{
  if (!(carried > 0 && carried < 1)) return (FluxWeights){open, 0, 1 - open};
  if (open < carried) return (FluxWeights){0, open / carried, 1 - open / carried};
  return (FluxWeights){(open - carried) / (1 - carried), (1 - open) / (1 - carried), 0};
}

/* F_wall of a mode w that is normal to the wall, over h w, for the velocity u towards it and the celerity c. By the
   jump conditions it is u plus the speed of the reflected wave, which is near c at any Froude number. */
static inline double ReflectedSpeed(double u, double c)
{
  return (u > 0 ? u : 0) + c;
}
