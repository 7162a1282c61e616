/* Allocations that are freed together, so that a reader may give up at any point without leaking. */
#pragma once

#include "base/error.h"

typedef struct ArenaBlock *Arena; /* NULL when empty */

/* `result` is the address of a pointer; the memory is zeroed. */
PetscErrorCode ArenaAllocate(Arena *arena, size_t bytes, void *result);
PetscErrorCode ArenaPrint(Arena *arena, const char **text, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(3, 4);
PetscErrorCode ArenaFree(Arena *arena);
