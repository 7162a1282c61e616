/* Boundaries along lines. Each takes faces between whole cells and the outside, so the cells that a solid cuts along it
   leave the domain. */
#include "mesh/edge/within_polygon.h"
#include "mesh/geometry.h"

/* A line may lie so many cells from the edge, or this share of its length. */
static const double NEAR_CELLS = 3, NEAR_SHARE = 0.25;

/* The cosine between a cell's wall and the line, from which that wall is a part of the boundary */
static const double LEAST_COSINE = 0.25;

/* A cut cell may lie behind another. Lines that meet may share the faces at their ends. */
enum { ROUNDS = 3, SHARED_FACES = 4 };

/* The edge is gathered only in those blocks of so many cells squared that lie near a line. */
enum { BLOCK = 32 };

/* One line of a segment, and the faces that it has found */
typedef struct {
  Segment  *segment;
  LineTree  tree;
  EdgeFace *faces;
  int       count;
} Piece;

typedef struct {
  const Case     *c;
  Domain         *domain;
  const Opening  *openings;
  Piece          *pieces; /* in the order of the segments */
  int             piece_count;
  Box             blocks;
  bool           *is_near; /* of each of those */
  Contour         edge;
  const Segment **owner; /* of each of its faces */
  Arena           scratch;
} Edges;

static void MarkBlocks(const Edges *e, Box corners)
{
  const Box box = BoxGrow(&corners, 1, &(Box){.count = {e->c->grid.cells[0], e->c->grid.cells[1]}});

  for (int j = box.start[1] / BLOCK; j * BLOCK < box.start[1] + box.count[1]; j++) {
    for (int i = box.start[0] / BLOCK; i * BLOCK < box.start[0] + box.count[0]; i++)
      e->is_near[BoxIndex(&e->blocks, i, j)] = true;
  }
}

static PetscErrorCode ListPieces(Edges *e)
{
  const Case *c = e->c;

  PetscFunctionBegin;
  for (int k = 0; k < c->segment_count; k++) e->piece_count += c->segments[k].lines.count;
  if (e->piece_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  e->blocks = (Box){.count = {c->grid.cells[0] / BLOCK + 1, c->grid.cells[1] / BLOCK + 1}};
  PetscCall(ArenaAllocate(&e->scratch, (size_t)BoxSize(&e->blocks) * sizeof *e->is_near, &e->is_near));
  PetscCall(ArenaAllocate(&e->scratch, (size_t)e->piece_count * sizeof *e->pieces, &e->pieces));
  Piece *piece = e->pieces;
  for (Segment *segment = e->domain->edge->segments; segment < e->domain->edge->segments + c->segment_count;
       segment++) {
    for (int k = 0; k < segment->lines.count; k++, piece++) {
      piece->segment = segment;
      PetscCall(LineTreeCreate(&segment->lines.line[k], &e->scratch, &piece->tree));
      MarkBlocks(e, EdgeSearchBox(&c->grid, &piece->tree));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsNear(const void *context, PETSC_UNUSED ptrdiff_t k, const EdgeFace *face)
{
  const Edges *e = context;

  return e->is_near[BoxIndex(&e->blocks, face->cell[0] / BLOCK, face->cell[1] / BLOCK)];
}

static PetscErrorCode FindFaces(Edges *e, Piece *piece)
{
  const Grid   *grid     = &e->c->grid;
  const double *first    = piece->tree.line->vertex[0];
  double        distance = 0;

  PetscFunctionBegin;
  PetscCheck(!LineIsBowTie(piece->tree.line), e->domain->comm, PETSC_ERR_USER_INPUT,
             "%s: the polygon from x = %.10g, y = %.10g crosses itself; list its corners in their order round it",
             piece->segment->place, first[0], first[1]);
  PetscCall(EdgeWithinPolygon(grid, &e->edge, &piece->tree, &e->scratch, &piece->faces, &piece->count));
  const bool polygon = piece->faces;
  if (!polygon)
    PetscCall(EdgeAlongLine(grid, &e->edge, &piece->tree, &e->scratch, &piece->faces, &piece->count, &distance));
  PetscCheck(piece->count > 0 && distance <= fmax(NEAR_CELLS * fmax(grid->spacing[0], grid->spacing[1]),
                                                  NEAR_SHARE * piece->tree.length),
             e->domain->comm, PETSC_ERR_USER_INPUT,
             "%s: the %s from x = %.10g, y = %.10g %s no edge of the domain. Draw it %s a side of the "
             "grid, the end of the bed's data or a solid; inside the domain, use 'sources'",
             piece->segment->place, polygon ? "polygon" : "line", first[0], first[1], polygon ? "holds" : "runs along",
             polygon ? "across" : "along");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns whether it has removed any of this rank's. */
static bool RemoveCutCells(const Edges *e, const Piece *piece)
{
  const Patch  *patch   = &e->domain->patch;
  const double *spacing = e->c->grid.spacing;
  bool          removed = false;

  for (const EdgeFace *face = piece->faces; face < piece->faces + piece->count; face++) {
    if (!PatchHolds(patch, face->cell[0], face->cell[1])) continue;
    const ptrdiff_t k   = PatchIndex(patch, face->cell[0], face->cell[1]);
    const double(*a)[2] = e->openings[k].aperture,
          wall[2]       = {(a[0][0] - a[0][1]) * spacing[1], (a[1][0] - a[1][1]) * spacing[0]};

    if (!(wall[0] * face->normal[0] + wall[1] * face->normal[1] > LEAST_COSINE * hypot(wall[0], wall[1]))) continue;
    e->domain->patch.kind[k] = CELL_WALL;
    e->domain->patch.bed[k]  = NAN;
    removed                  = true;
  }
  return removed;
}

/* The faces are found anew after each round that has removed a cut cell. */
static PetscErrorCode FindAllFaces(Edges *e)
{
  PetscFunctionBegin;
  for (int round = 0, removed = true; removed; round++) {
    PetscCall(ContourGather(e->domain, IsNear, e, &e->scratch, &e->edge));
    removed = false;
    for (Piece *piece = e->pieces; piece < e->pieces + e->piece_count; piece++) {
      PetscCall(FindFaces(e, piece));
      if (e->openings && round < ROUNDS && piece->segment->type != BOUNDARY_WALL) removed |= RemoveCutCells(e, piece);
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &removed, 1, MPI_INT, MPI_LOR, e->domain->comm));
    if (removed) PetscCall(DomainRenewKinds(e->c, e->domain));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the kind of the cell beyond the face. Between two lines, one that is forced keeps that. */
static PetscErrorCode Claim(Edges *e, const Segment *segment, const EdgeFace *face)
{
  const Case  *c     = e->c;
  Edge        *edge  = e->domain->edge;
  const Patch *patch = &e->domain->patch;
  const int    axis = face->axis, cells = c->grid.cells[axis];
  int          beyond[2] = {face->cell[0], face->cell[1]};

  PetscFunctionBegin;
  beyond[axis] += face->side ? 1 : -1;
  if (c->periodic[axis]) beyond[axis] = (beyond[axis] + cells) % cells;
  unsigned char *kind =
      PatchHolds(patch, beyond[0], beyond[1]) ? &e->domain->patch.kind[PatchIndex(patch, beyond[0], beyond[1])] : NULL;
  if (kind && *kind != CELL_FORCED)
    *kind = IsForcedBoundary(segment->type) ? CELL_FORCED : segment->type == BOUNDARY_OPEN ? CELL_OUTFALL : CELL_WALL;
  if (beyond[axis] >= 0 && beyond[axis] < cells) PetscFunctionReturn(PETSC_SUCCESS);
  if (!edge->line_at[axis][face->side])
    PetscCall(ArenaAllocate(&edge->arena, (size_t)c->grid.cells[1 - axis] * sizeof(const Segment *),
                            &edge->line_at[axis][face->side]));
  edge->line_at[axis][face->side][beyond[1 - axis]] = segment;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A face that is turned away from the line is claimed, but passes nothing, and is not listed. */
static PetscErrorCode AddPiece(Edges *e, const Piece *piece)
{
  Segment       *segment = piece->segment;
  const Segment *rival   = segment;
  int            shared  = 0, stray[2];

  PetscFunctionBegin;
  CallTogether(
      e->domain->comm,
      CaseCountStrayFaces(e->c, &(Segment){.type = segment->type, .last = piece->count, .faces = piece->faces}, stray));
  for (const EdgeFace *face = piece->faces + stray[0]; face < piece->faces + piece->count - stray[1]; face++) {
    const Segment **owner = &e->owner[ContourFind(&e->c->grid, &e->edge, face)];

    if (*owner && *owner != segment) {
      rival = *owner;
      shared++;
    }
    if (*owner) continue;
    PetscCall(Claim(e, segment, face));
    if (!(face->share > 1e-9)) continue;
    segment->faces[segment->last++] = *face;
    *owner                          = segment;
  }
  PetscCheck(shared <= SHARED_FACES && segment->last > 0, e->domain->comm, PETSC_ERR_USER_INPUT,
             "%s: these lines take the same part of the edge as those at %s", segment->place, rival->place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSegment(Edges *e, const Piece pieces[])
{
  Segment *segment = pieces->segment;
  size_t   room    = 0;

  PetscFunctionBegin;
  for (int k = 0; k < segment->lines.count; k++) room += (size_t)pieces[k].count;
  PetscCall(ArenaAllocate(&e->domain->edge->arena, room * sizeof *segment->faces, &segment->faces));
  segment->last = 0;
  for (int k = 0; k < segment->lines.count; k++) PetscCall(AddPiece(e, &pieces[k]));
  const double *normal = segment->faces[segment->last / 2].normal;
  segment->axis        = fabs(normal[1]) > fabs(normal[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlaceAll(Edges *e)
{
  PetscFunctionBegin;
  PetscCall(ListPieces(e));
  if (e->piece_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindAllFaces(e));
  PetscCall(ArenaAllocate(&e->scratch, (size_t)e->edge.count * sizeof(const Segment *), &e->owner));
  for (const Piece *first = e->pieces; first < e->pieces + e->piece_count; first += first->segment->lines.count)
    PetscCall(AddSegment(e, first));
  PetscCall(DomainRenewKinds(e->c, e->domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainPlaceEdgeLines(const Case *c, Domain *domain, const Opening openings[])
{
  Edges                edges = {.c = c, .domain = domain, .openings = openings};
  const PetscErrorCode code  = PlaceAll(&edges);

  PetscFunctionBegin;
  PetscCall(ArenaFree(&edges.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
