/* The settings of Open MPI for a process that no launcher has started, which MPI calls a singleton. */
#pragma once

/* Call it before MPI starts. It does nothing under a launcher. */
void SingletonPrepare(void);
