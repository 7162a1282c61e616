#define _DEFAULT_SOURCE /* NOLINT: for tm_gmtoff */
#include "case/data/zone.h"

#include <time.h>

#include "io/text/words.h"

static char *own_place; /* of the program, while another is in force */

void ZoneBegin(const Zone *zone)
{
  if (zone->kind != ZONE_PLACE) return;
  const char *own = getenv("TZ");

  own_place = own ? strdup(own) : NULL;
  (void)setenv("TZ", zone->name, 1);
  tzset();
}

void ZoneEnd(const Zone *zone)
{
  if (zone->kind != ZONE_PLACE) return;
  (void)(own_place ? setenv("TZ", own_place, 1) : unsetenv("TZ"));
  free(own_place);
  tzset();
}

static double OffsetOfPlace(double seconds)
{
  struct tm parts;

  return localtime_r(&(time_t){(time_t)(seconds + SECONDS_TO_2000)}, &parts) ? (double)parts.tm_gmtoff : 0;
}

void ZoneSet(const Zone *zone, double earlier, Instant *instant)
{
  const double local = instant->seconds + instant->zone.offset;

  instant->zone = *zone;
  if (zone->kind == ZONE_PLACE) {
    const double before = OffsetOfPlace(local - DAY);
    const bool   holds  = OffsetOfPlace(local - before) == before && local - before > earlier;

    instant->zone.offset = holds ? before : OffsetOfPlace(local + DAY);
  }
  instant->seconds = local - instant->zone.offset;
}

/* The C library takes the first word of a place that it does not know for the abbreviation of a zone. */
static bool IsPlace(const char *name, Zone *zone)
{
  static Pattern place = {.source = "^[a-z]{2,}(/[-a-z_]+){1,2}$"};

  *zone = (Zone){.kind = ZONE_PLACE};
  if (!FindPattern(name, &place, 0) || snprintf(zone->name, sizeof zone->name, "%s", name) >= (int)sizeof zone->name)
    return false;
  ZoneBegin(zone);
  const bool known = strncmp(name, tzname[0], strlen(tzname[0])) != 0;
  ZoneEnd(zone);
  return known;
}

/* Like any name, it is also the zone of a time.start that has none. */
PetscErrorCode ZoneOfKey(const Node *key, Zone *zone)
{
  PetscFunctionBegin;
  *zone = (Zone){0};
  if (!key) PetscFunctionReturn(PETSC_SUCCESS);
  const bool fixed = key->kind == NODE_SCALAR && !*TakeZone(key->text, zone) && zone->kind;
  CheckNode(fixed || (key->kind == NODE_SCALAR && IsPlace(key->text, zone)), key,
            "an offset such as \"+01:00\", a name such as UTC or EDT, or a place that this system knows, such as "
            "Europe/Zurich");
  if (fixed) zone->kind = ZONE_NAME;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* False if the text names several zones, or one that is not understood. Among words, names count only in capitals. */
static bool FindZone(const char *text, bool is_note, Zone *zone)
{
  static Pattern unclear = {
      .source = "(^|[^a-z])(time[ _]?zone|zeitzone|tz[ :=]|heure locale|(orts|sommer|winter)zeit|l[sd]t([^a-z]|$)|"
                "(local|standard|daylight|summer|winter|eastern|central|mountain|pacific|european)[ _]time)|"
                "[(_]local|\\(tu\\>|(america|europe|asia|africa|australia|pacific)/"};
  static Pattern goes_on = {.source = "^( *(−|–|[-+]) *|[.,:]?)[0-9]"};
  static Pattern other   = {.source = "\\<(local|offset|minus|plus|ahead|behind)\\>|(not|from) (in )?(utc|gmt)"};
  bool           clear   = true;

  for (const char *at = text, *rest; *at; at = PetscMax(rest, at + 1)) {
    at += strncmp(at, "TZUTC", 5) ? 0 : 2; /* of the format ZRXP */
    const size_t length  = WordLength(at);
    const bool   capital = length > 2 && strspn(at, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == length;
    const bool   suffix  = !is_note && length > 2 && at > text && strchr("([_", at[-1]);
    const bool   offset  = at > text && strchr("([", at[-1]) && length == 0 && strpbrk(at, ":") == at + 3;
    Zone         next;

    rest = at + length;
    if (!capital && !suffix && !offset && !WordIsAmong(at, length, "utc gmt")) continue;
    rest = PetscMax(rest, TakeZone(at, &next));
    if (next.kind) clear &= (!zone->kind || zone->offset == next.offset) && !FindPattern(rest, &goes_on, 0);
    else
      clear &=
          is_note || !capital || at == text || length > 4 || at[length - 1] != 'T' || WordIsAmong(at, length, "zeit");
    if (next.kind) *zone = next;
  }
  if (zone->kind && zone->offset == 0 && FindPattern(text, &other, 0)) return false;
  return clear && (zone->kind || !FindPattern(text, &unclear, 0));
}

/* A note that has a date and a time of its own tells only when the file was made. */
PetscErrorCode ZoneOfRows(const TableRequest *request, const TableRows *rows, Zone *zone)
{
  static Pattern of_time = {
      .source = "(^|[^a-z])(times?|time_?zone|timestamps?|dates?|tz|zeit[a-z]*|uhrzeit|heures?|utc|gmt)([^a-z]|$|utc)"};
  static Pattern dated = {.source =
                              "[0-9]{4}.*[^-+0-9][0-9]+:[0-9]{2}|[0-9]([,./] ?| [a-z]+ )[12][0-9]{3} +[(]?(utc|gmt)"};
  const char    *doubt = NULL;

  PetscFunctionBegin;
  *zone = (Zone){0};
  if (!FindZone(rows->time_head, false, zone)) doubt = rows->time_head;
  const bool headed = zone->kind;
  for (const char **note = rows->notes; *note && !headed && !doubt; note++) {
    if (FindPattern(*note, &of_time, 0) && !FindPattern(*note, &dated, 0) && !FindZone(*note, true, zone))
      doubt = *note;
  }
  if (doubt) {
    *zone = (Zone){0};
    PetscCall(NotesAdd(request->notes, WARNING,
                       "%s: the time zone in '%s' of %s is not understood, so the times are read without one; give it "
                       "with a line such as "
                       "'time_zone: \"+01:00\"' or 'time_zone: Europe/Zurich'",
                       request->place, doubt, request->file));
  } else if (zone->kind) {
    zone->kind = ZONE_NAME;
    PetscCall(
        NotesAdd(request->notes, NOTE, "%s: the times of %s are in %s", request->place, request->file, zone->name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
