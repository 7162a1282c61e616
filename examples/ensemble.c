/* Runs one case at several orders side by side, each on a communicator of its own, and reads the fields.

     mpirun -n 4 build/ensemble cases/dam-break.yaml

   Each pair of ranks takes one order: the first pair order 0, the next order 1, and so on. For a study of many
   members, with maps of their probabilities, see `swme ensemble` in docs/ensembles.md. */
#include <petscdm.h>
#include <swme.h>

static PetscErrorCode Report(Swme swme, MPI_Comm comm)
{
  Vec       depth;
  DM        grid;
  PetscInt  order;
  PetscReal time, deepest, lower[2], upper[2];

  PetscFunctionBeginUser;
  PetscCall(SwmeGetOrder(swme, &order));
  PetscCall(SwmeGetTime(swme, &time));
  PetscCall(SwmeCreateField(swme, "h", &depth));
  PetscCall(VecMax(depth, NULL, &deepest));
  PetscCall(VecGetDM(depth, &grid));
  PetscCall(DMGetBoundingBox(grid, lower, upper));
  PetscCall(PetscPrintf(comm, "order %" PetscInt_FMT " time %.17g deepest %.17g between x %.17g and %.17g\n", order,
                        time, deepest, lower[0], upper[0]));
  PetscCall(VecDestroy(&depth));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  char        order[32];
  const char *overrides[] = {order, NULL};
  MPI_Comm    pair;
  PetscMPIInt rank;
  PetscReal   end;
  Swme        swme;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCheck(argc > 1, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "usage: ensemble CASE.yaml");
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_split(PETSC_COMM_WORLD, rank / 2, rank, &pair));
  PetscCall(PetscSNPrintf(order, sizeof order, "model.order=%d", rank / 2));

  PetscCall(SwmeCreate(pair, argv[1], overrides, &swme));
  PetscCall(SwmeGetEndTime(swme, &end));
  for (int half = 1; half <= 2; half++) {
    PetscCall(SwmeAdvance(swme, half * end / 2));
    PetscCall(Report(swme, pair));
  }
  PetscCall(SwmeDestroy(&swme));

  PetscCallMPI(MPI_Comm_free(&pair));
  PetscCall(PetscFinalize());
  return 0;
}
