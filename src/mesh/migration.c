/* Every rank knows the owners of all tiles, and so what it is to send and to receive. A star forest would need an index
   for every cell. */
#include "mesh/migration.h"

static bool Takes(const Migration *m, const int only[], int tile)
{
  return m->from->owner[tile] != NO_OWNER && m->to->owner[tile] != NO_OWNER && (!only || only[tile] != NO_OWNER);
}

/* Lists the tiles that this rank has in `own`, by their owner in `other`: either those that it keeps, or the rest. */
static PetscErrorCode FindRoute(const Migration *m, const int only[], const int own[], const int other[], bool kept,
                                Arena *arena, Route *route)
{
  const Tiling *tiling = m->from->tiling;
  int          *next; /* of each rank: its tiles, and then the place of the next in the list */

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(tiling->ranks, &next));
  for (int t = 0; t < TileCount(tiling); t++) {
    if (own[t] != tiling->rank || (other[t] == tiling->rank) != kept || !Takes(m, only, t)) continue;
    route->peers += next[other[t]]++ == 0;
    route->tiles++;
  }
  PetscCall(ArenaAllocate(arena, (size_t)route->tiles * sizeof *route->tile, &route->tile));
  PetscCall(ArenaAllocate(arena, (size_t)route->peers * sizeof *route->peer, &route->peer));
  for (int rank = 0, first = 0, peers = 0; rank < tiling->ranks; rank++) {
    const int count = next[rank];

    if (count > 0) route->peer[peers++] = (Peer){rank, first, first + count, 0};
    next[rank] = first;
    first += count;
  }
  for (int t = 0; route->tiles > 0 && t < TileCount(tiling); t++) {
    if (own[t] == tiling->rank && (other[t] == tiling->rank) == kept && Takes(m, only, t))
      route->tile[next[other[t]]++] = t;
  }
  for (Peer *peer = route->peer; peer < route->peer + route->peers; peer++) {
    for (int k = peer->first; k < peer->last; k++) peer->cells += TileSize(tiling, route->tile[k]);
  }
  PetscCall(PetscFree(next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MigrationCreate(const Layout *from, const Layout *to, const int only[], Arena *arena,
                               Migration *migration)
{
  PetscFunctionBegin;
  *migration = (Migration){.from = from, .to = to};
  PetscCall(FindRoute(migration, only, from->owner, to->owner, false, arena, &migration->sent));
  PetscCall(FindRoute(migration, only, to->owner, from->owner, false, arena, &migration->received));
  PetscCall(FindRoute(migration, only, from->owner, to->owner, true, arena, &migration->kept));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a layout, the array is that of the box itself. */
static size_t RowOf(const Layout *layout, const Box *box, int j)
{
  return (size_t)(layout ? LayoutIndex(layout, box->start[0], j) : BoxIndex(box, box->start[0], j));
}

static void CopyTile(const Box *box, size_t bytes, const Layout *of_from, const char *from, const Layout *of_to,
                     char *to)
{
  for (int j = box->start[1]; j < box->start[1] + box->count[1]; j++)
    memcpy(to + RowOf(of_to, box, j) * bytes, from + RowOf(of_from, box, j) * bytes, (size_t)box->count[0] * bytes);
}

static size_t CellsOf(const Route *route)
{
  size_t cells = 0;

  for (int p = 0; p < route->peers; p++) cells += (size_t)route->peer[p].cells;
  return cells;
}

static PetscErrorCode Post(const Migration *m, size_t bytes, const char *from, char *out, char *in, MPI_Request next[])
{
  const Tiling *tiling = m->from->tiling;
  MPI_Datatype  cell;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Type_contiguous((int)bytes, MPI_BYTE, &cell));
  PetscCallMPI(MPI_Type_commit(&cell));
  for (const Peer *peer = m->received.peer; peer < m->received.peer + m->received.peers; peer++) {
    PetscCallMPI(MPI_Irecv(in, (PetscMPIInt)peer->cells, cell, peer->rank, 0, tiling->comm, next++));
    in += (size_t)peer->cells * bytes;
  }
  for (const Peer *peer = m->sent.peer; peer < m->sent.peer + m->sent.peers; peer++) {
    const char *start = out;

    for (int k = peer->first; k < peer->last; k++) {
      const Box box = TileBox(tiling, m->sent.tile[k]);

      CopyTile(&box, bytes, m->from, from, NULL, out);
      out += (size_t)BoxSize(&box) * bytes;
    }
    PetscCallMPI(MPI_Isend(start, (PetscMPIInt)peer->cells, cell, peer->rank, 0, tiling->comm, next++));
  }
  PetscCallMPI(MPI_Type_free(&cell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Migrate(const Migration *m, size_t bytes_in_cell, const void *from, void *to)
{
  const Tiling *tiling = m->from->tiling;
  const int     count  = m->sent.peers + m->received.peers;
  MPI_Request  *requests;
  char         *out, *in;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(count, &requests, CellsOf(&m->sent) * bytes_in_cell, &out,
                         CellsOf(&m->received) * bytes_in_cell, &in));
  if (count > 0) PetscCall(Post(m, bytes_in_cell, from, out, in, requests));
#pragma omp parallel for num_threads(tiling->threads)
  for (int k = 0; k < m->kept.tiles; k++) {
    const Box box = TileBox(tiling, m->kept.tile[k]);

    CopyTile(&box, bytes_in_cell, m->from, from, m->to, to);
  }
  if (count > 0) PetscCallMPI(MPI_Waitall(count, requests, MPI_STATUSES_IGNORE));
  for (size_t k = 0, done = 0; k < (size_t)m->received.tiles; k++) {
    const Box box = TileBox(tiling, m->received.tile[k]);

    CopyTile(&box, bytes_in_cell, NULL, in + done, m->to, to);
    done += (size_t)BoxSize(&box) * bytes_in_cell;
  }
  PetscCall(PetscFree3(requests, out, in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The entries go with their index in the grid in place of their position. Each peer gets a message, even if empty. */
typedef struct {
  const Migration *migration;
  size_t           size;
  char            *entries;
  int             *rank; /* to which each goes */
  ptrdiff_t        count;
  PetscSegBuffer   arrived;
  ptrdiff_t        arrivals;
} List;

static void Address(const List *list)
{
  const Migration *m = list->migration;

  for (ptrdiff_t k = 0; k < list->count; k++) {
    ptrdiff_t     *cell = (ptrdiff_t *)(list->entries + (size_t)k * list->size);
    const CellRun *run  = LayoutRunOf(m->from, *cell);
    const int      i    = run->i + (int)(*cell - run->first);

    list->rank[k] = m->to->owner[TileAt(m->from->tiling, i, run->j)];
    *cell         = (ptrdiff_t)run->j * m->from->tiling->grid->cells[0] + i;
  }
}

/* Returns the number of the entries for a rank, and copies them unless `to` is NULL. */
static size_t CopyEntries(const List *list, int rank, char *to)
{
  size_t count = 0;

  for (ptrdiff_t k = 0; k < list->count; k++) {
    if (list->rank[k] == rank && to)
      memcpy(to + count * list->size, list->entries + (size_t)k * list->size, list->size);
    count += list->rank[k] == rank;
  }
  return count;
}

static PetscErrorCode Receive(List *list, int rank, MPI_Datatype entry)
{
  const Tiling *tiling = list->migration->from->tiling;
  MPI_Status    status;
  int           count;
  char         *room;

  PetscFunctionBegin;
  if (rank == tiling->rank) count = (int)CopyEntries(list, rank, NULL);
  else {
    PetscCallMPI(MPI_Probe(rank, 0, tiling->comm, &status));
    PetscCallMPI(MPI_Get_count(&status, entry, &count));
  }
  PetscCall(PetscSegBufferGet(list->arrived, (size_t)count, &room));
  if (rank == tiling->rank) (void)CopyEntries(list, rank, room);
  else PetscCallMPI(MPI_Recv(room, count, entry, rank, 0, tiling->comm, MPI_STATUS_IGNORE));
  list->arrivals += count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExchangeEntries(List *list, MPI_Datatype entry)
{
  const Migration *m      = list->migration;
  const Tiling    *tiling = m->from->tiling;
  MPI_Request     *requests;
  char            *out;
  size_t           done = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(m->sent.peers, &requests, (size_t)(list->count + 1) * list->size, &out));
  for (int p = 0; p < m->sent.peers; p++) {
    const size_t count = CopyEntries(list, m->sent.peer[p].rank, out + done);

    PetscCallMPI(MPI_Isend(out + done, (int)count, entry, m->sent.peer[p].rank, 0, tiling->comm, &requests[p]));
    done += count * list->size;
  }
  PetscCall(Receive(list, tiling->rank, entry));
  for (int p = 0; p < m->received.peers; p++) PetscCall(Receive(list, m->received.peer[p].rank, entry));
  if (m->sent.peers > 0) PetscCallMPI(MPI_Waitall(m->sent.peers, requests, MPI_STATUSES_IGNORE));
  PetscCall(PetscFree2(requests, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MigrateList(const Migration *migration, size_t size, void *entries, ptrdiff_t *count)
{
  const int    columns = migration->from->tiling->grid->cells[0];
  List         list    = {migration, size, *(char **)entries, .count = *count};
  MPI_Datatype entry;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(*count, &list.rank));
  PetscCall(PetscSegBufferCreate(size, (size_t)*count + 1, &list.arrived));
  PetscCallMPI(MPI_Type_contiguous((int)size, MPI_BYTE, &entry));
  PetscCallMPI(MPI_Type_commit(&entry));
  Address(&list);
  PetscCall(ExchangeEntries(&list, entry));
  PetscCallMPI(MPI_Type_free(&entry));
  PetscCall(PetscFree(list.rank));
  PetscCall(PetscFree(list.entries));
  PetscCall(PetscSegBufferExtractAlloc(list.arrived, entries));
  PetscCall(PetscSegBufferDestroy(&list.arrived));
  *count = list.arrivals;
  for (ptrdiff_t k = 0; k < *count; k++) {
    ptrdiff_t *cell = (ptrdiff_t *)(*(char **)entries + (size_t)k * size);

    *cell = LayoutIndex(migration->to, (int)(*cell % columns), (int)(*cell / columns));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
