/* Runs a case in the user's locale, and then prints a number in it. */
#include <locale.h>
#include <swme.h>

int main(int argc, char **argv)
{
  Swme      swme;
  PetscReal time;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCheck(argc == 3 && setlocale(LC_ALL, ""), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "expected a case, a directory and a locale that exists");
  PetscCall(SwmeCreate(PETSC_COMM_WORLD, argv[1], NULL, &swme));
  PetscCall(SwmeRestart(swme, argv[2]));
  PetscCall(SwmeView(swme, NULL));
  PetscCall(SwmeRun(swme));
  PetscCall(SwmeGetTime(swme, &time));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "reached %.2f\n", time));
  PetscCall(SwmeDestroy(&swme));
  PetscCall(PetscFinalize());
  return 0;
}
