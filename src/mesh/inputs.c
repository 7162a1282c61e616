#include "mesh/inputs.h"

#include "case/barriers/sample.h"
#include "case/data/overlap.h"
#include "case/subgrid/water.h"
#include "mesh/geometry.h"
#include "mesh/pools.h"
#include "physics/friction/quadratic_drag.h"
#include "physics/k_epsilon.h"
#include "physics/vertical/layers.h"
#include "scheme/cell.h"

/* A field may end at a wall. A cut cell that it gives no valid value takes that beyond its widest face which has one.
 */
static void ExtendIntoCutCells(const Patch *patch, Range range, const double given[], double values[])
{
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    double widest = 0;

    values[k] = given[k];
    for (int face = 0; IsCut(patch, k) && !RangeHolds(range, given[k]) && face < 4; face++) {
      const ptrdiff_t other = PatchBeyond(patch, k, face);
      const double    open  = Aperture(patch, k, face / 2, face % 2);

      if (open <= widest || patch->kind[other] != CELL_INSIDE || !RangeHolds(range, given[other])) continue;
      widest    = open;
      values[k] = given[other];
    }
  }
}

/* The tip of a wedge is two or three faces from the first whole cell. */
static PetscErrorCode ExtendToWalls(Domain *domain, Range range, double values[])
{
  const Patch *patch = &domain->patch;
  double      *given;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(PatchSize(patch) + HaloSize(patch), &given));
  for (int round = 0; round < 3; round++) {
    PetscCall(PetscArraycpy(given, values, PatchSize(patch)));
    PetscCall(DomainFillHalo(domain, given));
    ExtendIntoCutCells(patch, range, given, values);
  }
  PetscCall(PetscFree(given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the raster of a depth or a weight has no data, there is none of it. Any other may have gaps only where it is
 * not needed. */
static PetscErrorCode CheckParameter(CellField *field, const CellField *needed_where, const Domain *domain)
{
  const Field *input  = field->input;
  double      *values = *field->values;

  PetscFunctionBegin;
  PetscCall(FieldCheckTiles(input, &domain->patch.layout, domain->patch.bed, input->nodata_is_zero ? 0 : NAN, values,
                            &field->found));
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    if (isnan(values[k]) && needed_where && CellFieldAt(needed_where, k) == 0) values[k] = 1;
    if (domain->patch.kind[k] == CELL_INSIDE && !RangeHolds(input->range, values[k]))
      PetscCall(FieldCheckAt(input, &domain->patch.layout, k, values[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The file of a depth is read over the whole grid, to measure what lies beyond that. */
PetscErrorCode SampleParameters(const Case *c, Registry *registry, Domain *domain)
{
  PetscFunctionBegin;
  for (CellField *field = registry->field; field < registry->field + registry->count; field++) {
    if (!field->input || field->input->is_bed || field->uniform) continue;
    const Cover cover =
        field->input->measure == MEASURE_DEPTH && field->input->file ? COVER_BOX : CoverOf(field->input);
    CallTogether(domain->comm,
                 KeepsToSides(field->input)
                     ? SampleOwnSidesOfTiles(field->input, &c->sides, &domain->patch.layout, cover, *field->values,
                                             NULL, &field->found)
                     : FieldSampleTiles(field->input, &domain->patch.layout, cover, *field->values, &field->found));
    if (c->grid.subgrid && KeepsToSides(field->input))
      CallTogether(domain->comm,
                   SubgridOwnBasins(&domain->edge->subgrid, field->input, &domain->patch, *field->values));
    if (domain->patch.volume_fraction) PetscCall(ExtendToWalls(domain, field->input->range, *field->values));
    const Field *where = field->input->needed_where;
    CallTogether(domain->comm, CheckParameter(field, where ? RegistryFindInput(registry, where) : NULL, domain));
    if (field->halo) PetscCall(DomainFillHalo(domain, *field->values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The vertical thickness of a layer over its depth */
static double Obliquity(const Case *c, const Patch *patch, ptrdiff_t k)
{
  return GammaAt(patch, k) * (c->g / c->gravity[2]);
}

PetscErrorCode ConvertVerticalDepths(const Case *c, Registry *registry, Domain *domain)
{
  PetscFunctionBegin;
  for (const CellField *field = registry->field; field < registry->field + registry->count; field++) {
    if (!field->input || !field->input->vertical) continue;
    for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) (*field->values)[k] /= Obliquity(c, &domain->patch, k);
    PetscCall(DomainFillHalo(domain, *field->values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TotalWeight(const Field *area, const Domain *domain, double weight[], double *total)
{
  double sum[EXACT_PARTS] = {0};

  PetscFunctionBegin;
  CallTogether(domain->comm, FieldCheckTiles(area, &domain->patch.layout, domain->patch.bed, 0, weight, NULL));
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    if (domain->patch.kind[k] == CELL_INSIDE && weight[k] > 0) ExactAdd(weight[k], sum);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, EXACT_PARTS, MPI_DOUBLE, MPI_SUM, domain->comm));
  *total = ExactTotal(sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What lies within the margin of a barrier is a slip of the drawing only if it is the lesser part of the area. */
PetscErrorCode SampleArea(const Case *c, const Field *area, const Domain *domain, double weight[])
{
  double all, kept = 0;

  PetscFunctionBegin;
  CallTogether(domain->comm, FieldSampleTiles(area, &domain->patch.layout, CoverOf(area), weight, NULL));
  PetscCall(TotalWeight(area, domain, weight, &all));
  for (int closely = 0; (c->sides.legs > 0 || c->grid.subgrid) && kept <= 0.5 * all && closely < 2; closely++) {
    if (closely || !c->grid.subgrid)
      CallTogether(domain->comm, SampleWeights(area, &c->sides, &domain->patch.layout, closely, weight));
    if (c->grid.subgrid) PetscCall(DomainKeepToCrests(area, domain, closely, weight));
    PetscCall(TotalWeight(area, domain, weight, &kept));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One release at a time would count the ground twice that two of them share. */
static PetscErrorCode TakeReleases(const Case *c, const Patch *patch, const Box *box, Arena *scratch, double cover[])
{
  const Grid     *grid                    = &c->grid;
  const ptrdiff_t cells                   = BoxSize(box);
  const Field    *field[MAX_RELEASES + 2] = {&c->parameter[PARAMETER_COVER]};
  double         *depth[MAX_RELEASES + 2] = {cover};
  Footprint      *footprint[MAX_RELEASES + 2];
  bool           *shared;
  int             count = 1;

  PetscFunctionBegin;
  if (HasInitialRelease(c)) field[count++] = &c->water;
  for (int r = 0; r < c->release_count; r++) field[count++] = &c->releases[r].depth;
  PetscCall(ArenaAllocate(scratch, (size_t)cells * sizeof *shared, &shared));
  for (int f = 1; f < count; f++) {
    PetscCall(ArenaAllocate(scratch, (size_t)cells * sizeof **depth, &depth[f]));
    PetscCall(TilingPoll(patch->layout.tiling));
    PetscCall(SampleOwnSides(field[f], &c->sides, box, depth[f], NULL, NULL));
    for (ptrdiff_t k = 0; field[f]->vertical && k < cells; k++) {
      if (cover[k] > 0) depth[f][k] /= Obliquity(c, patch, PatchIndex(patch, BoxCell(box, k, 0), BoxCell(box, k, 1)));
    }
    for (ptrdiff_t k = 0; k < cells; k++) shared[k] |= cover[k] > 0 && depth[f][k] > 0;
  }
  for (int f = 0; f < count; f++) {
    PetscCall(ArenaAllocate(scratch, (size_t)cells * sizeof **footprint, &footprint[f]));
    PetscCall(FieldFootprints(field[f], grid, box, shared, footprint[f]));
  }
  for (ptrdiff_t k = 0; k < cells; k++) {
    CellLayer layer[MAX_RELEASES + 2];

    if (!shared[k]) continue;
    for (int f = 0; f < count; f++) layer[f] = (CellLayer){depth[f][k], footprint[f][k]};
    cover[k] = DepthLeft(c->physics.entrainment.overlap, layer[0], layer + 1, count - 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const Case   *c;
  const Patch  *patch;
  const double *depth;
} SnowCover;

static PetscErrorCode TakeReleasesInWindow(void *context, const Box *window, void *left)
{
  const SnowCover *cover   = context;
  Arena            scratch = NULL;

  PetscFunctionBegin;
  LayoutToWindow(&cover->patch->layout, window, sizeof(double), cover->depth, left);
  const PetscErrorCode code = TakeReleases(cover->c, cover->patch, window, &scratch, left);
  PetscCall(ArenaFree(&scratch));
  PetscFunctionReturn(code);
}

PetscErrorCode TakeReleasesFromCover(const Case *c, Registry *registry, Domain *domain)
{
  CellField *cover = RegistryFindInput(registry, &c->parameter[PARAMETER_COVER]);

  PetscFunctionBegin;
  if (!cover || c->physics.entrainment.overlap == OVERLAP_ADD) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CellFieldExpand(cover, domain));
  CallTogether(domain->comm, LayoutSample(&domain->patch.layout, COVER_BANDS, sizeof(double), TakeReleasesInWindow,
                                          &(SnowCover){c, &domain->patch, *cover->values}, *cover->values));
  PetscCall(DomainFillHalo(domain, *cover->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckBound(const Domain *domain, const char *place, const LawParameter *rule,
                                 const CellField *own, const CellField *bound)
{
  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    CheckInput(domain->patch.kind[k] != CELL_INSIDE || CellFieldAt(own, k) >= CellFieldAt(bound, k),
               "%s: expected at least %s, %.6g, as %s; found %.6g at x = %.10g, y = %.10g", place, rule->at_least,
               CellFieldAt(bound, k), rule->because, CellFieldAt(own, k),
               PatchCentre(domain->grid, &domain->patch, k, 0), PatchCentre(domain->grid, &domain->patch, k, 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckFrictionBounds(const Case *c, const Registry *registry, const Domain *domain)
{
  const FrictionLaw *law = FrictionLaws[c->friction.law];

  PetscFunctionBegin;
  for (int p = 0; p < LawParameterCount(law); p++) {
    const LawParameter *rule = &law->parameter[p];

    if (rule->at_least)
      CallTogether(domain->comm,
                   CheckBound(domain, c->parameter[p].place, rule, RegistryFindInput(registry, &c->parameter[p]),
                              RegistryFindInput(registry, &c->parameter[LawParameterIndex(law, rule->at_least)])));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SetUniformTurbulence(const Scheme *scheme, ptrdiff_t k, double cell[])
{
  const bool    layered = scheme->model.type == MODEL_REFERENCE;
  const int     modes   = ModelModes(&scheme->model);
  const Metric  metric  = MetricAt(scheme->patch, k);
  const WetPart wet     = WetPartAt(scheme, k, cell[0]);
  const double  h = cell[0], d = wet.depth;
  double        parameter[MAX_FRICTION_PARAMETERS];

  if (h <= scheme->dry_depth) return;
  ParametersAt(scheme, k, parameter);
  const double c_f   = DragCoefficient(scheme->friction, scheme->g, parameter, d) * wet.drag_factor;
  const double speed = TrueSpeed(&metric, ColumnMean(layered, modes - 1, cell + StateIndex(modes, 0, 0)),
                                 ColumnMean(layered, modes - 1, cell + StateIndex(modes, 1, 0))) /
                       h;
  const double   nu = SplitDrag(c_f, ShearCompliance(scheme->model.order)).eddy * speed * d;
  const KEpsilon t  = Equilibrium(ProductionOf(c_f * speed * speed * speed / d, nu));

  cell[ComponentIndex(scheme, COMPONENT_HK)]        = h * t.k;
  cell[ComponentIndex(scheme, COMPONENT_H_EPSILON)] = h * t.epsilon;
}

PetscErrorCode SampleInitialState(const Case *c, const Domain *domain, const Scheme *scheme, double state[],
                                  Findings *found)
{
  PetscFunctionBegin;
  CallTogether(domain->comm, CaseInitialState(c, &domain->edge->subgrid, &domain->patch, state, found));
  for (ptrdiff_t k = 0; (c->terrain || c->water.vertical) && !c->water_is_surface && k < PatchSize(&domain->patch);
       k++) {
    const double ratio = GammaAt(&domain->patch, k) * (c->water.vertical ? Obliquity(c, &domain->patch, k) : 1);

    for (int v = 0; v < CaseStateSize(c); v++) state[k * CaseStateSize(c) + v] /= ratio;
  }
  if (c->terrain && c->water_is_surface) PetscCall(PoolsKeepVolume(c, domain, state));
  for (ptrdiff_t k = 0; HasKEpsilon(scheme) && !c->turbulence_is_given && k < PatchSize(&domain->patch); k++)
    SetUniformTurbulence(scheme, k, state + k * CaseStateSize(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}
