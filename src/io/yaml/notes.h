/* What was converted or assumed in reading a case, what looks wrong in it, and what went wrong in running it.
   SwmeView() prints the first two kinds, and the summary lists them all. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"

typedef enum { NOTE, WARNING, WARNING_OF_RUN } NoteKind;

typedef struct Note {
  NoteKind     kind;
  const char  *text;
  struct Note *next;
} Note;

typedef struct {
  Arena      *arena;
  const char *file;    /* of the case */
  const char *subject; /* starts each warning that is printed, as "member 3: " does */
  Note       *first;
} Notes;

enum { MAX_NOTE = 2048 };

/* A text that is already there is left out. So is a warning of the run that differs from one only in its numbers. */
PetscErrorCode NotesAdd(Notes *notes, NoteKind kind, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

/* Adds a warning of the run, which the first rank of `comm` also prints. */
PetscErrorCode NotesWarn(Notes *notes, MPI_Comm comm, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

/* Collective. Each rank gains those of all others. */
PetscErrorCode NotesGather(MPI_Comm comm, Notes *notes);

/* Without the name and the line of the case file, which mean nothing beside a result */
const char *NotesWithoutFile(const Notes *notes, const char *text);

/* Either the warnings or the other notes, as a result keeps them: without the file, sorted so that the ranks do not
   matter, and ended by NULL */
PetscErrorCode NotesList(const Notes *notes, bool warnings, const char ***texts);

bool SameButForNumbers(const char *a, const char *b);
