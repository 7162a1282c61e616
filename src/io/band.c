#include "io/band.h"

#include "base/hash.h"

typedef struct {
  int i, j, count;
} Piece;

struct Pieces {
  PetscSegBuffer pieces, values;
  int            count[2]; /* of those two */
};

/* All but the first three members are the first rank's alone. */
typedef struct {
  MPI_Comm    comm;
  BandSource  source;
  Box         rows;
  int         columns, blocks; /* of a block, and their number */
  PetscMPIInt ranks;
  int (*count)[2]; /* of each rank's Pieces */
  double *values;  /* block after block */
  bool   *touched;
} Band;

PetscErrorCode PiecesAdd(Pieces *pieces, int i, int j, int count, double *values[])
{
  Piece *piece;

  PetscFunctionBegin;
  PetscCall(PetscSegBufferGet(pieces->pieces, 1, &piece));
  PetscCall(PetscSegBufferGet(pieces->values, (size_t)count, values));
  *piece = (Piece){i, j, count};
  pieces->count[0]++;
  pieces->count[1] += count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GiveBox(const void *context, PETSC_UNUSED int layer, const Box *rows, Pieces *pieces)
{
  const BoxValues *own  = context;
  const Box        part = BoxOverlap(own->box, rows);
  double          *values;

  PetscFunctionBegin;
  for (int j = part.start[1]; part.count[0] > 0 && j < part.start[1] + part.count[1]; j++) {
    PetscCall(PiecesAdd(pieces, part.start[0], j, part.count[0], &values));
    PetscCall(PetscArraycpy(values, own->values + BoxIndex(own->box, part.start[0], j), part.count[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

BandSource BandSourceOfBox(const BoxValues *values, double fill)
{
  return (BandSource){1, GiveBox, values, fill};
}

static Box BlockOf(const Band *band, int block)
{
  return BoxOverlap(&band->rows,
                    &(Box){{block * band->columns, band->rows.start[1]}, {band->columns, band->rows.count[1]}});
}

static double *ValuesOf(const Band *band, int block)
{
  return band->values + (ptrdiff_t)block * band->columns * band->rows.count[1];
}

static void Paint(const Band *band, const Piece pieces[], int count, const double values[])
{
  for (const Piece *piece = pieces; piece < pieces + count; piece++) {
    for (int i = piece->i, part; i < piece->i + piece->count; i += part, values += part) {
      const int block = i / band->columns;
      const Box box   = BlockOf(band, block);
      double   *own   = ValuesOf(band, block);

      for (ptrdiff_t k = 0; !band->touched[block] && k < BoxSize(&box); k++) own[k] = band->source.fill;
      band->touched[block] = true;
      part                 = PetscMin(piece->i + piece->count, box.start[0] + box.count[0]) - i;
      memcpy(own + BoxIndex(&box, i, piece->j), values, (size_t)part * sizeof *values);
    }
  }
}

static PetscErrorCode Receive(const Band *band, int rank)
{
  const int *count = band->count[rank];
  Piece     *pieces;
  double    *values;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(count[0], &pieces, count[1], &values));
  PetscCallMPI(MPI_Recv(pieces, 3 * count[0], MPI_INT, rank, 0, band->comm, MPI_STATUS_IGNORE));
  PetscCallMPI(MPI_Recv(values, count[1], MPI_DOUBLE, rank, 0, band->comm, MPI_STATUS_IGNORE));
  Paint(band, pieces, count[0], values);
  PetscCall(PetscFree2(pieces, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GatherLayer(const Band *band, int layer, Pieces *own)
{
  Piece  *pieces;
  double *values;

  PetscFunctionBegin;
  own->count[0] = own->count[1] = 0;
  CallTogether(band->comm, band->source.give(band->source.context, layer, &band->rows, own));
  PetscCall(PetscSegBufferExtractInPlace(own->pieces, &pieces));
  PetscCall(PetscSegBufferExtractInPlace(own->values, &values));
  PetscCallMPI(MPI_Gather(own->count, 2, MPI_INT, band->count, 2, MPI_INT, 0, band->comm));
  if (band->ranks > 0) Paint(band, pieces, own->count[0], values);
  else if (own->count[0] > 0) {
    PetscCallMPI(MPI_Send(pieces, 3 * own->count[0], MPI_INT, 0, 0, band->comm));
    PetscCallMPI(MPI_Send(values, own->count[1], MPI_DOUBLE, 0, 0, band->comm));
  }
  for (int rank = 1; rank < band->ranks; rank++) {
    if (band->count[rank][0] > 0) PetscCall(Receive(band, rank));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsAllFill(double fill, ptrdiff_t count, const double values[])
{
  ptrdiff_t k = 0;

  while (k < count && SameBits(values[k], fill)) k++;
  return k == count;
}

static void ShowBlocks(const Band *band, TakeBlock take, void *context)
{
  for (int block = 0; block < band->blocks; block++) {
    const Box box = BlockOf(band, block);

    if (band->touched[block] && !IsAllFill(band->source.fill, BoxSize(&box), ValuesOf(band, block)))
      take(context, &box, ValuesOf(band, block));
    band->touched[block] = false;
  }
}

static PetscErrorCode GatherBands(Band *band, Pieces *own, const Box *grid, int rows, bool north_up, TakeBlock take,
                                  void *context)
{
  PetscFunctionBegin;
  for (int done = 0; done < grid->count[1]; done += rows) {
    band->rows = BoxOverlap(grid, &(Box){{0, north_up ? grid->count[1] - done - rows : done}, {grid->count[0], rows}});
    for (int layer = 0; layer < band->source.layers; layer++) PetscCall(GatherLayer(band, layer, own));
    ShowBlocks(band, take, context);
    if (north_up && band->ranks > 0) take(context, &(Box){{0, band->rows.start[1]}, {0, band->rows.count[1]}}, NULL);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BandsGather(const Destination *to, BandSource source, const int side[2], bool north_up, TakeBlock take,
                           void *context)
{
  const Box grid = GridBox(to->grid);
  Band      band = {to->comm, source, .columns = side[0]};
  Pieces    own;

  PetscFunctionBegin;
  if (IsRoot(to->comm)) {
    PetscCallMPI(MPI_Comm_size(to->comm, &band.ranks));
    band.blocks = (grid.count[0] - 1) / side[0] + 1;
  }
  PetscCall(PetscMalloc2(band.ranks, &band.count,
                         (size_t)band.blocks * (size_t)side[0] * (size_t)PetscMin(side[1], grid.count[1]),
                         &band.values));
  PetscCall(PetscCalloc1(band.blocks, &band.touched));
  PetscCall(PetscSegBufferCreate(sizeof(Piece), 1024, &own.pieces));
  PetscCall(PetscSegBufferCreate(sizeof(double), 1024, &own.values));
  const PetscErrorCode code = GatherBands(&band, &own, &grid, side[1], north_up, take, context);
  PetscCall(PetscSegBufferDestroy(&own.pieces));
  PetscCall(PetscSegBufferDestroy(&own.values));
  PetscCall(PetscFree(band.touched));
  PetscCall(PetscFree2(band.count, band.values));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
