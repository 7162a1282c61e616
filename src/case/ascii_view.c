#include "case/ascii_view.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <stdbool.h>

#define PREFIX "/vsiswme/"

/* The k-th letter is the byte at first + k stride. */
typedef struct {
  VSILFILE    *file;
  vsi_l_offset first, stride, size, position;
  bool         ended;
} View;

static void *Open(void *unused, const char *path, const char *access)
{
  VSILFILE     *file    = *access == 'r' ? VSIFOpenL(path, "rb") : NULL;
  unsigned char mark[3] = {0};

  (void)unused;
  if (!file) return NULL;
  View *view = CPLMalloc(sizeof *view);
  *view      = (View){.file = file, .stride = 1};
  (void)VSIFReadL(mark, 1, sizeof mark, file);
  if (!memcmp(mark, "\xef\xbb\xbf", 3) || !memcmp(mark, "\xfe\xff", 2)) view->first = 3;
  if (!memcmp(mark, "\xff\xfe", 2)) view->first = 2;
  if (view->first > 0 && *mark != 0xef) view->stride = 2;
  (void)VSIFSeekL(file, 0, SEEK_END);
  view->size = (VSIFTellL(file) + view->stride - 1 - view->first) / view->stride;
  return view;
}

static int Close(void *view)
{
  const int status = VSIFCloseL(((View *)view)->file);

  CPLFree(view);
  return status;
}

static vsi_l_offset Tell(void *view)
{
  return ((View *)view)->position;
}

static int Seek(void *handle, vsi_l_offset offset, int whence)
{
  View *view = handle;

  view->position = offset + (whence == SEEK_CUR ? view->position : whence == SEEK_END ? view->size : 0);
  view->ended    = false;
  return 0;
}

static int Ended(void *view)
{
  return ((View *)view)->ended;
}

static size_t Read(void *handle, void *buffer, size_t size, size_t count)
{
  View  *view  = handle;
  char  *bytes = CPLMalloc(size * count * view->stride + 1), *letters = buffer;
  size_t found = 0;

  if (VSIFSeekL(view->file, view->first + view->position * view->stride, SEEK_SET) == 0)
    found = (VSIFReadL(bytes, 1, size * count * view->stride, view->file) + view->stride - 1) / view->stride;
  for (size_t k = 0; k < found; k++) letters[k] = bytes[k * view->stride];
  CPLFree(bytes);
  view->position += found;
  view->ended = found < size * count;
  return size ? found / size : 0;
}

static int Stat(void *unused, const char *path, VSIStatBufL *status, int flags)
{
  (void)unused;
  return VSIStatExL(path, status, flags);
}

static void Install(void)
{
  static bool installed = false;

  if (installed) return;
  VSIFilesystemPluginCallbacksStruct *calls = VSIAllocFilesystemPluginCallbacksStruct();
  calls->open                               = Open;
  calls->close                              = Close;
  calls->tell                               = Tell;
  calls->seek                               = Seek;
  calls->eof                                = Ended;
  calls->read                               = Read;
  calls->stat                               = Stat;
  installed                                 = VSIInstallPluginHandler(PREFIX, calls) == 0;
  VSIFreeFilesystemPluginCallbacksStruct(calls);
}

const char *AsciiViewOf(const char *file)
{
  View      *view   = Open(NULL, file, "r");
  const bool marked = view && view->first > 0;

  if (view) (void)Close(view);
  if (marked) Install();
  return marked ? CPLSPrintf(PREFIX "%s", file) : file;
}
