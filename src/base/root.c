#include "base/root.h"

#include <float.h>
#include <math.h>

enum { MAX_EVALUATIONS = 200 };

/* Regula falsi, with the Illinois rule: an end that stays put twice has its value halved. */
double FindRoot(double (*f)(const void *context, double x), const void *context, double lower, double guess)
{
  double end[2] = {lower, guess > lower ? guess : 2 * lower}, value[2] = {f(context, end[0]), f(context, end[1])};
  int    count = 0, moved = 1;

  for (; value[1] < 0 && count < MAX_EVALUATIONS; count++) {
    end[0]   = end[1];
    value[0] = value[1];
    end[1] *= 2;
    value[1] = f(context, end[1]);
  }
  for (; count < MAX_EVALUATIONS; count++) {
    const double x = end[1] - (end[1] - end[0]) * (value[1] / (value[1] - value[0]));

    if (!(fabs(x - end[moved]) > 2 * DBL_EPSILON * x)) return x;
    const double here = f(context, x);
    const int    side = here >= 0;

    if (side == moved) value[1 - side] *= 0.5;
    end[side]   = x;
    value[side] = here;
    moved       = side;
  }
  return end[moved];
}
