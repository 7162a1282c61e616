#include "io/yaml/yaml_check.h"

#include <ctype.h>
#include <stdbool.h>
#include <yaml.h>

/* The commas of a list or mapping in brackets */
typedef struct {
  bool is_map;
  bool joining, spaced; /* whether one stands between two digits, and whether a blank follows one */
} Level;

typedef struct {
  Level        level[MAX_DEPTH + 2];
  int          depth, values;
  yaml_token_t before[2]; /* the last token, and the one before it */
} Scan;

static bool IsDigitAt(const yaml_token_t *token, bool end)
{
  if (token->type != YAML_SCALAR_TOKEN || token->data.scalar.style != YAML_PLAIN_SCALAR_STYLE) return false;
  return token->data.scalar.length && isdigit(token->data.scalar.value[end ? token->data.scalar.length - 1 : 0]);
}

/* YAML would read {end: 0,5} as the value 0 and a key 5, and [0,5, 1] as three numbers. */
static const char *CheckComma(Scan *scan, const yaml_token_t *token)
{
  const yaml_token_t *comma = &scan->before[0], *left = &scan->before[1];
  Level              *level = &scan->level[scan->depth];

  if (comma->type != YAML_FLOW_ENTRY_TOKEN) return NULL;
  const bool tight = token->start_mark.index == comma->end_mark.index;
  level->spaced |= !tight && token->type != YAML_FLOW_SEQUENCE_END_TOKEN;
  level->joining |=
      tight && left->end_mark.index == comma->start_mark.index && IsDigitAt(left, true) && IsDigitAt(token, false);
  if (!level->joining || !(level->is_map || level->spaced)) return NULL;
  return "a comma between two digits is unclear here; decimals take a point, not a comma, values are parted by ', ', "
         "and a formula with a comma needs quotes";
}

/* The loader's time grows as the square of the nesting, and of the number of anchors. */
static const char *CheckSize(Scan *scan, yaml_token_type_t type)
{
  switch (type) {
  case YAML_BLOCK_SEQUENCE_START_TOKEN:
  case YAML_BLOCK_MAPPING_START_TOKEN:
  case YAML_FLOW_SEQUENCE_START_TOKEN:
  case YAML_FLOW_MAPPING_START_TOKEN:
    scan->level[++scan->depth] = (Level){.is_map = type == YAML_FLOW_MAPPING_START_TOKEN};
    break;
  case YAML_BLOCK_END_TOKEN:
  case YAML_FLOW_SEQUENCE_END_TOKEN:
  case YAML_FLOW_MAPPING_END_TOKEN: scan->depth -= scan->depth > 0; break;
  case YAML_ANCHOR_TOKEN:
  case YAML_ALIAS_TOKEN:
  case YAML_TAG_DIRECTIVE_TOKEN: scan->values++; break;
  default: break;
  }
  _Static_assert(MAX_DEPTH == 16 && MAX_NODES == 10000, "the messages give them");
  if (scan->depth > MAX_DEPTH) return "expected at most 16 levels of nesting";
  return scan->values > MAX_NODES ? "expected at most 10000 anchors, aliases and directives" : NULL;
}

const char *YamlCheck(const char *text, size_t length, size_t *line)
{
  Scan          scan  = {0};
  const char   *cause = NULL;
  yaml_parser_t parser;
  yaml_token_t  token;

  if (!yaml_parser_initialize(&parser)) return "cannot start the YAML parser";
  yaml_parser_set_input_string(&parser, (const unsigned char *)text, length);
  while (!cause && scan.before[0].type != YAML_STREAM_END_TOKEN && yaml_parser_scan(&parser, &token)) {
    *line = token.start_mark.line;
    cause = CheckComma(&scan, &token);
    if (!cause) cause = CheckSize(&scan, token.type);
    yaml_token_delete(&scan.before[1]);
    scan.before[1] = scan.before[0];
    scan.before[0] = token;
  }
  for (int k = 0; k < 2; k++) yaml_token_delete(&scan.before[k]);
  yaml_parser_delete(&parser);
  return cause;
}

static char *NextLine(char *line)
{
  line += strcspn(line, "\n");
  return line + (*line != '\0');
}

static void Untab(char *text)
{
  bool spaces = false;

  for (char *line = text; *line; line = NextLine(line)) {
    const size_t indent = strspn(line, " \t");

    if (strchr("#\n", line[indent])) memset(line, ' ', indent);
    else spaces |= memchr(line, ' ', indent) != NULL;
  }
  for (char *line = text; *line && !spaces; line = NextLine(line)) memset(line, ' ', strspn(line, "\t"));
}

static void Unglue(char *text)
{
  enum { INDENT, KEY, AFTER_KEY, REST } part = INDENT;
  char *kept                                 = text;

  for (const char *next = text; *next; next++) {
    const bool glue = (part == INDENT || part == AFTER_KEY) && !strncmp(next, "\xc2\xa0", 2);
    const char c    = (char)(glue ? ' ' : *next);

    next += glue;
    *kept++ = c;
    if (c == '\n') part = INDENT;
    else if (c == ':' && part == KEY) part = AFTER_KEY;
    else if (part <= KEY && (isalnum((unsigned char)c) || c == '_')) part = KEY;
    else if (c != ' ' || part == KEY) part = REST;
  }
  *kept = '\0';
}

void YamlNormaliseBlanks(char *text)
{
  Unglue(text);
  Untab(text);
}
