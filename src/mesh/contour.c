#include "mesh/contour.h"

/* The direction of the contour at a face is that of so many faces to either side. It runs along the line if the cosine
   between the two is at least that of 60 degrees. */
enum { WINDOW_FACES = 2 };
static const double LEAST_COSINE = 0.5;

/* In cells: the most by which faces are looked for, and by which a piece may lie behind the nearest one */
static const double FARTHEST = 100, BEHIND = 2;

typedef struct Link {
  int64_t      corner[2]; /* at which it starts and ends, with the domain on its left */
  EdgeFace     face;      /* with the normal to the right of the line */
  double       along, distance;
  bool         abreast;
  int          facing; /* 1 or -1 if the contour runs along the line, by the side of it that is outward; or else 0 */
  double       piece;  /* the least distance of the faces that it is joined to, and that face the same way */
  struct Link *beside[2];
} Link;

/* From the nearest point of the line */
static void Locate(const Grid *grid, const Line *line, double length, Link *link)
{
  EdgeFace *face = &link->face;
  double    centre[2], start = 0;

  for (int axis = 0; axis < 2; axis++)
    centre[axis] = GridCoordinate(grid, axis, face->cell[axis] + (axis == face->axis ? face->side : 0.5));
  link->distance = INFINITY;
  for (int k = 0; k + 1 < line->count; start += SegmentLength(line, k++)) {
    const double *p = line->vertex[k], *q = line->vertex[k + 1], size = SegmentLength(line, k);

    if (size == 0) continue;
    const double t[2] = {(q[0] - p[0]) / size, (q[1] - p[1]) / size}, r[2] = {centre[0] - p[0], centre[1] - p[1]};
    const double foot     = r[0] * t[0] + r[1] * t[1],
                 distance = hypot(r[0] * t[1] - r[1] * t[0], foot - fmin(fmax(foot, 0), size));

    if (!(distance < link->distance)) continue;
    link->distance  = distance;
    link->along     = start + foot;
    face->normal[0] = t[1];
    face->normal[1] = -t[0];
  }
  const double half = 0.5 * (1 - 1e-6) * grid->spacing[1 - face->axis] * fabs(face->normal[face->axis]);
  const bool   ring =
      line->vertex[0][0] == line->vertex[line->count - 1][0] && line->vertex[0][1] == line->vertex[line->count - 1][1];
  link->abreast = ring || (link->along + half > 0 && link->along - half < length);
}

static Link LinkOf(const Domain *domain, ptrdiff_t k, int face)
{
  static const int ends[4][2][2] = {{{0, 1}, {0, 0}}, {{1, 0}, {1, 1}}, {{0, 0}, {1, 0}}, {{1, 1}, {0, 1}}};
  const int        i = BoxCell(&domain->box, k, 0), j = BoxCell(&domain->box, k, 1);
  Link             link = {.face = {{i, j}, face / 2, face % 2, {0, 0}}};

  for (int end = 0; end < 2; end++)
    link.corner[end] = (j + ends[face][end][1]) * (domain->grid->cells[0] + (int64_t)1) + i + ends[face][end][0];
  return link;
}

/* Those of this rank within `reach` of the line. Only counts if `links` is NULL. */
static int FindLinks(const Domain *domain, const Line *line, double length, double reach, Link links[])
{
  const Patch *patch = &domain->patch;
  int          count = 0;

  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    for (int face = 0; patch->kind[k] == CELL_INSIDE && face < 4; face++) {
      if (patch->kind[PatchBeyond(patch, k, face)] == CELL_INSIDE) continue;
      Link link = LinkOf(domain, k, face);

      Locate(domain->grid, line, length, &link);
      if (links && link.distance <= reach) links[count] = link;
      count += link.distance <= reach;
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

static PetscErrorCode GatherLinks(const Domain *domain, const Line *line, double length, double reach, Arena *arena,
                                  Link **links, int *count)
{
  int own = FindLinks(domain, line, length, reach, NULL), end;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Scan(&own, &end, 1, MPI_INT, MPI_SUM, domain->comm));
  PetscCallMPI(MPI_Allreduce(&own, count, 1, MPI_INT, MPI_SUM, domain->comm));
  PetscCall(ArenaAllocate(arena, (size_t)*count * sizeof **links, links));
  (void)FindLinks(domain, line, length, reach, *links + (end - own));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, *links, (int)((size_t)*count * sizeof **links), MPI_BYTE, MPI_BOR, domain->comm));
  qsort(*links, (size_t)*count, sizeof **links, ByCorners);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where two contours touch at a corner, only one goes on. */
static void Join(Link links[], int count)
{
  for (Link *link = links; link < links + count; link++) {
    Link *next = bsearch(&link->corner[1], links, (size_t)count, sizeof *links, ByFirstCorner);

    if (!next || next->beside[0]) continue;
    link->beside[1] = next;
    next->beside[0] = link;
  }
}

static int Facing(const Grid *grid, const Link *link)
{
  double outward[2] = {0, 0};

  for (int way = 0; way < 2; way++) {
    const Link *other = way ? link->beside[1] : link;

    for (int k = way; other && k <= WINDOW_FACES; k++, other = other->beside[way])
      outward[other->face.axis] += (other->face.side ? 1 : -1) * grid->spacing[1 - other->face.axis];
  }
  const double product = outward[0] * link->face.normal[0] + outward[1] * link->face.normal[1];
  return !link->abreast || !(fabs(product) > LEAST_COSINE * hypot(outward[0], outward[1])) ? 0 : product > 0 ? 1 : -1;
}

/* Each distance spreads until it meets a smaller one. Returns the least. */
static double MeasurePieces(Link links[], int count)
{
  double least = INFINITY;

  for (Link *link = links; link < links + count; link++) link->piece = link->facing ? link->distance : INFINITY;
  for (const Link *link = links; link < links + count; link++) {
    for (int way = 0; link->facing && way < 2; way++) {
      for (Link *other = link->beside[way]; other && other->facing == link->facing && other->piece > link->piece;
           other       = other->beside[way])
        other->piece = link->piece;
    }
    least = fmin(least, link->piece);
  }
  return least;
}

static int AlongLine(const void *first, const void *second)
{
  const Link *a = first, *b = second;

  return a->along != b->along ? (a->along > b->along) - (a->along < b->along) : ByCorners(a, b);
}

PetscErrorCode ContourAlongLine(const Domain *domain, const Line *line, Arena *arena, EdgeFace **faces, int *count,
                                double *distance)
{
  const double cell = fmax(domain->grid->spacing[0], domain->grid->spacing[1]), length = LineLength(line);
  Link        *links;
  int          all, votes = 0;

  PetscFunctionBegin;
  PetscCall(GatherLinks(domain, line, length, fmin(length, FARTHEST * cell) + (WINDOW_FACES + 3) * cell, arena, &links,
                        &all));
  Join(links, all);
  for (int k = 0; k < all; k++) links[k].facing = Facing(domain->grid, &links[k]);
  *distance = MeasurePieces(links, all);
  qsort(links, (size_t)all, sizeof *links, AlongLine);

  const double farthest = *distance + BEHIND * cell;
  for (int k = 0; k < all; k++) votes += links[k].piece <= farthest ? links[k].facing : 0;
  PetscCall(ArenaAllocate(arena, (size_t)all * sizeof **faces, faces));
  *count = 0;
  for (Link *link = links; link < links + all; link++) {
    if (link->facing != (votes < 0 ? -1 : 1) || link->piece > farthest) continue;
    for (int axis = 0; axis < 2; axis++) link->face.normal[axis] *= link->facing;
    (*faces)[(*count)++] = link->face;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
