#include "driver/review.h"

#include "mesh/geometry.h"

static PetscErrorCode Combine(MPI_Comm comm, Findings *found)
{
  double sums[] = {found->off_grid, found->cliff_excess, found->lost.count};
  double most[] = {found->most, -found->least, found->columns};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPI_DOUBLE, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, most, 3, MPI_DOUBLE, MPI_MAX, comm));
  PetscCall(MaxLocReduce(comm, &found->cliff));
  PetscCall(MaxLocReduce(comm, &found->lost.worst));
  found->off_grid     = sums[0];
  found->cliff_excess = sums[1];
  found->lost.count   = sums[2];
  found->most         = most[0];
  found->least        = -most[1];
  found->columns      = (int)most[2];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReviewZeros(const Field *bed, const Domain *domain)
{

  const Findings *found = &bed->found;
  PetscInt64      zeros = 0;

  PetscFunctionBegin;
  if (!(found->cliff_excess > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  for (ptrdiff_t k = 0; k < BoxSize(&domain->box); k++) zeros += domain->patch.bed[k] == 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &zeros, 1, MPIU_INT64, MPI_SUM, domain->comm));
  PetscCall(NotesAdd(bed->notes, WARNING,
                     "%s: %s has zeros beside cliffs of up to %.6g m, as in row %d, column %d, and %" PetscInt64_FMT
                     " cells lie at 0 m. If the zeros stand for no data, add 'nodata: 0' beside 'file'",
                     bed->place, bed->file, found->cliff.value, (int)(found->cliff.cell / found->columns) + 1,
                     (int)(found->cliff.cell % found->columns) + 1, zeros));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReviewLosses(const Case *c)
{
  const CellCount *crests = &c->bed.found.lost, *solids = &c->solid.found.lost;
  const Grid      *grid = &c->grid;

  PetscFunctionBegin;
  if (crests->count > 0)
    PetscCall(
        NotesAdd(c->bed.notes, WARNING,
                 "%s: the grid lowers a narrow crest of %s, such as a levee, in %.0f cells, and by up to %.3g m at x = "
                 "%.10g, y = %.10g. If it must hold the flow back, use smaller cells",
                 c->bed.place, c->bed.file, crests->count, crests->worst.value, GridCentre(grid, crests->worst.cell, 0),
                 GridCentre(grid, crests->worst.cell, 1)));
  if (solids->count > 0)
    PetscCall(NotesAdd(c->solid.notes, WARNING,
                       "%s: a solid is too thin for the grid in %.0f cell%s, as at x = %.10g, y = %.10g, and the flow "
                       "%s; use smaller cells, or a thicker solid",
                       c->solid.place, solids->count, solids->count > 1 ? "s" : "",
                       GridCentre(grid, solids->worst.cell, 0), GridCentre(grid, solids->worst.cell, 1),
                       c->cut_cells ? "may pass through it, or meet a rough wall in its place"
                                    : "will pass through it. A cell is solid if more than half of it is"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A depth from a file is meant for the place where it lies. */
static PetscErrorCode ReviewRelease(MPI_Comm comm, const Case *c, double released[2])
{
  const Field *water = &c->water;

  PetscFunctionBegin;
  if (FieldIsPointwise(water) || c->water_is_surface) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, released, 2, MPI_DOUBLE, MPI_SUM, comm));
  PetscCheck(released[0] > 0 || released[1] == 0, comm, PETSC_ERR_USER_INPUT,
             "%s: all of %s lies on cells that are solid, or where the bed has no data", water->place, water->file);
  PetscCheck(released[0] > 0 || water->kind != FIELD_POLYGONS, comm, PETSC_ERR_USER_INPUT,
             "%s: the polygons of %s miss the grid, or have no depth on it", water->place, water->file);
  const double off = water->found.off_grid / (c->grid.spacing[0] * c->grid.spacing[1]),
               all = released[0] + released[1] + off;
  if (off > 1e-9 * all)
    PetscCall(NotesAdd(water->notes, WARNING, "%s: %.3g%% of this lies off the grid, and is left out", water->place,
                       100 * off / all));
  if (released[1] > 0)
    PetscCall(NotesAdd(water->notes, WARNING,
                       "%s: %.3g%% of this lies on cells that are solid or have no data, and is left out", water->place,
                       100 * released[1] / all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A river has steep banks, and does not run down them. */
static PetscErrorCode ReviewSlopes(const Case *c, const Domain *domain, bool driven, const double state[])
{
  double steep = 0;

  PetscFunctionBegin;
  if (!c->terrain && c->bed.kind != FIELD_NUMBER) PetscCall(GeometrySteepShare(c, domain, state, &steep));
  if (steep >= (driven ? 0.5 : 0.1))
    PetscCall(NotesAdd(c->bed.notes, WARNING,
                       "%s: much of the ground is steeper than 15 degrees, where the Cartesian frame overstates the "
                       "acceleration; consider model.frame: terrain",
                       c->bed.place));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReviewInput(Case *c, const Domain *domain, const Registry *registry, bool driven,
                           const double initial_state[], double released[2])
{
  PetscFunctionBegin;
  PetscCall(Combine(domain->comm, &c->solid.found));
  PetscCall(Combine(domain->comm, &c->water.found));
  for (const CellField *field = registry->field; field < registry->field + registry->count; field++) {
    if (field->input) PetscCall(Combine(domain->comm, &field->input->found));
  }
  PetscCall(ReviewZeros(&c->bed, domain));
  PetscCall(ReviewLosses(c));
  PetscCall(ReviewRelease(domain->comm, c, released));
  for (const Release *release = c->releases; release < c->releases + c->release_count; release++) {
    if (release->depth.found.off_grid > 1e-9)
      PetscCall(NotesAdd(c->tree->notes, WARNING, "%s: %.3g m^3 of this lie off the grid, and are left out",
                         release->depth.place, release->depth.found.off_grid));
  }
  PetscCall(CaseWarnOfUnusualValues(c));
  PetscCall(ReviewSlopes(c, domain, driven, initial_state));
  PetscFunctionReturn(PETSC_SUCCESS);
}
