/* Reads pixels, and tells those with data from those without. */
#include <float.h>

#include "io/gis/raster/raster.h"

static const double HIGHEST_GROUND = 9000;

/* A window of stored numbers, with a margin of a pixel so that each has its neighbours */
typedef struct {
  Box     box;
  double *stored, *alpha;
  GByte  *mask;
} Window;

/* GDAL would keep all that it has read, up to a twentieth of the node's memory on every rank. */
void RasterForget(const Raster *raster)
{
  if (GDALGetCacheUsed64() < 1 << 24) return;
  (void)GDALFlushRasterCache(GDALGetMaskBand(raster->band));
  for (int k = 1; k <= GDALGetRasterCount(raster->dataset.handle); k++)
    (void)GDALFlushRasterCache(GDALGetRasterBand(raster->dataset.handle, k));
}

static PetscErrorCode ReadBand(Raster *raster, GDALRasterBandH band, const Box *box, GDALDataType type, void *numbers)
{
  const int nx = box->count[0], ny = box->count[1];
  int       row = box->start[1];
  char      what[64];

  PetscFunctionBegin;
  const bool done = GDALRasterIO(band, GF_Read, box->start[0], row, nx, ny, numbers, nx, ny, type, 0, 0) == CE_None;
  if (done && raster->dataset.held == 0) PetscFunctionReturn(PETSC_SUCCESS);
  while (!done && row + 1 < box->start[1] + ny &&
         GDALRasterIO(band, GF_Read, box->start[0], row, nx, 1, numbers, nx, 1, type, 0, 0) == CE_None)
    row++;
  (void)snprintf(what, sizeof what, "row %d%s of the %d", row + 1, done ? " or a later one" : "", raster->all.count[1]);
  PetscCall(DatasetHeed(&raster->dataset, what));
  CheckInput(done, "%s: cannot read %s in %s, which is cut short or damaged", raster->field->place, what,
             raster->field->file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Pixels without data become NaN. A mask of its own makes GDAL pass over a file's nodata value. */
static PetscErrorCode ReadStored(Raster *raster, Window *window)
{
  const Field *field    = raster->field;
  int          declared = 0;
  const double nodata   = GDALGetRasterNoDataValue(raster->band, &declared);
  const bool   masked   = GDALGetMaskFlags(raster->band) != GMF_ALL_VALID;

  PetscFunctionBegin;
  PetscCall(ReadBand(raster, raster->band, &window->box, GDT_Float64, window->stored));
  if (masked) PetscCall(ReadBand(raster, GDALGetMaskBand(raster->band), &window->box, GDT_Byte, window->mask));
  if (raster->alpha) PetscCall(ReadBand(raster, raster->alpha, &window->box, GDT_Float64, window->alpha));
  for (ptrdiff_t k = 0; k < BoxSize(&window->box); k++) {
    const double number = window->stored[k];
    const bool   given  = field->nodata_given && fabs(number - field->nodata) <= 1e-6 * fabs(field->nodata);

    if (given || (declared && number == nodata) || number == -DBL_MAX /* how GDAL reads the word null */ ||
        (masked && !window->mask[k]) || (raster->alpha && !(window->alpha[k] > 0)))
      window->stored[k] = NAN;
  }
  PetscCall(MosaicCheck(raster, &window->box, window->stored));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double ValueOf(const Raster *raster, double stored)
{
  return raster->offset + raster->scale * stored;
}

/* The largest difference in value to a neighbour; NaN if none has data and another value */
static double LargestStep(const Raster *raster, const Window *window, int i, int j)
{
  const int     nx = window->box.count[0], ny = window->box.count[1];
  const double *own     = window->stored + (ptrdiff_t)j * nx + i;
  const double  near[4] = {own[i > 0 ? -1 : 0], own[i + 1 < nx], own[j > 0 ? -nx : 0], own[j + 1 < ny ? nx : 0]};
  double        step    = NAN;

  for (int k = 0; k < 4; k++) {
    if (near[k] != *own) step = fmax(step, fabs(raster->scale * (near[k] - *own)));
  }
  return step;
}

/* The marks that are in common use. Some could be lengths, and count only if no ground lies so high or so steep. */
static bool IsUndeclaredMark(const Raster *raster, const Window *window, int i, int j, double number)
{
  if (fabs(number) < 99) return false;
  if (number == -9999 || number == -99999 || number == -999999 || number == -32767 || number == -32768 ||
      (isfinite(number) && fabs(number) > 1e30))
    return true;
  const bool usual = number == 9999 || number == 99999 || number == 32767 || number == 65535 || number == -99 ||
                     number == -999 || number == -9998 || fabs(number + 999.9) < 0.1 || fabs(number + 9999.9) < 0.1 ||
                     fabs(number) >= INT32_MAX || (number == 255 && raster->field->measure == MEASURE_DEPTH);
  if (!usual || MeasureDimension(raster->field->measure) == DIMENSION_OTHER) return false;
  return fabs(ValueOf(raster, number)) > HIGHEST_GROUND ||
         LargestStep(raster, window, i, j) > fmax(50, 5 * raster->pixel_size);
}

/* Zeros that stand for no data mostly end in cliffs, and those of a sea or a flume do not. */
static void TallyZero(const Raster *raster, const Window *window, int i, int j)
{
  Findings     *found = raster->found;
  const double  step  = LargestStep(raster, window, i, j);
  const int64_t pixel = (int64_t)(window->box.start[1] + j) * raster->all.count[0] + window->box.start[0] + i;

  if (isnan(step)) return;
  found->cliff_excess += step > fmax(5, raster->pixel_size) ? 1 : -1;
  found->columns = raster->all.count[0];
  if (step > found->cliff.value || (step == found->cliff.value && pixel < found->cliff.cell))
    found->cliff = (MaxLoc){step, pixel};
}

static PetscErrorCode Convert(const Raster *raster, const Window *window, const Box *box, bool vetted, double values[])
{
  const Field *field = raster->field;

  PetscFunctionBegin;
  for (int row = box->start[1]; row < box->start[1] + box->count[1]; row++) {
    for (int column = box->start[0]; column < box->start[0] + box->count[0]; column++) {
      const int    i = column - window->box.start[0], j = row - window->box.start[1];
      const double number = window->stored[(ptrdiff_t)j * window->box.count[0] + i];
      const bool   mark   = !field->classes.entry && IsUndeclaredMark(raster, window, i, j, number);

      CheckInput(!mark || !vetted,
                 "%s: %s has %.9g in row %d, column %d, which looks like no data but is not its nodata value; add "
                 "'nodata: %.9g' beside 'file'",
                 field->place, field->file, number, row + 1, column + 1, number);
      if (number == 0 && field->is_bed && !field->classes.entry) TallyZero(raster, window, i, j);
      *values++ = mark ? NAN : ValueOf(raster, number);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This comes before any resampling, so that values are averaged and not codes. */
static PetscErrorCode Classify(const Field *field, const Box *box, bool vetted, double values[])
{
  double code = NAN, value = NAN;
  bool   filled = false;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    if (values[k] != code)
      value = isnan(values[k]) && !field->classes.fills_gaps ? NAN : ClassValue(&field->classes, values[k], NULL);
    code = values[k];
    filled |= isnan(code) && !isnan(value);
    CheckInput(!vetted || isnan(code) || !isnan(value),
               "%s: the table lacks the class %.10g, which %s has in row %d, column %d; %s", field->place, code,
               field->file, BoxCell(box, k, 1) + 1, BoxCell(box, k, 0) + 1,
               code == round(code) ? "add it, or give a 'default'"
                                   : "a map of classes must be resampled by nearest neighbour");
    values[k] = value;
  }
  if (filled)
    PetscCall(NotesAdd(field->notes, NOTE, "%s: the pixels of %s that have no data take the 'default'", field->place,
                       field->file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RasterRead(Raster *raster, const Box *box, bool vetted, double values[])
{
  Window window = {.box = BoxGrow(box, 1, &raster->all)};

  PetscFunctionBegin;
  const ptrdiff_t size = BoxSize(&window.box);
  PetscCall(PetscMalloc3(size, &window.stored, raster->alpha ? size : 0, &window.alpha, size, &window.mask));
  PetscErrorCode code = ReadStored(raster, &window);
  if (!code) code = Convert(raster, &window, box, vetted, values);
  PetscCall(PetscFree3(window.stored, window.alpha, window.mask));
  PetscCall(code);
  if (raster->field->classes.entry) PetscCall(Classify(raster->field, box, vetted, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
