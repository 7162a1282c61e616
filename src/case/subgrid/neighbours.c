#include "case/subgrid/neighbours.h"

#include "case/barriers/sides.h"

enum { UNSEEN = -2 };

/* These lie in the cell's scratch. */
typedef struct {
  double *sill[4]; /* of the cell beyond each face, at each point along that; NULL until a basin needs it */
  double *room;
  int    *cell, *list;
} Neighbours;

static int AcrossFace(int face)
{
  return OWN_CELL + (face % 2 ? 1 : -1) * (face / 2 ? 3 : 1);
}

/* Returns NULL beyond a side of the grid. */
static CellPoints *Survey(const CellPoints *w, int neighbour)
{
  CellPoints *next = PointsOfNeighbour(w, (int[]){StepTo(neighbour, 0), StepTo(neighbour, 1)});

  if (next) FindSpillLevels(next);
  return next;
}

static void FindSillsBeyond(const CellPoints *w, int face, double sill[])
{
  const CellPoints *next    = Survey(w, AcrossFace(face));
  FacePoint        *profile = w->next->scratch;

  if (next) FaceProfile(next, face / 2, !(face % 2), profile);
  for (int k = 0; k < w->box.count[1 - face / 2]; k++) sill[k] = next ? profile[k].sill : NAN;
}
_Static_assert(sizeof(FacePoint) + sizeof(double) <= POINT_SCRATCH, "a profile fits, with the sills beyond it");

double SillToNextCell(const CellPoints *w, int axis)
{
  FacePoint *own    = w->scratch;
  double    *beyond = (double *)(own + w->box.count[1 - axis]), sill = INFINITY;

  FaceProfile(w, axis, 1, own);
  FindSillsBeyond(w, 2 * axis + 1, beyond);
  for (int k = 0; k < w->box.count[1 - axis]; k++) sill = fmin(sill, Higher(own[k].sill, beyond[k]));
  return sill;
}

/* For the k-th point, which lies at that face. The cell beyond a periodic side is not at hand, and is taken to reach
 * it. */
static double SillAtFace(const CellPoints *w, int k, int face, Neighbours *n)
{
  if (w->subgrid->periodic[face / 2] && IsAtSideOfGrid(w, face)) return w->z[k];
  if (!n->sill[face]) {
    FindSillsBeyond(w, face, n->sill[face] = n->room);
    n->room += w->box.count[1 - face / 2];
  }
  return n->sill[face][face < 2 ? k / w->box.count[0] : k % w->box.count[0]];
}

static int PointAtCorner(const CellPoints *w, int neighbour)
{
  return PointAtFace(w, 0, StepTo(neighbour, 0) > 0, (StepTo(neighbour, 1) > 0) * (w->box.count[1] - 1), 0);
}

/* The way from a diagonal neighbour leads over the lower of the two points beside the corner. */
static double SillAtCorner(const CellPoints *w, int neighbour)
{
  const CellPoints *next = Survey(w, neighbour);
  double            way[2][2];

  if (!next) return NAN;
  const int     own = PointAtCorner(w, neighbour), other = PointAtCorner(next, CELLS_ABOUT - 1 - neighbour);
  const double *ground = w->ground + PointInBand(w, own);
  PointMiddle(w, own, way[0]);
  PointMiddle(next, other, way[1]);
  if (NetworkSeparates(w->subgrid->network, way[0], way[1])) return NAN;
  return Higher(next->spill[other],
                fmin(ground[StepTo(neighbour, 0)], ground[(ptrdiff_t)StepTo(neighbour, 1) * w->band.count[0]]));
}

/* Gives the basin about a point to the neighbour that reaches it from the lowest level, or else along most points. */
static void GiveBasin(const CellPoints *w, int from, Neighbours *n)
{
  double lowest[CELLS_ABOUT];
  int    beside[4], along[CELLS_ABOUT] = {0}, count = 1, best = OWN_CELL;
  bool   touches[4] = {false};

  for (int k = 0; k < CELLS_ABOUT; k++) lowest[k] = w->spill[from];
  n->cell[n->list[0] = from] = OWN_CELL;
  for (const int *k = n->list; k < n->list + count; k++) {
    PointNeighbours(w, *k, beside);
    for (int side = 0; side < 2 * w->dimensions; side++) {
      if (HasLine(w, *k, side)) continue;
      touches[side] |= beside[side] < 0;
      if (beside[side] >= 0 && n->cell[beside[side]] == UNSEEN) n->cell[n->list[count++] = beside[side]] = OWN_CELL;
      const double sill = beside[side] < 0 ? SillAtFace(w, *k, side, n) : NAN;
      if (!(sill < w->spill[from])) continue;
      lowest[AcrossFace(side)] = fmin(lowest[AcrossFace(side)], sill);
      along[AcrossFace(side)]++;
    }
    for (int corner = 0; w->dimensions == 2 && corner < CELLS_ABOUT; corner += 2) {
      if (corner != OWN_CELL && *k == PointAtCorner(w, corner))
        lowest[corner] = fmin(lowest[corner], SillAtCorner(w, corner));
    }
  }
  for (int k = 0; k < CELLS_ABOUT; k++) {
    if (lowest[k] < lowest[best] || (lowest[k] == lowest[best] && along[k] > along[best])) best = k;
  }
  if (best == OWN_CELL && (IsBehindLine(w, from) || (touches[0] && touches[1]) || (touches[2] && touches[3])))
    best = NO_CELL;
  while (count > 0) n->cell[n->list[--count]] = best;
}

const int *FindCellsOfPoints(const CellPoints *w, double level)
{
  const int  size = (int)BoxSize(&w->box);
  Neighbours n    = {.room = w->scratch};

  n.cell = (int *)(n.room + 2 * (ptrdiff_t)(w->box.count[0] + w->box.count[1]));
  n.list = n.cell + size;
  for (int k = 0; k < size; k++) n.cell[k] = IsBehindCrest(w, k) && w->spill[k] >= level ? UNSEEN : OWN_CELL;
  for (int k = 0; k < size; k++) {
    if (n.cell[k] == UNSEEN) GiveBasin(w, k, &n);
  }
  return n.cell;
}

typedef struct {
  const double *point;
  int           cell;
} Place;

static void FindPlace(void *context, CellPoints *w)
{
  Place *place = context;

  FindSpillLevels(w);
  place->cell = FindCellsOfPoints(w, -INFINITY)[NearestPoint(w, place->point)];
}

PetscErrorCode SubgridCellAt(const Subgrid *subgrid, const double point[2], int cell[2])
{
  Place place = {point, OWN_CELL};

  PetscFunctionBegin;
  PetscCall(SubgridVisit(subgrid, &(Box){{cell[0], cell[1]}, {1, 1}},
                         &(PointVisitor){.visit = FindPlace, .context = &place}));
  for (int axis = 0; place.cell != NO_CELL && axis < 2; axis++)
    cell[axis] = (cell[axis] + StepTo(place.cell, axis) + subgrid->grid->cells[axis]) % subgrid->grid->cells[axis];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FindCentroid(void *context, CellPoints *w)
{
  FindSpillLevels(w);
  BasinCentroid(w, context);
}

PetscErrorCode SubgridCentroid(const Subgrid *subgrid, const int cell[2], double centroid[2])
{
  return SubgridVisit(subgrid, &(Box){{cell[0], cell[1]}, {1, 1}},
                      &(PointVisitor){.visit = FindCentroid, .context = centroid});
}
