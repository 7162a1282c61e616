/* Rain that is recorded as depths: what fell in each interval, or the running sum. */
#pragma once

#include "case/data/series.h"

/* If the series is such, makes each row the start of an interval with its intensity, and adds a row without rain at
   either end. A total is that of the interval up to its row, unless `rows_begin` or the heading says otherwise. */
PetscErrorCode SpreadTotals(Node *node, const TableRows *rows, bool rows_begin, Series *series, bool *spread);
