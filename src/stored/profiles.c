#include "stored/profiles.h"

#include "physics/vertical/layer_weights.h"

/* The mean of each basis function over a layer, by Gauss's rule on parts of it */
static void MeansOfBasis(int order, int layer, int layers, double means[])
{
  const int parts = 1 + 8 * order / layers;
  double    phi[MAX_ORDER + 1];

  for (int point = 0; point < 2 * parts; point++) {
    const int part = point / 2;

    BasisEvaluate(order, (layer + (part + 0.5 + (point % 2 ? 1 : -1) / sqrt(12.0)) / parts) / layers, phi);
    for (int m = 0; m <= order; m++) means[m] += phi[m] / (2 * parts);
  }
}

static void FillMatrix(bool to_layers, const ProfileMap *map)
{
  for (int k = 0; k < map->to; k++) {
    double *row = map->matrix + (ptrdiff_t)k * map->from;

    if (!map->layered) MeansOfBasis(map->from - 1, k, map->to, row);
    else if (to_layers) LayerWeights(map->from, 0, (double)k / map->to, (k + 1.0) / map->to, row);
    else LayerWeights(map->from, k, 0, 1, row);
    for (int m = 0; map->layered && m < map->from; m++) row[m] *= to_layers ? map->to : 2 * k + 1;
  }
}

PetscErrorCode ProfileMapCreate(const Case *c, const Stored *stored, Arena *arena, ProfileMap *map)
{
  const bool to_layers = c->model.type == MODEL_REFERENCE;
  double     fine[MAX_ORDER + 1], held[MAX_LAYERS];

  PetscFunctionBegin;
  *map = (ProfileMap){stored->layers > 0, stored->layers > 0 ? stored->layers : stored->order + 1,
                      ModelModes(&c->model), NULL, NULL};
  if (map->layered != to_layers || (to_layers && map->from != map->to)) {
    PetscCall(ArenaAllocate(arena, (size_t)map->to * (size_t)map->from * sizeof *map->matrix, &map->matrix));
    FillMatrix(to_layers, map);
  }
  PetscCall(ArenaAllocate(arena, sizeof held, &map->missing));
  if (map->layered) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProjectShear(c, (Model){.type = MODEL_MOMENTS, .order = to_layers ? MAX_ORDER : c->model.order}, NULL,
                         c->water.place, memset(fine, 0, sizeof fine)));
  ProfileMapApply(map, 0, fine, held);
  PetscCall(ProjectShear(c, c->model, NULL, c->water.place, map->missing));
  for (int k = 0; k < map->to; k++) map->missing[k] -= held[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ProfileMapApply(const ProfileMap *map, double shear, const double stored[], double w[])
{
  for (int k = 0; k < map->to; k++) {
    w[k] = !map->matrix && k < map->from ? stored[k] : 0;
    for (int m = 0; map->matrix && m < map->from; m++) w[k] += map->matrix[(ptrdiff_t)k * map->from + m] * stored[m];
    w[k] += shear * stored[0] * map->missing[k];
  }
}
