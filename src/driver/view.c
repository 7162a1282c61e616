/* What a user should know of a case before it runs. */
#include "base/c_locale.h"
#include "case/physics/physics.h"
#include "driver/solver.h"
#include "driver/warnings.h"
#include "io/gis/geotiff.h"
#include "scheme/cell.h"

static PetscErrorCode ViewModel(const Case *c, PetscViewer viewer)
{
  const Model *model = &c->model;
  const char *law = NodeFind(NodeFind(c->tree, "friction"), "law")->text, *frame = c->terrain ? "terrain" : "Cartesian";

  if (model->type == MODEL_REFERENCE)
    return ViewLine(viewer, "model", "reference with %d layers, friction %s, %s frame", model->layers, law, frame);
  return ViewLine(viewer, "model", "%s moments of order %d, friction %s, %s frame",
                  model->type == MODEL_CONSTRAINED ? ModelNames[model->type] : VariantNames[model->variant],
                  model->order, law, frame);
}

static PetscErrorCode ViewGrid(const Grid *grid, PetscViewer viewer)
{
  const double west = GridCoordinate(grid, 0, 0), east = GridCoordinate(grid, 0, grid->cells[0]);

  if (grid->dimensions == 1)
    return ViewLine(viewer, "grid", "%d cells of %g m, x from %.10g to %.10g", grid->cells[0], grid->spacing[0], west,
                    east);
  return ViewLine(viewer, "grid", "%d x %d cells of %g x %g m, x from %.10g to %.10g, y from %.10g to %.10g",
                  grid->cells[0], grid->cells[1], grid->spacing[0], grid->spacing[1], west, east,
                  GridCoordinate(grid, 1, 0), GridCoordinate(grid, 1, grid->cells[1]));
}

static ParameterSums SumOverBed(const Domain *domain, const CellField *parameter)
{
  const Patch  *patch = &domain->patch;
  ParameterSums sums  = {0, 0};

  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    const double value = patch->kind[k] == CELL_INSIDE ? CellFieldAt(parameter, k) : 0;

    if (!(value > 0)) continue;
    const double area = GammaAt(patch, k) * OpenShare(patch, k) * domain->grid->spacing[0] * domain->grid->spacing[1];
    sums.area += area;
    sums.integral += value * area;
  }
  return sums;
}

/* No line needs the parameters of the friction law. */
static PetscErrorCode ViewPhysics(Swme s, PetscViewer viewer)
{
  ParameterSums sums[PARAMETERS] = {{0, 0}};

  PetscFunctionBegin;
  for (int p = MAX_FRICTION_PARAMETERS; p < PARAMETERS; p++) {
    if (s->c->parameter[p].key)
      sums[p] = SumOverBed(&s->ground.domain, RegistryFindInput(&s->ground.registry, &s->c->parameter[p]));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2 * PARAMETERS, MPI_DOUBLE, MPI_SUM, s->comm));
  for (const PhysicsType *const *type = PhysicsTypes; *type; type++) {
    if ((*type)->view) PetscCall((*type)->view(s->c, sums, viewer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A core needs about so many wet cells, or it spends more time on messages and on changes of the tiles than on those.
 */
static const double CELLS_FOR_CORE = 2000;

static PetscErrorCode ViewSize(Swme s, PetscViewer viewer)
{
  const Tiling      *tiling = &s->ground.tiling;
  const Patch       *ground = &s->ground.domain.patch;
  const PetscScalar *state;
  double             cells[2] = {0, 0}; /* that are wet, and inside the domain */

  PetscFunctionBegin;
  if (!viewer) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ViewLine(viewer, "memory", "about %.0f MB for the grid at the start, and %.0f MB at most, on %d rank%s",
                     ceil(MemoryEstimate(&s->memory, TilingCells(tiling, s->domain.patch.layout.owner)) / 1e6),
                     ceil(MemoryEstimate(&s->memory, TilingCells(tiling, ground->layout.owner)) / 1e6), tiling->ranks,
                     tiling->ranks > 1 ? "s" : ""));
  PetscCall(VecGetArrayRead(s->op.state->vec, &state));
  for (ptrdiff_t k = 0; k < PatchSize(&s->domain.patch); k++)
    cells[0] += state[k * CaseStateSize(s->c)] > s->scheme.dry_depth;
  PetscCall(VecRestoreArrayRead(s->op.state->vec, &state));
  for (ptrdiff_t k = 0; k < PatchSize(ground); k++) cells[1] += ground->kind[k] == CELL_INSIDE;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, cells, 2, MPI_DOUBLE, MPI_SUM, s->comm));
  PetscCall(ViewLine(viewer, "cores", "up to about %.0f at the start, and %.0f if the flow covers the domain",
                     ceil(fmax(cells[0], 1) / CELLS_FOR_CORE), ceil(cells[1] / CELLS_FOR_CORE)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewNotes(const Notes *notes, NoteKind kind, PetscViewer viewer)
{
  PetscFunctionBegin;
  for (const Note *note = notes->first; note; note = note->next) {
    if (note->kind == kind) PetscCall(ViewLine(viewer, kind == NOTE ? "note" : "warning", "%s", note->text));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddWarnings(Swme s)
{
  const Case *c = s->c;

  PetscFunctionBegin;
  if (s->op.volume.initial == 0 && !s->forcing.drives && c->release_count == 0)
    PetscCall(NotesAdd(c->tree->notes, WARNING, "%s: there is no water in the domain", c->water.place));
  for (const Field *field = c->parameter; field < c->parameter + MAX_FRICTION_PARAMETERS; field++) {
    if (field->kind == FIELD_POLYGONS && !field->background_given && RangeHolds(field->range, 0))
      PetscCall(NotesAdd(c->tree->notes, WARNING,
                         "%s: this is 0 outside the polygons unless 'background' gives a value", field->place));
  }
  if (c->maps && !GeoTiffAvailable() && IsRelease(c, &s->forcing))
    PetscCall(NotesAdd(c->tree->notes, WARNING, "this build lacks GDAL, and will write no maps"));
  if (c->dt > 2 * StepperStableStep(&s->stepper))
    PetscCall(NotesAdd(c->tree->notes, WARNING, "numerics.dt is well above the %.3g s that the CFL condition gives",
                       StepperStableStep(&s->stepper)));
  if (c->model.order == 0 && UniformSlipLength(&s->scheme) == 0)
    PetscCall(NotesAdd(c->tree->notes, WARNING, "%s: at order 0 a flow without slip cannot move; raise model.order",
                       NodeFind(c->tree, "friction")->place));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverView(Swme s, PetscViewer viewer)
{
  const Case  *c       = s->c;
  const Clock *clock   = &s->stepper.clock;
  const char  *tableau = s->integrator.tableau;
  const double dt      = c->end_time > clock->time ? StepperNextStep(&s->stepper, c->end_time)
                         : c->dt > 0               ? c->dt
                                                   : StepperStableStep(&s->stepper);

  PetscFunctionBegin;
  PetscCall(ViewLine(viewer, "case", "%s%s%s", c->file, *c->title ? ": " : "", c->title));
  PetscCall(ViewModel(c, viewer));
  PetscCall(ViewGrid(&c->grid, viewer));
  PetscCall(ViewLine(viewer, "volume", "%.10g %s", s->op.volume.initial, VolumeUnit(&c->grid)));
  PetscCall(ViewPhysics(s, viewer));
  PetscCall(ForcingView(&s->forcing, viewer));
  PetscCall(ViewLine(viewer, "numerics", "%s, %s%s%s integrator%s, %s kernel; dry below %g m",
                     NodeFind(NodeFind(c->tree, "numerics"), "reconstruction")->text, s->integrator.type,
                     tableau ? " " : "", tableau ? tableau : "", s->scheme.predicts ? " with one stage" : "",
                     s->op.instruction_set, s->scheme.dry_depth));
  PetscCall(ViewSize(s, viewer));
  if (s->run.restarts > 0)
    PetscCall(
        ViewLine(viewer, "restart", "from t = %.10g s, after %" PetscInt64_FMT " steps", clock->time, clock->steps));
  PetscCall(ViewLine(viewer, "time step", "%.4g s %s, to t = %g s", dt, c->dt > 0 ? "fixed" : "at first", c->end_time));
  PetscCall(AddWarnings(s));
  PetscCall(ViewNotes(c->tree->notes, NOTE, viewer));
  PetscCall(ViewNotes(c->tree->notes, WARNING, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeView(Swme s, PetscViewer viewer)
{
  PetscFunctionBegin;
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(s->comm, &viewer));
  CallInCLocale(SolverView(s, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
