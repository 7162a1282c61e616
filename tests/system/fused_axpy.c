/* Preloaded in place of the BLAS routine. As in OpenBLAS, blocks of 16 entries take fused multiply-adds, and the rest
   do not. */
#include <math.h>

__attribute__((visibility("default"))) void daxpy_(const int *n, const double *alpha, const double *x, const int *incx,
                                                   double *y, const int *incy)
{
  for (int k = 0; k < *n; k++, x += *incx, y += *incy) *y = k < *n - *n % 16 ? fma(*alpha, *x, *y) : *alpha * *x + *y;
}
