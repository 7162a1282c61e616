#include "io/text/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static size_t LetterLength(const char *c)
{
  const unsigned char byte = (unsigned char)*c;

  return isalpha(byte) ? 1 : byte >= 0xc3 && byte < 0xe0 && c[1] ? 2 : 0;
}

size_t WordLength(const char *text)
{
  size_t length = 0;

  while (LetterLength(text + length)) length += LetterLength(text + length);
  return length;
}

bool WordIsAmong(const char *word, size_t length, const char *words)
{
  for (size_t own; length > 0 && *words; words += own + (words[own] == ' ')) {
    own = strcspn(words, " ");
    if (own == length && !strncasecmp(words, word, length)) return true;
  }
  return false;
}

const char *FindWord(const char *text, const char *words)
{
  for (size_t length; *text; text += length ? length : 1) {
    length = WordLength(text);
    if (WordIsAmong(text, length, words)) return text;
  }
  return NULL;
}

const char *FindPattern(const char *text, Pattern *pattern, int group)
{
  regmatch_t match[8];

  if (!pattern->compiled && regcomp(&pattern->regex, pattern->source, REG_EXTENDED | REG_ICASE) != 0) abort();
  pattern->compiled = true;
  return regexec(&pattern->regex, text, 8, match, 0) == 0 ? text + match[group].rm_so : NULL;
}
