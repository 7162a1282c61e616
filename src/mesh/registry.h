/* The registry of the fields that a run holds in each cell. A field is declared once. Its allocation, its migration
   with the tiles, its place in checkpoints and in swme.h, and the estimate of memory all follow from that entry. */
#pragma once

#include <petscdmda.h>

#include "mesh/domain.h"

typedef enum {
  ROLE_PARAMETER,  /* given by the case; a restart checks that it has not changed */
  ROLE_EVOLVED,    /* advanced by the integrator, and stored in checkpoints */
  ROLE_ACCUMULATED /* gathered from the states so far, and stored in checkpoints */
} FieldRole;

typedef struct {
  char         name[48];
  FieldRole    role;
  int          components;
  bool         halo;        /* whether the values of a halo follow those of the patch */
  bool         packed;      /* whether its doubles are only the room for a struct, which no user sees */
  const Field *input;       /* of a parameter, unless it is derived from another */
  Findings     found;       /* in that input */
  bool         set_by_host; /* whether other values have replaced those of that input */
  bool         uniform;     /* then it has no array, and `initial` serves every cell */
  double       initial;
  double       since;  /* the time from which an accumulated field counts */
  double     **values; /* the pointer through which its owner sees it, which is kept up to date */
  Vec          vec;    /* in place of that, for an evolved field */
  Arena        arena;  /* of that array */
} CellField;

enum { MAX_CELL_FIELDS = 96 };

typedef struct {
  CellField field[MAX_CELL_FIELDS];
  int       count;
} Registry;

/* Both take one component unless told otherwise. A parameter that the case gives as a number is uniform. */
PetscErrorCode RegistryAdd(Registry *registry, const char *name, CellField field);
PetscErrorCode RegistryAddParameter(Registry *registry, const char *section, const Field *input, Parameter *parameter);

/* These give NULL if there is no field of that name, or with that input. */
CellField *RegistryFind(const Registry *registry, const char *name);
CellField *RegistryFindInput(const Registry *registry, const Field *input);

/* Gives the bytes of one cell, with so many copies of each evolved field. */
double RegistryBytes(const Registry *registry, int copies);

/* The same of the largest field alone */
double RegistryLargestBytes(const Registry *registry);

/* The arrays belong to the domain's patch, and have room for the kernel to read a vector from their last cell. They
   start with their initial values, or with those that a migration brings, which may be NULL. Their halos are left to
   the second. The vector of an evolved field is that of the DMDA, if one is given for a patch that is its box. */
PetscErrorCode RegistryAllocate(Registry *registry, Domain *domain, DM da, const Migration *migration);
PetscErrorCode RegistryFillHalos(const Registry *registry, const Domain *domain);
PetscErrorCode RegistryDestroy(Registry *registry);

/* Gives every accumulated field its initial value again. */
void RegistryResetAccumulated(Registry *registry, const Patch *patch);

/* Gives a uniform field an array. */
PetscErrorCode CellFieldExpand(CellField *field, Domain *domain);

/* The integrator may exchange the vector of an evolved field for another. */
PetscErrorCode CellFieldSetVec(CellField *field, Vec vec);

/* The values of a field that is not uniform, whatever its role */
PetscErrorCode CellFieldGetArray(const CellField *field, double **values);
PetscErrorCode CellFieldRestoreArray(const CellField *field, double **values);

/* The field must be accumulated, or a parameter. */
static inline double CellFieldAt(const CellField *field, ptrdiff_t cell)
{
  return field->uniform ? field->initial : (*field->values)[cell];
}
