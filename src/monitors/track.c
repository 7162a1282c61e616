#include "monitors/track.h"

#include "scheme/cell.h"

/* In so many steps the fastest wave crosses some ten cells. The points lie at least so many cells apart. */
enum { STEPS_BETWEEN = 16, LEAST_ADVANCE = 2 };

/* The volume, and its moments in cells. A cell that moves was computed in the last stage, so idle ones need no look. */
static void SumMovingCells(const Operator *op, const double state[], double sums[3][EXACT_PARTS])
{
  const Regions active = ActivityRegions(&op->activity);
  const int     size   = op->state->components;

  for (const Region *region = active.region; region < active.region + active.count; region++) {
    for (int j = region->first; j < region->last; j++) {
      for (CellMask cells = RegionCells(region, j); cells; cells &= cells - 1) {
        const int       i    = region->origin + FirstCell(cells);
        const ptrdiff_t k    = PatchIndex(&op->domain->patch, i, j);
        const double   *cell = state + k * size;

        if (!HasMomentum(op->scheme, cell)) continue;
        const double volume = cell[0] * CellVolume(&op->domain->patch, k);
        ExactAdd(volume * (i + 0.5), sums[0]);
        ExactAdd(volume * (j + 0.5), sums[1]);
        ExactAdd(volume, sums[2]);
      }
    }
  }
}

static double Distance(const double a[2], const double b[2])
{
  return hypot(a[0] - b[0], a[1] - b[1]);
}

/* The centre runs back up the slope once the body of the flow has stopped, and only its tail moves. */
PetscErrorCode TrackRecord(Track *track, const Operator *op, PetscInt64 steps)
{
  const Grid        *grid = op->domain->grid;
  const PetscScalar *state;
  double             sums[3][EXACT_PARTS] = {{0}}, centre[2];

  PetscFunctionBegin;
  if (steps % STEPS_BETWEEN != 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(op->state->vec, &state));
  SumMovingCells(op, state, sums);
  PetscCall(VecRestoreArrayRead(op->state->vec, &state));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3 * EXACT_PARTS, MPI_DOUBLE, MPI_SUM, op->domain->comm));
  if (!(ExactTotal(sums[2]) > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  for (int axis = 0; axis < 2; axis++)
    centre[axis] = GridCoordinate(grid, axis, ExactTotal(sums[axis]) / ExactTotal(sums[2]));
  if (track->count > 0 &&
      Distance(track->point[0], centre) <
          Distance(track->point[0], track->point[track->count - 1]) + LEAST_ADVANCE * grid->spacing[0])
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscRealloc((size_t)(track->count + 1) * sizeof *track->point, &track->point));
  PetscCall(PetscArraycpy(track->point[track->count], centre, 2));
  track->count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TrackSerialise(Track *track, Checkpoint *checkpoint)
{
  PetscInt64 count = track->count;

  PetscFunctionBegin;
  CheckpointCount(checkpoint, "track_points", &count);
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  track->count = (int)count;
  PetscCall(PetscRealloc((size_t)count * sizeof *track->point, &track->point));
  PetscCall(CheckpointList(checkpoint, "track", 2 * track->count, track->point[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TrackDestroy(Track *track)
{
  return PetscFree(track->point);
}
