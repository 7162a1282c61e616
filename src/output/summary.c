#include "output/summary.h"

/* The length of the UTF-8 sequence at `c`, or 0 if there is none, as in a path in another encoding */
static int SequenceLength(const unsigned char *c)
{
  const int length = *c < 0x80 ? 1 : *c < 0xc2 ? 0 : *c < 0xe0 ? 2 : *c < 0xf0 ? 3 : *c < 0xf5 ? 4 : 0;

  for (int k = 1; k < length; k++) {
    if ((c[k] & 0xc0) != 0x80) return 0;
  }
  return length;
}

static void PrintString(FILE *file, const char *key, const char *text)
{
  (void)fprintf(file, "  \"%s\": \"", key);
  for (const unsigned char *c = (const unsigned char *)text; *c;) {
    const int length = SequenceLength(c);

    if (length == 0 || *c < ' ') (void)fprintf(file, "\\u%04x", *c);
    else (void)fprintf(file, "%s%.*s", *c == '"' || *c == '\\' ? "\\" : "", length, (const char *)c);
    c += length ? length : 1;
  }
  (void)fputs("\",\n", file);
}

/* With the fewest digits that read back exactly. JSON has no infinity. */
static void PrintNumber(FILE *file, const char *before, const char *key, double value, const char *after)
{
  char text[32] = "null";

  for (int digits = 15; isfinite(value) && digits <= 17; digits++) {
    (void)snprintf(text, sizeof text, "%.*g", digits, value + 0.0);
    if (strtod(text, NULL) == value) break;
  }
  (void)fprintf(file, "%s\"%s\": %s%s", before, key, text, after);
}

static void PrintEntry(FILE *file, const char *key, double value)
{
  PrintNumber(file, "  ", key, value, ",\n");
}

static void PrintGroup(FILE *file, const char *key, const char *const names[], const double values[])
{
  (void)fprintf(file, "  \"%s\": {", key);
  for (int k = 0; names[k]; k++) PrintNumber(file, "", names[k], values[k], names[k + 1] ? ", " : "},\n");
}

PetscErrorCode SummaryPrint(FILE *file, const void *summary)
{
  const Summary *s     = summary;
  const int     *cells = s->grid->cells;

  (void)fputs("{\n", file);
  PrintString(file, "status", s->error ? "failed" : "finished");
  if (s->error) PrintString(file, "error", s->error);
  PrintString(file, "title", s->title);
  PrintString(file, "version", s->version);
  PrintString(file, "simd", s->simd);
  PrintString(file, "integrator", s->integrator);
  if (s->tableau) PrintString(file, "tableau", s->tableau);
  PrintString(file, "model", ModelNames[s->model->type]);
  if (s->model->type == MODEL_MOMENTS) PrintString(file, "variant", VariantNames[s->model->variant]);
  if (s->model->type == MODEL_REFERENCE) PrintEntry(file, "layers", s->model->layers);
  PrintEntry(file, "order", s->model->order);
  PrintEntry(file, "ranks", s->ranks);
  PrintEntry(file, "cells", (double)cells[0] * cells[1]);
  PrintGroup(file, "grid", (const char *const[]){"nx", "ny", "dx", "dy", NULL},
             (const double[]){cells[0], cells[1], s->grid->spacing[0], s->grid->spacing[1]});
  PrintEntry(file, "time", s->time);
  PrintEntry(file, "steps", (double)s->steps);
  PrintEntry(file, "rejected_steps", (double)s->rejected_steps);
  PrintEntry(file, "stages", (double)s->stages);
  PrintEntry(file, "snapshots", s->snapshots);
  PrintGroup(file, "seconds", (const char *const[]){"total", "stepping", "exchange", "output", NULL}, s->seconds);
  PrintGroup(file, "volume", (const char *const[]){"initial", "final", "inflow", "outflow", NULL}, s->volume);
  PrintEntry(file, "max_speed", s->max_speed);
  PrintEntry(file, "min_depth", s->min_depth);
  PrintNumber(file, "  ", "nonhyperbolic_fraction", s->nonhyperbolic_fraction, "\n}\n");
  return PETSC_SUCCESS;
}
