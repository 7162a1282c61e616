/* Lines for the user. Both print from the first rank alone, and keep a user's text on one line. */
#pragma once

#include <petscviewer.h>

#include "base/error.h"

/* On standard error */
void Warn(MPI_Comm comm, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

/* A labelled line of SwmeView(); nothing without a viewer */
PetscErrorCode ViewLine(PetscViewer viewer, const char *label, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(3, 4);
