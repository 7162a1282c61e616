#include "case/dataset.h"

#include "case/ascii_view.h"
#include "case/offline.h"

PetscErrorCode DatasetOpen(const Field *field, GDALDatasetH *dataset)
{
  static const char *const full_precision[] = {"@DATATYPE=Float64", NULL}; /* text grids default to single */
  static const char *const no_schema_file[] = {"@WRITE_GFS=NO", NULL};     /* GML would leave one beside the input */
  const bool               raster           = field->kind == FIELD_RASTER;

  PetscFunctionBegin;
  CPLPushErrorHandler(CPLQuietErrorHandler);
  OfflineBegin();
  CPLErrorReset();
  *dataset =
      GDALOpenEx(raster ? AsciiViewOf(field->file) : field->file,
                 GDAL_OF_VERBOSE_ERROR | (raster ? GDAL_OF_RASTER : GDAL_OF_VECTOR),
                 raster ? LocalRasterDrivers : LocalVectorDrivers, raster ? full_precision : no_schema_file, NULL);
  CheckInput(*dataset, "%s: cannot read %s as %s: %s", field->place, field->file,
             raster ? "a raster, such as a GeoTIFF or an ESRI ASCII grid" : "polygons, such as a shapefile or GeoJSON",
             CPLGetLastErrorMsg());
  PetscFunctionReturn(PETSC_SUCCESS);
}

void DatasetClose(GDALDatasetH dataset)
{
  if (dataset) GDALClose(dataset);
  OfflineEnd();
  CPLPopErrorHandler();
}

OGRCoordinateTransformationH DatasetToGrid(OGRSpatialReferenceH crs, const Grid *grid)
{
  OGRSpatialReferenceH target = OSRNewSpatialReference(grid->crs);

  if (!target) return NULL;
  OSRSetAxisMappingStrategy(target, OAMS_TRADITIONAL_GIS_ORDER);
  OGRCoordinateTransformationH transformation = OCTNewCoordinateTransformation(crs, target);
  OSRRelease(target);
  return transformation;
}
