/* Warns of a value far outside its usual range, and names the likely mix-up. */
#pragma once

#include "base/range.h"
#include "io/yaml/notes.h"

static const UsualRange usual_density = {20, 6000, "100 to 2500 kg/m^3", "in g/cm^3 or t/m^3?", "a weight in N/m^3?"};

static inline PetscErrorCode WarnIfUnusual(Notes *notes, const UsualRange *range, const char *place, double least,
                                           double most)
{
  const bool high = most > range->most;

  if (!range->usual || !(high || (least > 0 && least < range->least))) return PETSC_SUCCESS;
  return NotesAdd(notes, WARNING, "%s: %.6g is far %s the usual %s. Is it %s", place, high ? most : least,
                  high ? "above" : "below", range->usual, high ? range->if_high : range->if_low);
}
