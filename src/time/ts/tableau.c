#include "time/ts/tableau.h"

#include "base/error.h"

/* The abscissae of SSP(4,3), 1/2 and 1, admit no implicit weights of third order, hence the stage at 1/4. The order
   conditions then leave one entry free; -1/8 keeps the pair stable for any damping over the whole disc on which the
   explicit method is SSP. The last rows are the weights. */
static const PetscReal explicit_part[SSP543_STAGES][SSP543_STAGES] = {
    {0},
    {1.0 / 4},
    {1.0 / 2, 0},
    {1.0 / 2, 0, 1.0 / 2},
    {1.0 / 6, 0, 1.0 / 6, 1.0 / 6},
    {1.0 / 6, 0, 1.0 / 6, 1.0 / 6, 1.0 / 2},
};
static const PetscReal implicit_part[SSP543_STAGES][SSP543_STAGES] = {
    {0},
    {0, 1.0 / 4},
    {0, 1.0 / 4, 1.0 / 4},
    {0, -3.0 / 10, 21.0 / 20, 1.0 / 4},
    {0, 3.0 / 5, -9.0 / 40, -1.0 / 8, 1.0 / 4},
    {0, 4.0 / 9, 5.0 / 36, -1.0 / 36, 7.0 / 36, 1.0 / 4},
};

static PetscBool registered = PETSC_FALSE;

static PetscErrorCode Forget(void)
{
  registered = PETSC_FALSE;
  return PETSC_SUCCESS;
}

PetscErrorCode TableauRegister(void)
{
  PetscFunctionBegin;
  if (registered) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSARKIMEXRegister(TSARKIMEXSSP543, 3, SSP543_STAGES, (const PetscReal *)implicit_part,
                              implicit_part[SSP543_STAGES - 1], NULL, (const PetscReal *)explicit_part,
                              explicit_part[SSP543_STAGES - 1], NULL, NULL, NULL, 0, NULL, NULL));
  PetscCall(PetscRegisterFinalize(Forget));
  registered = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool TableauUsesExplicit(PetscInt stage)
{
  return explicit_part[SSP543_STAGES - 1][stage] != 0 ? PETSC_TRUE : PETSC_FALSE;
}
