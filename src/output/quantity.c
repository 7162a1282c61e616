#include "output/quantity.h"

#include <stdio.h>
#include <string.h>

QuantityName QuantityNameOf(int order, int quantity)
{
  const int    axis = quantity >= StateIndex(order, 1, 0), mode = quantity - StateIndex(order, axis, 0);
  QuantityName name = {"h"};

  if (mode == 0) name.text[0] = "uv"[axis];
  if (mode > 0) (void)snprintf(name.text, sizeof name.text, "%s%d", axis ? "beta" : "alpha", mode);
  return name;
}

int QuantityFind(int order, const char *name)
{
  for (int quantity = 0; quantity < StateSize(order); quantity++) {
    const QuantityName candidate = QuantityNameOf(order, quantity);

    if (strcmp(candidate.text, name) == 0) return quantity;
  }
  return -1;
}

void QuantityExtract(const Scheme *scheme, int quantity, ptrdiff_t cells, const double state[], double values[])
{
  for (ptrdiff_t k = 0; k < cells; k++, state += StateSize(scheme->basis.order)) {
    if (quantity == 0) values[k] = state[0];
    else values[k] = state[0] > scheme->dry_depth ? state[quantity] / state[0] : 0;
  }
}
