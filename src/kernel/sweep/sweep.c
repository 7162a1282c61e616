/* One stage in one pass over memory. The build compiles this file for each instruction set, for each frame, and for
   each low order, for any order and for layers, and names each copy through SWME_KERNEL. */
#include "kernel/friction/walls.h"
#include "kernel/sweep/accumulate.h"
#include "kernel/sweep/faces.h"
#include "kernel/sweep/reduction.h"
#include "kernel/sweep/terms.h"
#include "kernel/transport/cut_cells.h"
#include "kernel/turbulence/lateral.h"

#if defined(__SSE2__)
  #include <xmmintrin.h>
#endif

static void AddLateralStresses(const Panel *panel, const Run *run, bool follows)
{
  const StencilRows *rows  = &run->buffers[1].cells;
  double            *south = panel->work.corners[run->j & 1] + run->offset;
  double            *north = panel->work.corners[(run->j + 1) & 1] + run->offset;

  if (!follows || CellsOfSpan((Span){run->offset, run->offset + run->count}) & ~RegionCells(&panel->region, run->j - 1))
    StressCorners(panel->scheme, Neighbour(rows, -1, 0), Neighbour(rows, 0, 0), run->count, south);
  StressCorners(panel->scheme, Neighbour(rows, 0, 0), Neighbour(rows, 1, 0), run->count, north);
  StressRow(panel->scheme,
            &(LateralRow){run->buffers, {south, north}, panel->work.next, run->first, run->count, panel->stage->dt});
}

/* This follows FluxesAcrossRows(), and returns the cells in the vectors that have water about them. */
static int TransportRun(const Panel *panel, const Run *run, bool follows, unsigned terms, LaneReduction *lanes)
{
  const Scheme      *scheme  = panel->scheme;
  const AxisBuffers *buffers = run->buffers;
  const double       dt      = panel->stage->dt;
  double            *next    = panel->work.next;
  const bool         cut = !IsSubgrid(scheme) && panel->patch->volume_fraction, forced = BringWater(panel, terms);
  int                at_side[PANEL];
  CutVectors         cut_vectors;

  FluxesAlongRun(scheme, panel, run);
  if (terms) lanes->rate = Max(Splat(ApplyTerms(panel, run, terms, SET_FLUXES, lanes->reduction)), lanes->rate);
  if (cut) WeighCutCells(scheme, buffers, run->first, run->count, forced, &cut_vectors);
  const Vectors vectors = BalanceRow(scheme, buffers, dt, forced, run->count, next, at_side);
  if (vectors.at_side > 0) ReduceBoundary(scheme, buffers, run->first, run->count, vectors.at_side, at_side, lanes);
  if (terms) (void)ApplyTerms(panel, run, terms, ADD_SOURCES, lanes->reduction);
  if (cut) LimitFilling(scheme, CellsOfRun(run), dt, &cut_vectors, next);
  if (panel->stage->rain > 0) {
    const SourceRow row = SourceRowOf(panel, run, buffers[0].centred, dt);

    RainRow(scheme, &row, panel->stage->rain);
  }
  if (scheme->physics.turbulence != TURBULENCE_NONE) AddLateralStresses(panel, run, follows);
  if (terms) (void)ApplyTerms(panel, run, terms, ADD_SINKS, lanes->reduction);
  for (int face = 0; panel->face_fluxes && face < 2 * scheme->dimensions; face++)
    panel->face_fluxes[face / 2][face % 2] =
        Lane(VolumeFlux(scheme, face / 2, &buffers[face / 2], face % 2, run->first, 0), 0);
  return (run->count + LANES - 1) / LANES * LANES - vectors.dry * LANES;
}

/* Adds the run's cells to what is `found` of the region's row. */
static void FinishRun(const Panel *panel, const Run *run, bool wet, LaneReduction *lanes, RowActivity *found)
{
  const Scheme *scheme  = panel->scheme;
  const Stage  *stage   = panel->stage;
  const double *cells   = CellsOfRun(run);
  const int     count   = run->count;
  double       *next    = panel->work.next;
  CellMask      changed = 0;

  const SourceRow row = SourceRowOf(panel, run, run->buffers[0].centred, stage->dt);

  if (stage->accumulate) AccumulateRow(scheme, stage, cells, run->first, count);
  if (wet && stage->transport && scheme->physics.walls != WALL_FREE_SLIP) WallRow(scheme, &row);
  if (scheme->components.advected < SchemeStateSize(scheme)) CopyLocalComponents(scheme, cells, count, next);
  if (IsSubgrid(scheme)) SpreadSheets(scheme, run->buffers, wet && stage->transport, count, next);
  if (Infiltrates(scheme) && stage->transport) changed |= InfiltrateRow(scheme, &row, stage->rain);
  if (wet) ApplySources(scheme, stage, &row);
  if (IsSubgrid(scheme) && wet && stage->transport) ApplyMassRatios(scheme, cells, count, next);
  ConstrainRow(scheme, cells, count, next);
  if (HasKEpsilon(scheme)) changed |= FinishKEpsilon(scheme, cells, count, next);
  const RowActivity own = wet && stage->transport ? CutOffRow(scheme, cells, count, next) : (RowActivity){0, 0};
  if (wet && stage->transport && stage->reduce && !IsFlatBed(scheme))
    ReduceAcceleration(scheme, stage, run->buffers, run->first, count, next, lanes);
  if (stage->reduce) ReduceState(scheme, stage, cells, count, next, run->first, lanes);
  if (stage->reduce)
    KeepGroupRates(next, run->offset, count, SharesGroup(&panel->region, run->j, run->offset),
                   stage->activity->group_rate + RegionRow(&panel->region, run->j) * (PANEL / GROUP));
  if (stage->out) StoreRow(scheme, stage, next, run->first, count);
  found->changed |= ((changed | own.changed) & FirstCells(count)) << run->offset;
  found->wet |= (own.wet & FirstCells(count)) << run->offset;
}

/* Nothing crosses a face between dry cells, so a row that is not `wet` is only copied. Returns the work. */
static double SweepRow(const Panel *panel, int j, bool wet, bool follows, unsigned terms, LaneReduction *lanes)
{
  const Stage *stage       = panel->stage;
  const bool   transported = wet && stage->transport;
  RowActivity  found       = {0, 0};
  int          wetted      = 0;
  Run          run;

  if (transported && panel->scheme->dimensions == 2) FluxesAcrossRows(panel, j, follows);
  else if (transported && panel->predicts) ReconstructAcrossRows(panel, j, RegionCells(&panel->region, j));
  for (CellMask cells = RegionCells(&panel->region, j); cells;) {
    SetRun(panel, j, TakeRun(&cells), &run);
    if (transported) wetted += TransportRun(panel, &run, follows, terms, lanes);
    else CopyRow(panel->scheme, CellsOfRun(&run), run.count, panel->work.next);
    FinishRun(panel, &run, wet, lanes, &found);
  }
  const ptrdiff_t row = RegionRow(&panel->region, j);
  if (stage->skip_idle) {
    const CellMask renewed = stage->evaluation == 1 ? RegionCells(&panel->region, j) : 0;

    stage->activity->changed[row] = found.changed;
    stage->activity->wet[row]     = (stage->activity->wet[row] & ~renewed) | found.wet;
  }
  if (stage->reduce) KeepRowRate(stage->activity, row);
  if (stage->reduce) stage->activity->row_work[row] = WET_CELL * wetted;
  return (follows ? WET_CELL : WET_CELL + FIRST_ROW_CELL) * wetted;
}

/* A row is wet if it has a term that brings water, or rain, or a wet cell in or beside it. Returns the work. */
static double SweepPanel(const Panel *panel, LaneReduction *lanes)
{
  const int ahead    = panel->scheme->dimensions == 2 ? panel->patch->layout.width : 0;
  unsigned  wet_rows = 0; /* one bit a row, the last one loaded lowest */
  bool      follows  = false;
  double    work     = 0;

  for (int j = panel->region.first - 2 * ahead; j < panel->region.last; j++) {
    wet_rows <<= 1;
    for (CellMask cells = CellsOfRows(panel, j, j + 2 * ahead); cells;) {
      const Span span = TakeRun(&cells);

      wet_rows |=
          LoadRow(panel->scheme, panel->patch, panel->stage, panel->region.origin + span.first, span.last - span.first,
                  j + ahead, RowReach(panel->patch, &panel->region, j + ahead), CellRow(panel, j + ahead) + span.first);
      work += LOADED_CELL * (span.last - span.first) + RUN_ENDS;
    }
    if (IsSubgrid(panel->scheme)) SurveyRow(panel, j + ahead, CellsOfRows(panel, j, j + 2 * ahead));
    if (j < panel->region.first) continue;
    const unsigned terms = ActingTerms(panel, j);
    const bool     wet   = wet_rows & (7U << ahead >> 1) || BringWater(panel, terms) || panel->stage->rain > 0;

    work += SweepRow(panel, j, wet, follows, terms, lanes);
    follows = wet;
  }
  return work;
}

/* Products of small differences can be subnormal numbers, which x86 handles a hundred times more slowly. */
static unsigned FlushSubnormals(void)
{
#if defined(__SSE2__)
  const unsigned saved = _mm_getcsr();

  _mm_setcsr(saved | _MM_FLUSH_ZERO_ON);
  return saved;
#else
  return 0;
#endif
}

static void RestoreSubnormals(unsigned saved)
{
#if defined(__SSE2__)
  _mm_setcsr(saved);
#else
  (void)saved;
#endif
}

void SWME_KERNEL(const Scheme *scheme, const Stage *stage, ptrdiff_t k, double *workspace, Reduction *reduction)
{
  const unsigned mode  = FlushSubnormals();
  const Panel    panel = {scheme,
                          scheme->patch,
                          stage,
                          DivideWorkspace(scheme, workspace),
                          stage->regions.region[k],
                          {stage->dt / scheme->spacing[0], (scheme->dimensions - 1) * stage->dt / scheme->spacing[1]},
                          scheme->predicts && stage->transport && (stage->dt > 0 || stage->face_fluxes),
                       stage->face_fluxes ? stage->face_fluxes[k] : NULL};
  LaneReduction  lanes = {.depth = Splat(INFINITY), .reduction = reduction};

  stage->regions.region[k].work = SweepPanel(&panel, &lanes);
  if (stage->reduce) FinishReduction(&lanes);
  RestoreSubnormals(mode);
}
