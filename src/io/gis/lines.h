/* Lines in the coordinates of the grid. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"

typedef struct {
  double (*vertex)[3]; /* x, y, and z or NaN; a file's z counts only if it was read as a crest */
  int    count;
  double value; /* of the attribute that was asked for */
} Line;

typedef struct {
  Line *line;
  int   count, room;
} Lines;

/* Appends a line with room for so many vertices, as the last of `lines`. */
static inline PetscErrorCode LinesAppend(Arena *arena, int vertices, double value, Lines *lines)
{
  const Line *before = lines->line;

  PetscFunctionBegin;
  if (lines->count == lines->room) {
    PetscCall(ArenaAllocate(arena, (size_t)(lines->room = 2 * lines->count + 1) * sizeof *before, &lines->line));
    PetscCall(PetscArraycpy(lines->line, before, lines->count));
  }
  Line *line = &lines->line[lines->count++];
  *line      = (Line){.count = vertices, .value = value};
  PetscCall(ArenaAllocate(arena, (size_t)vertices * sizeof *line->vertex, &line->vertex));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the plane, from the vertex k to the next */
static inline double SegmentLength(const Line *line, int k)
{
  return hypot(line->vertex[k + 1][0] - line->vertex[k][0], line->vertex[k + 1][1] - line->vertex[k][1]);
}

static inline double LineLength(const Line *line)
{
  double length = 0;

  for (int k = 0; k + 1 < line->count; k++) length += SegmentLength(line, k);
  return length;
}

static inline bool LineIsClosed(const Line *line)
{
  return line->vertex[0][0] == line->vertex[line->count - 1][0] &&
         line->vertex[0][1] == line->vertex[line->count - 1][1];
}
