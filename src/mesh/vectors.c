#include "mesh/vectors.h"

PetscErrorCode GroundCreateVector(Ground *ground, const char name[], int components, Vec *vector)
{
  const Tiling *tiling = &ground->tiling;
  DM            da;
  Vec           coordinates;
  PetscScalar  *xy;

  PetscFunctionBegin;
  PetscCall(GroundGetDMDA(ground, components, &da));
  PetscCall(DMDASetUniformCoordinates(da, 0, 1, 0, 1, 0, 1)); /* this cannot place the centres of a single row */
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCall(VecGetArrayWrite(coordinates, &xy));
  for (ptrdiff_t k = 0; k < 2 * BoxSize(&tiling->box); k++)
    xy[k] = BoxCentre(tiling->grid, &tiling->box, k / 2, (int)(k % 2));
  PetscCall(VecRestoreArrayWrite(coordinates, &xy));
  PetscCall(DMCreateGlobalVector(da, vector));
  PetscCall(PetscObjectSetName((PetscObject)*vector, name));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetBox(const Domain *domain, const char name[], int components, Vec vector, Box *box)
{
  const int *cells      = domain->grid->cells;
  PetscInt   dimensions = 0, size[2] = {0, 0}, dof = 0, x = 0, y = 0, nx = 0, ny = 0, length = 0;
  PetscBool  is_dmda = PETSC_FALSE;
  DM         da      = NULL;

  PetscFunctionBegin;
  if (vector) PetscCall(VecGetDM(vector, &da));
  if (da) PetscCall(PetscObjectTypeCompare((PetscObject)da, DMDA, &is_dmda));
  if (is_dmda && SameRanks(PetscObjectComm((PetscObject)vector), domain->comm)) {
    PetscCall(
        DMDAGetInfo(da, &dimensions, &size[0], &size[1], NULL, NULL, NULL, NULL, &dof, NULL, NULL, NULL, NULL, NULL));
    PetscCall(DMDAGetCorners(da, &x, &y, NULL, &nx, &ny, NULL));
    PetscCall(VecGetLocalSize(vector, &length));
  }
  PetscCheck(dimensions == 2 && size[0] == cells[0] && size[1] == cells[1] && dof == components &&
                 length == nx * ny * dof,
             PETSC_COMM_SELF, PETSC_ERR_ARG_INCOMP,
             "%s: expected a global vector of a DMDA on the solver's ranks, with %d x %d cells of %d component%s, as "
             "SwmeCreateField() gives",
             name, cells[0], cells[1], components, components > 1 ? "s" : "");
  *box = (Box){{(int)x, (int)y}, {(int)nx, (int)ny}};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreatePartType(const Box *whole, const Box *part, MPI_Datatype cell, MPI_Datatype *type)
{
  const int offset[2] = {part->start[0] - whole->start[0], part->start[1] - whole->start[1]};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Type_create_subarray(2, whole->count, part->count, offset, MPI_ORDER_FORTRAN, cell, type));
  PetscCallMPI(MPI_Type_commit(type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each rank has the boxes [from, to]. Two boxes meet in a box, which MPI can send as it lies. */
static PetscErrorCode MoveBoxes(const Tiling *tiling, const Box own[2], int components, const double from[],
                                double to[])
{
  MPI_Request *requests;
  MPI_Datatype cell, type;
  PetscMPIInt  count = 0;
  Box(*boxes)[2];

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(2 * tiling->ranks, &requests, tiling->ranks, &boxes));
  PetscCallMPI(MPI_Allgather(own, sizeof *boxes, MPI_BYTE, boxes, sizeof *boxes, MPI_BYTE, tiling->comm));
  PetscCallMPI(MPI_Type_contiguous(components, MPI_DOUBLE, &cell));
  for (PetscMPIInt k = 0; k < 2 * tiling->ranks; k++) {
    const PetscMPIInt rank = k % tiling->ranks, sends = k / tiling->ranks;
    const Box         part = BoxOverlap(&own[!sends], &boxes[rank][sends]);

    if (BoxSize(&part) == 0) continue;
    PetscCall(CreatePartType(&own[!sends], &part, cell, &type));
    if (sends) PetscCallMPI(MPI_Isend(from, 1, type, rank, 0, tiling->comm, &requests[count++]));
    else PetscCallMPI(MPI_Irecv(to, 1, type, rank, 0, tiling->comm, &requests[count++]));
    PetscCallMPI(MPI_Type_free(&type));
  }
  PetscCallMPI(MPI_Waitall(count, requests, MPI_STATUSES_IGNORE));
  PetscCallMPI(MPI_Type_free(&cell));
  PetscCall(PetscFree2(requests, boxes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GroundReadVector(const Ground *ground, const char name[], int components, Vec vector, double values[])
{
  const PetscScalar *given;
  Box                boxes[2] = {[1] = ground->tiling.box};

  PetscFunctionBegin;
  CallTogether(ground->tiling.comm, GetBox(&ground->domain, name, components, vector, &boxes[0]));
  PetscCall(VecGetArrayRead(vector, &given));
  PetscCall(MoveBoxes(&ground->tiling, boxes, components, given, values));
  PetscCall(VecRestoreArrayRead(vector, &given));
  PetscFunctionReturn(PETSC_SUCCESS);
}
