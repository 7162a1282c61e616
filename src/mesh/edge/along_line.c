#include "mesh/edge/along_line.h"

/* The direction of the edge at a face is that of so many faces to either side. It runs along the line if the cosine
   between the two is at least that of 60 degrees. */
enum { WINDOW_FACES = 2 };
static const double LEAST_COSINE = 0.5;

/* In cells: the most by which faces are looked for, and by which a piece may lie behind the nearest one */
static const double FARTHEST = 100, BEHIND = 2;

typedef struct {
  const Grid     *grid;
  const LineTree *tree;
  double          reach;
} Search;

/* A face, from the nearest point of the line */
typedef struct {
  const Link *link;
  double      along, distance, normal[2]; /* the last points to the right of the line */
  bool        abreast;
  int         facing; /* 1 or -1 if the edge runs along the line, by the side of it that is outward; or else 0 */
  double      piece;  /* the least distance of the faces that it is joined to, and that face the same way */
} Place;

static double Reach(const Grid *grid, const LineTree *line)
{
  const double cell = fmax(grid->spacing[0], grid->spacing[1]);

  return fmin(line->length, FARTHEST * cell) + (WINDOW_FACES + 3) * cell;
}

Box EdgeSearchBox(const Grid *grid, const LineTree *line)
{
  const double reach = Reach(grid, line);
  Box          box;

  for (int axis = 0; axis < 2; axis++) {
    const double corners = grid->cells[axis] + 1,
                 first   = GridPosition(grid, axis, line->bounds->lower[axis] - reach) - 1,
                 last    = GridPosition(grid, axis, line->bounds->upper[axis] + reach) + 2;

    box.start[axis] = (int)fmin(fmax(first, 0), corners);
    box.count[axis] = (int)fmin(fmax(last, 0), corners) - box.start[axis];
  }
  return box;
}

static Place PlaceOf(const Search *s, const EdgeFace *face)
{
  double centre[2];

  FaceCentre(s->grid, face, centre);
  const Foot   foot = LineTreeNearest(s->tree, centre);
  const double half = 0.5 * (1 - 1e-6) * s->grid->spacing[1 - face->axis] * fabs(foot.normal[face->axis]);
  return (Place){.along    = foot.along,
                 .distance = foot.distance,
                 .normal   = {foot.normal[0], foot.normal[1]},
                 .abreast =
                     LineIsClosed(s->tree->line) || (foot.along + half > 0 && foot.along - half < s->tree->length)};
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

/* The next face of the same piece, or NULL */
static Place *Beside(const Contour *contour, Place places[], const Place *place, int way)
{
  const Link *link = place->link->beside[way];

  return link && places[link - contour->link].facing == place->facing ? &places[link - contour->link] : NULL;
}

/* Goes along each piece from the first face that it meets, to find its least distance and then to set it. Returns the
   least of all. */
static double MeasurePieces(const Contour *contour, Place places[])
{
  double least = INFINITY;

  for (Place *start = places; start < places + contour->count; start++) {
    double piece = start->distance;

    if (!start->facing || isfinite(start->piece)) continue;
    for (int pass = 0; pass < 4; pass++) {
      for (Place *p = Beside(contour, places, start, pass % 2); p && p != start;
           p        = Beside(contour, places, p, pass % 2)) {
        if (pass < 2) piece = fmin(piece, p->distance);
        else p->piece = piece;
      }
    }
    start->piece = piece;
    least        = fmin(least, piece);
  }
  return least;
}

static int AlongLine(const void *first, const void *second)
{
  const Place *a = first, *b = second;

  return a->along != b->along ? (a->along > b->along) - (a->along < b->along)
                              : (a->link > b->link) - (a->link < b->link);
}

PetscErrorCode EdgeAlongLine(const Grid *grid, const Contour *edge, const LineTree *line, Arena *arena,
                             EdgeFace **faces, int *count, double *distance)
{
  const double cell   = fmax(grid->spacing[0], grid->spacing[1]);
  const Search search = {grid, line, Reach(grid, line)};
  const Box    box    = EdgeSearchBox(grid, line);
  Contour      near;
  Place       *places;
  int          votes = 0;

  PetscFunctionBegin;
  PetscCall(ContourSelect(grid, edge, &box, IsNear, &search, arena, &near));
  PetscCall(ArenaAllocate(arena, (size_t)near.count * sizeof *places, &places));
  PetscCall(ArenaAllocate(arena, (size_t)near.count * sizeof **faces, faces));
  for (int k = 0; k < near.count; k++) {
    places[k]        = PlaceOf(&search, &near.link[k].face);
    places[k].link   = &near.link[k];
    places[k].facing = Facing(grid, &places[k]);
    places[k].piece  = INFINITY;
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
