/* The gauges, the cross-sections and the path of a case. */
#include "case/read/sections.h"

/* A line may reach beyond the grid, so as to be sure of its banks. */
static PetscErrorCode ReadStation(Case *c, const Node *node, bool line, Station *station)
{
  const Node *item = line ? node->first : node;

  PetscFunctionBegin;
  if (line)
    CheckNode(node->kind == NODE_LIST && NodeLength(node) >= 2 && item->kind == NODE_LIST, node,
              "a line [[x, y], [x, y], ...]");
  *station = (Station){.name = node->key, .place = node->place, .points = line ? NodeLength(node) : 1};
  PetscCall(ArenaAllocate(&c->arena, (size_t)station->points * sizeof *station->point, &station->point));
  for (int k = 0; k < station->points; k++, item = item->next) {
    PetscCall(NodeToPoint(&c->grid, item, station->point[k]));
    PetscCall(NodeCheckNearGrid(&c->grid, item, station->point[k], line ? 10 : 1e-12));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStations(Case *c, const Node *map, bool lines, Stations *stations)
{
  PetscFunctionBegin;
  if (!map) PetscFunctionReturn(PETSC_SUCCESS);
  CheckNode(map->kind == NODE_MAP, map,
            lines ? "a mapping such as {weir: [[0, 0], [0, 10]]}" : "a mapping such as {bridge: [x, y]}");
  PetscCall(ArenaAllocate(&c->arena, (size_t)NodeLength(map) * sizeof *stations->station, &stations->station));
  for (const Node *entry = map->first; entry; entry = entry->next)
    PetscCall(ReadStation(c, entry, lines, &stations->station[stations->count++]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPath(Case *c, Node *output)
{
  const Node *node = NodeFind(output, "path");

  PetscFunctionBegin;
  if (!node) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(c->maps, "%s: the path is read from the maps, which output.maps switches off", node->place);
  PetscCall(LinesRead(output, "path", false, NULL, c->directory, &c->grid, &c->path));
  CheckInput(c->path.count == 1, "%s: expected one line, found %d", node->place, c->path.count);
  const Line  *line   = c->path.line;
  const double length = LineLength(line);
  for (int k = 0; k < line->count; k++) PetscCall(NodeCheckNearGrid(&c->grid, node, line->vertex[k], 10));
  CheckInput(length >= c->grid.spacing[0], "%s: expected a line that is a cell long at least, found %.6g m",
             node->place, length);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadStations(Case *c)
{
  Node *output = NodeFind(c->tree, "output");

  PetscFunctionBegin;
  PetscCall(ReadStations(c, NodeFind(output, "gauges"), false, &c->gauges));
  PetscCall(ReadStations(c, NodeFind(output, "sections"), c->grid.dimensions == 2, &c->sections));
  PetscCall(ReadPath(c, output));
  c->gauge_interval = isfinite(c->output_interval) ? c->output_interval : 0;
  if (!NodeFind(output, "gauge_interval")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NodeGetNumber(output, "gauge_interval", NULL, NON_NEGATIVE, &c->gauge_interval));
  CheckNode(c->gauge_interval == 0 || c->end_time / c->gauge_interval < 1e8, NodeFind(output, "gauge_interval"),
            "an interval that gives fewer than 100 million readings");
  PetscFunctionReturn(PETSC_SUCCESS);
}
