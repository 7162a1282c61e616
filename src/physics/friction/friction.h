/* The friction law of a case, chosen at run time from those that law.h describes. */
#pragma once

#include "friction_laws.inc" /* from laws/CMakeLists.txt */

#define LAW_ID(law, unused) FRICTION_##law,
typedef enum { FRICTION_LAWS(LAW_ID, 0) } FrictionId;
#define LAW_COUNT(law, unused) +1 /* NOLINT(bugprone-macro-parentheses) */
enum { FRICTION_LAW_COUNT = 0 FRICTION_LAWS(LAW_COUNT, 0) };

typedef struct {
  FrictionId law;
  StressForm form;
  bool       granular; /* as in law.h */
  bool       yields;   /* whether it has a yield stress, which can hold a flow at rest */
  bool       weakens;  /* whether that falls with the speed */
  bool       cohesive; /* whether the case adds a cohesion to it */
} Friction;

/* These laws have functions of doubles, so the kernel cannot use them. */
extern const FrictionLaw *const FrictionLaws[FRICTION_LAW_COUNT];

Friction FrictionOf(FrictionId law);
int      LawParameterCount(const FrictionLaw *law);
int      LawParameterIndex(const FrictionLaw *law, const char *key); /* or -1 */

static inline bool HasFriction(Friction friction)
{
  return friction.yields || friction.form != STRESS_NONE;
}

/* The body of a function that calls one of a law's, which the law must have. The compiler inlines each case, so no
   function pointer is left in the kernel. */
#define LAW_CASE(law, member, arguments)                                                                               \
  case FRICTION_##law:                                                                                                 \
    if (law_##law.member) return law_##law.member arguments;                                                           \
    break;
#define RETURN_FROM_LAW(friction, member, arguments)                                                                   \
  switch ((friction).law) {                                                                                            \
    FRICTION_LAWS(LAW_CASE, member, arguments)                                                                         \
  }                                                                                                                    \
  __builtin_unreachable()

INLINE Real YieldCoefficient(Friction friction, const Real parameter[])
{
  RETURN_FROM_LAW(friction, yield, (parameter));
}

INLINE Real MovingYieldCoefficient(Friction friction, const Real parameter[], Real g_n_d, Real speed)
{
  if (!friction.weakens) return YieldCoefficient(friction, parameter);
  RETURN_FROM_LAW(friction, moving_yield, (parameter, g_n_d, speed));
}

INLINE LinearStress LinearStressOf(Friction friction, const Real parameter[])
{
  RETURN_FROM_LAW(friction, linear, (parameter));
}

INLINE Real DragCoefficient(Friction friction, double g, const Real parameter[], Real d)
{
  RETURN_FROM_LAW(friction, drag, (g, parameter, d));
}

INLINE ShearThinning ShearThinningOf(Friction friction, const Real parameter[], Real g_n, Real d)
{
  RETURN_FROM_LAW(friction, thinning, (parameter, g_n, d));
}

/* The slip length of the constrained profile. Without friction the bed is free of stress. */
INLINE Real SlipLength(Friction friction, const Real parameter[])
{
  return friction.form == STRESS_LINEAR ? LinearStressOf(friction, parameter).slip_length : Splat(INFINITY);
}
