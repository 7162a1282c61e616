/* Files and formulas give the values of a box. These functions cover a rank's tiles with such windows, a few cells at
   a time, and copy between the two. */
#pragma once

#include "tiles/layout.h"
#include "tiles/tiling.h"

typedef enum {
  COVER_TILES,  /* many small windows, with no other cells */
  COVER_BLOCKS, /* fewer small windows, with some other cells */
  COVER_BANDS,  /* a few bands, which also hold the cells between the tiles; one of them holds the grid's first cell */
  COVER_BOX     /* bands that fill the rank's box in the DMDA; its tiles must all be at home */
} Cover;

typedef PetscErrorCode (*WindowFunction)(void *context, const Box *window);

/* The windows do not overlap. This may fail on any of the ranks, as it polls before each. */
PetscErrorCode LayoutVisit(const Layout *layout, Cover cover, WindowFunction visit, void *context);

/* The same for bands that fill the rank's box in the DMDA. They hold whole tiles. */
PetscErrorCode TilingVisit(const Tiling *tiling, WindowFunction visit, void *context);

/* These copy the items of the cells that the rank has in a window. */
void LayoutFromWindow(const Layout *layout, const Box *window, size_t size, const void *from, void *to);
void LayoutToWindow(const Layout *layout, const Box *window, size_t size, const void *from, void *to);

/* This fills an array of the layout, with items of this size, by a function that fills that of a window. */
typedef PetscErrorCode (*WindowSampler)(void *context, const Box *window, void *values);
PetscErrorCode LayoutSample(const Layout *layout, Cover cover, size_t size, WindowSampler sample, void *context,
                            void *values);

/* Adds to a set the tiles within a margin of the window's cells that are `chosen`. */
void TileSetAddChosen(const TileSet *set, const Box *window, const bool chosen[], int margin);
