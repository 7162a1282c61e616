#include "case/data/origin.h"

/* A stamp such as 20240531 is a date, although it is a number too. */
static bool IsInstant(const Node *node, Instant *instant)
{
  return node && node->kind == NODE_SCALAR && ParseInstantOrStamp(node->text, NULL, instant);
}

PetscErrorCode TimeReadOrigin(const Node *section, TimeOrigin *origin)
{
  const Node *start = NodeFind(section, "start"), *offset = NodeFind(section, "offset");
  double      seconds = 0;

  PetscFunctionBegin;
  *origin = (TimeOrigin){0};
  if (IsInstant(start, &origin->instant)) origin->date = start->text;
  else if (start)
    CheckNode(NodeIsNumber(start, &seconds) && isfinite(seconds), start,
              "a time in seconds, a date such as 2024-05-31 08:30, or a time of day");
  if (!origin->date) origin->instant = (Instant){0};
  if (offset) PetscCall(NodeToNumber(offset, ANY_FINITE, &origin->offset));
  origin->offset += seconds;
  PetscFunctionReturn(PETSC_SUCCESS);
}
