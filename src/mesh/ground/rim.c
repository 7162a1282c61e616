/* Clipping or reprojecting a raster leaves a rim of cells without data between the ground and a side of the grid. A
   wall or an open side that the case names is meant for the edge of the ground. */
#include "mesh/geometry.h"

/* A rim may widen by this much along the side; the north of a UTM grid is up to 3 degrees off the true one. */
static const double SKEW = 0.06;

static int DistanceFrom(const Grid *grid, const Segment *segment, const Patch *patch, ptrdiff_t k)
{
  const int cell = PatchCoordinate(patch, k, segment->axis);

  return segment->side ? grid->cells[segment->axis] - 1 - cell : cell;
}

/* The cells without data between the side and the ground, on each line of a segment; INT_MAX for other lines */
static PetscErrorCode MeasureRim(MPI_Comm comm, const Case *c, const Segment *segment, const Patch *patch, int width[])
{
  const int along = 1 - segment->axis, lines = c->grid.cells[along];

  PetscFunctionBegin;
  for (int line = 0; line < lines; line++) width[line] = INT_MAX;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    int *own = &width[PatchCoordinate(patch, k, along)];

    if (!isnan(patch->bed[k])) *own = PetscMin(*own, DistanceFrom(&c->grid, segment, patch, k));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, width, lines, MPI_INT, MPI_MIN, comm));
  for (int line = 0; line < lines; line++) {
    if (CaseSegmentAt(c, segment->axis, segment->side, line) != segment) width[line] = INT_MAX;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TreatRim(const Case *c, const Segment *segment, const Patch *patch, const int width[])
{
  const int   along = 1 - segment->axis, lines = c->grid.cells[along];
  const char *side  = SideNames[segment->axis][segment->side];
  int         least = INT_MAX, hidden = 0, shown = 0;

  PetscFunctionBegin;
  for (int line = 0; line < lines; line++) least = PetscMin(least, width[line]);
  const double most = least + SKEW * lines;
  for (int line = 0; line < lines; line++) *(width[line] == 0 ? &shown : &hidden) += width[line] <= most;
  if (least == INT_MAX || hidden == 0 || (least == 0 && !c->bed.warped)) PetscFunctionReturn(PETSC_SUCCESS);
  if (IsForcedBoundary(segment->type) || segment->type == c->all) {
    if (shown > 0 || !IsForcedBoundary(segment->type))
      PetscCall(
          NotesAdd(c->tree->notes, WARNING,
                   "%s: %d of %d cells along the %s side lie behind a rim without data, which is %s; crop the grid "
                   "to the ground with grid.%c",
                   segment->place, hidden, hidden + shown, side, c->nodata == BOUNDARY_OPEN ? "open" : "a wall",
                   "xy"[segment->axis]));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    const int own = width[PatchCoordinate(patch, k, along)];

    if (own <= most && DistanceFrom(&c->grid, segment, patch, k) < own)
      patch->kind[k] = segment->type == BOUNDARY_OPEN ? CELL_OUTFALL : CELL_WALL;
  }
  PetscCall(NotesAdd(c->tree->notes, NOTE,
                     "%s: the %s side lies behind a rim without data, so the edge of the ground is %s there",
                     segment->place, side, segment->type == BOUNDARY_OPEN ? "open" : "a wall"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainTreatRims(MPI_Comm comm, const Case *c, const Patch *patch)
{
  int *width;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(PetscMax(c->grid.cells[0], c->grid.cells[1]), &width));
  for (const Segment *segment = c->segments; segment < c->segments + c->segment_count; segment++) {
    if (segment->lines.count > 0 || segment->type == c->nodata || segment->type == BOUNDARY_PERIODIC ||
        (segment->type == c->all && c->all == BOUNDARY_WALL))
      continue;
    PetscCall(MeasureRim(comm, c, segment, patch, width));
    PetscCall(TreatRim(c, segment, patch, width));
  }
  PetscCall(PetscFree(width));
  PetscFunctionReturn(PETSC_SUCCESS);
}
