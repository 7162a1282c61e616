/* What must be known of a YAML text before it is loaded. */
#pragma once

#include "base/error.h"

/* Far above real use. They bound the work that a case can ask for, aliases included. */
enum { MAX_DEPTH = 16, MAX_NODES = 10000, MAX_TEXT_BYTES = 1 << 22 };

/* Gives the cause for which the text must be refused, and its line from 0; or NULL. Syntax errors are left to the
   parser. */
const char *YamlCheck(const char *text, size_t length, size_t *line);

/* Non-breaking spaces, as web pages give them, become plain ones in the indentation and after a line's key. So do tabs
   that indent, unless other lines are indented with spaces and their width would matter. */
void YamlNormaliseBlanks(char *text);
