/* The boundaries of a case. */
#include "case/read/sections.h"

#include "physics/friction/uniform_flow.h"

static const char *const *const boundary_keys[] = {
    [BOUNDARY_WALL]         = NAMES("type", "range", "lines"),
    [BOUNDARY_OPEN]         = NAMES("type", "range", "lines"),
    [BOUNDARY_PERIODIC]     = NAMES("type"),
    [BOUNDARY_INFLOW]       = NAMES("type", "discharge", "depth", "profile", "range", "lines"),
    [BOUNDARY_LEVEL]        = NAMES("type", "surface", "range", "lines"),
    [BOUNDARY_NORMAL_DEPTH] = NAMES("type", "slope", "range", "lines"),
    [BOUNDARY_RATING]       = NAMES("type", "table", "file", "range", "lines"),
};

/* A name, or a mapping with that name as its type */
static PetscErrorCode ReadType(Node *node, const char *const names[], Boundary *type)
{
  int choice;

  PetscFunctionBegin;
  if (node->kind == NODE_MAP) PetscCall(NodeGetChoice(node, "type", NULL, names, &choice));
  else PetscCall(NodeToChoice(node, names, &choice));
  *type = (Boundary)choice;
  if (node->kind == NODE_MAP) PetscCall(NodeCheckKeys(node, boundary_keys[choice]));
  CheckInput(node->kind == NODE_MAP || !IsForcedBoundary(*type),
             "%s: expected {type: %s, %s: ...}, found only the type", node->place, names[choice],
             boundary_keys[choice][1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cells whose centres lie within it */
static PetscErrorCode ReadRange(const Grid *grid, const Node *node, Segment *segment)
{
  const int along = 1 - segment->axis, cells = grid->cells[along];
  double   *range = segment->range;

  PetscFunctionBegin;
  CheckInput(grid->dimensions == 2, "%s: the ends of a 1D grid are points, and have no range", node->place);
  PetscCall(NodeToNumbers(node, 2, along ? "a range [lower, upper] of y" : "a range [lower, upper] of x", range));
  segment->first = (int)fmin(fmax(ceil(GridPosition(grid, along, range[0]) - 0.5 - 1e-9), 0), cells);
  segment->last  = (int)fmin(fmax(ceil(GridPosition(grid, along, range[1]) - 0.5 - 1e-9), 0), cells);
  CheckInput(
      segment->first < segment->last,
      "%s: expected a range [lower, upper] that holds the centre of a cell, found [%.10g, %.10g]; the side has cells "
      "of %.6g m from %s = %.10g to %.10g",
      node->place, range[0], range[1], grid->spacing[along], along ? "y" : "x", GridCoordinate(grid, along, 0),
      GridCoordinate(grid, along, cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadInflow(Case *c, Node *node, Segment *segment)
{
  const Node *profile = NodeFind(node, "profile");

  PetscFunctionBegin;
  PetscCall(CaseReadSeries(c, node, "discharge", NON_NEGATIVE, DIMENSION_DISCHARGE, &segment->value));
  segment->has_depth = NodeFind(node, "depth");
  if (segment->has_depth) PetscCall(CaseReadSeries(c, node, "depth", POSITIVE, DIMENSION_LENGTH, &segment->depth));
  if (!profile) PetscFunctionReturn(PETSC_SUCCESS);
  CheckNode(profile->kind == NODE_SCALAR, profile, "a formula in zeta");
  PetscCall(FormulaCompile(profile->text, profile->place, OF_HEIGHT, &segment->profile));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckNormalDepth(const Case *c, const Node *node)
{
  char laws[256] = "";

  PetscFunctionBegin;
  for (int k = 0; k < FRICTION_LAW_COUNT; k++) {
    if (!HasUniformSpeed(FrictionOf((FrictionId)k))) continue;
    PetscCall(PetscStrlcat(laws, *laws ? ", " : "", sizeof laws));
    PetscCall(PetscStrlcat(laws, FrictionLaws[k]->name, sizeof laws));
  }
  CheckInput(HasUniformSpeed(c->friction),
             "%s: a normal depth needs the friction law to set a speed (%s); with %s, use an open side or a level",
             node->place, laws, FrictionLaws[c->friction.law]->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSegment(Case *c, Node *node, Segment *segment)
{
  const Node *range = NodeFind(node, "range");

  PetscFunctionBegin;
  PetscCall(ReadType(node, BoundaryNames, &segment->type));
  segment->place = node->place;
  segment->last  = c->grid.cells[1 - segment->axis];
  CheckInput(segment->lines.count > 0 || !NodeFind(node, "lines"),
             "%s: a boundary along lines belongs in the list boundaries.lines", node->place);
  segment->has_range = range;
  if (range) PetscCall(ReadRange(&c->grid, range, segment));
  if (segment->type == BOUNDARY_INFLOW) PetscCall(ReadInflow(c, node, segment));
  if (segment->type == BOUNDARY_LEVEL)
    PetscCall(CaseReadSeries(c, node, "surface", ANY_FINITE, DIMENSION_LENGTH, &segment->value));
  if (segment->type == BOUNDARY_RATING) PetscCall(CaseReadRating(c, node, "level", false, &segment->rating));
  if (segment->type != BOUNDARY_NORMAL_DEPTH) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckNormalDepth(c, node));
  PetscCall(CaseReadSeries(c, node, "slope", POSITIVE, DIMENSION_RATIO, &segment->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Segment *AddSegment(Case *c, int axis, int side)
{
  Segment *segment = &c->segments[c->segment_count++];

  segment->axis = axis;
  segment->side = side;
  return segment;
}

static PetscErrorCode CheckApart(const Segment *a, const Segment *b)
{
  PetscFunctionBegin;
  CheckInput(a->has_range != b->has_range || a->last <= b->first || b->last <= a->first,
             "%s: this segment overlaps the one at %s; give them ranges that do not", b->place, a->place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One entry or a list of them. What none of them covers goes to `all`. */
static PetscErrorCode ReadSide(Case *c, Node *node, Node *all, int axis, int side, bool *periodic)
{
  const Segment *first   = c->segments + c->segment_count;
  const bool     listed  = node->kind == NODE_LIST;
  bool           covered = false;

  PetscFunctionBegin;
  for (Node *entry = listed ? node->first : node; entry; entry = listed ? entry->next : NULL) {
    Segment *segment = AddSegment(c, axis, side);

    PetscCall(ReadSegment(c, entry, segment));
    CheckInput(!listed || segment->type != BOUNDARY_PERIODIC, "%s: only a whole side can be periodic", entry->place);
    CheckInput(axis < c->grid.dimensions || entry == all || !IsForcedBoundary(segment->type),
               "%s: a 1D grid has only a west and an east side", entry->place);
    for (const Segment *other = first; other < segment; other++) PetscCall(CheckApart(other, segment));
    covered |= !segment->has_range;
  }
  if (!covered) PetscCall(ReadSegment(c, all, AddSegment(c, axis, side)));
  *periodic = c->segments[c->segment_count - 1].type == BOUNDARY_PERIODIC;
  CheckInput(covered || !*periodic,
             "%s: the rest of this side would be periodic, as 'all' is; add an entry such as wall", node->place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAxis(Case *c, Node *section, Node *all, Boundary fallback, int axis)
{
  Node *node[2];
  bool  periodic[2];

  PetscFunctionBegin;
  for (int side = 0; side < 2; side++) {
    node[side] = all;
    if (NodeEntry(section, SideNames[axis][side]) || !IsForcedBoundary(fallback))
      PetscCall(NodeGet(section, SideNames[axis][side], BoundaryNames[fallback], &node[side]));
    PetscCall(ReadSide(c, node[side], all, axis, side, &periodic[side]));
  }
  CheckInput(periodic[0] == periodic[1], "%s: expected periodic, since the %s side is, found %s",
             node[periodic[0]]->place, SideNames[axis][periodic[1]], NodeDescribe(node[periodic[0]]));
  c->periodic[axis] = periodic[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A box that was drawn as a line may miss its start a little. */
static PetscErrorCode CloseRing(Arena *arena, Line *line)
{
  static const double MOST_MISSED = 0.01; /* of its length */
  double(*given)[3]               = line->vertex;
  const double missed = hypot(given[line->count - 1][0] - given[0][0], given[line->count - 1][1] - given[0][1]);

  PetscFunctionBegin;
  if (missed == 0 || missed > MOST_MISSED * LineLength(line)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(arena, (size_t)(line->count + 1) * sizeof *given, &line->vertex));
  PetscCall(PetscArraycpy(line->vertex, given, line->count));
  PetscCall(PetscArraycpy(line->vertex + line->count, given, 1));
  line->count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAlongLines(Case *c, Node *node)
{
  Segment *segment = AddSegment(c, 0, 0);

  PetscFunctionBegin;
  CheckNode(node->kind == NODE_MAP, node, "a mapping such as {lines: inlet.shp, type: inflow, discharge: 10}");
  CheckInput(c->grid.dimensions == 2, "%s: a 1D grid has only a west and an east side", node->place);
  PetscCall(ReadType(node, BoundaryNames, &segment->type));
  CheckInput(segment->type != BOUNDARY_PERIODIC && !NodeFind(node, "range"),
             "%s: only a side can be periodic, or have a range", node->place);
  PetscCall(LinesRead(node, "lines", false, NULL, c->directory, &c->grid, &segment->lines));
  for (int k = 0; k < segment->lines.count; k++) PetscCall(CloseRing(&c->arena, &segment->lines.line[k]));
  PetscCall(ReadSegment(c, node, segment));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadBoundaries(Case *c)
{
  Node  *section, *all, *nodata;
  size_t most = 9;

  PetscFunctionBegin;
  PetscCall(NodeGetSection(c->tree, "boundaries", NAMES("all", "west", "east", "south", "north", "nodata", "lines"),
                           &section));
  PetscCall(NodeGet(section, "all", c->bed.kind == FIELD_RASTER ? "open" : "wall", &all));
  PetscCall(ReadType(all, BoundaryNames, &c->all));
  CheckInput(c->all != BOUNDARY_INFLOW && c->all != BOUNDARY_RATING && !NodeFind(all, "range"),
             "%s: a rating, an inflow or a range belongs to a named side", all->place);
  for (const Node *entry = section->first; entry; entry = entry->next) most += (size_t)NodeLength(entry);
  PetscCall(ArenaAllocate(&c->arena, most * sizeof *c->segments, &c->segments));
  for (int axis = 0; axis < 2; axis++) PetscCall(ReadAxis(c, section, all, c->all, axis));
  PetscCall(NodeGet(section, "nodata", c->all == BOUNDARY_OPEN ? "open" : "wall", &nodata));
  PetscCall(ReadType(nodata, NAMES("wall", "open"), &c->nodata));
  c->subgrid.open_edge = c->nodata == BOUNDARY_OPEN;
  CheckInput(!NodeFind(nodata, "range"), "%s: a range belongs to a named side", nodata->place);
  CheckInput(!NodeFind(nodata, "lines"), "%s: a boundary along lines belongs in the list boundaries.lines",
             nodata->place);
  Node *lines = NodeFind(section, "lines");
  for (Node *entry = NodeFirstItem(lines); entry; entry = NodeNextItem(lines, entry))
    PetscCall(ReadAlongLines(c, entry));
  PetscFunctionReturn(PETSC_SUCCESS);
}
