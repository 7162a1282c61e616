#include "cli/init.h"

#include <errno.h>
#include <stdbool.h>
#include <strings.h>
#include <unistd.h>

#include "base/c_locale.h"
#include "cli/avaframe.h"

/* The build turns the files of cases/start into lists of their bytes. */
static const char avalanche[] = {
#include "start/avalanche.inc"
};
static const char channel[] = {
#include "start/channel.inc"
};

static const struct {
  const char *kind, *file, *text;
} starts[] = {{"avalanche", "avalanche.yaml", avalanche}, {"channel", "channel.yaml", channel}};

static PetscErrorCode WriteNew(const char *file, const char *text)
{
  FILE *stream = fopen(file, "wx");

  PetscFunctionBegin;
  CheckInput(stream || errno != EEXIST, "%s exists already; give another name after the kind of case", file);
  CheckInput(stream, "cannot write %s: %s", file, strerror(errno));
  const bool put = fputs(text, stream) >= 0, written = fclose(stream) == 0 && put;
  const int  cause = errno;
  if (!written) (void)remove(file);
  CheckInput(written, "cannot write %s: %s", file, strerror(cause));
  printf("%-11s %s\n", "case", file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The user has named only the first file, so it is no error if another exists. */
static PetscErrorCode WriteForProject(const char *project, const char *file, Arena *arena)
{
  ProjectCase *first = NULL;

  PetscFunctionBegin;
  CallInCLocale(AvaFrameCases(project, file, arena, &first));
  for (const ProjectCase *made = first; made; made = made->next) {
    if (made != first && access(made->file, F_OK) == 0) {
      printf("\n%-11s %s exists already, so that scenario is not written\n", "warning", made->file);
      continue;
    }
    if (made != first) printf("\n");
    PetscCall(WriteNew(made->file, made->text));
    (void)fputs(made->account, stdout);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WriteStartingCase(const char *kind, const char *from, const char *file)
{
  Arena arena = NULL;

  PetscFunctionBegin;
  if (from) {
    CheckInput(!strcasecmp(kind, "avalanche"),
               "init: --from reads an AvaFrame project, so expected avalanche, found '%.80s'", kind);
    const PetscErrorCode code = WriteForProject(from, file ? file : "avalanche.yaml", &arena);
    PetscCall(ArenaFree(&arena));
    PetscFunctionReturn(code);
  }
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(starts); k++) {
    if (strcasecmp(kind, starts[k].kind) == 0)
      PetscFunctionReturn(WriteNew(file ? file : starts[k].file, starts[k].text));
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "init: expected avalanche or channel, found '%.80s'", kind);
}
