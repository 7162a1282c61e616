/* A checkpoint of format 1 has the names of its successor, but for its fingerprints, which it numbers. It has two
   checksums of its attributes, each of a fixed list in a fixed order. */
#pragma once

#include "output/signature.h"

/* These do nothing to a checkpoint of another format. The first follows CheckpointOpen(), and the second
   SignatureRead(). */
PetscErrorCode Format1Check(Checkpoint *checkpoint);
void           Format1ReadFingerprints(Checkpoint *checkpoint, Signature *stored);
