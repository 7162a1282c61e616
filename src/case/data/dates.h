/* Places the rows of a file in the time of the run: by the format of their dates, their zone and time.start. */
#pragma once

#include "case/data/origin.h"
#include "io/table/table.h"

/* Makes the argument of each row its time in the run. `node` holds the keys of the file. */
PetscErrorCode PlaceInTime(Node *node, const TableRequest *request, Timeline *timeline, TableRows *rows);
