/* swme init: a commented case to start from. */
#pragma once

#include "base/error.h"

/* For one rank. `from` is the folder of an AvaFrame project, or NULL. `file` may be NULL, for KIND.yaml; one that
 * exists is left alone. */
PetscErrorCode WriteStartingCase(const char *kind, const char *from, const char *file);
