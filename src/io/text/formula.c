#include "io/text/formula.h"

#include <muParserDLL.h>

/* muParser's C interface copies its messages, which quote the formula, into a buffer of 2048 bytes. */
enum { MAX_FORMULA_LENGTH = 16000, MAX_QUOTED_LENGTH = 1500 };

static const struct {
  const char *variable[FORMULA_VARIABLES], *described;
} domains[] = {[OF_PLANE]  = {{"x", "y"}, "x and y"},
               [OF_VOLUME] = {{"x", "y", "zeta"}, "x, y and zeta"},
               [OF_HEIGHT] = {{NULL, NULL, "zeta"}, "zeta"},
               [OF_TIME]   = {{"t"}, "t"}};

/* muParser would take "x = 0" as an assignment. */
static bool Assigns(const char *text)
{
  for (const char *c = text; *c; c++) {
    if (strchr("<>!=", *c) && c[1] == '=') c++;
    else if (*c == '=') return true;
  }
  return false;
}

static PetscErrorCode CheckParsed(Formula *formula, const char *text, const char *place, FormulaDomain domain)
{
  PetscFunctionBegin;
  CheckInput(!mupError(formula->parser), "%s: expected a number or a formula in %s, found '%.80s': %.200s", place,
             domains[domain].described, text,
             strlen(text) < MAX_QUOTED_LENGTH ? mupGetErrorMsg(formula->parser) : "it does not parse");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FormulaCompile(const char *text, const char *place, FormulaDomain domain, Formula *formula)
{
  int results = 0;

  PetscFunctionBegin;
  CheckInput(strlen(text) <= MAX_FORMULA_LENGTH, "%s: expected a formula of at most %d characters", place,
             MAX_FORMULA_LENGTH);
  CheckInput(!Assigns(text), "%s: expected '==' to compare, found '=' in '%.80s'", place, text);
  formula->variable = calloc(FORMULA_VARIABLES, sizeof *formula->variable);
  PetscCheck(formula->variable, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for the formula at %s", place);
  formula->parser = mupCreate(muBASETYPE_FLOAT);
  mupDefineConst(formula->parser, "pi", PETSC_PI);
  mupDefineFun1(formula->parser, "floor", floor, 1);
  mupDefineFun1(formula->parser, "ceil", ceil, 1);
  for (int v = 0; v < FORMULA_VARIABLES; v++) {
    if (domains[domain].variable[v]) mupDefineVar(formula->parser, domains[domain].variable[v], &formula->variable[v]);
  }
  mupSetExpr(formula->parser, text);
  (void)mupEvalMulti(formula->parser, &results);
  PetscCall(CheckParsed(formula, text, place, domain));
  CheckInput(results == 1, "%s: expected one value, found '%.80s' (decimals take a point, not a comma)", place, text);

  const int used = mupGetExprVarNum(formula->parser);
  for (int k = 0; k < used; k++) {
    const char *name;
    double     *address;

    mupGetExprVar(formula->parser, (unsigned)k, &name, &address);
    formula->uses[address - formula->variable] = true;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

double FormulaEvaluate(const Formula *formula, double x, double y, double zeta)
{
  formula->variable[FORMULA_X]    = x;
  formula->variable[FORMULA_Y]    = y;
  formula->variable[FORMULA_ZETA] = zeta;
  return mupEval(formula->parser);
}

void FormulaFree(const Formula *formula)
{
  if (formula->parser) mupRelease(formula->parser);
  free(formula->variable);
}
