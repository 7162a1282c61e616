/* These functions read typed values from the tree of a case. Each message names the file, line and key. */
#pragma once

#include <stdbool.h>

#include "base/range.h"
#include "io/yaml/tree.h"

#define CheckNode(condition, node, expected)                                                                           \
  CheckInput(condition, "%s: expected %s, found %s", (node)->place, (expected), NodeDescribe(node))

const char *NodeDescribe(const Node *node);

/* An absent key is an error if `fallback` is NULL; otherwise it is added with that YAML value, so that the tree
   ends up as the case that was run. */
PetscErrorCode NodeGet(Node *map, const char *key, const char *fallback, Node **value);

/* Lists of names end with NULL. */
#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

PetscErrorCode NodeCheckKeys(const Node *map, const char *const keys[]);
PetscErrorCode NodeGetSection(Node *map, const char *key, const char *const keys[], Node **section);
PetscErrorCode NodeToChoice(Node *node, const char *const names[], int *choice);
PetscErrorCode NodeGetChoice(Node *map, const char *key, const char *fallback, const char *const names[], int *choice);
PetscErrorCode NodeGetFlag(Node *map, const char *key, const char *fallback, bool *flag);

/* The file must exist. The tree gets the absolute path, so that the case as run works from any directory. */
PetscErrorCode NodeToPath(Node *node, const char *directory, const char **path);

bool           NodeIsNumber(const Node *node, double *value);
PetscErrorCode NodeToNumber(const Node *node, Range range, double *value);
PetscErrorCode NodeToInteger(const Node *node, int least, int most, int *value);
PetscErrorCode NodeToNumbers(const Node *node, int count, const char *expected, double values[]);
PetscErrorCode NodeGetNumber(Node *map, const char *key, const char *fallback, Range range, double *value);
