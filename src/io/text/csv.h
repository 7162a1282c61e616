/* The lines and numbers of a table as spreadsheets and loggers write it. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

enum { MAX_COLUMNS = 256, MAX_LINE = 8192 };

/* The cells of one line, unquoted and trimmed. Empty ones at its end do not count, and read as "". */
typedef struct {
  int         count;
  const char *cell[MAX_COLUMNS];
  char        text[MAX_LINE];
} CsvRow;

/* The line ends at \n or at the end of the text. A space as the delimiter stands for any run of blanks. False if the
   line is too long or has too many cells. */
bool CsvSplit(const char *line, char delimiter, CsvRow *row);

/* "" for a column that the row lacks, or for -1 */
const char *CsvCell(const CsvRow *row, int column);

typedef struct {
  double value;
  char   mark;      /* the decimal point or comma, or 0 */
  bool   thousands; /* whether that mark could as well separate thousands, as in 1,200 */
  bool   grouped;   /* whether thousands are separated beyond doubt, as in 1,200.5 or 1'200 */
} CsvNumber;

/* Whether the whole cell is one finite number */
bool CsvParseNumber(const char *cell, CsvNumber *number);

/* Each after a comma. NaN and -infinity stand for no value, and leave the cell empty. */
void CsvPrintNumbers(FILE *file, int count, const double values[]);

/* One cell, which stays text in a spreadsheet */
void CsvPrintText(FILE *file, const char *text);
