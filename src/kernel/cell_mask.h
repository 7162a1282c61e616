/* Sets of the cells in one row of a panel, and the runs of consecutive cells that they consist of. */
#pragma once

#include <stdint.h>

/* One bit for each cell, the westernmost lowest */
__extension__ typedef unsigned __int128 CellMask __attribute__((aligned(8)));
enum { MASK_CELLS = 128 };

/* The indices first..last - 1. Cells of a row are counted from the origin of their region. */
typedef struct {
  int first, last;
} Span;

static inline CellMask FirstCells(int count)
{
  return count < MASK_CELLS ? ((CellMask)1 << count) - 1 : ~(CellMask)0;
}

static inline CellMask CellsOfSpan(Span span)
{
  return FirstCells(span.last) & ~FirstCells(span.first);
}

static inline int CountCells(CellMask cells)
{
  return __builtin_popcountll((uint64_t)cells) + __builtin_popcountll((uint64_t)(cells >> 64));
}

static inline int FirstCell(CellMask cells)
{
  const uint64_t lower = (uint64_t)cells, upper = (uint64_t)(cells >> 64);

  return lower ? __builtin_ctzll(lower) : upper ? 64 + __builtin_ctzll(upper) : MASK_CELLS;
}

/* Of a set that is not empty */
static inline int LastCell(CellMask cells)
{
  return cells >> 64 ? 127 - __builtin_clzll((uint64_t)(cells >> 64)) : 63 - __builtin_clzll((uint64_t)cells);
}

/* Takes the first run out of a set that is not empty. */
static inline Span TakeRun(CellMask *cells)
{
  const CellMask carried = *cells + (*cells & -*cells); /* the run becomes one bit beyond its end */
  const Span     run     = {FirstCell(*cells), FirstCell(carried)};

  *cells &= carried;
  return run;
}
