#include "forcing/boundaries/segments.h"

#include "forcing/connectivity.h"
#include "scheme/cell.h"

static PetscErrorCode Create(const TermSetting *setting, PETSC_UNUSED Registry *registry, void **data)
{
  const Case *c = setting->c;
  Segments   *term;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  PetscCall(ArenaAllocate(setting->arena, (size_t)c->segment_count * sizeof *term->forced, &term->forced));
  term->on = setting;
  for (const Segment *segment = setting->edge->segments; segment < setting->edge->segments + c->segment_count;
       segment++) {
    if (IsForcedBoundary(segment->type) && segment->axis < c->grid.dimensions)
      term->forced[term->count++].segment = segment;
  }
  if (term->count > 0) *data = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *data)
{
  const Segments *term = data;

  PetscFunctionBegin;
  for (int k = 0; k < term->count; k++) PetscCall(InletDestroy(&term->forced[k].inlet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Update(void *data, PETSC_UNUSED const double initial_state[])
{
  const Segments *term = data;

  PetscFunctionBegin;
  for (ForcedSegment *forced = term->forced; forced < term->forced + term->count; forced++)
    PetscCall(InletUpdate(&forced->inlet, &term->on->c->grid, term->on->scheme, forced->segment, forced->faces,
                          forced->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The lowest level within the time that a wave takes to cross the grid. Any rise since then is a wave on its way in;
   for a slow tide, the speed of that wave is the one that fills a basin of the grid's length. The samples are spaced
   unevenly, so that no period can hide between them. */
static double FindTrough(const TermSetting *on, const ForcedSegment *forced, double time)
{
  enum { SAMPLES = 16 };
  const int    axis  = forced->segment->axis;
  const double depth = forced->fit.mean - forced->lowest_bed;
  const double crossing =
      depth > 0 ? on->c->grid.cells[axis] * on->c->grid.spacing[axis] / sqrt(on->scheme->gravity[2] * depth) : 0;
  double trough = INFINITY;

  for (int k = 0; k <= SAMPLES; k++)
    trough = fmin(trough, SeriesAt(&forced->segment->value, fmax(time - crossing * k * k / (SAMPLES * SAMPLES), 0)));
  return trough;
}

static PetscErrorCode PlanRating(const TermSetting *on, ForcedSegment *forced, double time, const double state[])
{
  const double top = forced->rating.x[forced->rating.rows - 1];

  PetscFunctionBegin;
  PetscCall(InletSpread(&forced->inlet, on->scheme, forced->faces, forced->count, state, 0, 0));
  if (forced->count == 0 || forced->warned || !(forced->inlet.level > top)) PetscFunctionReturn(PETSC_SUCCESS);
  forced->warned = true;
  PetscCall(NotesWarn(
      on->c->tree->notes, forced->inlet.comm,
      "%s: at t = %g s the level is above the last row of the rating, %.10g m, so its last two rows are continued in "
      "a straight line",
      forced->segment->place, time, top));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Plan(void *data, double time, double dt, const double state[])
{
  const Segments *term = data;
  MPI_Comm        comm = term->on->comm;

  PetscFunctionBegin;
  for (ForcedSegment *forced = term->forced; forced < term->forced + term->count; forced++) {
    const Segment *segment = forced->segment;
    LinearFit      depth   = {0};

    PetscCall(segment->type == BOUNDARY_RATING ? PlanRating(term->on, forced, time, state)
                                               : TermFitSeries(comm, &segment->value, time, dt, &forced->fit));
    if (segment->has_depth) PetscCall(TermFitSeries(comm, &segment->depth, time, dt, &depth));
    if (segment->type == BOUNDARY_INFLOW)
      PetscCall(InletSpread(&forced->inlet, term->on->scheme, forced->faces, forced->count, state, forced->fit.mean,
                            depth.mean));
    if (segment->type == BOUNDARY_LEVEL) forced->trough = FindTrough(term->on, forced, time);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void BeginStage(void *data, Stage *stage, PETSC_UNUSED Reduction *reduction)
{
  const Segments *term = data;

  for (const ForcedSegment *forced = term->forced; forced < term->forced + term->count; forced++) {
    const bool   inflow = forced->segment->type == BOUNDARY_INFLOW;
    const bool   rated  = forced->segment->type == BOUNDARY_RATING;
    const double value  = rated ? 1 : LinearFitAt(&forced->fit, stage->flux_time);

    for (int k = 0; k < forced->count; k++) {
      OwnedFace *owned = &forced->faces[k];

      owned->face.value = inflow || rated ? value * forced->inlet.share[owned->along] : value;
      owned->face.depth = inflow ? forced->inlet.fast_depth[owned->along] : 0;
      owned->face.wave  = forced->segment->type == BOUNDARY_LEVEL ? fmax(value - forced->trough, 0) : 0;
      owned->face.level = inflow
                              ? LowestGround(term->on->scheme->patch, owned->cell) + forced->inlet.deepest[owned->along]
                          : forced->segment->type == BOUNDARY_LEVEL ? value
                                                                    : -INFINITY;
      ActivityMark(stage->activity, owned->cell);
    }
  }
}

static double AddedCelerity(void *data, double time, double dt)
{
  const Segments *term     = data;
  const double    g        = term->on->scheme->gravity[2];
  double          celerity = 0;

  for (int k = 0; k < term->count; k++) {
    const Segment *segment = term->forced[k].segment;

    if (segment->type == BOUNDARY_RATING) continue;
    const double change = 2 * fabs(SeriesFit(&segment->value, time, dt).mean - SeriesAt(&segment->value, time));

    if (SeriesIsOverstepped(&segment->value, time, dt)) return INFINITY;
    if (segment->type == BOUNDARY_INFLOW)
      celerity = fmax(celerity, cbrt(g * change / term->on->scheme->spacing[1 - segment->axis]));
    if (segment->type == BOUNDARY_LEVEL) celerity = fmax(celerity, sqrt(g * change));
  }
  return celerity;
}

static PetscErrorCode FindPending(void *data, double time, PETSC_UNUSED const double state[], bool *pending)
{
  const Segments *term = data;

  for (int k = 0; k < term->count; k++) {
    const Segment *segment = term->forced[k].segment;

    *pending |= segment->type == BOUNDARY_INFLOW ? SeriesGoesOn(&segment->value, time) : time < segment->value.settled;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode AddConnections(const void *data, Connectivity *graph)
{
  const Segments *term = data;

  PetscFunctionBegin;
  for (const ForcedSegment *forced = term->forced; forced < term->forced + term->count; forced++) {
    const Segment *segment = forced->segment;
    const bool     inflow  = segment->type == BOUNDARY_INFLOW;
    int            node    = OUTSIDE;

    if (inflow && !(isfinite(forced->lowest_bed) && SeriesGoesOn(&segment->value, 0))) continue;
    if (inflow) PetscCall(ConnectivityAddNode(graph, segment->place, &node));
    for (const OwnedFace *face = forced->faces; face < forced->faces + forced->count; face++)
      PetscCall(inflow ? ConnectivityFeed(graph, node, face->cell) : ConnectivityDrain(graph, face->cell, node));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int ClaimOrigins(const void *data, int first, ClaimCell claim, void *context)
{
  const Segments *term    = data;
  int             inflows = 0;

  for (const ForcedSegment *forced = term->forced; forced < term->forced + term->count; forced++) {
    if (forced->segment->type != BOUNDARY_INFLOW) continue;
    for (int k = 0; k < forced->count; k++) claim(context, forced->faces[k].cell, first + inflows);
    inflows++;
  }
  return inflows;
}

static void DescribePlace(const Grid *grid, const Segment *segment, char text[], size_t size)
{
  const int along  = 1 - segment->axis;
  double    length = 0;

  if (!segment->faces) {
    (void)snprintf(text, size, segment->has_range ? "%s, %s from %.10g to %.10g" : "%s",
                   SideNames[segment->axis][segment->side], along ? "y" : "x",
                   GridCoordinate(grid, along, segment->first), GridCoordinate(grid, along, segment->last));
    return;
  }
  for (const EdgeFace *face = segment->faces; face < segment->faces + segment->last; face++)
    length += face->share * grid->spacing[1 - face->axis];
  const int *middle = segment->faces[segment->last / 2].cell;
  (void)snprintf(text, size, "%.4g m of the edge about x = %.10g, y = %.10g", length,
                 GridCoordinate(grid, 0, middle[0] + 0.5), GridCoordinate(grid, 1, middle[1] + 0.5));
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const Segments *term = data;
  const Case     *c    = term->on->c;
  char            where[128];

  PetscFunctionBegin;
  for (int k = 0; k < term->count; k++) {
    const Segment *segment = term->forced[k].segment;
    const Curve   *rating  = &segment->rating;
    const bool     outflow = segment->type == BOUNDARY_NORMAL_DEPTH;
    const char    *unit = outflow ? " as the slope" : segment->type == BOUNDARY_LEVEL ? " m" : DischargeUnit(&c->grid);

    DescribePlace(&c->grid, segment, where, sizeof where);
    if (segment->type == BOUNDARY_RATING)
      PetscCall(ViewLine(viewer, "rating", "%s: %.6g%s at %.10g m to %.6g at %.10g m, over a bed at %.6g m", where,
                         rating->y[0], unit, rating->x[0], rating->y[rating->rows - 1], rating->x[rating->rows - 1],
                         term->forced[k].lowest_bed));
    else
      PetscCall(TermViewSeries(viewer, outflow ? "outflow" : BoundaryNames[segment->type], where, &segment->value, unit,
                               c->end_time));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TermType BoundarySegments = {.phase           = PHASE_BOUNDARIES,
                                   .drives          = true,
                                   .create          = Create,
                                   .destroy         = Destroy,
                                   .add_tiles       = SegmentsAddTiles,
                                   .place           = SegmentsPlace,
                                   .update          = Update,
                                   .plan            = Plan,
                                   .begin_stage     = BeginStage,
                                   .row             = {.acts_on = SegmentsActOn, .set_fluxes = SegmentsSetFluxes},
                                   .added_celerity  = AddedCelerity,
                                   .find_pending    = FindPending,
                                   .add_connections = AddConnections,
                                   .origin          = "inflow",
                                   .claim_origins   = ClaimOrigins,
                                   .view            = View};
