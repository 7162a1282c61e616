#include "case/data/dates.h"

#include <ctype.h>
#include <time.h>

#include "case/data/zone.h"
#include "io/text/words.h"

typedef struct {
  const TableRequest *request;
  TableRows          *rows;
  const char         *format;       /* or NULL for the usual ones */
  Zone                given, noted; /* by the case, and by the file for times that have none */
  Instant             first;        /* as it is written, but in no zone if the case gives one */
  Zone                at_start;     /* of the run */
  bool                past_midnight;
} Dates;

#define CheckRow(condition, dates, row, format, ...)                                                                   \
  CheckInput(condition, "%s:%d: " format, (dates)->request->file, (row)->line, __VA_ARGS__)

/* Numbers that start with a zero, or that stand beside a date, are more likely a clock than seconds. */
static PetscErrorCode CheckSeconds(const Dates *d)
{
  static Pattern  clock  = {.source = "^0[0-9]{3}$"};
  const TableRow *row    = d->rows->row;
  const char     *date   = d->rows->unread, *message;
  const bool      padded = FindPattern(row->time, &clock, 0);

  PetscFunctionBegin;
  CheckRow(!d->given.kind, d, row, "'time_zone' needs dates or clock times, but this is '%s'%s", row->time,
           FORMAT_HINT);
  if (d->rows->time_unit.factor > 0 || (!padded && !*date)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaPrint(d->request->notes->arena, &message,
                       "%s:%d: the time '%s'%s%.40s%s may not be in seconds; if it is, add 'time_unit: s'%s",
                       d->request->file, row->line, row->time, *date ? " beside the date '" : "", date,
                       *date ? "'" : "", FORMAT_HINT));
  CheckInput(!padded || !*date, "%s", message);
  PetscCall(NotesAdd(d->request->notes, WARNING, "%s: %s", d->request->place, message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two for each row that a format reads, and one if the dates all run one way. The sum tells one reading from another.
 */
static int Score(const TableRows *rows, const char *format, double *sum)
{
  Instant instant = {.seconds = NAN};
  bool    rises = false, falls = false;
  int     read = 0;

  for (*sum = 0; read < rows->count; read++) {
    const double latest = instant.seconds;

    if (!ParseInstant(rows->row[read].time, format, &instant)) break;
    rises |= instant.seconds >= latest + DAY;
    falls |= instant.seconds <= latest - DAY;
    *sum += instant.seconds;
  }
  return 2 * read + (read > 0 && !(rises && falls));
}

/* The one that the heading spells, or else the only one that reads the dates well */
static PetscErrorCode ChooseFormat(Dates *d)
{
  static Pattern spelt = {.source =
                              "(^|[^a-z])(dd?[-/. ]mm?[-/. ]y|mm?[-/. ]dd?[-/. ]y|yy[-/.]mm[-/.]d|y(y|r|ear), m)"};
  const char    *order = FindPattern(d->rows->time_head, &spelt, 2), *rival = NULL;
  double         sum = 0, chosen = 0;
  int            best = 0;

  PetscFunctionBegin;
  for (const char *const *format = AmbiguousFormats; *format; format++) {
    const int score = order && tolower((unsigned char)*order) != (*format)[1] ? 0 : Score(d->rows, *format, &sum);

    if (score > 0 && score == best && sum != chosen) rival = *format;
    if (score <= best) continue;
    d->format = *format;
    rival     = NULL;
    best      = score;
    chosen    = sum;
  }
  CheckRow(d->format, d, d->rows->row, "expected a date as the heading spells it, found '%s'%s", d->rows->row->time,
           FORMAT_HINT);
  CheckRow(!rival, d, d->rows->row,
           "the date '%s' can be read in more than one way; add 'time_format: \"%s\"' or 'time_format: \"%s\"'",
           d->rows->row->time, d->format, rival);
  d->rows->kind = INSTANT_DATE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParseRow(const Dates *d, const TableRow *row, Instant *instant)
{
  const bool first = row == d->rows->row;
  const bool read  = ParseInstantOrStamp(row->time, d->format, instant);

  PetscFunctionBegin;
  CheckRow(read && instant->kind == d->rows->kind, d, row, "expected a %s%s, found '%s'%s",
           d->rows->kind == INSTANT_CLOCK ? "time of day" : "date", first ? "" : ", as in the first row", row->time,
           first ? FORMAT_HINT : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A clock that goes back by half a day or more has passed midnight. `start` is that of the run, on the table's clock.
 */
static PetscErrorCode ReadInstants(Dates *d, double start)
{
  double latest = -INFINITY;

  PetscFunctionBegin;
  for (TableRow *row = d->rows->row; row < d->rows->row + d->rows->count; row++) {
    const bool first = row == d->rows->row;
    Instant    instant;

    PetscCall(ParseRow(d, row, &instant));
    const Instant written = instant;
    if (d->given.kind || !instant.zone.kind) ZoneSet(d->given.kind ? &d->given : &d->noted, latest, &instant);
    if (first && written.zone.kind && written.seconds != instant.seconds)
      PetscCall(NotesAdd(d->request->notes, WARNING, "%s: %s names the zone '%s', but is read in '%s' as the case says",
                         d->request->place, d->request->file, written.zone.name, d->given.name));
    const double days =
        written.kind == INSTANT_CLOCK && written.seconds <= DAY ? floor((latest - instant.seconds) / DAY + 0.5) : 0;
    if (first || latest + d->at_start.offset < start) d->at_start = instant.zone;
    d->past_midnight |= days > 0;
    row->argument = latest = instant.seconds + DAY * fmax(days, 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first time in quotes: as it is written if time.start can take it so, and else as 2024-05-31 08:30:00 */
static PetscErrorCode SpellFirst(const Dates *d, Arena *arena, const char **text)
{
  const char  *written = d->rows->row->time;
  const double local = d->first.seconds + d->first.zone.offset, fraction = local - floor(local);
  Instant      again;
  struct tm    parts = {0};
  char         plain[64], decimals[16] = "";

  PetscFunctionBegin;
  const bool same = !d->first.worded && ParseInstantOrStamp(written, NULL, &again) && again.kind == d->first.kind &&
                    again.seconds == d->first.seconds && again.zone.kind == d->first.zone.kind;
  (void)gmtime_r(&(time_t){(time_t)(floor(local) + SECONDS_TO_2000)}, &parts);
  (void)strftime(plain, sizeof plain, d->first.kind == INSTANT_CLOCK ? "%T" : "%F %T", &parts);
  if (fraction > 0) (void)snprintf(decimals, sizeof decimals, ".%06.0f", 1e6 * fraction);
  if (same) PetscCall(ArenaPrint(arena, text, "'%s'", written));
  else
    PetscCall(
        ArenaPrint(arena, text, "'%s%s%s%s'", plain, decimals, d->first.zone.kind ? " " : "", d->first.zone.name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A start without a zone takes that of the first table that has one, or UTC if its rows give offsets. A table without a
   zone takes the start's if that is a name, and is in UTC if it is an offset. */
static PetscErrorCode JoinZones(const Dates *d, const Node *start, Timeline *line, Instant *origin)
{
  const TableRequest *request = d->request;
  const Zone own = d->at_start.kind == ZONE_OFFSET ? (Zone){ZONE_OFFSET, 0, "UTC"} : d->at_start, *zone = &origin->zone;

  PetscFunctionBegin;
  if (!line->zoned && !line->unzoned) line->starts_with_table = origin->seconds == d->first.seconds;
  if (!own.kind && !line->unzoned) line->unzoned = request->file;
  if (own.kind && !zone->kind && !line->zoned) {
    line->zoned = request->file;
    line->zone  = own;
  }
  if (line->zoned && line->unzoned)
    PetscCall(NotesAdd(request->notes, NOTE,
                       "%s: %s names no time zone, so it is taken to be in %s, as %s is; 'time_zone' can say otherwise",
                       start->place, line->unzoned, line->zone.name, line->zoned));
  if (own.kind && !zone->kind && line->zone.offset != d->at_start.offset &&
      (!line->starts_with_table || line->zoned == request->file))
    PetscCall(NotesAdd(request->notes, WARNING,
                       "%s: of time.start, '%s', and the first time in %s, '%s', the one without a zone is taken as %s",
                       request->place, start->text, request->file, d->rows->row->time, line->zone.name));
  if (!own.kind && zone->kind == ZONE_OFFSET && zone->offset != 0)
    PetscCall(
        NotesAdd(request->notes, WARNING,
                 "%s: of time.start, '%s', and the first time in %s, '%s', the one without a zone is taken as UTC; "
                 "add 'time_zone: \"%s\"' if the file is in that of the start",
                 request->place, start->text, request->file, d->rows->row->time, zone->name));
  if (own.kind && !zone->kind) origin->seconds -= line->zone.offset;
  if (!own.kind && zone->kind == ZONE_NAME) origin->seconds += zone->offset;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountFromStart(Dates *d, Timeline *line)
{
  TableRows  *rows = d->rows;
  const char *first;
  Node       *start;
  TimeOrigin  given;

  PetscFunctionBegin;
  PetscCall(SpellFirst(d, line->section->arena, &first));
  PetscCall(NodeGet(line->section, "start", first, &start));
  PetscCall(TimeReadOrigin(line->section, &given));
  Instant    origin = given.instant;
  const bool of_day = origin.kind == INSTANT_CLOCK && rows->clock_leads;
  CheckInput(origin.kind == rows->kind || of_day, "%s: expected %s, as the series has, found %s%s", start->place,
             rows->kind == INSTANT_CLOCK ? "a time of day such as 08:30" : "a date such as 2024-05-31 08:30",
             NodeDescribe(start),
             given.date ? "" : "; time.offset gives the seconds from there to the start of the run");
  if (of_day) origin.seconds += DAY * floor((d->first.seconds + d->first.zone.offset) / DAY);

  ZoneBegin(&d->given);
  const PetscErrorCode code = ReadInstants(d, origin.seconds + origin.zone.offset);
  ZoneEnd(&d->given);
  PetscCall(code);
  PetscCall(JoinZones(d, start, line, &origin));
  if (d->past_midnight && origin.seconds < rows->row->argument &&
      origin.seconds + DAY <= rows->row[rows->count - 1].argument)
    origin.seconds += DAY;
  for (int k = 0; k < rows->count; k++) rows->row[k].argument -= origin.seconds;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Agencies' pages list the newest row first. */
static PetscErrorCode PutOldestFirst(const Dates *d)
{
  TableRow *row = d->rows->row, *last = row + d->rows->count - 1;
  Instant   instant = {.seconds = INFINITY};

  PetscFunctionBegin;
  for (const TableRow *own = row; own <= last; own++) {
    const double before = instant.seconds;

    PetscCall(ParseRow(d, own, &instant));
    if (instant.seconds >= before || instant.kind != INSTANT_DATE) PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (; row < last && d->rows->count > 2; row++, last--) {
    const TableRow newer = *row;

    *row  = *last;
    *last = newer;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadDates(Dates *d, Timeline *line)
{
  static Pattern      minutes = {.source = "(^|[^:a-z])(mm|min):s"};
  const TableRequest *request = d->request;
  const TableRow     *row     = d->rows->row;

  PetscFunctionBegin;
  if (d->rows->kind == INSTANT_AMBIGUOUS) PetscCall(ChooseFormat(d));
  PetscCall(PutOldestFirst(d));
  PetscCall(ParseRow(d, row, &d->first));
  if (!d->format && !row->time[strspn(row->time, "0123456789")])
    PetscCall(NotesAdd(request->notes, NOTE, "%s: times such as %s in %s are read as dates", request->place, row->time,
                       request->file));
  CheckRow(
      d->format || d->rows->kind != INSTANT_CLOCK || !FindPattern(d->rows->time_head, &minutes, 0), d, row,
      "'%s' names minutes and seconds, but '%s' would be read as hours and minutes; add 'time_format: \"%%M:%%S\"'",
      d->rows->time_head, row->time);
  if (*d->rows->unread && !strchr(row->time, ':'))
    PetscCall(NotesAdd(request->notes, WARNING, "%s: %s:%d: '%.40s' is not read as the clock of the date '%s'%s",
                       request->place, request->file, row->line, d->rows->unread, row->time, FORMAT_HINT));
  CheckInput(d->rows->kind == INSTANT_DATE || d->given.kind != ZONE_PLACE,
             "%s: the zone of a place needs dates, but %s has clock times; give an offset such as \"+01:00\"",
             request->place, request->file);
  if (d->given.kind) ZoneSet(&(Zone){0}, 0, &d->first);
  else if (!d->first.zone.kind) PetscCall(ZoneOfRows(request, d->rows, &d->noted));
  PetscCall(CountFromStart(d, line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlaceInTime(Node *node, const TableRequest *request, Timeline *timeline, TableRows *rows)
{
  Dates      dates = {.request = request, .rows = rows, .format = request->time_format};
  TimeOrigin origin;

  PetscFunctionBegin;
  PetscCall(ZoneOfKey(NodeFind(node, "time_zone"), &dates.given));
  PetscCall(rows->kind == INSTANT_NUMBER ? CheckSeconds(&dates) : ReadDates(&dates, timeline));
  PetscCall(TimeReadOrigin(timeline->section, &origin));
  for (TableRow *row = rows->row; row < rows->row + rows->count; row++) {
    row->argument -= origin.offset;
    CheckRow(row == rows->row || row->argument > row[-1].argument, &dates, row,
             "expected a later time than in the row before, found '%.40s'%s", row->time,
             row == rows->row + 1 && !strcmp(row->time, row[-1].time) ? FORMAT_HINT : "");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
