/* One stage in one pass over memory. The build compiles this file for each instruction set, for each low order, for
   any order and for layers, and names each copy through SWME_KERNEL. */
#include "scheme/balance.h"
#include "scheme/forced_row.h"
#include "scheme/friction.h"
#include "scheme/layer_flux.h"
#include "scheme/moment_flux.h"
#include "scheme/reconstruct.h"
#include "scheme/survey.h"
#include "scheme/transfer.h"

/* The work of a row, for the load balance: to load it, to transport it, and to do so after a dry one. Its two ends
   count as so many cells. */
static const double LOADED_ROW = 0.12, WET_ROW = 0.88, FIRST_WET_ROW = 1.2, ROW_ENDS = 4;

/* The region being swept */
typedef struct {
  const Scheme *scheme;
  const Patch  *patch;
  const Stage  *stage;
  Workspace     work;
  Region        region;
  double (*meter)[2]; /* for the fluxes of a metered cell, or NULL */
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

  for (int row = 0; row < WINDOW; row++) work.cells[row] = TakeRecord(&memory, CELL_VELOCITY + 2 * modes);
  for (int side = LOWER; side <= UPPER; side++) {
    work.x_edge[side] = TakeRecord(&memory, EDGE_VELOCITY + modes);
    work.x_flux[side] = TakeRecord(&memory, FluxLines(n));
    for (int parity = 0; parity < 2; parity++) {
      work.y_edge[parity][side] = TakeRecord(&memory, EDGE_VELOCITY + modes);
      work.y_flux[parity][side] = TakeRecord(&memory, FluxLines(n));
    }
  }
  work.next = TakeRecord(&memory, NEXT_MOMENTUM + modes);
  return work;
}

INLINE double *Row(const Tile *tile, int j)
{
  return tile->work.cells[(j + WINDOW) % WINDOW];
}

/* A 1D row is its own neighbour to the south and north. */
INLINE Stencil StencilAlong(const Tile *tile, int axis, int j)
{
  const int step = tile->scheme->dimensions - 1;
  Stencil   stencil;

  for (int k = -REACH; k <= REACH; k++) stencil.row[REACH + k] = axis == 0 ? Row(tile, j) + k : Row(tile, j + step * k);
  return stencil;
}

INLINE void SolveFaces(const Scheme *scheme, int axis, SideRecords left, SideRecords right)
{
  if (LAYERED) SolveLayerFaces(scheme, axis, left, right);
  else SolveMomentFaces(scheme, axis, left, right);
}

static void FluxesAlongRow(const Tile *tile, int j)
{
  const Scheme *restrict scheme = tile->scheme;
  const Workspace work          = tile->work;
  const double   *row           = Row(tile, j);
  const int       count         = tile->region.count;

  ReconstructRow(scheme, 0, StencilAlong(tile, 0, j), -1, count + 1, work.x_edge);
  for (int i = 0; i <= count; i += LANES) {
    PrefetchCells(scheme, tile->patch, tile->stage, tile->region.origin + i, j);
    SolveFaces(scheme, 0, (SideRecords){row + i - 1, work.x_edge[UPPER] + i - 1, work.x_flux[UPPER] + i - 1},
               (SideRecords){row + i, work.x_edge[LOWER] + i, work.x_flux[LOWER] + i});
  }
}

static void ReconstructAcrossRows(const Tile *tile, int j)
{
  ReconstructRow(tile->scheme, 1, StencilAlong(tile, 1, j), 0, tile->region.count, tile->work.y_edge[j & 1]);
}

/* Row j - 1 must have been reconstructed. */
static void FluxesBelowRow(const Tile *tile, int j)
{
  const Scheme *restrict scheme = tile->scheme;
  const Workspace work          = tile->work;
  const double   *below = Row(tile, j - 1), *above = Row(tile, j);
  const int       count = tile->region.count, here = j & 1, south = 1 - here;

  ReconstructAcrossRows(tile, j);
  for (int i = 0; i < count; i += LANES) {
    SolveFaces(scheme, 1, (SideRecords){below + i, work.y_edge[south][UPPER] + i, work.y_flux[south][UPPER] + i},
               (SideRecords){above + i, work.y_edge[here][LOWER] + i, work.y_flux[here][LOWER] + i});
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

/* `follows` tells whether the row before was transported, which leaves the fluxes between the two in place. */
static void TransportRow(const Tile *tile, int j, bool follows, Tally *tally)
{
  const Scheme *restrict scheme = tile->scheme;
  const double   dt             = tile->stage->dt;
  const int      count          = tile->region.count;
  double        *next           = tile->work.next;
  const Forcing *forcing        = tile->stage->forcing;
  AxisRecords    records[2];

  if (scheme->dimensions == 2) {
    if (!follows) ReconstructAcrossRows(tile, j - 1);
    for (int row = j + follows; row <= j + 1; row++) FluxesBelowRow(tile, row);
  }
  FluxesAlongRow(tile, j);
  GetRecords(tile, j, records);
  if (forcing) {
    const double rate = ForceFaces(scheme, tile->patch, forcing, &tile->region, j, records);

    tally->rate = Max(Splat(rate), tally->rate);
  }
  for (int i = 0; i < count; i += LANES) TransportCells(scheme, records, dt, i, next + i);
  if (forcing) AddSources(tile->patch, forcing, &tile->region, j, dt, next);
  for (int face = 0; tile->meter && face < 2 * scheme->dimensions; face++)
    tile->meter[face / 2][face % 2] = Lane(VolumeFlux(scheme, face / 2, &records[face / 2], face % 2, 0), 0);
}

static void FinishRow(const Tile *tile, int j, bool wet, Tally *tally)
{
  const Scheme   *scheme = tile->scheme;
  const Stage    *stage  = tile->stage;
  const int       count  = tile->region.count;
  const ptrdiff_t first  = (ptrdiff_t)j * tile->patch->nx + tile->region.origin;
  const ptrdiff_t block  = j / BLOCK * stage->activity->columns + tile->region.block_of_origin;
  double         *next   = tile->work.next;
  AxisRecords     records[2];

  GetRecords(tile, j, records);
  if (wet && scheme->friction != FRICTION_NONE && stage->friction != FRICTION_SKIPPED)
    RelaxRow(scheme, stage, records[0].cells, records[1].cells, first, count, next);
  for (int i = 0; stage->survey && IsConstrained(scheme) && i < count; i += LANES)
    ConstrainLines(scheme, Row(tile, j) + i, Get(next + i, NEXT_DEPTH), next + i, NEXT_MOMENTUM);
  if (wet && stage->transport) TallyTransport(scheme, stage, records, count, next, tally);
  if (wet && stage->skip_idle) MarkStirred(scheme, stage, Row(tile, j), count, next, block);
  if (stage->survey) TallyState(scheme, stage, Row(tile, j), count, next, block, tally);
  if (stage->out) StoreRow(scheme, stage, next, first, count);
}

/* Nothing crosses a face between dry cells, so an unforced row with no wet cell in or beside it is only copied.
   Returns the work. */
static double SweepTile(const Tile *tile, Tally *tally)
{
  const Scheme *scheme      = tile->scheme;
  const int     ahead       = scheme->dimensions == 2 ? tile->patch->width : 0;
  unsigned      wet_rows    = 0; /* one bit a row, the last one loaded lowest */
  bool          transported = false;
  double        rows        = 0;

  for (int j = tile->region.first - 2 * ahead; j < tile->region.last; j++) {
    wet_rows = wet_rows << 1 | LoadRow(scheme, tile->patch, tile->stage, tile->region.origin, tile->region.count,
                                       j + ahead, Row(tile, j + ahead));
    rows += LOADED_ROW;
    if (j < tile->region.first) continue;
    const bool wet = wet_rows & (7U << ahead >> 1) || IsRowForced(tile->patch, tile->stage->forcing, &tile->region, j);
    const bool follows = transported;

    transported = wet && tile->stage->transport;
    if (transported) rows += follows ? WET_ROW : FIRST_WET_ROW;
    if (transported) TransportRow(tile, j, follows, tally);
    else CopyRow(scheme, Row(tile, j), tile->region.count, tile->work.next);
    FinishRow(tile, j, wet, tally);
  }
  return rows * (tile->region.count + ROW_ENDS);
}

/* The precursor of a wave decays into subnormal numbers, which x86 handles a hundred times more slowly. */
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

void SWME_KERNEL(const Scheme *scheme, const Patch *patch, const Stage *stage, double *workspace, Survey *survey)
{
  const unsigned mode  = FlushSubnormals();
  Tile           tile  = {scheme, patch, stage, DivideWorkspace(LastLine(scheme), workspace), {0}, NULL};
  Tally          tally = {.depth = Splat(INFINITY), .survey = survey};

  for (ptrdiff_t k = 0; k < stage->regions.count; k++) {
    tile.region = stage->regions.region[k];
    if (stage->meters) tile.meter = stage->meters[k];
    stage->regions.region[k].work = SweepTile(&tile, &tally);
  }
  CloseTally(&tally);
  RestoreSubnormals(mode);
}
