/* A term keeps a list of the cells on which it acts, as an array of `count` entries of `size` bytes. Each entry begins
   with the cell's position in the patch, as a ptrdiff_t, and the list is sorted and searched by that. */
#pragma once

#include "base/arena.h"
#include "kernel/kernel.h"

/* The entries first..last - 1 */
typedef struct {
  ptrdiff_t first, last;
} Entries;

static inline bool HasEntries(Entries entries)
{
  return entries.first < entries.last;
}

static inline ptrdiff_t CellOfEntry(const void *list, size_t size, ptrdiff_t k)
{
  return *(const ptrdiff_t *)((const char *)list + (size_t)k * size);
}

/* The sort is not stable. `within_cell` orders the entries of one cell, and may be NULL if their order does not
   matter. */
void SortByCell(void *list, ptrdiff_t count, size_t size, int (*within_cell)(const void *, const void *));

/* The result is the first entry that does not come before `cell`. */
static inline ptrdiff_t FindEntry(const void *list, ptrdiff_t count, size_t size, ptrdiff_t cell)
{
  ptrdiff_t lower = 0, upper = count;

  while (lower < upper) {
    const ptrdiff_t middle = (lower + upper) / 2;

    if (CellOfEntry(list, size, middle) < cell) lower = middle + 1;
    else upper = middle;
  }
  return lower;
}

static inline Entries EntriesOfCell(const void *list, ptrdiff_t count, size_t size, ptrdiff_t cell)
{
  const ptrdiff_t first = FindEntry(list, count, size, cell);
  ptrdiff_t       last  = first;

  while (last < count && CellOfEntry(list, size, last) == cell) last++;
  return (Entries){first, last};
}

/* Those from the first to the last cell that the region has in row j */
static inline Entries EntriesOfRow(const void *list, ptrdiff_t count, size_t size, const Patch *patch,
                                   const Region *region, int j)
{
  const CellMask cells = RegionCells(region, j);

  if (count == 0) return (Entries){0, 0};
  return (Entries){FindEntry(list, count, size, PatchIndex(patch, region->origin + FirstCell(cells), j)),
                   FindEntry(list, count, size, PatchIndex(patch, region->origin + LastCell(cells), j) + 1)};
}

/* A list that follows all the walls of a patch is too long to search in every row. Its index has the number of entries
   before each position, and is NULL if there are none. */
PetscErrorCode IndexByCell(const void *list, ptrdiff_t count, size_t size, const Patch *patch, Arena *arena,
                           int **index);

static inline Entries IndexedEntriesOfRow(const int index[], const Patch *patch, const Region *region, int j)
{
  const CellMask cells = RegionCells(region, j);

  if (!index) return (Entries){0, 0};
  return (Entries){index[PatchIndex(patch, region->origin + FirstCell(cells), j)],
                   index[PatchIndex(patch, region->origin + LastCell(cells), j) + 1]};
}
