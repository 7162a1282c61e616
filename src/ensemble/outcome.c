#include "ensemble/outcome.h"

#include "ensemble/files.h"
#include "io/gis/geotiff.h"
#include "io/text/json.h"

typedef struct {
  const Archive     *archive;
  const MemberTable *table;
  double             seconds;
} Outcome;

static int CountPending(const MemberTable *table)
{
  return table->members - table->finished - table->failed;
}

static bool HasMaps(const MemberTable *table)
{
  return CountPending(table) == 0 && table->finished > 0 && GeoTiffAvailable();
}

static const char *Status(const MemberTable *table)
{
  return CountPending(table) > 0 ? "interrupted" : table->finished > 0 ? "finished" : "failed";
}

static void PrintVariations(FILE *file, const Design *design)
{
  (void)fputs("  \"varied\": {", file);
  for (int k = 0; k < design->varied; k++) {
    (void)fputs(k ? ",\n    " : "\n    ", file);
    JsonQuote(file, design->variation[k].key);
    (void)fprintf(file, ": \"%s\"", DistributionNames[design->variation[k].distribution]);
  }
  (void)fputs("\n  },\n", file);
}

static void PrintMaps(FILE *file, const Statistics *statistics, int members)
{
  (void)fputs("  \"maps\": {", file);
  for (const Statistic *s = statistics->entry; s < statistics->entry + statistics->count; s++) {
    (void)fprintf(file, "%s\n    \"%s\": {\"unit\": \"%s\", \"of\": \"%s\", ", s > statistics->entry ? "," : "",
                  s->name, s->kind == STATISTIC_COUNT ? "1" : Maps[s->map].unit, Maps[s->map].name);
    if (s->kind == STATISTIC_COUNT) JsonNumber(file, "", "threshold", s->threshold, ", ");
    JsonNumber(file, "", "members", members, "}");
  }
  (void)fputs("\n  },\n", file);
}

static PetscErrorCode PrintSummary(FILE *file, const void *data)
{
  const Outcome     *outcome = data;
  const Members     *members = outcome->archive->members;
  const MemberTable *table   = outcome->table;
  const Grid        *grid    = outcome->archive->grid;
  const Node        *title   = NodeFind(members->given.tree, "title");

  (void)fputs("{\n", file);
  JsonString(file, "status", Status(table));
  JsonString(file, "title", title && title->kind == NODE_SCALAR ? title->text : "");
  JsonString(file, "version", SwmeVersion());
  JsonGroup(file, "  ", "members", NAMES("total", "finished", "failed", "pending"),
            (const double[]){table->members, table->finished, table->failed, CountPending(table)}, ",\n");
  PrintVariations(file, &members->design);
  JsonNumber(file, "  ", "seed", members->design.sampled ? (double)members->design.seed : NAN, ",\n");
  JsonGroup(file, "  ", "grid", NAMES("nx", "ny", "dx", "dy"),
            (const double[]){grid->cells[0], grid->cells[1], grid->spacing[0], grid->spacing[1]}, ",\n");
  if (HasMaps(table)) PrintMaps(file, outcome->archive->statistics, table->finished);
  JsonNumber(file, "  ", "ranks", members->groups->count * members->groups->size, ",\n");
  JsonNumber(file, "  ", "group_size", members->groups->size, ",\n");
  JsonGroup(file, "  ", "seconds", NAMES("total"), &outcome->seconds, "\n}\n");
  return PETSC_SUCCESS;
}

PetscErrorCode OutcomeWrite(const Archive *archive, const MemberTable *table, double seconds)
{
  PetscFunctionBegin;
  PetscCall(MemberTableWrite(table, &archive->members->design, archive->statistics, archive->directory));
  PetscCall(WriteText(archive->directory, SUMMARY_FILE, PrintSummary, &(Outcome){archive, table, seconds}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void OutcomePrint(const Archive *archive, const MemberTable *table, double seconds)
{
  printf("%-11s %d of %d members have finished and %d failed, after %.3g s\n",
         CountPending(table) > 0 ? "interrupted" : "ended", table->finished, table->members, table->failed, seconds);
  if (CountPending(table) > 0)
    printf("checkpoint  %s/" CHECKPOINT_DIRECTORY "; go on with --restart\n", archive->directory);
  else
    printf("result      %s/" MEMBERS_FILE "%s\n", archive->directory,
           HasMaps(table) ? ", and the maps beside it; swme-report makes a page of them" : "");
  (void)fflush(stdout);
}
