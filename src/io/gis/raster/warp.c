#include "io/gis/raster/warp.h"

/* Every so many samples are transformed exactly, at fixed places in the grid, and those between are interpolated. Over
   a distance L that errs by about L^2 / 8 R, with the earth's radius R: 5 mm for samples 30 m apart. */
enum { STRIDE = 16, PIECE = 16 * STRIDE, MOST_PIXELS = 1 << 24 };

enum { OUTLINE_POINTS = 64 }; /* on each side */

static const double WIDEST_RASTER = 2e6; /* m; no projection keeps a wider one true */

PetscErrorCode WarpCreate(Raster *raster, OGRSpatialReferenceH from, OGRSpatialReferenceH to, Warp *warp)
{
  const Field *field = raster->field;

  PetscFunctionBegin;
  *warp       = (Warp){.raster = raster, .middle = NAN};
  warp->width = raster->pixel_size * PetscMax(raster->all.count[0], raster->all.count[1]);
  if (!raster->crs) warp->width *= RasterUnit(from); /* it is only assumed to be in that CRS */
  CheckInput(GDALInvGeoTransform(raster->transform, warp->inverse), "%s: %s has no usable corner and cell size",
             field->place, field->file);
  if (!from || !to) PetscFunctionReturn(PETSC_SUCCESS);
  warp->to_grid   = CrsTransformation(from, to);
  warp->to_raster = CrsTransformation(to, from);
  CheckInput(warp->to_grid && warp->to_raster, "%s: cannot convert %s from '%.80s' to '%.80s'", field->place,
             field->file, CrsName(from), CrsName(to));
  if (OSRIsGeographic(from)) warp->middle = raster->centre[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

void WarpDestroy(Warp *warp)
{
  if (warp->to_grid) OCTDestroyCoordinateTransformation(warp->to_grid);
  if (warp->to_raster) OCTDestroyCoordinateTransformation(warp->to_raster);
}

void WarpToGrid(const Warp *warp, double point[2])
{
  RasterLocate(warp->raster, point[0], point[1], point);
  if (warp->to_grid) (void)CrsTransform(warp->to_grid, point);
}

/* Some rasters count their longitudes from 0 to 360. */
void WarpToRaster(const Warp *warp, double point[2])
{
  if (warp->to_raster) (void)CrsTransform(warp->to_raster, point);
  if (fabs(point[0] - warp->middle) > 180) point[0] += point[0] < warp->middle ? 360 : -360;
  GDALApplyGeoTransform((double *)warp->inverse, point[0], point[1], &point[0], &point[1]);
}

void WarpBounds(const Warp *warp, double bounds[2][2])
{
  const Raster *raster = warp->raster;
  bool          whole  = warp->width < WIDEST_RASTER;

  for (int axis = 0; axis < 2; axis++) bounds[axis][0] = bounds[axis][1] = NAN;
  for (int k = 0; whole && k < 4 * (OUTLINE_POINTS + 1); k++) {
    const int step = k / 4, along = k % 2;
    double    point[2];

    point[along]     = (double)step / OUTLINE_POINTS * raster->all.count[along];
    point[1 - along] = k & 2 ? raster->all.count[1 - along] : 0;
    WarpToGrid(warp, point);
    whole = !isnan(point[0]);
    for (int axis = 0; axis < 2; axis++) {
      bounds[axis][0] = whole ? fmin(bounds[axis][0], point[axis]) : NAN;
      bounds[axis][1] = whole ? fmax(bounds[axis][1], point[axis]) : NAN;
    }
  }
}

void WarpPixelSize(const Warp *warp, const double point[2], double side[2], double *area)
{
  double p[3][2];

  for (int k = 0; k < 3; k++) {
    p[k][0] = point[0] + (k == 1);
    p[k][1] = point[1] + (k == 2);
    WarpToRaster(warp, p[k]);
  }
  const double a = p[1][0] - p[0][0], b = p[2][0] - p[0][0], c = p[1][1] - p[0][1], d = p[2][1] - p[0][1];
  *area   = 1 / fabs(a * d - b * c);
  side[0] = *area * hypot(c, d);
  side[1] = *area * hypot(a, b);
}

/* The columns and rows in the raster of a box of samples, and the pixels that they draw on */
static void Locate(const Warp *warp, const Box *piece, double (*at)[2], Box *window)
{
  const int first = piece->start[0] / STRIDE, nodes = (piece->start[0] + piece->count[0] - 1) / STRIDE + 2 - first;
  double node[2][PIECE / STRIDE + 2][2] = {{{0}}}, lower[2] = {INFINITY, INFINITY}, upper[2] = {-INFINITY, -INFINITY};

  for (int j = piece->start[1]; j < piece->start[1] + piece->count[1]; j++) {
    for (int k = 0; (j == piece->start[1] || j % STRIDE == 0) && k < 2 * nodes; k++) {
      double *point = node[k / nodes][k % nodes];

      const int column = (first + k % nodes) * STRIDE, row = (j / STRIDE + k / nodes) * STRIDE;
      point[0] = GridCoordinate(&warp->samples, 0, column + 0.5);
      point[1] = GridCoordinate(&warp->samples, 1, row + 0.5);
      WarpToRaster(warp, point);
    }
    for (int i = piece->start[0]; i < piece->start[0] + piece->count[0]; i++, at++) {
      const double s = (double)(i % STRIDE) / STRIDE, t = (double)(j % STRIDE) / STRIDE;
      const int    n = i / STRIDE - first;

      for (int axis = 0; axis < 2; axis++) {
        const double position = (1 - t) * ((1 - s) * node[0][n][axis] + s * node[0][n + 1][axis]) +
                                t * ((1 - s) * node[1][n][axis] + s * node[1][n + 1][axis]);

        (*at)[axis] = position;
        if (position < lower[axis]) lower[axis] = position;
        if (position > upper[axis]) upper[axis] = position;
      }
    }
  }
  for (int axis = 0; axis < 2; axis++) {
    const double size = warp->raster->all.count[axis];

    window->start[axis] = (int)fmin(fmax(floor(lower[axis] - 0.5), 0), size);
    window->count[axis] = PetscMax((int)fmin(fmax(floor(upper[axis] + 1.5), 0), size) - window->start[axis], 0);
  }
}

static double PixelAt(const Box *window, const double pixels[], int i, int j)
{
  return BoxHolds(window, i, j) ? pixels[BoxIndex(window, i, j)] : NAN;
}

/* As departures from the pixel under the point; a term that needs a pixel without data is left out. */
static double Interpolate(const Box *window, const double pixels[], const double at[2])
{
  if (!(at[0] >= 0 && at[1] >= 0 && at[0] < INT_MAX - 1 && at[1] < INT_MAX - 1)) return NAN;
  const int    i = (int)at[0], j = (int)at[1], di = at[0] - i < 0.5 ? -1 : 1, dj = at[1] - j < 0.5 ? -1 : 1;
  const double own = PixelAt(window, pixels, i, j), s = fabs(at[0] - i - 0.5), t = fabs(at[1] - j - 0.5);
  const double along[2] = {PixelAt(window, pixels, i + di, j) - own, PixelAt(window, pixels, i, j + dj) - own};
  const double twist    = PixelAt(window, pixels, i + di, j + dj) - own - along[0] - along[1];

  if (isfinite(twist)) return own + s * along[0] + t * along[1] + s * t * twist;
  return own + (isfinite(along[0]) ? s * along[0] : 0) + (isfinite(along[1]) ? t * along[1] : 0);
}

static PetscErrorCode ReadPiece(const Warp *warp, const Box *box, const Box *piece, double (*at)[2], double values[])
{
  const Field *field = warp->raster->field;
  Box          window;
  double      *pixels;

  PetscFunctionBegin;
  Locate(warp, piece, at, &window);
  CheckInput(BoxSize(&window) <= MOST_PIXELS, "%s: %s has a seam or a pole within the grid, and cannot be reprojected",
             field->place, field->file);
  PetscCall(PetscMalloc1(BoxSize(&window), &pixels));
  const PetscErrorCode code = BoxSize(&window) > 0 ? RasterRead(warp->raster, &window, true, pixels) : PETSC_SUCCESS;
  for (int j = 0; !code && j < piece->count[1]; j++) {
    double *row = values + BoxIndex(box, piece->start[0], piece->start[1] + j);

    for (int i = 0; i < piece->count[0]; i++) row[i] = Interpolate(&window, pixels, *at++);
  }
  PetscCall(PetscFree(pixels));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSamples(void *context, const Box *box, double values[])
{
  const Warp    *warp = context;
  PetscErrorCode code = PETSC_SUCCESS;
  double(*at)[2];

  PetscFunctionBegin;
  RasterForget(warp->raster);
  PetscCall(PetscMalloc1((size_t)PIECE * (size_t)box->count[1], &at));
  for (int i = box->start[0]; !code && i < box->start[0] + box->count[0]; i += PIECE) {
    const Box piece = BoxOverlap(box, &(Box){{i, box->start[1]}, {PIECE, box->count[1]}});

    code = ReadPiece(warp, box, &piece, at, values);
  }
  PetscCall(PetscFree(at));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The samples that the raster may reach, so that a small and fine survey costs little on a large grid. Its bounds are
   widened by one step of the outline, for edges that bulge. */
static Box Extent(const Warp *warp)
{
  Box    reach = {.count = {warp->samples.cells[0], warp->samples.cells[1]}};
  double bounds[2][2];

  WarpBounds(warp, bounds);
  for (int axis = 0; axis < 2 && !isnan(bounds[0][0]); axis++) {
    const double lower  = GridPosition(&warp->samples, axis, bounds[axis][0]);
    const double upper  = GridPosition(&warp->samples, axis, bounds[axis][1]);
    const double margin = (upper - lower) / OUTLINE_POINTS + STRIDE, size = warp->samples.cells[axis];

    reach.start[axis] = (int)fmin(fmax(lower - margin, 0), size);
    reach.count[axis] = (int)fmin(fmax(upper + margin, 0), size) - reach.start[axis];
  }
  return reach;
}

PixelSource WarpSource(Warp *warp, const Grid *grid, const int samples[2])
{
  warp->samples = *grid;
  for (int axis = 0; axis < 2; axis++) {
    warp->samples.cells[axis] *= samples[axis];
    warp->samples.spacing[axis] /= samples[axis];
  }
  return (PixelSource){.pixels = warp->samples, .extent = Extent(warp), .read = ReadSamples, .context = warp};
}
