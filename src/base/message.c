#include "base/message.h"

#include <stdarg.h>

#include "base/one_line.h"

void Warn(MPI_Comm comm, const char *format, ...)
{
  char    text[MAX_MESSAGE];
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (IsRoot(comm)) (void)fprintf(stderr, "swme: warning: %s\n", OneLine(text));
}

/* Formats with the C library: PETSc's own printf would print the number 1 as "1.". */
PetscErrorCode ViewLine(PetscViewer viewer, const char *label, const char *format, ...)
{
  char    text[MAX_MESSAGE];
  va_list arguments;

  if (!viewer) return PETSC_SUCCESS;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  return PetscViewerASCIIPrintf(viewer, "%-11s %s\n", label, OneLine(text));
}
