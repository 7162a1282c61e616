#include "compat/checkpoint_1.h"

#include "base/hash.h"
#include "io/hdf5/read.h"

static const char *const texts[] = {"grid", "model",  "gravity",    "friction", "snapshots",
                                    "maps", "gauges", "boundaries", "numerics"};
enum { FINGERPRINTS = 8 };

static const char *const progress[] = {"steps",
                                       "rejected_steps",
                                       "stages",
                                       "restarts",
                                       "repartitions",
                                       "snapshot_count",
                                       "time",
                                       "inflow",
                                       "outflow",
                                       "inflow_rounding",
                                       "outflow_rounding",
                                       "max_speed",
                                       "min_depth",
                                       "nonhyperbolic_fraction",
                                       "rate",
                                       "acceleration",
                                       "speed",
                                       "momentum",
                                       "peak_momentum",
                                       "last_moving",
                                       "longest_step",
                                       "last_reading",
                                       "gauges_bytes",
                                       "sections_bytes",
                                       "most_work",
                                       "mean_work",
                                       "seconds_total",
                                       "seconds_stepping",
                                       "seconds_exchange",
                                       "seconds_output",
                                       "seconds_balance",
                                       "seconds_snapshot",
                                       "seconds_checkpoint"};

static void NameFingerprint(int number, int part, char name[], size_t size)
{
  (void)snprintf(name, size, "field%d_%s", number, part ? "scale" : "projection");
}

static bool AddNumber(hid_t file, const char *name, uint64_t *checksum)
{
  double     value = 0;
  const bool read  = Hdf5ReadAttribute(file, name, H5T_NATIVE_DOUBLE, &value);

  *checksum = HashNumber(*checksum, value);
  return read;
}

static bool Matches(hid_t file, const char *name, uint64_t checksum)
{
  uint64_t stored;

  return Hdf5ReadAttribute(file, name, H5T_NATIVE_UINT64, &stored) && stored == checksum;
}

static const char *FindDamage(hid_t file)
{
  char     text[CHECKPOINT_TEXT];
  uint64_t checksum = 0;

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(texts); k++) {
    if (!CheckpointReadText(file, texts[k], text)) return texts[k];
    checksum = HashText(checksum, text);
  }
  for (int k = 0; k < 2 * FINGERPRINTS; k++) {
    NameFingerprint(k / 2, k % 2, text, sizeof text);
    if (!AddNumber(file, text, &checksum)) return "identity";
  }
  if (!Matches(file, "checksum_identity", checksum)) return "identity";
  checksum = 0;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(progress); k++) {
    if (!AddNumber(file, progress[k], &checksum)) return progress[k];
  }
  return Matches(file, "checksum_progress", checksum) ? NULL : "progress";
}

PetscErrorCode Format1Check(Checkpoint *checkpoint)
{
  if (checkpoint->version == 1) checkpoint->damaged_part = FindDamage(checkpoint->file.id);
  return CheckpointCheckIntact(checkpoint);
}

void Format1ReadFingerprints(Checkpoint *checkpoint, Signature *stored)
{
  const Case  *c                      = stored->c;
  const Field *numbered[FINGERPRINTS] = {&c->bed, &c->solid, &c->water};

  if (checkpoint->version != 1) return;
  for (int p = 0; p < FINGERPRINTS - 3; p++) numbered[3 + p] = &c->parameter[p];
  for (SignedField *field = stored->field; field < stored->field + stored->fields; field++) {
    for (int k = 0; k < 2 * FINGERPRINTS; k++) {
      char name[32];

      if (numbered[k / 2] != field->input) continue;
      NameFingerprint(k / 2, k % 2, name, sizeof name);
      CheckpointNumber(checkpoint, name, k % 2 ? &field->print.scale : &field->print.projection);
    }
  }
}
