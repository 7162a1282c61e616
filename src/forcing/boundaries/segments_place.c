/* Finds the faces of this rank that belong to each boundary segment. */
#include "forcing/boundaries/segments.h"
#include "physics/friction/uniform_flow.h"
#include "physics/vertical/layers.h"
#include "scheme/cell.h"

static double GivenProfile(void *formula, double zeta)
{
  return FormulaEvaluate(formula, 0, 0, zeta);
}

static double ProfileOfLaw(void *law, double zeta)
{
  return UniformProfile(*(const Friction *)law, zeta);
}

/* ForcedFace.shear. That of uniform flow has no slip, which a polynomial of low degree must be stretched for. */
static PetscErrorCode CreateShear(const TermSetting *on, ForcedSegment *forced)
{
  Segment   *segment = forced->segment;
  Model      model   = on->c->model;
  const bool layered = model.type == MODEL_REFERENCE, given = segment->profile.parser;
  double     size = 0;

  PetscFunctionBegin;
  if (!layered) model.type = MODEL_MOMENTS;
  const int n = ModelModes(&model) - 1;
  PetscCall(ArenaAllocate(on->arena, (size_t)(n + 1) * sizeof *forced->shear, &forced->shear));
  double *w = forced->shear;
  PetscCall(given ? ProjectProfile(&model, GivenProfile, &segment->profile, w)
                  : ProjectProfile(&model, ProfileOfLaw, &on->c->friction, w));
  const double mean = ColumnMean(layered, n, w);
  for (int m = 0; m <= n; m++) size = fmax(size, isnan(w[m]) ? INFINITY : fabs(w[m]));
  CheckInput(isfinite(size) && mean > 1e-6 * size,
             "%s: expected a profile that is finite and has a mean above 0, found the mean %.6g", segment->place,
             isnan(mean)                ? NAN
             : fabs(mean) > 1e-6 * size ? mean
                                        : 0);
  for (int m = 0; m <= n; m++) w[m] = w[m] / mean - (layered || m == 0);

  const double at_bed = ColumnBottom(false, n, w);
  for (int m = 1; !given && !layered && m <= n; m++) w[m] /= -at_bed;
  for (int m = 0; m <= n; m++) forced->variance += w[m] * w[m] / (layered ? n + 1 : 2 * m + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindFaces(Segments *term, ForcedSegment *forced)
{
  Domain        *domain  = term->on->domain;
  const Segment *segment = forced->segment;
  const Box     *box     = &domain->box;
  const int      axis = segment->axis, length = box->count[1 - axis];
  ForcedFace   **side = &term->face[axis][segment->side];
  int            at[2];

  PetscFunctionBegin;
  at[axis] = segment->side ? domain->grid->cells[axis] - 1 - box->start[axis] : -box->start[axis];
  if (at[axis] < 0 || at[axis] >= box->count[axis]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(&domain->arena,
                          (size_t)PetscMin(length, segment->last - segment->first) * sizeof *forced->faces,
                          &forced->faces));
  for (int k = PetscMax(segment->first - box->start[1 - axis], 0);
       k < PetscMin(segment->last - box->start[1 - axis], length); k++) {
    at[1 - axis]          = k;
    const ptrdiff_t cell  = PatchIndex(&domain->patch, at[0], at[1]);
    const int       along = box->start[1 - axis] + k;

    if (domain->patch.kind[cell] != CELL_INSIDE || Aperture(&domain->patch, cell, axis, segment->side) == 0 ||
        CaseSegmentAt(term->on->c, axis, segment->side, along) != segment)
      continue;
    if (!*side) PetscCall(ArenaAllocate(&domain->arena, (size_t)length * sizeof **side, side));
    (*side)[k]                     = (ForcedFace){.kind     = (FaceKind)(FACE_INFLOW + (segment->type - BOUNDARY_INFLOW)),
                                                  .shear    = forced->shear,
                                                  .variance = forced->variance,
                                                  .uniform  = !segment->profile.parser};
    forced->faces[forced->count++] = (OwnedFace){*side + k, cell, along - segment->first};
    forced->lowest_bed             = fmin(forced->lowest_bed, domain->patch.bed[cell]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What `all` stands for may miss the domain on some sides. */
static PetscErrorCode PlaceSegment(Segments *term, ForcedSegment *forced)
{
  const Segment *segment = forced->segment;
  Domain        *domain  = term->on->domain;
  const bool     named = strcmp(segment->place, NodeFind(NodeFind(term->on->c->tree, "boundaries"), "all")->place) != 0;

  PetscFunctionBegin;
  PetscCall(InletDestroy(&forced->inlet));
  forced->faces      = NULL;
  forced->count      = 0;
  forced->lowest_bed = INFINITY;
  PetscCall(FindFaces(term, forced));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &forced->lowest_bed, 1, MPI_DOUBLE, MPI_MIN, domain->comm));
  PetscCheck(isfinite(forced->lowest_bed) || !named, domain->comm, PETSC_ERR_USER_INPUT,
             "%s: every cell along this segment is solid, has no data or belongs to another%s", segment->place,
             segment->type == BOUNDARY_INFLOW
                 ? "; crop the grid to the ground, or use 'sources' to let water in away from the edge"
                 : "");
  if (segment->type == BOUNDARY_INFLOW)
    PetscCall(InletCreate(domain->comm, term->on->scheme, segment, forced->faces, forced->count, &domain->arena,
                          &forced->inlet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A gauge's heights count from its own zero. */
static PetscErrorCode WarnOfLowLevel(const ForcedSegment *forced, Notes *notes)
{
  const Series *level   = &forced->segment->value;
  double        highest = -INFINITY;

  PetscFunctionBegin;
  for (int row = 0; row < level->table.rows; row++) highest = fmax(highest, level->table.value[row]);
  if (level->file && highest <= forced->lowest_bed && isfinite(forced->lowest_bed))
    PetscCall(
        NotesAdd(notes, WARNING,
                 "%s: the level of %s never reaches the bed, at %.6g m there. If it counts from the zero of a gauge, "
                 "give that elevation as 'offset'",
                 level->place, level->file, forced->lowest_bed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SegmentsPlace(void *data, const Migration *migration)
{
  Segments *term = data;

  PetscFunctionBegin;
  memset(term->face, 0, sizeof term->face);
  for (ForcedSegment *forced = term->forced; forced < term->forced + term->count; forced++) {
    if (!migration) CallTogether(term->on->domain->comm, CreateShear(term->on, forced));
    PetscCall(PlaceSegment(term, forced));
    if (!migration && forced->segment->type == BOUNDARY_LEVEL)
      PetscCall(WarnOfLowLevel(forced, term->on->c->tree->notes));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
