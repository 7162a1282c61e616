/* What a user should know of a result. */
#pragma once

#include "monitors/free_fall.h"
#include "output/summary.h"

/* Tells whether the case is of a mass that runs out, rather than of water that flows through. */
bool IsRelease(const Case *c, const Forcing *forcing);

/* `share` is that of the wet cells in which they make waves grow. */
PetscErrorCode WarnOfComplexSpeeds(MPI_Comm comm, const Case *c, double time, double share);

/* `voids` is the number of those in the bed, and `momentum` is that at the end. */
PetscErrorCode WarnOfResult(MPI_Comm comm, const Summary *summary, bool is_release, int voids, double momentum);

/* Warns of a granular flow that is faster than its fall allows. What enters the domain has a head that is not known. */
PetscErrorCode WarnOfFreeFall(MPI_Comm comm, const Case *c, const VolumeBalance *volume, const FreeFall *fall);

/* Collective. A launcher often binds each rank to a single core, unless it is told of the threads. */
PetscErrorCode WarnOfSharedCores(MPI_Comm comm, int threads);

/* This warns once in a run. */
PetscErrorCode WarnOfNarrowChannels(const Case *c, Domain *domain, const Scheme *scheme, double time, Vec state);
