/* Searches the list of the cells on which a term acts. Each entry begins with the cell's position in the patch, as a
   ptrdiff_t, and the list is sorted by that. */
#pragma once

#include "kernel/kernel.h"

/* The entries first..last - 1 */
typedef struct {
  ptrdiff_t first, last;
} Entries;

static inline bool HasEntries(Entries entries)
{
  return entries.first < entries.last;
}

/* The first of `count` entries of `size` bytes that does not come before `cell` */
static inline ptrdiff_t FindEntry(const void *list, ptrdiff_t count, size_t size, ptrdiff_t cell)
{
  ptrdiff_t lower = 0, upper = count;

  while (lower < upper) {
    const ptrdiff_t middle = (lower + upper) / 2;

    if (*(const ptrdiff_t *)((const char *)list + (size_t)middle * size) < cell) lower = middle + 1;
    else upper = middle;
  }
  return lower;
}

static inline Entries EntriesOfRow(const void *list, ptrdiff_t count, size_t size, const Patch *patch,
                                   const Region *region, int j)
{
  const ptrdiff_t first = PatchIndex(patch, region->origin, j);

  return (Entries){FindEntry(list, count, size, first), FindEntry(list, count, size, first + region->count)};
}
