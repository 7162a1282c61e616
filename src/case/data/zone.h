/* The time zone of a table: the one that the case gives, or else the one that its heading or a note names. */
#pragma once

#include "io/table/table.h"

PetscErrorCode ZoneOfKey(const Node *key, Zone *zone);

/* Warns of one that is not understood, and then gives none. */
PetscErrorCode ZoneOfRows(const TableRequest *request, const TableRows *rows, Zone *zone);

/* The C library knows the rules of one place at a time, so ZoneSet() is called between these two. */
void ZoneBegin(const Zone *zone);
void ZoneEnd(const Zone *zone);

/* Takes the clock's reading to be in that zone. An hour that a place repeats is the first one after `earlier`. */
void ZoneSet(const Zone *zone, double earlier, Instant *instant);
