/* gis.h for a build without GDAL */
#include "case/gis.h"

static PetscErrorCode Refuse(const Field *field)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "%s: cannot read %s: rasters and polygons need GDAL; build swme with -DSWME_WITH_GDAL=ON", field->place,
          field->file);
}

PetscErrorCode RasterGetGrid(const Field *field, PETSC_UNUSED Arena *arena, PETSC_UNUSED Grid *grid)
{
  return Refuse(field);
}

PetscErrorCode RasterSample(const Field *field, PETSC_UNUSED const Grid *grid, PETSC_UNUSED const Box *box,
                            PETSC_UNUSED double values[])
{
  return Refuse(field);
}

PetscErrorCode PolygonsSample(const Field *field, PETSC_UNUSED const Grid *grid, PETSC_UNUSED const Box *box,
                              PETSC_UNUSED double values[])
{
  return Refuse(field);
}
