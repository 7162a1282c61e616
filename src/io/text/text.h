/* Text files, in the encodings in which people save them. */
#pragma once

#include "base/arena.h"

/* What messages call a file. The file "-" is the standard input. */
const char *TextName(const char *file);

/* The whole file as UTF-8, without a byte-order mark and with its lines ended by \n alone. It may be UTF-8 or UTF-16;
   any other is taken for Windows-1252, which leaves ASCII as it is. `what` names the kind of file in messages. */
PetscErrorCode TextRead(Arena *arena, const char *file, const char *what, size_t most_bytes, char **text);

/* The same for text in memory, which messages call `name` */
PetscErrorCode TextOfString(Arena *arena, const char *name, const char *what, size_t most_bytes, const char *string,
                            char **text);

/* Collective. The other ranks get a copy of the first one's text in their arenas. */
PetscErrorCode BroadcastText(MPI_Comm comm, Arena *arena, char **text);
