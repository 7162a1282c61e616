/* GDAL refuses a text grid saved with a byte-order mark or as UTF-16, or whose first value is nan, and a CSV of WKT
   alone. It is shown the ASCII bytes as it reads them, with what it misses put in. */
#pragma once

#include <stdbool.h>

/* The path by which GDAL is to open the file; it lasts as those of CPLSPrintf() do. */
const char *AsciiViewOf(const char *file, bool raster);
