/* The list of all terms. It depends on every term, and neither a term nor forcing.c depends on it. */
#pragma once

#include "forcing/term.h"

/* The list ends with NULL. */
extern const TermType *const TermList[];
