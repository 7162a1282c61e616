/* checkpoint.h5: numbers and texts as attributes of its root, and arrays as datasets, all by name. The same calls write
   it and read it, in any order.

   Each array has a checksum among the attributes, and one more covers all attributes. So whatever a sound file lacks
   was never written: reading it leaves the value alone, and a later version can store more without a new format. */
#pragma once

#include <stdint.h>

#include "base/arena.h"
#include "io/hdf5/gridded.h"

#define CHECKPOINT_FILE "checkpoint.h5"

enum { CHECKPOINT_VERSION = 4, CHECKPOINT_TEXT = 1024 };

typedef struct {
  bool        reading;
  int         version;
  GriddedFile file;
  uint64_t    checksum;     /* of the attributes written so far */
  const char *damaged_part; /* the first that could not be read, or NULL */
  char        part[96];     /* the room for its name */
} Checkpoint;

/* Collective. `values` is the number in each cell. */
PetscErrorCode CheckpointCreate(const Destination *to, const char *name, Storage storage, int values,
                                Checkpoint *checkpoint);

/* Each rank reads by itself, so that a damaged file leaves none waiting. It must be closed even if this fails.
   The attributes of format 1 are left to compat/checkpoint_1.h. */
PetscErrorCode CheckpointOpen(const Destination *to, const char *name, Checkpoint *checkpoint);
PetscErrorCode CheckpointClose(Checkpoint *checkpoint);

/* A count is never negative. */
void CheckpointNumber(Checkpoint *checkpoint, const char *name, double *value);
void CheckpointCount(Checkpoint *checkpoint, const char *name, PetscInt64 *count);
void CheckpointText(Checkpoint *checkpoint, const char *name, char text[CHECKPOINT_TEXT]);

/* This number has the name what_owner. */
void CheckpointNumberOf(Checkpoint *checkpoint, const char *what, const char *owner, double *value);

/* Tells whether a checkpoint that is being read was written without this array. */
bool CheckpointLacks(const Checkpoint *checkpoint, const char *name);

/* These are collective, and raise any error on all ranks. The array must be there. A text is read into the arena. */
PetscErrorCode CheckpointLongText(Checkpoint *checkpoint, const char *name, Arena *arena, char **text);
PetscErrorCode CheckpointList(Checkpoint *checkpoint, const char *name, int count, double values[]);
PetscErrorCode CheckpointField(Checkpoint *checkpoint, const char *name, double values[]);

/* A field that is not held as one box goes in parts. Each rank reads its boxes, and sums their hashes, to which a cell
   that has the `fill` adds nothing. The last is collective, and writes or checks the sum of all ranks. */
void     CheckpointReadBox(Checkpoint *checkpoint, const char *name, int components, const Box *box, double values[]);
uint64_t CheckpointHash(const Grid *grid, const Box *box, int components, double fill, const double values[]);
PetscErrorCode CheckpointChecksum(Checkpoint *checkpoint, const char *name, int components, double fill,
                                  uint64_t hashes);

/* Raises the error for a damaged part, if there is one. */
PetscErrorCode CheckpointCheckIntact(const Checkpoint *checkpoint);

/* Reads an attribute that holds a text. */
bool CheckpointReadText(hid_t file, const char *name, char text[CHECKPOINT_TEXT]);
