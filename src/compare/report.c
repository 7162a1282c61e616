/* A comparison as a table, or as JSON. */
#include "compare/compare.h"
#include "io/text/json.h"
#include "io/yaml/node.h"

void ComparisonPrintTable(FILE *file, const Comparison *comparison)
{
  (void)fprintf(file, "differences at t = %.10g s, on %d x %d cells\n%-10s %11s %11s %11s %11s\n", comparison->time,
                comparison->cells[0], comparison->cells[1], "field", "L1", "L2", "max", "L1 of B");
  for (const Difference *d = comparison->field; d < comparison->field + comparison->count; d++)
    (void)fprintf(file, "%-10s %11.3e %11.3e %11.3e %11.3e\n", d->name.text, d->l1, d->l2, d->max, d->size);
}

PetscErrorCode ComparisonPrintJson(FILE *file, const Comparison *comparison)
{
  json_t *root = json_object();

  JsonSetNumber(root, "time", comparison->time);
  JsonSetNumbers(JsonAddObject(root, "grid"), NAMES("nx", "ny"),
                 (const double[]){comparison->cells[0], comparison->cells[1]});
  json_t *fields = JsonAddObject(root, "fields");
  for (const Difference *d = comparison->field; d < comparison->field + comparison->count; d++)
    JsonSetNumbers(JsonAddObject(fields, d->name.text), NAMES("l1", "l2", "max", "l1_of_b"),
                   (const double[]){d->l1, d->l2, d->max, d->size});
  return JsonPrint(file, root);
}
