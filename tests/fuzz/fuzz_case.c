/* A case that is accepted must give a first cell, and be accepted again as it is written back. */
#include "case/case.h"
#include "fuzz.h"
#include "io/yaml/yaml_io.h"
#include "tiles/placement.h"

/* A grid of any size is accepted here, so its tiling is that of the first cell alone. */
static void FillFirstCell(Case *c)
{
  const Box box    = {.count = {1, 1}};
  int       edge[] = {0, 1}, home = 0;
  Tiling    tiling = {PETSC_COMM_SELF, .ranks = 1,           .threads = 1,    .grid = &c->grid, .side = 1,
                      .count = {1, 1}, .edge = {edge, edge}, .boxes = {1, 1}, .home = &home,    .box = box};
  double    bed, *state;
  Patch     patch = {.kind = &(unsigned char){CELL_INSIDE}, .bed = &bed};

  if (ArenaAllocate(&c->arena, (size_t)CaseStateSize(c) * sizeof *state, &state) ||
      LayoutCreate(&tiling, &home, 0, &c->arena, &patch.layout))
    abort();
  if (!FieldSample(&c->bed, &c->grid, &box, NULL, NAN, &bed, NULL))
    (void)CaseInitialState(c, &c->subgrid, &patch, state, &(Findings){0});
}

static void ReadBack(const Case *c)
{
  FILE *file = fopen(c->file, "w");
  Case  again;

  if (!file || YamlWrite(c->tree, file) || fclose(file)) abort();
  if (CaseLoad(PETSC_COMM_SELF, (CaseSource){.file = c->file}, NULL, &again) || CaseFree(&again)) abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
  const char *file = AsFile(bytes, length);
  Case        c;

  if (!CaseLoad(PETSC_COMM_SELF, (CaseSource){.file = file}, NULL, &c)) {
    if (!c.water.formula.parser || c.model.type != MODEL_REFERENCE) FillFirstCell(&c);
    ReadBack(&c);
  }
  if (CaseFree(&c)) abort();
  return 0;
}
