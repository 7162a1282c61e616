#include "base/arena.h"

#include <stdarg.h>

struct ArenaBlock {
  Arena  next;
  double data[];
};

PetscErrorCode ArenaAllocate(Arena *arena, size_t bytes, void *result)
{
  char *memory;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(sizeof(struct ArenaBlock) + bytes, &memory));
  Arena block      = (Arena)memory;
  block->next      = *arena;
  *arena           = block;
  *(void **)result = block->data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArenaPrint(Arena *arena, const char **text, const char *format, ...)
{
  va_list arguments;
  char   *buffer = NULL;

  PetscFunctionBegin;
  va_start(arguments, format);
  const int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  PetscCheck(length >= 0, PETSC_COMM_SELF, PETSC_ERR_SYS, "cannot format '%s'", format);
  PetscCall(ArenaAllocate(arena, (size_t)length + 1, &buffer));
  va_start(arguments, format);
  (void)vsnprintf(buffer, (size_t)length + 1, format, arguments);
  va_end(arguments);
  *text = buffer;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArenaFree(Arena *arena)
{
  PetscFunctionBegin;
  while (*arena) {
    Arena block = *arena;

    *arena = block->next;
    PetscCall(PetscFree(block));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
