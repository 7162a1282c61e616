#include "forcing/structures/culverts/culvert_end.h"

#include "base/root.h"
#include "mesh/geometry.h"
#include "scheme/cell.h"

/* The radius of an end lies between these numbers of cells. It looks for the lowest ground within the first. */
static const double LEAST_RADIUS = 1.5, MOST_RADIUS = 64;

/* The cells of the grid about the point; those that cannot belong to the end have no area. */
typedef struct {
  const Case   *c;
  const double *point, *other;
  int           own[2]; /* over sub-grid terrain: the cell whose water stands at the point */
  Box           box;
  EndCell      *cell;
} Window;

double CulvertEndRadius(const Grid *grid, double radius)
{
  return fmin(fmax(radius, LEAST_RADIUS * CellSize(grid)), MOST_RADIUS * CellSize(grid));
}

static double DistanceFrom(const Window *w, ptrdiff_t k, const double point[2])
{
  const Grid *grid = &w->c->grid;

  return hypot(BoxCentre(grid, &w->box, k, 0) - point[0],
               grid->dimensions == 2 ? BoxCentre(grid, &w->box, k, 1) - point[1] : 0);
}

static bool IsOwnCell(const Window *w, ptrdiff_t k)
{
  return w->c->grid.subgrid && BoxCell(&w->box, k, 0) == w->own[0] && BoxCell(&w->box, k, 1) == w->own[1];
}

/* An end takes the cells within its radius that lie on its side of any barrier, and nearer to it than to the other
   end. */
static PetscErrorCode GatherCells(const Domain *domain, double radius, Window *w)
{
  const Grid *grid = domain->grid;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(&w->box); k++) {
    const int    i = BoxCell(&w->box, k, 0), j = BoxCell(&w->box, k, 1);
    const double centre[2] = {BoxCentre(grid, &w->box, k, 0), BoxCentre(grid, &w->box, k, 1)},
                 distance  = DistanceFrom(w, k, w->point);

    if (!PatchHolds(&domain->patch, i, j)) continue;
    if (!IsOwnCell(w, k) && (distance > radius || distance >= DistanceFrom(w, k, w->other))) continue;
    const ptrdiff_t cell = PatchIndex(&domain->patch, i, j);
    if (domain->patch.kind[cell] != CELL_INSIDE || NetworkSeparates(&w->c->sides, w->point, centre)) continue;
    w->cell[k] = (EndCell){.cell = {i, j},
                           .area = CellVolume(&domain->patch, cell) * (grid->spacing[0] * grid->spacing[1]),
                           .bed  = LowestGround(&domain->patch, cell),
                           .sill = INFINITY};
    for (int face = 0; face < 4; face++) w->cell[k].face_sill[face] = SillOfFace(&domain->patch, cell, face);
    if (!grid->subgrid) continue;
    w->cell[k].terraces = *TerracesAt(&domain->patch, cell);
    for (int face = 0; face < 4; face++) {
      if (HasWall(&domain->patch, cell, face)) w->cell[k].face_sill[face] = INFINITY;
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, w->cell, (int)((size_t)BoxSize(&w->box) * sizeof *w->cell), MPI_BYTE,
                             MPI_BOR, domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell's sill is the highest bed on the lowest way to it. */
static void FindSills(Window *w)
{
  for (bool lowered = true; lowered;) {
    lowered = false;
    for (ptrdiff_t k = 0; k < BoxSize(&w->box); k++) {
      EndCell *own = &w->cell[k];

      for (int face = 0; own->area > 0 && face < 4; face++) {
        int at[2] = {own->cell[0], own->cell[1]};

        at[face / 2] += face % 2 ? 1 : -1;
        const EndCell *other = BoxHolds(&w->box, at[0], at[1]) ? &w->cell[BoxIndex(&w->box, at[0], at[1])] : own;
        const double   sill  = fmax(fmax(other->sill, own->face_sill[face]), own->bed);
        if (other->area == 0 || sill >= own->sill) continue;
        own->sill = sill;
        lowered   = true;
      }
    }
  }
}

static int BySill(const void *first, const void *second)
{
  const EndCell *a = first, *b = second;

  if (a->sill != b->sill) return a->sill < b->sill ? -1 : 1;
  return a->cell[1] != b->cell[1] ? a->cell[1] - b->cell[1] : a->cell[0] - b->cell[0];
}

PetscErrorCode CulvertEndCreate(const TermSetting *on, const Culvert *culvert, int side, double radius, CulvertEnd *end)
{
  const Grid  *grid    = &on->c->grid;
  const double size    = CellSize(grid);
  Window       w       = {on->c, culvert->end[side], culvert->end[1 - side], .box = {.count = {1, 1}}};
  ptrdiff_t    nearest = -1, lowest = -1;

  PetscFunctionBegin;
  for (int axis = 0; axis < grid->dimensions; axis++) w.box.start[axis] = (int)GridPosition(grid, axis, w.point[axis]);
  for (int axis = 0; axis < 2; axis++) w.own[axis] = PetscMin(w.box.start[axis], grid->cells[axis] - 1);
  if (grid->subgrid) PetscCall(DomainCellAt(on->domain, w.point, w.own));
  w.box = BoxGrow(&w.box, (int)(radius / fmin(grid->spacing[0], grid->spacing[grid->dimensions - 1])) + 1,
                  &(Box){.count = {grid->cells[0], grid->cells[1]}});
  PetscCall(ArenaAllocate(on->arena, (size_t)BoxSize(&w.box) * sizeof *w.cell, &w.cell));
  PetscCall(GatherCells(on->domain, radius, &w));
  for (ptrdiff_t k = 0; k < BoxSize(&w.box); k++) {
    if (w.cell[k].area == 0 || DistanceFrom(&w, k, w.point) > LEAST_RADIUS * size) continue;
    if (nearest < 0 || DistanceFrom(&w, k, w.point) < DistanceFrom(&w, nearest, w.point)) nearest = k;
    if (lowest < 0 || w.cell[k].bed < w.cell[lowest].bed) lowest = k;
  }
  if (grid->subgrid && w.cell[BoxIndex(&w.box, w.own[0], w.own[1])].area > 0)
    nearest = BoxIndex(&w.box, w.own[0], w.own[1]);
  PetscCheck(nearest >= 0, on->comm, PETSC_ERR_USER_INPUT,
             "%s: no cell of the domain lies at '%s'; the ground there is solid or has no data, barriers part it from "
             "all the cells about it, or the two ends are too close",
             culvert->place, side ? "to" : "from");
  *end                 = (CulvertEnd){.cell = w.cell, .radius = radius, .bed = w.cell[nearest].bed};
  w.cell[nearest].sill = w.cell[nearest].bed;
  FindSills(&w);
  if (!grid->subgrid && isfinite(w.cell[lowest].sill)) w.cell[lowest].sill = w.cell[lowest].bed;
  FindSills(&w);
  const double along[2] = {w.point[0] - w.other[0], grid->dimensions == 2 ? w.point[1] - w.other[1] : 0};
  for (int axis = 0; !culvert->is_pump && axis < 2; axis++) end->axis[axis] = along[axis] / hypot(along[0], along[1]);
  const EndCell own = w.cell[nearest];
  for (ptrdiff_t k = 0; k < BoxSize(&w.box); k++) {
    if (w.cell[k].area > 0 && isfinite(w.cell[k].sill)) end->cell[end->count++] = w.cell[k];
  }
  qsort(end->cell, (size_t)end->count, sizeof *end->cell, BySill);
  while (BySill(&end->cell[end->nearest], &own) < 0) end->nearest++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The h of a cell between its sill and a height above that */
static double DepthUpTo(const EndCell *cell, double height)
{
  const CellTerraces *t = &cell->terraces;

  if (t->count == 0 || !(height > 0)) return fmax(height, 0);
  const double sill = t->height[0] + (cell->sill - cell->bed);
  return VolumeBelow(t, sill + height) - VolumeBelow(t, sill);
}

static double DepthOverSill(const EndCell *cell)
{
  return fmax(cell->shared->depth - VolumeOverLowest(&cell->terraces, cell->sill - cell->bed), 0);
}

static double DepthToDraw(const CulvertEnd *end, const EndCell *cell)
{
  return fmin(DepthOverSill(cell), DepthUpTo(cell, end->level - cell->sill));
}

/* The volume of the pool up to a height above its floor, less that which it has */
static double VolumeSurplus(const void *context, double height)
{
  const CulvertEnd *end    = context;
  double            volume = -end->volume;

  for (const EndCell *cell = end->cell; cell < end->cell + end->count && cell->sill - end->cell->sill < height; cell++)
    volume += cell->area * DepthUpTo(cell, height - (cell->sill - end->cell->sill));
  return volume;
}

/* The level follows from the volume, so that a film on a bank hardly counts. */
void CulvertEndFindLevel(CulvertEnd *end)
{
  end->volume = 0;
  for (const EndCell *cell = end->cell; cell < end->cell + end->count; cell++)
    end->volume += cell->area * DepthOverSill(cell);
  end->level = end->cell->sill + (end->volume > 0 ? FindRoot(VolumeSurplus, end, 0, end->volume / end->cell->area) : 0);
  end->area = end->volume = 0;
  for (end->submerged = 0; end->submerged < end->count && end->cell[end->submerged].sill <= end->level;
       end->submerged++) {
    EndCell            *cell = &end->cell[end->submerged];
    const CellTerraces *t    = &cell->terraces;

    cell->wet_area = cell->area * (t->count ? PoolOf(t, VolumeOverLowest(t, end->level - cell->bed)).wet_share : 1);
    end->area += cell->wet_area;
    end->volume += cell->area * DepthToDraw(end, cell);
  }
}

void CulvertEndAddResponse(const CulvertEnd *end)
{
  for (int k = 0; k < end->submerged; k++) end->cell[k].shared->response += 1 / end->area;
}

double CulvertEndResponse(const CulvertEnd *end)
{
  double sum = 0;

  for (int k = 0; k < end->submerged; k++) sum += end->cell[k].wet_area * end->cell[k].shared->response;
  return sum / end->area;
}

void CulvertEndAsk(const CulvertEnd *end, double share)
{
  for (int k = 0; k < end->submerged; k++) end->cell[k].shared->asked += share;
}

/* The cells give in proportion to their depths. A cell of which too much is asked gives each end the same part of what
   that asks. */
double CulvertEndDraw(const CulvertEnd *end, double discharge)
{
  double volume = 0;

  for (const EndCell *cell = end->cell; cell < end->cell + end->submerged; cell++) {
    const double depth = DepthToDraw(end, cell) * fmin(cell->shared->offered / cell->shared->asked, 1);

    cell->shared->rise -= discharge * (depth / end->volume);
    volume += cell->area * depth;
  }
  return discharge * (volume / end->volume);
}

/* The cells receive in proportion to the depth, which counts as at least the critical depth at which the water would
   run off. */
void CulvertEndDeliver(const CulvertEnd *end, double g, double discharge)
{
  const EndCell *first = end->cell, *last = first + end->count;
  double         area = 0, volume = 0;

  for (const EndCell *cell = first; cell < last; cell++) area += cell->area;
  const double depth = fmax(end->level - first->sill, cbrt(discharge * discharge / (g * area)));
  for (const EndCell *cell = first; cell < last; cell++)
    volume += cell->area * DepthUpTo(cell, depth - (cell->sill - first->sill));
  for (const EndCell *cell = first; volume > 0 && cell < last; cell++) {
    const double rise = discharge * (DepthUpTo(cell, depth - (cell->sill - first->sill)) / volume);

    cell->shared->rise += rise;
    for (int k = 0; k < 4; k++) cell->shared->axial[k / 2][k % 2] += rise * (end->axis[k / 2] * end->axis[k % 2]);
  }
}
