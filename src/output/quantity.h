/* The fields that users see, numbered as the state is: h, u, alpha1..N, v, beta1..N. */
#pragma once

#include "scheme/scheme.h"

typedef struct {
  char text[24];
} QuantityName;

QuantityName QuantityNameOf(int order, int quantity);

/* -1 if there is none of that name */
int QuantityFind(int order, const char *name);

/* Dry cells have no velocity. */
void QuantityExtract(const Scheme *scheme, int quantity, ptrdiff_t cells, const double state[], double values[]);
