/* The members of a JSON object. Keys are ours, and need no escapes. */
#pragma once

#include <stdio.h>

/* The text alone, which is also a quoted scalar of YAML */
void JsonQuote(FILE *file, const char *text);

/* As a whole line, with its comma */
void JsonString(FILE *file, const char *key, const char *text);

/* The same for a list of texts, which ends with NULL */
void JsonStrings(FILE *file, const char *key, const char *const texts[]);

void JsonNumber(FILE *file, const char *before, const char *key, double value, const char *after);

/* An object of numbers; the names end with NULL. */
void JsonGroup(FILE *file, const char *before, const char *key, const char *const names[], const double values[],
               const char *after);
