/* A case is a tree of YAML nodes, in which each knows its file, line and key. */
#pragma once

#include <stdbool.h>

#include "io/yaml/notes.h"

typedef enum { NODE_NULL, NODE_SCALAR, NODE_LIST, NODE_MAP } NodeKind;

typedef struct Node Node;
struct Node {
  NodeKind    kind;
  const char *key;     /* in a map */
  const char *text;    /* of a scalar */
  bool        quoted;  /* or otherwise not written plainly */
  bool        is_path; /* once NodeToPath() has read it */
  const char *origin;  /* "case.yaml:12" */
  const char *path;    /* "model.order" */
  const char *place;   /* both, to start a message */
  Node       *first, *next;
  Arena      *arena;
  Notes      *notes; /* of the whole case */
};

PetscErrorCode NodeCreateRoot(Arena *arena, const char *origin, Node **root);
PetscErrorCode NodeAppend(Node *parent, const char *key, const char *origin, Node **child);
void           NodeRemove(Node *parent, const Node *child);
PetscErrorCode NodeSetOrigin(Node *node, const char *origin);
int            NodeLength(const Node *list);
Node          *NodeItem(const Node *list, int index); /* NULL beyond its end */

/* Puts a value at a key such as friction.mu, or barriers.0.crest for the first item of a list. What is missing on the
   way is made. An empty value removes the key. The value's own nodes become a part of the tree. */
PetscErrorCode NodeSet(Node *root, const char *key, const Node *value);

/* The items of a key that holds a list of mappings, a single one, or nothing; after the last comes NULL. */
static inline Node *NodeFirstItem(Node *items)
{
  return items && items->kind == NODE_LIST ? items->first : items;
}

static inline Node *NodeNextItem(const Node *items, const Node *item)
{
  return items->kind == NODE_LIST ? item->next : NULL;
}

static inline int NodeItemCount(const Node *items)
{
  return !items ? 0 : items->kind == NODE_LIST ? NodeLength(items) : 1;
}

/* NULL if the key is absent; NodeFind() takes an empty value as absent too. */
Node *NodeEntry(const Node *map, const char *key);
Node *NodeFind(const Node *map, const char *key);
