#include "io/text/csv.h"

#include "io/text/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define NO_BREAK_SPACE "\xc2\xa0"
#define NARROW_SPACE "\xe2\x80\xaf"
#define MINUS_SIGN "\xe2\x88\x92"

static int BlankLength(const char *c, char delimiter)
{
  if (*c == ' ' || (*c == '\t' && delimiter != '\t')) return 1;
  return strncmp(c, NO_BREAK_SPACE, 2) == 0 ? 2 : strncmp(c, NARROW_SPACE, 3) == 0 ? 3 : 0;
}

/* Copies the cell at *from to *to, and moves both past it. */
static void TakeCell(const char **from, const char *end, char delimiter, char **to)
{
  const char *c   = *from;
  char       *out = *to, *kept = out;

  while (c < end && BlankLength(c, delimiter)) c += BlankLength(c, delimiter);
  bool quoted = *c == '"';
  for (c += quoted; c < end && (quoted || (delimiter == ' ' ? !BlankLength(c, delimiter) : *c != delimiter)); c++) {
    if (quoted && *c == '"' && *++c != '"') {
      quoted = false;
      c--;
      continue;
    }
    const int blank = BlankLength(c, delimiter);
    *out++          = (char)(blank ? ' ' : *c);
    if (blank) c += blank - 1;
    else kept = out;
  }
  *kept = '\0';
  *to   = kept + 1;
  *from = c + (delimiter != ' ' || c == end);
}

bool CsvSplit(const char *line, char delimiter, CsvRow *row)
{
  const char *end = line + strcspn(line, "\n");
  char       *to  = row->text;

  row->count = 0;
  if (end - line >= MAX_LINE - 1) return false;
  for (int column = 0; line <= end; column++) {
    if (column == MAX_COLUMNS) return false;
    row->cell[column] = to;
    TakeCell(&line, end, delimiter, &to);
    if (*row->cell[column]) row->count = column + 1;
  }
  return true;
}

const char *CsvCell(const CsvRow *row, int column)
{
  return column >= 0 && column < row->count ? row->cell[column] : "";
}

/* Takes out the separators of thousands, if there are several, a decimal mark follows, or they could be nothing else.
 */
static bool Ungroup(char *digits, CsvNumber *number)
{
  const size_t whole     = strspn(digits, DIGITS);
  const char   separator = digits[whole];
  char        *rest      = digits + whole;
  int          groups    = 0;

  if (whole < 1 || whole > 3 || *digits == '0' || !separator || !strchr(".,' ", separator)) return false;
  for (; *rest == separator && strspn(rest + 1, DIGITS) == 3; rest += 4) groups++;
  if (groups == 0 || *rest == separator || (*rest && !strchr(".,", *rest))) return false;
  if (strchr(".,", separator) && groups == 1 && !*rest) return false;
  if (strchr(".,", separator)) number->mark = separator == ',' ? '.' : ',';
  for (; groups > 0; groups--, rest -= 4) memmove(rest - 4, rest - 3, strlen(rest - 3) + 1);
  return true;
}

bool CsvParseNumber(const char *cell, CsvNumber *number)
{
  const bool minus = !strncmp(cell, MINUS_SIGN, 3);
  char       text[64], *end;

  cell += minus ? 3 : 0;
  const size_t length = strlen(cell);
  if (length >= sizeof text || strspn(cell, DIGITS "+-.,eE' ") != length) return false;
  memcpy(text, cell, length + 1);
  char *digits = text + strspn(text, "+-");

  *number         = (CsvNumber){0};
  number->grouped = Ungroup(digits, number);

  const size_t whole = strspn(digits, DIGITS);
  char        *mark  = strpbrk(text, ".,");
  if (mark) {
    number->mark      = *mark;
    number->thousands = whole >= 1 && whole <= 3 && *digits != '0' && strspn(mark + 1, DIGITS) == 3 && !mark[4];
    *mark             = '.';
  }
  number->value = strtod(text, &end) * (minus ? -1 : 1);
  return end > text && !*end && isfinite(number->value);
}

void CsvPrintNumbers(FILE *file, int count, const double values[])
{
  for (int k = 0; k < count; k++)
    (void)fprintf(file, ",%s", values[k] > -INFINITY ? ShortestNumber(values[k]).text : "");
}

/* A spreadsheet would run a text that starts as a formula does; an apostrophe keeps it text. */
void CsvPrintText(FILE *file, const char *text)
{
  const char *start  = text + strspn(text, " ");
  const bool  quoted = strpbrk(text, ",;\t\"\r\n") || start > text;

  if (quoted) (void)fputc('"', file);
  if (*start && strchr("=+-@\t\r\n", *start)) (void)fputc('\'', file);
  for (const char *c = text; *c; c++) (void)fprintf(file, *c == '"' ? "\"%c" : "%c", *c);
  if (quoted) (void)fputc('"', file);
}
