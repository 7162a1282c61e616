#include "io/text/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

#define STANDARD_INPUT "-"

const char *TextName(const char *file)
{
  return strcmp(file, STANDARD_INPUT) == 0 ? "<stdin>" : file;
}

/* Without a byte-order mark, UTF-16 shows by the zero half of its first letter. */
static const char *WideEncoding(const unsigned char *bytes, size_t length)
{
  if (length < 2) return NULL;
  if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1])) return "UTF-16LE";
  if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1])) return "UTF-16BE";
  return NULL;
}

/* `text` has room for three bytes each. With `lenient`, a byte that has no meaning becomes a question mark. */
static bool Convert(const char *encoding, bool lenient, char *bytes, size_t length, char *text, size_t *written)
{
  iconv_t converter = iconv_open("UTF-8", encoding);
  size_t  room      = 3 * length;
  char   *end       = text;

  if ((intptr_t)converter == -1) return false;
  while (iconv(converter, &bytes, &length, &end, &room) == (size_t)-1 && lenient) *bytes = '?';
  (void)iconv_close(converter);
  *written = (size_t)(end - text);
  return length == 0;
}

static void Tidy(char *text, size_t length)
{
  size_t kept = 0;

  for (size_t k = length >= 3 && !memcmp(text, "\xef\xbb\xbf", 3) ? 3 : 0; k < length; k++) {
    if (text[k] == '\r' && k + 1 < length && text[k + 1] == '\n') continue;
    text[kept++] = (char)(text[k] == '\r' ? '\n' : text[k]);
  }
  text[kept] = '\0';
}

static PetscErrorCode Decode(Arena *arena, const char *file, const char *what, size_t most_bytes, char *bytes,
                             size_t length, char **text)
{
  size_t written = 0;

  PetscFunctionBegin;
  CheckInput(length <= most_bytes, "%s: expected a %s of at most %zu bytes", file, what, most_bytes);

  const char *wide = WideEncoding((const unsigned char *)bytes, length);
  PetscCall(ArenaAllocate(arena, 3 * length + 1, text));
  const bool converted = Convert(wide ? wide : "UTF-8", false, bytes, length, *text, &written) ||
                         (!wide && Convert("WINDOWS-1252", true, bytes, length, *text, &written));
  CheckInput(converted && !memchr(*text, '\0', written), "%s: expected a %s of plain text; save it as UTF-8", file,
             what);
  Tidy(*text, written);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TextOfString(Arena *arena, const char *name, const char *what, size_t most_bytes, const char *string,
                            char **text)
{
  const size_t length = strlen(string);
  char        *bytes;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, length + 1, &bytes));
  memcpy(bytes, string, length + 1);
  PetscCall(Decode(arena, name, what, most_bytes, bytes, length, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TextRead(Arena *arena, const char *file, const char *what, size_t most_bytes, char **text)
{
  FILE       *stream = strcmp(file, STANDARD_INPUT) == 0 ? stdin : fopen(file, "rb");
  struct stat status;

  PetscFunctionBegin;
  CheckInput(stream, "%s: cannot open the %s: %s", file, what, strerror(errno));
  const bool   sized  = fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0;
  const size_t room   = (sized ? PetscMin((size_t)status.st_size, most_bytes) : most_bytes) + 1;
  char        *bytes  = malloc(room);
  const size_t length = bytes ? fread(bytes, 1, room, stream) : 0;
  const int    cause  = !bytes || ferror(stream) ? errno : 0;
  if (stream != stdin) (void)fclose(stream);
  const PetscErrorCode code =
      cause ? PETSC_SUCCESS : Decode(arena, TextName(file), what, most_bytes, bytes, length, text);
  free(bytes);
  PetscCall(code);
  CheckInput(!cause, "%s: cannot read the %s: %s", TextName(file), what, strerror(cause));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BroadcastText(MPI_Comm comm, Arena *arena, char **text)
{
  PetscMPIInt length = IsRoot(comm) ? (PetscMPIInt)strlen(*text) : 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&length, 1, MPI_INT, 0, comm));
  if (!IsRoot(comm)) PetscCall(ArenaAllocate(arena, (size_t)length + 1, text));
  PetscCallMPI(MPI_Bcast(*text, length, MPI_CHAR, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
