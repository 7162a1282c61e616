/* The mesh is a flat 3DCoRectMesh, as ParaView puts a 2D one in the y-z plane. Paths are relative, so that the
   directory can be moved. */
#include "output/xdmf.h"

#define DOUBLES "NumberType=\"Float\" Precision=\"8\""

static void PrintMesh(FILE *file, const Grid *grid)
{
  (void)fprintf(file,
                "    <Topology TopologyType=\"3DCoRectMesh\" Dimensions=\"1 %d %d\"/>\n"
                "    <Geometry GeometryType=\"ORIGIN_DXDYDZ\">\n"
                "     <DataItem Dimensions=\"3\" " DOUBLES " Format=\"XML\">0 %.17g %.17g</DataItem>\n"
                "     <DataItem Dimensions=\"3\" " DOUBLES " Format=\"XML\">1 %.17g %.17g</DataItem>\n"
                "    </Geometry>\n",
                grid->cells[1] + 1, grid->cells[0] + 1, GridCoordinate(grid, 1, 0), GridCoordinate(grid, 0, 0),
                grid->spacing[1], grid->spacing[0]);
}

static void PrintField(FILE *file, const Grid *grid, const char *source, const char *name, bool single)
{
  (void)fprintf(
      file,
      "    <Attribute Name=\"%s\" AttributeType=\"Scalar\" Center=\"Cell\">\n"
      "     <DataItem Dimensions=\"%d %d\" NumberType=\"Float\" Precision=\"%d\" Format=\"HDF\">%s:/%s</DataItem>\n"
      "    </Attribute>\n",
      name, grid->cells[1], grid->cells[0], single ? 4 : 8, source, name);
}

static void PrintSnapshot(FILE *file, const Snapshots *snapshots, int number)
{
  const Quantities *fields = &snapshots->form->fields;
  char              source[32];

  (void)snprintf(source, sizeof source, SNAPSHOT_FILE, number);
  (void)fprintf(file, "   <Grid Name=\"flow\" GridType=\"Uniform\">\n    <Time Value=\"%.17g\"/>\n",
                snapshots->times[number]);
  PrintMesh(file, snapshots->grid);
  for (const Quantity *field = fields->field; field < fields->field + fields->count; field++) {
    if (field->kind != QUANTITY_LAYER)
      PrintField(file, snapshots->grid, source, NameOf(*field).text, snapshots->form->storage.single);
  }
  PrintField(file, snapshots->grid, TERRAIN_FILE, "bed", false);
  if (snapshots->grid->subgrid) PrintField(file, snapshots->grid, TERRAIN_FILE, "lowest_bed", false);
  (void)fputs("   </Grid>\n", file);
}

PetscErrorCode XdmfPrint(FILE *file, const void *snapshots)
{
  (void)fputs("<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n <Domain>\n"
              "  <Grid Name=\"swme\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
              file);
  for (int number = 0; number < ((const Snapshots *)snapshots)->count; number++) PrintSnapshot(file, snapshots, number);
  (void)fputs("  </Grid>\n </Domain>\n</Xdmf>\n", file);
  return PETSC_SUCCESS;
}
