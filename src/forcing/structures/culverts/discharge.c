/* The discharge Q of each culvert and pump over a step. Its law F of the two levels may be so steep that an explicit
   step would overshoot. So it is taken at the levels which the step will leave (backward Euler),

     Q = F(level_0 - r_0 dt (Q - Q_before), level_1 + r_1 dt (Q - Q_before)),

   if the water about each end goes on making up for the discharge of the step before. In steady flow that is the law
   itself. The response r of a level is one over the area of its end, and grows with each end that shares the cells,
   so that they may all change their discharges at once. */
#include "forcing/forcing.h"
#include "forcing/structures/culverts/culverts.h"
#include "scheme/thresholds.h"
#include "scheme/turbulence/viscosity.h"

/* At most this share of a cell's water is drawn while a wave crosses it. */
static const double MOST_DRAWN = 0.5;

/* m. Below this difference of its levels a barrel's discharge is linear in it, and so damps the last sloshing. */
static const double LINEAR_HEAD = 0.005;

/* The equation for Q is solved to a share of its residual at Q_before, plus a tolerance in m^3/s. */
static const double RELATIVE_TOLERANCE = 1e-6, ABSOLUTE_TOLERANCE = 1e-12;

static PetscErrorCode FindWetCulverts(const CulvertTerm *term, const double state[])
{
  const Scheme *scheme = term->on->scheme;
  const int     size   = SchemeStateSize(scheme);

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(term->wet, term->count));
  for (int k = 0; k < 2 * term->count; k++) {
    const CulvertEnd *end = EndOf(term, k);

    for (int m = 0; !term->wet[k / 2] && m < end->owned_count; m++)
      term->wet[k / 2] = state[end->owned[m] * size] > scheme->dry_depth;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, term->wet, term->count, MPI_INT, MPI_LOR, term->on->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A culvert that stays dry keeps its levels, and costs no more than the look at its cells. */
static bool MayHaveChanged(const CulvertTerm *term, int k)
{
  return term->wet[k] || !term->culverts[k].was_dry;
}

/* Every rank gets the water at the ends, and what sinks and the soil leave of it in a step of dt, which may be 0. */
static PetscErrorCode FindLevels(const CulvertTerm *term, double dt, const double state[])
{
  const Scheme *scheme = term->on->scheme;
  const Patch  *patch  = &term->on->domain->patch;
  int           count  = 0;

  PetscFunctionBegin;
  PetscCall(FindWetCulverts(term, state));
  for (int k = 0; k < 2 * term->count; k++) {
    for (int m = 0; MayHaveChanged(term, k / 2) && m < EndOf(term, k)->count; m++, count++) {
      const int      *at   = EndOf(term, k)->cell[m].cell;
      const ptrdiff_t cell = PatchHolds(patch, at[0], at[1]) ? PatchIndex(patch, at[0], at[1]) : -1;
      const double    h    = cell >= 0 ? state[cell * SchemeStateSize(scheme)] : 0;
      const bool      wet  = h > scheme->dry_depth;

      term->gathered[count][0] = wet ? h : 0;
      term->gathered[count][1] =
          wet ? fmax(MOST_DRAWN - ForcingWithdrawal(term->on->forcing, cell, dt, state) / h, 0) : 0;
    }
  }
  if (count > 0)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, term->gathered, 2 * count, MPI_DOUBLE, MPI_SUM, term->on->comm));
  count = 0;
  for (int k = 0; k < 2 * term->count; k++) {
    CulvertEnd *end = EndOf(term, k);

    if (!MayHaveChanged(term, k / 2)) continue;
    for (const EndCell *m = end->cell; m < end->cell + end->count; m++, count++)
      *m->shared =
          (SharedCell){m->shared->cell, .depth = term->gathered[count][0], .offered = term->gathered[count][1]};
    CulvertEndFindLevel(end);
  }
  for (int k = 0; k < term->count; k++) term->culverts[k].was_dry = !term->wet[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* F, of a culvert or of a pump with a rating */
static double DischargeAt(const CulvertState *culvert, double g, const double ends[2])
{
  const Culvert *given = culvert->given;

  if (given->is_pump) return fmax(CurveAt(&given->rating, ends[1] - ends[0]), 0);
  const int    upper     = ends[1] > ends[0];
  const double level[2]  = {ends[upper], ends[1 - upper]},
               invert[2] = {culvert->invert[upper], culvert->invert[1 - upper]};
  const double head      = level[0] - fmax(level[1], fmax(invert[0], invert[1]));

  if (!(head > 0) || (upper == 1 && given->flap)) return 0;
  const double one = given->rating.rows > 0 ? CurveAt(&given->rating, head)
                                            : BarrelDischarge(&given->barrel, g, level, invert) *
                                                  sqrt(fmin((level[0] - level[1]) / LINEAR_HEAD, 1));
  return given->barrels * (upper ? -one : one);
}

typedef struct {
  const CulvertState *culvert;
  double              g, response[2];  /* r dt */
  double              sign, tolerance; /* of the change of Q, and of the residual */
} ImplicitStep;

/* The residual rises with the amount by which Q changes. It is 0 within the tolerance. */
static double Residual(const void *context, double amount)
{
  const ImplicitStep *step     = context;
  const CulvertEnd   *end      = step->culvert->end;
  const double        change   = step->sign * amount;
  const double        level[2] = {end[0].level - step->response[0] * change, end[1].level + step->response[1] * change};
  const double residual = amount + step->sign * (step->culvert->discharge - DischargeAt(step->culvert, step->g, level));

  return fabs(residual) > step->tolerance ? residual : 0;
}

/* The implicit discharge lies between that of the step before and that of an explicit step. */
static double ImplicitDischarge(const CulvertState *culvert, double g, double dt)
{
  const CulvertEnd *end     = culvert->end;
  const double      forward = DischargeAt(culvert, g, (double[]){end[0].level, end[1].level}),
               change       = forward - culvert->discharge;
  const double tolerance    = RELATIVE_TOLERANCE * fabs(change) + ABSOLUTE_TOLERANCE;

  if (dt == 0 || fabs(change) <= tolerance) return forward;
  const ImplicitStep step = {
      culvert, g, {dt * CulvertEndResponse(&end[0]), dt * CulvertEndResponse(&end[1])}, copysign(1, change), tolerance};
  return culvert->discharge + step.sign * FindRoot(Residual, &step, 0, fabs(change));
}

static const CulvertEnd *Intake(const CulvertState *culvert)
{
  return &culvert->end[culvert->planned < 0];
}

/* The demand is the discharge that a culvert would have with water enough. It has none if its intake is dry. */
static PetscErrorCode PlanDemand(const TermSetting *on, CulvertState *culvert, double time, double dt)
{
  const Culvert *given = culvert->given;
  const double   level = culvert->end[0].level;
  LinearFit      fit;

  PetscFunctionBegin;
  if (HasPrescribedDischarge(given)) PetscCall(TermFitSeries(on->comm, &given->discharge, time, dt, &fit));
  else fit.mean = culvert->was_dry ? 0 : ImplicitDischarge(culvert, on->scheme->g, dt);
  culvert->will_run = !given->is_pump || level >= given->start || (culvert->running > 0 && level > given->stop);
  culvert->planned  = fit.mean;
  if (!culvert->will_run || !(Intake(culvert)->volume > 0)) culvert->planned = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The share of the intake's water that the planned discharge draws while a wave crosses a cell, or in a longer step */
static double ShareAsked(const Scheme *scheme, const CulvertState *culvert, double dt)
{
  const CulvertEnd *intake   = Intake(culvert);
  const double      crossing = LeastSpacing(scheme) / sqrt(scheme->g * (intake->level - intake->cell[0].sill));

  return fabs(culvert->planned) * fmax(crossing, dt) / intake->volume;
}

PetscErrorCode CulvertsPlan(void *data, double time, double dt, const double state[])
{
  const CulvertTerm *term = data;

  PetscFunctionBegin;
  if (dt == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindLevels(term, dt, state));
  for (int k = 0; k < 2 * term->count; k++) {
    if (term->wet[k / 2]) CulvertEndAddResponse(EndOf(term, k));
  }
  for (CulvertState *culvert = term->culverts; culvert < term->culverts + term->count; culvert++) {
    PetscCall(PlanDemand(term->on, culvert, time, dt));
    if (culvert->planned != 0) CulvertEndAsk(Intake(culvert), ShareAsked(term->on->scheme, culvert, dt));
  }
  for (CulvertState *culvert = term->culverts; culvert < term->culverts + term->count; culvert++) {
    if (culvert->planned == 0) continue;
    const double drawn = CulvertEndDraw(Intake(culvert), fabs(culvert->planned));

    CulvertEndDeliver(&culvert->end[culvert->planned > 0], term->on->scheme->g, drawn);
    culvert->planned = copysign(drawn, culvert->planned) + 0.0; /* which is never -0 */
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A discharge that follows the levels dies away only slowly, so it counts as the momentum does: down to
   time.rest_fraction of its peak. One that is prescribed counts until it finds only that share of its water. */
PetscErrorCode CulvertsFindPending(void *data, double time, const double state[], bool *pending)
{
  const CulvertTerm *term = data;

  PetscFunctionBegin;
  PetscCall(FindLevels(term, 0, state));
  for (int k = 0; k < term->count; k++) {
    CulvertState now = term->culverts[k];

    PetscCall(PlanDemand(term->on, &now, time, 0));
    *pending |= time < now.given->discharge.settled;
    if (now.planned == 0) continue;
    const double peak = HasPrescribedDischarge(now.given) ? fabs(now.planned) : fabs(now.peak);
    *pending |= fabs(now.planned) * fmin(MOST_DRAWN / ShareAsked(term->on->scheme, &now, 0), 1) >
                fmax(term->on->c->rest_fraction * peak, STILL_SPEED * Intake(&now)->area);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
