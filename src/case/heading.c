#include "case/heading.h"

#include <ctype.h>
#include <strings.h>

#include "case/words.h"

#define TIME_WORDS "t time times date datetime timestamp zeit zeitstempel datum uhrzeit temps tempo tiempo fecha"
#define LENGTH_WORDS                                                                                                   \
  "level levels stage stages height heights depth depths elevation elevations surface tide value values data h w "     \
  "wasserstand wasserstände pegelstand werte niveau hauteur"
#define QUALIFIERS                                                                                                     \
  "measured observed obs simulated sim modelled modeled computed calculated estimated corrected raw mean average avg " \
  "max maximum peak total daily hourly instantaneous provisional upstream downstream left right north south east "     \
  "west inflow outflow inlet outlet design gemessen mittel t si metric utc gmt local"

bool HeadingIsOfTime(const char *heading)
{
  return FindWord(heading, TIME_WORDS " seconds minutes hour hours day days");
}

bool HeadingIsOfLabel(const char *heading)
{
  const size_t length = strlen(heading);
  const char  *last   = FindWord(heading, "no id nr number cd code flag quality status");

  return (last && last[WordLength(last) + (last[WordLength(last)] == '.')] == '\0') ||
         (length >= 6 && !strcasecmp(heading + length - 6, "nummer")) ||
         WordIsAmong(heading, length, "station site index record lat lon latitude longitude");
}

static Naming Name(Naming naming, const char *text, Unit *unit)
{
  *unit = (Unit){0};
  (void)snprintf(unit->name, sizeof unit->name, "%.47s", text);
  return naming;
}

static bool IsWordStart(const char *text, const char *at)
{
  return WordLength(at) > 0 && (at == text || !(isalnum((unsigned char)at[-1]) || (unsigned char)at[-1] >= 0x80));
}

/* The length of the longest unit that starts at a word and ends with one, or 0 */
static size_t UnitAt(const char *start, Unit *unit)
{
  for (size_t length = strnlen(start, 40); length > 0; length--) {
    const bool cut = isalnum((unsigned char)start[length]) || (unsigned char)start[length] >= 0x80;

    if (!cut && !strchr(" _.()", start[length - 1]) && UnitParse(start, length, unit) &&
        !(start[length] == '/' && unit->dimension != DIMENSION_TIME))
      return length;
  }
  return 0;
}

static const char *SkipBack(const char *text, const char *at)
{
  while (at > text && at[-1] == ' ') at--;
  return at;
}

/* A unit among other words, best one that fits. Short words such as "in", "h" or "m" are too often something else, and
   "574 l/s" or "km 12" states a fact, not the unit of a column. */
static bool FindUnit(const char *text, Dimension wanted, Unit *unit)
{
  bool found = false;

  for (const char *at = text; *at; at++) {
    Unit         next;
    const size_t length = IsWordStart(text, at) ? UnitAt(at, &next) : 0;
    const char  *before = SkipBack(text, at);

    if (length == 0) continue;
    const bool fits     = UnitFits(&next, wanted),
               counted  = before > text && before < at && isdigit((unsigned char)before[-1]);
    const bool doubtful = WordIsAmong(at, length, "in km hm mod mc ls") && !(fits && wanted >= DIMENSION_DISCHARGE);
    const bool weak     = length == 1 || next.dimension <= DIMENSION_TIME;

    if (!doubtful && !counted && (fits ? length > 1 || at > text || wanted == DIMENSION_TIME : !weak && !found)) {
      *unit = next;
      found = true;
      if (fits) break;
    }
    at += length - 1;
  }
  return found;
}

static bool IsRate(const char *text)
{
  const char *per = strchr(text, '/');
  Unit        unit;

  if (!per) per = FindWord(text, "per");
  if (!per) return false;
  per += *per == '/' ? 1 : 3;
  per += strspn(per, " ");
  return UnitParse(per, WordLength(per), &unit) || WordIsAmong(per, WordLength(per), "a y yr year month");
}

Naming LabelUnit(const char *label, Dimension wanted, Unit *unit)
{
  Unit any;

  label += strspn(label, " ([");
  char text[128];
  (void)snprintf(text, sizeof text, "%.*s", (int)strcspn(label, "]"), label);
  if (UnitParseWithDatum(text, unit) && (unit->dimension != DIMENSION_TIME || wanted == DIMENSION_TIME))
    return NAMES_UNIT;
  if (FindUnit(text, wanted, unit) && UnitFits(unit, wanted) && !isdigit((unsigned char)*text)) return NAMES_UNIT;
  if (IsRate(text) || FindUnit(text, wanted, &any)) return Name(NAMES_UNKNOWN, text, unit);
  if (!text[strspn(text, "0123456789-.) ")] || FindWord(text, QUALIFIERS " min")) return NAMES_NOTHING;
  const bool name = strchr(text, ' ') || (isupper((unsigned char)text[0]) && !isupper((unsigned char)text[1]));
  return Name(name && wanted != DIMENSION_TIME ? NAMES_PERHAPS : NAMES_UNKNOWN, text, unit);
}

/* The USGS puts the code of a parameter, and so of its unit, in the heading. */
static bool IsCoded(const char *heading, Unit *unit)
{
  static const char *const codes[][2] = {{"_00060", "cfs"}, {"_00061", "cfs"}, {"_72137", "cfs"},  {"_00065", "ft"},
                                         {"_00062", "ft"},  {"_62614", "ft"},  {"_62615", "ft"},   {"_62620", "ft"},
                                         {"_63160", "ft"},  {"_30207", "m"},   {"_30208", "m3/s"}, {"_30209", "m3/s"}};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(codes); k++) {
    const char *code = strstr(heading, codes[k][0]);

    if (code && !isdigit((unsigned char)code[6])) return UnitParse(codes[k][1], strlen(codes[k][1]), unit);
  }
  return false;
}

Naming HeadingUnit(const char *heading, Dimension wanted, Unit *unit)
{
  Naming naming = NAMES_NOTHING;
  char   text[256];

  for (const char *open = heading; naming < NAMES_UNIT && (open = strpbrk(open, "([")); open++) {
    Unit next;

    (void)snprintf(text, sizeof text, "%.*s", (int)strcspn(open + 1, *open == '(' ? ")" : "]"), open + 1);
    Naming own = LabelUnit(text, wanted, &next);
    if (own == NAMES_PERHAPS && *open == '[') own = NAMES_UNKNOWN;
    if (own > naming) *unit = next;
    naming = PetscMax(naming, own);
  }
  if (naming == NAMES_UNIT || (naming == NAMES_UNKNOWN && strchr(unit->name, '/'))) return naming;
  (void)snprintf(text, sizeof text, "%s", heading);
  for (char *c = text; *c; c++) {
    if ((unsigned char)*c == 0xef && (unsigned char)c[1] == 0xbc && c[2]) memset(c, ' ', 3); /* wide brackets */
  }
  if (FindUnit(text, wanted, unit) || IsCoded(heading, unit)) return NAMES_UNIT;
  if (wanted == DIMENSION_TIME ? FindWord(text, "month months year years yr") != NULL : IsRate(text))
    return Name(NAMES_UNKNOWN, heading, unit);
  return naming;
}

Naming NoteLabelledUnit(const char *line, Dimension wanted, Unit *unit)
{
  const char *label = FindWord(line, "unit units einheit maßeinheit zeiteinheit unité unite unità unidad eenheid");
  const char *time = FindWord(line, "time zeit zeiteinheit"), *wiski = strstr(line, "CUNIT");
  char        text[128];

  if (!label && !wiski) return NAMES_NOTHING;
  const char *rest = wiski ? wiski + 5 : label + WordLength(label), *mark = rest + strcspn(rest, ":=;,\t");
  if (!wiski) {
    (void)snprintf(text, sizeof text, "%.*s", (int)(mark - rest), rest);
    if (!*mark || (text[strspn(text, " \"")] && !FindWord(text, "of der de"))) return NAMES_NOTHING;
    rest = mark + strspn(mark, ":=;,\t \"");
  }
  (void)snprintf(text, sizeof text, "%.*s", (int)strcspn(rest, "|\""), rest);
  for (size_t end = strlen(text); end > 0 && strchr(" \t;,", text[end - 1]);) text[--end] = '\0';

  const Naming naming = LabelUnit(text, wanted, unit);
  if (naming == NAMES_UNIT && UnitFits(unit, wanted)) return naming;
  if ((time && time < mark) != (wanted == DIMENSION_TIME)) return NAMES_NOTHING;
  return naming == NAMES_PERHAPS && !strchr(text, ' ') ? NAMES_UNKNOWN : naming;
}

bool NoteMentionsUnit(const char *line, Dimension wanted, Unit *unit)
{
  const char *subject = wanted == DIMENSION_TIME     ? FindWord(line, "t time times zeit")
                        : wanted == DIMENSION_LENGTH ? FindWord(line, LENGTH_WORDS)
                                                     : line;

  if (!subject || wanted == DIMENSION_RATIO) return false;
  if (wanted != DIMENSION_TIME) return FindUnit(subject, wanted, unit) && UnitFits(unit, wanted);
  subject += WordLength(subject);
  subject += strspn(subject, " ([:");
  if (!strncasecmp(subject, "is ", 3)) subject += 3;
  if (!strncasecmp(subject, "in ", 3)) subject += 3;
  return UnitParse(subject, WordLength(subject), unit) && UnitFits(unit, wanted);
}
