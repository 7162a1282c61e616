#include "forcing/cell_list.h"

#include <stdlib.h>

static int ByCell(const void *first, const void *second)
{
  const ptrdiff_t a = *(const ptrdiff_t *)first, b = *(const ptrdiff_t *)second;

  return (a > b) - (a < b);
}

static bool IsSorted(const void *list, ptrdiff_t count, size_t size)
{
  for (ptrdiff_t k = 1; k < count; k++) {
    if (CellOfEntry(list, size, k) < CellOfEntry(list, size, k - 1)) return false;
  }
  return true;
}

void SortByCell(void *list, ptrdiff_t count, size_t size, int (*within_cell)(const void *, const void *))
{
  if (!IsSorted(list, count, size)) qsort(list, (size_t)count, size, ByCell);
  for (ptrdiff_t first = 0, last = 0; within_cell && first < count; first = last) {
    while (last < count && CellOfEntry(list, size, last) == CellOfEntry(list, size, first)) last++;
    if (last - first > 1) qsort((char *)list + (size_t)first * size, (size_t)(last - first), size, within_cell);
  }
}

PetscErrorCode IndexByCell(const void *list, ptrdiff_t count, size_t size, const Patch *patch, Arena *arena,
                           int **index)
{
  PetscFunctionBegin;
  *index = NULL;
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(arena, (size_t)(PatchSize(patch) + 1) * sizeof **index, index));
  for (ptrdiff_t cell = 0, k = 0; cell <= PatchSize(patch); cell++) {
    while (k < count && CellOfEntry(list, size, k) < cell) k++;
    (*index)[cell] = (int)k;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
