#include "mesh/edge/contour.h"

#include "tiles/stretches.h"

static Link LinkOf(const Grid *grid, const EdgeFace *face)
{
  static const int ends[4][2][2] = {{{0, 1}, {0, 0}}, {{1, 0}, {1, 1}}, {{0, 0}, {1, 0}}, {{1, 1}, {0, 1}}};
  Link             link          = {.face = *face};

  for (int end = 0; end < 2; end++) {
    const int *offset = ends[2 * face->axis + face->side][end];

    link.corner[end] = (face->cell[1] + offset[1]) * (grid->cells[0] + (int64_t)1) + face->cell[0] + offset[0];
  }
  return link;
}

/* Those of this rank. Only counts if `links` is NULL. */
static int FindLinks(const Domain *domain, FaceFilter wanted, const void *context, Link links[])
{
  const Patch *patch = &domain->patch;
  int          count = 0;
  Stretch      cells = {0};

  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (k == cells.last) cells = StretchFrom(&patch->layout, LayoutRunOf(&patch->layout, k), k);
    for (int f = 0; patch->kind[k] == CELL_INSIDE && f < 4; f++) {
      if (patch->kind[k + cells.beyond[f]] == CELL_INSIDE) continue;
      const EdgeFace face = {{PatchCoordinate(patch, k, 0), PatchCoordinate(patch, k, 1)}, f / 2, f % 2, {0, 0}, 0};

      if (!wanted(context, k, &face)) continue;
      if (links) links[count] = LinkOf(domain->grid, &face);
      count++;
    }
  }
  return count;
}

static int ByFirstCorner(const void *a, const void *b)
{
  return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

static int ByCorners(const void *a, const void *b)
{
  return ByFirstCorner(a, b) ? ByFirstCorner(a, b) : ByFirstCorner((const int64_t *)a + 1, (const int64_t *)b + 1);
}

/* Where two cells of the domain touch only at a corner, two faces start there, and each chain stays with its cell. */
static void Join(const Contour *contour)
{
  Link *first = contour->link, *end = first + contour->count;

  for (Link *link = first; link < end; link++) {
    Link *found = bsearch(&link->corner[1], first, (size_t)contour->count, sizeof *first, ByFirstCorner), *next = found;

    for (int step = -1; found && step <= 1; step += 2) {
      if ((step < 0 ? found > first : found + 1 < end) && found[step].corner[0] == found->corner[0] &&
          !memcmp(found[step].face.cell, link->face.cell, sizeof link->face.cell))
        next = found + step;
    }
    if (!next || next->beside[0]) continue;
    link->beside[1] = next;
    next->beside[0] = link;
  }
}

PetscErrorCode ContourGather(const Domain *domain, FaceFilter wanted, const void *context, Arena *arena,
                             Contour *contour)
{
  const int count = FindLinks(domain, wanted, context, NULL);
  Link     *own;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(count, &own));
  if (count > 0) (void)FindLinks(domain, wanted, context, own);
  PetscCall(DomainGather(domain, sizeof *own, own, count, arena, &contour->link, &contour->count));
  PetscCall(PetscFree(own));
  qsort(contour->link, (size_t)contour->count, sizeof *contour->link, ByCorners);
  Join(contour);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first link that starts at this corner or at a later one */
static const Link *FirstFrom(const Contour *contour, int64_t corner)
{
  const Link *first = contour->link;

  for (int count = contour->count; count > 0;) {
    const bool before = first[count / 2].corner[0] < corner;

    first += before ? count / 2 + 1 : 0;
    count = (count - before) / 2;
  }
  return first;
}

/* Only counts, until there is room. */
static void CopyLinks(const Grid *grid, const Contour *whole, const Box *corners, FaceFilter wanted,
                      const void *context, Contour *part)
{
  part->count = 0;
  for (int j = corners->start[1]; j < corners->start[1] + corners->count[1]; j++) {
    const int64_t first = j * (grid->cells[0] + (int64_t)1) + corners->start[0];
    const Link   *end   = FirstFrom(whole, first + corners->count[0]);

    for (const Link *link = FirstFrom(whole, first); link < end; link++) {
      if (wanted && !wanted(context, -1, &link->face)) continue;
      if (part->link) part->link[part->count] = LinkOf(grid, &link->face);
      part->count++;
    }
  }
}

PetscErrorCode ContourSelect(const Grid *grid, const Contour *whole, const Box *corners, FaceFilter wanted,
                             const void *context, Arena *arena, Contour *part)
{
  PetscFunctionBegin;
  part->link = NULL;
  CopyLinks(grid, whole, corners, wanted, context, part);
  PetscCall(ArenaAllocate(arena, (size_t)part->count * sizeof *part->link, &part->link));
  CopyLinks(grid, whole, corners, wanted, context, part);
  Join(part);
  PetscFunctionReturn(PETSC_SUCCESS);
}

ptrdiff_t ContourFind(const Grid *grid, const Contour *contour, const EdgeFace *face)
{
  const Link  wanted = LinkOf(grid, face);
  const Link *link   = FirstFrom(contour, wanted.corner[0]);

  return link - contour->link + (link->corner[1] != wanted.corner[1]); /* two faces at most start at a corner */
}
