#include "io/text/json.h"

#include <stdbool.h>

#include "io/text/number.h"

/* Jansson refuses what is not UTF-8, so the text is offered to it a few bytes at a time. */
json_t *JsonText(const char *text)
{
  char *mended = malloc(2 * strlen(text) + 1), *end = mended;

  for (size_t length; mended && *text; text += length ? length : 1) {
    const unsigned char byte  = (unsigned char)*text;
    json_t             *sound = NULL;

    for (length = strnlen(text, 4); length > 0 && !(sound = json_stringn(text, length));) length--;
    json_decref(sound);
    end += length ? sprintf(end, "%.*s", (int)length, text) : sprintf(end, "%c%c", 0xc0 | byte >> 6, byte & 0xbf);
  }
  json_t *string = json_stringn(mended, (size_t)(end - mended));
  free(mended);
  return string;
}

void JsonSetText(json_t *object, const char *key, const char *text)
{
  if (text) (void)json_object_set_new(object, key, JsonText(text));
}

void JsonSetNumber(json_t *object, const char *key, double value)
{
  (void)json_object_set_new(object, key, isfinite(value) ? json_real(value) : json_null());
}

void JsonSetNumbers(json_t *object, const char *const names[], const double values[])
{
  for (int k = 0; names[k]; k++) JsonSetNumber(object, names[k], values[k]);
}

json_t *JsonAddObject(json_t *object, const char *key)
{
  (void)json_object_set_new(object, key, json_object());
  return json_object_get(object, key);
}

json_t *JsonAddItem(json_t *object, const char *key)
{
  json_t *item = json_object();

  if (!json_object_get(object, key)) (void)json_object_set_new(object, key, json_array());
  return json_array_append_new(json_object_get(object, key), item) == 0 ? item : NULL;
}

static bool HoldsNumber(json_t *object)
{
  const char *key;
  json_t     *member;
  bool        found = false;

  json_object_foreach(object, key, member) found |= json_is_real(member) || json_is_null(member);
  return found;
}

/* Jansson prints 0.1 as 0.10000000000000001 and 3 as 3.0, and has every number on a line of its own, or none. */
static void Print(FILE *file, json_t *value, int depth)
{
  const bool   list   = json_is_array(value);
  const size_t count  = list ? json_array_size(value) : json_object_size(value);
  const bool   lines  = depth == 0 || (depth == 1 && !HoldsNumber(value));
  void        *member = json_object_iter(value);

  if (json_is_real(value)) (void)fputs(ShortestNumber(json_real_value(value)).text, file);
  else if (count == 0) (void)json_dumpf(value, file, JSON_ENCODE_ANY);
  for (size_t k = 0; k < count; k++, member = json_object_iter_next(value, member)) {
    json_t *key = json_string(json_object_iter_key(member));

    (void)fprintf(file, "%s%s%*s", k ? "," : list ? "[" : "{", lines ? "\n" : "", lines ? 2 * depth + 2 : k > 0, "");
    if (key && json_dumpf(key, file, JSON_ENCODE_ANY) == 0) (void)fputs(": ", file);
    json_decref(key);
    Print(file, list ? json_array_get(value, k) : json_object_iter_value(member), depth + 1);
  }
  if (count > 0) (void)fprintf(file, "%s%*s%c", lines ? "\n" : "", lines ? 2 * depth : 0, "", list ? ']' : '}');
}

PetscErrorCode JsonPrint(FILE *file, json_t *document)
{
  PetscFunctionBegin;
  PetscCheck(document, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory is left for JSON");
  Print(file, document, 0);
  (void)fputc('\n', file);
  json_decref(document);
  PetscFunctionReturn(PETSC_SUCCESS);
}
