/* Keeps GDAL off the network. Many formats can name a further file or a URL: for overviews, a mask, a CRS, a schema. */
#pragma once

/* Formats that hold their own data; each list ends with NULL. */
extern const char *const LocalRasterDrivers[], *const LocalVectorDrivers[];

/* In between, GDAL has only those drivers, and fetches nothing. Its network file systems stay off for good, as it has
   no way to put them back. */
void OfflineBegin(void);
void OfflineEnd(void);
