/* Tells what a hot start does not take over from the run that it starts from. */
#pragma once

#include "case/case.h"

/* For a snapshot of this time in c->result. It is not collective. */
PetscErrorCode NoteResets(const Case *c, double time);
