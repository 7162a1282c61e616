/* Applies slip.h to the oblique walls that a raster gives. */
#include "forcing/walls/slip.h"

typedef struct {
  const TermSetting *on;
  SlipCorner        *corners;
  Slip               slip;
  WallFace          *faces; /* in the order of the patch */
  ptrdiff_t          count;
  int               *index;
} Term;

static PetscErrorCode Create(const TermSetting *setting, PETSC_UNUSED Registry *registry, void **data)
{
  Term *term;

  PetscFunctionBegin;
  if (!MayHaveStaircases(setting->c)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  term->on = setting;
  *data    = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeOutline(Term *term)
{
  const Outline *outline = &term->on->edge->outline;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(term->on->arena, (size_t)outline->corners * sizeof *term->corners, &term->corners));
  PetscCall(ArenaAllocate(term->on->arena, (size_t)outline->faces * sizeof *term->faces, &term->faces));
  for (int k = 0; k < outline->corners; k++)
    term->corners[k] = (SlipCorner){outline->corner[k], INFINITY, INFINITY, INFINITY, false};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int InOutlineOrder(const void *first, const void *second)
{
  const WallFace *a = first, *b = second;

  return (a->edge > b->edge) - (a->edge < b->edge);
}

static PetscErrorCode Place(void *data, const Migration *migration)
{
  Term          *term    = data;
  const Outline *outline = &term->on->edge->outline;
  const Patch   *patch   = &term->on->domain->patch;

  PetscFunctionBegin;
  if (!migration) PetscCall(TakeOutline(term));
  PetscCall(SlipPlace(term->on, term->corners, outline->corners, &term->slip));
  term->count = 0;
  for (const EdgeFace *face = outline->face; face < outline->face + outline->faces; face++) {
    if (PatchHolds(patch, face->cell[0], face->cell[1]))
      term->faces[term->count++] = (WallFace){PatchIndex(patch, face->cell[0], face->cell[1]), face};
  }
  SortByCell(term->faces, term->count, sizeof *term->faces, InOutlineOrder);
  PetscCall(IndexByCell(term->faces, term->count, sizeof *term->faces, patch, &term->on->domain->arena, &term->index));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Entries FacesOfRow(const Term *term, const Region *region, int j)
{
  return IndexedEntriesOfRow(term->index, &term->on->domain->patch, region, j);
}

static bool ActsOn(const void *data, const Region *region, int j)
{
  const Term *term = data;

  return term->on->edge->outline.corners > 0 &&
         (HasEntries(FacesOfRow(term, region, j)) ||
          HasEntries(SlipFacesOfRow(&term->slip, &term->on->domain->patch, region, j)));
}

static double SetFluxes(const void *data, const Row *row)
{
  const Term   *term   = data;
  const Scheme *scheme = term->on->scheme;
  const Entries walls  = FacesOfRow(term, row->region, row->j);

  SetWallFluxes(scheme, term->faces + walls.first, walls.last - walls.first, row);
  SlipAddFluxes(scheme, &term->slip, row);
  return 0;
}

const TermType Staircases = {.phase  = PHASE_WALLS,
                             .create = Create,
                             .place  = Place,
                             .row    = {.acts_on = ActsOn, .needs_water = true, .set_fluxes = SetFluxes}};
