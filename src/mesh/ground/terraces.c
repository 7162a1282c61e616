/* Gives each cell and face of a patch its terraces (scheme/terraces.h), from the points within it. */
#include "case/subgrid/basins.h"
#include "mesh/geometry.h"
#include "mesh/ground/cell_terraces.h"
#include "scheme/cell.h"

/* Of a face's own area: less that would be added to it is left out. */
static const double LEAST_WIDENING = 0.1;

/* One end of a face. Behind a crest, a part of the face may go on from there that belongs to the next face in line. */
typedef struct {
  float sill;                 /* at the end itself; heights count from the bed of the face's cell */
  float share, ground, crest; /* of that part, with the means of its heights */
} FaceEnd;

typedef struct {
  const Case *c;
  Domain     *domain;
  Opening    *openings;
  double     *fill;         /* of the voids in each cell, with its halo; or NULL */
  int         shift[2];     /* from the cells that are being visited to the patch */
  int         size[2];      /* the room for a profile across each axis */
  FacePoint  *before[2];    /* the profile of the last upper face in each row, and in each column */
  double (*centroid[2])[2]; /* of the cells of those faces */
  double     own_centroid[2];
  FacePoint *profile;
  FaceEnd (*ends)[2][2]; /* of each cell's lower face along each axis, with the halo */
  Terrace  *terraces;
  LineFace *line_faces;
  int       line_face_count;
  Arena     scratch;
} Survey;

static double FillOf(void *context, const int cell[2])
{
  const Survey *s = context;

  return s->fill[PatchIndex(&s->domain->patch, cell[0] + s->shift[0], cell[1] + s->shift[1])];
}

static void PutFace(const Terrace t[], int count, FaceTerraces *face)
{
  for (int k = 0; k < FACE_TERRACES; k++) {
    face->height[k] = k < count ? (float)t[k].height : INFINITY;
    face->share[k]  = k < count ? (float)t[k].share : 0;
  }
}

/* Tells which of the two cells has a line between its basin and a point of their face, as two bits. */
static int LinesBefore(const FacePoint *lower, const FacePoint *upper)
{
  return (lower->line.leg != NULL) + 2 * (upper->line.leg != NULL);
}

static FaceEnd EndOfFace(const FacePoint lower[], const FacePoint upper[], const double share[], int count, int end,
                         double bed)
{
  const int first  = end * (count - 1);
  double    sum[3] = {0, 0, 0};

  for (int k = first; k >= 0 && k < count; k += end ? -1 : 1) {
    const double ground = Higher(lower[k].ground, upper[k].ground), sill = Higher(lower[k].sill, upper[k].sill);

    if (!(sill > ground) || LinesBefore(&lower[k], &upper[k]) != LinesBefore(&lower[first], &upper[first])) break;
    sum[0] += share[k];
    sum[1] += share[k] * (ground - bed);
    sum[2] += share[k] * (sill - bed);
  }
  return (FaceEnd){(float)(Higher(lower[first].sill, upper[first].sill) - bed), (float)sum[0], (float)(sum[1] / sum[0]),
                   (float)(sum[2] / sum[0])};
}

/* Returns the line that parts the basins of two cells at a point of their face. If
   both cross a line to the same side, the point is only a corner that it cuts off. */
static LineCrossing LineBetween(const LineCrossing *lower, const LineCrossing *upper)
{
  if (lower->leg && upper->leg && lower->onward[0] * upper->onward[0] + lower->onward[1] * upper->onward[1] > 0)
    return (LineCrossing){0};
  return !upper->leg || (lower->leg && lower->crest >= upper->crest) ? *lower : *upper;
}

/* A barrier takes a face if the lowest way through that leads over its line. */
static LineCrossing LineOfFace(const FacePoint lower[], const FacePoint upper[], int count)
{
  LineCrossing found = {0};
  double       open  = INFINITY;

  for (int k = 0; k < count; k++) {
    const LineCrossing line = LineBetween(&lower[k].line, &upper[k].line);

    if (isnan(lower[k].sill + upper[k].sill)) continue;
    if (!LinesBefore(&lower[k], &upper[k])) open = fmin(open, PetscMax(lower[k].sill, upper[k].sill));
    if (line.leg &&
        (!found.leg || line.crest < found.crest || (line.crest == found.crest && line.ground < found.ground)))
      found = line;
  }
  return found.crest <= open ? found : (LineCrossing){0};
}

/* Fits the sills of a face, with or without the lines, as heights above a datum. */
static void FitSills(const Survey *s, const CellPoints *w, int axis, const FacePoint lower[], bool bare, double datum,
                     FaceTerraces *face)
{
  const FacePoint *upper = s->profile;
  Terrace         *t     = s->terraces;
  int              count = 0;

  for (int k = 0; k < w->box.count[1 - axis]; k++) {
    const double sill = bare ? Higher(lower[k].bare_sill, upper[k].bare_sill) : Higher(lower[k].sill, upper[k].sill);

    if (isfinite(sill - datum)) t[count++] = (Terrace){sill - datum, w->share[1 - axis][k], 1};
  }
  SortTerraces(t, count);
  PutFace(t, FitTerraces(t, count, FACE_TERRACES), face);
}

/* The face of a barrier has the bare ground, as its term sets the crest. `below` is the centroid of the lower cell. */
static void FitFace(Survey *s, const CellPoints *w, int axis, const FacePoint lower[], const double below[2],
                    ptrdiff_t cell)
{
  const Patch *patch  = &s->domain->patch;
  const int    points = w->box.count[1 - axis];
  FacePoint   *upper  = s->profile;

  FaceProfile(w, axis, 0, upper);
  const LineCrossing line = w->cell[axis] > 0 ? LineOfFace(lower, upper, points) : (LineCrossing){0};
  if (line.leg) {
    LineFace *face = &s->line_faces[s->line_face_count++];

    *face = (LineFace){
        axis, {w->cell[0], w->cell[1]}, line.leg - s->c->network.leg, line.ground, .centroid = {{below[0], below[1]}}};
    memcpy(face->centroid[1], s->own_centroid, sizeof s->own_centroid);
    FitSills(s, w, axis, lower, false, line.crest, &face->crest);
  }
  FitSills(s, w, axis, lower, line.leg, patch->bed[cell], &patch->terraces[cell].face[axis]);
  for (int end = 0; end < 2; end++)
    s->ends[cell][axis][end] = CutsOffCorner(w, axis, end)
                                   ? (FaceEnd){.sill = NAN}
                                   : EndOfFace(lower, upper, w->share[1 - axis], points, end, patch->bed[cell]);
}

/* A basin behind a crest is cut off from its cell, but the water in it still flows along the crest. So what it has of a
   face goes to the next face in line, which is on its own side: as a terrace on its ground, and a negative one on the
   crest. It lies no lower than the end of that face, and so opens no new way. */
static void WidenFace(const Survey *s, ptrdiff_t k, int axis)
{
  const Patch  *patch = &s->domain->patch;
  FaceTerraces *face  = &patch->terraces[k].face[axis];
  Terrace       t[FACE_TERRACES], added[4];
  int           count = 0, adding = 0;

  for (int end = 0; end < 2; end++) {
    const ptrdiff_t other = PatchBeyond(patch, k, 2 * (1 - axis) + end);
    const FaceEnd  *next  = &s->ends[other][axis][1 - end];
    const double    rise = patch->bed[other] - patch->bed[k], crest = next->crest + rise;
    const double    ground = Higher(next->ground + rise, s->ends[k][axis][end].sill),
                 top       = fmin(crest, ground + DEEPEST_WATER);

    if (!(next->share * (top - ground) > LEAST_WIDENING * SumsOverFace(face, top).first)) continue;
    added[adding++] = (Terrace){ground, next->share, 1};
    added[adding++] = (Terrace){crest, -next->share, 1};
  }
  if (adding == 0) return;
  for (; count < FACE_TERRACES && face->share[count] > 0; count++)
    t[count] = (Terrace){face->height[count], face->share[count], 1};
  count = FitTerraces(t, count, FACE_TERRACES - adding);
  memcpy(t + count, added, (size_t)adding * sizeof *t);
  SortTerraces(t, count + adding);
  PutFace(t, count + adding, face);
}

static Opening OpeningOfPoints(const CellPoints *w, double open_share)
{
  Opening opening = WholeOpening(open_share == 1);

  opening.volume = open_share;
  for (int face = 0; open_share < 1 && face < 4; face++) {
    const int axis = face / 2;

    for (int k = 0; k < w->box.count[1 - axis]; k++)
      opening.aperture[axis][face % 2] += isnan(w->z[PointAtFace(w, axis, face % 2, k, 0)]) ? 0 : w->share[1 - axis][k];
  }
  return opening;
}

static FacePoint *ProfileBefore(const Survey *s, int axis, const int local[2])
{
  return s->before[axis] + (ptrdiff_t)local[1 - axis] * s->size[axis];
}

static void SurveyOwnCell(Survey *s, const CellPoints *w, const int local[2])
{
  const Patch    *patch = &s->domain->patch;
  const ptrdiff_t k     = PatchIndex(patch, local[0], local[1]);
  Terraces       *own   = &patch->terraces[k];

  if (patch->kind[k] != CELL_INSIDE) return;
  if (w->open == 0) {
    patch->kind[k] = CELL_WALL;
    patch->bed[k]  = NAN;
    return;
  }
  patch->bed[k]  = FitCell(s->c, w, s->terraces, &own->cell);
  s->openings[k] = OpeningOfPoints(w, own->cell.open_share);
  for (int axis = 0; axis < 2 && axis < s->c->grid.dimensions; axis++)
    FitFace(s, w, axis, ProfileBefore(s, axis, local), s->centroid[axis][local[1 - axis]], k);
}

/* The cells to the west and south of the patch only leave the profiles of their upper faces. */
static void SurveyCell(void *context, CellPoints *w)
{
  Survey   *s        = context;
  const int local[2] = {w->cell[0] + s->shift[0], w->cell[1] + s->shift[1]};

  FindSpillLevels(w);
  if (s->c->network.legs > 0) BasinCentroid(w, s->own_centroid);
  if (local[0] >= 0 && local[1] >= 0) SurveyOwnCell(s, w, local);
  for (int axis = 0; axis < 2 && axis < s->c->grid.dimensions; axis++) {
    if (local[1 - axis] < 0) continue;
    FaceProfile(w, axis, 1, ProfileBefore(s, axis, local));
    memcpy(s->centroid[axis][local[1 - axis]], s->own_centroid, sizeof s->own_centroid);
  }
}

static PetscErrorCode SurveyPatch(Survey *s, Findings *of_solid)
{
  const Case  *c       = s->c;
  const Box   *box     = &s->domain->box;
  PointVisitor visitor = {.fill = s->fill ? FillOf : NULL, .visit = SurveyCell, .context = s};

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    s->size[axis] = SubgridPointsAlong(&c->subgrid, 1 - axis);
    PetscCall(ArenaAllocate(&s->scratch, (size_t)box->count[1 - axis] * (size_t)s->size[axis] * sizeof(FacePoint),
                            &s->before[axis]));
    PetscCall(ArenaAllocate(&s->scratch, (size_t)box->count[1 - axis] * sizeof *s->centroid[axis], &s->centroid[axis]));
  }
  PetscCall(ArenaAllocate(&s->scratch, (size_t)PetscMax(s->size[0], s->size[1]) * sizeof(FacePoint), &s->profile));
  PetscCall(ArenaAllocate(&s->scratch, (size_t)s->size[0] * (size_t)s->size[1] * sizeof(Terrace), &s->terraces));
  for (int axis = 0; axis < c->grid.dimensions; axis++) {
    Box before = *box;

    before.start[axis] = (box->start[axis] > 0 ? box->start[axis] : c->grid.cells[axis]) - 1;
    before.count[axis] = 1;
    s->shift[axis]     = -1 - before.start[axis];
    s->shift[1 - axis] = -box->start[1 - axis];
    if (s->domain->joined[axis][0]) PetscCall(SubgridVisit(&s->domain->edge->subgrid, &before, &visitor));
  }
  for (int axis = 0; axis < 2; axis++) s->shift[axis] = -box->start[axis];
  for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++) visitor.field[p] = VariesWithin(c, p) ? &c->parameter[p] : NULL;
  visitor.of_solid = of_solid;
  PetscCall(SubgridVisit(&s->domain->edge->subgrid, box, &visitor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double FillOfVoids(const Patch *patch, ptrdiff_t cell)
{
  for (int around = 0; around < CELLS_ABOUT; around++) {
    if (isnan(patch->bed[PatchAbout(patch, cell, around)])) return NAN;
  }
  return patch->bed[cell];
}

static PetscErrorCode FindFill(Survey *s)
{
  Domain      *domain = s->domain;
  const Patch *patch  = &domain->patch;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&s->scratch, (size_t)(PatchSize(patch) + HaloSize(patch)) * sizeof(double), &s->fill));
  PetscCall(DomainFillHalo(domain, patch->bed));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) s->fill[k] = FillOfVoids(patch, k);
  PetscCall(DomainFillHalo(domain, s->fill));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A line may take the faces of the cells that it passes through, and of two rings about them. */
static size_t MostLineFaces(const Survey *s)
{
  const Network *network = &s->c->network;

  return network->legs > 0
             ? (size_t)PetscMin(2 * PatchSize(&s->domain->patch), 60 * network->row_start[s->c->grid.cells[1] + 2])
             : 0;
}

static PetscErrorCode FitWithScratch(Survey *s, Findings *of_solid)
{
  Edge        *edge  = s->domain->edge;
  const Patch *patch = &s->domain->patch;

  PetscFunctionBegin;
  if (s->c->bed.fill > 0) PetscCall(FindFill(s));
  PetscCall(ArenaAllocate(&s->scratch, (size_t)(PatchSize(patch) + HaloSize(patch)) * sizeof *s->ends, &s->ends));
  PetscCall(ArenaAllocate(&s->scratch, MostLineFaces(s) * sizeof *s->line_faces, &s->line_faces));
  CallTogether(s->domain->comm, SurveyPatch(s, of_solid));
  PetscCall(DomainGather(s->domain, sizeof *s->line_faces, s->line_faces, s->line_face_count, &edge->arena,
                         &edge->line_faces, &edge->line_face_count));
  PetscCall(DomainFillHalo(s->domain, patch->bed));
  PetscCall(DomainFillHaloOf(s->domain, sizeof *s->ends, s->ends));
  for (ptrdiff_t k = 0; s->c->grid.dimensions == 2 && k < PatchSize(patch); k++) {
    for (int axis = 0; patch->kind[k] == CELL_INSIDE && axis < 2; axis++) WidenFace(s, k, axis);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainFitTerraces(const Case *c, Domain *domain, Opening openings[], Findings *of_solid)
{
  Survey survey = {.c = c, .domain = domain, .openings = openings};

  PetscFunctionBegin;
  of_solid->lost            = (CellCount){0};
  const PetscErrorCode code = FitWithScratch(&survey, of_solid);
  PetscCall(ArenaFree(&survey.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
