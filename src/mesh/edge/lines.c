/* Boundaries along lines. Each takes faces between whole cells and the outside, so the cells that a solid cuts along it
   leave the domain. */
#include "mesh/edge/along_line.h"
#include "mesh/geometry.h"

/* A line may lie so many cells from the edge, or this share of its length. */
static const double NEAR_CELLS = 3, NEAR_SHARE = 0.25;

/* The cosine between a cell's wall and the line, from which that wall is a part of the boundary */
static const double LEAST_COSINE = 0.25;

/* A cut cell may lie behind another. Lines that meet may share the faces at their ends. */
enum { ROUNDS = 3, SHARED_FACES = 4 };

typedef struct {
  Case          *c;
  Domain        *domain;
  const Opening *openings;
  Arena          scratch;
} Edges;

static PetscErrorCode FindFaces(Edges *e, const Segment *segment, const Line *line, EdgeFace **faces, int *count)
{
  const Grid *grid = &e->c->grid;
  double      distance;

  PetscFunctionBegin;
  PetscCall(EdgeAlongLine(e->domain, line, &e->scratch, faces, count, &distance));
  PetscCheck(distance <= fmax(NEAR_CELLS * fmax(grid->spacing[0], grid->spacing[1]), NEAR_SHARE * LineLength(line)),
             e->domain->comm, PETSC_ERR_USER_INPUT,
             "%s: the line from x = %.10g, y = %.10g runs along no edge of the domain. Draw it along a side of the "
             "grid, the end of the bed's data or a solid; inside the domain, use 'sources'",
             segment->place, line->vertex[0][0], line->vertex[0][1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RemoveCutCells(Edges *e, const EdgeFace faces[], int count, int *removed)
{
  const Box    *box     = &e->domain->box;
  const double *spacing = e->c->grid.spacing;

  PetscFunctionBegin;
  *removed = false;
  for (const EdgeFace *face = faces; face < faces + count; face++) {
    if (!BoxHolds(box, face->cell[0], face->cell[1])) continue;
    const ptrdiff_t k   = BoxIndex(box, face->cell[0], face->cell[1]);
    const double(*a)[2] = e->openings[k].aperture,
          wall[2]       = {(a[0][0] - a[0][1]) * spacing[1], (a[1][0] - a[1][1]) * spacing[0]};

    if (!(wall[0] * face->normal[0] + wall[1] * face->normal[1] > LEAST_COSINE * hypot(wall[0], wall[1]))) continue;
    e->domain->patch.kind[k] = CELL_WALL;
    e->domain->patch.bed[k]  = NAN;
    *removed                 = true;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, removed, 1, MPI_INT, MPI_LOR, e->domain->comm));
  if (*removed) PetscCall(DomainRenewKinds(e->c, e->domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OpenWalls(Edges *e, const Segment *segment)
{
  EdgeFace *faces;
  int       count;

  PetscFunctionBegin;
  for (const Line *line = segment->lines.line; line < segment->lines.line + segment->lines.count; line++) {
    for (int round = 0, removed = true; removed && round < ROUNDS; round++) {
      PetscCall(FindFaces(e, segment, line, &faces, &count));
      PetscCall(RemoveCutCells(e, faces, count, &removed));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the kind of the cell beyond the face. Between two lines, one that is forced keeps that. */
static PetscErrorCode Claim(Edges *e, const Segment *segment, const EdgeFace *face)
{
  Case      *c    = e->c;
  const Box *box  = &e->domain->box;
  const int  axis = face->axis, cells = c->grid.cells[axis];
  int        beyond[2] = {face->cell[0], face->cell[1]};

  PetscFunctionBegin;
  beyond[axis] += face->side ? 1 : -1;
  if (c->periodic[axis]) beyond[axis] = (beyond[axis] + cells) % cells;
  unsigned char *kind =
      BoxHolds(box, beyond[0], beyond[1]) ? &e->domain->patch.kind[BoxIndex(box, beyond[0], beyond[1])] : NULL;
  if (kind && *kind != CELL_FORCED)
    *kind = IsForcedBoundary(segment->type) ? CELL_FORCED : segment->type == BOUNDARY_OPEN ? CELL_OUTFALL : CELL_WALL;
  if (beyond[axis] >= 0 && beyond[axis] < cells) PetscFunctionReturn(PETSC_SUCCESS);
  if (!c->line_at[axis][face->side])
    PetscCall(ArenaAllocate(&c->arena, (size_t)c->grid.cells[1 - axis] * sizeof(const Segment *),
                            &c->line_at[axis][face->side]));
  c->line_at[axis][face->side][beyond[1 - axis]] = segment;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A face that is turned away from the line is claimed, but passes nothing, and is not listed. */
static PetscErrorCode AddLine(Edges *e, Segment *segment, const Line *line)
{
  const Segment *rival  = segment;
  EdgeFace      *before = segment->faces, *faces;
  int            count, shared = 0;

  PetscFunctionBegin;
  PetscCall(FindFaces(e, segment, line, &faces, &count));
  PetscCall(ArenaAllocate(&e->c->arena, (size_t)(segment->last + count) * sizeof *faces, &segment->faces));
  PetscCall(PetscArraycpy(segment->faces, before, segment->last));
  for (const EdgeFace *face = faces; face < faces + count; face++) {
    const Segment *owner = e->c->segments;

    while (owner <= segment && !SegmentHasFace(owner, face)) owner++;
    if (owner < segment) rival = owner;
    shared += owner < segment;
    if (owner <= segment) continue;
    PetscCall(Claim(e, segment, face));
    if (face->share > 1e-9) segment->faces[segment->last++] = *face;
  }
  PetscCheck(shared <= SHARED_FACES && segment->last > 0, e->domain->comm, PETSC_ERR_USER_INPUT,
             "%s: these lines take the same part of the edge as those at %s", segment->place, rival->place);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlaceAll(Edges *e)
{
  Segment *first = e->c->segments, *end = first + e->c->segment_count;

  PetscFunctionBegin;
  while (first < end && first->lines.count == 0) first++;
  if (first == end) PetscFunctionReturn(PETSC_SUCCESS);
  memset(e->c->line_at, 0, sizeof e->c->line_at);
  for (Segment *segment = first; segment < end; segment++) {
    segment->last = 0;
    if (e->openings && segment->type != BOUNDARY_WALL) PetscCall(OpenWalls(e, segment));
  }
  for (Segment *segment = first; segment < end; segment++) {
    for (int k = 0; k < segment->lines.count; k++) PetscCall(AddLine(e, segment, &segment->lines.line[k]));
    const double *normal = segment->faces[segment->last / 2].normal;
    segment->axis        = fabs(normal[1]) > fabs(normal[0]);
  }
  PetscCall(DomainRenewKinds(e->c, e->domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainPlaceEdgeLines(Case *c, Domain *domain, const Opening openings[])
{
  Edges                edges = {c, domain, openings, NULL};
  const PetscErrorCode code  = PlaceAll(&edges);

  PetscFunctionBegin;
  PetscCall(ArenaFree(&edges.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
