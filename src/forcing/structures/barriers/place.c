/* Puts the barriers on this rank's faces, and gives each face its crest. */
#include "forcing/structures/barriers/barriers.h"
#include "scheme/cell.h"

/* A height counts from the bed on the face. On a slope that falls by more than that from cell to cell, the crest would
   lie below the upper cell; it is then raised, so that this cell holds the wedge that the true barrier does. */
static double CrestOfHeight(double height, const double bed[2])
{
  const double fall = fabs(bed[1] - bed[0]);

  return fmax(bed[0], bed[1]) + (height >= fall ? height - 0.5 * fall : height * height / (2 * fall));
}

/* The face is found if the cell on this side is this rank's, and has a neighbour in the domain. The bed of a barrier
   with a body is the ground under that. */
static bool FindFace(const TermSetting *on, const Passage *passage, int side, BarrierFace *face)
{
  const Patch    *patch = &on->domain->patch;
  const int       axis  = passage->axis;
  const ptrdiff_t cell  = PassageCell(&on->domain->patch, passage, side);

  if (cell < 0) return false;
  const ptrdiff_t other = PatchBeyond(patch, cell, 2 * axis + side);
  if (patch->kind[cell] != CELL_INSIDE || patch->kind[other] != CELL_INSIDE) return false;
  if (passage->beyond_end && OpenShareOfFace(patch, cell, 2 * axis + side) == 1) return false;
  const Barrier *barrier = &on->c->barriers[passage->leg->barrier];
  double         bed[2]  = {patch->bed[cell], patch->bed[other]};
  for (int k = 0; patch->embankment && barrier->side_slope > 0 && k < 2; k++)
    bed[k] -= patch->embankment[k ? other : cell];
  if (passage->surveyed) bed[0] = bed[1] = passage->surveyed->ground;
  *face = (BarrierFace){cell, side, passage, 0.5 * (bed[0] + bed[1]),
                        barrier->kind == CREST_HEIGHT ? CrestOfHeight(passage->crest, bed) : passage->crest};
  if (patch->terraces) face->bed = fmin(face->bed, SillOfFace(patch, cell, 2 * axis + side));
  return true;
}

/* Where several barriers share a face, the highest comes first. */
static int ByFaceAndCrest(const void *first, const void *second)
{
  const BarrierFace *a = first, *b = second;

  if (FaceOfCell(a) != FaceOfCell(b)) return FaceOfCell(a) - FaceOfCell(b);
  return a->crest != b->crest ? (a->crest < b->crest) - (a->crest > b->crest)
                              : (a->passage > b->passage) - (a->passage < b->passage);
}

/* Each barrier counts its faces, those that it holds, those on which it stands above the bed, and those on which it is
 * absurdly high. */
enum { ALL, ACTING, STANDING, TOWERING, COUNTS };
static const double TOWERING_HEIGHT = 300;

static PetscErrorCode Review(const TermSetting *on, int counts[][COUNTS])
{
  const Case *c = on->c;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, counts, COUNTS * c->barrier_count, MPI_INT, MPI_SUM, on->comm));
  for (int k = 0; k < c->barrier_count; k++) {
    const Barrier *barrier = &c->barriers[k];
    const double  *first   = barrier->lines.line[0].vertex[0];
    const int      buried  = counts[k][ALL] - counts[k][STANDING];

    PetscCheck(counts[k][ALL] > 0, on->comm, PETSC_ERR_USER_INPUT,
               "%s: these lines pass between no two cells of the domain: the first starts at x = %.10g, y = %.10g, and "
               "the grid lies around x = %.10g, y = %.10g",
               barrier->place, first[0], first[1], c->grid.centre[0], c->grid.centre[1]);
    PetscCheck(counts[k][STANDING] > 0, on->comm, PETSC_ERR_USER_INPUT,
               "%s: the crest lies below the bed all along these lines. It is an elevation; give a height above the "
               "bed as 'height'",
               barrier->place);
    if (buried > 0)
      PetscCall(NotesAdd(c->tree->notes, 2 * buried > counts[k][ALL] ? WARNING : NOTE,
                         "%s: the crest lies below the bed on %d of its %d faces", barrier->place, buried,
                         counts[k][ALL]));
    if (counts[k][ACTING] == 0)
      PetscCall(NotesAdd(c->tree->notes, WARNING,
                         "%s: the water of the cells gets round these lines, or higher ground or another barrier hides "
                         "them. So no breach in them opens, and their discharge is given as 0",
                         barrier->place));
    if (counts[k][TOWERING] > 0)
      PetscCall(NotesAdd(c->tree->notes, WARNING,
                         "%s: the crest stands more than %.0f m above the bed. Is it in feet, or an elevation that was "
                         "given as 'height'?",
                         barrier->place, TOWERING_HEIGHT));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ListFaces(BarrierTerm *term, int counts[][COUNTS])
{
  ptrdiff_t count = 0;

  for (const Passage *passage = term->passages; passage < term->passages + term->passage_count; passage++) {
    for (int side = 0; side < 2; side++) {
      BarrierFace *face = &term->faces[count];

      if (!FindFace(term->on, passage, side, face)) continue;
      const bool acts = passage->surveyed || !term->on->c->grid.subgrid; /* any other only keeps it in the reports */
      count += face->crest > face->bed && acts;
      if (side) continue;
      counts[passage->leg->barrier][ALL]++;
      counts[passage->leg->barrier][ACTING] += acts;
      counts[passage->leg->barrier][STANDING] += face->crest > face->bed;
      counts[passage->leg->barrier][TOWERING] += isfinite(face->crest) && face->crest > face->bed + TOWERING_HEIGHT;
    }
  }
  SortByCell(term->faces, count, sizeof *term->faces, ByFaceAndCrest);
  term->face_count = 0;
  for (const BarrierFace *face = term->faces; face < term->faces + count; face++) {
    if (face == term->faces || face[-1].cell != face->cell || FaceOfCell(face - 1) != FaceOfCell(face))
      term->faces[term->face_count++] = *face;
  }
}

/* The ends of any dam are low, so a route gets the warning only if most of it is too narrow. */
static PetscErrorCode WarnOfNarrowBody(const BarrierTerm *term, Entries route, const double width[], double least,
                                       int *warned)
{
  const Case *c      = term->on->c;
  const Leg  *leg    = term->passages[route.first].leg;
  double      widest = 0;
  ptrdiff_t   faces = 0, narrow = 0;

  for (ptrdiff_t k = route.first; k < route.last; k++) {
    faces += width[k] > 0;
    narrow += width[k] > 0 && width[k] < least;
    if (width[k] < least) widest = fmax(widest, width[k]);
  }
  if (2 * narrow <= faces) return PETSC_SUCCESS;
  *warned = leg->barrier;
  return NotesAdd(c->tree->notes, WARNING,
                  "%s: the cells cannot resolve its faces, which are %.3g m wide or less along most of line %d, so a "
                  "fast flow meets it as a wall; if that matters, use cells below %.2g m",
                  c->barriers[leg->barrier].place, widest, leg->line + 1, widest / RESOLVED_CELLS);
}

/* A wall on the crest makes up for the height that a body loses in the means of the cells, and so holds water to the
   true level. It would also brake an avalanche that climbs the faces, so that goes without it where those are resolved
   and no breach cuts them. */
static PetscErrorCode PlaceWalls(BarrierTerm *term)
{
  const Case  *c     = term->on->c;
  const double least = RESOLVED_CELLS * fmax(c->grid.spacing[0], c->grid.spacing[c->grid.dimensions - 1]);
  double      *width;
  int          warned = -1;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&term->on->domain->arena, (size_t)term->passage_count * sizeof *width, &width));
  for (const BarrierFace *face = term->faces; face < term->faces + term->face_count; face++) {
    const double side_slope = c->barriers[face->passage->leg->barrier].side_slope;

    if (side_slope > 0 && !c->grid.subgrid)
      width[face->passage - term->passages] = side_slope * (face->crest - face->bed);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, width, (int)term->passage_count, MPI_DOUBLE, MPI_MAX, term->on->comm));
  for (ptrdiff_t k = 0; k < term->passage_count; k++) {
    Passage *passage = &term->passages[k];

    passage->has_wall   = width[k] < least || !c->friction.granular || passage->breach;
    passage->unresolved = width[k] < least && c->friction.granular ? width[k] : 0;
    for (int end = 0; !passage->has_wall && end < 2; end++)
      PetscCall(PetscArrayzero(term->corners[2 * k + end].corner.shift, 2));
  }
  for (Entries route = {0, 0}; route.last < term->passage_count;) {
    route = PassagesOfRoute(term, route.last);
    if (term->passages[route.first].leg->barrier != warned)
      PetscCall(WarnOfNarrowBody(term, route, width, least, &warned));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MarkFaces(const BarrierTerm *term, Domain *domain)
{
  Patch *patch = &domain->patch;

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    PetscCall(ArenaAllocate(&domain->arena, (size_t)(PatchSize(patch) + HaloSize(patch) + MOST_LANES),
                            &patch->barrier[axis]));
    for (const BarrierFace *face = term->faces; face < term->faces + term->face_count; face++)
      patch->barrier[axis][face->cell] |= face->side == 0 && face->passage->axis == axis && face->passage->has_wall;
    PetscCall(
        DomainBroadcast(domain, MPI_UNSIGNED_CHAR, patch->barrier[axis], patch->barrier[axis] + PatchSize(patch)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The checks and the reports take in every face, wet or not. */
PetscErrorCode BarriersAddTiles(const void *data, const TileSet *set)
{
  const Network *network = &((const BarrierTerm *)data)->on->c->network;

  for (const Leg *leg = network->leg; leg < network->leg + network->legs; leg++)
    TileSetAddLine(set, leg->end[0], leg->end[1], STORED_MARGIN);
  return PETSC_SUCCESS;
}

PetscErrorCode BarriersPlace(void *data, const Migration *migration)
{
  BarrierTerm *term   = data;
  Domain      *domain = term->on->domain;
  int(*counts)[COUNTS];

  PetscFunctionBegin;
  if (!migration) PetscCall(BarriersTrace(term));
  if (!migration) PetscCall(BreachesLocate(term));
  PetscCall(ArenaAllocate(&domain->arena, (size_t)term->on->c->barrier_count * sizeof *counts, &counts));
  PetscCall(ArenaAllocate(&domain->arena, (size_t)(2 * term->passage_count + 1) * sizeof *term->faces, &term->faces));
  ListFaces(term, counts);
  if (!migration) PetscCall(PlaceWalls(term));
  PetscCall(
      ArenaAllocate(&domain->arena, (size_t)(MAX_EVALUATIONS * term->face_count) * sizeof *term->rate, &term->rate));
  PetscCall(MarkFaces(term, domain));
  PetscCall(SlipPlace(term->on, term->corners,
                      domain->grid->dimensions == 2 && !domain->grid->subgrid ? 2 * term->passage_count : 0,
                      &term->slip));
  if (!migration) PetscCall(Review(term->on, counts));
  if (!migration) PetscCall(BarriersNameGaps(term->on));
  PetscFunctionReturn(PETSC_SUCCESS);
}
