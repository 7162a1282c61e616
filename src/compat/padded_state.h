/* The field "state" of swme.h keeps the layout in which it was released, as do the fingerprint of the initial state and
   checkpoints up to format 2. The advected components come first, as they do in memory. A case that exchanges snow then
   has a pair of values, the eroded and the detrained one. A case with infiltration has a pair whose second is 0. */
#pragma once

#include "io/hdf5/checkpoint.h"
#include "scheme/components.h"

int PaddedSize(const Components *table);

/* Gives the position in that layout of the value `index` of a cell's state. */
int PaddedIndex(const Components *table, int index);

/* These convert the state of one cell. */
void PadState(const Components *table, const double state[], double padded[]);
void UnpadState(const Components *table, const double padded[], double state[]);

/* Tells whether a checkpoint holds the state so, as one array. */
bool HasPaddedState(const Checkpoint *checkpoint);
