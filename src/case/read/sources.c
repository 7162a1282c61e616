/* Water that enters or leaves inside the domain: sources, sinks and rain. */
#include "case/read/sections.h"

static PetscErrorCode ReadSource(Case *c, Node *node, Source *source)
{
  Node *polygons = NodeFind(node, "polygons");

  PetscFunctionBegin;
  PetscCall(NodeCheckKeys(node, NAMES("polygons", "area", "discharge", "layer", "crs")));
  CheckInput(!polygons != !NodeFind(node, "area"), "%s: expected either 'polygons' or 'area'", node->place);
  CheckInput(polygons || (!NodeFind(node, "layer") && !NodeFind(node, "crs")),
             "%s: 'layer' and 'crs' belong beside 'polygons', or within 'area'", node->place);
  if (polygons) PetscCall(FieldOfPolygons(node, c->directory, &source->area));
  else
    PetscCall(FieldRead(node, (FieldKey){.key = "area", .range = NON_NEGATIVE, .measure = MEASURE_WEIGHT}, c->directory,
                        &source->area));
  PetscCall(CaseReadSeries(c, node, "discharge", NON_NEGATIVE, DIMENSION_DISCHARGE, &source->discharge));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSources(Case *c, const char *key, Source **sources, int *count)
{
  Node *node = NodeFind(c->tree, key);

  PetscFunctionBegin;
  if (node) PetscCall(ArenaAllocate(&c->arena, (size_t)NodeItemCount(node) * sizeof **sources, sources));
  for (Node *entry = NodeFirstItem(node); entry; entry = NodeNextItem(node, entry))
    PetscCall(ReadSource(c, entry, &(*sources)[(*count)++]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRain(Case *c, Node *section)
{
  static const FieldKey factor = {.key = "factor", .fallback = "1", .range = NON_NEGATIVE, .measure = MEASURE_WEIGHT};

  PetscFunctionBegin;
  CheckNode(section->kind == NODE_MAP, section, "a mapping such as {mm_per_hour: 20}");
  PetscCall(NodeCheckKeys(section, NAMES("mm_per_hour", "factor")));
  PetscCall(CaseReadSeries(c, section, "mm_per_hour", NON_NEGATIVE, DIMENSION_INTENSITY, &c->rain));
  PetscCall(CaseReadParameter(c, section, factor, PARAMETER_RAIN_FACTOR));
  c->rains = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadSources(Case *c)
{
  Node *rain = NodeFind(c->tree, "rain");

  PetscFunctionBegin;
  PetscCall(ReadSources(c, "sources", &c->sources, &c->source_count));
  PetscCall(ReadSources(c, "sinks", &c->sinks, &c->sink_count));
  if (rain) PetscCall(ReadRain(c, rain));
  PetscFunctionReturn(PETSC_SUCCESS);
}
