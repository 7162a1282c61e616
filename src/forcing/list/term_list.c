#include "forcing/list/term_list.h"

#include "forcing/forcing.h"

extern const TermType BoundarySegments, Sources, Sinks, Rain, Soil, Releases, OpenSides, Barriers, Staircases, Culverts;

/* A term's phase says when it acts. This order decides only the rounding within a phase, and the order in which
   `check`, sections.csv and summary.json list the terms. A cell that is the origin of two run-outs goes to the later
   term. */
const TermType *const TermList[] = {&BoundarySegments, &Sources,  &Sinks,      &Rain,     &Soil, &Releases,
                                    &OpenSides,        &Barriers, &Staircases, &Culverts, NULL};
_Static_assert(PETSC_STATIC_ARRAY_LENGTH(TermList) - 1 <= MAX_TERMS, "raise MAX_TERMS");
