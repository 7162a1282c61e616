/* gis.h, geotiff.h and netcdf.h for a build without GDAL */
#include "io/gis/geotiff.h"
#include "io/gis/gis.h"
#include "io/gis/netcdf.h"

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

PetscErrorCode RasterSample(const Field *field, PETSC_UNUSED const Grid *grid, PETSC_UNUSED const Box *box,
                            PETSC_UNUSED const CellVisitor *visitor, PETSC_UNUSED double values[],
                            PETSC_UNUSED Findings *found)
{
  return Refuse(field);
}

PetscErrorCode PolygonsSample(const Field *field, PETSC_UNUSED const Grid *grid, PETSC_UNUSED const Box *box,
                              PETSC_UNUSED const CellVisitor *visitor, PETSC_UNUSED double values[],
                              PETSC_UNUSED Findings *found)
{
  return Refuse(field);
}

PetscErrorCode LinesOfFile(const Field *file, PETSC_UNUSED const Grid *grid, PETSC_UNUSED Arena *arena,
                           PETSC_UNUSED Lines *lines)
{
  return Refuse(file);
}

PetscErrorCode FeaturesListTexts(PETSC_UNUSED const Field *field, PETSC_UNUSED const char *attribute,
                                 PETSC_UNUSED Arena *arena, const char ***texts)
{
  *texts = NULL;
  return PETSC_SUCCESS;
}

bool FeaturesHaveAttribute(PETSC_UNUSED const Field *field)
{
  return false;
}

bool GeoTiffAvailable(void)
{
  return false;
}

PetscErrorCode GeoTiffCheck(PETSC_UNUSED const Grid *grid, PETSC_UNUSED const char *place)
{
  return PETSC_SUCCESS;
}

PetscErrorCode GeoTiffWrite(const Destination *to, const char *name, PETSC_UNUSED const char *metadata,
                            PETSC_UNUSED int threads, PETSC_UNUSED BandSource source)
{
  SETERRQ(to->comm, PETSC_ERR_SUP, "cannot write %s without GDAL", name);
}

PetscErrorCode GeoTiffSetBackground(const Destination *to, PETSC_UNUSED int threads, BandSource source)
{
  return GeoTiffWrite(to, "maps", NULL, 1, source);
}

void GeoTiffDropBackground(void) {}

bool NetCdfAvailable(void)
{
  return false;
}

PetscErrorCode NetCdfCreate(PETSC_UNUSED const char *directory, const char *name,
                            PETSC_UNUSED const NetCdfHeader *header, PETSC_UNUSED int count,
                            PETSC_UNUSED const NetCdfVariable variables[], PETSC_UNUSED NetCdf **created)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "cannot write %s without GDAL", name);
}

void NetCdfWriteTime(PETSC_UNUSED NetCdf *file, PETSC_UNUSED int k, PETSC_UNUSED double time) {}

void NetCdfWriteRows(PETSC_UNUSED NetCdf *file, PETSC_UNUSED int variable, PETSC_UNUSED int k,
                     PETSC_UNUSED const Box *band, PETSC_UNUSED double values[])
{
}

PetscErrorCode NetCdfClose(PETSC_UNUSED NetCdf *file, PETSC_UNUSED bool keep)
{
  return PETSC_SUCCESS;
}
