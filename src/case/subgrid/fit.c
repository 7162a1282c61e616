#include "case/subgrid/fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_GROUPS = 16 };

/* Of the relief: heights that are closer become one, as a float could not tell the wet share between them. */
static const double LEAST_STEP = 1e-4;

typedef struct {
  int    first, last;
  double share, mean, variance, skew; /* the last is the third central moment */
} Group;

static int MergeEqual(Terrace t[], int count)
{
  const double least = LEAST_STEP * (t[count - 1].height - t[0].height);
  int          kept  = 0;

  for (int k = 1; k < count; k++) {
    if (t[k].height - t[kept].height > least) {
      t[++kept] = t[k];
      continue;
    }
    t[kept].share += t[k].share;
    t[kept].height += t[k].share / t[kept].share * (t[k].height - t[kept].height);
    t[kept].conveyance += t[k].share / t[kept].share * (t[k].conveyance - t[kept].conveyance);
  }
  return kept + 1;
}

static Group GroupOf(const Terrace t[], int first, int last)
{
  double sum[4] = {0};

  for (int k = first; k < last; k++) {
    const double z = t[k].height - t[first].height;

    sum[0] += t[k].share;
    sum[1] += t[k].share * z;
    sum[2] += t[k].share * z * z;
    sum[3] += t[k].share * z * z * z;
  }
  const double mean = sum[1] / sum[0], variance = sum[2] / sum[0] - mean * mean;
  return (Group){
      first, last, sum[0], t[first].height + mean, variance, sum[3] / sum[0] - mean * (3 * variance + mean * mean)};
}

static int TerracesOf(const Group *group)
{
  return group->last - group->first > 1 ? 2 : 1;
}

/* A group's error in the volume goes with its share times its spread. Over the root of the volume there, that is
   halfway between the absolute error and the relative one. Returns -1 if every group is exact. */
static int WorstGroup(const Group groups[], int count)
{
  double wet = 0, volume = 0, most = 0;
  int    worst = -1;

  for (int g = 0; g < count; g++) {
    const double error = groups[g].share * sqrt(fmax(groups[g].variance, 0));

    if (g > 0) volume += wet * (groups[g].mean - groups[g - 1].mean);
    wet += groups[g].share;
    if (groups[g].last - groups[g].first <= 2 || !(error * error / (volume + error) > most)) continue;
    most  = error * error / (volume + error);
    worst = g;
  }
  return worst;
}

/* Each height gives its conveyance to the two terraces by its nearness to them. */
static void PutQuadrature(const Terrace t[], const Group *group, Terrace pair[2])
{
  const double lean = 0.5 * group->skew / group->variance, half = sqrt(lean * lean + group->variance);
  double       weight[2] = {0, 0};

  for (int side = 0; side < 2; side++)
    pair[side] = (Terrace){group->mean + lean + (side ? half : -half),
                           group->share * (0.5 + (side ? -0.5 : 0.5) * lean / half), 0};
  for (int k = group->first; k < group->last; k++) {
    const double upper = fmin(fmax((t[k].height - pair[0].height) / (2 * half), 0), 1);

    for (int side = 0; side < 2; side++) {
      weight[side] += t[k].share * (side ? upper : 1 - upper);
      pair[side].conveyance += t[k].share * (side ? upper : 1 - upper) * t[k].conveyance;
    }
  }
  for (int side = 0; side < 2; side++) pair[side].conveyance /= weight[side];
}

int FitTerraces(Terrace given[], int count, int most)
{
  Group   groups[MOST_GROUPS];
  Terrace fitted[MOST_GROUPS];
  int     used = 2, split = 1;

  if (count > 0) count = MergeEqual(given, count);
  if (count <= most) return count;
  groups[0] = GroupOf(given, 0, count);
  for (int g; (g = WorstGroup(groups, split)) >= 0; split++) {
    int middle = groups[g].first + 1;

    while (middle + 1 < groups[g].last && given[middle].height < groups[g].mean) middle++;
    const Group parts[2] = {GroupOf(given, groups[g].first, middle), GroupOf(given, middle, groups[g].last)};
    used += TerracesOf(&parts[0]) + TerracesOf(&parts[1]) - 2;
    if (used > most || split == MOST_GROUPS) break;
    memmove(&groups[g + 1], &groups[g], (size_t)(split - g) * sizeof *groups);
    memcpy(&groups[g], parts, sizeof parts);
  }
  count = 0;
  for (const Group *group = groups; group < groups + split; count += TerracesOf(group++)) {
    if (group->last - group->first > 2) PutQuadrature(given, group, &fitted[count]);
    else memcpy(&fitted[count], &given[group->first], (size_t)TerracesOf(group) * sizeof *fitted);
  }
  memcpy(given, fitted, (size_t)count * sizeof *fitted);
  return count;
}

static int ByHeight(const void *first, const void *second)
{
  const Terrace *a = first, *b = second;

  return a->height != b->height ? (a->height > b->height) - (a->height < b->height)
                                : (a->share > b->share) - (a->share < b->share);
}

void SortTerraces(Terrace t[], int count)
{
  qsort(t, (size_t)count, sizeof *t, ByHeight);
}
