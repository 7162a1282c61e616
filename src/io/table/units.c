#include "io/table/units.h"

#include <ctype.h>
#include <strings.h>
#include <udunits2.h>

#include "io/text/words.h"

#define FEET "ft foot feet"
#define GALLON "3.785411784e-3 m3"
#define POWER_OF_TEN "(10+|10\\^-?[0-9]|1e-?[0-9]|0\\.0*1)"
enum { ROOM = 160 };

/* The words that count as units in a file, and what UDUNITS-2 is to make of them. It would itself take "dam" for ten
   metres and "gal" for an acceleration. Those before the metre only qualify the next word. */
static const char *const aliases[][2] = {
    {"us survey international intl", "1"},
    {"imperial imp uk", "1.200949925504855"}, /* gallons */
    {"acre ac", "4046.8564224 m2"},
    {"m metre metres meter meters metern metro metros metri mètre mètres masl mamsl maod mod mahd mnn mnhn mnap mngf "
     "müm müa mslm msnm",
     "m"},
    {"dm decimetre decimetres decimeter decimeters dezimeter", "dm"},
    {"cm centimetre centimetres centimeter centimeters zentimeter centimètres", "cm"},
    {"mm millimetre millimetres millimeter millimeters millimètres", "mm"},
    {"hm", "hm"},
    {"km kilometre kilometres kilometer kilometers", "km"},
    {FEET, "0.3048 m"},
    {"ftus usft", "US_survey_foot"},
    {"in inch inches", "0.0254 m"},
    {"yd yard yards", "0.9144 m"},
    {"fathom fathoms", "1.8288 m"},
    {"ha hectare hectares", "hectare"},
    {"l lt ltr litre litres liter liters litern litri litros", "1e-3 m3"},
    {"cbm mc kl kubikmeter", "m3"},
    {"af acft", "1233.48183754752 m3"},
    {"ml megalitre megalitres megaliter megaliters", "1e3 m3"},
    {"cf cuft", "0.028316846592 m3"},
    {"gal gallon gallons", GALLON},
    {"ms msec millisecond milliseconds", "ms"},
    {"s sec secs sek seg sn second seconds sekunde sekunden seconde secondes", "s"},
    {"min mins minute minutes minuten", "min"},
    {"h hr hrs hour hours std stunde stunden heure heures", "h"},
    {"d day days tag tage tagen jour jours", "day"},
    {"week weeks woche wochen", "week"},
    {"mps", "m/s"},
    {"fps", "0.3048 m/s"},
    {"kn knot knots", "knot"},
    {"cms cumec cumecs", "m3/s"},
    {"lps ls", "1e-3 m3/s"},
    {"lpm", "1e-3 m3/min"},
    {"mld", "1e3 m3/day"},
    {"cfs cusec cusecs", "0.028316846592 m3/s"},
    {"kcfs", "28.316846592 m3/s"},
    {"gpm", GALLON "/min"},
    {"mgd", "1e6 (" GALLON ")/day"},
    {"percent prozent", "percent"},
    {"permille promille", "1e-3"}};
enum { QUALIFIERS = 3 };

/* Signs beyond ASCII, also as they come out when UTF-8 was taken for Windows-1252 or was lost */
static const char *const spellings[][2] = {
    {"м", "m"},        {"с", "s"},  {"л", "l"}, {"ℓ", "l"}, {"㎥", "m3"}, {"H2O", ""},
    {"Â³", "3"},       {"Â²", "2"}, {"³", "3"}, {"²", "2"}, {"¹", "1"},   {"⁻", "-"},
    {"−", "-"},        {"·", " "},  {"^", ""},  {"**", ""}, {"*", " "},   {"%", "percent"},
    {"‰", "permille"}, {"_", " "},  {"(", " "}, {")", " "}, {"?/", "3/"}, {"\xef\xbf\xbd/", "3/"},
    {"ï¿½/", "3/"}};

static ut_system *known;

PetscErrorCode UnitsLoad(void)
{
  ut_status source;

  PetscFunctionBegin;
  if (known) PetscFunctionReturn(PETSC_SUCCESS);
  const ut_error_message_handler own = ut_set_error_message_handler(ut_ignore);
  known                              = ut_read_xml(NULL);
  (void)ut_set_error_message_handler(own);
  CheckInput(known, "cannot read the units of UDUNITS-2 from %s; name its udunits2.xml in UDUNITS2_XML_PATH",
             ut_get_path_xml(NULL, &source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How many of `base` make the unit, or 0. UDUNITS-2 would also convert reciprocals, and units with another zero. */
static double Measure(const char *unit, const char *base)
{
  const ut_error_message_handler own  = ut_set_error_message_handler(ut_ignore);
  ut_unit                       *from = ut_parse(known, unit, UT_UTF8), *to = ut_parse(known, base, UT_UTF8);
  cv_converter                  *converter = ut_get_converter(from, to);
  const double size = converter && cv_convert_double(converter, 0) == 0 ? cv_convert_double(converter, 1) : 0;

  cv_free(converter);
  ut_free(from);
  ut_free(to);
  (void)ut_set_error_message_handler(own);
  return size;
}

static bool Respell(const char *text, size_t length, char plain[ROOM])
{
  *plain = '\0';
  for (const char *end = text + length; text < end && strlen(plain) < 64;) {
    size_t k = 0;

    while (k < PETSC_STATIC_ARRAY_LENGTH(spellings) &&
           (*text != *spellings[k][0] || strncmp(text, spellings[k][0], strlen(spellings[k][0])) != 0))
      k++;
    const bool listed = k < PETSC_STATIC_ARRAY_LENGTH(spellings);
    strncat(plain, listed ? spellings[k][1] : text, listed ? 8 : 1);
    text += listed ? strlen(spellings[k][0]) : 1;
  }
  return strlen(plain) < 64;
}

static bool TakeWord(const char **text, const char *words)
{
  const char *word = *text + strspn(*text, " -.");

  if (!WordIsAmong(word, WordLength(word), words)) return false;
  *text = word + WordLength(word);
  return true;
}

/* A count leads a unit as in "1000 m3/d", "x1000 cfs", "10^6 m3/d", "1/100 ft" or "million gallons per day". It is 1 if
   there is none. */
static double TakeCount(const char **text)
{
  const char *digits = *text + strspn(*text, " ") + (**text == 'x');
  char       *end;

  double count = TakeWord(text, "thousand thousands tausend") ? 1e3 : TakeWord(text, "million millions mio") ? 1e6 : 1;
  if (count > 1) (void)TakeWord(text, "of");
  if (!isdigit((unsigned char)*digits)) return count;
  count = strtod(digits, &end);
  if (*end == '^') count = pow(count, strtod(end + 1, &end));
  else if (*end == '/' && isdigit((unsigned char)end[1])) count /= strtod(end + 1, &end);
  *text = end;
  return count;
}

/* One word with what qualifies it, in the terms of UDUNITS-2. "Mm3" and "ml" mean different things to different people.
 */
static bool TakeTerm(const char **text, bool any, char term[ROOM])
{
  const char *start = *text, *word = NULL;
  size_t      k = 0;

  for (*term = '\0'; k < QUALIFIERS && strlen(term) < ROOM / 2;) {
    word = *text + strspn(*text, " -.");
    for (k = 0; k < PETSC_STATIC_ARRAY_LENGTH(aliases) && !TakeWord(text, aliases[k][0]);) k++;
    const bool listed = k < PETSC_STATIC_ARRAY_LENGTH(aliases), feet = listed && !strcmp(aliases[k][0], FEET);
    const int  length = (int)WordLength(word);

    if (!length || !(listed || any) || (length == 2 && strstr("Mm ml mL", (char[]){word[0], word[1], '\0'})))
      return false;
    *text          = word + length;
    const char *us = FindWord(start, "us survey"), *alias = listed ? aliases[k][1] : word;
    if (feet && (TakeWord(text, "us") || (us && us < word))) alias = "US_survey_foot";
    (void)snprintf(term + strlen(term), ROOM / 2, "(%.*s)", listed ? ROOM / 4 : PetscMin(length, ROOM / 4), alias);
  }
  return k >= QUALIFIERS;
}

/* One term above the stroke, and up to two below. A time divides even without a stroke, as in "m3s" or "l_s". */
static bool Translate(const char *text, bool any, char side[2][3 * ROOM], bool *counted)
{
  bool divides = false;

  if (!strncasecmp(text, "in ", 3) && WordLength(text + 3) && strncmp(text + 3, "per ", 4) != 0)
    return false; /* as in "time in hours" */
  for (int k = 0; k < 3; k++) {
    char term[ROOM];

    text += strspn(text, " .");
    if (k > 0 && (*text == '/' || TakeWord(&text, "per pro par"))) {
      text += *text == '/';
      divides = true;
    }
    const double count = divides ? TakeCount(&text) : 1;
    int          power = TakeWord(&text, "cubic cu") ? 3 : TakeWord(&text, "square sq") ? 2 : 0;
    if (!TakeTerm(&text, any, term)) return false;

    const int minus = *text == '-', digit = text[minus] - '0';
    if (!power && digit >= 1 && digit <= 3) {
      power = minus ? -digit : digit;
      text += minus + 1;
    }
    if (k == 0 ? power < 0 : !divides && power >= 0 && (k > 1 || Measure(term, "s") == 0 || Measure(side[0], "s") > 0))
      return false;
    *counted |= count != 1;
    (void)snprintf(side[k > 0] + strlen(side[k > 0]), ROOM + 32, "(%.17g)(%s)^%d", count, term,
                   PetscMax(abs(power), 1));
    if (!text[strspn(text, " .")]) return true;
  }
  return false;
}

static bool Parse(const char *text, size_t length, bool any, Unit *unit)
{
  static const struct {
    const char *base, *above; /* the second is the base times a second */
    Dimension   dimension;
  } bases[]          = {{"1", "s", DIMENSION_RATIO},         {"s", "s2", DIMENSION_TIME},
                        {"m", "m.s", DIMENSION_LENGTH},      {"m/s", "m", DIMENSION_SPEED},
                        {"m3/s", "m3", DIMENSION_DISCHARGE}, {"m2/s", "m2", DIMENSION_UNIT_DISCHARGE},
                        {"m2", "m2.s", DIMENSION_OTHER},     {"m3", "m3.s", DIMENSION_OTHER}};
  const char  *rest  = text;
  const double count = TakeCount(&rest);
  char         plain[ROOM], side[2][3 * ROOM] = {""}, whole[7 * ROOM];
  Unit         own = {.counted = count != 1};

  if (rest > text + length || !Respell(rest, length - (size_t)(rest - text), plain)) return false;
  if (!Translate(plain, any, side, &own.counted)) return false;
  (void)snprintf(whole, sizeof whole, "(%s)/(%s(1))", side[0], side[1]);
  own.period = Measure(side[1], "s");
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(bases) && own.factor == 0; k++) {
    own.dimension = bases[k].dimension;
    own.factor =
        count * (own.period > 0 ? Measure(side[0], bases[k].above) / own.period : Measure(whole, bases[k].base));
  }
  /* In a file "1000 cfs" is a unit, but "12 km" and "574 l/s" are facts. */
  const bool fact = rest > text && (own.dimension < DIMENSION_DISCHARGE || fabs(remainder(log10(count), 1)) > 1e-9);
  if (!isnormal(own.factor) || own.factor < 0 || (fact && !any)) return false;
  *unit = own;
  (void)snprintf(unit->name, sizeof unit->name, "%.*s", (int)length, text);
  return true;
}

bool UnitParse(const char *text, size_t length, Unit *unit)
{
  return Parse(text, length, false, unit);
}

bool UnitParseWithDatum(const char *text, Unit *unit)
{
  Unit first;

  text += strspn(text, " ");
  if (UnitParse(text, strlen(text), unit)) return true;
  const size_t length = WordLength(text);
  if (!strchr(" +_,", text[length]) || strchr(text, '/') || FindWord(text, "per") || !strncmp(text, "in ", 3))
    return false;
  if (NamedFactor(text) > 0 || !UnitParse(text, length, &first) || first.dimension != DIMENSION_LENGTH) return false;
  *unit = first;
  return true;
}

/* The numbers in "1/100 year", "mm/10 min" and "10 x 10 m" are no factors. */
double NamedFactor(const char *text)
{
  static Pattern patterns[] = {
      {.source = "(^|[^0-9 ] *|[a-z][23] *)(\\*|×|÷|\\<x|_x|ftx)[ _]*" POWER_OF_TEN "([^0-9.]|$)"},
      {.source = "([a-z][a-z23] *|[]mqhw)] *)(/|divided by) *" POWER_OF_TEN " *([^0-9a-z. ]|$)"},
      {.source = "\\<(factor|faktor|multipl[a-z]*|scaled|divide)\\>([^0-9]*)" POWER_OF_TEN "([^0-9.]|$)"},
      {.source = "\\(([^)]*[a-z])( +x|\\*| *×) *([0-9.]+)\\)"},
      {.source = "(^|[([ ])( *)(1000+)s\\>"},
      {.source = "(^|[([_]|\\<in |^[a-z]+ )( *)(0\\.0*1|1/10+)[ _]*([cm]?m|ft|feet|in|inch|inches)\\>"}};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(patterns); k++) {
    const char *number = FindPattern(text, &patterns[k], 3);

    if (number) return TakeCount(&number);
  }
  return FindWord(text, "tenths zehntel")           ? 0.1
         : FindWord(text, "hundredths hundertstel") ? 0.01
         : FindWord(text, "thousands")              ? 1e3
                                                    : 0;
}

bool UnitFits(const Unit *unit, Dimension wanted)
{
  return unit->dimension == wanted || (wanted == DIMENSION_UNIT_DISCHARGE && unit->dimension == DIMENSION_DISCHARGE) ||
         (wanted == DIMENSION_INTENSITY && unit->dimension == DIMENSION_SPEED);
}

const DimensionText DimensionTexts[] = {
    [DIMENSION_OTHER]          = {"SI units", "SI units"},
    [DIMENSION_RATIO]          = {"a ratio, such as m/m or %", "m/m"},
    [DIMENSION_TIME]           = {"a unit of time, such as s, min, h or d", "s"},
    [DIMENSION_LENGTH]         = {"a unit of length, such as m, cm or ft", "m"},
    [DIMENSION_SPEED]          = {"a unit of speed, such as m/s or ft/s", "m/s"},
    [DIMENSION_DISCHARGE]      = {"a unit of discharge, such as m3/s, l/s or cfs", "m^3/s"},
    [DIMENSION_UNIT_DISCHARGE] = {"a unit of discharge, such as m2/s, l/s or cfs", "m^2/s"},
    [DIMENSION_INTENSITY]      = {"a unit of intensity, such as mm/h or in/h", "mm/h"}};

PetscErrorCode NodeFindUnit(const Node *map, const char *key, Dimension wanted, Unit *unit)
{
  const Node *node = NodeFind(map, key);

  PetscFunctionBegin;
  if (!node) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(wanted != DIMENSION_OTHER, "%s: only lengths, speeds and discharges are converted; give this in SI units",
             node->place);
  PetscCall(UnitsLoad());
  const bool parsed = node->kind == NODE_SCALAR &&
                      (Parse(node->text, strlen(node->text), true, unit) || UnitParseWithDatum(node->text, unit));
  CheckNode(parsed &&
                (UnitFits(unit, wanted) || (wanted == DIMENSION_INTENSITY && unit->dimension == DIMENSION_LENGTH)),
            node, DimensionTexts[wanted].expected);
  PetscFunctionReturn(PETSC_SUCCESS);
}
