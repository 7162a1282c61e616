/* What the culverts and pumps are, and what they have carried. */
#include "forcing/structures/culverts/culverts.h"

/* m; for the warnings about a culvert with a rating, which has no height */
static const double USUAL_HEIGHT = 3;

int CulvertsList(const void *data, const char *names[])
{
  const CulvertTerm *term = data;

  for (int k = 0; names && k < term->count; k++) names[k] = term->culverts[k].given->name;
  return term->count;
}

PetscErrorCode CulvertsReadDischarges(void *data, double discharge[])
{
  const CulvertTerm *term = data;

  for (int k = 0; k < term->count; k++) discharge[k] = term->culverts[k].discharge;
  return PETSC_SUCCESS;
}

PetscErrorCode CulvertsSerialise(void *data, Checkpoint *checkpoint)
{
  const CulvertTerm *term      = data;
  int                number[2] = {0, 0};

  for (CulvertState *culvert = term->culverts; culvert < term->culverts + term->count; culvert++) {
    const char *kind = culvert->given->is_pump ? "pump" : "culvert";
    const int   k    = number[culvert->given->is_pump]++;

    TermSerialiseNumber(checkpoint, kind, k, "discharge", &culvert->discharge);
    TermSerialiseNumber(checkpoint, kind, k, "peak", &culvert->peak);
    TermSerialiseNumber(checkpoint, kind, k, "volume", &culvert->volume);
    if (culvert->given->is_pump) TermSerialiseNumber(checkpoint, kind, k, "running", &culvert->running);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ViewCulvert(const CulvertState *culvert, Notes *notes, PetscViewer viewer)
{
  const Culvert    *given = culvert->given;
  const CulvertEnd *end   = culvert->end;

  PetscFunctionBegin;
  if (given->is_pump)
    PetscFunctionReturn(
        ViewLine(viewer, "pump", "%s: from a bed at %.6g m to one at %.6g m", given->name, end[0].bed, end[1].bed));
  PetscCall(ViewLine(viewer, "culvert", "%s: inverts at %.6g and %.6g m, over beds at %.6g and %.6g m", given->name,
                     culvert->invert[0], culvert->invert[1], end[0].bed, end[1].bed));
  for (int side = 0; side < 2; side++) {
    const double lowest = end[side].cell[0].sill, height = given->rating.rows > 0 ? USUAL_HEIGHT : given->barrel.height;

    if (culvert->invert[side] + height < lowest)
      PetscCall(NotesAdd(notes, WARNING, "%s: at '%s' it lies buried, %.3g m below the bed; 'invert' is an elevation",
                         given->place, side ? "to" : "from", lowest - culvert->invert[side]));
    if (isnan(given->invert[side]) && culvert->invert[side] > lowest + 0.5 * height)
      PetscCall(NotesAdd(notes, WARNING,
                         "%s: '%s' lies on a bank, %.3g m above the ground beside it; move it, or give the 'invert'",
                         given->place, side ? "to" : "from", culvert->invert[side] - lowest));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CulvertsView(void *data, PetscViewer viewer)
{
  const CulvertTerm *term = data;

  PetscFunctionBegin;
  for (int k = 0; k < term->count; k++) PetscCall(ViewCulvert(&term->culverts[k], term->on->c->tree->notes, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CulvertsReport(void *data, const Report *report)
{
  const CulvertTerm *term = data;

  for (const CulvertState *culvert = term->culverts; culvert < term->culverts + term->count; culvert++) {
    json_t *item = JsonAddItem(report->summary, culvert->given->is_pump ? "pumps" : "culverts");

    JsonSetText(item, "name", culvert->given->name);
    JsonSetNumber(item, "volume", culvert->volume);
    JsonSetNumber(item, "peak_discharge", culvert->peak);
  }
  return PETSC_SUCCESS;
}
