#include "driver/catalogue.h"

#include "compat/padded_state.h"

/* The moments that a model derives from others cannot be set. Nor can the bed, from which the whole geometry follows.
 */
void CatalogueCreate(const Scheme *scheme, Registry *registry, bool maps, Catalogue *catalogue)
{
  const Quantities all        = SnapshotQuantities(scheme);
  const int        free_modes = scheme->model.type == MODEL_REFERENCE ? 1 : ModelModes(&scheme->model);
  PublicField     *next       = catalogue->entry;

  for (const Quantity *q = all.field; q < all.field + all.count; q++) {
    if (q->kind == QUANTITY_LAYER) continue;
    *next = (PublicField){.name       = next->quantity_name.text,
                          .components = 1,
                          .settable = q->kind == QUANTITY_DEPTH || (q->kind == QUANTITY_MOMENT && q->mode < free_modes),
                          .source   = OF_QUANTITY,
                          .quantity = *q,
                          .quantity_name = NameOf(*q)};
    next++;
  }
  for (CellField *field = registry->field; field < registry->field + registry->count; field++) {
    if (field->role == ROLE_ACCUMULATED || field->packed) continue;
    *next++ =
        (PublicField){.name       = field->name,
                      .components = field->role == ROLE_EVOLVED ? PaddedSize(&scheme->components) : field->components,
                      .settable   = field->role == ROLE_EVOLVED || (field->input && !field->input->is_bed),
                      .source     = field->role == ROLE_EVOLVED ? OF_STATE : OF_REGISTRY,
                      .field      = field};
  }
  for (int map = 0; maps && map < MAPS; map++) {
    if (HasMap(scheme, (MapId)map) && !FindQuantity(&all, Maps[map].name))
      *next++ = (PublicField){.name = Maps[map].name, .components = 1, .source = OF_MAP, .map = (MapId)map};
  }
  catalogue->count = (int)(next - catalogue->entry);
}

PetscErrorCode CatalogueFind(MPI_Comm comm, const Catalogue *catalogue, const char name[], bool to_set,
                             const PublicField **field)
{
  char known[MAX_MESSAGE / 2] = "";

  PetscFunctionBegin;
  for (*field = catalogue->entry; *field < catalogue->entry + catalogue->count; ++*field) {
    const size_t length = strlen(known);

    if (to_set && !(*field)->settable) continue;
    if (!strcmp((*field)->name, name)) PetscFunctionReturn(PETSC_SUCCESS);
    (void)snprintf(known + length, sizeof known - length, "%s%s", length ? ", " : "", (*field)->name);
  }
  SETERRQ(comm, PETSC_ERR_ARG_OUTOFRANGE, "no field '%s'%s: expected one of %s", name, to_set ? " that can be set" : "",
          known);
}
