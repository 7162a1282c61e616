#include "io/gis/ascii_view.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <ctype.h>

#include "base/error.h"
#include "io/text/words.h"

#define PREFIX "/vsiswme/"

/* The k-th letter is the byte at first + k stride. The text `added` is put in before the letter `at`. */
typedef struct {
  VSILFILE    *file;
  const char  *added;
  vsi_l_offset first, stride, at, size, position;
  bool         mended, ended;
} View;

static size_t ReadLetters(const View *view, vsi_l_offset start, size_t count, char letters[])
{
  char  *bytes = CPLMalloc(count * view->stride + 1);
  size_t found = 0;

  if (VSIFSeekL(view->file, view->first + start * view->stride, SEEK_SET) == 0)
    found = (VSIFReadL(bytes, 1, count * view->stride, view->file) + view->stride - 1) / view->stride;
  for (size_t k = 0; k < found; k++) letters[k] = bytes[k * view->stride];
  CPLFree(bytes);
  return found;
}

/* GDAL takes a line that starts with a letter for part of the header. */
static void MendGrid(View *view, const char *header)
{
  for (const char *line = header; isalpha((unsigned char)*line) && !*view->added; line += strspn(line, "\r\n")) {
    view->at = (vsi_l_offset)(line - header);
    if (line > header && (STARTS_WITH_CI(line, "nan") || STARTS_WITH(line, "null")) &&
        line[strcspn(line, ":\r\n")] != ':') /* a key of GRASS */
      view->added = " ";
    line += strcspn(line, "\r\n");
  }
}

/* GDAL wants a heading of two columns in the first line. A tab between them leaves the commas of WKT whole, whether or
   not that is quoted. */
static void MendTable(View *view, const char *start)
{
  const size_t blanks = strspn(start, " \t\r\n"), skipped = strcspn(start, "\r\n") < blanks ? blanks : 0;
  const char  *line = start + skipped, *word = start + blanks + (start[blanks] == '"');
  const size_t length = WordLength(word);

  view->first += skipped * view->stride;
  view->mended = skipped > 0;
  if (WordIsAmong(word, length, "wkt") && strchr("\r\n", word[length + strspn(word + length, "\" ")])) {
    view->added = "\t";
    view->at    = (vsi_l_offset)(word + length + (word[length] == '"') - line);
  } else if (WordIsAmong(word, length, "linestring multilinestring polygon multipolygon") &&
             word[length + strspn(word + length, " ZM")] == '(') {
    view->added = "WKT\t\n";
  }
}

static void *Open(void *unused, const char *path, const char *access)
{
  VSILFILE *file        = *access == 'r' ? VSIFOpenL(path, "rb") : NULL;
  char      start[1024] = "";

  (void)unused;
  if (!file) return NULL;
  View *view = CPLMalloc(sizeof *view);
  *view      = (View){.file = file, .added = "", .stride = 1};
  (void)ReadLetters(view, 0, 3, start);
  if (STARTS_WITH(start, "\xef\xbb\xbf") || STARTS_WITH(start, "\xfe\xff")) view->first = 3;
  if (STARTS_WITH(start, "\xff\xfe")) view->first = 2;
  if (view->first > 0 && *start != '\xef') view->stride = 2;
  start[ReadLetters(view, 0, sizeof start - 1, start)] = '\0';
  (EQUAL(CPLGetExtension(path), "csv") ? MendTable : MendGrid)(view, start);
  (void)VSIFSeekL(file, 0, SEEK_END);
  view->size = (VSIFTellL(file) + view->stride - 1 - view->first) / view->stride + strlen(view->added);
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
  View        *view    = handle;
  char        *letters = buffer;
  const size_t wanted = size * count, added = strlen(view->added);
  size_t       found = 0;

  if (view->position < view->at)
    found = ReadLetters(view, view->position, PetscMin(wanted, view->at - view->position), letters);
  for (vsi_l_offset k = view->position + found - view->at; k < added && found < wanted; k++)
    letters[found++] = view->added[k];
  if (found < wanted) found += ReadLetters(view, view->position + found - added, wanted - found, letters + found);
  view->position += found;
  view->ended = found < wanted;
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

const char *AsciiViewOf(const char *file, bool raster)
{
  View      *view   = Open(NULL, file, "r");
  const bool needed = view && (*view->added || view->mended || (raster && view->first > 0));

  if (view) (void)Close(view);
  if (needed) Install();
  return needed ? CPLSPrintf(PREFIX "%s", file) : file;
}
