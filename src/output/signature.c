#include "output/signature.h"

#include <inttypes.h>
#include <strings.h>

#include "base/hash.h"
#include "case/physics/physics.h"
#include "scheme/cell.h"

static const double ROUNDING = 1e-11, LARGEST = 1e9;

typedef struct {
  double projection, lost, size, count;
} Projection;

static inline void Project(Projection *p, uint64_t position, double value)
{
  if (value == 0 || isnan(value)) return;
  const int64_t random = (int64_t)HashNumber(position, 0);
  const double  capped = value < -LARGEST ? -LARGEST : value > LARGEST ? LARGEST : value;
  const double  term   = capped * (copysign(1, (double)random) + 0x1p-63 * (double)random) + p->lost,
               before  = p->projection;

  p->projection += term;
  p->lost = term - (p->projection - before);
  p->size += fabs(capped);
  p->count++;
}

static PetscErrorCode Finish(MPI_Comm comm, Projection *p, Fingerprint *print)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, p, 4, MPI_DOUBLE, MPI_SUM, comm));
  *print = (Fingerprint){p->projection, p->size / sqrt(fmax(p->count, 1))};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static uint64_t Position(const Domain *domain, ptrdiff_t cell)
{
  return (uint64_t)PatchGridIndex(domain->grid, &domain->patch, cell);
}

PetscErrorCode FingerprintOfCells(const Domain *domain, int size, const int position[], int positions,
                                  const double values[], Fingerprint *print)
{
  Projection p = {0};

  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    const uint64_t first = Position(domain, k) * (uint64_t)positions;

    for (int v = 0; domain->patch.kind[k] == CELL_INSIDE && v < size; v++)
      Project(&p, first + (uint64_t)position[v], values[k * size + v]);
  }
  return Finish(domain->comm, &p, print);
}

/* The share of each cell that lies outside the domain, which is all of those that the ground leaves out */
static PetscErrorCode FingerprintOfSolid(const Domain *ground, Fingerprint *print)
{
  const Patch *patch = &ground->patch;
  const Box   *box   = &ground->tiling->box;
  Projection   p     = {0};

  for (int j = box->start[1]; j < box->start[1] + box->count[1]; j++) {
    const uint64_t first = (uint64_t)j * (uint64_t)ground->grid->cells[0];

    for (int i = box->start[0]; i < box->start[0] + box->count[0]; i++) {
      const ptrdiff_t k = PatchHolds(patch, i, j) ? PatchIndex(patch, i, j) : -1;

      Project(&p, first + (uint64_t)i, k >= 0 && patch->kind[k] == CELL_INSIDE ? 1 - OpenShare(patch, k) : 1);
    }
  }
  return Finish(ground->comm, &p, print);
}

static PetscErrorCode FingerprintOfField(const Domain *ground, const CellField *field, Fingerprint *print)
{
  const Patch *patch = &ground->patch;
  Projection   p     = {0};

  for (const CellRun *run = patch->layout.run; run < patch->layout.run + patch->layout.runs; run++) {
    const uint64_t first = Position(ground, run->first);

    for (int i = 0; i < run->count; i++) {
      if (patch->kind[run->first + i] == CELL_INSIDE)
        Project(&p, first + (uint64_t)i, CellFieldAt(field, run->first + i));
    }
  }
  return Finish(ground->comm, &p, print);
}

/* Hashes the keys and values, but for the paths of files, whatever the order of a mapping. The default
   time_order counts as absent, since the form of the hash is older than that key. */
static uint64_t HashNode(const Node *node)
{
  if (!node || (node->key && (!strcasecmp(node->key, "file") || !strcasecmp(node->key, "polygons")))) return 0;
  if (node->key && !strcasecmp(node->key, "lines") && node->kind == NODE_SCALAR) return 0;
  if (node->key && !strcasecmp(node->key, "time_order") && !strcmp(node->text, "3")) return 0;
  uint64_t hash = node->kind == NODE_SCALAR ? HashText(0, node->text) : 0;

  for (const Node *child = node->first; child; child = child->next)
    hash = (child->key ? hash : Scramble(hash)) + HashNode(child);
  return HashText(hash, node->key ? node->key : "");
}

static uint64_t HashForcing(const Case *c)
{
  uint64_t hash = c->time_offset != 0 ? HashNumber(0, c->time_offset) : 0;

  for (const char *const *key = ForcingSections; *key; key++) hash += HashNode(NodeFind(c->tree, *key));
  return hash;
}

static uint64_t HashStations(uint64_t hash, const Stations *stations)
{
  for (const Station *station = stations->station; station < stations->station + stations->count; station++) {
    hash = HashText(hash, station->name);
    for (int k = 0; k < 2 * station->points; k++) hash = HashNumber(hash, station->point[k / 2][k % 2]);
  }
  return hash;
}

static const char *const text_names[SIGNED_TEXTS] = {"grid", "model",  "gravity",    "friction", "snapshots",
                                                     "maps", "gauges", "boundaries", "numerics"};

static void DescribeFields(const SnapshotForm *form, char text[CHECKPOINT_TEXT])
{
  int length = snprintf(text, CHECKPOINT_TEXT, "%s precision:", form->storage.single ? "single" : "double");

  for (int k = 0; k < form->fields.count; k++)
    length += snprintf(text + length, (size_t)(CHECKPOINT_TEXT - length), " %s", NameOf(form->fields.field[k]).text);
}

static void DescribePhysics(const Case *c, char text[SIGNED_TEXTS][CHECKPOINT_TEXT])
{
  for (const PhysicsType *const *type = PhysicsTypes; *type; type++) {
    char *part = text[(*type)->signs_model ? SIGNED_MODEL : SIGNED_FRICTION];

    (*type)->sign(c, part + strlen(part), CHECKPOINT_TEXT - strlen(part));
  }
}

/* The lowest ground of each cell and the sills of its lower faces tell what its mean bed does not. */
static PetscErrorCode FingerprintOfTerraces(const Domain *domain, Fingerprint *print)
{
  const Patch *patch = &domain->patch;
  Projection   p     = {0};

  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    const TerraceSummary *own       = &patch->summary[k];
    const double          height[3] = {own->lowest, own->sill[0], own->sill[1]};

    for (int v = 0; patch->kind[k] == CELL_INSIDE && v < 3; v++)
      Project(&p, 3 * Position(domain, k) + (uint64_t)v, isfinite(height[v]) ? height[v] : 0);
  }
  return Finish(domain->comm, &p, print);
}

static void Describe(const Case *c, const SnapshotForm *form, const char *integrator,
                     char text[SIGNED_TEXTS][CHECKPOINT_TEXT])
{
  const Grid  *grid    = &c->grid;
  const Model *model   = &c->model;
  const bool   layered = model->type == MODEL_REFERENCE;
  const size_t room    = CHECKPOINT_TEXT;

  (void)snprintf(text[SIGNED_GRID], room, "%dD, %d x %d cells of %.12g x %.12g m about (%.12g, %.12g)%s%s%s",
                 grid->dimensions, grid->cells[0], grid->cells[1], grid->spacing[0], grid->spacing[1], grid->centre[0],
                 grid->centre[1], c->periodic[0] ? ", periodic in x" : "", c->periodic[1] ? ", periodic in y" : "",
                 grid->subgrid ? ", with sub-grid terrain" : "");
  (void)snprintf(text[SIGNED_MODEL], room, "%s, %s, %s %d, %s frame", ModelNames[model->type],
                 VariantNames[model->variant], layered ? "layers" : "order", layered ? model->layers : model->order,
                 c->terrain ? "terrain" : "cartesian");
  (void)snprintf(text[SIGNED_GRAVITY], room, "(%.12g, %.12g, %.12g)", c->gravity[0], c->gravity[1], c->gravity[2]);
  (void)snprintf(text[SIGNED_FRICTION], room, "%s%s, density %.12g",
                 NodeFind(NodeFind(c->tree, "friction"), "law")->text, c->curvature ? "" : " without curvature",
                 c->density);
  DescribePhysics(c, text);
  DescribeFields(form, text[SIGNED_SNAPSHOTS]);
  (void)snprintf(text[SIGNED_MAPS], room, c->maps ? "from a depth of %.12g m" : "none", c->flow_depth);
  (void)snprintf(text[SIGNED_GAUGES], room, "%d gauges and %d sections, %016" PRIx64, c->gauges.count,
                 c->sections.count, HashStations(HashStations(0, &c->gauges), &c->sections));
  (void)snprintf(text[SIGNED_BOUNDARIES], room, "%016" PRIx64, HashForcing(c));
  (void)snprintf(text[SIGNED_NUMERICS], room, "%016" PRIx64,
                 HashText(HashNode(NodeFind(c->tree, "numerics")), integrator));
}

/* The solid cells come first and the initial state last, as each may change those after it. */
PetscErrorCode SignatureCreate(const Case *c, const Domain *domain, const Registry *registry, const SnapshotForm *form,
                               const char *integrator, Fingerprint initial_state, Signature *signature)
{
  Fingerprint print;

  PetscFunctionBegin;
  *signature = (Signature){.c = c};
  Describe(c, form, integrator, signature->text);
  PetscCall(FingerprintOfSolid(domain, &print));
  signature->field[signature->fields++] = (SignedField){"solid", "solid or nodata", &c->solid, print};
  for (const CellField *field = registry->field; field < registry->field + registry->count; field++) {
    if (!field->input) continue;
    PetscCall(FingerprintOfField(domain, field, &print));
    signature->field[signature->fields++] = (SignedField){field->name, field->name, field->input, print};
  }
  if (c->grid.subgrid) {
    PetscCall(FingerprintOfTerraces(domain, &print));
    signature->field[signature->fields++] = (SignedField){"terraces", "terrain within the cells", &c->bed, print};
  }
  signature->field[signature->fields++] = (SignedField){"initial", "initial state", &c->water, initial_state};
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SignatureSerialise(Signature *signature, Checkpoint *checkpoint)
{
  for (int k = 0; k < SIGNED_TEXTS; k++) CheckpointText(checkpoint, text_names[k], signature->text[k]);
  for (SignedField *field = signature->field; field < signature->field + signature->fields; field++) {
    CheckpointNumberOf(checkpoint, "projection", field->name, &field->print.projection);
    CheckpointNumberOf(checkpoint, "scale", field->name, &field->print.scale);
  }
}

/* A field that the checkpoint does not know of counts as zeros there. */
void SignatureRead(const Signature *ours, Checkpoint *checkpoint, Signature *stored)
{
  *stored = *ours;
  for (int k = 0; k < stored->fields; k++) stored->field[k].print = (Fingerprint){0, 0};
  SignatureSerialise(stored, checkpoint);
}

bool FingerprintsAgree(Fingerprint a, Fingerprint b)
{
  return fabs(a.projection - b.projection) <= ROUNDING * fmax(a.scale, b.scale);
}

#define REMEDY "; restore the case, or start again with --overwrite or another --output"

PetscErrorCode SignatureCompareTexts(const Signature *ours, const Signature *stored, const char *file,
                                     const char **changed)
{
  PetscFunctionBegin;
  for (int k = 0; k < SIGNED_TEXTS; k++) {
    if (!strcmp(ours->text[k], stored->text[k])) continue;
    CheckInput(k >= SIGNED_BOUNDARIES, "%s: the %s of %s cannot change from '%s' to '%s'" REMEDY, ours->c->file,
               text_names[k], file, stored->text[k], ours->text[k]);
    *changed = text_names[k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SignatureCompareFields(const Signature *ours, const Signature *stored, const char *file)
{
  PetscFunctionBegin;
  for (int k = 0; k < ours->fields; k++) {
    const SignedField *field = &ours->field[k];

    CheckInput(FingerprintsAgree(field->print, stored->field[k].print),
               "%s: the values differ from the %.*s of %s" REMEDY, field->input->place, (int)strcspn(field->what, "."),
               field->what, file);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
