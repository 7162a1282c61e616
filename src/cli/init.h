/* swme init: a commented case to start from. */
#pragma once

#include "base/error.h"

/* For one rank. `file` may be NULL, for KIND.yaml; one that exists is left alone. */
PetscErrorCode WriteStartingCase(const char *kind, const char *file);
