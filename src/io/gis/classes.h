/* The table that turns the classes of a land-use map into the values of a field. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <strings.h>

typedef struct {
  const char *name;
  double      code, value; /* the first is NaN unless the name is a number */
} Class;

typedef struct {
  Class *entry; /* NULL if the field has no table */
  int    count;
  double fallback;   /* for the classes that it lacks, or NaN */
  bool   fills_gaps; /* whether a raster's pixels without data take that too */
} Classes;

/* Of a class with this code, or else with this name, which may be NULL. NaN if it has none. */
static inline double ClassValue(const Classes *classes, double code, const char *name)
{
  for (const Class *entry = classes->entry; entry < classes->entry + classes->count; entry++) {
    if (entry->code == code || (name && !strcasecmp(entry->name, name))) return entry->value;
  }
  return classes->fallback;
}
