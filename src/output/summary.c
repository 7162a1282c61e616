#include "output/summary.h"

static void SetRunout(json_t *object, const Runout *runout)
{
  JsonSetText(object, "origin", runout->origin);
  JsonSetNumbers(object, NAMES("length", "start_x", "start_y", "end_x", "end_y"),
                 (const double[]){runout->length, runout->start[0], runout->start[1], runout->end[0], runout->end[1]});
}

static void AddExtent(json_t *root, const Extent *extent)
{
  JsonSetNumber(root, "flow_depth", extent->flow_depth);
  JsonSetNumber(root, "affected_area", extent->area);
  JsonSetNumber(root, "peak_speed", extent->peak_speed);
  SetRunout(JsonAddObject(root, "runout"), &extent->longest);
  (void)json_object_set_new(root, "runouts", json_array());
  for (int k = 0; k < extent->runout_count; k++) SetRunout(JsonAddItem(root, "runouts"), &extent->runouts[k]);
  JsonSetNumbers(JsonAddObject(root, "lowest_point"), NAMES("elevation", "x", "y"),
                 (const double[]){extent->lowest, extent->lowest_at[0], extent->lowest_at[1]});
}

static void SetPath(json_t *object, const PathRunout *path)
{
  JsonSetText(object, "line", path->given ? "given" : "centre of mass");
  JsonSetNumber(object, "start", path->start);
  JsonSetNumber(object, "end", path->end);
  JsonSetNumber(object, "runout", path->end - path->start);
  JsonSetNumber(object, "drop", path->drop);
  JsonSetNumber(object, "angle", path->angle);
  JsonSetNumbers(object, NAMES("end_x", "end_y"), path->end_at);
}

static void SetVolume(json_t *object, const Summary *s)
{
  JsonSetNumber(object, "initial", s->volume->initial);
  JsonSetNumber(object, "final", s->final_volume);
  for (int term = 0; term < VOLUME_TERMS; term++) JsonSetNumber(object, VolumeTermNames[term], s->volume->total[term]);
  JsonSetNumber(object, "entrained", s->exchanged[GROUND_ERODED]);
  JsonSetNumber(object, "detrained", s->exchanged[GROUND_DETRAINED]);
  JsonSetNumber(object, "infiltrated", s->exchanged[GROUND_INFILTRATED]);
}

static void SetMaps(json_t *object, const double since[MAPS])
{
  for (int map = 0; map < MAPS; map++) {
    if (isnan(since[map])) continue;
    json_t *entry = JsonAddObject(object, Maps[map].name);
    JsonSetText(entry, "unit", Maps[map].unit);
    JsonSetNumber(entry, "counted_from", since[map]);
  }
}

static void AddTexts(json_t *root, const char *key, const char *const texts[])
{
  json_t *list = json_array();

  for (int k = 0; texts[k]; k++) (void)json_array_append_new(list, JsonText(texts[k]));
  (void)json_object_set_new(root, key, list);
}

static void SetTiles(json_t *object, const Summary *s)
{
  const BalanceCounts *n     = &s->balance;
  const double         steps = fmax((double)s->clock.steps, 1);

  JsonSetNumbers(object,
                 NAMES("side", "ground_cells", "stored_cells", "changes", "moved_share", "kept_cells", "received_cells",
                       "halo_cells", "work"),
                 (const double[]){s->tile_side, s->ground_cells, s->stored_cells, (double)n->changes,
                                  n->moved / fmax(n->stored, 1), n->most_kept, n->most_received, n->most_halo / steps,
                                  n->mean_work * s->ranks / steps});
}

const char *SummaryStatus(const Summary *s)
{
  return s->error ? "failed" : s->interrupted ? "interrupted" : s->at_rest ? "at_rest" : "finished";
}

PetscErrorCode SummaryPrint(FILE *file, const void *summary)
{
  const Summary *s     = summary;
  const int     *cells = s->c->grid.cells;
  json_t        *root  = json_object();

  JsonSetText(root, "status", SummaryStatus(s));
  JsonSetText(root, "error", s->error);
  JsonSetText(root, "title", s->c->title);
  JsonSetText(root, "version", s->version);
  JsonSetText(root, "simd", s->simd);
  JsonSetText(root, "integrator", s->integrator);
  JsonSetText(root, "tableau", s->tableau);
  JsonSetText(root, "model", ModelNames[s->c->model.type]);
  if (s->c->model.type == MODEL_MOMENTS) JsonSetText(root, "variant", VariantNames[s->c->model.variant]);
  if (s->c->model.type == MODEL_REFERENCE) JsonSetNumber(root, "layers", s->c->model.layers);
  JsonSetText(root, "frame", s->c->terrain ? "terrain" : "cartesian");
  JsonSetNumber(root, "order", s->c->model.order);
  JsonSetNumber(root, "ranks", s->ranks);
  JsonSetNumber(root, "threads", s->threads);
  JsonSetNumber(root, "cells", (double)cells[0] * cells[1]);
  JsonSetNumbers(JsonAddObject(root, "grid"), NAMES("nx", "ny", "dx", "dy"),
                 (const double[]){cells[0], cells[1], s->c->grid.spacing[0], s->c->grid.spacing[1]});
  JsonSetNumber(root, "time", s->clock.time);
  JsonSetNumber(root, "steps", (double)s->clock.steps);
  JsonSetNumber(root, "rejected_steps", (double)s->clock.rejected_steps);
  JsonSetNumber(root, "stages", (double)s->stages);
  JsonSetNumber(root, "snapshots", s->snapshots);
  JsonSetNumbers(JsonAddObject(root, "seconds"), TimerNames, s->seconds);
  JsonSetNumber(root, "restarts", (double)s->restarts);
  JsonSetNumber(root, "repartitions", (double)s->balance.repartitions);
  JsonSetNumber(root, "imbalance", isnan(s->imbalance) ? 1 : s->imbalance);
  SetTiles(JsonAddObject(root, "tiles"), s);
  SetVolume(JsonAddObject(root, "volume"), s);
  if (s->extent.known) AddExtent(root, &s->extent);
  if (s->path.known) SetPath(JsonAddObject(root, "path"), &s->path);
  (void)json_object_update(root, s->of_terms);
  if (s->extent.known) SetMaps(JsonAddObject(root, "maps"), s->maps_since);
  AddTexts(root, "notes", s->notes);
  AddTexts(root, "warnings", s->warnings);
  JsonSetNumber(root, "max_speed", s->history->max_speed);
  JsonSetNumber(root, "min_depth", s->history->min_depth);
  JsonSetNumber(root, "nonhyperbolic_fraction", s->nonhyperbolic_fraction);
  return JsonPrint(file, root);
}
