#include "compat/legacy.h"

#include "case/barriers/sample.h"
#include "compat/checkpoint_1.h"
#include "compat/padded_state.h"
#include "mesh/geometry.h"
#include "mesh/inputs.h"

/* A checkpoint records the present rules that its run has, so that one which lacks the entry has the old rule. */
static void SerialiseRule(Checkpoint *checkpoint, const char *present_rule, bool *old_rule)
{
  PetscInt64 has = !checkpoint->reading && !*old_rule;

  CheckpointCount(checkpoint, present_rule, &has);
  *old_rule = !has;
}

static Legacy Serialise(Checkpoint *checkpoint, Legacy legacy)
{
  SerialiseRule(checkpoint, "cut_cells", &legacy.staircases);
  SerialiseRule(checkpoint, "granular_stress", &legacy.no_stress);
  SerialiseRule(checkpoint, "smooth_frame", &legacy.rough_frame);
  SerialiseRule(checkpoint, "default_in_gaps", &legacy.open_gaps);
  SerialiseRule(checkpoint, "films_of_floods", &legacy.thin_films);
  return legacy;
}

void LegacyWrite(const Legacy *legacy, Checkpoint *checkpoint)
{
  (void)Serialise(checkpoint, *legacy);
}

bool LegacyRead(Checkpoint *checkpoint, const Case *c, Legacy *legacy)
{
  bool fills_gaps = false;

  for (int k = 0; CaseField(c, k); k++) fills_gaps |= CaseField(c, k)->classes.fills_gaps;
  *legacy = Serialise(checkpoint, (Legacy){0});
  legacy->staircases &= c->cut_cells;
  legacy->no_stress &= c->friction.granular;
  legacy->rough_frame &= c->smooths_frame;
  legacy->open_gaps &= fills_gaps;
  legacy->thin_films &= c->scales_dry_depth && !c->friction.granular;
  return legacy->staircases || legacy->no_stress || legacy->rough_frame || legacy->open_gaps || legacy->thin_films;
}

void LegacyAmend(const Legacy *legacy, Case *c)
{
  if (legacy->no_stress) c->stress = STRESS_NOT_SHOWN;
  c->cut_cells &= !legacy->staircases;
  c->scales_dry_depth &= !legacy->thin_films;
  c->smooths_frame &= !legacy->rough_frame;
  for (int k = 0; legacy->open_gaps && CaseField(c, k); k++) ((Field *)CaseField(c, k))->classes.fills_gaps = false;
}

PetscErrorCode LegacyNote(const Legacy *legacy, const Case *c, bool had_cut_cells)
{
  PetscFunctionBegin;
  if (legacy->open_gaps)
    PetscCall(NotesAdd(c->tree->notes, NOTE,
                       "%s: this run began without the 'default' in any gaps of its maps of classes, and goes on so",
                       c->file));
  if (legacy->staircases && had_cut_cells)
    PetscCall(NotesAdd(c->tree->notes, NOTE,
                       "%s: this run began with walls that follow the faces of the cells, and keeps them",
                       c->solid.place));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FingerprintOfState(const Domain *domain, const Components *table, const double state[],
                                  Fingerprint *print)
{
  int *position;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(table->size, &position));
  for (int v = 0; v < table->size; v++) position[v] = PaddedIndex(table, v);
  PetscCall(FingerprintOfCells(domain, table->size, position, PaddedSize(table), state, print));
  PetscCall(PetscFree(position));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first release left the nodata of a depth out of its cell averages, and put a surface at 0 outside its polygons.
 */
static PetscErrorCode FingerprintOfFirstRelease(const Case *c, const Domain *domain, const Scheme *scheme,
                                                Fingerprint *print)
{
  Case     first = *c;
  Findings found = {0};
  double  *state;

  PetscFunctionBegin;
  first.water.nodata_is_zero   = false;
  first.water.background_given = true;
  PetscCall(PetscMalloc1(PatchSize(&domain->patch) * CaseStateSize(c), &state));
  PetscErrorCode code = SampleInitialState(&first, domain, scheme, state, &found);
  if (!code) code = FingerprintOfState(domain, &c->components, state, print);
  PetscCall(PetscFree(state));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Before "own_sides", a cell beside a barrier took values from behind it, and neither a hot start nor a surface in the
   terrain frame kept its volume. Those values cannot be made again, and so are taken on trust. */
static bool WasSampledAcrossSides(const Case *c, const Field *input)
{
  if (input == &c->water) return c->barrier_count > 0 || c->result || (c->terrain && c->water_is_surface);
  return input != &c->solid && c->barrier_count > 0 && KeepsToSides(input);
}

PetscErrorCode LegacyMigrateSignature(Checkpoint *checkpoint, const Domain *domain, const Scheme *scheme,
                                      const Signature *ours, Signature *stored, bool *resampled)
{
  const Case *c         = ours->c;
  PetscInt64  own_sides = 0;

  PetscFunctionBegin;
  *resampled = false;
  if (checkpoint->version > 2) PetscFunctionReturn(PETSC_SUCCESS);
  Format1ReadFingerprints(checkpoint, stored);
  CheckpointCount(checkpoint, "own_sides", &own_sides);
  for (int k = 0; k < ours->fields; k++) {
    SignedField *field = &stored->field[k];
    Fingerprint  first = ours->field[k].print;

    if (FingerprintsAgree(field->print, first)) continue;
    if (field->input == &c->water && !c->result) PetscCall(FingerprintOfFirstRelease(c, domain, scheme, &first));
    if (!FingerprintsAgree(field->print, first) && (own_sides || !WasSampledAcrossSides(c, field->input))) continue;
    field->print = ours->field[k].print;
    *resampled   = true;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LegacyRecoverInitialVolume(const Domain *domain, const Scheme *scheme, const CellField *state,
                                          VolumeBalance *volume)
{
  PetscFunctionBegin;
  PetscCall(GeometryVolume(domain, state, 0, &volume->initial));
  for (int term = 0; term < VOLUME_TERMS; term++)
    volume->initial -= (term == VOLUME_OUTFLOW ? -1 : 1) * volume->total[term];
  for (GroundKind kind = 0; kind < GROUND_KINDS; kind++) {
    double exchanged = 0;

    if (HasGround(scheme, kind)) PetscCall(GeometryVolume(domain, state, GroundIndex(scheme, kind), &exchanged));
    volume->initial += kind == GROUND_ERODED ? -exchanged : exchanged;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
