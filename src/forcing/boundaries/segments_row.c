/* Applies scheme/flux/boundary_flux.h to the faces of a row that belong to a boundary segment. A face takes the flux
   along the normal of its segment, times its share, which is the cosine between the two. So a staircase of faces passes
   what the line does, and a uniform flow that crosses the line at a right angle is not disturbed. */
#include "forcing/boundaries/segments.h"
#include "scheme/cell.h"

static void GetInnerSide(const Scheme *scheme, const Row *row, const OwnedFace *owned, InnerSide *inner)
{
  const int     axis = owned->edge.axis, outward = owned->edge.side ? 1 : -1, i = (int)(owned->cell - row->first);
  const int     n    = ModelHighestMode(&scheme->model);
  const double *edge = row->edge[axis][owned->edge.side], *normal = owned->edge.normal;

  inner->axis              = axis;
  inner->outward           = outward;
  inner->cell              = owned->cell;
  inner->cell_depth        = row->cells[RowAt(row, CELL_DEPTH, i)];
  inner->wet               = inner->cell_depth > scheme->dry_depth;
  inner->bed               = scheme->patch->bed[owned->cell];
  inner->depth             = edge[RowAt(row, EDGE_DEPTH, i)];
  inner->rise              = edge[RowAt(row, EDGE_RISE, i)];
  inner->tangent[axis]     = -outward * normal[1 - axis];
  inner->tangent[1 - axis] = outward * normal[axis];
  memcpy(inner->normal, normal, sizeof inner->normal);
  for (int m = 0; m <= n; m++) {
    const double u = edge[RowAt(row, ModeVariable(EDGE_VELOCITY, n, 0, 0, m), i)],
                 v = edge[RowAt(row, ModeVariable(EDGE_VELOCITY, n, 0, 1, m), i)];

    inner->w[NORMAL][m]  = u * normal[0] + v * normal[1];
    inner->w[TANGENT][m] = u * inner->tangent[0] + v * inner->tangent[1];
  }
}

/* Over sub-grid terrain the face has the section of its cell, under the higher of the levels on its two sides. This
   poses the problem for that rectangle, and returns its aperture. */
static double NarrowToSection(const Scheme *scheme, const Row *row, ForcedFace *face, InnerSide *inner)
{
  const double *cell = row->cells + (inner->cell - row->first), own = cell[RowAt(row, CELL_LEVEL, 0)];
  const double  above    = fmax(RoundLevel(face->level) - own, 0);
  const double  h        = above > 0 ? DepthAtLevel(scheme->patch, inner->cell, face->level) : inner->cell_depth;
  const WetPart wet      = WetPartAt(scheme, inner->cell, h);
  const double  aperture = wet.depth > 0 ? h / wet.depth : cell[RowAt(row, CELL_WET_SHARE, 0)];

  /* Whether the film of a dry cell is reconstructed depends on the other cells of its vector. */
  const double change = inner->wet ? inner->depth - cell[RowAt(row, CELL_WET_DEPTH, 0)] : 0;

  inner->depth      = fmax((wet.depth - above) + change, 0);
  inner->bed        = own + fmax(above - wet.depth, 0);
  inner->cell_depth = 0;
  if (face->kind == FACE_LEVEL) face->value = RoundLevel(face->value);
  else face->value /= face->kind == FACE_NORMAL_DEPTH ? wet.drag_factor : aperture;
  return aperture;
}

/* The kernel turns a pressure along the face's own axis into a force. The part across that joins the momentum here. */
static void PutOuterFlux(const Scheme *scheme, const Row *row, double length, double aperture, const InnerSide *inner,
                         const OuterFlux *outer)
{
  const bool    layered = scheme->model.type == MODEL_REFERENCE;
  const int     n = ModelHighestMode(&scheme->model), axis = inner->axis;
  const double *normal = inner->normal, share = inner->outward * length * aperture;
  const Metric  metric = MetricAt(scheme->patch, inner->cell);
  double       *flux   = row->flux[axis][inner->outward > 0] + (inner->cell - row->first);

  flux[RowAt(row, FLUX_WEIGHT, 0)]   = 1;
  flux[RowAt(row, FLUX_MASS, 0)]     = share * outer->mass;
  flux[RowAt(row, FLUX_DEPTH, 0)]    = aperture * (layered ? fmax(inner->depth, outer->depth)
                                                           : inner->depth); /* moments: where the face's path begins */
  flux[RowAt(row, FLUX_PRESSURE, 0)] = share * normal[axis] * outer->pressure / scheme->gravity[2];
  for (int m = 0; m <= n; m++) {
    const double across = layered || m == 0 ? normal[1 - axis] * outer->pressure : 0;

    for (int a = 0; a < 2; a++)
      flux[RowAt(row, ModeVariable(FLUX_MOMENTUM, n, 0, a, m), 0)] =
          share * ((outer->momentum[NORMAL][m] * normal[a] + outer->momentum[TANGENT][m] * inner->tangent[a]) +
                   across * (a == axis ? MetricAcross(&metric) : MetricAlong(&metric, a)));
    if (layered) flux[RowAt(row, LayerMassVariable(n, m), 0)] = share * outer->layer_mass[m];
  }
}

static Entries FacesOfRow(const Segments *term, const Region *region, int j)
{
  return EntriesOfRow(term->listed, term->listed_count, sizeof *term->listed, &term->on->domain->patch, region, j);
}

bool SegmentsActOn(const void *data, const Region *region, int j)
{
  return HasEntries(FacesOfRow(data, region, j));
}

double SegmentsSetFluxes(const void *data, const Row *row)
{
  const Segments *term   = data;
  const Scheme   *scheme = term->on->scheme;
  const Entries   faces  = FacesOfRow(term, row->region, row->j);
  double          rate   = 0;
  InnerSide       inner;
  OuterFlux       outer;

  for (ptrdiff_t k = faces.first; k < faces.last; k++) {
    const OwnedFace *owned = term->listed[k].owned;
    ForcedFace       face  = owned->face;

    GetInnerSide(scheme, row, owned, &inner);
    const double aperture = scheme->subgrid ? NarrowToSection(scheme, row, &face, &inner) : 1;
    BoundaryFlux(scheme, &face, &inner, &outer);
    PutOuterFlux(scheme, row, owned->edge.share, aperture, &inner, &outer);
    rate = fmax(rate, outer.fastest / scheme->spacing[inner.axis]);
  }
  return rate;
}
