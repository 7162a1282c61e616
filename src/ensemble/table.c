#include "ensemble/table.h"

#include "base/one_line.h"
#include "ensemble/files.h"
#include "io/text/csv.h"
#include "io/yaml/yaml_io.h"

/* COLUMN(name, its value for a member that finished), from its Summary `s` */
// clang-format off
#define FOR_EACH_COLUMN(COLUMN)                                                                                        \
  COLUMN(runout, s->extent.longest.length)                                                                             \
  COLUMN(runout_x, s->extent.longest.end[0])                                                                           \
  COLUMN(runout_y, s->extent.longest.end[1])                                                                           \
  COLUMN(path_runout, s->path.known ? s->path.end - s->path.start : NAN)                                               \
  COLUMN(path_angle, s->path.known ? s->path.angle : NAN)                                                              \
  COLUMN(peak_speed, s->extent.peak_speed)                                                                             \
  COLUMN(volume_initial, s->volume->initial)                                                                           \
  COLUMN(volume_final, s->final_volume)                                                                                \
  COLUMN(volume_inflow, s->volume->total[VOLUME_INFLOW])                                                               \
  COLUMN(volume_outflow, s->volume->total[VOLUME_OUTFLOW])                                                             \
  COLUMN(volume_released, s->volume->total[VOLUME_RELEASED])                                                           \
  COLUMN(volume_rain, s->volume->total[VOLUME_RAIN])                                                                   \
  COLUMN(volume_entrained, s->exchanged[GROUND_ERODED])                                                                \
  COLUMN(volume_detrained, s->exchanged[GROUND_DETRAINED])                                                             \
  COLUMN(volume_infiltrated, s->exchanged[GROUND_INFILTRATED])                                                         \
  COLUMN(affected_area, s->extent.area)
// clang-format on
#define COLUMN_NAME(name, value) "," #name
#define COLUMN_VALUE(name, value) s->error ? NAN : (value),

typedef struct {
  const MemberTable *table;
  const Design      *design;
  const Statistics  *statistics;
} Contents;

PetscErrorCode MemberTableCreate(int members, Arena *arena, MemberTable *table)
{
  *table = (MemberTable){.members = members};
  return ArenaAllocate(arena, (size_t)members * sizeof *table->row, &table->row);
}

PetscErrorCode MemberTableAdd(MemberTable *table, char *lines, bool *repeated)
{
  PetscFunctionBegin;
  *repeated = false;
  for (char *line = lines, *end, *status; (end = strchr(line, '\n')); line = end + 1) {
    const long member = strtol(line, &status, 10);

    CheckInput(member >= 0 && member < table->members, "a checkpoint has a member %ld, which this ensemble lacks",
               member);
    if (line == lines) *repeated = table->row[member];
    CheckInput(
        *repeated == (table->row[member] != NULL),
        "member %ld is in two checkpoints, so two jobs must have written them at once; start again with --overwrite",
        member);
    if (*repeated) continue;
    *end               = '\0';
    table->row[member] = line;
    ++*(strncmp(status, ",failed,", 8) == 0 ? &table->failed : &table->finished);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MemberTableJoin(const MemberTable *table, Arena *arena, const char **lines)
{
  size_t length = 0;
  char  *end;

  PetscFunctionBegin;
  for (int member = 0; member < table->members; member++)
    length += table->row[member] ? strlen(table->row[member]) + 1 : 0;
  PetscCall(ArenaAllocate(arena, length + 1, &end));
  *lines = end;
  for (int member = 0; member < table->members; member++) {
    if (table->row[member]) end = stpcpy(stpcpy(end, table->row[member]), "\n");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintText(FILE *file, Arena *arena, const char *text)
{
  const char *copy;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(arena, &copy, "%s", text));
  (void)fputc(',', file);
  CsvPrintText(file, OneLine((char *)copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintValues(FILE *file, const Design *design, int member, Arena *arena)
{
  PetscFunctionBegin;
  for (const Variation *v = design->variation; v < design->variation + design->varied; v++) {
    const Node *value;
    const char *text;
    double      number;

    PetscCall(DesignValue(design, v, member, arena, &value));
    PetscCall(YamlInline(value, arena, &text));
    if (NodeIsNumber(value, &number) && isfinite(number)) CsvPrintNumbers(file, 1, &number);
    else PetscCall(PrintText(file, arena, text));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintMessages(FILE *file, Swme ended, Arena *arena)
{
  const Summary *s        = &ended->run.summary;
  const char    *warnings = "";

  PetscFunctionBegin;
  for (int k = 0; s->warnings && s->warnings[k]; k++)
    PetscCall(ArenaPrint(arena, &warnings, "%s%s%s", warnings, k ? " | " : "", s->warnings[k]));
  PetscCall(PrintText(file, arena, s->error ? NotesWithoutFile(ended->c->tree->notes, s->error) : ""));
  PetscCall(PrintText(file, arena, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintRow(FILE *file, const Design *design, const Statistics *statistics, int member, Swme ended,
                               Arena *arena)
{
  const Summary *s        = &ended->run.summary;
  const double   values[] = {s->clock.time, (double)s->clock.steps, FOR_EACH_COLUMN(COLUMN_VALUE)};

  PetscFunctionBegin;
  (void)fprintf(file, "%d,%s", member, SummaryStatus(s));
  PetscCall(PrintValues(file, design, member, arena));
  CsvPrintNumbers(file, (int)PETSC_STATIC_ARRAY_LENGTH(values), values);
  for (const Statistic *statistic = statistics->entry; statistic < statistics->entry + statistics->count; statistic++) {
    double area = NAN;

    if (statistic->kind != STATISTIC_COUNT) continue;
    if (!s->error) PetscCall(StatisticArea(statistic, ended, &area));
    CsvPrintNumbers(file, 1, &area);
  }
  PetscCall(PrintMessages(file, ended, arena));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MemberTableLine(const Members *members, const Statistics *statistics, int member, Swme ended,
                               Arena *arena, const char **line)
{
  char  *text   = NULL;
  size_t length = 0;
  FILE  *file   = open_memstream(&text, &length);

  PetscFunctionBegin;
  PetscCheck(file, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory is left for " MEMBERS_FILE);
  PetscErrorCode code = PrintRow(file, &members->design, statistics, member, ended, arena);
  (void)fclose(file);
  if (!code) code = ArenaPrint(arena, line, "%s\n", text);
  free(text);
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintTable(FILE *file, const void *data)
{
  const Contents *c = data;

  (void)fputs("member,status", file);
  for (int k = 0; k < c->design->varied; k++) {
    (void)fputc(',', file);
    CsvPrintText(file, c->design->variation[k].key);
  }
  (void)fputs(",end_time,steps" FOR_EACH_COLUMN(COLUMN_NAME), file);
  for (const Statistic *s = c->statistics->entry; s < c->statistics->entry + c->statistics->count; s++) {
    if (s->kind == STATISTIC_COUNT) (void)fprintf(file, ",area_%s", s->name + strlen(PROBABILITY_PREFIX));
  }
  (void)fputs(",error,warnings\n", file);
  for (int member = 0; member < c->table->members; member++) {
    if (c->table->row[member]) (void)fprintf(file, "%s\n", c->table->row[member]);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode MemberTableWrite(const MemberTable *table, const Design *design, const Statistics *statistics,
                                const char *directory)
{
  return WriteText(directory, MEMBERS_FILE, PrintTable, &(Contents){table, design, statistics});
}
