#include "mesh/edge/along_line.h"

#include "mesh/edge/contour.h"

/* The direction of the edge at a face is that of so many faces to either side. It runs along the line if the cosine
   between the two is at least that of 60 degrees. */
enum { WINDOW_FACES = 2 };
static const double LEAST_COSINE = 0.5;

/* In cells: the most by which faces are looked for, and by which a piece may lie behind the nearest one */
static const double FARTHEST = 100, BEHIND = 2;

typedef struct {
  const Grid *grid;
  const Line *line;
  double      length, reach;
} Search;

/* A face, from the nearest point of the line */
typedef struct {
  const Link *link;
  double      along, distance, normal[2]; /* the last points to the right of the line */
  bool        abreast;
  int         facing; /* 1 or -1 if the edge runs along the line, by the side of it that is outward; or else 0 */
  double      piece;  /* the least distance of the faces that it is joined to, and that face the same way */
} Place;

static Place PlaceOf(const Search *s, const EdgeFace *face)
{
  const Line   *line  = s->line;
  const double *first = line->vertex[0], *last = line->vertex[line->count - 1];
  double        centre[2], start               = 0;
  Place         place = {.distance = INFINITY};

  for (int axis = 0; axis < 2; axis++)
    centre[axis] = GridCoordinate(s->grid, axis, face->cell[axis] + (axis == face->axis ? face->side : 0.5));
  for (int k = 0; k + 1 < line->count; k++) {
    const double *p = line->vertex[k], *q = line->vertex[k + 1], size = SegmentLength(line, k);

    if (size == 0) continue;
    const double t[2] = {(q[0] - p[0]) / size, (q[1] - p[1]) / size}, r[2] = {centre[0] - p[0], centre[1] - p[1]};
    const double foot     = r[0] * t[0] + r[1] * t[1],
                 distance = hypot(r[0] * t[1] - r[1] * t[0], foot - fmin(fmax(foot, 0), size));

    if (distance < place.distance)
      place = (Place){.along = start + foot, .distance = distance, .normal = {t[1], -t[0]}};
    start += size;
  }
  const double half = 0.5 * (1 - 1e-6) * s->grid->spacing[1 - face->axis] * fabs(place.normal[face->axis]);
  place.abreast =
      (first[0] == last[0] && first[1] == last[1]) || (place.along + half > 0 && place.along - half < s->length);
  return place;
}

static bool IsNear(const void *search, PETSC_UNUSED ptrdiff_t k, const EdgeFace *face)
{
  return PlaceOf(search, face).distance <= ((const Search *)search)->reach;
}

static int Facing(const Grid *grid, const Place *place)
{
  double outward[2] = {0, 0};

  for (int way = 0; way < 2; way++) {
    const Link *link = way ? place->link->beside[1] : place->link;

    for (int k = way; link && k <= WINDOW_FACES; k++, link = link->beside[way])
      outward[link->face.axis] += (link->face.side ? 1 : -1) * grid->spacing[1 - link->face.axis];
  }
  const double product = outward[0] * place->normal[0] + outward[1] * place->normal[1];
  return !place->abreast || !(fabs(product) > LEAST_COSINE * hypot(outward[0], outward[1])) ? 0 : product > 0 ? 1 : -1;
}

/* Each distance spreads until it meets a smaller one. Returns the least. */
static double MeasurePieces(const Contour *contour, Place places[])
{
  double least = INFINITY;

  for (const Place *place = places; place < places + contour->count; place++) {
    for (int way = 0; place->facing && way < 2; way++) {
      for (const Link *link = place->link->beside[way]; link; link = link->beside[way]) {
        Place *other = &places[link - contour->link];

        if (other->facing != place->facing || other->piece <= place->piece) break;
        other->piece = place->piece;
      }
    }
    least = fmin(least, place->piece);
  }
  return least;
}

static int AlongLine(const void *first, const void *second)
{
  const Place *a = first, *b = second;

  return a->along != b->along ? (a->along > b->along) - (a->along < b->along)
                              : (a->link > b->link) - (a->link < b->link);
}

PetscErrorCode EdgeAlongLine(const Domain *domain, const Line *line, Arena *arena, EdgeFace **faces, int *count,
                             double *distance)
{
  const double cell = fmax(domain->grid->spacing[0], domain->grid->spacing[1]), length = LineLength(line);
  const Search search = {domain->grid, line, length, fmin(length, FARTHEST * cell) + (WINDOW_FACES + 3) * cell};
  Contour      near;
  Place       *places;
  int          votes = 0;

  PetscFunctionBegin;
  PetscCall(ContourGather(domain, IsNear, &search, arena, &near));
  PetscCall(ArenaAllocate(arena, (size_t)near.count * sizeof *places, &places));
  PetscCall(ArenaAllocate(arena, (size_t)near.count * sizeof **faces, faces));
  for (int k = 0; k < near.count; k++) {
    places[k]        = PlaceOf(&search, &near.link[k].face);
    places[k].link   = &near.link[k];
    places[k].facing = Facing(domain->grid, &places[k]);
    places[k].piece  = places[k].facing ? places[k].distance : INFINITY;
  }
  *distance = MeasurePieces(&near, places);
  qsort(places, (size_t)near.count, sizeof *places, AlongLine);

  const double farthest = *distance + BEHIND * cell;
  for (int k = 0; k < near.count; k++) votes += places[k].piece <= farthest ? places[k].facing : 0;
  *count = 0;
  for (const Place *place = places; place < places + near.count; place++) {
    if (place->facing != (votes < 0 ? -1 : 1) || place->piece > farthest) continue;
    EdgeFace *face = &(*faces)[(*count)++];

    *face = place->link->face;
    for (int axis = 0; axis < 2; axis++) face->normal[axis] = place->facing * place->normal[axis];
    face->share = FaceCosine(face);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
