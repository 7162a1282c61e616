/* Turns the velocity profile of a stored run into that of another order or model. What the stored one cannot hold is
   taken from uniform flow:

     w = M w_stored + u_m s (U - M U_stored),

   where M projects on the new modes, U is the shear of uniform flow without slip, and s is its UniformShear(). */
#pragma once

#include "case/case.h"
#include "stored/stored.h"

typedef struct {
  bool    layered;  /* the stored one */
  int     from, to; /* the numbers of modes */
  double *matrix;   /* [to][from]; NULL if the modes are the same as far as both have them */
  double *missing;  /* U - M U_stored */
} ProfileMap;

PetscErrorCode ProfileMapCreate(const Case *c, const Stored *stored, Arena *arena, ProfileMap *map);
void           ProfileMapApply(const ProfileMap *map, double shear, const double stored[], double w[]);
