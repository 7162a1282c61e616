/* The kernel lets water sink into the ground (kernel/sources/rain.h). This term tells the others of that. */
#include "forcing/term.h"
#include "scheme/cell.h"
#include "scheme/sources/rain.h"

typedef struct {
  const Scheme *scheme;
} Term;

static PetscErrorCode Create(const TermSetting *setting, PETSC_UNUSED Registry *registry, void **data)
{
  Term *term;

  PetscFunctionBegin;
  if (setting->c->physics.infiltration == INFILTRATION_NONE) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  term->scheme = setting->scheme;
  *data        = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Withdrawal(const void *data, ptrdiff_t cell, double dt, const double state[])
{
  const Scheme *scheme = ((const Term *)data)->scheme;
  const double *own    = state + cell * SchemeStateSize(scheme);

  return InfiltrationCapacity(dt * ParameterAt(&scheme->parameter[PARAMETER_CONDUCTIVITY], cell) *
                                  MetricAt(scheme->patch, cell).inverse_gamma2,
                              (ParameterAt(&scheme->parameter[PARAMETER_SUCTION], cell) + own[0]) *
                                  ParameterAt(&scheme->parameter[PARAMETER_DEFICIT], cell),
                              own[GroundIndex(scheme, GROUND_INFILTRATED)]);
}

static PetscErrorCode FindPending(void *data, PETSC_UNUSED double time, const double state[], bool *pending)
{
  const Scheme *scheme = ((const Term *)data)->scheme;
  const int     size   = SchemeStateSize(scheme);

  for (ptrdiff_t k = 0; !*pending && k < PatchSize(scheme->patch); k++)
    *pending = state[k * size] > scheme->dry_depth && ParameterAt(&scheme->parameter[PARAMETER_CONDUCTIVITY], k) > 0;
  return PETSC_SUCCESS;
}

const TermType Soil = {.phase = PHASE_SOURCES, .create = Create, .withdrawal = Withdrawal, .find_pending = FindPending};
