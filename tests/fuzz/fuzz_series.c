/* A series that is accepted must have finite values at ascending times, with any of the keys. Its length chooses them.
 */
#include "case/case.h"
#include "fuzz.h"

static const char *const uses[] = {
    "sources: {area: 1, discharge: {file: %s, hold: true}}",
    "boundaries: {west: {type: level, surface: {file: %s, hold: true, column: Q, time_zone: Europe/Zurich}}}",
    "boundaries: {west: {type: rating, table: {file: %s, column: 2}}}",
    "sources: {area: 1, discharge: {file: %s, hold: true, time_format: '%%d%%b%%Y,%%H%%M'}}",
    "rain: {mm_per_hour: {file: %s, hold: true}}",
    "rain: {mm_per_hour: {file: %s, hold: true, totals: cumulative}}"};

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
  char text[400] = "grid: {x: [0, 1], cells: 2}\ninitial: {depth: 1}\ntime: {end: 1}\n";
  Case c;

  (void)snprintf(text + strlen(text), sizeof text - strlen(text), uses[length % PETSC_STATIC_ARRAY_LENGTH(uses)],
                 AsFile(bytes, length));
  const bool read = !CaseLoad(PETSC_COMM_SELF, (CaseSource){"input.yaml", text, "."}, NULL, &c);
  for (int k = 0; read && CaseSeries(&c, k); k++) {
    const Table *table = &CaseSeries(&c, k)->table;

    for (int row = 0; row < table->rows; row++) {
      if (!isfinite(table->time[row]) || !isfinite(table->value[row])) abort();
      if (row > 0 && table->time[row] < table->time[row - 1]) abort();
    }
  }
  if (CaseFree(&c)) abort();
  return 0;
}
