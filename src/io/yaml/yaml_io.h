/* These functions turn YAML text into a tree of nodes, and back. */
#pragma once

#include "io/yaml/tree.h"

/* Both fill an existing node. Nodes from a file are placed by their line; those of a value share the node's origin. */
PetscErrorCode YamlParseFile(char *text, Node *root);
PetscErrorCode YamlParseValue(const char *text, Node *node);

/* Applies "section.key=VALUE"; an empty or null VALUE brings back the default. */
PetscErrorCode YamlOverride(Node *root, const char *file, const char *assignment);

/* On one line and without quotes, for people to read */
PetscErrorCode YamlInline(const Node *node, Arena *arena, const char **text);

/* YAML holds only UTF-8, and a path that was made absolute may be in another encoding. */
PetscErrorCode YamlCheckWritable(const Node *node);
PetscErrorCode YamlWrite(const Node *root, FILE *file);
