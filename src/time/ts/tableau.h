/* An additive Runge-Kutta tableau for TSARKIMEX (Ascher, Ruuth and Spiteri 1997), whose stages for the transport f and
   the friction G are

     Y_i = y + dt sum_j (explicit_ij f(Y_j) + implicit_ij G(Y_j)).

   It is swme's own: of third order, with five implicit and four explicit evaluations. The explicit part is the SSP(4,3)
   method of TSFUSED, so it takes the same steps and keeps depths positive. The implicit part is an L-stable SDIRK
   method. Both have the same abscissae, so a balance of forces holds at any step. */
#pragma once

#include <petscts.h>

#define TSARKIMEXSSP543 "ssp543"

enum { SSP543_STAGES = 6 };

PetscErrorCode TableauRegister(void);

/* Whether the explicit right-hand side of this stage has any weight */
PetscBool TableauUsesExplicit(PetscInt stage);
