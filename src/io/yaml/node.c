#include "io/yaml/node.h"

#include <errno.h>
#include <strings.h>
#include <sys/stat.h>

#include "io/text/spelling.h"
#include "io/yaml/yaml_io.h"

static bool HasDecimalComma(const char *text)
{
  return strchr(text, ',') && !text[strspn(text, "0123456789+-.,eE")];
}

const char *NodeDescribe(const Node *node)
{
  const char *text = "a value";

  if (node->kind == NODE_NULL) return "nothing";
  if (node->kind == NODE_MAP) return "a mapping";
  if (node->kind == NODE_LIST) (void)ArenaPrint(node->arena, &text, "a list of %d", NodeLength(node));
  else
    (void)ArenaPrint(node->arena, &text, "'%.80s'%s", node->text,
                     HasDecimalComma(node->text) ? " (decimals take a point, not a comma)" : "");
  return text;
}

PetscErrorCode NodeGet(Node *map, const char *key, const char *fallback, Node **value)
{
  PetscFunctionBegin;
  *value = NodeFind(map, key);
  if (*value) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(fallback, "%s: expected a value for '%s%s%s', which is required", map->origin, map->path,
             *map->path ? "." : "", key);
  *value = NodeEntry(map, key);
  if (*value) CheckNode(strcmp(fallback, "{}") == 0, *value, "a value"); /* only a section may be left empty */
  else PetscCall(NodeAppend(map, key, map->origin, value));
  PetscCall(YamlParseValue(fallback, *value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int FindName(const char *const names[], const char *text)
{
  for (int k = 0; names[k]; k++) {
    if (strcasecmp(names[k], text) == 0) return k;
  }
  return -1;
}

/* The names are joined only when a message needs them. */
static const char *JoinNames(Arena *arena, const char *const names[])
{
  const char *text = names[0];

  for (int k = 1; names[k]; k++) (void)ArenaPrint(arena, &text, "%s%s%s", text, names[k + 1] ? ", " : " or ", names[k]);
  return text;
}

/* The suggestion ends a message. */
static const char *Suggestion(Arena *arena, const char *const names[], const char *word)
{
  const char *nearest = word ? NearestName(names, word) : NULL, *text = "";

  if (nearest) (void)ArenaPrint(arena, &text, "; did you mean '%s'?", nearest);
  return text;
}

PetscErrorCode NodeCheckKeys(const Node *map, const char *const keys[])
{
  PetscFunctionBegin;
  CheckInput(map->kind == NODE_MAP, "%s: expected a mapping with the keys %s, found %s", map->place,
             JoinNames(map->arena, keys), NodeDescribe(map));
  for (const Node *entry = map->first; entry; entry = entry->next) {
    CheckInput(FindName(keys, entry->key) >= 0, "%s: unknown key; expected %s%s", entry->place,
               JoinNames(map->arena, keys), Suggestion(map->arena, keys, entry->key));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeGetSection(Node *map, const char *key, const char *const keys[], Node **section)
{
  PetscFunctionBegin;
  PetscCall(NodeGet(map, key, "{}", section));
  PetscCall(NodeCheckKeys(*section, keys));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeToChoice(Node *node, const char *const names[], int *choice)
{
  PetscFunctionBegin;
  *choice = node->kind == NODE_SCALAR ? FindName(names, node->text) : -1;
  CheckInput(*choice >= 0, "%s: expected %s, found %s%s", node->place, JoinNames(node->arena, names),
             NodeDescribe(node), Suggestion(node->arena, names, node->text));
  node->text = names[*choice];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeGetChoice(Node *map, const char *key, const char *fallback, const char *const names[], int *choice)
{
  Node *node;

  PetscFunctionBegin;
  PetscCall(NodeGet(map, key, fallback, &node));
  PetscCall(NodeToChoice(node, names, choice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeGetFlag(Node *map, const char *key, const char *fallback, bool *flag)
{
  static const char *const names[] = {"false", "true", "no", "yes", "off", "on", NULL};
  Node                    *node;

  PetscFunctionBegin;
  PetscCall(NodeGet(map, key, fallback, &node));
  const int choice = node->kind == NODE_SCALAR ? FindName(names, node->text) : -1;
  CheckNode(choice >= 0, node, "true or false");
  *flag = choice % 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeToPath(Node *node, const char *directory, const char **path)
{
  struct stat status;

  PetscFunctionBegin;
  CheckNode(node->kind == NODE_SCALAR && *node->text, node, "the path of a file");
  CheckNode(!strstr(node->text, "://") && strncmp(node->text, "/vsi", 4) != 0, node, "the path of a local file");
  if (node->text[0] != '/') PetscCall(ArenaPrint(node->arena, &node->text, "%s/%s", directory, node->text));
  CheckInput(stat(node->text, &status) == 0, "%s: cannot open %s: %s%s", node->place, node->text, strerror(errno),
             strchr(node->text, '\\') ? "; write paths with '/'" : "");
  node->is_path = true;
  *path         = node->text;
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool NodeIsNumber(const Node *node, double *value)
{
  char *end;

  if (node->kind != NODE_SCALAR) return false;
  const char *digits = node->text + (node->text[0] == '-' || node->text[0] == '+');
  if (strcasecmp(digits, ".inf") == 0 || strcasecmp(digits, ".nan") == 0) {
    *value = strtod(digits + 1, NULL) * (node->text[0] == '-' ? -1 : 1);
    return true;
  }
  *value = strtod(node->text, &end);
  return end != node->text && end[strspn(end, " ")] == '\0';
}

PetscErrorCode NodeToNumber(const Node *node, Range range, double *value)
{
  PetscFunctionBegin;
  CheckNode(NodeIsNumber(node, value) && RangeHolds(range, *value), node, RangeDescribe(range));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeToInteger(const Node *node, int least, int most, int *value)
{
  double number;

  PetscFunctionBegin;
  CheckInput(NodeIsNumber(node, &number) && number >= least && number <= most && number == floor(number),
             "%s: expected a whole number from %d to %d, found %s", node->place, least, most, NodeDescribe(node));
  *value = (int)number;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeToNumbers(const Node *node, int count, const char *expected, double values[])
{
  const Node *item = node->first;

  PetscFunctionBegin;
  CheckNode(node->kind == NODE_LIST && NodeLength(node) == count, node, expected);
  for (int k = 0; k < count; k++, item = item->next) PetscCall(NodeToNumber(item, ANY_FINITE, &values[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeGetNumber(Node *map, const char *key, const char *fallback, Range range, double *value)
{
  Node *node;

  PetscFunctionBegin;
  PetscCall(NodeGet(map, key, fallback, &node));
  PetscCall(NodeToNumber(node, range, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}
