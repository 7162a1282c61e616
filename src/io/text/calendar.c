#define _DEFAULT_SOURCE /* NOLINT: for timegm() and tm_gmtoff */
#include "io/text/calendar.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "io/text/words.h"

#define DIGITS "0123456789"

static const char *const usual_formats[] = {"%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y",  "%Y.%m.%d", "%d %b %Y",
                                            "%d-%b-%Y", "%d/%b/%Y", "%d. %b %Y", "%b %d %Y", "%b-%d-%Y",
                                            "%Y-%b-%d", "%Y %b %d", "%d-%b-%y",  "%d%b%y",   NULL};

const char *const AmbiguousFormats[] = {"%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y", "%d/%m/%y",
                                        "%m/%d/%y", "%y/%m/%d", "%d-%m-%y", "%m-%d-%y", "%y-%m-%d",
                                        "%d.%m.%y", "%y.%m.%d", NULL};

/* In German, French, Italian and Spanish, since strptime() knows only the locales that are installed */
static const char *const months[] = {"jan januar jänner jän janvier janv gennaio gen enero ene",
                                     "feb februar février févr fév febbraio febrero",
                                     "mar märz mär mrz mars marzo",
                                     "apr avril avr aprile abril abr",
                                     "may mai maggio mag mayo",
                                     "jun juni juin giugno giu junio",
                                     "jul juli juillet juil luglio lug julio",
                                     "aug août agosto ago",
                                     "sep sept septembre settembre set septiembre",
                                     "oct oktober okt octobre ottobre ott octubre",
                                     "nov novembre noviembre",
                                     "dec dezember dez décembre déc dicembre dic diciembre"};

static void PutMonthInEnglish(char *text)
{
  char        *word   = text + strspn(text, DIGITS " -/.");
  const size_t length = WordLength(word);

  for (int month = 0; month < 12; month++) {
    if (!WordIsAmong(word, length, months[month])) continue;
    memcpy(word, months[month], 3);
    memmove(word + 3, word + length + (word[length] == '.'), strlen(word + length + (word[length] == '.')) + 1);
    return;
  }
}

/* Each Take function gives the rest of the text after what it has read, or NULL. */
static const char *TakeFraction(const char *text, double *seconds)
{
  char *end;

  if (!*text || !strchr(".,", *text) || !isdigit((unsigned char)text[1])) return text;
  const double digits = (double)strtoll(text + 1, &end, 10);
  *seconds += digits / pow(10, (double)(end - text - 1));
  return end;
}

/* strptime() stops at 23 hours, but tables have 24:00 and the hours of a whole run. */
static const char *TakeClock(const char *text, double *seconds)
{
  const size_t digits  = strspn(text, DIGITS);
  double       hours   = strtod(text, NULL);
  struct tm    clock   = {0};
  const char  *minutes = digits && text[digits] == ':' ? strptime(text + digits, ":%M", &clock) : NULL;

  if (minutes != text + digits + 3) return NULL;
  const char *rest = *minutes == ':' ? strptime(minutes, ":%S", &clock) : minutes;
  if (rest != minutes && rest != minutes + 3) return NULL;
  *seconds = 0;
  rest     = TakeFraction(rest, seconds);

  char half[2];
  int  length = 0; /* of "PM" or "p. m." */
  if (sscanf(rest, " %1[AaPp]%*1[Mm]%n", half, &length) == 1 && !length)
    (void)sscanf(rest, " %*c. %*1[Mm].%n", &length);
  if (length) hours = fmod(hours, 12) + 12 * (*half == 'p' || *half == 'P');
  *seconds += 3600 * hours + 60 * clock.tm_min + clock.tm_sec;
  return rest + length;
}

/* After a date, a clock may also be written 0830 or 083000. The hour alone must follow a T, or the date at once. */
static const char *TakeClockOfDate(const char *text, bool is_stamp, double *seconds)
{
  const char  *clock  = text + (*text && strchr("T_:,", *text));
  const size_t blanks = strspn(clock, " "), digits = strspn(clock += blanks, DIGITS);
  char         spelt[16];

  if (!digits || (clock == text && !is_stamp)) return *text && !isalpha((unsigned char)*clock) ? NULL : text;
  if (clock[digits] == ':') return *text == 'T' && strtod(clock, NULL) > 24 ? NULL : TakeClock(clock, seconds);
  if (digits % 2 || digits > 6 || (digits == 2 && *text != 'T' && !is_stamp)) return NULL;
  (void)snprintf(spelt, sizeof spelt, "%.2s:%.2s:%.2s", clock, digits > 2 ? clock + 2 : "00",
                 digits > 4 ? clock + 4 : "00");
  return TakeClock(spelt, seconds) && strncmp(spelt, "25", 2) < 0 ? clock + digits : NULL;
}

static const char zone_names[] = "EST-5 EDT-4 CST-6 CDT-5 MST-7 MDT-6 PST-8 PDT-7 AKST-9 AKDT-8 HST-10 AST-4 ADT-3 "
                                 "BST+1 CET+1 CEST+2 MEZ+1 MESZ+2 EET+2 EEST+3 SAST+2 AWST+8 JST+9 KST+9 ACST+9.5 "
                                 "ACDT+10.5 AEST+10 AEDT+11 NZST+12 NZDT+13 ";

const char *TakeZone(const char *text, Zone *zone)
{
  const char  *start  = text + strspn(text, " ");
  const size_t length = WordLength(start);
  const char *rest = WordIsAmong(start, length, "z utc gmt") ? start + length : start, *sign = rest + strspn(rest, " ");
  struct tm   parts = {0};
  char        padded[8]; /* since %z needs two digits for the hour */

  *zone = (Zone){.kind = rest > start ? ZONE_OFFSET : ZONE_NONE};
  for (const char *name = zone_names; *name; name = strchr(name, ' ') + 1) {
    if (WordLength(name) != length || strncasecmp(name, start, length) != 0) continue;
    *zone = (Zone){.kind = ZONE_NAME, .offset = 3600 * strtod(name + length, NULL)};
    rest  = start + length;
  }
  if ((*sign == '+' || *sign == '-') && isdigit((unsigned char)sign[1])) {
    const bool single = !isdigit((unsigned char)sign[2]);

    (void)snprintf(padded, sizeof padded, "%c%s%.5s", *sign, single ? "0" : "", sign + 1);
    const char *end = strptime(padded, "%z", &parts);
    *zone           = (Zone){.kind = end && labs(parts.tm_gmtoff) <= 14 * 3600L ? ZONE_OFFSET : ZONE_NONE};
    if (zone->kind) zone->offset = (double)parts.tm_gmtoff;
    if (zone->kind) rest = sign + (end - padded) - single;
  }
  if (zone->kind) (void)snprintf(zone->name, sizeof zone->name, "%.*s", (int)(rest - start), start);
  return zone->kind ? rest : text;
}

static bool HasConversion(const char *format, const char *letters)
{
  for (; (format = strchr(format, '%')) && *(format += 1 + strspn(format + 1, "-_0EO")); format++) {
    if (strchr(letters, *format)) return true;
  }
  return false;
}

/* strptime() takes fewer digits than a field has, so that it reads 130 as 13:00, and 24 as a year. */
static bool HasAllDigits(const char *text, const char *format, const struct tm *parts)
{
  static const char *const fields[] = {"%Y", "%F", "%m%d", "%d%m", "%H%M", "%M%S"};
  char                     digits[32];

  for (int k = 0; k < 6; k++) {
    if (strstr(format, fields[k]) && strftime(digits, sizeof digits, k < 2 ? "%4Y" : fields[k], parts) &&
        !strstr(text, digits))
      return false;
  }
  return true;
}

/* The format is cut where the fraction of a second or the zone begins, which the caller reads. Both it and the text
   get a year in front, since strptime() finds the date only if it has one. */
static const char *TakeFormatted(const char *text, const char *format, double *seconds)
{
  char      own[2][LONGEST_TIME + 8], *cut;
  struct tm parts = {.tm_mday = 1};
  Zone      zone;

  (void)snprintf(own[0], sizeof own[0], "2001 %s", text);
  (void)snprintf(own[1], sizeof own[1], "%%Y %s", format);
  for (int k = 0; k < 2; k++) {
    while ((cut = strpbrk(own[k], ",;|\t"))) *cut = ' ';
  }
  if ((cut = strstr(own[1], "%f"))) cut[-1] = '\0';
  if ((cut = strstr(own[1], "%Z")) || (cut = strstr(own[1], "%z"))) *cut = '\0';
  if (*(cut = strrchr(own[1], '%') + 1) && cut[1] && !*TakeZone(cut + 1, &zone)) cut[1] = '\0';

  const char *end      = strptime(own[0], own[1], &parts);
  bool        midnight = false; /* written as 24:00, and read as 23:00 */
  for (cut = own[0]; !end && HasConversion(format, "HRT") && (cut = strstr(cut, "24")); cut++) {
    cut[1]   = '3';
    end      = strptime(own[0], own[1], &parts);
    midnight = true;
    if (!end) cut[1] = '4';
  }
  if (!end || end < own[0] + 5 || (midnight && parts.tm_hour != 23) || !HasAllDigits(own[0] + 5, format, &parts))
    return NULL;

  const struct tm read = parts;
  *seconds             = 3600.0 * midnight - (double)read.tm_gmtoff - SECONDS_TO_2000 + (double)timegm(&parts);
  return parts.tm_mday == read.tm_mday && parts.tm_year == read.tm_year && parts.tm_year < 8100
             ? text + (end - own[0] - 5)
             : NULL;
}

static bool ParseAs(const char *text, const char *format, Instant *instant)
{
  const bool timed = HasConversion(format, "HIklMRTrXcs");
  double     clock = 0;

  *instant         = (Instant){.kind   = HasConversion(format, "dejmbBhyYDFxcs") ? INSTANT_DATE : INSTANT_CLOCK,
                               .worded = HasConversion(format, "bBh")};
  const char *rest = TakeFormatted(text, format, &instant->seconds);
  if (rest && !timed) rest = TakeClockOfDate(rest, strstr(format, "%m%d"), &clock);
  else if (rest && HasConversion(format, "STs")) rest = TakeFraction(rest, &clock);
  if (!rest || *TakeZone(rest, &instant->zone)) return false;
  if (instant->kind == INSTANT_CLOCK) instant->seconds -= 366 * DAY;
  if (HasConversion(format, "s")) (void)TakeZone("UTC", &instant->zone);
  instant->seconds += clock - instant->zone.offset;
  return true;
}

bool ParseInstant(const char *text, const char *format, Instant *instant)
{
  char english[LONGEST_TIME];

  *instant = (Instant){.kind = INSTANT_CLOCK};
  if (!strpbrk(text, DIGITS) || (!format && strlen(text) < 4)) return false;
  if (snprintf(english, sizeof english, "%s", text) >= LONGEST_TIME) return false;
  PutMonthInEnglish(english);
  if (format) return ParseAs(english, format, instant);

  const char *rest = TakeClock(text, &instant->seconds);
  if (rest) return !*rest;
  if (!isdigit((unsigned char)*text) && !strptime(english, "%b", &(struct tm){0})) return false;
  for (int k = 0; usual_formats[k]; k++) {
    if (ParseAs(english, usual_formats[k], instant)) return true;
  }
  for (int k = 0; AmbiguousFormats[k]; k++) {
    if (!ParseAs(english, AmbiguousFormats[k], instant)) continue;
    instant->kind = INSTANT_AMBIGUOUS;
    return true;
  }
  return false;
}

bool ParseInstantOrStamp(const char *text, const char *format, Instant *instant)
{
  if (ParseInstant(text, format, instant)) return true;
  return !format && strspn(text, DIGITS) >= 8 && strncmp(text, "1850", 4) >= 0 && strncmp(text, "2200", 4) < 0 &&
         text[4] < '2' && text[6] < '4' && ParseInstant(text, "%Y%m%d", instant);
}
