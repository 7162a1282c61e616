/* The fields that users see, in the order h, u, alpha1..N, v, beta1..N, unresolved, nonhyperbolic. The reference model
   lacks the last. Dry cells have none but the first. */
#pragma once

#include "scheme/scheme.h"

#define NONHYPERBOLIC "nonhyperbolic"

typedef struct {
  char text[24];
} QuantityName;

QuantityName MomentName(int axis, int mode);
int          QuantityCount(const Model *model);
QuantityName QuantityNameOf(const Model *model, int quantity);

/* -1 if there is none of that name */
int QuantityFind(const Model *model, const char *name);

/* Both take the state of the cells that this rank owns. */
void QuantityExtract(const Scheme *scheme, int quantity, ptrdiff_t cells, const double state[], double values[]);
void LayerExtract(const Scheme *scheme, int axis, int layer, ptrdiff_t cells, const double state[], double values[]);
