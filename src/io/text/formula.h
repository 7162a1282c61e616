/* Formulas, evaluated by muParser. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

enum { FORMULA_X, FORMULA_Y, FORMULA_ZETA, FORMULA_VARIABLES };

/* What a formula may depend on: x and y; those and zeta; zeta alone; or t, which takes the place of x */
typedef enum { OF_PLANE, OF_VOLUME, OF_HEIGHT, OF_TIME } FormulaDomain;

typedef struct {
  void   *parser;   /* NULL if there is no formula */
  double *variable; /* from which the parser reads; so threads must not evaluate one formula at once */
  bool    uses[FORMULA_VARIABLES];
} Formula;

/* The formula must be freed even if this fails. `place` starts any message. */
PetscErrorCode FormulaCompile(const char *text, const char *place, FormulaDomain domain, Formula *formula);
double         FormulaEvaluate(const Formula *formula, double x, double y, double zeta);
void           FormulaFree(const Formula *formula);
