#include "case/design.h"

#include <strings.h>

#include "base/hash.h"
#include "io/yaml/yaml_io.h"

const char *const DistributionNames[] = {"list", "uniform", "normal"};

/* In standard deviations. No sample of MAX_MEMBERS lies farther out. */
static const double FARTHEST = 10;

/* Whether the key, or that of an override KEY=VALUE, is `whole` or lies under it */
static bool IsWithin(const char *key, const char *whole)
{
  const size_t length = strlen(whole);

  return !strncasecmp(key, whole, length) && (!key[length] || key[length] == '.' || key[length] == '=');
}

static PetscErrorCode ReadBounds(const Node *node, double bounds[2])
{
  const Node *item = node->first;

  PetscFunctionBegin;
  CheckNode(node->kind == NODE_LIST && NodeLength(node) == 2, node, "the bounds [lower, upper]");
  for (int k = 0; k < 2; k++, item = item->next) CheckNode(NodeIsNumber(item, &bounds[k]), item, "a number");
  CheckInput(bounds[0] < bounds[1], "%s: expected a lower bound below the upper one, found %.10g and %.10g",
             node->place, bounds[0], bounds[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadNormal(const Node *node, Variation *v)
{
  const Node *normal = NodeFind(node, "normal"), *within = NodeFind(node, "within");
  double      given[2];

  PetscFunctionBegin;
  PetscCall(NodeCheckKeys(node, NAMES("normal", "within")));
  PetscCall(NodeToNumbers(normal, 2, "[mean, standard deviation]", given));
  CheckInput(given[1] > 0, "%s: expected a standard deviation above 0, found %.10g", normal->place, given[1]);
  *v = (Variation){v->key, node, DISTRIBUTION_NORMAL, given[0], given[1], {-INFINITY, INFINITY}};
  if (!within) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ReadBounds(within, v->bounds));
  CheckInput(v->bounds[0] <= v->mean && v->mean <= v->bounds[1], "%s: expected bounds that enclose the mean, %.10g",
             within->place, v->mean);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadVariation(const Node *node, Variation *v)
{
  PetscFunctionBegin;
  if (node->kind == NODE_LIST && node->first) PetscFunctionReturn(PETSC_SUCCESS);
  if (NodeFind(node, "normal")) PetscFunctionReturn(ReadNormal(node, v));
  CheckNode(NodeFind(node, "uniform"), node,
            "a list of values, {uniform: [lower, upper]} or {normal: [mean, deviation]}");
  PetscCall(NodeCheckKeys(node, NAMES("uniform")));
  v->distribution = DISTRIBUTION_UNIFORM;
  PetscCall(NodeToNumbers(node->first, 2, "the bounds [lower, upper]", v->bounds));
  PetscCall(ReadBounds(node->first, v->bounds));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The keys may be written with dots, or nested as they are in the case. */
static PetscErrorCode ReadVariations(const Node *map, const char *prefix, Design *design)
{
  PetscFunctionBegin;
  for (const Node *node = map->first; node; node = node->next) {
    const char *key;

    PetscCall(ArenaPrint(map->arena, &key, "%s%s%s", prefix, *prefix ? "." : "", node->key));
    if (node->kind == NODE_MAP && node->first && !NodeEntry(node, "uniform") && !NodeEntry(node, "normal")) {
      PetscCall(ReadVariations(node, key, design));
      continue;
    }
    CheckInput(design->varied < MAX_VARIED, "%s: expected at most %d keys to vary", node->place, MAX_VARIED);
    CheckInput(!IsWithin(key, "ensemble"), "%s: an ensemble cannot vary itself", node->place);
    for (const Variation *earlier = design->variation; earlier < design->variation + design->varied; earlier++)
      CheckInput(!IsWithin(earlier->key, key),
                 "%s: this would replace the values of %s at %s; put it first, or leave one out", node->place,
                 earlier->key, earlier->node->origin);
    Variation *v = &design->variation[design->varied++];
    *v           = (Variation){.key = key, .node = node};
    PetscCall(ReadVariation(node, v));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountMembers(Node *section, Design *design)
{
  const Node *members = NodeFind(section, "members"), *seed = NodeFind(section, "seed");
  double      combinations = 1;

  PetscFunctionBegin;
  design->sampled = members;
  design->seed    = 1;
  if (members) PetscCall(NodeToInteger(members, 1, MAX_MEMBERS, &design->members));
  if (seed) PetscCall(NodeToInteger(seed, 0, INT_MAX, &design->seed));
  for (const Variation *v = design->variation; v < design->variation + design->varied; v++) {
    const int values = v->distribution == DISTRIBUTION_LIST ? NodeLength(v->node) : 1;

    CheckInput(members || v->distribution == DISTRIBUTION_LIST,
               "%s: a distribution needs ensemble.members, the size of the sample", v->node->place);
    CheckInput(!members || design->members >= values, "%s: %d members cannot take all %d values of %s", members->place,
               design->members, values, v->key);
    combinations *= values;
  }
  CheckInput(members || combinations <= MAX_MEMBERS,
             "%s: the lists have %.6g combinations, and the limit is %d; sample them with 'members'", section->place,
             combinations, MAX_MEMBERS);
  if (!members) design->members = (int)combinations;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddThreshold(MapId map, const Node *node, Design *design)
{
  Threshold threshold = {.map = map};

  PetscFunctionBegin;
  PetscCall(NodeToNumber(node, map == MAP_peak_level ? ANY_FINITE : POSITIVE, &threshold.value));
  for (const Threshold *t = design->threshold; t < design->threshold + design->thresholds; t++)
    CheckInput(t->map != map || t->value != threshold.value, "%s: the threshold %s is repeated", node->place,
               NodeDescribe(node));
  CheckInput(design->thresholds < MAX_THRESHOLDS, "%s: expected at most %d thresholds in all", node->place,
             MAX_THRESHOLDS);
  design->threshold[design->thresholds++] = threshold;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadThresholds(const Node *exceed, Design *design)
{
  const char *names[MAPS + 1] = {NULL};

  PetscFunctionBegin;
  for (int map = 0; map < MAPS; map++) names[map] = Maps[map].name;
  PetscCall(NodeCheckKeys(exceed, names));
  for (int map = 0; map < MAPS; map++) {
    Node *values = NodeEntry(exceed, names[map]);

    for (const Node *value = NodeFirstItem(values); value; value = NodeNextItem(values, value))
      PetscCall(AddThreshold((MapId)map, value, design));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DesignRead(Node *section, Design *design)
{
  const Node *exceed = NodeFind(section, "exceed"), *member = NodeFind(section, "member");
  Node       *vary;

  PetscFunctionBegin;
  *design = (Design){.member = -1};
  PetscCall(NodeCheckKeys(section, NAMES("vary", "members", "seed", "exceed", "keep", "member")));
  PetscCall(NodeGet(section, "vary", NULL, &vary));
  CheckNode(vary->kind == NODE_MAP && vary->first, vary, "the keys to vary, as in {friction.mu: [0.2, 0.3]}");
  PetscCall(ReadVariations(vary, "", design));
  PetscCall(CountMembers(section, design));
  if (exceed) PetscCall(ReadThresholds(exceed, design));
  PetscCall(NodeGetFlag(section, "keep", "false", &design->keep));
  if (member) PetscCall(NodeToInteger(member, 0, design->members - 1, &design->member));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DesignCheckOverrides(const Design *design, const char *const overrides[])
{
  PetscFunctionBegin;
  for (int k = 0; overrides && overrides[k]; k++) {
    for (const Variation *v = design->variation; v < design->variation + design->varied; v++)
      CheckInput(!IsWithin(overrides[k], v->key),
                 "%s: the ensemble varies %s, so --set %.80s would have no effect; set ensemble.vary.%s instead",
                 v->node->origin, v->key, overrides[k], v->key);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each key has random numbers of its own, so that adding another changes none of its values. */
static uint64_t RandomNumber(const Design *design, const Variation *v, int position)
{
  return Scramble(HashText((uint64_t)design->seed, v->key) + Scramble((uint64_t)position + 1));
}

/* The rank of the member's random number among those of all, which makes a random permutation */
static int Stratum(const Design *design, const Variation *v, int member)
{
  const uint64_t own  = RandomNumber(design, v, member);
  int            rank = 0;

  for (int other = 0; other < design->members; other++) rank += RandomNumber(design, v, other) < own;
  return rank;
}

/* In a full factorial design the last key changes fastest. */
static int ListIndex(const Design *design, const Variation *v, int member)
{
  if (design->sampled) return (int)((int64_t)Stratum(design, v, member) * NodeLength(v->node) / design->members);
  for (const Variation *later = v + 1; later < design->variation + design->varied; later++)
    member /= NodeLength(later->node);
  return member % NodeLength(v->node);
}

static double NormalCdf(double z)
{
  return 0.5 * erfc(-z / sqrt(2));
}

static double Quantile(const Variation *v, double p)
{
  if (v->distribution == DISTRIBUTION_UNIFORM) return (1 - p) * v->bounds[0] + p * v->bounds[1];
  double lower        = fmax((v->bounds[0] - v->mean) / v->deviation, -FARTHEST),
         upper        = fmin((v->bounds[1] - v->mean) / v->deviation, FARTHEST);
  const double target = (1 - p) * NormalCdf(lower) + p * NormalCdf(upper);

  for (int bisection = 0; bisection < 64; bisection++) {
    const double middle = 0.5 * (lower + upper);

    *(NormalCdf(middle) < target ? &lower : &upper) = middle;
  }
  return v->mean + v->deviation * lower;
}

/* A random point of the member's stratum. It is rounded to about a ten-thousandth of that, so that it is short, and the
   same with any maths library. */
static PetscErrorCode Sample(const Design *design, const Variation *v, int member, Arena *arena, const char **text)
{
  const double within = 0x1p-53 * ((double)(RandomNumber(design, v, design->members + member) >> 11) + 0.5);
  const double value  = Quantile(v, (Stratum(design, v, member) + within) / design->members);
  const double spread = Quantile(v, 0.75) - Quantile(v, 0.25);
  const double digits = 5 + ceil(log10(design->members * fmax(fabs(value) / spread, 1)));

  return ArenaPrint(arena, text, "%.*g", (int)fmin(digits, 17), value);
}

PetscErrorCode DesignValue(const Design *design, const Variation *variation, int member, Arena *arena,
                           const Node **value)
{
  Node *number;

  PetscFunctionBegin;
  if (variation->distribution == DISTRIBUTION_LIST) {
    *value = NodeItem(variation->node, ListIndex(design, variation, member));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ArenaAllocate(arena, sizeof *number, &number));
  *number = (Node){.kind = NODE_SCALAR, .origin = variation->node->origin};
  PetscCall(Sample(design, variation, member, arena, &number->text));
  *value = number;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DesignApply(Node *tree, const char *const overrides[])
{
  Node  *section = NodeFind(tree, "ensemble");
  Design design;

  PetscFunctionBegin;
  if (!section) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DesignRead(section, &design));
  NodeRemove(tree, section);
  if (design.member < 0)
    PetscFunctionReturn(NotesAdd(
        tree->notes, NOTE, "%s: this is a single run, in which nothing is varied; swme ensemble runs the %d members",
        section->place, design.members));
  PetscCall(DesignCheckOverrides(&design, overrides));
  for (const Variation *v = design.variation; v < design.variation + design.varied; v++) {
    const Node *value;

    PetscCall(DesignValue(&design, v, design.member, tree->arena, &value));
    PetscCall(NodeSet(tree, v->key, value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
