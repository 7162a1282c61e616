/* Places the gauges and cross-sections on the grid. */
#include "monitors/probes.h"

#include "mesh/geometry.h"

/* The position of a cell of the grid in the patch, or -1 if it is another rank's or lies outside the domain */
static ptrdiff_t OwnedInside(const Domain *domain, const PetscInt64 cell[2])
{
  if (cell[0] < 0 || cell[0] >= domain->grid->cells[0] || cell[1] < 0 || cell[1] >= domain->grid->cells[1] ||
      !PatchHolds(&domain->patch, (int)cell[0], (int)cell[1]))
    return -1;
  const ptrdiff_t k = PatchIndex(&domain->patch, (int)cell[0], (int)cell[1]);
  return domain->patch.kind[k] == CELL_INSIDE ? k : -1;
}

static PetscErrorCode CheckFound(MPI_Comm comm, const Stations *stations, int found[], const char *complaint)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, stations->count, MPI_INT, MPI_LOR, comm));
  for (int k = 0; k < stations->count; k++)
    PetscCheck(found[k], comm, PETSC_ERR_USER_INPUT, "%s: %s", stations->station[k].place, complaint);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindGauges(Probes *probes)
{
  const Grid *grid  = &probes->c->grid;
  const int   count = probes->c->gauges.count;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&probes->arena, (size_t)count * sizeof *probes->gauge_index, &probes->gauge_index));
  for (int k = 0; k < count; k++) {
    const Station *gauge = &probes->c->gauges.station[k];
    int           *cell  = probes->gauge_index[k];

    for (int axis = 0; axis < 2; axis++)
      cell[axis] =
          (int)fmin(fmax(floor(GridPosition(grid, axis, gauge->point[0][axis]) + 1e-9), 0), grid->cells[axis] - 1);
    if (grid->subgrid) PetscCall(DomainCellAt(&probes->op->ground->domain, gauge->point[0], cell));
    if (!NetworkCellOnSide(&probes->c->sides, gauge->point[0], cell))
      PetscCall(NotesAdd(probes->c->tree->notes, WARNING,
                         "%s: barriers part this gauge from all the cells about it, so it reads one beyond them; use "
                         "smaller cells",
                         gauge->place));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlaceGauges(Probes *probes)
{
  Domain   *domain = probes->op->domain;
  const int count  = probes->c->gauges.count;
  int      *found;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&domain->arena, (size_t)count * sizeof *probes->gauge_cell, &probes->gauge_cell));
  PetscCall(ArenaAllocate(&domain->arena, (size_t)count * sizeof *found, &found));
  for (int k = 0; k < count; k++) {
    probes->gauge_cell[k] = OwnedInside(domain, (PetscInt64[]){probes->gauge_index[k][0], probes->gauge_index[k][1]});
    found[k]              = probes->gauge_cell[k] >= 0;
  }
  PetscCall(
      CheckFound(domain->comm, &probes->c->gauges, found, "this gauge stands in a cell that is solid or has no data"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Through the cell above the face, or where there is none in the domain, the one below. Only counts, until there is
   room for the crossings. */
static void AddFace(Probes *probes, SectionFace crossing, const PetscInt64 above[2])
{
  const Domain *domain  = probes->op->domain;
  Regions      *cells   = &probes->crossed;
  const int     axis    = crossing.axis;
  PetscInt64    cell[2] = {above[0], above[1]};

  if (OwnedInside(domain, cell) < 0) {
    cell[axis]--;
    crossing.side = 1;
    if (OwnedInside(domain, cell) < 0) return;
    const ptrdiff_t beyond = PatchIndex(&domain->patch, (int)above[0], (int)above[1]);
    if (above[axis] < probes->c->grid.cells[axis] && domain->patch.kind[beyond] == CELL_INSIDE) return;
  }
  const int i = (int)cell[0], j = (int)cell[1];
  if (cells->region) {
    cells->region[cells->count]     = (Region){.origin = i, .count = 1, .first = j, .last = j + 1};
    probes->crossings[cells->count] = crossing;
  }
  cells->count++;
}

/* Along the faces that stay nearest to the line between two corners. What passes to the right of it counts. */
static void AddStaircase(Probes *probes, int section, const PetscInt64 from[2], const PetscInt64 to[2])
{
  const PetscInt64 length[2] = {llabs(to[0] - from[0]), llabs(to[1] - from[1])};
  PetscInt64       corner[2] = {from[0], from[1]}, done[2] = {0, 0};

  while (done[0] + done[1] < length[0] + length[1]) {
    const int along = ((double)done[0] + 0.5) * (double)length[1] < ((double)done[1] + 0.5) * (double)length[0] ? 0 : 1;
    const int step  = to[along] > from[along] ? 1 : -1;
    PetscInt64 above[2] = {corner[0], corner[1]};

    above[along] -= step < 0;
    AddFace(probes, (SectionFace){.section = section, .axis = 1 - along, .sign = along ? step : -step}, above);
    corner[along] += step;
    done[along]++;
  }
}

static void NearestCorner(const Grid *grid, const double point[2], PetscInt64 corner[2])
{
  for (int axis = 0; axis < 2; axis++)
    corner[axis] = axis < grid->dimensions ? llround(GridPosition(grid, axis, point[axis])) : 0;
}

static void TraceSections(Probes *probes)
{
  probes->crossed.count = 0;
  for (int section = 0; section < probes->c->sections.count; section++) {
    const Station *line = &probes->c->sections.station[section];
    PetscInt64     from[2], to[2];

    NearestCorner(&probes->c->grid, line->point[0], to);
    if (line->points == 1) AddFace(probes, (SectionFace){.section = section, .sign = 1}, to);
    for (int k = 1; k < line->points; k++) {
      memcpy(from, to, sizeof to);
      NearestCorner(&probes->c->grid, line->point[k], to);
      AddStaircase(probes, section, from, to);
    }
  }
}

static PetscErrorCode PlaceSections(Probes *probes)
{
  Domain *domain = probes->op->domain;
  int    *found;

  PetscFunctionBegin;
  probes->crossed.region = NULL;
  TraceSections(probes);
  const size_t count = (size_t)probes->crossed.count;
  PetscCall(ArenaAllocate(&domain->arena, count * sizeof(Region), &probes->crossed.region));
  PetscCall(ArenaAllocate(&domain->arena, count * sizeof *probes->face_fluxes, &probes->face_fluxes));
  PetscCall(ArenaAllocate(&domain->arena, count * sizeof *probes->crossings, &probes->crossings));
  PetscCall(ArenaAllocate(&domain->arena, (size_t)probes->c->sections.count * sizeof *found, &found));
  TraceSections(probes);
  for (size_t k = 0; k < count; k++) found[probes->crossings[k].section] = true;
  PetscCall(CheckFound(domain->comm, &probes->c->sections, found,
                       "this section misses the domain, or is shorter than a cell"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The list has room for `more` further names. */
static PetscErrorCode ListNames(Arena *arena, const Stations *stations, int more, Names *names)
{
  PetscFunctionBegin;
  names->count = stations->count + more;
  PetscCall(ArenaAllocate(arena, (size_t)names->count * sizeof *names->name, &names->name));
  for (int k = 0; k < stations->count; k++) names->name[k] = stations->station[k].name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ProbesAddTiles(const Case *c, const TileSet *set)
{
  for (const Stations *const *kind = (const Stations *const[]){&c->gauges, &c->sections, NULL}; *kind; kind++) {
    for (const Station *station = (*kind)->station; station < (*kind)->station + (*kind)->count; station++) {
      for (int k = 0; k < station->points; k++)
        TileSetAddLine(set, station->point[PetscMax(k - 1, 0)], station->point[k], STORED_MARGIN);
    }
  }
}

PetscErrorCode ProbesPlace(Probes *probes)
{
  Domain *domain = probes->op->domain;

  PetscFunctionBegin;
  if (!HasProbes(probes)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PlaceGauges(probes));
  PetscCall(PlaceSections(probes));
  const size_t bytes =
      (size_t)(ReadingsGaugeValues(&probes->readings) + probes->crossed.count + probes->structures) * sizeof(double);
  PetscCall(ArenaAllocate(&domain->arena, bytes, &probes->older.values));
  PetscCall(ArenaAllocate(&domain->arena, bytes, &probes->newer.values));
  probes->newer.time = -INFINITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbesCreate(const Case *c, Operator *op, const Stepper *stepper, Probes *probes)
{
  Readings *readings = &probes->readings;

  PetscFunctionBegin;
  *probes = (Probes){.c          = c,
                     .op         = op,
                     .stepper    = stepper,
                     .structures = ForcingListStructures(op->forcing, NULL),
                     .last_time  = -INFINITY};
  if (!HasProbes(probes)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ListNames(&probes->arena, &probes->c->gauges, 0, &readings->gauges));
  PetscCall(ListNames(&probes->arena, &probes->c->sections, probes->structures, &readings->sections));
  (void)ForcingListStructures(op->forcing, readings->sections.name + c->sections.count);
  PetscCall(ReadingsCreate(&probes->arena, op->scheme, readings));
  PetscCall(FindGauges(probes));
  PetscCall(ProbesPlace(probes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbesDestroy(Probes *probes)
{
  return ArenaFree(&probes->arena);
}
