#include "stored/export.h"

#include <time.h>

#include "io/gis/netcdf.h"
#include "stored/stored.h"

typedef struct {
  const Result  *result;
  Stored         stored;
  NetCdf        *file;
  NetCdfVariable variable[MAX_QUANTITIES + 2]; /* the bed, any level, and the fields */
  int            count;
  double        *bed, *other, *values; /* of a band; the second is what the level needs of the terrain */
} Export;

PetscErrorCode ExportCheck(const Case *c)
{
  PetscFunctionBegin;
  CheckInput(NetCdfAvailable(), "%s: this needs a build with GDAL, and a GDAL with its NetCDF driver",
             NodeFind(NodeFind(c->tree, "output"), "netcdf")->place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* CF needs a date. Without one in time.start, it is the first day of 1970. */
static PetscErrorCode DescribeTimeUnit(const Case *c, char text[], size_t size)
{
  TimeOrigin origin;
  struct tm  parts;

  PetscFunctionBegin;
  PetscCall(TimeReadOrigin(NodeFind(c->tree, "time"), &origin));
  const time_t seconds =
      (time_t)(origin.instant.seconds + origin.offset + (origin.instant.kind == INSTANT_DATE ? SECONDS_TO_2000 : 0));
  if (!gmtime_r(&seconds, &parts) || !strftime(text, size, "seconds since %Y-%m-%d %H:%M:%S", &parts)) *text = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* QGIS joins two variables into a vector if they are named the x-component and the y-component of the same thing. */
static PetscErrorCode Describe(Arena *arena, Quantity q, NetCdfVariable *variable)
{
  static const char *const texts[][3][2] = {
      [QUANTITY_DEPTH]         = {{"depth", "m"}},
      [QUANTITY_MOMENT]        = {{"x-component of velocity", "m s-1"}, {"y-component of velocity", "m s-1"}},
      [QUANTITY_STRESS]        = {{"x-component of bed stress", "Pa"},
                                  {"y-component of bed stress", "Pa"},
                                  {"magnitude of the bed stress", "Pa"}},
      [QUANTITY_TURBULENCE]    = {{"turbulent energy", "m2 s-2"},
                                  {"dissipation of turbulent energy", "m2 s-3"},
                                  {"eddy viscosity", "m2 s-1"}},
      [QUANTITY_GROUND]        = {{"eroded depth", "m"}, {"detrained depth", "m"}, {"infiltrated depth", "m"}},
      [QUANTITY_UNRESOLVED]    = {{"indicator of an unresolved profile", "1"}},
      [QUANTITY_NONHYPERBOLIC] = {{"mark of complex wave speeds", "1"}}};

  PetscFunctionBegin;
  *variable = (NetCdfVariable){NULL, texts[q.kind][q.axis][0], texts[q.kind][q.axis][1], true, false};
  PetscCall(ArenaPrint(arena, &variable->name, "%s", NameOf(q).text));
  if (q.mode > 0) PetscCall(ArenaPrint(arena, &variable->meaning, "%s moment %d", variable->meaning, q.mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListVariables(Export *e)
{
  const SnapshotForm *form = &e->result->form;

  PetscFunctionBegin;
  e->variable[e->count++] = (NetCdfVariable){"bed", "elevation of the bed", "m", false, false};
  if (FindQuantity(&form->fields, "h") || FindQuantity(&form->fields, "level"))
    e->variable[e->count++] = (NetCdfVariable){"level", "elevation of the surface", "m", true, false};
  for (const Quantity *q = form->fields.field; q < form->fields.field + form->fields.count; q++) {
    if (q->kind == QUANTITY_LAYER || q->kind == QUANTITY_LEVEL) continue;
    PetscCall(Describe(&e->stored.arena, *q, &e->variable[e->count]));
    e->variable[e->count++].single = form->storage.single;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The level has no data where the flow is thinner than output.flow_depth, as in its map. Over sub-grid terrain, that is
   its depth over the lowest ground. */
static PetscErrorCode ReadLevel(const Export *e, const Box *band)
{
  const Case *c = e->result->c;

  PetscFunctionBegin;
  PetscCall(c->grid.subgrid ? StoredRead(&e->stored, "lowest_bed", false, band, e->other)
                            : StoredReadGamma2(&e->stored, band, e->values, e->other));
  PetscCall(StoredRead(&e->stored, c->grid.subgrid ? "level" : "h", false, band, e->values));
  for (ptrdiff_t k = 0; k < BoxSize(band); k++) {
    double *value = &e->values[k];

    if (c->grid.subgrid) *value = *value - e->other[k] >= c->flow_depth ? *value : NAN;
    else *value = *value >= c->flow_depth ? e->bed[k] + *value / sqrt(e->other[k]) : NAN;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyBand(Export *e, int time, const Box *band)
{
  PetscFunctionBegin;
  PetscCall(StoredRead(&e->stored, "bed", false, band, e->bed));
  for (int v = time > 0; v < e->count; v++) {
    const bool is_level = !strcmp(e->variable[v].name, "level");

    PetscCall(is_level ? ReadLevel(e, band) : StoredRead(&e->stored, e->variable[v].name, false, band, e->values));
    for (ptrdiff_t k = 0; k < BoxSize(band); k++) {
      if (isnan(e->bed[k])) e->values[k] = NAN;
    }
    NetCdfWriteRows(e->file, v, time, band, e->values);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Copy(Export *e, const char *version)
{
  const Case  *c     = e->result->c;
  const int   *cells = c->grid.cells;
  const size_t size  = (size_t)cells[0] * (size_t)PetscMin(cells[1], NETCDF_BAND);
  char         unit[64], source[64];

  PetscFunctionBegin;
  PetscCall(StoredOpen(e->result->directory, 0, &e->stored));
  PetscCall(ListVariables(e));
  PetscCall(ArenaAllocate(&e->stored.arena, 3 * size * sizeof *e->bed, &e->bed));
  e->other  = e->bed + size;
  e->values = e->other + size;
  PetscCall(DescribeTimeUnit(c, unit, sizeof unit));
  PetscCall(PetscSNPrintf(source, sizeof source, "swme %s", version));
  const NetCdfHeader header = {&c->grid,      *c->title ? c->title : "a run of swme", source, unit, e->stored.count,
                               c->compression};
  PetscCall(NetCdfCreate(e->result->directory, NETCDF_FILE, &header, e->count, e->variable, &e->file));
  for (int time = 0; time < e->stored.count; time++) {
    PetscCall(StoredSelect(&e->stored, time));
    NetCdfWriteTime(e->file, time, e->stored.time);
    for (int row = 0; row < cells[1]; row += NETCDF_BAND)
      PetscCall(CopyBand(e, time, &(Box){{0, row}, {cells[0], PetscMin(NETCDF_BAND, cells[1] - row)}}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ExportNetCdf(const Result *result, const char *version)
{
  Export               e    = {.result = result};
  const PetscErrorCode code = Copy(&e, version);

  PetscFunctionBegin;
  PetscCall(StoredClose(&e.stored));
  if (e.file) PetscCall(NetCdfClose(e.file, !code));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
