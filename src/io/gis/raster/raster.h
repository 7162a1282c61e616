/* An open raster: where its pixels lie, and what their values are in SI units. */
#pragma once

#include "io/gis/crs.h"
#include "io/gis/dataset.h"

/* A source of a virtual raster */
typedef struct Tile {
  const char  *file;
  Box          pixels; /* that it fills */
  bool         checked;
  struct Tile *next;
} Tile;

/* A calibration turns a stored number into the value. */
typedef struct {
  double multiplier;
  Unit   unit; /* as far as the file names one */
  bool   down;
} Calibration;

typedef struct {
  const Field         *field;
  Findings            *found; /* while it is sampled */
  Dataset              dataset;
  GDALRasterBandH      band, alpha;
  Box                  all;          /* columns and rows, in the order of the file */
  double               transform[6]; /* from those to the file's coordinates, as GDAL has it */
  double               centre[2];    /* in the file's coordinates */
  OGRSpatialReferenceH crs;          /* or NULL */
  double               scale, offset;
  bool                 has_unit;   /* from the file or the case */
  double               pixel_size; /* in metres, roughly */
  Tile                *tiles;
  Calibration          of_tiles;
  Arena                scratch;
} Raster;

/* raster.c. Every RasterOpen(), failed or not, is paired with a RasterClose(). */
PetscErrorCode RasterOpen(const Field *field, Raster *raster);
PetscErrorCode RasterClose(Raster *raster);
void           RasterLocate(const Raster *raster, double column, double row, double point[2]);

/* These tell whether the rows run along x, and give the grid of the pixels if they do. */
bool RasterIsUpright(const Raster *raster);
Grid RasterPixels(const Raster *raster);

/* raster_units.c */
PetscErrorCode RasterCalibrationOf(const Field *field, GDALDatasetH handle, Calibration *calibration);
PetscErrorCode RasterFindUnit(Raster *raster);

/* These serve vector files too. The first gives what the file's CRS and the key `crs` say of heights, and the second
   the unit that a map suggests. The third gives the factor to SI units, with a warning if it has only that guess to go
   by. */
Calibration    CalibrationOfCrs(const Field *field, OGRSpatialReferenceH own);
Unit           GuessUnit(const Field *field, OGRSpatialReferenceH map);
PetscErrorCode CalibrationFactor(const Field *field, Calibration own, Unit guess, const char *what, double *factor);

/* raster_read.c. Values with NaN for no data. With `vetted`, an undeclared mark of no data is refused; without, it is
   no data. RasterForget() is for the end of a band of rows. */
PetscErrorCode RasterRead(Raster *raster, const Box *box, bool vetted, double values[]);
void           RasterForget(const Raster *raster);

/* mosaic.c. The second checks the tiles under a window, and gives NaN to the pixels that have none. */
PetscErrorCode MosaicList(Raster *raster);
PetscErrorCode MosaicCheck(Raster *raster, const Box *window, double values[]);

/* ascii_check.c. Reads through an ESRI or GRASS ASCII grid, and passes any other raster. */
PetscErrorCode AsciiGridCheck(const Field *field, GDALDatasetH dataset);

/* The unit of the coordinates in a CRS, roughly in metres; 1 for NULL */
double RasterUnit(OGRSpatialReferenceH crs);
