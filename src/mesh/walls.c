#include "mesh/walls.h"

#include "scheme/cell.h"
#include "scheme/thresholds.h"

/* Of borrowing volume. A cell with none to spare still passes on a request, as if it had this share. */
enum { ROUNDS = 6 };
static const double LEAST_OFFER = 1e-3;

/* Results and swme.h know the volume fraction as open_share. */
static const char *const cut_fields[] = {"aperture_west", "aperture_east", "aperture_south", "aperture_north",
                                         "open_share"};

PetscErrorCode WallsDeclare(const Case *c, Patch *patch, Registry *registry)
{
  PetscFunctionBegin;
  for (int k = 0; c->cut_cells && k < 5; k++)
    PetscCall(RegistryAdd(registry, cut_fields[k],
                          (CellField){.role    = ROLE_PARAMETER,
                                      .halo    = true,
                                      .uniform = true,
                                      .initial = 1,
                                      .values  = k < 4 ? &patch->aperture[k / 2][k % 2] : &patch->volume_fraction}));
  for (int k = 0; c->physics.walls != WALL_FREE_SLIP && k < 2; k++)
    PetscCall(
        RegistryAdd(registry, k ? "wall_distance" : "wall_density",
                    (CellField){.role = ROLE_PARAMETER, .values = k ? &patch->wall_distance : &patch->wall_density}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A face between two cells is open where both find it so. */
static double SharedAperture(const Patch *patch, const Opening openings[], ptrdiff_t k, int face)
{
  const int       axis = face / 2, side = face % 2;
  const ptrdiff_t other = PatchBeyond(patch, k, face);
  const double    own   = openings[k].aperture[axis][side];

  if (patch->kind[other] != CELL_INSIDE) return own;
  if (!(openings[k].points[axis][side] & openings[other].points[axis][1 - side])) return 0;
  return fmin(own, openings[other].aperture[axis][1 - side]);
}

static PetscErrorCode AnyIsCut(const Domain *domain, const Opening openings[], int *cut)
{
  const Patch *patch = &domain->patch;

  PetscFunctionBegin;
  *cut = false;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) *cut |= patch->kind[k] == CELL_INSIDE && openings[k].volume < 1;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, cut, 1, MPI_INT, MPI_LOR, domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of a field over the neighbours inside the domain, weighted by the apertures */
static double SumBeyond(const Patch *patch, ptrdiff_t k, const double field[])
{
  double term[4];

  for (int face = 0; face < 4; face++) {
    const ptrdiff_t other = PatchBeyond(patch, k, face);

    term[face] = patch->kind[other] == CELL_INSIDE ? Aperture(patch, k, face / 2, face % 2) * field[other] : 0;
  }
  return (term[0] + term[1]) + (term[2] + term[3]);
}

static double LeastVolumeFraction(const Patch *patch, ptrdiff_t k)
{
  double widest = 0;

  for (int face = 0; face < 4; face++) widest = fmax(widest, Aperture(patch, k, face / 2, face % 2));
  return LEAST_VOLUME_FRACTION * widest;
}

/* A cell that is too small for the time step takes volume from its neighbours, in proportion to the apertures and to
   what they can spare. `offered` and `asked` have room for the halo. */
static PetscErrorCode BorrowVolume(Domain *domain, double offered[], double asked[])
{
  const Patch *patch    = &domain->patch;
  double      *fraction = patch->volume_fraction;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    const double spare = fraction[k] - LeastVolumeFraction(patch, k);

    offered[k] = spare < 0 ? 0 : spare + LEAST_OFFER;
  }
  PetscCall(DomainFillHalo(domain, offered));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    const double lacks  = LeastVolumeFraction(patch, k) - fraction[k],
                 offers = lacks > 0 ? SumBeyond(patch, k, offered) : 0;

    asked[k] = offers > 0 ? lacks / offers : 0;
  }
  PetscCall(DomainFillHalo(domain, asked));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (asked[k] > 0) fraction[k] = LeastVolumeFraction(patch, k);
    else if (patch->kind[k] == CELL_INSIDE) fraction[k] -= offered[k] * SumBeyond(patch, k, asked);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A neighbour that has given too much borrows in the next round. So the total stays true, except in a gap that is
   narrower than a cell. */
static PetscErrorCode EnlargeSmallCells(Domain *domain)
{
  const Patch    *patch = &domain->patch;
  const ptrdiff_t room  = PatchSize(patch) + HaloSize(patch);
  double         *offered, *asked;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(room, &offered, room, &asked));
  for (int round = 0; round < ROUNDS; round++) PetscCall(BorrowVolume(domain, offered, asked));
  PetscCall(PetscFree2(offered, asked));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++)
    patch->volume_fraction[k] =
        patch->kind[k] == CELL_INSIDE ? fmax(patch->volume_fraction[k], LeastVolumeFraction(patch, k)) : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Once the apertures have their halo */
static PetscErrorCode MarkCellsBehindCuts(Domain *domain)
{
  const Patch *patch = &domain->patch;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    for (int face = 0; patch->kind[k] == CELL_WALL && face < 4; face++) {
      const ptrdiff_t other = PatchBeyond(patch, k, face);

      if (patch->kind[other] == CELL_INSIDE && Aperture(patch, other, face / 2, 1 - face % 2) == 0)
        patch->kind[k] = CELL_BEHIND_CUT;
    }
  }
  PetscCall(DomainBroadcast(domain, MPI_UNSIGNED_CHAR, patch->kind, domain->halo_kind));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WallsCutCells(Domain *domain, Registry *registry, Opening openings[])
{
  const Patch *patch = &domain->patch;
  int          cut;

  PetscFunctionBegin;
  PetscCall(AnyIsCut(domain, openings, &cut));
  if (!cut) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DomainFillHaloOf(domain, sizeof *openings, openings));
  for (int k = 0; k < 5; k++) PetscCall(CellFieldExpand(RegistryFind(registry, cut_fields[k]), domain));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (patch->kind[k] != CELL_INSIDE) continue;
    patch->volume_fraction[k] = openings[k].volume;
    for (int face = 0; face < 4; face++)
      patch->aperture[face / 2][face % 2][k] = SharedAperture(patch, openings, k, face);
  }
  PetscCall(EnlargeSmallCells(domain));
  for (int k = 0; k < 5; k++) PetscCall(DomainFillHalo(domain, *RegistryFind(registry, cut_fields[k])->values));
  PetscCall(MarkCellsBehindCuts(domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A small cell opens only on small ones, and those on no whole one to either side. */
static bool IsInGap(const Patch *patch, ptrdiff_t k)
{
  if (VolumeFraction(patch, k) >= SMALL_CUT_CELL) return false;
  for (int face = 0; face < 4; face++) {
    const int       axis = face / 2, step = face % 2 ? 1 : -1;
    const ptrdiff_t other = PatchBeyond(patch, k, face);

    if (Aperture(patch, k, axis, face % 2) == 0) continue;
    if (VolumeFraction(patch, other) >= SMALL_CUT_CELL) return false;
    for (int side = 0; side < 2; side++) {
      const ptrdiff_t corner = PatchStep(patch, k, axis ? 2 * side - 1 : step, axis ? step : 2 * side - 1);

      if (Aperture(patch, other, 1 - axis, side) > 0 && !IsCut(patch, corner)) return false;
    }
  }
  return true;
}

PetscErrorCode WallsMarkCutCells(Domain *domain)
{
  static const ApertureDifference difference[2][2] = {{APERTURES_EQUAL, APERTURES_DIFFER_Y},
                                                      {APERTURES_DIFFER_X, APERTURES_DIFFER_XY}};
  Patch                          *patch            = &domain->patch;
  const ptrdiff_t                 size             = PatchSize(patch) + HaloSize(patch);

  PetscFunctionBegin;
  if (!patch->volume_fraction) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(&domain->arena, (size_t)(size + MOST_LANES), &patch->aperture_difference));
  for (ptrdiff_t k = 0; k < size; k++) {
    bool along[2];

    for (int axis = 0; axis < 2; axis++) {
      const double lower = Aperture(patch, k, axis, 0), upper = Aperture(patch, k, axis, 1);

      along[axis] = patch->kind[k] == CELL_INSIDE && fabs(upper - lower) >= LEAST_APERTURE_DIFFERENCE * (upper + lower);
    }
    patch->aperture_difference[k] = (unsigned char)difference[along[0]][along[1]];
  }
  PetscCall(ArenaAllocate(&domain->arena, (size_t)(PatchSize(patch) + MOST_LANES), &patch->in_gap));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) patch->in_gap[k] = IsInGap(patch, k);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Opening OpeningOfCell(const Patch *patch, ptrdiff_t k)
{
  Opening opening = {.volume = VolumeFraction(patch, k)};

  for (int face = 0; face < 4; face++) opening.aperture[face / 2][face % 2] = Aperture(patch, k, face / 2, face % 2);
  return opening;
}

/* A wall of the length p in a unit of area stands 1 / (2 p) from the middle of a strip along it. Several walls get the
   mean of their distances. */
void WallsMeasure(const Domain *domain, const Opening openings[])
{
  const Patch  *patch   = &domain->patch;
  const double *spacing = domain->grid->spacing,
               farthest = 0.5 * fmax(spacing[0], spacing[domain->grid->dimensions - 1]);

  for (ptrdiff_t k = 0; patch->wall_density && k < PatchSize(patch); k++) {
    double p[5] = {0}, py[5], across[2];

    if (patch->kind[k] != CELL_INSIDE) continue;
    const Opening own = openings ? openings[k] : OpeningOfCell(patch, k);
    for (int face = 0; face < 2 * domain->grid->dimensions; face++) {
      if (IsWall(patch->kind[PatchBeyond(patch, k, face)]))
        p[face] = own.aperture[face / 2][face % 2] / spacing[face / 2];
    }
    for (int axis = 0; axis < 2; axis++) across[axis] = (own.aperture[axis][0] - own.aperture[axis][1]) / spacing[axis];
    p[4] = sqrt(across[0] * across[0] + across[1] * across[1]);
    for (int wall = 0; wall < 5; wall++) {
      p[wall] /= own.volume;
      py[wall] = fmin(0.5, p[wall] * farthest);
    }
    patch->wall_density[k] = ((p[0] + p[1]) + (p[2] + p[3])) + p[4];
    if (patch->wall_density[k] > 0)
      patch->wall_distance[k] = (((py[0] + py[1]) + (py[2] + py[3])) + py[4]) / patch->wall_density[k];
  }
}
