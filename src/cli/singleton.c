#include "cli/singleton.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char session[PATH_MAX];

static const char *FirstVariable(const char *const names[])
{
  for (; *names; names++) {
    const char *value = getenv(*names);

    if (value && *value) return value;
  }
  return NULL;
}

static void RemoveSession(void)
{
  (void)rmdir(session);
}

/* Singletons without a daemon all have one job number, and so one session directory. The first to end would remove it
   under the others, whose MPI-IO needs it. */
static bool CreateSession(void)
{
  const char *base = FirstVariable((const char *const[]){"OMPI_MCA_orte_tmpdir_base", "TMPDIR", "TEMP", "TMP", NULL});

  (void)snprintf(session, sizeof session, "%s/swme.XXXXXX", base ? base : "/tmp");
  return mkdtemp(session) && atexit(RemoveSession) == 0 && at_quick_exit(RemoveSession) == 0 &&
         setenv("OMPI_MCA_orte_tmpdir_base", session, true) == 0;
}

/* Open MPI would start a daemon and probe the networks, which takes longer than many a run. */
void SingletonPrepare(void)
{
  if (FirstVariable((const char *const[]){"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID", NULL}))
    return;
  if (CreateSession()) (void)setenv("OMPI_MCA_ess_singleton_isolated", "1", false);
  (void)setenv("OMPI_MCA_pml", "ob1", false);
}
