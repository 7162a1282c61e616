/* Dams, levees and thin walls: their lines, their crests and their breaches. */
#include "case/read/sections.h"
#include "case/subgrid/neighbours.h"
#include "scheme/flux/barrier.h"

/* Horizontal over vertical; a larger number is more likely an angle. */
static const double GENTLEST_FACE = 12;

static PetscErrorCode CheckVertices(const Barrier *barrier)
{
  PetscFunctionBegin;
  for (int l = 0; l < barrier->lines.count; l++) {
    for (int k = 0; k < barrier->lines.line[l].count; k++)
      CheckInput(isfinite(barrier->lines.line[l].vertex[k][2]),
                 "%s: line %d has no z to give its crest; add 'crest', 'height' or 'attribute'", barrier->place, l + 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBreach(Case *c, Node *node, Breach *breach)
{
  PetscFunctionBegin;
  PetscCall(NodeCheckKeys(node, NAMES("at", "time", "level", "width", "duration", "bottom")));
  *breach = (Breach){.place = node->place, .time = INFINITY, .level = INFINITY, .bottom = -INFINITY};
  PetscCall(CaseReadPoint(c, node, "at", breach->at));
  CheckInput(!NodeFind(node, "time") != !NodeFind(node, "level"),
             "%s: expected either the 'time' or the 'level' at which it opens", node->place);
  if (NodeFind(node, "time")) PetscCall(NodeGetNumber(node, "time", NULL, NON_NEGATIVE, &breach->time));
  else PetscCall(NodeGetNumber(node, "level", NULL, ANY_FINITE, &breach->level));
  PetscCall(NodeGetNumber(node, "width", NULL, POSITIVE, &breach->width));
  PetscCall(NodeGetNumber(node, "duration", "0", NON_NEGATIVE, &breach->duration));
  if (NodeFind(node, "bottom")) PetscCall(NodeGetNumber(node, "bottom", NULL, ANY_FINITE, &breach->bottom));
  if (isfinite(breach->time) && breach->time >= c->time_offset + c->end_time)
    PetscCall(NotesAdd(node->notes, WARNING, "%s: the run ends before this breach, at t = %.10g s", node->place,
                       c->time_offset + c->end_time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadWeir(Case *c, Node *node, Barrier *barrier)
{
  Node  *breaches = NodeFind(node, "breach");
  double coefficient;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&c->arena, (size_t)NodeItemCount(breaches) * sizeof *barrier->breaches, &barrier->breaches));
  for (Node *entry = NodeFirstItem(breaches); entry; entry = NodeNextItem(breaches, entry))
    PetscCall(ReadBreach(c, entry, &barrier->breaches[barrier->breach_count++]));
  if (!NodeFind(node, "coefficient")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NodeGetNumber(node, "coefficient", NULL, POSITIVE, &coefficient));
  barrier->efficiency = coefficient / CriticalWeirCoefficient(c->gravity[2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBody(Case *c, Node *node, Barrier *barrier)
{
  const Node *slope = NodeFind(node, "side_slope"), *width = NodeFind(node, "crest_width");

  PetscFunctionBegin;
  if (slope) PetscCall(NodeToNumber(slope, NON_NEGATIVE, &barrier->side_slope));
  CheckInput(!width || slope, "%s: 'crest_width' belongs beside a 'side_slope'", node->place);
  if (width) PetscCall(NodeToNumber(width, NON_NEGATIVE, &barrier->crest_width));
  CheckInput(barrier->side_slope == 0 || isfinite(barrier->crest),
             "%s: a barrier with a 'side_slope' needs a finite crest", node->place);
  CheckInput(barrier->side_slope == 0 || (c->gravity[0] == 0 && c->gravity[1] == 0),
             "%s: a 'side_slope' needs a vertical gravity; give the slope of the ground as the bed", node->place);
  if (slope && barrier->side_slope > GENTLEST_FACE)
    PetscCall(NotesAdd(node->notes, WARNING,
                       "%s: a face of 1 in %.6g is very gentle. Is it in degrees or per cent? It is the horizontal "
                       "length over the vertical, such as 1.5",
                       slope->place, barrier->side_slope));
  if (!slope && c->friction.granular && isfinite(barrier->crest))
    PetscCall(NotesAdd(node->notes, NOTE,
                       "%s: this is a vertical wall, which may let far less pass than a dam with sloping faces; give "
                       "those as 'side_slope'",
                       node->place));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBarrier(Case *c, Node *node, Barrier *barrier)
{
  PetscFunctionBegin;
  PetscCall(NodeCheckKeys(node, NAMES("lines", "crest", "height", "attribute", "coefficient", "side_slope",
                                      "crest_width", "breach", "name", "layer", "crs", "unit")));
  const Node *crest = NodeFind(node, "crest"), *height = NodeFind(node, "height");
  const Node *attribute = NodeFind(node, "attribute");
  CheckInput(!!crest + !!height + !!attribute <= 1, "%s: expected only one of 'crest', 'height' and 'attribute'",
             node->place);
  if (attribute) CheckNode(attribute->kind == NODE_SCALAR, attribute, "the name of an attribute");
  *barrier = (Barrier){.place      = node->place,
                       .efficiency = 1,
                       .kind       = crest       ? CREST_ELEVATION
                                     : height    ? CREST_HEIGHT
                                     : attribute ? CREST_ATTRIBUTE
                                                 : CREST_OF_VERTICES};
  if (crest)
    CheckNode(NodeIsNumber(crest, &barrier->crest) && barrier->crest > -INFINITY, crest, "an elevation, or .inf");
  if (height)
    CheckNode(NodeIsNumber(height, &barrier->crest) && barrier->crest > 0, height, "a number above 0, or .inf");
  PetscCall(LinesRead(node, "lines", !crest && !height, attribute ? attribute->text : NULL, c->directory, &c->grid,
                      &barrier->lines));
  if (barrier->kind == CREST_OF_VERTICES) PetscCall(CheckVertices(barrier));
  PetscCall(CaseReadName(c, node, "barrier", c->barrier_count, &barrier->name));
  PetscCall(ReadWeir(c, node, barrier));
  PetscCall(ReadBody(c, node, barrier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Over sub-grid terrain, a cell that holds an end of a range belongs to it if the middle of its basin does. */
static PetscErrorCode FitRangeToBasins(const Case *c, Segment *segment)
{
  const int along    = 1 - segment->axis;
  int       bound[2] = {segment->first, segment->last};

  PetscFunctionBegin;
  for (int end = 0; end < 2; end++) {
    const int cell = GridCellAt(&c->grid, along, segment->range[end]);
    double    centroid[2];

    if (cell < 0 || cell >= c->grid.cells[along]) continue;
    PetscCall(SubgridCentroid(&c->subgrid, SegmentFace(&c->grid, segment, cell - segment->first).cell, centroid));
    if (fabs(centroid[along] - segment->range[end]) > 1e-6 * c->grid.spacing[along])
      bound[end] = cell + (centroid[along] < segment->range[end]);
  }
  if (bound[0] >= bound[1]) PetscFunctionReturn(PETSC_SUCCESS);
  segment->first = bound[0];
  segment->last  = bound[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadBarriers(Case *c)
{
  Node *node = NodeFind(c->tree, "barriers");

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&c->arena, (size_t)NodeItemCount(node) * sizeof *c->barriers, &c->barriers));
  for (Node *entry = NodeFirstItem(node); entry; entry = NodeNextItem(node, entry))
    PetscCall(ReadBarrier(c, entry, &c->barriers[c->barrier_count++]));
  PetscCall(NetworkCreate(&c->grid, c->barriers, c->barrier_count, c->tree->notes, &c->arena, &c->network));
  c->sides            = c->grid.subgrid ? (Network){.grid = &c->grid} : c->network;
  c->subgrid.network  = &c->network;
  c->subgrid.barriers = c->barriers;
  for (Segment *segment = c->segments; segment < c->segments + c->segment_count; segment++) {
    int stray[2];

    if (!segment->has_range) continue;
    if (c->grid.subgrid) PetscCall(FitRangeToBasins(c, segment));
    PetscCall(CaseCountStrayFaces(c, segment, stray));
    segment->first += stray[0];
    segment->last -= stray[1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
