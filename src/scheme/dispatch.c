/* Picks the copy of sweep.c that suits the processor and the model. cmake/Kernels.cmake builds the copies. */
#include "scheme/layout.h"

enum { SCALAR, BASELINE, AVX2, AVX512 };
enum { ANY_ORDER = 5, LAYERS, COPIES };

typedef void Sweep(const Scheme *, const Patch *, const Stage *, double *, Survey *);

#define SWEEPS(set)                                                                                                    \
  Sweep_##set##_0, Sweep_##set##_1, Sweep_##set##_2, Sweep_##set##_3, Sweep_##set##_4, Sweep_##set##_any,              \
      Sweep_##set##_layers

#if defined(SWME_HAVE_X86_KERNELS)
Sweep               SWEEPS(scalar), SWEEPS(baseline), SWEEPS(avx2), SWEEPS(avx512);
const char *const   InstructionSets[] = {"scalar", "baseline", "avx2", "avx512", NULL};
static const Kernel kernels[][COPIES] = {{SWEEPS(scalar)}, {SWEEPS(baseline)}, {SWEEPS(avx2)}, {SWEEPS(avx512)}};
#else
Sweep               SWEEPS(scalar), SWEEPS(baseline);
const char *const   InstructionSets[] = {"scalar", "baseline", NULL};
static const Kernel kernels[][COPIES] = {{SWEEPS(scalar)}, {SWEEPS(baseline)}};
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

Kernel KernelSelect(int set, const Model *model)
{
  if (model->type == MODEL_REFERENCE) return kernels[set][LAYERS];
  return kernels[set][model->order < ANY_ORDER ? model->order : ANY_ORDER];
}

size_t KernelWorkspaceSize(const Model *model)
{
  return sizeof(Workspace) / sizeof(double *) * RecordSize(model) * sizeof(double);
}
