#include "output/summary.h"

#include "io/text/json.h"

static void PrintEntry(FILE *file, const char *key, double value)
{
  JsonNumber(file, "  ", key, value, ",\n");
}

static void PrintGroup(FILE *file, const char *key, const char *const names[], const double values[])
{
  JsonGroup(file, "  ", key, names, values, ",\n");
}

static void PrintRunout(FILE *file, const Runout *runout, const char *after)
{
  (void)fputs("{", file);
  if (runout->origin) (void)fprintf(file, "\"origin\": \"%s\", ", runout->origin);
  JsonNumber(file, "", "length", runout->length, ", ");
  JsonNumber(file, "", "start_x", runout->start[0], ", ");
  JsonNumber(file, "", "start_y", runout->start[1], ", ");
  JsonNumber(file, "", "end_x", runout->end[0], ", ");
  JsonNumber(file, "", "end_y", runout->end[1], after);
}

static void PrintExtent(FILE *file, const Extent *extent)
{
  PrintEntry(file, "flow_depth", extent->flow_depth);
  PrintEntry(file, "affected_area", extent->area);
  PrintEntry(file, "peak_speed", extent->peak_speed);
  (void)fputs("  \"runout\": ", file);
  PrintRunout(file, &extent->longest, "},\n");
  (void)fputs("  \"runouts\": [", file);
  for (int k = 0; k < extent->runout_count; k++) {
    (void)fputs("\n    ", file);
    PrintRunout(file, &extent->runouts[k], k + 1 < extent->runout_count ? "}," : "}\n  ");
  }
  (void)fputs("],\n", file);
  PrintGroup(file, "lowest_point", (const char *const[]){"elevation", "x", "y", NULL},
             (const double[]){extent->lowest, extent->lowest_at[0], extent->lowest_at[1]});
}

static void PrintPath(FILE *file, const PathRunout *path)
{
  (void)fprintf(file, "  \"path\": {\"line\": \"%s\", ", path->given ? "given" : "centre of mass");
  JsonNumber(file, "", "start", path->start, ", ");
  JsonNumber(file, "", "end", path->end, ", ");
  JsonNumber(file, "", "runout", path->end - path->start, ", ");
  JsonNumber(file, "", "drop", path->drop, ", ");
  JsonNumber(file, "", "angle", path->angle, ", ");
  JsonNumber(file, "", "end_x", path->end_at[0], ", ");
  JsonNumber(file, "", "end_y", path->end_at[1], "},\n");
}

static void PrintVolume(FILE *file, const Summary *s)
{
  JsonNumber(file, "  \"volume\": {", "initial", s->volume->initial, ", ");
  JsonNumber(file, "", "final", s->final_volume, "");
  for (int term = 0; term < VOLUME_TERMS; term++)
    JsonNumber(file, ", ", VolumeTermNames[term], s->volume->total[term], "");
  JsonNumber(file, ", ", "entrained", s->exchanged[GROUND_ERODED], "");
  JsonNumber(file, ", ", "detrained", s->exchanged[GROUND_DETRAINED], "");
  JsonNumber(file, ", ", "infiltrated", s->exchanged[GROUND_INFILTRATED], "},\n");
}

static void PrintMaps(FILE *file, const double since[MAPS])
{
  (void)fputs("  \"maps\": {", file);
  for (int map = 0; map < MAPS; map++) {
    if (isnan(since[map])) continue;
    (void)fprintf(file, "%s\n    \"%s\": {\"unit\": \"%s\", ", map ? "," : "", Maps[map].name, Maps[map].unit);
    JsonNumber(file, "", "counted_from", since[map], "}");
  }
  (void)fputs("\n  },\n", file);
}

const char *SummaryStatus(const Summary *s)
{
  return s->error ? "failed" : s->interrupted ? "interrupted" : s->at_rest ? "at_rest" : "finished";
}

PetscErrorCode SummaryPrint(FILE *file, const void *summary)
{
  const Summary *s     = summary;
  const int     *cells = s->c->grid.cells;

  (void)fputs("{\n", file);
  JsonString(file, "status", SummaryStatus(s));
  if (s->error) JsonString(file, "error", s->error);
  JsonString(file, "title", s->c->title);
  JsonString(file, "version", s->version);
  JsonString(file, "simd", s->simd);
  JsonString(file, "integrator", s->integrator);
  if (s->tableau) JsonString(file, "tableau", s->tableau);
  JsonString(file, "model", ModelNames[s->c->model.type]);
  if (s->c->model.type == MODEL_MOMENTS) JsonString(file, "variant", VariantNames[s->c->model.variant]);
  if (s->c->model.type == MODEL_REFERENCE) PrintEntry(file, "layers", s->c->model.layers);
  JsonString(file, "frame", s->c->terrain ? "terrain" : "cartesian");
  PrintEntry(file, "order", s->c->model.order);
  PrintEntry(file, "ranks", s->ranks);
  PrintEntry(file, "threads", s->threads);
  PrintEntry(file, "cells", (double)cells[0] * cells[1]);
  PrintGroup(file, "grid", (const char *const[]){"nx", "ny", "dx", "dy", NULL},
             (const double[]){cells[0], cells[1], s->c->grid.spacing[0], s->c->grid.spacing[1]});
  PrintEntry(file, "time", s->clock.time);
  PrintEntry(file, "steps", (double)s->clock.steps);
  PrintEntry(file, "rejected_steps", (double)s->clock.rejected_steps);
  PrintEntry(file, "stages", (double)s->stages);
  PrintEntry(file, "snapshots", s->snapshots);
  PrintGroup(file, "seconds", TimerNames, s->seconds);
  PrintEntry(file, "restarts", (double)s->restarts);
  PrintEntry(file, "repartitions", (double)s->repartitions);
  PrintEntry(file, "imbalance", isnan(s->imbalance) ? 1 : s->imbalance);
  PrintVolume(file, s);
  if (s->extent.known) PrintExtent(file, &s->extent);
  if (s->path.known) PrintPath(file, &s->path);
  (void)fputs(s->of_terms, file);
  if (s->extent.known) PrintMaps(file, s->maps_since);
  JsonStrings(file, "notes", s->notes);
  JsonStrings(file, "warnings", s->warnings);
  PrintEntry(file, "max_speed", s->history->max_speed);
  PrintEntry(file, "min_depth", s->history->min_depth);
  JsonNumber(file, "  ", "nonhyperbolic_fraction", s->nonhyperbolic_fraction, "\n}\n");
  return PETSC_SUCCESS;
}
