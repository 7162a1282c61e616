#include "mesh/ground/cell_terraces.h"

#include "case/subgrid/basins.h"
#include "mesh/geometry.h"
#include "physics/friction/uniform_flow.h"
#include "scheme/cell.h"

bool VariesWithin(const Case *c, int p)
{
  return c->friction.form == STRESS_QUADRATIC && c->parameter[p].key && c->parameter[p].kind != FIELD_NUMBER;
}

/* Returns the conveyance at a depth of 1 m, or NaN if the point has no valid roughness. */
static double ConveyanceAt(const Case *c, const CellPoints *w, int k)
{
  double parameter[MAX_FRICTION_PARAMETERS];

  for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++) {
    parameter[p] = w->field[p] ? w->field[p][PointInBand(w, k)] : c->parameter[p].value;
    if (isnan(parameter[p])) return NAN;
  }
  return Conveyance(c->friction, c->g, parameter, 1);
}

static bool HasRoughness(const Case *c)
{
  bool varies = false;

  for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++) varies |= VariesWithin(c, p);
  return varies;
}

/* A point without a roughness takes the mean of the others. If none has any, -1 stands for that of the whole cell. */
static void SetConveyances(const Case *c, const CellPoints *w, Terrace t[])
{
  double sum = 0, share = 0;

  for (int k = 0; k < w->open; k++) {
    t[k].conveyance = ConveyanceAt(c, w, w->order[k]);
    if (isnan(t[k].conveyance)) continue;
    sum += t[k].share * t[k].conveyance;
    share += t[k].share;
  }
  for (int k = 0; k < w->open; k++) {
    if (isnan(t[k].conveyance)) t[k].conveyance = share > 0 ? sum / share : -1;
  }
}

/* The edge of the domain is a side of the grid, or a point that is closed. */
static double FindEdgeSill(const CellPoints *w)
{
  double edge_sill = INFINITY;

  for (int face = 0; face < 2 * w->dimensions; face++) {
    const int  axis = face / 2, side = face % 2;
    const bool ends = !w->subgrid->periodic[axis] && IsAtSideOfGrid(w, face);

    for (int along = 0; along < w->box.count[1 - axis]; along++) {
      int inward = 0;

      while (inward + 1 < w->box.count[axis] && isnan(w->z[PointAtFace(w, axis, side, along, inward)])) inward++;
      const int k = PointAtFace(w, axis, side, along, inward);
      if (ends || inward > 0 || IsClosedInBand(w, PointInBand(w, k) + StepInBand(w, face)))
        edge_sill = fmin(edge_sill, w->spill[k]);
    }
  }
  return edge_sill;
}

double FitCell(const Case *c, const CellPoints *w, Terrace t[], CellTerraces *cell)
{
  const double lowest = w->z[w->order[0]];
  double       open = 0, mean = 0, wet = 0, volume = 0;

  for (int k = 0; k < w->open; k++) {
    t[k] = (Terrace){w->z[w->order[k]] - lowest, PointShare(w, w->order[k]), 1};
    open += t[k].share;
    mean += t[k].share * t[k].height;
  }
  if (HasRoughness(c)) SetConveyances(c, w, t);
  for (int k = 0; w->is_lane && k < w->open; k++) t[k].height = StoringGround(w, w->order[k]) - lowest;
  if (w->is_lane) SortTerraces(t, w->open);
  const double bed = lowest + mean / open;
  cell->count      = FitTerraces(t, w->open, CELL_TERRACES);
  for (int k = 0; k < CELL_TERRACES; k++) {
    cell->height[k] = cell->volume[k] = INFINITY;
    if (k >= cell->count) continue;
    cell->height[k] = (float)(t[k].height - (bed - lowest));
    if (k > 0) volume += wet * ((double)cell->height[k] - cell->height[k - 1]);
    wet += t[k].share;
    cell->volume[k]    = (float)volume;
    cell->conveying[k] = (float)(t[k].share * t[k].conveyance);
  }
  cell->open_share = w->open == BoxSize(&w->box) ? 1 : (float)open;
  cell->relief     = cell->height[cell->count - 1] - cell->height[0];
  cell->edge_sill  = (float)(FindEdgeSill(w) - bed);
  return bed;
}

void DomainFindConveyances(const Case *c, const Registry *registry, const Domain *ground)
{
  const Patch     *patch = &ground->patch;
  const CellField *field[MAX_FRICTION_PARAMETERS];
  double           parameter[MAX_FRICTION_PARAMETERS];

  for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++) field[p] = RegistryFindInput(registry, &c->parameter[p]);
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (patch->kind[k] != CELL_INSIDE) continue;
    for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++) parameter[p] = field[p] ? CellFieldAt(field[p], k) : 0;
    patch->summary[k].conveyance = HasRoughness(c) ? Conveyance(c->friction, c->g, parameter, 1) : 1;
  }
}

void ScaleConveyances(double mean, CellTerraces *cell)
{
  for (int t = 0; mean != 0 && t < cell->count; t++)
    cell->conveying[t] = cell->conveying[t] < 0 ? -cell->conveying[t] : (float)(cell->conveying[t] / mean);
}
