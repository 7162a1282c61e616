/* Tells what a hot start does not take over from the run that it starts from. */
#pragma once

#include "case/case.h"

/* The run starts from the snapshot of this time in c->result. This is not collective. */
PetscErrorCode NoteResets(const Case *c, double time);
