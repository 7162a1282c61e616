/* A quantity given over the plane: a number, a formula, a raster or polygons. */
#pragma once

#include "base/best.h"
#include "case/formula.h"
#include "case/units.h"

typedef enum { FIELD_NUMBER, FIELD_FORMULA, FIELD_RASTER, FIELD_POLYGONS } FieldKind;

/* What the values are, and so how a file's are converted. Where a depth or a weight has no data, there is none of it.
 */
typedef enum { MEASURE_OTHER, MEASURE_ELEVATION, MEASURE_DEPTH, MEASURE_SPEED, MEASURE_WEIGHT } Measure;

static inline Dimension MeasureDimension(Measure measure)
{
  if (measure == MEASURE_ELEVATION || measure == MEASURE_DEPTH) return DIMENSION_LENGTH;
  return measure == MEASURE_SPEED ? DIMENSION_SPEED : DIMENSION_OTHER;
}

/* What a rank saw in sampling its box */
typedef struct {
  double least, most;  /* in the domain */
  double off_grid;     /* the volume of a depth */
  Tally  lost;         /* of losses.h */
  double cliff_excess; /* the zeros of a raster bed that lie beside a cliff, less those beside gentle ground */
  Best   cliff;        /* the highest, at a pixel that is counted along the rows */
  int    columns;      /* in a row */
  int    voids;        /* inside the domain, on all ranks */
} Findings;

typedef struct {
  FieldKind   kind;
  const char *key, *place; /* the second starts any message */
  Range       range;
  Measure     measure;
  double      value;      /* of a number, or inside polygons */
  double      background; /* outside polygons */
  bool        background_given;
  Formula     formula;

  const char *file, *layer, *attribute;
  const Node *crs; /* this and the next four go before what the file says */
  bool        crs_is_none;
  Unit        unit;
  double      nodata;
  bool        nodata_given;

  bool   is_bed, warped, resampled;
  bool   skips_nodata; /* in the mean of a depth, as for some checkpoints: see state.c */
  double fill;         /* the area of the largest void that is filled */

  Notes   *notes;
  Findings found;
} Field;

typedef struct {
  const char   *key, *fallback;
  Range         range;
  FormulaDomain domain;
  Measure       measure;
} FieldKey;

/* `directory` is that of the case file. */
PetscErrorCode FieldRead(Node *map, FieldKey key, const char *directory, Field *field);

/* The field that is 1 inside the `polygons` of a mapping, and 0 elsewhere */
PetscErrorCode FieldOfPolygons(Node *map, const char *directory, Field *field);

/* Cell averages over a box. Cells where a raster has no data get `nodata`. A value out of the field's range is an
   error, except in the cells where `bed`, if given, is NaN. */
PetscErrorCode FieldSample(Field *field, const Grid *grid, const Box *box, const double bed[], double nodata,
                           double values[]);

/* The same for `solid`, whose parts that are too thin for the grid are tallied */
PetscErrorCode FieldSampleSolid(Field *field, const Grid *grid, const Box *box, const double bed[], double values[]);

/* Raises the error for a value out of range in the box's k-th cell. */
PetscErrorCode FieldCheck(const Field *field, const Grid *grid, const Box *box, ptrdiff_t k, double value);

/* Whether the field has a value at each point, which FieldAt() gives */
bool   FieldIsPointwise(const Field *field);
double FieldAt(Field *field, double x, double y, double zeta);
