/* Numbers in files have a decimal point, whatever locale the program that calls us has set. */
#pragma once

#include <locale.h>

#include "base/error.h"

/* For this thread alone. Gives the locale to go back to with uselocale(). */
static inline locale_t UseCLocale(void)
{
  static locale_t plain;

  if (!plain) plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  return uselocale(plain);
}

/* PetscCall() for a call that reads or writes text */
#define CallInCLocale(call)                                                                                            \
  do {                                                                                                                 \
    const locale_t       callers_ = UseCLocale();                                                                      \
    const PetscErrorCode code_    = (call);                                                                            \
    (void)uselocale(callers_);                                                                                         \
    PetscCall(code_);                                                                                                  \
  } while (0)
