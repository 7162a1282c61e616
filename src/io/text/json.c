#include "io/text/json.h"

#include <math.h>

#include "io/text/number.h"

/* The length of the UTF-8 sequence at `c`, or 0 if there is none, as in a path in another encoding */
static int SequenceLength(const unsigned char *c)
{
  const int length = *c < 0x80 ? 1 : *c < 0xc2 ? 0 : *c < 0xe0 ? 2 : *c < 0xf0 ? 3 : *c < 0xf5 ? 4 : 0;

  for (int k = 1; k < length; k++) {
    if ((c[k] & 0xc0) != 0x80) return 0;
  }
  return length;
}

void JsonQuote(FILE *file, const char *text)
{
  (void)fputc('"', file);
  for (const unsigned char *c = (const unsigned char *)text; *c;) {
    const int length = SequenceLength(c);

    if (length == 0 || *c < ' ') (void)fprintf(file, "\\u%04x", *c);
    else (void)fprintf(file, "%s%.*s", *c == '"' || *c == '\\' ? "\\" : "", length, (const char *)c);
    c += length ? length : 1;
  }
  (void)fputc('"', file);
}

void JsonString(FILE *file, const char *key, const char *text)
{
  (void)fprintf(file, "  \"%s\": ", key);
  JsonQuote(file, text);
  (void)fputs(",\n", file);
}

void JsonStrings(FILE *file, const char *key, const char *const texts[])
{
  (void)fprintf(file, "  \"%s\": [", key);
  for (int k = 0; texts[k]; k++) {
    (void)fputs("\n    ", file);
    JsonQuote(file, texts[k]);
    (void)fputs(texts[k + 1] ? "," : "\n  ", file);
  }
  (void)fputs("],\n", file);
}

/* JSON has no infinity. */
void JsonNumber(FILE *file, const char *before, const char *key, double value, const char *after)
{
  (void)fprintf(file, "%s\"%s\": %s%s", before, key, isfinite(value) ? ShortestNumber(value).text : "null", after);
}

void JsonGroup(FILE *file, const char *before, const char *key, const char *const names[], const double values[],
               const char *after)
{
  (void)fprintf(file, "%s\"%s\": {", before, key);
  for (int k = 0; names[k]; k++) JsonNumber(file, "", names[k], values[k], names[k + 1] ? ", " : "}");
  (void)fputs(after, file);
}
