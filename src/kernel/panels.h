/* Lays the panels of kernel/activity.h over a patch, and cuts them into the regions that the threads sweep. */
#pragma once

#include "kernel/activity.h"
#include "tiles/tiling.h"

/* No cell starts active. */
PetscErrorCode ActivityCreate(const Model *model, const Patch *patch, const TileSet *rim, Arena *arena,
                              Activity *activity);

/* The regions of one part, cut for the threads to share. The inner part comes first. Without `skip_idle` they hold
   every cell. */
Regions ActivityPlan(Activity *activity, PlanPart part, bool skip_idle);

/* Adds this rank's tiles that have water. */
void ActivityAddWetTiles(const Activity *activity, const TileSet *set);

/* Estimates what the next stage will spend on one of the rank's tiles. */
double ActivityWorkOfTile(const Activity *activity, const Box *tile);
