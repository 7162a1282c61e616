/* Gives each cell and face its terraces (scheme/terraces.h), from the points within it. The whole ground is surveyed
   once and keeps only a summary, so the tiles that the flow reaches are surveyed again. */
#include "base/hash.h"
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

/* The survey of a box. A face is widened by those next in line, so the ring of cells about the box is surveyed too.
   The cells to the west and the south of that only leave the profiles of their upper faces. */
typedef struct {
  const Case    *c;
  const Domain  *ground;
  const Layout  *tiles;    /* that are wanted */
  Opening       *openings; /* of the ground, in its first survey; and then NULL */
  Findings      *of_solid;
  PetscSegBuffer line_faces;
  int            line_face_count;
  Terraces      *found; /* for the tiles, in any later survey */

  Box        box, ring, all; /* each holds the one before */
  int        shift[2];       /* from the cells that are being visited to their place, which may lie beyond the grid */
  int        size[2];        /* the room for a profile across each axis */
  FacePoint *before[2];      /* the profile of the last upper face in each row, and in each column */
  double (*centroid[2])[2];  /* of the cells of those faces */
  double         own_centroid[2];
  FacePoint     *profile;
  Terrace       *terraces;
  PetscErrorCode code;

  /* Of the cells of the ring and within it */
  Terraces *fitted;
  double   *bed;
  FaceEnd (*ends)[2][2]; /* of the lower face along each axis */
} Survey;

static const TerraceSummary *SummaryAt(const Survey *s, const int at[2])
{
  return &s->ground->patch.summary[PatchIndex(&s->ground->patch, at[0], at[1])];
}

static bool IsWanted(const Survey *s, const int at[2])
{
  return BoxHolds(&s->box, at[0], at[1]) && LayoutHolds(s->tiles, at[0], at[1]);
}

/* Tells whether a cell lies within so many of one that is wanted. */
static bool IsNeeded(const Survey *s, const int at[2], int reach)
{
  if (IsWanted(s, at)) return true;
  for (int j = at[1] - reach; j <= at[1] + reach; j++) {
    for (int i = at[0] - reach; i <= at[0] + reach; i++) {
      if (IsWanted(s, (int[]){i, j})) return true;
    }
  }
  return false;
}

static double FillOf(void *context, const int cell[2])
{
  const Survey *s     = context;
  const int     at[2] = {cell[0] + s->shift[0], cell[1] + s->shift[1]};

  return IsNeeded(s, at, 2) ? SummaryAt(s, at)->fill : NAN;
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
  const int  points = w->box.count[1 - axis];
  FacePoint *upper  = s->profile;

  FaceProfile(w, axis, 0, upper);
  const LineCrossing line = w->cell[axis] > 0 ? LineOfFace(lower, upper, points) : (LineCrossing){0};
  LineFace          *face = NULL;

  if (line.leg && s->openings && !s->code && IsWanted(s, (int[]){w->cell[0] + s->shift[0], w->cell[1] + s->shift[1]}))
    s->code = PetscSegBufferGet(s->line_faces, 1, &face);
  if (face) {
    s->line_face_count++;
    *face = (LineFace){
        axis, {w->cell[0], w->cell[1]}, line.leg - s->c->network.leg, line.ground, .centroid = {{below[0], below[1]}}};
    memcpy(face->centroid[1], s->own_centroid, sizeof s->own_centroid);
    FitSills(s, w, axis, lower, false, line.crest, &face->crest);
  }
  FitSills(s, w, axis, lower, line.leg, s->bed[cell], &s->fitted[cell].face[axis]);
  for (int end = 0; end < 2; end++)
    s->ends[cell][axis][end] = CutsOffCorner(w, axis, end)
                                   ? (FaceEnd){.sill = NAN}
                                   : EndOfFace(lower, upper, w->share[1 - axis], points, end, s->bed[cell]);
}

/* A basin behind a crest is cut off from its cell, but the water in it still flows along the crest. So what it has of a
   face goes to the next face in line, which is on its own side: as a terrace on its ground, and a negative one on the
   crest. It lies no lower than the end of that face, and so opens no new way. */
static void WidenFace(const Survey *s, ptrdiff_t k, int axis)
{
  FaceTerraces *face = &s->fitted[k].face[axis];
  Terrace       t[FACE_TERRACES], added[4];
  int           count = 0, adding = 0;

  for (int end = 0; end < 2; end++) {
    const ptrdiff_t other = k + (ptrdiff_t)(end ? 1 : -1) * (axis ? 1 : s->ring.count[0]);
    const FaceEnd  *next  = &s->ends[other][axis][1 - end];
    const double    rise = s->bed[other] - s->bed[k], crest = next->crest + rise;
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

/* The row or the column of a cell, along which the faces across an axis follow each other */
static int LineOf(const Survey *s, int axis, const int at[2])
{
  return at[1 - axis] - s->all.start[1 - axis];
}

static FacePoint *ProfileBefore(const Survey *s, int axis, const int at[2])
{
  return s->before[axis] + (ptrdiff_t)LineOf(s, axis, at) * s->size[axis];
}

static void FitCellAndFaces(Survey *s, const CellPoints *w, const int at[2])
{
  const ptrdiff_t k = BoxIndex(&s->ring, at[0], at[1]);

  s->bed[k] = FitCell(s->c, w, s->terraces, &s->fitted[k].cell);
  if (s->openings && IsWanted(s, at))
    s->openings[PatchIndex(&s->ground->patch, at[0], at[1])] = OpeningOfPoints(w, s->fitted[k].cell.open_share);
  for (int axis = 0; axis < 2 && axis < s->c->grid.dimensions; axis++)
    FitFace(s, w, axis, ProfileBefore(s, axis, at), s->centroid[axis][LineOf(s, axis, at)], k);
}

static void SurveyCell(void *context, CellPoints *w)
{
  Survey   *s     = context;
  const int at[2] = {w->cell[0] + s->shift[0], w->cell[1] + s->shift[1]};

  if (!IsNeeded(s, at, 2)) return;
  FindSpillLevels(w);
  if (s->c->network.legs > 0) BasinCentroid(w, s->own_centroid);
  if (BoxHolds(&s->ring, at[0], at[1]) && IsNeeded(s, at, 1) && SummaryAt(s, at)->has_data && w->open > 0)
    FitCellAndFaces(s, w, at);
  for (int axis = 0; axis < 2 && axis < s->c->grid.dimensions; axis++) {
    FaceProfile(w, axis, 1, ProfileBefore(s, axis, at));
    memcpy(s->centroid[axis][LineOf(s, axis, at)], s->own_centroid, sizeof s->own_centroid);
  }
}

/* Takes the cells from `first` on that lie together in the grid, and tells whether it has them. */
static bool TakePart(Survey *s, int axis, int first, Box *part)
{
  const int cells = s->c->grid.cells[axis], start = (first % cells + cells) % cells;

  part->start[axis] = start;
  part->count[axis] = PetscMin(cells - start, s->all.start[axis] + s->all.count[axis] - first);
  s->shift[axis]    = first - start;
  return start == first || (s->c->periodic[axis] && axis < s->c->grid.dimensions);
}

static PetscErrorCode VisitParts(Survey *s)
{
  PointVisitor visitor = {.fill = FillOf, .visit = SurveyCell, .context = s, .counted = s->box};
  Box          part;

  PetscFunctionBegin;
  for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++)
    visitor.field[p] = VariesWithin(s->c, p) ? &s->c->parameter[p] : NULL;
  for (int j = s->all.start[1]; j < s->all.start[1] + s->all.count[1]; j += part.count[1]) {
    const bool has_rows = TakePart(s, 1, j, &part);

    for (int i = s->all.start[0]; has_rows && i < s->all.start[0] + s->all.count[0]; i += part.count[0]) {
      if (!TakePart(s, 0, i, &part)) continue;
      visitor.of_solid = s->shift[0] == 0 && s->shift[1] == 0 ? s->of_solid : NULL;
      PetscCall(SubgridVisit(&s->ground->edge->subgrid, &part, &visitor));
    }
  }
  PetscCall(s->code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Allocate(Survey *s, Arena *arena)
{
  const size_t cells = (size_t)BoxSize(&s->ring);

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    const size_t lines = (size_t)s->all.count[1 - axis];

    s->size[axis] = SubgridPointsAlong(&s->c->subgrid, 1 - axis);
    PetscCall(ArenaAllocate(arena, lines * (size_t)s->size[axis] * sizeof(FacePoint), &s->before[axis]));
    PetscCall(ArenaAllocate(arena, lines * sizeof *s->centroid[axis], &s->centroid[axis]));
  }
  PetscCall(ArenaAllocate(arena, (size_t)PetscMax(s->size[0], s->size[1]) * sizeof(FacePoint), &s->profile));
  PetscCall(ArenaAllocate(arena, (size_t)s->size[0] * (size_t)s->size[1] * sizeof(Terrace), &s->terraces));
  PetscCall(ArenaAllocate(arena, cells * sizeof *s->fitted, &s->fitted));
  PetscCall(ArenaAllocate(arena, cells * sizeof *s->ends, &s->ends));
  PetscCall(ArenaAllocate(arena, cells * sizeof *s->bed, &s->bed));
  for (size_t k = 0; k < cells; k++) s->bed[k] = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static unsigned ChecksumOf(double bed, const Terraces *t)
{
  uint64_t sum = HashNumber(0, bed);

  for (int k = 0; k < CELL_TERRACES; k++)
    sum = HashNumber(sum, t->cell.height[k]) + HashNumber(sum + 1, t->cell.volume[k]) +
          HashNumber(sum + 2, t->cell.conveying[k]);
  for (int axis = 0; axis < 2; axis++) {
    for (int k = 0; k < FACE_TERRACES; k++)
      sum = HashNumber(sum, t->face[axis].height[k]) + HashNumber(sum + 1, t->face[axis].share[k]);
  }
  return (unsigned)sum;
}

static void Summarise(const Patch *patch, ptrdiff_t cell, double bed, const Terraces *t)
{
  TerraceSummary *own = &patch->summary[cell];

  if (patch->kind[cell] == CELL_INSIDE && isnan(bed)) patch->kind[cell] = CELL_WALL;
  patch->bed[cell] = bed;
  own->open_share  = t->cell.open_share;
  own->checksum    = ChecksumOf(bed, t);
  own->lowest      = t->cell.height[0];
  for (int axis = 0; axis < 2; axis++) {
    own->sill[axis] = t->face[axis].height[0];
    own->open[axis] = OpenShareOfTerraces(&t->face[axis]) > 0;
  }
}

static PetscErrorCode Finish(const Survey *s, const int at[2])
{
  const Patch    *patch = &s->ground->patch;
  const ptrdiff_t k = BoxIndex(&s->ring, at[0], at[1]), cell = PatchIndex(patch, at[0], at[1]);

  PetscFunctionBegin;
  for (int axis = 0; s->c->grid.dimensions == 2 && !isnan(s->bed[k]) && axis < 2; axis++) WidenFace(s, k, axis);
  if (s->openings) Summarise(patch, cell, s->bed[k], &s->fitted[k]);
  else {
    CheckInput(patch->kind[cell] != CELL_INSIDE ||
                   ChecksumOf(s->bed[k], &s->fitted[k]) == patch->summary[cell].checksum,
               "%s: the bed, the solid or the friction at x = %.10g, y = %.10g has changed since the run began",
               s->c->bed.place, PatchCentre(&s->c->grid, patch, cell, 0), PatchCentre(&s->c->grid, patch, cell, 1));
    ScaleConveyances(patch->summary[cell].conveyance, &s->fitted[k].cell);
    s->found[LayoutIndex(s->tiles, at[0], at[1])] = s->fitted[k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SurveyBox(void *context, const Box *box)
{
  Survey *s       = context;
  Arena   scratch = NULL;

  PetscFunctionBegin;
  s->box  = *box;
  s->ring = BoxWithMargin(box, 1);
  s->all  = (Box){{box->start[0] - 2, box->start[1] - 2}, {box->count[0] + 3, box->count[1] + 3}};
  PetscCall(Allocate(s, &scratch));
  PetscErrorCode code = VisitParts(s);
  for (ptrdiff_t k = 0; !code && k < BoxSize(box); k++) {
    const int at[2] = {BoxCell(box, k, 0), BoxCell(box, k, 1)};

    if (IsWanted(s, at)) code = Finish(s, at);
  }
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

double FillOfVoids(const Patch *patch, ptrdiff_t cell)
{
  for (int around = 0; around < CELLS_ABOUT; around++) {
    if (isnan(patch->bed[PatchAbout(patch, cell, around)])) return NAN;
  }
  return patch->bed[cell];
}

static PetscErrorCode SurveyGround(Survey *s, Domain *ground)
{
  const Patch *patch = &ground->patch;
  Edge        *edge  = ground->edge;
  LineFace    *own;

  PetscFunctionBegin;
  PetscCall(DomainFillHalo(ground, patch->bed));
  for (ptrdiff_t k = 0; k < PatchSize(patch) + HaloSize(patch); k++)
    patch->summary[k] =
        (TerraceSummary){.fill     = k < PatchSize(patch) && s->c->bed.fill > 0 ? FillOfVoids(patch, k) : NAN,
                         .has_data = k < PatchSize(patch) && patch->kind[k] == CELL_INSIDE};
  PetscCall(DomainFillHaloOf(ground, sizeof *patch->summary, patch->summary));
  CallTogether(ground->comm, LayoutVisit(s->tiles, COVER_BLOCKS, SurveyBox, s));
  PetscCall(DomainFillHaloOf(ground, sizeof *patch->summary, patch->summary));
  PetscCall(PetscSegBufferExtractInPlace(s->line_faces, &own));
  PetscCall(DomainGather(ground, sizeof *own, own, s->line_face_count, &edge->arena, &edge->line_faces,
                         &edge->line_face_count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainSurvey(const Case *c, Domain *ground, Opening openings[], Findings *of_solid)
{
  Survey survey = {c, ground, &ground->patch.layout, openings, .of_solid = of_solid};

  PetscFunctionBegin;
  of_solid->lost = (CellCount){0};
  PetscCall(PetscSegBufferCreate(sizeof(LineFace), 64, &survey.line_faces));
  const PetscErrorCode code = SurveyGround(&survey, ground);
  PetscCall(PetscSegBufferDestroy(&survey.line_faces));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainFindTerraces(const Case *c, const Domain *ground, const Layout *tiles, Terraces terraces[])
{
  return LayoutVisit(tiles, COVER_BLOCKS, SurveyBox, &(Survey){c, ground, tiles, .found = terraces});
}
