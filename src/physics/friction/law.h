/* What a friction law defines. The stress on the bed, over the density, is

     tau_b = tau_0 + mu g_n d + (a stress that depends on the flow),

   with d the depth, g_n the acceleration normal to the bed, and tau_0 any cohesion that the case adds. A law gives the
   yield coefficient mu, or has none, and gives the rest in one of three forms. The kernel, the boundaries and the
   output all work from this one definition. Each law is a file in laws/, and a line in laws/CMakeLists.txt. */
#pragma once

#include <stddef.h>

#include "base/range.h"
#include "base/simd.h"

typedef enum {
  STRESS_NONE,
  STRESS_LINEAR,        /* linear_stress.h */
  STRESS_QUADRATIC,     /* quadratic_drag.h */
  STRESS_SHEAR_THINNING /* shear_thinning.h */
} StressForm;

typedef struct {
  Real viscosity, slip_length;
} LinearStress;

typedef struct {
  Real stress; /* on the bed, at an infinite shear */
  Real shear;  /* the |du/dzeta| on the bed at which it has half of that */
} ShearThinning;

/* A key of the case's `friction` section. Its value may vary from cell to cell. */
typedef struct {
  const char *key;
  Range       range;
  UsualRange  usual;
  const char *fallback;           /* its default, or NULL */
  const char *at_least, *because; /* the key of another parameter that bounds it, or NULL */
} LawParameter;

enum { MAX_FRICTION_PARAMETERS = 5 };

/* The functions take the parameters in the order of their list. Real may be a vector of cells, so they choose between
   values with Select(), Min() and Max(), and not with `if`. */
typedef struct {
  const char *name;
  Real (*yield)(const Real parameter[]);                                /* mu, at rest */
  Real (*moving_yield)(const Real parameter[], Real g_n_d, Real speed); /* mu, if it falls with the speed; or NULL */
  bool        granular; /* whether it describes an avalanche of grains, whose defaults and run-out a case then gets */
  const char *density;  /* for which it was calibrated, as the case's default; or NULL */
  StressForm  form;
  LinearStress (*linear)(const Real parameter[]);
  Real (*drag)(double g, const Real parameter[], Real d); /* c_f, which must be above 0 */
  ShearThinning (*thinning)(const Real parameter[], Real g_n, Real d);
  LawParameter parameter[MAX_FRICTION_PARAMETERS];
} FrictionLaw;

/* `yield` is NO_YIELD, YIELD(f) or GRANULAR(f). `stress` is NO_STRESS, LINEAR_STRESS(f), QUADRATIC_DRAG(f) or
   SHEAR_THINNING(f), and the parameters follow. A law that leaves out one of these does not compile. One with optional
   members lists them after LAW_MEMBERS(). */
#define FRICTION_LAW(...)                                                                                              \
  {                                                                                                                    \
    LAW_MEMBERS(__VA_ARGS__)                                                                                           \
  }
#define LAW_MEMBERS(name_in_case, yield, stress, ...)                                                                  \
  .name = (name_in_case), WITH_##yield, FORM_##stress, .parameter = {__VA_ARGS__}
#define WITH_NO_YIELD .yield = NULL
#define WITH_YIELD(function) .yield = (function)
#define WITH_GRANULAR(function) WITH_YIELD(function), .granular = true
#define FORM_NO_STRESS .form = STRESS_NONE
#define FORM_LINEAR_STRESS(function) .form = STRESS_LINEAR, .linear = (function)
#define FORM_QUADRATIC_DRAG(function) .form = STRESS_QUADRATIC, .drag = (function)
#define FORM_SHEAR_THINNING(function) .form = STRESS_SHEAR_THINNING, .thinning = (function)

/* Von Karman's constant, of the logarithmic profile */
static const double KARMAN = 0.41;

/* Where a law may have no drag at all, its c_f is this, so that it can be divided by. */
static const double LEAST_DRAG = 1e-40;

#define IF_ANGLE "an angle in degrees? The coefficient is its tangent, so 0.58 for 30 degrees"
