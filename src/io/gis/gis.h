/* Fields from GIS files. Each rank reads what its own box needs. */
#pragma once

#include "io/gis/field.h"
#include "io/gis/lines.h"
#include "io/gis/visitor.h"

/* The pixels of a raster bed, or cells like them in the CRS of the grid. `section` is the case's `grid`, and `crop` its
   extents, with NaN for those that are not given. */
PetscErrorCode RasterGetGrid(Field *field, Node *section, const double crop[2][2], Grid *cells);

/* Reads the key grid.crs, once the grid has its place. */
PetscErrorCode GisSetGridCrs(const Node *node, Arena *arena, Grid *grid);

/* Averages where the cells are coarser than the pixels and interpolates where they are finer; NaN for no data. */
PetscErrorCode RasterSample(const Field *field, const Grid *grid, const Box *box, const CellVisitor *visitor,
                            double values[], Findings *found);

/* Gives each cell its exact share. Where features overlap, the later one holds. */
PetscErrorCode PolygonsSample(const Field *field, const Grid *grid, const Box *box, const CellVisitor *visitor,
                              double values[], Findings *found);

/* Every rank reads all of them. The field's unit is that of its attribute and of z. */
PetscErrorCode LinesOfFile(const Field *file, const Grid *grid, Arena *arena, Lines *lines);

/* Tells whether the file can be read, and all its features have a value in range as the field's attribute. It raises no
   error. */
bool FeaturesHaveAttribute(const Field *field);

/* An attribute of each feature as text, and then NULL. `*texts` is NULL if the file has no such attribute. */
PetscErrorCode FeaturesListTexts(const Field *field, const char *attribute, Arena *arena, const char ***texts);
