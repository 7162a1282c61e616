/* gis.h and geotiff.h for a build without GDAL */
#include "io/gis/geotiff.h"
#include "io/gis/gis.h"

static PetscErrorCode Refuse(const Field *field)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "%s: cannot read %s: rasters and polygons need GDAL; build swme with -DSWME_WITH_GDAL=ON", field->place,
          field->file);
}

PetscErrorCode RasterGetGrid(Field *field, PETSC_UNUSED Node *section, PETSC_UNUSED const double crop[2][2],
                             PETSC_UNUSED Grid *cells)
{
  return Refuse(field);
}

PetscErrorCode GisSetGridCrs(const Node *node, PETSC_UNUSED Arena *arena, PETSC_UNUSED Grid *grid)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s: a CRS needs GDAL; build swme with -DSWME_WITH_GDAL=ON",
          node->place);
}

PetscErrorCode RasterSample(Field *field, PETSC_UNUSED const Grid *grid, PETSC_UNUSED const Box *box,
                            PETSC_UNUSED double values[])
{
  return Refuse(field);
}

PetscErrorCode PolygonsSample(Field *field, PETSC_UNUSED const Grid *grid, PETSC_UNUSED const Box *box,
                              PETSC_UNUSED const CellVisitor *visitor, PETSC_UNUSED double values[])
{
  return Refuse(field);
}

PetscErrorCode LinesOfFile(Field *file, PETSC_UNUSED const Grid *grid, PETSC_UNUSED Arena *arena,
                           PETSC_UNUSED Lines *lines)
{
  return Refuse(file);
}

bool FeaturesHaveAttribute(PETSC_UNUSED Field *field)
{
  return false;
}

bool GeoTiffAvailable(void)
{
  return false;
}

PetscErrorCode GeoTiffWrite(const Destination *to, const char *name, PETSC_UNUSED double since,
                            PETSC_UNUSED const double values[])
{
  SETERRQ(to->comm, PETSC_ERR_SUP, "cannot write %s without GDAL", name);
}
