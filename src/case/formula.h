/* Formulas in x, y and zeta, evaluated by muParser. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

enum { FORMULA_X, FORMULA_Y, FORMULA_ZETA, FORMULA_VARIABLES };

typedef struct {
  void  *parser; /* NULL if there is no formula */
  double variable[FORMULA_VARIABLES];
  bool   uses[FORMULA_VARIABLES];
} Formula;

/* The formula must not move afterwards, and must be freed even if this fails. `place` starts any message. */
PetscErrorCode FormulaCompile(const char *text, const char *place, bool allow_zeta, Formula *formula);
double         FormulaEvaluate(Formula *formula, double x, double y, double zeta);
void           FormulaFree(Formula *formula);
