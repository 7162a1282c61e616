/* The grid of a case: from its `grid` section, from a raster bed, or from a raster that the section crops or resamples.
 */
#include "case/read/sections.h"
#include "io/gis/gis.h"

enum { MAX_CELLS_ALONG_AXIS = 1000000000 };

static const char *const axis_names[] = {"x", "y"};

/* The section's entries, each NULL if absent, and the pixels of a raster bed */
typedef struct {
  const Node *section, *extent[2], *cells, *cell_size;
  const Grid *pixels;
} Request;

/* The entry for one axis of a value that is a list with one for each, or a single number */
static const Node *AxisItem(const Node *node, int axis)
{
  if (node->kind != NODE_LIST) return node;
  return axis ? node->first->next : node->first;
}

static PetscErrorCode CheckRequest(const Request *r, int dimensions)
{
  PetscFunctionBegin;
  CheckInput(!r->cells || !r->cell_size, "%s: expected either 'cells' or 'cell_size', found both", r->section->place);
  CheckInput(r->pixels || r->cells || r->cell_size, "%s: expected 'cells' or 'cell_size'", r->section->place);
  if (r->cells) {
    CheckNode((r->cells->kind == NODE_LIST ? NodeLength(r->cells) : 1) == dimensions, r->cells,
              dimensions == 2 ? "two numbers [nx, ny] for a 2D grid"
                              : "one number, or else an extent 'y' for a 2D grid");
  }
  if (r->cell_size && r->cell_size->kind == NODE_LIST)
    CheckNode(NodeLength(r->cell_size) == dimensions, r->cell_size, "one number, or one for each axis");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A crop ends where the raster does, and on whole pixels unless the cells are given a size of their own. */
static PetscErrorCode Crop(const Request *r, int axis, double extent[2])
{
  const Grid *pixels = r->pixels;
  double      lower = GridPosition(pixels, axis, extent[0]), upper = GridPosition(pixels, axis, extent[1]);

  PetscFunctionBegin;
  CheckInput(upper > 1e-6 && lower < pixels->cells[axis] - 1e-6,
             "%s: expected a range within the bed raster, which covers %.10g to %.10g%s%s", r->extent[axis]->place,
             GridCoordinate(pixels, axis, 0), GridCoordinate(pixels, axis, pixels->cells[axis]),
             pixels->bed_crs ? " once it is reprojected to " : "",
             pixels->bed_crs ? NodeFind(r->section, "crs")->text : "");
  if (r->cells) PetscFunctionReturn(PETSC_SUCCESS);
  if (!r->cell_size) {
    lower = floor(lower + 1e-6);
    upper = fmax(ceil(upper - 1e-6), lower + 1);
  }
  extent[0] = GridCoordinate(pixels, axis, fmax(lower, 0));
  extent[1] = GridCoordinate(pixels, axis, fmin(upper, pixels->cells[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadExtent(const Request *r, int axis, double extent[2])
{
  const Node *node = r->extent[axis];

  PetscFunctionBegin;
  if (!node) {
    CheckInput(r->pixels, "%s: expected the extent '%s: [lower, upper]', or a raster as the bed", r->section->place,
               axis_names[axis]);
    for (int k = 0; k < 2; k++) extent[k] = GridCoordinate(r->pixels, axis, k * r->pixels->cells[axis]);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(NodeToNumbers(node, 2, "a range [lower, upper]", extent));
  CheckInput(extent[0] < extent[1] && isfinite(extent[1] - extent[0]),
             "%s: expected a range [lower, upper] with lower < upper, found [%.6g, %.6g]", node->place, extent[0],
             extent[1]);
  if (r->pixels) PetscCall(Crop(r, axis, extent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cells of a given size start from a raster's north-west corner, and a partial one at the far end is dropped. */
static PetscErrorCode FitCells(const Request *r, int axis, double extent[2], Grid *grid)
{
  const char *place = r->cell_size ? r->cell_size->place : r->section->place;
  double      size  = r->pixels ? r->pixels->spacing[axis] : 0;

  PetscFunctionBegin;
  if (r->cell_size) PetscCall(NodeToNumber(AxisItem(r->cell_size, axis), POSITIVE, &size));
  const double exact = (extent[1] - extent[0]) / size, count = floor(exact + 1e-6);
  CheckInput(count >= 1 && count <= MAX_CELLS_ALONG_AXIS, "%s: expected from 1 to %d cells along %s, found %.10g",
             place, MAX_CELLS_ALONG_AXIS, axis_names[axis], exact);
  CheckInput(r->pixels || exact - count < 1e-6, "%s: expected a size that divides the extent in %s, found %.10g cells",
             place, axis_names[axis], exact);
  if (exact - count >= 1e-6) extent[1 - axis] = extent[axis] + (axis ? -count : count) * size;
  grid->cells[axis]   = (int)count;
  grid->spacing[axis] = size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAxis(const Request *r, int axis, Grid *grid)
{
  double extent[2];

  PetscFunctionBegin;
  PetscCall(ReadExtent(r, axis, extent));
  if (r->cells) {
    PetscCall(NodeToInteger(AxisItem(r->cells, axis), 1, MAX_CELLS_ALONG_AXIS, &grid->cells[axis]));
    grid->spacing[axis] = (extent[1] - extent[0]) / grid->cells[axis];
  } else {
    PetscCall(FitCells(r, axis, extent, grid));
  }
  grid->centre[axis] = 0.5 * (extent[0] + extent[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPixels(Field *bed, Node *section, const Request *r, Grid *pixels)
{
  double crop[2][2] = {{NAN, NAN}, {NAN, NAN}};

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    if (r->extent[axis]) PetscCall(NodeToNumbers(r->extent[axis], 2, "a range [lower, upper]", crop[axis]));
  }
  PetscCall(RasterGetGrid(bed, section, (const double(*)[2])crop, pixels));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadGrid(Case *c)
{
  const bool raster = c->bed.kind == FIELD_RASTER;
  Grid       pixels = {0};
  Node      *section;

  PetscFunctionBegin;
  PetscCall(NodeGet(c->tree, "grid", raster ? "{}" : NULL, &section));
  PetscCall(NodeCheckKeys(section, NAMES("x", "y", "cells", "cell_size", "crs", "subgrid")));

  Request request = {.section = section, .pixels = raster ? &pixels : NULL};
  for (int axis = 0; axis < 2; axis++) request.extent[axis] = NodeFind(section, axis_names[axis]);
  request.cells     = NodeFind(section, "cells");
  request.cell_size = NodeFind(section, "cell_size");

  if (raster) PetscCall(ReadPixels(&c->bed, section, &request, &pixels));

  const int dimensions = raster || request.extent[1] ? 2 : 1;
  c->grid              = (Grid){
                   .dimensions = dimensions, .cells = {1, 1}, .spacing = {1, 1}, .crs = pixels.crs, .bed_crs = pixels.bed_crs};
  PetscCall(CheckRequest(&request, dimensions));
  for (int axis = 0; axis < dimensions; axis++) PetscCall(ReadAxis(&request, axis, &c->grid));
  if (NodeFind(section, "crs")) PetscCall(GisSetGridCrs(NodeFind(section, "crs"), &c->arena, &c->grid));
  if (NodeFind(section, "subgrid")) PetscCall(NodeGetFlag(section, "subgrid", NULL, &c->grid.subgrid));
  c->pixels  = pixels;
  c->subgrid = (Subgrid){.bed = &c->bed, .solid = &c->solid, .periodic = c->periodic};
  if (c->grid.subgrid)
    PetscCall(SubgridSetGrid(&c->grid, raster ? &c->pixels : NULL, NodeFind(section, "subgrid")->place, &c->subgrid));
  PetscFunctionReturn(PETSC_SUCCESS);
}
