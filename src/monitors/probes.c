#include "monitors/probes.h"

#include "io/text/number.h"

static PetscErrorCode ReadGauges(Probes *probes, double values[])
{
  const int          columns = probes->readings.columns;
  const Operator    *op      = probes->op;
  const PetscScalar *state;

  PetscFunctionBegin;

  PetscCall(VecGetArrayRead(op->state->vec, &state));
  for (int gauge = 0; gauge < probes->c->gauges.count; gauge++, values += columns) {
    const ptrdiff_t k = probes->gauge_cell[gauge];

    if (k >= 0) GaugeRead(op->scheme, k, state + k * CaseStateSize(probes->c), values);
  }
  PetscCall(VecRestoreArrayRead(op->state->vec, &state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The scheme's own fluxes, so that the sections balance with the inflow and with the volume between them */
static PetscErrorCode ReadSections(Probes *probes, double values[])
{

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(probes->face_fluxes, probes->crossed.count));
  PetscCall(OperatorEvaluate(probes->op, probes->stepper->clock.time,
                             (Stage){.regions     = probes->crossed,
                                     .face_fluxes = probes->face_fluxes,
                                     .euler_step  = StepperEulerStep(probes->stepper)}));
  for (ptrdiff_t k = 0; k < probes->crossed.count; k++) {
    const SectionFace *crossing = &probes->crossings[k];

    values[k] = crossing->sign * probes->face_fluxes[k][crossing->axis][crossing->side];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The current state is sampled only once. */
static PetscErrorCode TakeSample(Probes *probes)
{

  const Sample spare = probes->older;

  PetscFunctionBegin;
  if (probes->newer.time == probes->stepper->clock.time) PetscFunctionReturn(PETSC_SUCCESS);
  probes->older = probes->newer;
  probes->newer = (Sample){probes->stepper->clock.time, spare.values};
  PetscCall(ReadGauges(probes, spare.values));
  if (probes->c->sections.count > 0)
    PetscCall(ReadSections(probes, spare.values + ReadingsGaugeValues(&probes->readings)));
  PetscCall(ForcingReadDischarges(probes->op->forcing,
                                  spare.values + ReadingsGaugeValues(&probes->readings) + probes->crossed.count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Interpolate(const Probes *probes, ptrdiff_t k, double time)
{
  const Sample *a = &probes->older, *b = &probes->newer;

  return time == b->time ? b->values[k]
                         : a->values[k] + (b->values[k] - a->values[k]) * ((time - a->time) / (b->time - a->time));
}

static PetscErrorCode Record(Probes *probes, const char *directory, double time)
{

  Readings       *readings = &probes->readings;
  const ptrdiff_t gauged   = ReadingsGaugeValues(readings);

  PetscFunctionBegin;
  PetscCall(TakeSample(probes));
  double *row = ReadingsAdd(readings, time);
  for (ptrdiff_t k = 0; k < gauged; k++) row[k] = Interpolate(probes, k, time);
  for (ptrdiff_t k = 0; k < probes->crossed.count; k++)
    ExactAdd(Interpolate(probes, gauged + k, time),
             row + gauged + (ptrdiff_t)EXACT_PARTS * probes->crossings[k].section);
  for (int k = 0; IsRoot(probes->op->domain->comm) && k < probes->structures; k++)
    ExactAdd(Interpolate(probes, gauged + probes->crossed.count + k, time),
             row + gauged + (ptrdiff_t)EXACT_PARTS * (probes->c->sections.count + k));
  probes->last_time = time;
  if (readings->held == readings->room) PetscCall(ReadingsWrite(readings, probes->op->domain->comm, directory));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double NextReading(const Probes *probes)
{
  return RoundMultiple(probes->taken, probes->c->gauge_interval);
}

PetscErrorCode ProbesRecord(Probes *probes, const char *directory)
{
  const double now = probes->stepper->clock.time;

  PetscFunctionBegin;
  if (!HasProbes(probes)) PetscFunctionReturn(PETSC_SUCCESS);
  if (probes->c->gauge_interval == 0)
    PetscFunctionReturn(probes->last_time < now ? Record(probes, directory, now) : PETSC_SUCCESS);
  for (; NextReading(probes) <= now; probes->taken++) {
    if (NextReading(probes) > probes->last_time && (NextReading(probes) == now || probes->newer.time > -INFINITY))
      PetscCall(Record(probes, directory, NextReading(probes)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbesPrepare(Probes *probes, double dt)
{
  const bool due = probes->c->gauge_interval > 0 && NextReading(probes) <= probes->stepper->clock.time + 1.001 * dt;

  return due ? TakeSample(probes) : PETSC_SUCCESS;
}

PetscErrorCode ProbesWrite(Probes *probes, const char *directory, bool last)
{
  PetscFunctionBegin;
  if (!HasProbes(probes)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProbesRecord(probes, directory));
  if (last && probes->last_time < probes->stepper->clock.time)
    PetscCall(Record(probes, directory, probes->stepper->clock.time));
  PetscCall(ReadingsWrite(&probes->readings, probes->op->domain->comm, directory));
  PetscFunctionReturn(PETSC_SUCCESS);
}
