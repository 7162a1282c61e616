/* The CRS of the grid, and the cells that a raster bed has in it. */
#include "io/gis/gis.h"
#include "io/gis/offline.h"
#include "io/gis/raster/warp.h"

static PetscErrorCode ReadGridCrs(const Node *node, OGRSpatialReferenceH *crs)
{
  PetscFunctionBegin;
  *crs = node->kind == NODE_SCALAR ? CrsFromText(node->text) : NULL;
  PetscCall(CrsCheckDatabase(!*crs, node->place));
  CheckNode(*crs && OSRIsProjected(*crs) && fabs(OSRGetLinearUnits(*crs, NULL) - 1) < 1e-4, node,
            "a projected CRS in metres, such as EPSG:32632");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckScale(const Node *node, OGRSpatialReferenceH crs, const double point[2])
{
  const double error = CrsScaleError(crs, point);

  PetscFunctionBegin;
  CheckInput(
      error <= MOST_SCALE_ERROR,
      "%s: lengths in '%.80s' are off by %.3g%% at x = %.10g, y = %.10g; choose a CRS that is true there, such as "
      "EPSG:%d",
      node->place, CrsName(crs), 100 * error, point[0], point[1], CrsUtmCode(crs, point));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GisSetGridCrs(const Node *node, Arena *arena, Grid *grid)
{
  OGRSpatialReferenceH crs;

  PetscFunctionBegin;
  OfflineBegin(NULL);
  PetscErrorCode code = ReadGridCrs(node, &crs);
  if (!code) code = CheckScale(node, crs, grid->centre);
  if (!code) code = CrsToText(crs, arena, &grid->crs);
  CrsRelease(crs);
  OfflineEnd();
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The site is the middle of the crop if that lies on the raster, or else the raster's middle, in its own
   coordinates. */
static void FindSite(const Raster *raster, const double crop[2][2], double site[2])
{
  const Grid pixels = RasterPixels(raster);

  memcpy(site, raster->centre, sizeof raster->centre);
  for (int axis = 0; axis < 2 && RasterIsUpright(raster); axis++) {
    const double middle = 0.5 * (crop[axis][0] + crop[axis][1]);

    if (fabs(middle - site[axis]) < 0.5 * pixels.cells[axis] * pixels.spacing[axis]) site[axis] = middle;
  }
}

/* The UTM zone is written into the case, which then says what its coordinates mean. */
static PetscErrorCode ChooseCrs(const Raster *raster, Node *section, const double site[2], OGRSpatialReferenceH *crs)
{
  const Field *field = raster->field;
  Node        *node  = NodeFind(section, "crs");
  char         utm[16];

  PetscFunctionBegin;
  if (!node && CrsScaleError(raster->crs, site) <= MOST_SCALE_ERROR) {
    *crs = raster->crs ? OSRClone(raster->crs) : NULL;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!node) {
    const int code = CrsUtmCode(raster->crs, site);

    PetscCall(CrsCheckDatabase(!code, field->place));
    CheckInput(code, "%s: %s lies outside the area of its CRS, '%.80s'; give the true one with 'crs: EPSG:<code>'",
               field->place, field->file, CrsName(raster->crs));
    (void)snprintf(utm, sizeof utm, "EPSG:%d", code);
    PetscCall(NodeGet(section, "crs", utm, &node));
  }
  PetscCall(ReadGridCrs(node, crs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Square cells with the area of a pixel, to three digits, round a centre that is rounded to a tenth of one */
static PetscErrorCode CoverWithCells(const Warp *warp, const double crop[2][2], Grid *cells)
{
  const Field *field = warp->raster->field;
  double       bounds[2][2], side[2], area;

  PetscFunctionBegin;
  WarpBounds(warp, bounds);
  if (isnan(bounds[0][0])) memcpy(bounds, crop, sizeof bounds);
  for (int axis = 0; axis < 2; axis++) cells->centre[axis] = 0.5 * (bounds[axis][0] + bounds[axis][1]);
  WarpPixelSize(warp, cells->centre, side, &area);
  CheckInput(isnormal(area),
             "%s: %s covers too much of the earth for one grid; choose a part with grid.crs, grid.x and grid.y",
             field->place, field->file);

  const double digits = 2 - floor(log10(sqrt(area))), power = pow(10, fabs(digits));
  const double size = digits > 0 ? round(sqrt(area) * power) / power : round(sqrt(area) / power) * power;
  for (int axis = 0; axis < 2; axis++) {
    cells->cells[axis]   = (int)fmin(fmax(round((bounds[axis][1] - bounds[axis][0]) / size), 1), INT_MAX);
    cells->spacing[axis] = size;
    cells->centre[axis]  = round(10 * cells->centre[axis] / size) * size / 10;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindCells(Raster *raster, Node *section, const double crop[2][2], OGRSpatialReferenceH *crs,
                                Grid *cells, bool *warped)
{
  double site[2];
  Warp   warp;

  PetscFunctionBegin;
  FindSite(raster, crop, site);
  PetscCall(ChooseCrs(raster, section, site, crs));
  const bool same = !CrsIsLocated(raster->crs) || CrsAgree(raster->crs, *crs, site, 0.1 * raster->pixel_size);
  *cells          = RasterPixels(raster);
  if (*crs) PetscCall(CrsToText(*crs, section->arena, &cells->crs));
  if (!same) PetscCall(CrsToText(raster->crs, section->arena, &cells->bed_crs));
  *warped = !same || !RasterIsUpright(raster);
  if (!*warped) PetscFunctionReturn(PETSC_SUCCESS);

  PetscErrorCode code = WarpCreate(raster, same ? NULL : raster->crs, *crs, &warp);
  if (!code) code = CoverWithCells(&warp, crop, cells);
  WarpDestroy(&warp);
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RasterGetGrid(Field *field, Node *section, const double crop[2][2], Grid *cells)
{
  OGRSpatialReferenceH crs = NULL;
  Raster               raster;

  PetscFunctionBegin;
  PetscErrorCode code = RasterOpen(field, &raster);
  if (!code) code = FindCells(&raster, section, crop, &crs, cells, &field->warped);
  CrsRelease(crs);
  PetscCall(RasterClose(&raster));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
