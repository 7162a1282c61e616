/* Applies scheme/flux/boundary_flux.h to the faces of a row that belong to a boundary segment. */
#include "forcing/boundaries/segments.h"

static void GetInnerSide(const Row *row, int n, int side, int i, InnerSide *inner)
{
  const double *edge = row->edge[inner->axis][side];

  inner->outward    = side ? 1 : -1;
  inner->cell       = row->first + i;
  inner->cell_depth = row->cells[RowAt(row, CELL_DEPTH, i)];
  inner->depth      = edge[RowAt(row, EDGE_DEPTH, i)];
  inner->rise       = edge[RowAt(row, EDGE_RISE, i)];
  for (int c = 0; c < 2; c++) {
    for (int m = 0; m <= n; m++)
      inner->w[c][m] =
          (c == NORMAL ? inner->outward : 1) * edge[RowAt(row, ModeLine(EDGE_VELOCITY, n, inner->axis, c, m), i)];
  }
}

static void PutOuterFlux(const Scheme *scheme, const Row *row, int side, int i, const InnerSide *inner,
                         const OuterFlux *outer)
{
  const bool layered = scheme->model.type == MODEL_REFERENCE;
  const int  n       = ModelHighestMode(&scheme->model);
  double    *flux    = row->flux[inner->axis][side];

  flux[RowAt(row, FLUX_WEIGHT, i)] = 1;
  flux[RowAt(row, FLUX_MASS, i)]   = inner->outward * outer->mass;
  flux[RowAt(row, FLUX_DEPTH, i)] =
      layered ? fmax(inner->depth, outer->depth) : inner->depth; /* moments: where the face's path begins */
  flux[RowAt(row, FLUX_PRESSURE, i)] = outer->pressure / scheme->gravity[2];
  for (int m = 0; m <= n; m++) {
    for (int c = 0; c < 2; c++)
      flux[RowAt(row, ModeLine(FLUX_MOMENTUM, n, inner->axis, c, m), i)] =
          (c == NORMAL ? 1 : inner->outward) * outer->momentum[c][m];
    if (layered) flux[RowAt(row, LayerMassLine(n, m), i)] = inner->outward * outer->layer_mass[m];
  }
}

bool SegmentsActOn(const void *data, const Region *region, int j)
{
  const Segments *term = data;

  for (int k = 0; k < 4; k++) {
    if (term->face[k / 2][k % 2] && SpanAlongSide(&term->on->domain->patch, region, j, k / 2, k % 2).last > 0)
      return true;
  }
  return false;
}

double SegmentsSetFluxes(const void *data, const Row *row)
{
  const Segments *term   = data;
  const Scheme   *scheme = term->on->scheme;
  double          rate   = 0;
  InnerSide       inner;
  OuterFlux       outer;

  for (int k = 0; k < 4; k++) {
    const int  axis = k / 2, side = k % 2;
    const Span span = SpanAlongSide(scheme->patch, row->region, row->j, axis, side);

    inner.axis = axis;
    for (int i = span.first; term->face[axis][side] && i < span.last; i++) {
      const ForcedFace *face = &term->face[axis][side][AlongSide(row, axis, i)];

      if (face->kind == FACE_UNFORCED) continue;
      GetInnerSide(row, ModelHighestMode(&scheme->model), side, i, &inner);
      BoundaryFlux(scheme, face, &inner, &outer);
      PutOuterFlux(scheme, row, side, i, &inner, &outer);
      rate = fmax(rate, outer.fastest / scheme->spacing[axis]);
    }
  }
  return rate;
}
