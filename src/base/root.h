/* The root of a rising function of one positive variable. */
#pragma once

/* f(lower) must be negative. The search for an upper bound starts at `guess`, which is returned if it is the root. */
double FindRoot(double (*f)(const void *context, double x), const void *context, double lower, double guess);
