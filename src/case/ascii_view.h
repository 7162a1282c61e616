/* GDAL refuses a text grid saved with a byte-order mark or as UTF-16. It is shown the ASCII bytes as it reads them. */
#pragma once

/* The path by which GDAL is to open the file; it lasts as those of CPLSPrintf() do. */
const char *AsciiViewOf(const char *file);
