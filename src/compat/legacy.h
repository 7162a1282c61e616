/* A run goes on as it began. So one that an earlier release began keeps the rules which that release had, where the
   present ones would change its geometry, its inputs or the columns of its tables midway. This folder holds all that
   serves earlier releases; the rest of the code sees only an amended Case and a migrated checkpoint. */
#pragma once

#include "output/signature.h"
#include "time/volume_balance.h"

/* All of these are false in a new run. */
typedef struct {
  bool staircases;  /* A solid takes whole cells, and cuts none. */
  bool no_stress;   /* The output of a granular flow has no stress on the bed. */
  bool rough_frame; /* The terrain frame follows all the roughness of the bed. */
  bool open_gaps;   /* The gaps in a map of classes do not take its default. */
  bool thin_films;  /* The default dry depth of a flood does not follow its scale. */
} Legacy;

void LegacyWrite(const Legacy *legacy, Checkpoint *checkpoint);

/* Gives the rules of the checkpoint's run that bear on this case, and tells whether there is any. */
bool LegacyRead(Checkpoint *checkpoint, const Case *c, Legacy *legacy);

/* This is the last step of reading a case. */
void LegacyAmend(const Legacy *legacy, Case *c);

/* Tells the user of the rules that change the flow. `had_cut_cells` is whether the case has any without them. */
PetscErrorCode LegacyNote(const Legacy *legacy, const Case *c, bool had_cut_cells);

/* Collective. The fingerprint of a state is that of its padded layout. */
PetscErrorCode FingerprintOfState(const Domain *domain, const Components *table, const double state[],
                                  Fingerprint *print);

/* Collective. Earlier releases made other values of some inputs. Where that explains a fingerprint of the checkpoint,
   `stored` gets ours in its place, and `resampled` is set. */
PetscErrorCode LegacyMigrateSignature(Checkpoint *checkpoint, const Domain *domain, const Scheme *scheme,
                                      const Signature *ours, Signature *stored, bool *resampled);

/* Collective. A run that was resampled began with another volume, which it may not have stored. Its balance closed, so
   that volume follows from the present state and from the totals of what has come and gone. */
PetscErrorCode LegacyRecoverInitialVolume(const Domain *domain, const Scheme *scheme, const CellField *state,
                                          VolumeBalance *volume);
