#include "compare/coarse.h"

#include "diagnostics/quantity.h"
#include "physics/vertical/layer_weights.h"

/* int_0^zeta phi_j = (phi_j-1 - phi_j+1) / (2 (2j + 1)) */
static void MomentWeights(int order, double from, double to, double weights[])
{
  double lower[MAX_ORDER + 2], upper[MAX_ORDER + 2];

  BasisEvaluate(order + 1, from, lower);
  BasisEvaluate(order + 1, to, upper);
  weights[0] = to - from;
  for (int j = 1; j <= order; j++)
    weights[j] = ((upper[j - 1] - upper[j + 1]) - (lower[j - 1] - lower[j + 1])) / (4 * j + 2);
}

static void BandWeights(const Stored *stored, int modes, int bands, int band, double weights[])
{
  const double from = (double)band / bands, to = (band + 1.0) / bands;

  if (stored->layers == bands) {
    weights[band] = 1;
    return;
  }
  if (stored->layers) LayerWeights(stored->layers, 0, from, to, weights);
  else MomentWeights(stored->order, from, to, weights);
  for (int m = 0; m < modes; m++) weights[m] *= bands;
}

PetscErrorCode CoarseSetUp(Coarse *run, const int cells[2], int bands)
{
  Stored *stored = &run->stored;

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) run->factor[axis] = stored->cells[axis] / cells[axis];
  run->nx    = cells[0];
  run->modes = stored->layers ? stored->layers : stored->order + 1;

  const size_t row = (size_t)run->nx * sizeof(double), block = row * (size_t)run->factor[0] * (size_t)run->factor[1];
  PetscCall(ArenaAllocate(&stored->arena, block * (size_t)PetscMax(stored->layers, 1), &run->fine));
  PetscCall(ArenaAllocate(&stored->arena, block, &run->fine_depth));
  PetscCall(ArenaAllocate(&stored->arena, row, &run->inside));
  PetscCall(ArenaAllocate(&stored->arena, row, &run->depth));
  PetscCall(ArenaAllocate(&stored->arena, row * (size_t)run->modes, &run->profile));
  PetscCall(ArenaAllocate(&stored->arena, (size_t)bands * (size_t)run->modes * sizeof(double), &run->band_weights));
  for (int band = 0; band < bands; band++)
    BandWeights(stored, run->modes, bands, band, run->band_weights + (ptrdiff_t)band * run->modes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static ptrdiff_t FineCells(const Coarse *run)
{
  return (ptrdiff_t)run->stored.cells[0] * run->factor[1];
}

static PetscErrorCode ReadRows(Coarse *run, const char *name, bool layered, double values[])
{
  return StoredRead(&run->stored, name, layered,
                    &(Box){{0, run->row * run->factor[1]}, {run->stored.cells[0], run->factor[1]}}, values);
}

static void Average(const Coarse *run, const double fine[], const double weight[], double values[])
{
  for (int i = 0; i < run->nx; i++) {
    double sum = 0;

    for (int j = 0; j < run->factor[1]; j++) {
      const ptrdiff_t first = ((ptrdiff_t)j * run->nx + i) * run->factor[0];

      for (ptrdiff_t k = first; k < first + run->factor[0]; k++) sum += weight ? weight[k] * fine[k] : fine[k];
    }
    values[i] = sum / ((double)run->factor[0] * run->factor[1]);
  }
}

PetscErrorCode CoarseLoadRow(Coarse *run, int row)
{
  PetscFunctionBegin;
  run->row = row;
  PetscCall(ReadRows(run, "bed", false, run->fine));
  for (ptrdiff_t k = 0; k < FineCells(run); k++) run->fine[k] = !isnan(run->fine[k]);
  Average(run, run->fine, NULL, run->inside);
  PetscCall(ReadRows(run, "h", false, run->fine_depth));
  Average(run, run->fine_depth, NULL, run->depth);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CoarseConserved(Coarse *run, const char *name, double values[])
{
  PetscFunctionBegin;
  PetscCall(ReadRows(run, name, false, run->fine));
  Average(run, run->fine, run->fine_depth, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CoarseLoadProfile(Coarse *run, int axis)
{
  PetscFunctionBegin;
  if (run->stored.layers) PetscCall(ReadRows(run, axis ? "v_layers" : "u_layers", true, run->fine));
  for (int m = 0; m < run->modes; m++) {
    const QuantityName name   = MomentName(axis, m);
    double            *values = run->profile + (ptrdiff_t)m * run->nx;

    if (run->stored.layers) Average(run, run->fine + m * FineCells(run), run->fine_depth, values);
    else PetscCall(CoarseConserved(run, name.text, values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void CoarseBand(const Coarse *run, int band, double values[])
{
  for (int i = 0; i < run->nx; i++) values[i] = 0;
  for (int m = 0; m < run->modes; m++) {
    const double weight = run->band_weights[(ptrdiff_t)band * run->modes + m];

    for (int i = 0; weight != 0 && i < run->nx; i++) values[i] += weight * run->profile[(ptrdiff_t)m * run->nx + i];
  }
}
