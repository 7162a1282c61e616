/* What stands on the bed: the snow cover that the flow entrains, and the forest. */
#include "case/case.h"
#include "case/data/overlap.h"

const char *const ErosionNames[] = {"none", "erosion-energy", "shear-strength", NULL};

/* The key of the other law is left aside, so that one case serves both. Erosion by strength grows without limit as the
   flow slows, and so stops at a low speed. */
static PetscErrorCode ReadEntrainment(Case *c, Node *section)
{
  static const FieldKey depth    = {.key = "depth", .range = NON_NEGATIVE, .measure = MEASURE_DEPTH};
  static const FieldKey energy   = {.key = "energy", .range = POSITIVE},
                        strength = {.key = "strength", .range = NON_NEGATIVE};
  Entrainment *cover             = &c->entrainment;
  int          law;

  PetscFunctionBegin;
  PetscCall(NodeCheckKeys(section,
                          NAMES("depth", "density", "law", "energy", "strength", "min_depth", "min_speed", "overlap")));
  CheckInput(NodeFind(section, "law"), "%s: expected the key 'law', with erosion-energy or shear-strength",
             section->place);
  PetscCall(NodeGetChoice(section, "law", NULL, ErosionNames, &law));
  cover->law = (ErosionLaw)law;
  if (cover->law == EROSION_NONE) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(HasFriction(c->friction), "%s: it is the stress on the bed that erodes, so the case needs a friction law",
             section->place);
  PetscCall(FieldRead(section, depth, c->directory, &c->cover));
  PetscCall(NodeGetNumber(section, "density", "100", POSITIVE, &cover->density));
  PetscCall(FieldRead(section, cover->law == EROSION_ENERGY ? energy : strength, c->directory, &c->cover_resistance));
  PetscCall(NodeGetNumber(section, "min_depth", "0", NON_NEGATIVE, &cover->least_depth));
  PetscCall(NodeGetNumber(section, "min_speed", cover->law == EROSION_STRENGTH ? "0.1" : "0", NON_NEGATIVE,
                          &cover->least_speed));
  PetscCall(OverlapRead(section, &cover->overlap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadForest(Case *c, Node *section)
{
  static const FieldKey drag        = {.key = "drag", .range = NON_NEGATIVE, .measure = MEASURE_WEIGHT},
                        detrainment = {.key = "detrainment", .range = NON_NEGATIVE, .measure = MEASURE_WEIGHT};
  int rule                          = FOREST_ALWAYS;

  PetscFunctionBegin;
  PetscCall(NodeCheckKeys(section, NAMES("drag", "detrainment", "rule")));
  if (NodeFind(section, "rule")) PetscCall(NodeGetChoice(section, "rule", NULL, NAMES("always", "com1dfa"), &rule));
  c->forest = (Forest){
      .drags = NodeFind(section, drag.key), .detrains = NodeFind(section, detrainment.key), .rule = (ForestRule)rule};
  if (c->forest.drags) PetscCall(FieldRead(section, drag, c->directory, &c->forest_drag));
  if (c->forest.detrains) PetscCall(FieldRead(section, detrainment, c->directory, &c->forest_detrainment));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadGround(Case *c)
{
  Node *entrainment = NodeFind(c->tree, "entrainment"), *forest = NodeFind(c->tree, "forest");

  PetscFunctionBegin;
  if (entrainment) PetscCall(ReadEntrainment(c, entrainment));
  if (forest) PetscCall(ReadForest(c, forest));
  CheckInput(c->model.type != MODEL_CONSTRAINED || (c->entrainment.law == EROSION_NONE && !c->forest.detrains),
             "%s: the constrained model has no mass that enters or leaves its columns; use model.type: moments",
             c->forest.detrains ? c->forest_detrainment.place : c->cover.place);
  PetscFunctionReturn(PETSC_SUCCESS);
}
