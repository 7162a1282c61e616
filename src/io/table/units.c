#include "io/table/units.h"

#include <ctype.h>
#include <strings.h>

#include "io/text/words.h"

#define US_GALLON 3.785411784e-3
#define FEET "ft foot feet"
#define GALLONS "gal gallon gallons"

typedef struct {
  double factor;
  int    length, time; /* the powers */
} Term;

static const struct {
  const char *words;
  Term        term;
} terms[] = {{"m metre metres meter meters metern metro metros metri mètre mètres", {1, 1, 0}},
             {"masl mamsl maod mod mahd mnn mnhn mnap mngf müm müa mslm msnm", {1, 1, 0}},
             {"dm decimetre decimetres decimeter decimeters dezimeter", {0.1, 1, 0}},
             {"cm centimetre centimetres centimeter centimeters zentimeter centimètres", {0.01, 1, 0}},
             {"mm millimetre millimetres millimeter millimeters millimètres", {1e-3, 1, 0}},
             {"hm", {100, 1, 0}},
             {"km kilometre kilometres kilometer kilometers", {1e3, 1, 0}},
             {FEET, {0.3048, 1, 0}},
             {"ftus usft", {1200.0 / 3937, 1, 0}},
             {"in inch inches", {0.0254, 1, 0}},
             {"yd yard yards", {0.9144, 1, 0}},
             {"fathom fathoms", {1.8288, 1, 0}},
             {"l lt ltr litre litres liter liters litern litri litros", {1e-3, 3, 0}},
             {"cbm mc kl kubikmeter", {1, 3, 0}},
             {"af acft", {1233.48183754752, 3, 0}},
             {"ml megalitre megalitres megaliter megaliters", {1e3, 3, 0}},
             {"cf cuft", {0.028316846592, 3, 0}},
             {GALLONS, {US_GALLON, 3, 0}},
             {"ms msec millisecond milliseconds", {1e-3, 0, 1}},
             {"s sec secs sek seg sn second seconds sekunde sekunden seconde secondes", {1, 0, 1}},
             {"min mins minute minutes minuten", {60, 0, 1}},
             {"h hr hrs hour hours std stunde stunden heure heures", {3600, 0, 1}},
             {"d day days tag tage tagen jour jours", {86400, 0, 1}},
             {"week weeks woche wochen", {604800, 0, 1}},
             {"mps", {1, 1, -1}},
             {"fps", {0.3048, 1, -1}},
             {"kn knot knots", {1852.0 / 3600, 1, -1}},
             {"cms cumec cumecs", {1, 3, -1}},
             {"lps ls", {1e-3, 3, -1}},
             {"lpm", {1e-3 / 60, 3, -1}},
             {"mld", {1e3 / 86400, 3, -1}},
             {"cfs cusec cusecs", {0.028316846592, 3, -1}},
             {"kcfs", {28.316846592, 3, -1}},
             {"gpm", {US_GALLON / 60, 3, -1}},
             {"mgd", {1e6 * US_GALLON / 86400, 3, -1}},
             {"percent prozent", {0.01, 0, 0}},
             {"permille promille", {1e-3, 0, 0}}};

/* Signs beyond ASCII, also as they come out when UTF-8 was taken for Windows-1252 or was lost */
static const char *const spellings[][2] = {
    {"м", "m"},    {"с", "s"},  {"л", "l"},       {"ℓ", "l"},        {"㎥", "m3"},
    {"H2O", ""},   {"Â³", "3"}, {"Â²", "2"},      {"³", "3"},        {"²", "2"},
    {"¹", "1"},    {"⁻", "-"},  {"−", "-"},       {"·", " "},        {"^", ""},
    {"**", ""},    {"*", " "},  {"%", "percent"}, {"‰", "permille"}, {"_", " "},
    {".", " "},    {"(", " "},  {")", " "},       {"?/", "3/"},      {"\xef\xbf\xbd/", "3/"},
    {"ï¿½/", "3/"}};

static bool Respell(const char *text, size_t length, char plain[], size_t room)
{
  size_t used = 0;

  for (const char *end = text + length; text < end;) {
    size_t k = 0;

    while (k < PETSC_STATIC_ARRAY_LENGTH(spellings) && strncmp(text, spellings[k][0], strlen(spellings[k][0])) != 0)
      k++;
    const bool   listed = k < PETSC_STATIC_ARRAY_LENGTH(spellings);
    const size_t size   = listed ? strlen(spellings[k][1]) : 1;
    if (used + size >= room) return false;
    memcpy(plain + used, listed ? spellings[k][1] : text, size);
    used += size;
    text += listed ? strlen(spellings[k][0]) : 1;
  }
  plain[used] = '\0';
  return true;
}

static bool TakeWord(const char **text, const char *words)
{
  const char  *word   = *text + strspn(*text, " -");
  const size_t length = WordLength(word);

  if (!WordIsAmong(word, length, words)) return false;
  *text = word + length;
  return true;
}

/* A word and its exponent, which is 0 if none is written. "Mm3" and "ml" mean different things to different people. */
static bool TakeTerm(const char **text, Term *term, int *exponent)
{
  *exponent = TakeWord(text, "cubic cu") ? 3 : TakeWord(text, "square sq") ? 2 : 0;

  bool survey = TakeWord(text, "us");
  survey |= TakeWord(text, "survey");
  (void)TakeWord(text, "international intl");

  const bool  imperial = TakeWord(text, "imperial imp uk"), acre = TakeWord(text, "acre ac");
  const char *word = *text + strspn(*text, " -");
  size_t      k    = 0;
  while (k < PETSC_STATIC_ARRAY_LENGTH(terms) && !TakeWord(text, terms[k].words)) k++;
  if (k == PETSC_STATIC_ARRAY_LENGTH(terms)) return false;
  if (*text - word == 2 && (!strncmp(word, "Mm", 2) || !strncmp(word, "ml", 2) || !strncmp(word, "mL", 2)))
    return false;
  *term = terms[k].term;
  if (!strcmp(terms[k].words, FEET) && (survey || TakeWord(text, "us"))) term->factor = US_SURVEY_FOOT;
  if (imperial && WordIsAmong(word, WordLength(word), GALLONS " gpm mgd")) term->factor *= 4.54609e-3 / US_GALLON;
  if (acre) *term = (Term){43560 * FOOT * FOOT * term->factor, term->length + 2, term->time};

  const int minus = **text == '-', digit = (*text)[minus] - '0';
  if (digit < 1 || digit > 3 || *exponent) return true;
  *exponent = minus ? -digit : digit;
  *text += minus + 1;
  return true;
}

static Dimension DimensionOf(Term term)
{
  if (term.time == -1 && term.length >= 1 && term.length <= 3)
    return term.length == 1 ? DIMENSION_SPEED : term.length == 2 ? DIMENSION_UNIT_DISCHARGE : DIMENSION_DISCHARGE;
  if (term.time == 0 && term.length == 1) return DIMENSION_LENGTH;
  if (term.length == 0 && (term.time == 0 || term.time == 1)) return term.time ? DIMENSION_TIME : DIMENSION_RATIO;
  return DIMENSION_OTHER;
}

/* One term, divided by any others. A time divides even without a stroke, as in "m3s" or "l_s". */
static bool ParseTerms(const char *text, Term *whole)
{
  bool divides = false;

  *whole = (Term){1, 0, 0};
  if (!strncasecmp(text, "in ", 3) && WordLength(text + 3)) return false; /* as in "time in hours" */
  for (int count = 0; *(text += strspn(text, " ")); count++) {
    Term term;
    int  exponent;

    if (count > 0 && (*text == '/' || TakeWord(&text, "per pro par"))) {
      text += *text == '/';
      divides = true;
    }
    if (count > 2 || !TakeTerm(&text, &term, &exponent)) return false;
    if (count > 0 && !divides && exponent >= 0 && !(term.time == 1 && whole->time == 0)) return false;
    const int power = (count > 0 ? -1 : 1) * (exponent ? abs(exponent) : 1);
    if (count == 0 && exponent < 0) return false;
    whole->factor = power > 0 ? pow(term.factor, power) : whole->factor / pow(term.factor, -power);
    whole->length += power * term.length;
    whole->time += power * term.time;
    if (!text[strspn(text, " ")]) return true;
  }
  return false;
}

/* As in "1000 m3/d", "x1000 cfs", "10^6 m3/d" or "million gallons per day"; 1 if there is none */
static double TakeCount(const char **text)
{
  const char *digits = *text + (**text == 'x');
  char       *end;

  if (isdigit((unsigned char)*digits)) {
    double count = strtod(digits, &end);

    if (*end == '^') count = pow(count, strtod(end + 1, &end));
    *text = end;
    return count;
  }
  const double count = TakeWord(text, "thousand thousands tausend") ? 1e3
                       : TakeWord(text, "million millions mio")     ? 1e6
                                                                    : 1;
  if (count > 1) (void)TakeWord(text, "of");
  return count;
}

bool UnitParse(const char *text, size_t length, Unit *unit)
{
  const char  *rest    = text;
  const double count   = TakeCount(&rest);
  const size_t skipped = (size_t)(rest - text);
  char         plain[64];
  Term         term;

  if (skipped > length || !Respell(rest, length - skipped, plain, sizeof plain)) return false;
  if (!ParseTerms(plain, &term) || (skipped && DimensionOf(term) < DIMENSION_DISCHARGE)) return false;
  if (!isnormal(count * term.factor)) return false;
  *unit = (Unit){.factor = count * term.factor, .dimension = DimensionOf(term)};
  (void)snprintf(unit->name, sizeof unit->name, "%.*s", (int)length, text);
  return true;
}

bool UnitParseWithDatum(const char *text, Unit *unit)
{
  Unit first;

  text += strspn(text, " ");
  if (UnitParse(text, strlen(text), unit)) return true;
  const size_t length = WordLength(text);
  if (!strchr(" +_,", text[length]) || strchr(text, '/') || FindWord(text, "per") || !strncmp(text, "in ", 3))
    return false;
  if (!UnitParse(text, length, &first) || first.dimension != DIMENSION_LENGTH) return false;
  *unit = first;
  return true;
}

bool UnitFits(const Unit *unit, Dimension wanted)
{
  return unit->dimension == wanted || (wanted == DIMENSION_UNIT_DISCHARGE && unit->dimension == DIMENSION_DISCHARGE) ||
         (wanted == DIMENSION_INTENSITY && unit->dimension == DIMENSION_SPEED);
}

double UnitFactor(const Unit *unit, Dimension wanted)
{
  return wanted == DIMENSION_INTENSITY ? unit->factor / (1e-3 / 3600) : unit->factor;
}

static const char *const dimension_texts[][2] = {
    [DIMENSION_OTHER]          = {"SI units", "SI units"},
    [DIMENSION_RATIO]          = {"a ratio, such as m/m or %", "m/m"},
    [DIMENSION_TIME]           = {"a unit of time, such as s, min, h or d", "s"},
    [DIMENSION_LENGTH]         = {"a unit of length, such as m, cm or ft", "m"},
    [DIMENSION_SPEED]          = {"a unit of speed, such as m/s or ft/s", "m/s"},
    [DIMENSION_DISCHARGE]      = {"a unit of discharge, such as m3/s, l/s or cfs", "m^3/s"},
    [DIMENSION_UNIT_DISCHARGE] = {"a unit of discharge, such as m2/s, l/s or cfs", "m^2/s"},
    [DIMENSION_INTENSITY]      = {"a unit of intensity, such as mm/h or in/h", "mm/h"}};

const char *DimensionDescribe(Dimension dimension)
{
  return dimension_texts[dimension][0];
}

const char *DimensionUnit(Dimension dimension)
{
  return dimension_texts[dimension][1];
}

PetscErrorCode NodeFindUnit(const Node *map, const char *key, Dimension wanted, Unit *unit)
{
  const Node *node = NodeFind(map, key);

  PetscFunctionBegin;
  if (!node) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(wanted != DIMENSION_OTHER, "%s: only lengths, speeds and discharges are converted; give this in SI units",
             node->place);
  CheckNode(node->kind == NODE_SCALAR && UnitParseWithDatum(node->text, unit) && UnitFits(unit, wanted), node,
            DimensionDescribe(wanted));
  PetscFunctionReturn(PETSC_SUCCESS);
}
