/* Preloaded into the ranks under MPICH, which polls UCX without ever yielding its core. The tests start more ranks than
   there are cores, and each message would cost a whole time slice. */
#include <dlfcn.h>
#include <sched.h>

__attribute__((visibility("default"))) unsigned ucp_worker_progress(void *worker)
{
  static unsigned (*progress)(void *);

  if (!progress) *(void **)&progress = dlsym(dlopen("libucp.so.0", RTLD_LAZY), "ucp_worker_progress");
  const unsigned events = progress(worker);
  if (!events) (void)sched_yield();
  return events;
}
