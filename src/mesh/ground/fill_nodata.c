/* Groups of cells without data that do not reach the edge of the grid: holes in a survey, which swallow the flow or
   stand in its way. */
#include "mesh/geometry.h"
#include "mesh/groups.h"

static const double SETTLED = 1e-10; /* m: the change in a sweep at which a filled void is done */

typedef struct {
  double cells, on_edge, not_solid;
} Void;

typedef struct {
  MPI_Comm    comm;
  const Case *c;
  Domain     *domain;
  uint64_t   *group;
  Void       *voids;
  int         count;
  Arena       scratch;
} Voids;

/* The tiles that the ground leaves out all reach the edge of the grid. The cell must not lie on that. */
static bool IsBesideEmptyTile(const Patch *patch, int i, int j)
{
  for (int face = 0; face < 4; face++) {
    const int step = face % 2 ? 1 : -1, x = i + (face / 2 ? 0 : step), y = j + (face / 2 ? step : 0);

    if (!PatchHolds(patch, x, y) && patch->layout.owner[TileAt(patch->layout.tiling, x, y)] == NO_OWNER) return true;
  }
  return false;
}

static PetscErrorCode FindVoids(Voids *v, const double bed[], const bool solid[])
{
  const Grid     *grid  = &v->c->grid;
  const Patch    *patch = &v->domain->patch;
  const ptrdiff_t owned = PatchSize(patch), all = owned + HaloSize(&v->domain->patch);

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&v->scratch, (size_t)all * sizeof *v->group, &v->group));
  for (ptrdiff_t k = 0; k < all; k++) v->group[k] = k < owned && isnan(bed[k]) ? 0 : UNREACHED;
  PetscCall(DomainNumberGroups(grid, v->domain, &v->scratch, v->group, &v->count));
  PetscCall(ArenaAllocate(&v->scratch, (size_t)v->count * sizeof *v->voids, &v->voids));
  for (ptrdiff_t k = 0; k < owned; k++) {
    if (v->group[k] == UNREACHED) continue;
    Void     *own = &v->voids[v->group[k]];
    const int i = PatchCoordinate(patch, k, 0), j = PatchCoordinate(patch, k, 1);

    own->cells++;
    own->not_solid += !solid[k];
    own->on_edge +=
        i == 0 || j == 0 || i == grid->cells[0] - 1 || j == grid->cells[1] - 1 || IsBesideEmptyTile(patch, i, j);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, v->voids, 3 * v->count, MPI_DOUBLE, MPI_SUM, v->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double AreaOf(const Voids *v, const Void *own)
{
  return own->cells * v->c->grid.spacing[0] * v->c->grid.spacing[1];
}

static bool IsFilled(const Voids *v, const Void *own)
{
  return own->on_edge == 0 && AreaOf(v, own) <= v->c->bed.fill * (1 + 1e-9);
}

/* Gives the largest change among the cells of one colour of the chessboard. */
static double OverRelax(const Voids *v, const ptrdiff_t cells[], ptrdiff_t count, int colour, double omega,
                        double bed[])
{
  const Patch  *patch = &v->domain->patch;
  const double *d = v->c->grid.spacing, weight = 0.5 * d[1] * d[1] / (d[0] * d[0] + d[1] * d[1]);
  double        most = 0;

  for (const ptrdiff_t *k = cells; k < cells + count; k++) {
    double near[4];

    if ((PatchCoordinate(patch, *k, 0) + PatchCoordinate(patch, *k, 1)) % 2 != colour) continue;
    for (int n = 0; n < 4; n++) near[n] = bed[PatchBeyond(patch, *k, n)] - bed[*k];
    const double change = omega * (weight * (near[0] + near[1]) + (0.5 - weight) * (near[2] + near[3]));
    bed[*k] += change;
    most = fmax(most, fabs(change));
  }
  return most;
}

/* Laplace's equation, which continues a plane and makes neither a pit nor a peak. Red-black SOR gives the same bits on
   any ranks, and needs about five sweeps for each cell across the void. */
static PetscErrorCode Fill(Voids *v, double largest, double bed[])
{
  const double across = sqrt(largest) + 1, omega = 2 / (1 + sin(PETSC_PI / across));
  ptrdiff_t   *cells, count                      = 0;
  double       change = INFINITY;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&v->scratch, (size_t)PatchSize(&v->domain->patch) * sizeof *cells, &cells));
  for (ptrdiff_t k = 0; k < PatchSize(&v->domain->patch); k++) {
    if (v->group[k] != UNREACHED && IsFilled(v, &v->voids[v->group[k]])) bed[cells[count++] = k] = 0;
  }
  for (int sweep = 0; change > SETTLED && sweep < 100 * across; sweep++) {
    change = 0;
    for (int colour = 0; colour < 2; colour++) {
      PetscCall(DomainFillHalo(v->domain, bed));
      change = fmax(change, OverRelax(v, cells, count, colour, omega, bed));
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &change, 1, MPI_DOUBLE, MPI_MAX, v->comm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfVoids(const Voids *v, int count, int largest)
{
  const Grid  *grid  = &v->c->grid;
  const Field *bed   = &v->c->bed;
  const double area  = AreaOf(v, &v->voids[largest]);
  MaxLoc       first = {-INFINITY, 0};

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < PatchSize(&v->domain->patch); k++) {
    if (v->group[k] == (uint64_t)largest) MaxLocOffer(PatchGridIndex(grid, &v->domain->patch, k), 0, &first);
  }
  PetscCall(MaxLocReduce(v->comm, &first));
  PetscCall(
      NotesAdd(bed->notes, WARNING,
               "%s: %s has %d void%s without data inside the domain, which %s; the largest, of %.6g m^2, is at x = "
               "%.10g, y = %.10g. To fill voids up to that size, add 'fill: %.0f' beside 'file'",
               bed->place, bed->file, count, count > 1 ? "s" : "",
               v->c->nodata == BOUNDARY_OPEN ? "will swallow the flow" : "will stand in the flow like walls", area,
               GridCentre(grid, first.cell, 0), GridCentre(grid, first.cell, 1), ceil(area)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillOrWarn(Voids *v, double bed[], const bool solid[], int *remaining)
{
  const Field *field  = &v->c->bed;
  int          filled = 0, left = 0, largest = 0;
  double       most_filled = 0;

  PetscFunctionBegin;
  PetscCall(FindVoids(v, bed, solid));
  for (int k = 0; k < v->count; k++) {
    const Void *own = &v->voids[k];

    if (IsFilled(v, own)) {
      filled++;
      most_filled = fmax(most_filled, own->cells);
    } else if (own->on_edge == 0 && own->not_solid > 0 && (left++ == 0 || own->cells > v->voids[largest].cells)) {
      largest = k;
    }
  }
  if (filled > 0) {
    PetscCall(Fill(v, most_filled, bed));
    PetscCall(NotesAdd(field->notes, NOTE, "%s: %d void%s in %s %s filled from the ground round about", field->place,
                       filled, filled > 1 ? "s" : "", field->file, filled > 1 ? "are" : "is"));
  }
  if (left > 0) PetscCall(WarnOfVoids(v, left, largest));
  *remaining = left;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainFillNodata(MPI_Comm comm, const Case *c, Domain *domain, double bed[], const bool solid[],
                                int *remaining)
{
  Voids voids = {.comm = comm, .c = c, .domain = domain};

  PetscFunctionBegin;
  PetscCall(FillOrWarn(&voids, bed, solid, remaining));
  PetscCall(ArenaFree(&voids.scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}
