#include "driver/review.h"

#include "driver/unusual.h"
#include "mesh/geometry.h"

/* Of an initial depth: the cells along one levee may leave out less. */
static const double NOTABLE_LOSS = 0.1;

static PetscErrorCode Combine(MPI_Comm comm, Findings *found)
{
  double sums[] = {found->off_grid, found->cliff_excess, found->lost.count,
                   found->given[0], found->given[1],     found->behind_crests};
  double most[] = {found->most, -found->least, found->columns};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 6, MPI_DOUBLE, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, most, 3, MPI_DOUBLE, MPI_MAX, comm));
  PetscCall(MaxLocReduce(comm, &found->cliff));
  PetscCall(MaxLocReduce(comm, &found->lost.worst));
  found->off_grid      = sums[0];
  found->cliff_excess  = sums[1];
  found->lost.count    = sums[2];
  found->given[0]      = sums[3];
  found->given[1]      = sums[4];
  found->behind_crests = sums[5];
  found->most          = most[0];
  found->least         = -most[1];
  found->columns       = (int)most[2];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReviewZeros(const Field *bed, const Findings *found, const Domain *domain)
{
  PetscInt64 zeros = 0;

  PetscFunctionBegin;
  if (!(found->cliff_excess > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) zeros += domain->patch.bed[k] == 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &zeros, 1, MPIU_INT64, MPI_SUM, domain->comm));
  PetscCall(NotesAdd(bed->notes, WARNING,
                     "%s: %s has zeros beside cliffs of up to %.6g m, as in row %d, column %d, and %" PetscInt64_FMT
                     " cells lie at 0 m. If the zeros stand for no data, add 'nodata: 0' beside 'file'",
                     bed->place, bed->file, found->cliff.value, (int)(found->cliff.cell / found->columns) + 1,
                     (int)(found->cliff.cell % found->columns) + 1, zeros));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReviewLosses(const Case *c, const CellCount *crests, const CellCount *solids)
{
  const Grid *grid = &c->grid, *points = grid->subgrid ? &c->subgrid.points : grid;

  PetscFunctionBegin;
  if (crests->count > 0)
    PetscCall(
        NotesAdd(c->bed.notes, WARNING,
                 "%s: the grid lowers a narrow crest of %s, such as a levee, in %.0f cells, and by up to %.3g m at x = "
                 "%.10g, y = %.10g. If it must hold the flow back, use grid.subgrid: true, or smaller cells",
                 c->bed.place, c->bed.file, crests->count, crests->worst.value, GridCentre(grid, crests->worst.cell, 0),
                 GridCentre(grid, crests->worst.cell, 1)));
  if (solids->count > 0)
    PetscCall(NotesAdd(c->solid.notes, WARNING,
                       "%s: a solid is too thin for the grid in %.0f %s%s, as at x = %.10g, y = %.10g, and the flow "
                       "%s; use smaller cells, or a thicker solid",
                       c->solid.place, solids->count, grid->subgrid ? "point" : "cell", solids->count > 1 ? "s" : "",
                       GridCentre(points, solids->worst.cell, 0), GridCentre(points, solids->worst.cell, 1),
                       c->cut_cells || grid->subgrid
                           ? "may pass through it, or meet a rough wall in its place"
                           : "will pass through it. A cell is solid if more than half of it is"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A depth from a file is meant for the place where it lies. */
static PetscErrorCode ReviewRelease(MPI_Comm comm, const Case *c, const Findings *found)
{
  const Field  *water    = &c->water;
  const double *released = found->given;

  PetscFunctionBegin;
  if (!c->water_is_surface && found->behind_crests > NOTABLE_LOSS * released[0])
    PetscCall(NotesAdd(water->notes, WARNING,
                       "%s: %.3g%% of this lies behind crests within the cells, and is left out; use smaller cells",
                       water->place, 100 * found->behind_crests / released[0]));
  if (FieldIsPointwise(water) || c->water_is_surface) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(released[0] > 0 || released[1] == 0, comm, PETSC_ERR_USER_INPUT,
             "%s: all of %s lies on cells that are solid, or where the bed has no data", water->place, water->file);
  PetscCheck(released[0] > 0 || water->kind != FIELD_POLYGONS, comm, PETSC_ERR_USER_INPUT,
             "%s: the polygons of %s miss the grid, or have no depth on it", water->place, water->file);
  const double off = found->off_grid / (c->grid.spacing[0] * c->grid.spacing[1]), all = released[0] + released[1] + off;
  if (off > 1e-9 * all)
    PetscCall(NotesAdd(water->notes, WARNING, "%s: %.3g%% of this lies off the grid, and is left out", water->place,
                       100 * off / all));
  if (released[1] > 0)
    PetscCall(NotesAdd(water->notes, WARNING,
                       "%s: %.3g%% of this lies on cells that are solid or have no data, and is left out", water->place,
                       100 * released[1] / all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A river has steep banks, and does not run down them. Sub-grid terrain has no other frame to offer. */
static PetscErrorCode ReviewSlopes(const Case *c, const Domain *ground, const Domain *domain, double dry_depth,
                                   bool driven, const double state[])
{
  double steep[2] = {0, 0}; /* among all cells, and among the wet ones */

  PetscFunctionBegin;
  if (c->terrain || c->grid.subgrid || c->bed.kind == FIELD_NUMBER) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GeometrySteepShare(c, ground, dry_depth, NULL, &steep[0]));
  PetscCall(GeometrySteepShare(c, domain, dry_depth, state, &steep[1]));
  if (fmax(steep[0], steep[1]) >= (driven ? 0.5 : 0.1))
    PetscCall(NotesAdd(c->bed.notes, WARNING,
                       "%s: much of the ground is steeper than 15 degrees, where the Cartesian frame overstates the "
                       "acceleration; consider model.frame: terrain",
                       c->bed.place));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReviewInput(const Case *c, const Scheme *scheme, Ground *ground, const Domain *domain, bool driven,
                           const double initial_state[], Findings *of_solid, Findings *of_water)
{
  Registry       *registry = &ground->registry;
  const Findings *of_bed   = &RegistryFindInput(registry, &c->bed)->found;

  PetscFunctionBegin;
  PetscCall(Combine(domain->comm, of_solid));
  PetscCall(Combine(domain->comm, of_water));
  for (CellField *field = registry->field; field < registry->field + registry->count; field++) {
    if (field->input) PetscCall(Combine(domain->comm, &field->found));
  }
  PetscCall(ReviewZeros(&c->bed, of_bed, &ground->domain));
  PetscCall(ReviewLosses(c, &of_bed->lost, &of_solid->lost));
  PetscCall(ReviewRelease(domain->comm, c, of_water));
  for (const Release *release = c->releases; release < c->releases + c->release_count; release++) {
    const double off_grid = RegistryFindInput(registry, &release->depth)->found.off_grid;

    if (off_grid > 1e-9)
      PetscCall(NotesAdd(c->tree->notes, WARNING, "%s: %.3g m^3 of this lie off the grid, and are left out",
                         release->depth.place, off_grid));
  }
  PetscCall(WarnOfUnusualValues(c, registry, of_water));
  PetscCall(ReviewSlopes(c, &ground->domain, domain, scheme->dry_depth, driven, initial_state));
  PetscFunctionReturn(PETSC_SUCCESS);
}
