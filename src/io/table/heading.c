#include "io/table/heading.h"

#include <ctype.h>
#include <strings.h>

#include "io/text/words.h"

#define TIME_WORDS                                                                                                     \
  "t time times date datetime timestamp yyyymmdd yyyymmddhh aaaammjj aaaammjjhh aaaammjjhhmn "                         \
  "zeit zeitstempel datum uhrzeit temps tempo tiempo fecha"
#define LENGTH_WORDS                                                                                                   \
  "level levels stage stages height heights depth depths elevation elevations surface tide h w wasserstand "           \
  "wasserstände pegelstand niveau hauteur indep"
#define FLOW_WORDS                                                                                                     \
  "q flow flows discharge discharges inflow outflow streamflow abfluss abfluß durchfluss débit caudal dep"
#define RAIN_WORDS "rain rainfall precipitation precip prcp intensity niederschlag regen pluie pioggia lluvia"
#define VALUE_WORDS "value values data werte unit units einheit measurement parameter"
#define QUALIFIERS                                                                                                     \
  "measured observed obs simulated sim modelled modeled computed calculated estimated corrected raw mean average avg " \
  "max maximum peak total daily hourly instantaneous provisional upstream downstream left right north south east "     \
  "west inflow outflow inlet outlet design gemessen mittel t si metric utc gmt local"
#define DATUMS "above a ü über datum msl amsl asl od aod lat cd navd ngvd nap nn nhn ahd ngf"

bool HeadingIs(const char *heading, const char *name)
{
  const size_t length = strlen(name);

  return !strncasecmp(heading, name, length) && strchr("([,", heading[length + (heading[length] == ' ')]);
}

bool HeadingIsOfTime(const char *heading)
{
  return FindWord(heading, TIME_WORDS " seconds minutes hour hours day days");
}

bool HeadingIsOfDischarge(const char *heading)
{
  Unit unit;

  return FindWord(heading, FLOW_WORDS) ||
         (HeadingUnit(heading, DIMENSION_DISCHARGE, &unit) == NAMES_UNIT && unit.dimension == DIMENSION_DISCHARGE);
}

bool HeadingIsOfLevel(const char *heading)
{
  return FindWord(heading, LENGTH_WORDS " head lift wse wsel z") && !HeadingIsOfDischarge(heading);
}

bool HeadingIsOfLabel(const char *heading)
{
  static Pattern label = {.source = "(^|[^a-z])(no|id|nr|number|cd|code|flag|quality|status)\\.?$|nummer$|"
                                    "^(station|site|index|record|lat|lon|latitude|longitude)$"};

  return FindPattern(heading, &label, 0);
}

const char *WordOfQuantity(const char *text, Dimension wanted)
{
  return FindWord(text, wanted == DIMENSION_LENGTH      ? LENGTH_WORDS " wse wsel"
                        : wanted == DIMENSION_INTENSITY ? RAIN_WORDS
                        : wanted == DIMENSION_RATIO     ? "slope gradient gefälle pente"
                                                        : FLOW_WORDS);
}

const char *WordOfAnyQuantity(const char *text)
{
  return FindWord(text, LENGTH_WORDS " " FLOW_WORDS " " RAIN_WORDS " temperature temp temperatur velocity speed "
                                     "turbidity conductivity salinity pressure volume storage");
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

bool FirstUnit(const char *text, Dimension wanted, Unit *unit)
{
  for (const char *at = text; *at; at++) {
    if (IsWordStart(text, at) && UnitAt(at, unit) && UnitFits(unit, wanted) && strncmp(at, "in ", 3) != 0) return true;
  }
  return false;
}

static const char *SkipBack(const char *text, const char *at)
{
  while (at > text && at[-1] == ' ') at--;
  return at;
}

static bool FollowsOneOf(const char *text, const char *at, const char *words)
{
  const char *end = SkipBack(text, at), *start = end;

  while (start > text && (isalpha((unsigned char)start[-1]) || (unsigned char)start[-1] >= 0x80)) start--;
  return WordIsAmong(start, (size_t)(end - start), words);
}

/* What a unit among other words does there, in ascending order of weight */
typedef enum {
  USE_NONE,     /* "574 l/s" and "height (ft): 400" state facts, and "in", "h" or "km" are mostly something else */
  USE_DOUBTFUL, /* "Ft Collins", "converted from cfs" */
  USE_DECLARES
} Use;

/* In a note a unit must be introduced, unless it could be no other word. */
static Use UseOf(const char *text, const char *at, size_t length, const Unit *unit, bool note)
{
  const char *before = SkipBack(text, at), *after = at + length + strspn(at + length, " _.)]");
  const bool  rate = memchr(at, '/', length) || memchr(at, ' ', length);

  if (note && *after && strchr(":;=,\t", *after) && isdigit((unsigned char)after[1 + strspn(after + 1, " ;")]))
    return USE_NONE;
  if (WordIsAmong(at, length, "in km hm ha mod mc af kn")) return USE_NONE;
  if (before > text && before < at && isdigit((unsigned char)before[-1])) return note ? USE_NONE : USE_DOUBTFUL;
  if (unit->dimension == DIMENSION_TIME) return USE_DECLARES;
  if (length == 1 && at == text) return USE_NONE;

  const bool ends       = !WordLength(after) || WordIsAmong(after, WordLength(after), QUALIFIERS " " DATUMS);
  const bool introduced = before == text || strchr("#([:;,=\t\"", before[-1]) ||
                          FollowsOneOf(text, at, "in en to as " LENGTH_WORDS " " FLOW_WORDS " " VALUE_WORDS);
  if (FollowsOneOf(text, at, "from von aus")) return USE_DOUBTFUL;
  if (rate || FollowsOneOf(text, at, "in")) return USE_DECLARES;
  return (ends || (!note && at > text && unit->dimension != DIMENSION_LENGTH)) && (introduced || !note) ? USE_DECLARES
                                                                                                        : USE_DOUBTFUL;
}

/* The first unit among other words that fits, or else one of another dimension */
static Naming FindUnit(const char *text, Dimension wanted, bool note, Unit *unit)
{
  Naming naming = NAMES_NOTHING;

  for (const char *at = text; *at; at++) {
    Unit         next;
    const size_t length = IsWordStart(text, at) ? UnitAt(at, &next) : 0;

    if (length == 0) continue;
    const Use  use  = UseOf(text, at, length, &next, note);
    const bool fits = UnitFits(&next, wanted), weak = note || length == 1 || next.dimension <= DIMENSION_TIME;

    if (use == USE_DECLARES && (fits || (!weak && naming < NAMES_UNIT))) {
      *unit  = next;
      naming = NAMES_UNIT;
      if (fits) break;
    } else if (use == USE_DOUBTFUL && fits && next.factor != 1 && naming == NAMES_NOTHING) {
      *unit  = next;
      naming = NAMES_PERHAPS;
    }
    at += length - 1;
  }
  return naming;
}

static bool IsRate(const char *text)
{
  static Pattern rate = {.source = "(/|(^|[^a-z])per[ _]) *([a-z])"};
  const char    *per  = FindPattern(text, &rate, 3);

  return per && (UnitParse(per, WordLength(per), &(Unit){0}) || WordIsAmong(per, WordLength(per), "a y yr year month"));
}

Naming LabelUnit(const char *label, Dimension wanted, Unit *unit)
{
  char text[128];

  label += strspn(label, " ([");
  (void)snprintf(text, sizeof text, "%.*s", (int)strcspn(label, "]"), label);
  if (UnitParseWithDatum(text, unit) && (unit->dimension != DIMENSION_TIME || wanted == DIMENSION_TIME))
    return NAMES_UNIT;

  const Naming found = FindUnit(text, wanted, false, unit);
  if (found == NAMES_UNIT && UnitFits(unit, wanted) && !isdigit((unsigned char)*text)) return NAMES_UNIT;
  if (found || IsRate(text)) return Name(NAMES_UNKNOWN, text, unit);
  if (!text[strspn(text, "0123456789-.) ")] || FindWord(text, QUALIFIERS " min hq")) return NAMES_NOTHING;
  if (wanted == DIMENSION_LENGTH && FindWord(text, DATUMS)) return NAMES_NOTHING;
  const bool name =
      strpbrk(text, " 0123456789") || (isupper((unsigned char)text[0]) && !isupper((unsigned char)text[1]));
  return Name(name && wanted != DIMENSION_TIME ? NAMES_PERHAPS : NAMES_UNKNOWN, text, unit);
}

/* The USGS puts the code of a parameter, and so of its unit, in the heading. */
static bool IsCoded(const char *heading, Unit *unit)
{
  static const char *const codes[][2] = {{"_00060", "cfs"}, {"_00061", "cfs"}, {"_72137", "cfs"},  {"_00065", "ft"},
                                         {"_00062", "ft"},  {"_62614", "ft"},  {"_62615", "ft"},   {"_62620", "ft"},
                                         {"_63160", "ft"},  {"_30207", "m"},   {"_30208", "m3/s"}, {"_30209", "m3/s"},
                                         {"_00045", "in"}};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(codes); k++) {
    const char *code = strstr(heading, codes[k][0]);

    if (code && !isdigit((unsigned char)code[6])) return UnitParse(codes[k][1], strlen(codes[k][1]), unit);
  }
  return false;
}

/* Parts the words of "flowCFS" and "Qlps", and takes out the wide brackets of East Asian scripts. */
static void PartWords(const char *heading, char text[], size_t size)
{
  size_t used = 0;

  for (const char *c = heading; *c && used + 2 < size; c++) {
    const bool wide = (unsigned char)*c == 0xef && (unsigned char)c[1] == 0xbc && c[2];

    text[used++] = (char)(wide ? ' ' : *c);
    if (wide) c += 2;
    else if ((islower((unsigned char)*c) && isupper((unsigned char)c[1])) ||
             (c == heading && *c == 'Q' && WordLength(c) > 3))
      text[used++] = ' ';
  }
  text[used] = '\0';
}

/* "in" is an inch only where no word follows it. */
static Naming DepthOfRain(const char *text, Unit *unit)
{
  static Pattern depth = {.source =
                              "([^a-z0-9 ]|[^0-9 ] ) *(([cm]m|inch|inches|millimet[a-z]+)([^a-z]|$)|in([]._)]|$))"};
  const char    *word  = FindPattern(text, &depth, 2);

  return word && UnitParse(word, WordLength(word), unit) ? NAMES_UNIT : NAMES_NOTHING;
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
  if (IsCoded(heading, unit)) return NAMES_UNIT;

  Unit   loose;
  Naming found = FindUnit(heading, wanted, false, &loose);
  PartWords(heading, text, sizeof text);
  if (!found) found = FindUnit(text, wanted, false, &loose);
  if (found > naming) *unit = loose;
  if (found == NAMES_UNIT) return found;
  naming = PetscMax(naming, found);
  if (wanted == DIMENSION_TIME ? FindWord(text, "month months year years yr") != NULL : IsRate(text))
    return Name(NAMES_UNKNOWN, heading, unit);
  return naming || wanted != DIMENSION_INTENSITY ? naming : DepthOfRain(heading, unit);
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
  if (label && FollowsOneOf(line, label, "business hydrologic hydrological administrative")) return NAMES_NOTHING;
  return naming == NAMES_PERHAPS && !strchr(text, ' ') ? NAMES_UNKNOWN : naming;
}

Naming NoteMentionedUnit(const char *line, Dimension wanted, Unit *unit)
{
  static Pattern time = {.source = "(^|[^a-z])(t|times?|zeit)[ :([]+(is )?(in )?([a-z])"};
  const char    *at   = FindPattern(line += strspn(line, "# "), &time, 5);

  if (wanted == DIMENSION_TIME)
    return at && UnitParse(at, WordLength(at), unit) && UnitFits(unit, wanted) ? NAMES_UNIT : NAMES_NOTHING;
  const char *subject = FindWord(line, wanted == DIMENSION_LENGTH ? LENGTH_WORDS " " VALUE_WORDS : FLOW_WORDS);
  const bool  bare    = strchr("([", *line) || !strncasecmp(line, "in ", 3) || !line[WordLength(line)];
  if (wanted == DIMENSION_RATIO || (wanted == DIMENSION_LENGTH && !subject && !bare)) return NAMES_NOTHING;

  const Naming naming = FindUnit(wanted == DIMENSION_LENGTH && subject ? subject : line, wanted, true, unit);
  const char  *rain   = wanted == DIMENSION_INTENSITY && !naming ? WordOfQuantity(line, wanted) : NULL;
  if (rain) return DepthOfRain(rain, unit);
  if (naming || !subject || wanted == DIMENSION_LENGTH) return naming;
  const char *rest = subject + WordLength(subject);
  if (strncmp(rest, " in ", 4) != 0 && !strchr("([", rest[strspn(rest, " ")])) return NAMES_NOTHING;
  rest += strncmp(rest, " in ", 4) ? strspn(rest, " ") : 4;
  return IsRate(rest) && !FindUnit(rest, DIMENSION_SPEED, true, unit) ? Name(NAMES_UNKNOWN, rest, unit) : NAMES_NOTHING;
}
