#include "io/yaml/yaml_io.h"

#include <yaml.h>

#include "io/yaml/yaml_check.h"

typedef struct {
  yaml_document_t document;
  const char     *source;
  bool            numbered; /* whether origins carry a line */
  int             nodes;
  size_t          bytes; /* of all their text */
} Reader;

static PetscErrorCode Origin(const Reader *reader, Arena *arena, size_t line, const char **origin)
{
  PetscFunctionBegin;
  *origin = reader->source;
  if (reader->numbered) PetscCall(ArenaPrint(arena, origin, "%s:%zu", reader->source, line + 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ConvertScalar(const yaml_node_t *from, Node *node)
{
  const char *text = (const char *)from->data.scalar.value;

  PetscFunctionBegin;
  CheckInput(strlen(text) == from->data.scalar.length, "%s: expected text without a NUL character", node->place);
  node->quoted = from->data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
  node->kind   = !node->quoted && (!*text || !strcmp(text, "~") || !strcmp(text, "null")) ? NODE_NULL : NODE_SCALAR;
  PetscCall(ArenaPrint(node->arena, &node->text, "%s", text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AppendEntry(const Reader *reader, const yaml_node_t *key, Node *map, Node **entry)
{
  const char *origin, *name;

  PetscFunctionBegin;
  PetscCall(Origin(reader, map->arena, key->start_mark.line, &origin));
  CheckInput(key->type == YAML_SCALAR_NODE, "%s: expected a name as the key", origin);
  PetscCall(ArenaPrint(map->arena, &name, "%s", (const char *)key->data.scalar.value));
  const Node *twin = NodeEntry(map, name);
  CheckInput(!twin, "%s: the key '%s' is repeated; it first stands at %s", origin, name, twin->origin);
  PetscCall(NodeAppend(map, name, origin, entry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Convert(Reader *reader, const yaml_node_t *from, int depth, Node *node)
{
  yaml_document_t *document = &reader->document;
  Node            *child;

  PetscFunctionBegin;
  CheckInput(depth <= MAX_DEPTH && ++reader->nodes <= MAX_NODES,
             "%s: expected at most %d levels of nesting and %d values, aliases included", node->origin, MAX_DEPTH,
             MAX_NODES);
  if (from->type == YAML_SCALAR_NODE) {
    reader->bytes += from->data.scalar.length;
    CheckInput(reader->bytes <= MAX_TEXT_BYTES, "%s: expected at most %d bytes of values, aliases included",
               node->origin, MAX_TEXT_BYTES);
    PetscCall(ConvertScalar(from, node));
  } else if (from->type == YAML_SEQUENCE_NODE) {
    node->kind = NODE_LIST;
    for (yaml_node_item_t *item = from->data.sequence.items.start; item < from->data.sequence.items.top; item++) {
      const yaml_node_t *value = yaml_document_get_node(document, *item);
      const char        *origin;

      PetscCall(Origin(reader, node->arena, value->start_mark.line, &origin));
      PetscCall(NodeAppend(node, NULL, origin, &child));
      PetscCall(Convert(reader, value, depth + 1, child));
    }
  } else {
    node->kind = NODE_MAP;
    for (yaml_node_pair_t *pair = from->data.mapping.pairs.start; pair < from->data.mapping.pairs.top; pair++) {
      PetscCall(AppendEntry(reader, yaml_document_get_node(document, pair->key), node, &child));
      PetscCall(Convert(reader, yaml_document_get_node(document, pair->value), depth + 1, child));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReportSyntaxError(const Reader *reader, const yaml_parser_t *parser, const char *text, Node *node)
{
  const char *origin, *hint = "", *problem = parser->problem ? parser->problem : "out of memory";
  size_t      line = parser->problem_mark.line;

  PetscFunctionBegin;
  if (parser->error == YAML_READER_ERROR) {
    for (size_t k = 0; k < parser->problem_offset; k++) line += text[k] == '\n';
    hint = "; remove that character";
  } else if (strstr(problem, "mapping values are not allowed")) {
    hint = "; check the indentation, and put quotes around a formula or title that contains ': '";
  } else if (strstr(problem, "cannot start any token")) {
    hint = "; remove the stray character, and indent with spaces, not tabs";
  } else if (parser->context && parser->context_mark.line != line) {
    PetscCall(ArenaPrint(node->arena, &hint, " %s from line %zu", parser->context, parser->context_mark.line + 1));
  }
  PetscCall(Origin(reader, node->arena, line, &origin));
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s: not valid YAML: %s%s", origin, problem, hint);
}

/* Reads the `first` document into the node, or else makes sure that no other follows. */
static PetscErrorCode ReadDocument(Reader *reader, yaml_parser_t *parser, const char *text, bool first, Node *node)
{
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBegin;
  if (!yaml_parser_load(parser, &reader->document)) PetscCall(ReportSyntaxError(reader, parser, text, node));
  const yaml_node_t *top   = yaml_document_get_root_node(&reader->document);
  const bool         empty = !top || (top->type == YAML_SCALAR_NODE && top->data.scalar.length == 0);
  const size_t       line  = reader->document.start_mark.line + 1;
  if (first && top) code = Convert(reader, top, 0, node);
  yaml_document_delete(&reader->document);
  PetscCall(code);
  CheckInput(first || empty, "%s:%zu: expected one YAML document, found a second", reader->source, line);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parse(const char *text, bool numbered, Node *node)
{
  Reader        reader = {.source = node->origin, .numbered = numbered};
  yaml_parser_t parser;
  size_t        line  = 0;
  const char   *cause = YamlCheck(text, strlen(text), &line), *origin;

  PetscFunctionBegin;
  if (cause) PetscCall(Origin(&reader, node->arena, line, &origin));
  CheckInput(!cause, "%s: %s", origin, cause);
  node->kind  = NODE_NULL;
  node->first = NULL;
  PetscCheck(yaml_parser_initialize(&parser), PETSC_COMM_SELF, PETSC_ERR_MEM, "cannot start the YAML parser");
  yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
  PetscErrorCode code = ReadDocument(&reader, &parser, text, true, node);
  if (!code) code = ReadDocument(&reader, &parser, text, false, node);
  yaml_parser_delete(&parser);
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode YamlParseFile(char *text, Node *root)
{
  const char *origin;

  PetscFunctionBegin;
  YamlNormaliseBlanks(text);
  PetscCall(Parse(text, true, root));
  PetscCall(ArenaPrint(root->arena, &origin, "%s:1", root->origin));
  PetscCall(NodeSetOrigin(root, origin));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode YamlParseValue(const char *text, Node *node)
{
  return Parse(text, false, node);
}

PetscErrorCode YamlOverride(Node *root, const char *file, const char *assignment)
{
  const char *equals = strchr(assignment, '='), *origin;
  Node        value  = {.arena = root->arena, .notes = root->notes};

  PetscFunctionBegin;
  PetscCall(ArenaPrint(root->arena, &origin, "%s, --set %.80s", file, assignment));
  CheckInput(equals, "%s: expected KEY=VALUE, such as model.order=3", origin);
  PetscCall(ArenaPrint(root->arena, &value.path, "%.*s", (int)(equals - assignment), assignment));
  PetscCall(NodeSetOrigin(&value, origin));
  PetscCall(YamlParseValue(equals + 1, &value));
  PetscCall(NodeSet(root, value.path, &value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode YamlInline(const Node *node, Arena *arena, const char **text)
{
  PetscFunctionBegin;
  *text = node->kind == NODE_SCALAR ? node->text : node->kind == NODE_NULL ? "null" : "";
  if (node->kind == NODE_SCALAR || node->kind == NODE_NULL) PetscFunctionReturn(PETSC_SUCCESS);
  for (const Node *child = node->first; child; child = child->next) {
    const char *value;

    PetscCall(YamlInline(child, arena, &value));
    PetscCall(ArenaPrint(arena, text, "%s%s%s%s%s", *text, child->key ? child->key : "", child->key ? ": " : "", value,
                         child->next ? ", " : ""));
  }
  PetscCall(ArenaPrint(arena, text, node->kind == NODE_LIST ? "[%s]" : "{%s}", *text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int AddScalar(yaml_document_t *document, const char *text, bool quoted)
{
  return yaml_document_add_scalar(document, NULL, (const yaml_char_t *)text, -1,
                                  quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE : YAML_ANY_SCALAR_STYLE);
}

/* Gives the new node's index, or 0 on failure. */
static int AddNode(yaml_document_t *document, const Node *node)
{
  if (node->kind == NODE_SCALAR) return AddScalar(document, node->text, node->quoted);
  const int parent = node->kind == NODE_LIST ? yaml_document_add_sequence(document, NULL, YAML_FLOW_SEQUENCE_STYLE)
                                             : yaml_document_add_mapping(document, NULL, YAML_BLOCK_MAPPING_STYLE);

  for (const Node *child = node->first; parent && child; child = child->next) {
    if (child->kind == NODE_NULL) continue;
    const int key = child->key ? AddScalar(document, child->key, false) : -1, value = AddNode(document, child);

    if (!key || !value) return 0;
    if (!(child->key ? yaml_document_append_mapping_pair(document, parent, key, value)
                     : yaml_document_append_sequence_item(document, parent, value)))
      return 0;
  }
  return parent;
}

PetscErrorCode YamlCheckWritable(const Node *node)
{
  yaml_document_t document;

  PetscFunctionBegin;
  for (const Node *child = node->first; child; child = child->next) PetscCall(YamlCheckWritable(child));
  if (node->kind != NODE_SCALAR) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(yaml_document_initialize(&document, NULL, NULL, NULL, 1, 1), PETSC_COMM_SELF, PETSC_ERR_MEM,
             "cannot start a YAML document");
  const bool taken = AddNode(&document, node);
  yaml_document_delete(&document);
  CheckInput(taken, "%s: the path %s is not in UTF-8, so the result cannot record it; rename the directory",
             node->place, node->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode YamlWrite(const Node *root, FILE *file)
{
  yaml_emitter_t  emitter;
  yaml_document_t document;

  PetscFunctionBegin;
  PetscCheck(yaml_emitter_initialize(&emitter) && yaml_document_initialize(&document, NULL, NULL, NULL, 1, 1),
             PETSC_COMM_SELF, PETSC_ERR_MEM, "cannot start the YAML emitter");
  yaml_emitter_set_output_file(&emitter, file);
  yaml_emitter_set_unicode(&emitter, 1);
  yaml_emitter_set_width(&emitter, -1);
  const bool built = AddNode(&document, root);
  if (!built) yaml_document_delete(&document);
  const bool written = built && yaml_emitter_dump(&emitter, &document) && yaml_emitter_close(&emitter);
  yaml_emitter_delete(&emitter);
  PetscCheck(written, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "%s: cannot write the case as run", root->origin);
  PetscFunctionReturn(PETSC_SUCCESS);
}
