/* geotiff.h for a build without GDAL */
#include "output/geotiff.h"

bool GeoTiffAvailable(void)
{
  return false;
}

PetscErrorCode GeoTiffWrite(const Layout *layout, const char *name, PETSC_UNUSED const double values[])
{
  SETERRQ(layout->comm, PETSC_ERR_SUP, "cannot write %s without GDAL", name);
}
