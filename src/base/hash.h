/* Hashes against accident, not against malice. Checkpoints store them, so they must never change. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* The finaliser of SplitMix64, which is one to one */
static inline uint64_t Scramble(uint64_t x)
{
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
  x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
  return x ^ (x >> 31);
}

static inline bool SameBits(double a, double b)
{
  uint64_t bits[2];

  memcpy(&bits[0], &a, sizeof a);
  memcpy(&bits[1], &b, sizeof b);
  return bits[0] == bits[1];
}

/* Of a value at a position. The sum of these over an array is its checksum, in whatever order they are added. */
static inline uint64_t HashNumber(uint64_t position, double value)
{
  uint64_t bits;

  memcpy(&bits, &value, sizeof bits);
  return Scramble(bits + (position + 1) * 0x9e3779b97f4a7c15U);
}

static inline uint64_t HashText(uint64_t hash, const char *text)
{
  do hash = Scramble(hash + 1 + (unsigned char)*text);
  while (*text++);
  return hash;
}
