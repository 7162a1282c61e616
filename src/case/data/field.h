/* Reads a FIELD of the case, and samples it on the grid. */
#pragma once

#include "case/data/opening.h"
#include "io/gis/field.h"
#include "tiles/windows.h"

typedef struct {
  const char       *key, *fallback;
  Range             range;
  FormulaDomain     domain;
  Measure           measure;
  const UsualRange *usual; /* or NULL */
} FieldKey;

/* `directory` is that of the case file. */
PetscErrorCode FieldRead(Node *map, FieldKey key, const char *directory, Field *field);

/* The path under `key`, and any 'layer', 'crs' and 'unit' beside it */
PetscErrorCode FieldReadFileKeys(Node *map, const char *key, const char *directory, Field *field);

/* The field that is 1 inside the `polygons` of a mapping, and 0 elsewhere */
PetscErrorCode FieldOfPolygons(Node *map, const char *directory, Field *field);

/* Cell averages over a box. Cells where a raster has no data get `nodata`; if that is NaN, a map of classes gives
   them its default. A value out of the field's range is an error, except in the cells where `bed`, if given, is NaN. */
PetscErrorCode FieldSample(const Field *field, const Grid *grid, const Box *box, const double bed[], double nodata,
                           double values[], Findings *found);

/* These are the two halves of FieldSample(). Only files call the visitor, which may be NULL. */
PetscErrorCode FieldSampleUnchecked(const Field *field, const Grid *grid, const Box *box, const CellVisitor *visitor,
                                    double values[], Findings *found);
PetscErrorCode FieldCheckCells(const Field *field, const Grid *grid, const Box *box, const double bed[], double nodata,
                               double values[], Findings *found);

/* A formula is dear in every cell, and a file each time that it is opened. */
static inline Cover CoverOf(const Field *field)
{
  return field->kind == FIELD_NUMBER || field->kind == FIELD_FORMULA ? COVER_TILES : COVER_BANDS;
}

/* These are the same two for the cells of a layout. The second starts the range of the findings anew. */
PetscErrorCode FieldSampleTiles(const Field *field, const Layout *layout, Cover cover, double values[],
                                Findings *found);
PetscErrorCode FieldCheckTiles(const Field *field, const Layout *layout, const double bed[], double nodata,
                               double values[], Findings *found);

/* solid.c: the same for `solid`, whose parts that are too thin for the grid are tallied. `openings` is NULL, or gets
 * what a formula or polygons leave open of each cell. */
PetscErrorCode FieldSampleSolid(const Field *field, const Grid *grid, const Box *box, const double bed[],
                                double values[], Opening openings[], Findings *found);

/* Raises the error for a value out of range in the k-th cell of a box, or of a layout. */
PetscErrorCode FieldCheck(const Field *field, const Grid *grid, const Box *box, ptrdiff_t k, double value);
PetscErrorCode FieldCheckAt(const Field *field, const Layout *layout, ptrdiff_t k, double value);

/* Tells whether the field has a value at each point, which FieldAt() gives. */
bool   FieldIsPointwise(const Field *field);
double FieldAt(const Field *field, double x, double y, double zeta);

/* The PointValues of such a field */
typedef struct {
  const Field *field;
  const Grid  *grid;
  double       centre[2];
} FormulaInCell;

double FormulaNearCentre(void *context, double x, double y);
