#include "physics/friction/friction.h"

#define LAW_ADDRESS(law, unused) &law_##law,
const FrictionLaw *const FrictionLaws[FRICTION_LAW_COUNT] = {FRICTION_LAWS(LAW_ADDRESS, 0)};

Friction FrictionOf(FrictionId law)
{
  return (Friction){.law      = law,
                    .form     = FrictionLaws[law]->form,
                    .granular = FrictionLaws[law]->granular,
                    .yields   = FrictionLaws[law]->yield != NULL,
                    .weakens  = FrictionLaws[law]->moving_yield != NULL};
}

int LawParameterCount(const FrictionLaw *law)
{
  int count = 0;

  while (count < MAX_FRICTION_PARAMETERS && law->parameter[count].key) count++;
  return count;
}

int LawParameterIndex(const FrictionLaw *law, const char *key)
{
  for (int p = 0; p < LawParameterCount(law); p++) {
    if (!strcmp(law->parameter[p].key, key)) return p;
  }
  return -1;
}
