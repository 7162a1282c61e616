/* Picks the copy of sweep.c that suits the processor and the model. cmake/Kernels.cmake builds the copies. */
#include "kernel/workspace.h"

enum { SCALAR, BASELINE, AVX2, AVX512 };
enum { ANY_ORDER = 5, LAYERS, COPIES };
enum { CARTESIAN, TERRAIN, SUBGRID, GEOMETRIES };

typedef void Sweep(const Scheme *, const Stage *, ptrdiff_t, double *, Reduction *);

/* The kernel for each order in one geometry, and then those of all three. Where none is special, a general one
   serves. */
#define BY_ORDER(name) name##_0, name##_1, name##_2, name##_3, name##_4, name##_any, name##_layers
#define ANY_FOR_ALL(name) name##_any, name##_any, name##_any, name##_any, name##_any, name##_any, name##_layers
#define THRICE(kernels) kernels, kernels, kernels
#define GENERAL(set) THRICE(ANY_FOR_ALL(Sweep_##set##_any))
#if defined(SWME_SPECIALISE)
  #define SPECIAL(set)                                                                                                 \
    BY_ORDER(Sweep_##set##_cartesian), BY_ORDER(Sweep_##set##_terrain), BY_ORDER(Sweep_##set##_subgrid)
  #define ONE_LANE THRICE(BY_ORDER(Sweep_scalar_any))
#else
  #define SPECIAL(set) GENERAL(set)
  #define ONE_LANE GENERAL(scalar)
#endif

#if defined(SWME_HAVE_X86_KERNELS)
Sweep               ONE_LANE, GENERAL(baseline), SPECIAL(avx2), SPECIAL(avx512);
const char *const   InstructionSets[]              = {"scalar", "baseline", "avx2", "avx512", NULL};
static const Kernel kernels[][GEOMETRIES * COPIES] = {
    {ONE_LANE}, {GENERAL(baseline)}, {SPECIAL(avx2)}, {SPECIAL(avx512)}};
#else
Sweep               ONE_LANE, SPECIAL(baseline);
const char *const   InstructionSets[]              = {"scalar", "baseline", NULL};
static const Kernel kernels[][GEOMETRIES * COPIES] = {{ONE_LANE}, {SPECIAL(baseline)}};
#endif

bool InstructionSetSupported(int set)
{
#if defined(SWME_HAVE_X86_KERNELS)
  if (set == AVX2) return __builtin_cpu_supports("avx2");
  if (set == AVX512) return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
#endif
  return set == SCALAR || set == BASELINE;
}

int FastestInstructionSet(void)
{
  int set = AVX512;

  while (!InstructionSetSupported(set)) set--;
  return set;
}

Kernel KernelSelect(int set, const Scheme *scheme)
{
  const Model  *model    = &scheme->model;
  const Kernel *by_order = kernels[set] + (ptrdiff_t)COPIES * (IsSubgrid(scheme)   ? SUBGRID
                                                               : IsTerrain(scheme) ? TERRAIN
                                                                                   : CARTESIAN);

  if (model->type == MODEL_REFERENCE) return by_order[LAYERS];
  return by_order[model->order < ANY_ORDER ? model->order : ANY_ORDER];
}

size_t KernelWorkspaceSize(const Scheme *scheme)
{
  return sizeof(Workspace) / sizeof(double *) * BufferSize(scheme) * sizeof(double);
}
