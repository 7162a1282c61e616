#include "output/input_files.h"

#include <inttypes.h>
#include <sys/stat.h>

#include "base/hash.h"
#include "output/directory.h"
#include "output/signature.h"

/* A directory, or a file that is not there, adds nothing. */
static uint64_t HashFile(uint64_t hash, const char *path)
{
  struct stat status;
  FILE       *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
  uint64_t    words[1024];

  if (!file) return hash;
  for (size_t bytes = sizeof words; bytes == sizeof words;) {
    bytes = fread(memset(words, 0, sizeof words), 1, sizeof words, file);
    for (size_t k = 0; k * sizeof *words < bytes; k++) hash = Scramble(hash + 1 + words[k]);
  }
  (void)fclose(file);
  return hash;
}

uint64_t HashInput(const char *path)
{
  const char *dot  = strrchr(path, '.');
  uint64_t    hash = HashFile(HashFile(0, path), OutputPathOf(path, SUMMARY_FILE).final);
  char        beside[PETSC_MAX_PATH_LEN];

  for (const char *const *ending = NAMES(".dbf", ".DBF", ".prj", ".PRJ", ".tfw", ".TFW", ".hdr", ".HDR");
       dot && *ending; ending++) {
    (void)snprintf(beside, sizeof beside, "%.*s%s", (int)(dot - path), path, *ending);
    hash = HashFile(hash, beside);
  }
  return hash;
}

static PetscErrorCode Add(const Node *node, uint64_t key, InputFile **files)
{
  InputFile *file;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(node->arena, sizeof *file, &file));
  *file  = (InputFile){.node = node, .key = key, .next = *files};
  *files = file;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `items` stands for the positions in the lists above the node, which its path leaves out. */
static PetscErrorCode Collect(const Node *node, uint64_t items, InputFile **files)
{
  uint64_t position = 0;

  PetscFunctionBegin;
  if (!node) PetscFunctionReturn(PETSC_SUCCESS);
  if (node->is_path) PetscCall(Add(node, HashText(items, node->path), files));
  for (const Node *child = node->first; child; child = child->next)
    PetscCall(Collect(child, child->key ? items : Scramble(items + ++position), files));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The date from which tables count is among them, as the first of those may have filled it in. */
PetscErrorCode InputFilesCreate(MPI_Comm comm, const Case *c, InputFile **files)
{
  const Node *time = NodeFind(c->tree, "time");
  TimeOrigin  origin;

  PetscFunctionBegin;
  PetscCall(TimeReadOrigin(time, &origin));
  *files = NULL;
  for (const char *const *key = ForcingSections; *key; key++) PetscCall(Collect(NodeFind(c->tree, *key), 0, files));
  PetscCall(Collect(NodeFind(NodeFind(c->tree, "output"), "path"), 0, files));
  if (origin.date) PetscCall(Add(NodeFind(time, "start"), 0, files));
  for (InputFile *file = *files; file; file = file->next) {
    if (IsRoot(comm)) file->hash = file->node->is_path ? HashInput(file->node->text) : HashText(0, file->node->text);
    PetscCallMPI(MPI_Bcast(&file->hash, 1, MPI_UINT64_T, 0, comm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void InputFilesSerialise(InputFile *files, Checkpoint *checkpoint)
{
  for (InputFile *file = files; file; file = file->next) {
    char name[32], own[32], stored[CHECKPOINT_TEXT];

    (void)snprintf(name, sizeof name, "input_%016" PRIx64, file->key);
    (void)snprintf(own, sizeof own, "%016" PRIx64, file->hash);
    (void)snprintf(stored, sizeof stored, "%s", own);
    CheckpointText(checkpoint, name, stored);
    file->changed = strcmp(stored, own) != 0;
  }
}

PetscErrorCode InputFilesWarn(MPI_Comm comm, const InputFile *files, double time)
{
  const char *list = "";

  PetscFunctionBegin;
  for (const InputFile *file = files; file; file = file->next) {
    if (file->changed)
      PetscCall(ArenaPrint(file->node->arena, &list, "%s (%s)%s%s", file->node->text, file->node->path,
                           *list ? ", " : "", list));
  }
  if (*list)
    PetscCall(NotesWarn(files->node->notes, comm,
                        "the run goes on from t = %g s with other input than it had so far; this has changed: %s", time,
                        list));
  PetscFunctionReturn(PETSC_SUCCESS);
}
