/* A quantity given over the plane: a number, a formula, a raster or polygons. case/data/field.h reads and samples it.
 */
#pragma once

#include "base/max_loc.h"
#include "io/gis/classes.h"
#include "io/table/units.h"
#include "io/text/formula.h"

typedef enum { FIELD_NUMBER, FIELD_FORMULA, FIELD_RASTER, FIELD_POLYGONS } FieldKind;

/* What the values are, and so how a file's are converted. Where a depth or a weight has no data, there is none of it.
 */
typedef enum { MEASURE_OTHER, MEASURE_ELEVATION, MEASURE_DEPTH, MEASURE_SPEED, MEASURE_WEIGHT } Measure;

static inline Dimension MeasureDimension(Measure measure)
{
  if (measure == MEASURE_ELEVATION || measure == MEASURE_DEPTH) return DIMENSION_LENGTH;
  return measure == MEASURE_SPEED ? DIMENSION_SPEED : DIMENSION_OTHER;
}

/* What a rank saw in sampling its cells. The functions that sample a field add to it, unless they are given NULL. */
typedef struct {
  double    least, most;   /* in the domain */
  double    off_grid;      /* the volume of a depth */
  double    given[2];      /* the sums of an initial depth inside the domain, and outside it */
  double    behind_crests; /* the part of the first that sub-grid terrain leaves out */
  CellCount lost;          /* of losses.h */
  double    cliff_excess;  /* the zeros of a raster bed that lie beside a cliff, less those beside gentle ground */
  MaxLoc    cliff;         /* the highest, at a pixel that is counted along the rows */
  int       columns;       /* in a row */
  int       voids;         /* inside the domain, on all ranks */
  bool      resampled;     /* whether the cells are not the pixels of a raster */
} Findings;

static inline void FindingsClearRange(Findings *found)
{
  found->least = INFINITY;
  found->most  = -INFINITY;
}

typedef struct Field Field;
struct Field {
  FieldKind         kind;
  const char       *key, *place; /* the second starts any message */
  const char       *section;     /* of a parameter, which is named section.key */
  Range             range;
  const UsualRange *usual;        /* or NULL */
  const Field      *needed_where; /* or NULL; its raster may have gaps where that earlier parameter is 0 */
  Measure           measure;
  double            value;      /* of a number, or inside polygons */
  double            background; /* outside polygons */
  bool              background_given;
  bool              vertical; /* whether a depth is measured so, and not normal to the bed */
  Formula           formula;

  Classes     classes;
  double      factor; /* on the values of the file; 0 if there is none */
  const char *file, *layer, *attribute;
  const Node *where; /* a value for each of some attributes, which chooses the features; or NULL */
  const Node *crs;   /* this and the next four go before what the file says */
  bool        crs_is_none;
  Unit        unit;
  double      nodata;
  bool        nodata_given;

  bool   is_bed, holds_lines, warped;
  bool   holds_crests;   /* in the z of its lines, or in their attribute */
  bool   nodata_is_zero; /* in the cell averages of a raster, or else it is left out of them */
  double fill;           /* the area of the largest void that is filled */

  Notes *notes;
};
