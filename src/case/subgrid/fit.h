/* Fits a few terraces to many heights. These are split into groups, and each group becomes the two terraces of its
   Gauss quadrature, which have its first four moments. So the volume is exact at any level between two groups, and its
   error within one has no bias. */
#pragma once

typedef struct {
  double height, share, conveyance;
} Terrace;

/* `given` must be in ascending order, and is overwritten by at most `most` terraces, whose number is returned. `most`
   is from 2 to 16. */
int FitTerraces(Terrace given[], int count, int most);

/* From the lowest up */
void SortTerraces(Terrace t[], int count);
