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

static void SetVariations(json_t *object, const Design *design)
{
  for (int k = 0; k < design->varied; k++)
    JsonSetText(object, design->variation[k].key, DistributionNames[design->variation[k].distribution]);
}

static void SetMaps(json_t *object, const Statistics *statistics, int members)
{
  for (const Statistic *s = statistics->entry; s < statistics->entry + statistics->count; s++) {
    json_t *entry = JsonAddObject(object, s->name);

    JsonSetText(entry, "unit", s->kind == STATISTIC_COUNT ? "1" : Maps[s->map].unit);
    JsonSetText(entry, "of", Maps[s->map].name);
    if (s->kind == STATISTIC_COUNT) JsonSetNumber(entry, "threshold", s->threshold);
    JsonSetNumber(entry, "members", members);
  }
}

static PetscErrorCode PrintSummary(FILE *file, const void *data)
{
  const Outcome     *outcome = data;
  const Members     *members = outcome->archive->members;
  const MemberTable *table   = outcome->table;
  const Grid        *grid    = outcome->archive->grid;
  const Node        *title   = NodeFind(members->given.tree, "title");
  json_t            *root    = json_object();

  JsonSetText(root, "status", Status(table));
  JsonSetText(root, "title", title && title->kind == NODE_SCALAR ? title->text : "");
  JsonSetText(root, "version", SwmeVersion());
  JsonSetNumbers(JsonAddObject(root, "members"), NAMES("total", "finished", "failed", "pending"),
                 (const double[]){table->members, table->finished, table->failed, CountPending(table)});
  SetVariations(JsonAddObject(root, "varied"), &members->design);
  JsonSetNumber(root, "seed", members->design.sampled ? (double)members->design.seed : NAN);
  JsonSetNumbers(JsonAddObject(root, "grid"), NAMES("nx", "ny", "dx", "dy"),
                 (const double[]){grid->cells[0], grid->cells[1], grid->spacing[0], grid->spacing[1]});
  if (HasMaps(table)) SetMaps(JsonAddObject(root, "maps"), outcome->archive->statistics, table->finished);
  JsonSetNumber(root, "ranks", members->groups->count * members->groups->size);
  JsonSetNumber(root, "group_size", members->groups->size);
  JsonSetNumber(JsonAddObject(root, "seconds"), "total", outcome->seconds);
  return JsonPrint(file, root);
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
