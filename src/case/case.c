#include "case/case.h"

#include "case/subgrid/neighbours.h"

const char *const BoundaryNames[] = {"wall", "open", "periodic", "inflow", "level", "normal-depth", "rating", NULL};
const char *const SideNames[2][2] = {{"west", "east"}, {"south", "north"}};

const char *const ForcingSections[] = {"boundaries", "sources",  "sinks", "rain", "releases",
                                       "barriers",   "culverts", "pumps", NULL};

const Segment *CaseSegmentAt(const Case *c, int axis, int side, int along)
{
  const Segment *rest = NULL;

  for (const Segment *s = c->segments; s < c->segments + c->segment_count; s++) {
    if (s->lines.count > 0 || s->axis != axis || s->side != side || along < s->first || along >= s->last) continue;
    if (s->has_range) return s;
    rest = s;
  }
  return rest;
}

static PetscErrorCode IsBehindBarrier(const Case *c, EdgeFace face, EdgeFace inner, bool *behind)
{
  double centre[2] = {GridCoordinate(&c->grid, 0, face.cell[0] + 0.5), GridCoordinate(&c->grid, 1, face.cell[1] + 0.5)};
  double middle[2];

  PetscFunctionBegin;
  FaceCentre(&c->grid, &inner, middle);
  if (c->grid.subgrid) PetscCall(SubgridCentroid(&c->subgrid, face.cell, centre));
  if (c->grid.subgrid) PetscCall(SubgridCentroid(&c->subgrid, inner.cell, middle));
  *behind = NetworkSeparates(&c->network, centre, middle);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A barrier that cuts off half of the faces runs along the boundary, and does not end it. */
PetscErrorCode CaseCountStrayFaces(const Case *c, const Segment *segment, int stray[2])
{
  const int count = segment->last - segment->first;

  PetscFunctionBegin;
  for (int end = 0; end < 2; end++) {
    const int step   = end ? -1 : 1;
    bool      behind = segment->type != BOUNDARY_WALL && c->network.legs > 0;

    stray[end] = 0;
    for (int k = end * (count - 1); behind && 2 * stray[end] < count - 1; k += step) {
      PetscCall(
          IsBehindBarrier(c, SegmentFace(&c->grid, segment, k), SegmentFace(&c->grid, segment, k + step), &behind));
      stray[end] += behind;
    }
    if (2 * stray[end] >= count - 1) stray[end] = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Series *CaseSeries(const Case *c, int k)
{
  if (k < 2 * c->segment_count) return k % 2 ? &c->segments[k / 2].depth : &c->segments[k / 2].value;
  k -= 2 * c->segment_count;
  if (k < c->source_count) return &c->sources[k].discharge;
  k -= c->source_count;
  if (k < c->sink_count) return &c->sinks[k].discharge;
  k -= c->sink_count;
  return k < c->culvert_count ? &c->culverts[k].discharge : k == c->culvert_count ? &c->rain : NULL;
}

const Field *CaseField(const Case *c, int k)
{
  const Field *const single[] = {
      &c->bed, &c->solid, &c->water, c->velocity, c->velocity + 1, c->initial_turbulence, c->initial_turbulence + 1};
  const int singles = PETSC_STATIC_ARRAY_LENGTH(single);

  if (k < singles) return single[k];
  k -= singles;
  if (k < PARAMETERS) return &c->parameter[k];
  k -= PARAMETERS;
  if (k < c->source_count) return &c->sources[k].area;
  k -= c->source_count;
  if (k < c->sink_count) return &c->sinks[k].area;
  k -= c->sink_count;
  return k < c->release_count ? &c->releases[k].depth : NULL;
}

PetscErrorCode CaseFree(Case *c)
{
  for (int k = 0; k < c->segment_count; k++) FormulaFree(&c->segments[k].profile);
  for (int k = 0; CaseField(c, k); k++) FormulaFree(&CaseField(c, k)->formula);
  for (int k = 0; CaseSeries(c, k); k++) FormulaFree(&CaseSeries(c, k)->formula);
  const PetscErrorCode code = ArenaFree(&c->arena);
  *c                        = (Case){0};
  return code;
}
