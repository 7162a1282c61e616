#include "ensemble/inputs.h"

#include <inttypes.h>
#include <strings.h>

#include "base/hash.h"
#include "io/yaml/yaml_io.h"
#include "output/directory.h"
#include "output/input_files.h"

static bool IsAmong(const char *word, const char *const names[])
{
  while (*names && strcasecmp(word, *names) != 0) names++;
  return *names;
}

/* Makes the paths under a node absolute, and gives its hash. `key` is the last part of the nearest key above it. */
static PetscErrorCode Resolve(Node *node, const char *key, const char *directory, uint64_t *hash)
{
  PetscFunctionBegin;
  if (node->key) key = strrchr(node->key, '.') ? strrchr(node->key, '.') + 1 : node->key;
  const bool is_path = node->kind == NODE_SCALAR && !NodeIsNumber(node, &(double){0}) &&
                       IsAmong(key, NAMES("file", "polygons", "lines", "path", "result"));
  if (is_path && *node->text != '/') PetscCall(ArenaPrint(node->arena, &node->text, "%s/%s", directory, node->text));
  *hash = is_path ? HashInput(node->text) : node->kind == NODE_SCALAR ? HashText(0, node->text) : 0;
  for (Node *child = node->first; child; child = child->next) {
    uint64_t of_child;

    PetscCall(Resolve(child, key, directory, &of_child));
    if (!child->key || strcasecmp(child->key, "checkpoint_interval") != 0)
      *hash = HashText(Scramble(*hash) + of_child, child->key ? child->key : "");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddToSignature(char signature[CHECKPOINT_TEXT], const char *name, uint64_t hash)
{
  const size_t length = strlen(signature);

  if (hash) (void)snprintf(signature + length, CHECKPOINT_TEXT - length, " %s=%016" PRIx64, name, hash);
}

/* The title and the interval of checkpoints change no result, and are left out. */
static PetscErrorCode Identify(Inputs *inputs)
{
  const Case *c = &inputs->case_as_run;
  uint64_t    hash;

  PetscFunctionBegin;
  for (Node *section = c->tree->first; section; section = section->next) {
    PetscCall(Resolve(section, "", c->directory, &hash));
    if (strcasecmp(section->key, "title") != 0) AddToSignature(inputs->signature, section->key, hash);
  }
  for (const char *const *option =
           NAMES("-ts_type", "-ts_arkimex_type", "-ts_dt", "-ts_time_step", "-ts_max_time", "-ts_max_steps");
       *option; option++) {
    char      value[64];
    PetscBool found;

    PetscCall(PetscOptionsGetString(NULL, NULL, *option, value, sizeof value, &found));
    if (found) AddToSignature(inputs->signature, *option, HashText(0, value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InputsCreate(const Members *members, Inputs *inputs)
{
  MPI_Comm comm = members->groups->all;

  PetscFunctionBegin;
  PetscCall(CaseParse(comm, CaseSourceOf(&members->given), members->overrides, &inputs->case_as_run));
  CallOnRoot(comm, Identify(inputs));
  PetscCallMPI(MPI_Bcast(inputs->signature, CHECKPOINT_TEXT, MPI_CHAR, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InputsDestroy(Inputs *inputs)
{
  return CaseFree(&inputs->case_as_run);
}

static PetscErrorCode PrintCase(FILE *file, const void *tree)
{
  (void)fputs(ENSEMBLE_HEADER, file);
  return YamlWrite(tree, file);
}

PetscErrorCode InputsWrite(const Inputs *inputs, const char *directory)
{
  return WriteText(directory, CASE_FILE, PrintCase, inputs->case_as_run.tree);
}

/* The first section of one signature that the other lacks, or NULL */
static const char *FirstDifference(const char *one, const char *other)
{
  char entry[CHECKPOINT_TEXT];

  for (; *one; one += strlen(entry)) {
    (void)snprintf(entry, sizeof entry, "%.*s", 1 + (int)strcspn(one + 1, " "), one);
    if (!strstr(other, entry)) return one + 1;
  }
  return NULL;
}

PetscErrorCode InputsCompare(const Inputs *inputs, const char *signature, const char *directory)
{
  const char *changed = FirstDifference(inputs->signature, signature);

  PetscFunctionBegin;
  if (!changed) changed = FirstDifference(signature, inputs->signature);
  CheckInput(!changed,
             "%s: '%.*s', or a file that it names, has changed since the ensemble in %s began; restore it, or start "
             "again with --overwrite or another --output",
             inputs->case_as_run.file, (int)strcspn(changed, "="), changed, directory);
  PetscFunctionReturn(PETSC_SUCCESS);
}
