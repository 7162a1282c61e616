#include "case/heading.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define TIME_WORDS "t time times date datetime timestamp zeit datum uhrzeit temps tempo tiempo fecha"

static const struct {
  const char *words;
  double      seconds;
} time_units[] = {{"ms millisecond milliseconds", 1e-3},   {"s sec secs second seconds sekunden", 1},
                  {"min mins minute minutes minuten", 60}, {"h hr hrs hour hours std stunden heures", 3600},
                  {"d day days tage jours", 86400},        {"week weeks month months year years yr a", 0}};

/* In bytes, or 0. Those with accents take two in UTF-8. */
static size_t LetterLength(const char *c)
{
  const unsigned char byte = (unsigned char)*c;

  return isalpha(byte) ? 1 : byte >= 0xc3 && byte < 0xe0 && c[1] ? 2 : 0;
}

/* Whether a run of letters in the text is one of the words, in any letter case */
static bool HasWord(const char *text, const char *words)
{
  for (size_t length; *text; text += length ? length : 1) {
    for (length = 0; LetterLength(text + length);) length += LetterLength(text + length);
    for (const char *word = words; length && *word; word += strspn(word, " ")) {
      if (strcspn(word, " ") == length && !strncasecmp(word, text, length)) return true;
      word += strcspn(word, " ");
    }
  }
  return false;
}

bool HeadingIsOfTime(const char *heading)
{
  return HasWord(heading, TIME_WORDS) || HasWord(heading, "seconds minutes hour hours day days");
}

double HeadingSeconds(const char *heading)
{
  for (size_t k = 0; k < sizeof time_units / sizeof *time_units; k++) {
    if (HasWord(heading, time_units[k].words)) return time_units[k].seconds;
  }
  return strpbrk(heading, "([") ? 0 : 1;
}

bool HeadingUnitIsNotSI(const char *unit)
{
  const char *per = strchr(unit, '/');

  return HasWord(unit, "cfs cusecs ft foot feet cm mm km lps litres liters mgd gpm") ||
         (per && (HasWord(unit, "l ml") || HasWord(per, "min h hr hour d day")));
}

/* A unit follows the name, so the first word, which may well be h, is none. */
bool HeadingIsNotSI(const char *heading)
{
  const char *bracket = strpbrk(heading, "(["), *unit = bracket ? bracket : heading + strcspn(heading, " _/");

  if (bracket && !strncasecmp(bracket + 1, "m ", 2)) return false; /* as in (m a.s.l.) */
  return HeadingUnitIsNotSI(unit) || HasWord(heading, "cfs");
}
