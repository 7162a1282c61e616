/* Finds the faces of this rank that belong to each boundary segment. */
#include "forcing/boundaries/segments.h"
#include "scheme/cell.h"
#include "tiles/stretches.h"

static PetscErrorCode CreateShear(const TermSetting *on, ForcedSegment *forced)
{
  const Segment *segment = forced->segment;
  const bool     layered = on->c->model.type == MODEL_REFERENCE;
  const int      n       = ModelHighestMode(&on->c->model);

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(on->arena, (size_t)(n + 1) * sizeof *forced->shear, &forced->shear));
  PetscCall(ProjectShear(on->c, on->c->model, segment->profile.parser ? &segment->profile : NULL, segment->place,
                         forced->shear));
  for (int m = 0; m <= n; m++) forced->variance += forced->shear[m] * forced->shear[m] / (layered ? n + 1 : 2 * m + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The position in the patch of the cell with this face, or -1 if the face is closed, or another rank's or segment's */
static ptrdiff_t CellOfFace(const TermSetting *on, const Segment *segment, const EdgeFace *edge)
{
  const Domain *domain = on->domain;

  if (!PatchHolds(&domain->patch, edge->cell[0], edge->cell[1])) return -1;
  const ptrdiff_t cell = PatchIndex(&domain->patch, edge->cell[0], edge->cell[1]);
  if (domain->patch.kind[cell] != CELL_INSIDE || Aperture(&domain->patch, cell, edge->axis, edge->side) == 0) return -1;
  return segment->faces || EdgeSegmentAt(on->edge, edge->axis, edge->side, edge->cell[1 - edge->axis]) == segment ? cell
                                                                                                                  : -1;
}

/* The faces are only counted until there is room. */
static void FindFaces(const TermSetting *on, ForcedSegment *forced)
{
  const Segment   *segment = forced->segment;
  const ForcedFace face    = {.kind     = (FaceKind)(FACE_INFLOW + (segment->type - BOUNDARY_INFLOW)),
                              .rating   = &forced->rating,
                              .shear    = forced->shear,
                              .variance = forced->variance,
                              .uniform  = !segment->profile.parser};

  forced->count = 0;
  for (int k = 0; k < segment->last - segment->first; k++) {
    const EdgeFace  edge = SegmentFace(&on->c->grid, segment, k);
    const ptrdiff_t cell = CellOfFace(on, segment, &edge);

    if (cell < 0) continue;
    if (forced->faces) forced->faces[forced->count] = (OwnedFace){cell, edge, face, k};
    forced->count++;
    forced->lowest_bed = fmin(forced->lowest_bed, LowestGround(&on->domain->patch, cell));
  }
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
  forced->lowest_bed = INFINITY;
  FindFaces(term->on, forced);
  PetscCall(ArenaAllocate(&domain->arena, (size_t)forced->count * sizeof *forced->faces, &forced->faces));
  FindFaces(term->on, forced);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &forced->lowest_bed, 1, MPI_DOUBLE, MPI_MIN, domain->comm));
  PetscCheck(isfinite(forced->lowest_bed) || !named, domain->comm, PETSC_ERR_USER_INPUT,
             "%s: every cell along this segment is solid, has no data or belongs to another%s", segment->place,
             segment->type == BOUNDARY_INFLOW ? "; crop the grid to the ground, draw the inflow in boundaries.lines, "
                                                "or use 'sources' to let water in away from the edge"
                                              : "");
  if (segment->type == BOUNDARY_INFLOW || segment->type == BOUNDARY_RATING)
    PetscCall(
        InletCreate(domain, term->on->scheme, segment, forced->faces, forced->count, &domain->arena, &forced->inlet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A gauge's heights count from its own zero. */
static PetscErrorCode WarnOfLowLevel(const ForcedSegment *forced, Notes *notes)
{
  const Series *level = &forced->segment->value;

  PetscFunctionBegin;
  if (level->file && TableLargest(&level->table) <= forced->lowest_bed && isfinite(forced->lowest_bed))
    PetscCall(
        NotesAdd(notes, WARNING,
                 "%s: the level of %s never reaches the bed, at %.6g m there. If it counts from the zero of a gauge, "
                 "give that elevation as 'offset'",
                 level->place, level->file, forced->lowest_bed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One that starts above the bed with a discharge rises from the bed. */
static PetscErrorCode FitRatingToBed(const TermSetting *on, ForcedSegment *forced)
{
  const Curve *given = &forced->segment->rating;
  const double bed = forced->lowest_bed, top = given->x[given->rows - 1];

  PetscFunctionBegin;
  PetscCheck(top > bed, on->comm, PETSC_ERR_USER_INPUT,
             "%s: the levels of this rating end at %.10g m, below the bed at %.6g m. They are elevations; if those of "
             "a file count from the zero of a gauge, give that as 'offset'",
             forced->segment->place, top, bed);
  if (given->x[0] - bed > top - given->x[0])
    PetscCall(NotesAdd(on->c->tree->notes, WARNING,
                       "%s: this rating starts %.3g m above the bed. Are its levels elevations in metres?",
                       forced->segment->place, given->x[0] - bed));
  forced->rating = *given;
  PetscCall(RatingStartAt(on->arena, bed, &forced->rating));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static ListedFace *FindListedFace(const Segments *term, const OwnedFace *owned)
{
  const Entries own = EntriesOfCell(term->listed, term->listed_count, sizeof *term->listed, owned->cell);

  for (ListedFace *entry = term->listed + own.first; entry < term->listed + own.last; entry++) {
    if (entry->owned->edge.axis == owned->edge.axis && entry->owned->edge.side == owned->edge.side) return entry;
  }
  return NULL;
}

/* The faces are only counted until there is room. Each starts as a wall, which is an inflow of nothing: a cell beyond a
   line may have further faces to the domain, which no segment takes. */
static void ListFaces(Segments *term, OwnedFace walls[])
{
  const Patch *patch = &term->on->domain->patch;
  Stretch      cells = {0};

  term->listed_count = 0;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (k == cells.last) cells = StretchFrom(&patch->layout, LayoutRunOf(&patch->layout, k), k);
    for (int face = 0; patch->kind[k] == CELL_INSIDE && face < 2 * term->on->c->grid.dimensions; face++) {
      if (patch->kind[k + cells.beyond[face]] != CELL_FORCED || Aperture(patch, k, face / 2, face % 2) == 0) continue;
      const ptrdiff_t next = term->listed_count++;

      if (!walls) continue;
      walls[next] = (OwnedFace){
          k,
          {.axis = face / 2, .side = face % 2, .share = 1},
          {.kind = FACE_INFLOW, .level = -INFINITY, .shear = term->forced->shear},
          0,
      };
      walls[next].edge.normal[face / 2] = face % 2 ? 1 : -1;
      term->listed[next]                = (ListedFace){k, &walls[next]};
    }
  }
}

static PetscErrorCode ListInPatchOrder(Segments *term)
{
  Arena     *arena = &term->on->domain->arena;
  OwnedFace *walls;

  PetscFunctionBegin;
  ListFaces(term, NULL);
  PetscCall(ArenaAllocate(arena, (size_t)term->listed_count * sizeof *walls, &walls));
  PetscCall(ArenaAllocate(arena, (size_t)term->listed_count * sizeof *term->listed, &term->listed));
  ListFaces(term, walls);
  for (const ForcedSegment *forced = term->forced; forced < term->forced + term->count; forced++) {
    for (const OwnedFace *owned = forced->faces; owned < forced->faces + forced->count; owned++) {
      ListedFace *entry = FindListedFace(term, owned);

      PetscCheck(entry, PETSC_COMM_SELF, PETSC_ERR_PLIB, "a face of %s leads to no forced cell",
                 forced->segment->place);
      entry->owned = owned;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SegmentsAddTiles(const void *data, const TileSet *set)
{
  const Segments *term  = data;
  const Patch    *patch = &term->on->ground->domain.patch;

  for (const ForcedSegment *forced = term->forced; forced < term->forced + term->count; forced++) {
    for (int k = 0; k < forced->segment->last - forced->segment->first; k++) {
      const EdgeFace face = SegmentFace(&term->on->c->grid, forced->segment, k);
      const int      i = face.cell[0], j = face.cell[1];

      if (PatchHolds(patch, i, j) && patch->kind[PatchIndex(patch, i, j)] == CELL_INSIDE)
        TileSetAdd(set, (Box){{i, j}, {1, 1}}, STORED_MARGIN);
    }
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SegmentsPlace(void *data, const Migration *migration)
{
  Segments *term = data;

  PetscFunctionBegin;
  for (ForcedSegment *forced = term->forced; forced < term->forced + term->count; forced++) {
    if (!migration) CallTogether(term->on->comm, CreateShear(term->on, forced));
    PetscCall(PlaceSegment(term, forced));
    if (!migration && forced->segment->type == BOUNDARY_LEVEL)
      PetscCall(WarnOfLowLevel(forced, term->on->c->tree->notes));
    if (!migration && forced->segment->type == BOUNDARY_RATING) PetscCall(FitRatingToBed(term->on, forced));
  }
  PetscCall(ListInPatchOrder(term));
  PetscFunctionReturn(PETSC_SUCCESS);
}
