/* The restart signature: what a run must share with the checkpoint that it continues. Checkpoints store these texts and
   sums, so their form must never change. Fields count by their values, to rounding, so that files may move and
   libraries differ. */
#pragma once

#include "io/hdf5/checkpoint.h"
#include "mesh/registry.h"
#include "output/snapshot.h"

/* The fingerprint of a field is a projection of its values on random weights, and the size of its rounding. A field of
   zeros has zeros. */
typedef struct {
  double projection, scale;
} Fingerprint;

/* A run may go on with other boundaries or numerics. */
enum {
  SIGNED_GRID,
  SIGNED_MODEL,
  SIGNED_GRAVITY,
  SIGNED_FRICTION,
  SIGNED_SNAPSHOTS,
  SIGNED_MAPS,
  SIGNED_GAUGES,
  SIGNED_BOUNDARIES,
  SIGNED_NUMERICS,
  SIGNED_TEXTS
};

typedef struct {
  const char  *name; /* in checkpoints */
  const char  *what; /* in messages */
  const Field *input;
  Fingerprint  print;
} SignedField;

typedef struct {
  const Case *c;
  char        text[SIGNED_TEXTS][CHECKPOINT_TEXT];
  SignedField field[MAX_CELL_FIELDS + 2];
  int         fields;
} Signature;

/* Collective. Each cell inside the domain has `size` values, which count as these positions among `positions`. */
PetscErrorCode FingerprintOfCells(const Domain *domain, int size, const int position[], int positions,
                                  const double values[], Fingerprint *print);
bool           FingerprintsAgree(Fingerprint a, Fingerprint b);

/* Collective. The domain and the registry are those of the ground. */
PetscErrorCode SignatureCreate(const Case *c, const Domain *domain, const Registry *registry, const SnapshotForm *form,
                               const char *integrator, Fingerprint initial_state, Signature *signature);

/* The second gives `stored` the entries of `ours`, with the values that the checkpoint has for them. */
void SignatureSerialise(Signature *signature, Checkpoint *checkpoint);
void SignatureRead(const Signature *ours, Checkpoint *checkpoint, Signature *stored);

/* These refuse a case that differs from the one in `file`. `changed` is set to a text that may differ, and does. */
PetscErrorCode SignatureCompareTexts(const Signature *ours, const Signature *stored, const char *file,
                                     const char **changed);
PetscErrorCode SignatureCompareFields(const Signature *ours, const Signature *stored, const char *file);
