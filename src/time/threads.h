/* The OpenMP threads of a rank, which share the regions of each stage. Whichever is free takes the next. Every sum is
   exact, so no result depends on who took which. */
#pragma once

#include <petscsys.h>

#include "kernel/kernel.h"

enum { MAX_THREADS = 1024 };

typedef struct {
  int    count;
  Kernel kernel;
  size_t bytes;  /* that each has, for its reduction and its workspace */
  char  *memory; /* of all, before it is aligned */
} Threads;

PetscErrorCode ThreadsCreate(int count, Kernel kernel, const Scheme *scheme, Threads *threads);
PetscErrorCode ThreadsDestroy(Threads *threads);

/* That this rank may run on */
int ThreadsCores(void);

/* Adds to the reduction. MPI moves a large message only while it is called, so unless `sending` is MPI_COMM_NULL, the
   main thread calls it between its regions. */
PetscErrorCode ThreadsSweep(const Threads *threads, const Scheme *scheme, const Stage *stage, MPI_Comm sending,
                            Reduction *reduction);

/* The work of the busiest thread in the last sweep of these regions, had each a core of its own */
double ThreadsMostWork(int count, const Regions *regions);
