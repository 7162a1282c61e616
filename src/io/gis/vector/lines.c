/* The lines of a file. The rings of a polygon count as lines too, as a ring dyke is often drawn so. */
#include "io/gis/gis.h"
#include "io/gis/vector/shapes.h"

typedef struct {
  Shapes shapes;
  Arena *arena;
  Lines *lines;
} Reader;

static PetscErrorCode AddLine(void *context, OGRGeometryH shape, double value)
{
  Reader      *r       = context;
  const int    count   = OGR_G_GetDimension(shape) == 1 ? OGR_G_GetPointCount(shape) : 0;
  const double factor  = r->shapes.height_factor;
  const double applied = r->shapes.field->unit.factor > 0 ? r->shapes.field->unit.factor : 1; /* to the value */

  PetscFunctionBegin;
  for (int ring = 0; ring < OGR_G_GetGeometryCount(shape); ring++)
    PetscCall(AddLine(r, OGR_G_GetGeometryRef(shape, ring), value));
  if (OGR_G_GetDimension(shape) == 2) PetscFunctionReturn(PETSC_SUCCESS);
  CheckShape(count >= 2, &r->shapes, ": expected a line of two points or more, found a %s",
             OGR_G_GetGeometryName(shape));
  PetscCall(LinesAppend(r->arena, count, value * (factor / applied), r->lines));
  for (int k = 0; k < count; k++) {
    double *vertex = r->lines->line[r->lines->count - 1].vertex[k];

    OGR_G_GetPoint(shape, k, &vertex[0], &vertex[1], &vertex[2]);
    vertex[2] = OGR_G_Is3D(shape) ? factor * vertex[2] : NAN;
    CheckShape(fabs(vertex[0]) < 1e12 && fabs(vertex[1]) < 1e12, &r->shapes,
               " is damaged: it has a vertex at x = %.6g, y = %.6g", vertex[0], vertex[1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LinesOfFile(const Field *file, const Grid *grid, Arena *arena, Lines *lines)
{
  Reader r = {{.field = file, .grid = grid, .take = AddLine, .context = &r}, arena, lines};

  return ShapesRead(&r.shapes);
}
