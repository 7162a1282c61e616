/* JSON is built as Jansson's values. Those that are passed to an object or a list belong to it from then on. */
#pragma once

#include <jansson.h>

#include "base/error.h"

/* A byte that is not UTF-8, as in a path in another encoding, becomes its letter of Latin-1. */
json_t *JsonText(const char *text);

/* The first adds nothing for NULL, and the second adds null for what is not finite. */
void JsonSetText(json_t *object, const char *key, const char *text);
void JsonSetNumber(json_t *object, const char *key, double value);

/* The names end with NULL. */
void JsonSetNumbers(json_t *object, const char *const names[], const double values[]);

/* Both give a new object: as a member, or as the last item of a list, which is made if there is none. */
json_t *JsonAddObject(json_t *object, const char *key);
json_t *JsonAddItem(json_t *object, const char *key);

/* Prints a whole document and releases it. Write errors are left in the stream. */
PetscErrorCode JsonPrint(FILE *file, json_t *document);
