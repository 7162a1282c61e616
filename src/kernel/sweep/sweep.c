/* One stage in one pass over memory. The build compiles this file for each instruction set, for each frame, and for
   each low order, for any order and for layers, and names each copy through SWME_KERNEL. */
#include "kernel/friction/friction.h"
#include "kernel/friction/rain.h"
#include "kernel/sweep/accumulate.h"
#include "kernel/sweep/reduction.h"
#include "kernel/sweep/transfer.h"
#include "kernel/term.h"
#include "kernel/transport/balance.h"
#include "kernel/transport/fluxes.h"
#include "kernel/transport/reconstruct.h"
#include "kernel/turbulence/lateral.h"

#if defined(__SSE2__)
  #include <xmmintrin.h>
#endif

/* The work of a row, for the load balance: for each of its cells, with its two ends counting as so many more, and for
   each in a vector that is not all dry */
static const double LOADED_CELL = 0.2, ROW_ENDS = 16, WET_CELL = 0.8;

/* The region being swept */
typedef struct {
  const Scheme *scheme;
  const Patch  *patch;
  const Stage  *stage;
  Reduction    *reduction;
  Workspace     work;
  Region        region;
  double (*face_fluxes)[2]; /* of a region of one cell, or NULL */
} Tile;

static double *TakeRecord(double **memory, int lines)
{
  double *record = *memory + MARGIN;

  *memory += (ptrdiff_t)lines * LINE;
  return record;
}

static Workspace DivideWorkspace(int n, double *memory)
{
  const int modes = 2 * (n + 1);
  Workspace work;

  for (int row = 0; row < WINDOW; row++) work.cells[row] = TakeRecord(&memory, CellTurbulence(n, TURBULENT_LINES));
  for (int side = LOWER; side <= UPPER; side++) {
    work.x_edge[side] = TakeRecord(&memory, EDGE_VELOCITY + modes);
    work.x_flux[side] = TakeRecord(&memory, FluxLines(LAYERED, n));
    for (int parity = 0; parity < 2; parity++) {
      work.y_edge[parity][side] = TakeRecord(&memory, EDGE_VELOCITY + modes);
      work.y_flux[parity][side] = TakeRecord(&memory, FluxLines(LAYERED, n));
    }
  }
  work.x_edge[LOWER]++; /* these three are written from cell -1 on, and a store costs more than a load if not aligned */
  work.x_edge[UPPER]++;
  work.x_flux[UPPER]++;
  work.next = TakeRecord(&memory, NextTurbulence(n, TURBULENT_K));
  for (int parity = 0; parity < 2; parity++) work.corners[parity] = TakeRecord(&memory, CornerLine(n, 3, 0));
  return work;
}

INLINE double *CellRow(const Tile *tile, int j)
{
  return tile->work.cells[j & (WINDOW - 1)];
}

/* A 1D row is its own neighbour to the south and north. */
INLINE StencilRows StencilAlong(const Tile *tile, int axis, int j)
{
  const int   step = tile->scheme->dimensions - 1;
  StencilRows stencil;

  for (int k = -REACH; k <= REACH; k++)
    stencil.row[REACH + k] = axis == 0 ? CellRow(tile, j) + k : CellRow(tile, j + step * k);
  return stencil;
}

PASS void FluxesAlongRow(const Scheme *restrict scheme, const Tile *restrict tile, int j)
{
  const Workspace work  = tile->work;
  const double   *row   = CellRow(tile, j);
  const int       count = tile->region.count;
  const Prefetch  ahead = PlanPrefetch(scheme, tile->patch, tile->stage, 0, tile->region.origin, j);

  ReconstructRow(scheme, 0, StencilAlong(tile, 0, j), -1, count + 1, work.x_edge);
  for (int i = 0; i <= count; i += LANES) {
    PrefetchCells(scheme, tile->patch, 0, &ahead, i);
    PutFluxes(scheme, 0, (SideRecords){row + i - 1, work.x_edge[UPPER] + i - 1, work.x_flux[UPPER] + i - 1},
              (SideRecords){row + i, work.x_edge[LOWER] + i, work.x_flux[LOWER] + i});
  }
}

static void ReconstructAcrossRows(const Tile *tile, int j)
{
  ReconstructRow(tile->scheme, 1, StencilAlong(tile, 1, j), 0, tile->region.count, tile->work.y_edge[j & 1]);
}

/* Row j - 1 must have been reconstructed. */
PASS void FluxesBelowRow(const Scheme *restrict scheme, const Tile *restrict tile, int j)
{
  const Workspace  *work  = &tile->work;
  const int         count = tile->region.count, here = j & 1, south = 1 - here;
  const SideRecords below = {CellRow(tile, j - 1), work->y_edge[south][UPPER], work->y_flux[south][UPPER]};
  const SideRecords above = {CellRow(tile, j), work->y_edge[here][LOWER], work->y_flux[here][LOWER]};
  const Prefetch    ahead = PlanPrefetch(scheme, tile->patch, tile->stage, 1, tile->region.origin, j - 1);

  ReconstructAcrossRows(tile, j);
  for (int i = 0; i < count; i += LANES) {
    PrefetchCells(scheme, tile->patch, 1, &ahead, i);
    PutFluxes(scheme, 1, (SideRecords){below.cell + i, below.edge + i, below.flux + i},
              (SideRecords){above.cell + i, above.edge + i, above.flux + i});
  }
}

INLINE void GetRecords(const Tile *tile, int j, AxisRecords records[2])
{
  for (int axis = 0; axis < 2; axis++) {
    records[axis].cells = StencilAlong(tile, axis, j);
    for (int side = LOWER; side <= UPPER; side++) {
      records[axis].edge[side] = axis == 0 ? tile->work.x_edge[side] : tile->work.y_edge[j & 1][side];
      records[axis].flux[side] = axis == 0 ? tile->work.x_flux[side] : tile->work.y_flux[j & 1][side];
    }
  }
}

/* One bit for each term that acts on row j */
static unsigned ActingTerms(const Tile *tile, int j)
{
  const RowTerm *terms  = tile->stage->terms;
  unsigned       acting = 0;

  for (int k = 0; k < tile->stage->term_count; k++)
    acting |= (unsigned)terms[k].operations->acts_on(terms[k].data, &tile->region, j) << k;
  return acting;
}

/* Whether one of them may wet a dry cell */
static bool BringWater(const Tile *tile, unsigned acting)
{
  for (const RowTerm *term = tile->stage->terms; acting; acting >>= 1, term++) {
    if (acting & 1 && !term->operations->needs_water) return true;
  }
  return false;
}

typedef enum { SET_FLUXES, ADD_SOURCES, ADD_SINKS } RowPhase;

/* Calls one of the operations of those terms. Returns the largest rate of their fluxes. */
PASS double ApplyTerms(const Tile *tile, int j, unsigned acting, RowPhase phase, const AxisRecords r[2])
{
  const Row row  = {.region     = &tile->region,
                    .j          = j,
                    .first      = PatchIndex(tile->patch, tile->region.origin, j),
                    .stride     = LINE,
                    .dt         = tile->stage->dt,
                    .evaluation = tile->stage->evaluation,
                    .cells      = CellRow(tile, j),
                    .along      = {r[0].cells.row + REACH, r[1].cells.row + REACH},
                    .edge       = {{r[0].edge[LOWER], r[0].edge[UPPER]}, {r[1].edge[LOWER], r[1].edge[UPPER]}},
                    .flux       = {{r[0].flux[LOWER], r[0].flux[UPPER]}, {r[1].flux[LOWER], r[1].flux[UPPER]}},
                    .next       = tile->work.next,
                    .reduction  = tile->reduction};
  double    rate = 0;

  for (const RowTerm *term = tile->stage->terms; acting; acting >>= 1, term++) {
    if (!(acting & 1)) continue;
    if (phase == SET_FLUXES && term->operations->set_fluxes)
      rate = fmax(rate, term->operations->set_fluxes(term->data, &row));
    if (phase == ADD_SOURCES && term->operations->add_source) term->operations->add_source(term->data, &row);
    if (phase == ADD_SINKS && term->operations->add_sink) term->operations->add_sink(term->data, &row);
  }
  return rate;
}

static void AddLateralStresses(const Tile *tile, int j, ptrdiff_t first, bool follows, const AxisRecords records[2])
{
  const StencilRows *rows  = &records[1].cells;
  const int          count = tile->region.count;
  double            *south = tile->work.corners[j & 1], *north = tile->work.corners[(j + 1) & 1];

  if (!follows) StressCorners(tile->scheme, Neighbour(rows, -1, 0), Neighbour(rows, 0, 0), count, south);
  StressCorners(tile->scheme, Neighbour(rows, 0, 0), Neighbour(rows, 1, 0), count, north);
  StressRow(tile->scheme, &(LateralRow){records, {south, north}, tile->work.next, first, count, tile->stage->dt});
}

/* `follows` tells whether the row before was transported, which leaves the fluxes between the two in place. */
static void TransportRow(const Tile *tile, int j, bool follows, unsigned terms, const AxisRecords records[2],
                         LaneReduction *lanes)
{
  const Scheme   *scheme = tile->scheme;
  const double    dt     = tile->stage->dt;
  const int       count  = tile->region.count;
  const ptrdiff_t first  = PatchIndex(tile->patch, tile->region.origin, j);

  int at_side[TILE];

  if (scheme->dimensions == 2) {
    if (!follows) ReconstructAcrossRows(tile, j - 1);
    for (int row = j + follows; row <= j + 1; row++) FluxesBelowRow(scheme, tile, row);
  }
  FluxesAlongRow(scheme, tile, j);
  if (terms) lanes->rate = Max(Splat(ApplyTerms(tile, j, terms, SET_FLUXES, records)), lanes->rate);
  const int listed = BalanceRow(scheme, records, dt, BringWater(tile, terms), count, tile->work.next, at_side);
  if (listed > 0) ReduceBoundary(scheme, records, first, count, listed, at_side, lanes);
  if (terms) (void)ApplyTerms(tile, j, terms, ADD_SOURCES, records);
  if (tile->stage->rain > 0) RainRow(scheme, CellRow(tile, j), first, count, tile->stage->rain * dt, tile->work.next);
  if (scheme->turbulence != TURBULENCE_NONE) AddLateralStresses(tile, j, first, follows, records);
  if (terms) (void)ApplyTerms(tile, j, terms, ADD_SINKS, records);
  for (int face = 0; tile->face_fluxes && face < 2 * scheme->dimensions; face++)
    tile->face_fluxes[face / 2][face % 2] =
        Lane(VolumeFlux(scheme, face / 2, &records[face / 2], face % 2, first, 0), 0);
}

static void FinishRow(const Tile *tile, int j, bool wet, const AxisRecords records[2], LaneReduction *lanes)
{
  const Scheme   *scheme  = tile->scheme;
  const Stage    *stage   = tile->stage;
  const int       count   = tile->region.count;
  const ptrdiff_t first   = (ptrdiff_t)j * tile->patch->nx + tile->region.origin;
  const ptrdiff_t block   = j / BLOCK * stage->activity->columns + tile->region.block_of_origin;
  double         *next    = tile->work.next;
  unsigned char  *changed = stage->skip_idle ? stage->activity->changed + block : NULL;

  const FrictionRow row = {{records[0].cells, records[1].cells}, next, first, count, stage->dt};

  if (stage->accumulate) AccumulateRow(scheme, stage, CellRow(tile, j), first, count);
  if (wet && stage->transport && scheme->wall_friction != WALL_FREE_SLIP) WallRow(scheme, &row);
  if (SchemeGroundSize(scheme) > 0) CopyGround(scheme, CellRow(tile, j), count, next);
  if (Infiltrates(scheme) && stage->transport) InfiltrateRow(scheme, &row, changed);
  if (wet) ApplyFriction(scheme, stage, &row);
  for (int i = 0; IsConstrained(scheme) && i < count; i += LANES)
    ConstrainLines(scheme, CellRow(tile, j) + i, Get(next + i, NEXT_DEPTH), next + i, NEXT_MOMENTUM);
  if (HasKEpsilon(scheme)) FinishKEpsilon(scheme, CellRow(tile, j), count, next, changed);
  if (wet && stage->transport) CutOffRow(scheme, stage, CellRow(tile, j), count, next, block);
  if (wet && stage->transport && stage->reduce && !IsFlatBed(scheme))
    ReduceAcceleration(scheme, stage, records, count, next, lanes);
  if (stage->reduce) ReduceState(scheme, stage, CellRow(tile, j), count, next, first, block, lanes);
  if (stage->out) StoreRow(scheme, stage, next, first, count);
}

/* Nothing crosses a face between dry cells, so a row with no term, no rain and no wet cell in or beside it is only
   copied. Returns the work. */
static double SweepTile(const Tile *tile, LaneReduction *lanes)
{
  const Scheme *scheme      = tile->scheme;
  const int     ahead       = scheme->dimensions == 2 ? tile->patch->width : 0;
  unsigned      wet_rows    = 0; /* one bit a row, the last one loaded lowest */
  bool          transported = false;
  double        work        = 0;
  AxisRecords   records[2];

  for (int j = tile->region.first - 2 * ahead; j < tile->region.last; j++) {
    const int wet_cells = LoadRow(scheme, tile->patch, tile->stage, tile->region.origin, tile->region.count, j + ahead,
                                  CellRow(tile, j + ahead));

    wet_rows = wet_rows << 1 | (wet_cells > 0);
    work += LOADED_CELL * (tile->region.count + ROW_ENDS);
    if (j + ahead >= tile->region.first - 1 && j + ahead < tile->region.last) work += WET_CELL * wet_cells;
    if (j < tile->region.first) continue;
    const unsigned terms = ActingTerms(tile, j);
    const bool     wet   = wet_rows & (7U << ahead >> 1) || BringWater(tile, terms) || tile->stage->rain > 0,
               follows   = transported;

    transported = wet && tile->stage->transport;
    GetRecords(tile, j, records);
    if (transported) TransportRow(tile, j, follows, terms, records, lanes);
    else CopyRow(scheme, CellRow(tile, j), tile->region.count, tile->work.next);
    FinishRow(tile, j, wet, records, lanes);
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

void SWME_KERNEL(const Scheme *scheme, const Patch *patch, const Stage *stage, double *workspace, Reduction *reduction)
{
  const unsigned mode  = FlushSubnormals();
  Tile           tile  = {scheme, patch, stage, reduction, DivideWorkspace(HighestMode(scheme), workspace), {0}, NULL};
  LaneReduction  lanes = {.depth = Splat(INFINITY), .reduction = reduction};

  for (ptrdiff_t k = 0; k < stage->regions.count; k++) {
    tile.region = stage->regions.region[k];
    if (stage->face_fluxes) tile.face_fluxes = stage->face_fluxes[k];
    stage->regions.region[k].work = SweepTile(&tile, &lanes);
  }
  FinishReduction(&lanes);
  RestoreSubnormals(mode);
}
