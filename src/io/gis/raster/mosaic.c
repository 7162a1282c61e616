/* The tiles of a virtual raster. GDAL puts them together, but knows nothing of their units and faults, and fills the
   gaps between them with zeros. */
#include <cpl_conv.h>
#include <cpl_minixml.h>

#include "io/gis/raster/raster.h"

static Box Destination(const Raster *raster, CPLXMLNode *source)
{
  static const char *const keys[2][2] = {{"DstRect.xOff", "DstRect.xSize"}, {"DstRect.yOff", "DstRect.ySize"}};
  Box                      box        = raster->all;

  for (int axis = 0; axis < 2 && CPLGetXMLNode(source, "DstRect"); axis++) {
    const double lower = CPLAtof(CPLGetXMLValue(source, keys[axis][0], "0")), most = raster->all.count[axis];
    const double upper = lower + CPLAtof(CPLGetXMLValue(source, keys[axis][1], "0"));

    box.start[axis] = (int)fmin(fmax(round(lower), 0), most);
    box.count[axis] = (int)fmin(fmax(round(upper), 0), most) - box.start[axis];
  }
  return box;
}

static PetscErrorCode AddTile(Raster *raster, CPLXMLNode *source, const char *element)
{
  const Field *field = raster->field;
  const char  *name  = CPLGetXMLValue(source, element, NULL);
  Tile        *tile;

  PetscFunctionBegin;
  if (!name) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(!strstr(name, "://") && (strncmp(name, "/vsi", 4) != 0 || !strncmp(name, "/vsizip/", 8) ||
                                      !strncmp(name, "/vsigzip/", 9) || !strncmp(name, "/vsitar/", 8)),
             "%s: %s names the tile %.200s; expected a local file", field->place, field->file, name);
  const bool relative = *CPLGetXMLValue(CPLGetXMLNode(source, element), "relativeToVRT", "0") == '1';
  PetscCall(ArenaAllocate(&raster->scratch, sizeof *tile, &tile));
  PetscCall(ArenaPrint(&raster->scratch, &tile->file, "%s",
                       relative ? CPLProjectRelativeFilename(CPLGetPath(field->file), name) : name));
  tile->pixels  = Destination(raster, source);
  tile->next    = raster->tiles;
  raster->tiles = tile;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LookAt(Raster *raster, const Tile *tile, bool thoroughly, Calibration *calibration)
{
  Field        own    = *raster->field;
  GDALDatasetH handle = DatasetOpenTile(tile->file);

  PetscFunctionBegin;
  own.file = tile->file;
  CheckInput(handle, "%s: cannot read the tile %s of %s: %s", own.place, tile->file, raster->field->file,
             DatasetCause(&raster->dataset));
  *calibration        = (Calibration){.multiplier = 1};
  PetscErrorCode code = GDALGetRasterCount(handle) > 0 ? RasterCalibrationOf(&own, handle, calibration) : PETSC_SUCCESS;
  if (!code && thoroughly) code = AsciiGridCheck(&own, handle);
  GDALClose(handle);
  PetscCall(code);
  PetscCall(DatasetHeed(&raster->dataset, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MosaicList(Raster *raster)
{
  PetscFunctionBegin;
  if (!DatasetIs(raster->dataset.handle, "VRT")) PetscFunctionReturn(PETSC_SUCCESS);
  CPLXMLNode *tree    = CPLParseXMLFile(raster->field->file);
  CPLXMLNode *band    = CPLGetXMLNode(tree, "=VRTDataset.VRTRasterBand"),
             *warp    = CPLGetXMLNode(tree, "=VRTDataset.GDALWarpOptions");
  PetscErrorCode code = warp ? AddTile(raster, warp, "SourceDataset") : PETSC_SUCCESS;
  for (CPLXMLNode *source = band ? band->psChild : NULL; !code && source; source = source->psNext) {
    if (source->eType == CXT_Element && strstr(source->pszValue, "Source"))
      code = AddTile(raster, source, "SourceFilename");
  }
  CPLDestroyXMLNode(tree);
  PetscCall(code);
  if (raster->tiles) PetscCall(LookAt(raster, raster->tiles, false, &raster->of_tiles));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckTile(Raster *raster, Tile *tile)
{
  const Calibration *usual = &raster->of_tiles;
  Calibration        own;

  PetscFunctionBegin;
  PetscCall(LookAt(raster, tile, true, &own));
  const double ratio = (own.unit.factor > 0 ? own.unit.factor : 1) / (usual->unit.factor > 0 ? usual->unit.factor : 1);
  CheckInput(fabs(ratio - 1) < 1e-4 && own.multiplier == usual->multiplier && own.down == usual->down,
             "%s: the tiles %s and %s of %s differ in the unit or the direction of their values", raster->field->place,
             tile->file, raster->tiles->file, raster->field->file);
  tile->checked = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MosaicCheck(Raster *raster, const Box *window, double values[])
{
  PetscErrorCode code = PETSC_SUCCESS;
  bool          *covered;

  PetscFunctionBegin;
  if (!raster->tiles) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(BoxSize(window), &covered));
  for (Tile *tile = raster->tiles; !code && tile; tile = tile->next) {
    const Box part = BoxOverlap(window, &tile->pixels);

    if (BoxSize(&part) > 0 && !tile->checked) code = CheckTile(raster, tile);
    for (ptrdiff_t k = 0; k < BoxSize(&part); k++)
      covered[BoxIndex(window, BoxCell(&part, k, 0), BoxCell(&part, k, 1))] = true;
  }
  for (ptrdiff_t k = 0; k < BoxSize(window); k++) {
    if (!covered[k] && values[k] == 0) values[k] = NAN;
  }
  PetscCall(PetscFree(covered));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
