/* GDAL reads a word in a text grid as 0, and shifts all that follows a value too few or too many. */
#include <cpl_vsi.h>
#include <ctype.h>
#include <strings.h>

#include "io/gis/raster/raster.h"
#include "io/text/csv.h"
#include "io/text/words.h"

typedef struct {
  const Field *field;
  VSILFILE    *file;
  char         buffer[1 << 14];
  size_t       next, filled;
  char         word[64];
  int          line, word_line;
  int          ragged;    /* the first line that does not hold one row */
  int          marked[2]; /* the first lines with a decimal point and with a comma */
  long long    values;
} Reader;

static int Peek(Reader *r)
{
  if (r->next == r->filled) {
    r->filled = VSIFReadL(r->buffer, 1, sizeof r->buffer, r->file);
    r->next   = 0;
  }
  return r->next < r->filled ? (unsigned char)r->buffer[r->next] : EOF;
}

/* A line ends with LF, CRLF or CR; DOS ends the file with 0x1a. */
static bool NextWord(Reader *r)
{
  size_t length = 0;

  for (int c, last = 0; (c = Peek(r)) != EOF && (isspace(c) || c == 0x1a); r->next++, last = c)
    r->line += c == '\r' || (c == '\n' && last != '\r');
  for (int c; (c = Peek(r)) != EOF && !isspace(c) && c != 0x1a; r->next++) {
    if (length + 1 < sizeof r->word) r->word[length++] = (char)(c ? c : '?');
  }
  r->word[length] = '\0';
  return length > 0;
}

static bool IsHeaderKey(const char *word)
{
  return word[strlen(word) - 1] == ':' || /* GRASS */
         WordIsAmong(word, strlen(word),
                     "ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodata_value");
}

static PetscErrorCode CheckNumber(Reader *r, bool in_body)
{
  CsvNumber number;

  PetscFunctionBegin;
  /* GDAL 3.10 reads any other spelling of these as 0. */
  if (!strcmp(r->word, "nan") || !strcmp(r->word, "NaN") || !strcmp(r->word, "null"))
    PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput((unsigned char)*r->word < 0x80 && CsvParseNumber(r->word, &number) && !number.grouped,
             "%s: %s:%d: expected a number, or nan for no data, found '%s'", r->field->place, r->field->file, r->line,
             r->word);
  if (in_body && number.mark && !r->marked[number.mark == ',']) r->marked[number.mark == ','] = r->line;
  CheckInput(!r->marked[0] || !r->marked[1],
             "%s: %s:%d: numbers have points from line %d and commas from line %d; use one for decimals, and none for "
             "thousands",
             r->field->place, r->field->file, r->line, r->marked[0], r->marked[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rows may be folded over several lines, so only the total counts. */
static PetscErrorCode CheckWords(Reader *r, int columns, int rows)
{
  char hint[80] = "";

  PetscFunctionBegin;
  while (NextWord(r)) {
    if (r->values == 0 && IsHeaderKey(r->word)) {
      const bool numeric = strcasecmp(r->word, "type:") != 0;

      if (NextWord(r) && numeric) PetscCall(CheckNumber(r, false));
      continue;
    }
    if (!r->ragged && r->values > 0 && (r->values % columns == 0) == (r->line == r->word_line))
      r->ragged = r->word_line;
    r->word_line = r->line;
    r->values++;
    PetscCall(CheckNumber(r, true));
  }
  if (r->ragged) (void)snprintf(hint, sizeof hint, "; line %d is the first that does not hold %d", r->ragged, columns);
  CheckInput(r->values >= (long long)columns * rows, "%s: %s is cut short in row %lld of the %d%s", r->field->place,
             r->field->file, r->values / columns + 1, rows, hint);
  CheckInput(r->values == (long long)columns * rows, "%s: %s holds %lld values, more than the %d x %d of its header%s",
             r->field->place, r->field->file, r->values, columns, rows, hint);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AsciiGridCheck(const Field *field, GDALDatasetH dataset)
{
  Reader reader = {.field = field, .line = 1};

  PetscFunctionBegin;
  if (!DatasetIs(dataset, "AAIGrid") && !DatasetIs(dataset, "GRASSASCIIGrid")) PetscFunctionReturn(PETSC_SUCCESS);
  reader.file = VSIFOpenL(GDALGetDescription(dataset), "rb");
  CheckInput(reader.file, "%s: cannot read %s", field->place, field->file);
  const PetscErrorCode code = CheckWords(&reader, GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset));
  (void)VSIFCloseL(reader.file);
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
