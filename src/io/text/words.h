/* Words in headings and notes. A list of words is one string, with blanks between them; letter case never counts. */
#pragma once

#include <regex.h>
#include <stdbool.h>
#include <stddef.h>

/* The bytes in the run of letters that starts the text. Those with accents take two in UTF-8. */
size_t WordLength(const char *text);

bool WordIsAmong(const char *word, size_t length, const char *words);

/* The first of the words that stands in the text, or NULL */
const char *FindWord(const char *text, const char *words);

/* An extended regular expression, which is compiled when it is first used */
typedef struct {
  const char *source;
  bool        compiled;
  regex_t     regex;
} Pattern;

/* The start of a group, from 0 to 7, of its first match in the text; or NULL */
const char *FindPattern(const char *text, Pattern *pattern, int group);
