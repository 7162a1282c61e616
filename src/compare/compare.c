#include "compare/compare.h"

#include "compare/coarse.h"

/* Between two moment models; otherwise there are as many as the fewer layers. */
enum { DEFAULT_BANDS = 64 };

typedef struct {
  Coarse      run[2];
  int         bands, order;
  double     *values[2]; /* [nx] */
  double      counted;   /* cells so far */
  Comparison *sums;
} Walk;

/* The mean centre of the cells that make up coarse cell k */
static double CoarseCentre(const Stored *stored, int axis, int cells, int k)
{
  const int factor = stored->cells[axis] / cells;

  return 0.5 * (stored->centres[axis][(ptrdiff_t)k * factor] + stored->centres[axis][(ptrdiff_t)(k + 1) * factor - 1]);
}

static PetscErrorCode MatchAxis(const Stored *a, const Stored *b, int axis, int *cells)
{
  const Stored *fine = a->cells[axis] > b->cells[axis] ? a : b;
  const int     n    = fine->cells[axis];
  const double *x = fine->centres[axis], tolerance = n > 1 ? 1e-6 * (x[1] - x[0]) : 1e-9 * fabs(x[0]);

  PetscFunctionBegin;
  *cells = PetscMin(a->cells[axis], b->cells[axis]);
  CheckInput(n % *cells == 0, "%s and %s have %d and %d cells along %c; expected one to be a multiple of the other",
             a->directory, b->directory, a->cells[axis], b->cells[axis], "xy"[axis]);
  for (int k = 0; k < *cells; k++) {
    const double in_a = CoarseCentre(a, axis, *cells, k), in_b = CoarseCentre(b, axis, *cells, k);

    CheckInput(fabs(in_a - in_b) <= tolerance,
               "%s and %s cover different ground: the same cell lies at %c = %.10g and %.10g", a->directory,
               b->directory, "xy"[axis], in_a, in_b);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Open(const char *const directories[2], double time, Walk *walk)
{
  Stored *a = &walk->run[0].stored, *b = &walk->run[1].stored;
  double  last[2] = {0, 0};

  PetscFunctionBegin;
  for (int r = 0; r < 2; r++) PetscCall(StoredLastTime(directories[r], &last[r]));
  walk->sums->time = isnan(time) ? fmin(last[0], last[1]) : time;
  for (int r = 0; r < 2; r++) {
    PetscCall(StoredOpen(directories[r], walk->sums->time, &walk->run[r].stored));
    CheckInput(
        StoredIsAt(&walk->run[r].stored, walk->sums->time),
        "%s has no snapshot at t = %.10g s; its nearest is at %.10g s. Choose a time that both runs have with --time",
        directories[r], walk->sums->time, walk->run[r].stored.time);
  }
  for (int axis = 0; axis < 2; axis++) PetscCall(MatchAxis(a, b, axis, &walk->sums->cells[axis]));
  walk->order = PetscMin(a->order, b->order);
  walk->bands = a->layers && b->layers ? PetscMin(a->layers, b->layers) : PetscMax(a->layers, b->layers);
  if (walk->bands == 0) walk->bands = DEFAULT_BANDS;
  for (int r = 0; r < 2; r++) {
    PetscCall(CoarseSetUp(&walk->run[r], walk->sums->cells, walk->bands));
    PetscCall(ArenaAllocate(&a->arena, (size_t)walk->sums->cells[0] * sizeof(double), &walk->values[r]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The fields in the order in which they are listed */
static int MomentField(int axis, int mode)
{
  return 1 + axis + (mode == 0 ? 0 : 4 + 2 * mode);
}
enum { FIELD_DEPTH, FIELD_DISCHARGE = 3, FIELD_PROFILE = 5 };

static void NameFields(int order, Comparison *comparison)
{
  static const QuantityName discharge[] = {{"hu"}, {"hv"}}, profile[] = {{"hu_profile"}, {"hv_profile"}};

  comparison->count                   = FIELD_PROFILE + 2 + 2 * order;
  comparison->field[FIELD_DEPTH].name = (QuantityName){"h"};
  for (int axis = 0; axis < 2; axis++) {
    comparison->field[FIELD_DISCHARGE + axis].name = discharge[axis];
    comparison->field[FIELD_PROFILE + axis].name   = profile[axis];
    for (int m = 0; m <= order; m++) comparison->field[MomentField(axis, m)].name = MomentName(axis, m);
  }
}

/* A cell counts if either run has some of it in its domain. */
static bool Counts(const Walk *walk, int i)
{
  return walk->run[0].inside[i] > 0 || walk->run[1].inside[i] > 0;
}

static void Accumulate(const Walk *walk, int field, double share, const double a[], const double b[])
{
  Difference *sum = &walk->sums->field[field];

  for (int i = 0; i < walk->run[0].nx; i++) {
    const double difference = fabs(a[i] - b[i]);

    if (!Counts(walk, i)) continue;
    sum->l1 += share * difference;
    sum->l2 += share * difference * difference;
    sum->max = fmax(sum->max, difference);
    sum->size += share * fabs(b[i]);
  }
}

/* A velocity is averaged with the depth as its weight. */
static PetscErrorCode CompareMoment(Walk *walk, int axis, int mode)
{
  const QuantityName name = MomentName(axis, mode);

  PetscFunctionBegin;
  for (int r = 0; r < 2; r++) PetscCall(CoarseConserved(&walk->run[r], name.text, walk->values[r]));
  if (mode == 0) Accumulate(walk, FIELD_DISCHARGE + axis, 1, walk->values[0], walk->values[1]);
  for (int r = 0; r < 2; r++) {
    const double *h = walk->run[r].depth;

    for (int i = 0; i < walk->run[r].nx; i++) walk->values[r][i] = h[i] > 0 ? walk->values[r][i] / h[i] : 0;
  }
  Accumulate(walk, MomentField(axis, mode), 1, walk->values[0], walk->values[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompareRow(Walk *walk, int row)
{
  bool wet = false;

  PetscFunctionBegin;
  for (int r = 0; r < 2; r++) PetscCall(CoarseLoadRow(&walk->run[r], row));
  for (int i = 0; i < walk->run[0].nx; i++) {
    walk->counted += Counts(walk, i);
    wet |= walk->run[0].depth[i] != 0 || walk->run[1].depth[i] != 0;
  }
  if (!wet) PetscFunctionReturn(PETSC_SUCCESS);
  Accumulate(walk, FIELD_DEPTH, 1, walk->run[0].depth, walk->run[1].depth);
  for (int axis = 0; axis < 2; axis++) {
    for (int mode = 0; mode <= walk->order; mode++) PetscCall(CompareMoment(walk, axis, mode));
    for (int r = 0; r < 2; r++) PetscCall(CoarseLoadProfile(&walk->run[r], axis));
    for (int band = 0; band < walk->bands; band++) {
      for (int r = 0; r < 2; r++) CoarseBand(&walk->run[r], band, walk->values[r]);
      Accumulate(walk, FIELD_PROFILE + axis, 1.0 / walk->bands, walk->values[0], walk->values[1]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompareRows(MPI_Comm comm, const char *const directories[2], double time, Walk *walk)
{
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(Open(directories, time, walk));
  NameFields(walk->order, walk->sums);
  const PetscInt64 rows = walk->sums->cells[1];
  for (PetscInt64 row = rows * rank / size; row < rows * (rank + 1) / size; row++)
    PetscCall(CompareRow(walk, (int)row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompareOwnRows(MPI_Comm comm, const char *const directories[2], double time, Walk *walk)
{
  const PetscErrorCode code = CompareRows(comm, directories, time, walk);

  PetscFunctionBegin;
  for (int r = 0; r < 2; r++) PetscCall(StoredClose(&walk->run[r].stored));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Compare(MPI_Comm comm, const char *const directories[2], double time, Comparison *comparison)
{
  Walk walk = {.sums = comparison};

  PetscFunctionBegin;
  *comparison = (Comparison){0};
  CallTogether(comm, CompareOwnRows(comm, directories, time, &walk));
  for (int k = 0; k < comparison->count; k++) {
    Difference *field  = &comparison->field[k];
    double      sums[] = {walk.counted, field->l1, field->l2, field->size};

    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 4, MPI_DOUBLE, MPI_SUM, comm));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &field->max, 1, MPI_DOUBLE, MPI_MAX, comm));
    field->l1   = sums[1] / sums[0];
    field->l2   = sqrt(sums[2] / sums[0]);
    field->size = sums[3] / sums[0];
    PetscCheck(isfinite(field->l1), comm, PETSC_ERR_USER_INPUT, "%s or %s is damaged: '%s' is not finite",
               directories[0], directories[1], field->name.text);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
