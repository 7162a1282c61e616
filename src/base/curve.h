/* A function that is linear between the rows of a table, such as a rating curve. */
#pragma once

typedef struct {
  int     rows;
  double *x, *y; /* the first ascends */
} Curve;

/* The last of so many ascending values that is not above x, or else the first */
static inline int RowBelow(int rows, const double values[], double x)
{
  int lower = 0, upper = rows;

  while (upper - lower > 1) {
    const int middle = lower + (upper - lower) / 2;

    if (values[middle] <= x) lower = middle;
    else upper = middle;
  }
  return lower;
}

/* It has two rows at least. It is level below them, and goes on in a straight line above them. */
static inline double CurveAt(const Curve *curve, double x)
{
  const int     row = RowBelow(curve->rows - 1, curve->x, x);
  const double *at = curve->x + row, *y = curve->y + row;

  return x <= at[0] ? y[0] : y[0] + (y[1] - y[0]) * ((x - at[0]) / (at[1] - at[0]));
}
