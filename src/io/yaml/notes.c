#include "io/yaml/notes.h"

#include <ctype.h>
#include <stdarg.h>

#include "base/message.h"

static const char *PastNumber(const char *text)
{
  const char *digits = text + (*text == '-');
  char       *end;

  if (!isdigit((unsigned char)*digits)) return text;
  (void)strtod(digits, &end);
  return end;
}

bool SameButForNumbers(const char *a, const char *b)
{
  for (;; a++, b++) {
    a = PastNumber(a);
    b = PastNumber(b);
    if (*a != *b || !*a) return *a == *b;
  }
}

static bool Repeats(const Note *note, NoteKind kind, const char *text)
{
  return note->kind == kind &&
         (kind == WARNING_OF_RUN ? SameButForNumbers(note->text, text) : !strcmp(note->text, text));
}

PetscErrorCode NotesAdd(Notes *notes, NoteKind kind, const char *format, ...)
{
  char    text[MAX_NOTE];
  Note  **link = &notes->first;
  va_list arguments;

  PetscFunctionBegin;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  while (*link && !Repeats(*link, kind, text)) link = &(*link)->next;
  if (*link) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(notes->arena, sizeof **link, link));
  (*link)->kind = kind;
  PetscCall(ArenaPrint(notes->arena, &(*link)->text, "%s", text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NotesWarn(Notes *notes, MPI_Comm comm, const char *format, ...)
{
  char    text[MAX_NOTE];
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  Warn(comm, "%s%s", notes->subject ? notes->subject : "", text);
  return NotesAdd(notes, WARNING_OF_RUN, "%s", NotesWithoutFile(notes, text));
}

/* A text starts with "FILE: " or "FILE:LINE: ", or with "FILE, " and an option. */
const char *NotesWithoutFile(const Notes *notes, const char *text)
{
  if (strncmp(text, notes->file, strlen(notes->file)) != 0) return text;
  const char *rest = text + strlen(notes->file);
  if (*rest == ':' && isdigit((unsigned char)rest[1])) rest += 1 + strspn(rest + 1, "0123456789");
  return (*rest == ':' || *rest == ',') && rest[1] == ' ' ? rest + 2 : text;
}

static int CompareTexts(const void *a, const void *b)
{
  return strcmp(*(const char *const *)a, *(const char *const *)b);
}

PetscErrorCode NotesList(const Notes *notes, bool warnings, const char ***texts)
{
  size_t most = 0, count = 0;

  PetscFunctionBegin;
  for (const Note *note = notes->first; note; note = note->next) most++;
  PetscCall(ArenaAllocate(notes->arena, (most + 1) * sizeof **texts, texts));
  for (const Note *note = notes->first; note; note = note->next) {
    if ((note->kind != NOTE) == warnings) (*texts)[count++] = NotesWithoutFile(notes, note->text);
  }
  qsort(*texts, count, sizeof **texts, CompareTexts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const Note *FirstUnshared(const Notes *notes, const Notes *shared)
{
  for (const Note *note = notes->first; note; note = note->next) {
    const Note *same = shared->first;

    while (same && !Repeats(same, note->kind, note->text)) same = same->next;
    if (!same) return note;
  }
  return NULL;
}

/* Nearly all notes are on every rank, so each round lets the lowest rank with a new one tell the others. */
PetscErrorCode NotesGather(MPI_Comm comm, Notes *notes)
{
  Notes       shared = {notes->arena, notes->file, notes->subject, NULL};
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  for (;;) {
    const Note *own                   = FirstUnshared(notes, &shared);
    PetscMPIInt teller                = own ? rank : size;
    char        message[1 + MAX_NOTE] = "";

    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &teller, 1, MPI_INT, MPI_MIN, comm));
    if (teller == size) break;
    if (own) (void)snprintf(message, sizeof message, "%d%s", (int)own->kind, own->text);
    PetscCallMPI(MPI_Bcast(message, (PetscMPIInt)sizeof message, MPI_CHAR, teller, comm));
    PetscCall(NotesAdd(&shared, (NoteKind)(*message - '0'), "%s", message + 1));
  }
  *notes = shared;
  PetscFunctionReturn(PETSC_SUCCESS);
}
