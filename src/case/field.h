/* A quantity given over the plane: a number, a formula, a raster or polygons. */
#pragma once

#include "base/grid.h"
#include "case/formula.h"
#include "case/node.h"

typedef enum { FIELD_NUMBER, FIELD_FORMULA, FIELD_RASTER, FIELD_POLYGONS } FieldKind;

typedef struct {
  FieldKind   kind;
  const char *place; /* starts any message */
  Range       range;
  double      value;      /* of a number, or inside polygons */
  double      background; /* outside polygons */
  bool        background_given;
  const char *file, *attribute;
  Formula     formula;
} Field;

typedef struct {
  const char   *key, *fallback;
  Range         range;
  FormulaDomain domain;
} FieldKey;

/* `directory` is that of the case file. */
PetscErrorCode FieldRead(Node *map, FieldKey key, const char *directory, Field *field);

/* The field that is `value` inside the polygons of a file, and 0 elsewhere */
PetscErrorCode FieldOfPolygons(Node *path, const char *directory, double value, Field *field);

/* Cell averages over a box. Cells where a raster has no data get `nodata`. A value out of the field's range is an
   error, except in the cells where `bed`, if given, is NaN. */
PetscErrorCode FieldSample(Field *field, const Grid *grid, const Box *box, const double bed[], double nodata,
                           double values[]);

/* Raises the error for a value out of range in the box's k-th cell. */
PetscErrorCode FieldCheck(const Field *field, const Grid *grid, const Box *box, ptrdiff_t k, double value);

/* Whether the field has a value at each point, which FieldAt() gives */
bool   FieldIsPointwise(const Field *field);
double FieldAt(Field *field, double x, double y, double zeta);
