#include "io/yaml/tree.h"

#include <strings.h>

#include "io/yaml/yaml_check.h"

PetscErrorCode NodeSetOrigin(Node *node, const char *origin)
{
  PetscFunctionBegin;
  node->origin = origin;
  PetscCall(ArenaPrint(node->arena, &node->place, "%s%s%.200s", origin, *node->path ? ": " : "", node->path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeCreateRoot(Arena *arena, const char *origin, Node **root)
{
  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, sizeof(Node), root));
  PetscCall(ArenaAllocate(arena, sizeof(Notes), &(*root)->notes));
  *(*root)->notes = (Notes){.arena = arena, .file = origin};
  (*root)->arena  = arena;
  (*root)->path   = "";
  PetscCall(NodeSetOrigin(*root, origin));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeAppend(Node *parent, const char *key, const char *origin, Node **child)
{
  Node **link = &parent->first, *node;

  PetscFunctionBegin;
  while (*link) link = &(*link)->next;
  PetscCall(ArenaAllocate(parent->arena, sizeof(Node), &node));
  node->arena = parent->arena;
  node->notes = parent->notes;
  node->key   = key;
  node->path  = parent->path;
  if (key)
    PetscCall(ArenaPrint(node->arena, &node->path, "%.200s%s%.200s", parent->path, *parent->path ? "." : "", key));
  PetscCall(NodeSetOrigin(node, origin));
  *link = *child = node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void NodeRemove(Node *parent, const Node *child)
{
  Node **link = &parent->first;

  while (*link != child) link = &(*link)->next;
  *link = child->next;
}

int NodeLength(const Node *list)
{
  int length = 0;

  for (const Node *item = list->first; item; item = item->next) length++;
  return length;
}

Node *NodeItem(const Node *list, int index)
{
  Node *item = list->first;

  for (; item && index > 0; index--) item = item->next;
  return item;
}

/* The child that the start of the key names, and the length of that start. A key of the tree may itself have dots. */
static PetscErrorCode Descend(Node *node, const char *key, const char *origin, Node **child, size_t *length)
{
  const char *name;

  PetscFunctionBegin;
  for (*child = node->kind == NODE_MAP ? node->first : NULL; *child; *child = (*child)->next) {
    *length = strlen((*child)->key);
    if (!strncasecmp(key, (*child)->key, *length) && (!key[*length] || key[*length] == '.'))
      PetscFunctionReturn(PETSC_SUCCESS);
  }
  *length = strcspn(key, ".");
  CheckInput(*length > 0, "%s: expected KEY=VALUE, such as model.order=3", origin);
  if (node->kind == NODE_LIST && strspn(key, "0123456789") == *length) {
    *child = NodeItem(node, (int)PetscMin(strtol(key, NULL, 10), INT_MAX));
    CheckInput(*child, "%s: %s is a list of %d, whose items count from 0", origin, node->path, NodeLength(node));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (node->kind != NODE_MAP) node->first = NULL;
  node->kind = NODE_MAP;
  PetscCall(ArenaPrint(node->arena, &name, "%.*s", (int)*length, key));
  PetscCall(NodeAppend(node, name, origin, child));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeSet(Node *root, const char *key, const Node *value)
{
  Node *parent, *node = root;
  int   depth = 0;

  PetscFunctionBegin;
  do {
    size_t length;

    CheckInput(++depth <= MAX_DEPTH, "%s: expected at most %d levels of nesting", value->origin, MAX_DEPTH);
    parent = node;
    PetscCall(Descend(parent, key, value->origin, &node, &length));
    key += length;
  } while (*key++);
  node->kind   = value->kind;
  node->text   = value->text;
  node->quoted = value->quoted;
  node->first  = value->first;
  PetscCall(NodeSetOrigin(node, value->origin));
  if (node->kind == NODE_NULL) NodeRemove(parent, node);
  PetscFunctionReturn(PETSC_SUCCESS);
}

Node *NodeEntry(const Node *map, const char *key)
{
  Node *entry = map->kind == NODE_MAP ? map->first : NULL;

  while (entry && strcasecmp(entry->key, key) != 0) entry = entry->next;
  return entry;
}

Node *NodeFind(const Node *map, const char *key)
{
  Node *entry = NodeEntry(map, key);

  return entry && entry->kind != NODE_NULL ? entry : NULL;
}
