#include "io/gis/losses.h"

/* A cell in an array, from which steps are taken across a wall and along it */
typedef struct {
  const Box    *box;
  const double *values;
  int           cell[2], across;
} Probe;

static Probe Moved(Probe probe, int across, int along)
{
  probe.cell[probe.across] += across;
  probe.cell[1 - probe.across] += along;
  return probe;
}

static bool IsWithin(Probe probe)
{
  return BoxHolds(probe.box, probe.cell[0], probe.cell[1]);
}

static double At(Probe probe, int across, int along)
{
  probe = Moved(probe, across, along);
  return IsWithin(probe) ? probe.values[BoxIndex(probe.box, probe.cell[0], probe.cell[1])] : NAN;
}

/* The height of the sill above the cell and both its neighbours, or 0. Any ridge loses its tip, but beside that the
   ground goes on falling by more than the loss. Roughness below 2% of a cell, or below 0.2 m, does not count. */
static double LostHeight(const Grid *grid, Probe bed, const double (*sill)[2])
{
  const double size = grid->spacing[bed.across];

  if (!IsWithin(bed) || isnan(At(bed, -1, 0) + At(bed, 0, 0) + At(bed, 1, 0))) return 0;
  const double lost = sill[BoxIndex(bed.box, bed.cell[0], bed.cell[1])][bed.across] -
                      fmax(At(bed, 0, 0), fmax(At(bed, -1, 0), At(bed, 1, 0)));
  const double fall = fmin(At(bed, -1, 0) - At(bed, -2, 0), At(bed, 1, 0) - At(bed, 2, 0));
  return lost > fmax(0.02 * size, fmin(0.1 * size, 0.2)) && !(fall > lost) ? lost : 0;
}

static bool CrestGoesOn(const Grid *grid, Probe bed, const double (*sill)[2], int along)
{
  bool found = !IsWithin(Moved(bed, 0, along));

  for (int across = -1; across <= 1; across++) found |= LostHeight(grid, Moved(bed, across, along), sill) > 0;
  return found;
}

void FindLostCrests(const Grid *grid, const Box *box, const Box *wide, const double bed[], const double (*sill)[2],
                    CellCount *lost)
{
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    double most = 0;

    for (int axis = 0; axis < 2; axis++) {
      const Probe  probe  = {wide, bed, {BoxCell(box, k, 0), BoxCell(box, k, 1)}, axis};
      const double height = LostHeight(grid, probe, sill);

      if (height > most && CrestGoesOn(grid, probe, sill, -1) && CrestGoesOn(grid, probe, sill, 1)) most = height;
    }
    if (most > 0) CellCountAdd(grid, box, k, most, lost);
  }
}

/* Whether a line through the cell crosses the whole solid within the margin, and meets no cell that is over half full
 */
static bool IsThin(Probe solid)
{
  for (int side = -1; side <= 1; side += 2) {
    int step = 0;

    while (step < LOSS_MARGIN && At(solid, side * step, 0) > 0 && At(solid, side * step, 0) <= 0.5) step++;
    if (At(solid, side * step, 0) != 0) return false;
  }
  return true;
}

/* In cells, of the solid beside the cell on a line that is so many cells along */
static double Thickness(Probe solid, int along)
{
  double sum = At(solid, 0, along);

  for (int side = -1; side <= 1; side += 2) {
    for (int step = 1; step <= LOSS_MARGIN && At(solid, side * step, along) > 0; step++)
      sum += At(solid, side * step, along);
  }
  return sum;
}

/* The corner of a large solid is thin too, but it does not keep its thickness to both sides. */
static bool IsThinWall(Probe solid)
{
  if (!IsThin(solid)) return false;
  const double own = Thickness(solid, 0);
  return !(fabs(Thickness(solid, -1) - own) > 0.3 * own || fabs(Thickness(solid, 1) - own) > 0.3 * own);
}

void FindLostSolids(const Grid *grid, const Box *box, const Box *wide, const double solid[], const Box *of_bed,
                    const double bed[], CellCount *lost)
{
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    const Probe x      = {wide, solid, {BoxCell(box, k, 0), BoxCell(box, k, 1)}, 0},
                y      = {wide, solid, {x.cell[0], x.cell[1]}, 1};
    const double share = At(x, 0, 0);

    if (!(share > 0 && share <= 0.5) || isnan(bed[BoxIndex(of_bed, x.cell[0], x.cell[1])])) continue;
    if (IsThinWall(x) || IsThinWall(y) || (IsThin(x) && IsThin(y))) CellCountAdd(grid, box, k, share, lost);
  }
}
