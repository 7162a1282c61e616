#include "output/result.h"

#include <strings.h>
#include <sys/stat.h>

#include "io/gis/geotiff.h"
#include "io/text/number.h"
#include "io/yaml/yaml_io.h"
#include "output/fine_map.h"
#include "output/xdmf.h"

Destination ResultDestination(const Result *result)
{
  return (Destination){result->domain->comm, result->directory, result->domain->grid, &result->ground->tiling.box};
}

/* "moments" stands for all of alpha and beta, so that a case suits any order. Over sub-grid terrain, h says little
   without the level. */
static bool Selects(const Node *name, Quantity field)
{
  if (name->kind != NODE_SCALAR) return false;
  return !strcasecmp(name->text, NameOf(field).text) ||
         (!strcasecmp(name->text, "h") && field.kind == QUANTITY_LEVEL) ||
         (!strcasecmp(name->text, "moments") && field.kind == QUANTITY_MOMENT && field.mode > 0);
}

static PetscErrorCode CheckName(Arena *arena, const Quantities *all, const Node *name)
{
  const char *known = "moments";
  bool        found = name->kind == NODE_SCALAR && !strcasecmp(name->text, known);

  PetscFunctionBegin;
  for (int k = 0; k < all->count; k++) found |= Selects(name, all->field[k]);
  for (int k = 0; !found && k < all->count; k++)
    PetscCall(ArenaPrint(arena, &known, "%s, %s", known, NameOf(all->field[k]).text));
  CheckInput(found, "%s: expected fields of this model (%s), found %s", name->place, known, NodeDescribe(name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResultChooseFields(Result *result)
{
  const Case      *c     = result->c;
  const Quantities all   = SnapshotQuantities(result->scheme);
  const Node      *names = c->fields ? c->fields->first : NULL;
  SnapshotForm    *form  = &result->form;

  PetscFunctionBegin;
  form->fields.count = 0;
  form->storage      = (Storage){.single = c->single_precision, .compression = c->compression};
  for (const Node *name = names; name; name = name->next) PetscCall(CheckName(&result->arena, &all, name));
  for (int k = 0; k < all.count; k++) {
    bool chosen = !names;

    for (const Node *name = names; name; name = name->next) chosen |= Selects(name, all.field[k]);
    if (chosen) form->fields.field[form->fields.count++] = all.field[k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResultCreate(const Case *c, const Ground *ground, const Domain *domain, const Scheme *scheme,
                            Result *result)
{
  PetscFunctionBegin;
  *result = (Result){.c = c, .ground = ground, .domain = domain, .scheme = scheme, .nonhyperbolic_fraction = NAN};
  CallTogether(domain->comm, ResultChooseFields(result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResultDestroy(Result *result)
{
  LockRelease(&result->lock);
  return ArenaFree(&result->arena);
}

PetscErrorCode ResultMakeRoomForTimes(Result *result)
{
  const size_t most = (size_t)result->snapshots + (size_t)(result->c->end_time / result->c->output_interval) + 3;

  return ArenaAllocate(&result->arena, most * sizeof *result->times, &result->times);
}

static PetscErrorCode CheckIsNotTheStart(const Case *c, const char *directory)
{
  struct stat start, own;

  PetscFunctionBegin;
  CheckInput(!c->result || stat(c->result, &start) != 0 || stat(directory, &own) != 0 || start.st_dev != own.st_dev ||
                 start.st_ino != own.st_ino,
             "%s: the run would replace the result that it starts from; choose another --output", c->water.place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResultClaim(Result *result, const char directory[])
{
  MPI_Comm comm = result->domain->comm;

  PetscFunctionBegin;
  CallOnRoot(comm, CheckIsNotTheStart(result->c, directory));
  CallTogether(comm, YamlCheckWritable(result->c->tree));
  LockRelease(&result->lock);
  PetscCall(ArenaPrint(&result->arena, &result->directory, "%s", directory));
  CallOnRoot(comm, DirectoryMake(directory));
  PetscCall(DirectoryLock(comm, directory, &result->lock));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintCase(FILE *file, const void *tree)
{
  (void)fputs(CASE_AS_RUN_HEADER, file);
  return YamlWrite(tree, file);
}

PetscErrorCode ResultWriteInputs(const Result *result)
{
  const Destination to      = ResultDestination(result);
  int               terrain = IsRoot(to.comm) && DirectoryHas(to.directory, TERRAIN_FILE);

  PetscFunctionBegin;
  CallOnRoot(to.comm, WriteText(to.directory, CASE_FILE, PrintCase, result->c->tree));
  PetscCallMPI(MPI_Bcast(&terrain, 1, MPI_INT, 0, to.comm));
  if (!terrain && !result->transient) PetscCall(TerrainWrite(&to, result->ground, &result->form));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteIndex(Result *result, double least_interval)
{
  const Snapshots series = {result->domain->grid, &result->form, result->snapshots, result->times};

  PetscFunctionBegin;
  if (result->transient || MPI_Wtime() - result->indexed < least_interval) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(WriteText(result->directory, XDMF_FILE, XdmfPrint, &series));
  result->indexed = MPI_Wtime();
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResultWriteIndex(Result *result)
{
  PetscFunctionBegin;
  if (result->snapshots > 0) CallOnRoot(result->domain->comm, WriteIndex(result, -INFINITY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The index is rewritten whole, so not more than once a second. */
PetscErrorCode ResultWriteSnapshot(Result *result, double time, Vec state)
{
  const Destination  to = ResultDestination(result);
  const PetscScalar *values;
  ComplexSpeeds      speeds = {result->c->end_time, NAN, 0};

  PetscFunctionBegin;
  if (result->snapshots > 0 && result->times[result->snapshots - 1] == time) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(state, &values));
  const PetscErrorCode code = result->transient ? SnapshotMeasure(&to, result->scheme, values, &speeds)
                                                : SnapshotWrite(&to, result->ground, &result->form, result->snapshots,
                                                                time, result->scheme, values, &speeds);
  PetscCall(VecRestoreArrayRead(state, &values));
  PetscCall(code);
  result->times[result->snapshots++] = time;
  result->nonhyperbolic_fraction     = fmax(result->nonhyperbolic_fraction, speeds.nonhyperbolic);
  result->unstable_fraction          = speeds.unstable;
  CallOnRoot(to.comm, WriteIndex(result, result->snapshots > 1 ? 1 : -INFINITY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The maps of a flow that reached less than this share of the grid start from a common background. */
static const double NARROW_SHARE = 0.1;

PetscErrorCode ResultWriteMaps(const Result *result, const Accumulators *kept, const double since[MAPS], double time,
                               double area, Vec state)
{
  const Destination to      = ResultDestination(result);
  const int         threads = result->ground->tiling.threads;
  const bool        narrow =
      area < NARROW_SHARE * to.grid->cells[0] * to.grid->spacing[0] * to.grid->cells[1] * to.grid->spacing[1];
  const PetscScalar *cells;
  Arena              scratch = NULL;
  GridValues         values;
  char               late[64];
  PetscErrorCode     code = PETSC_SUCCESS;

  PetscFunctionBegin;
  if (!GeoTiffAvailable() || result->transient) PetscFunctionReturn(PETSC_SUCCESS);
  if (narrow)
    PetscCall(GeoTiffSetBackground(&to, threads,
                                   GridValuesSource(&(GridValues){result->ground, .inside = 0, .outside = NAN})));
  PetscCall(VecGetArrayRead(state, &cells));
  for (int map = 0; !code && map < MAPS; map++) {
    if (!HasMap(result->scheme, (MapId)map)) continue;
    PetscCall(MapOnGrid(result->ground, result->scheme, (MapId)map, kept, cells, time, &scratch, &values));
    if (narrow && values.inside == 0) values.inside = values.outside = GEOTIFF_BACKGROUND;
    (void)snprintf(late, sizeof late, "counted_from=%s", ShortestNumber(since[map]).text);
    code = GeoTiffWrite(&to, Maps[map].file, since[map] > 0 ? late : NULL, threads, GridValuesSource(&values));
    PetscCall(ArenaFree(&scratch));
  }
  GeoTiffDropBackground();
  PetscCall(VecRestoreArrayRead(state, &cells));
  PetscCall(code);
  if (to.grid->subgrid)
    PetscCall(
        FineMapWrite(result->c, &result->ground->domain, result->domain, &to, result->scheme->dry_depth, kept->peak_h));
  PetscFunctionReturn(PETSC_SUCCESS);
}
