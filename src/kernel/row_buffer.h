/* The kernel holds a row of cells in row buffers. A buffer has one array for each variable, so that a vector load takes
   that variable from consecutive cells. Each mode of a component of the state (scheme/components.h) is one variable. */
#pragma once

#include "scheme/scheme.h"

/* These are the variables of a row of cells. The velocity profiles follow, then the conserved ones, then any other
   components. */
enum {
  CELL_DEPTH,
  CELL_INVERSE_DEPTH, /* 0 in a dry cell */
  CELL_BED,
  CELL_KIND,
  CELL_BARRIER_X, /* these two if the case has barriers */
  CELL_BARRIER_Y,
  CELL_TENSOR_X, /* these six where the patch has a structure tensor; the first three are its entries */
  CELL_TENSOR_Y,
  CELL_TENSOR_XY,
  CELL_ALONG_BANK,   /* 1 less the CrossingShare() */
  CELL_FLATTENING_X, /* these two are the FlatteningOfFlow() */
  CELL_FLATTENING_Y,
  CELL_SLOPE_X, /* these three in the terrain frame */
  CELL_SLOPE_Y,
  CELL_INVERSE_GAMMA2,
  CELL_SLIP_LENGTH, /* in the constrained model */
  CELL_MU,          /* these two under a yield stress; at rest, and with any cohesion over the load */
  CELL_MOTION,      /* the sum of the magnitudes of the velocities */
  CELL_K,           /* these two under k-epsilon */
  CELL_EPSILON,
  CELL_VISCOSITY,       /* the lateral one; 0 in a dry cell */
  CELL_VOLUME_FRACTION, /* these three for lateral stresses among cut cells; the apertures are of the lower faces */
  CELL_APERTURE_X,
  CELL_APERTURE_Y,
  CELL_FACE_DEPTH_X, /* the rest, and the apertures, over sub-grid terrain; these four are those of FacePair */
  CELL_FACE_DEPTH_Y,
  CELL_LEVEL_RISE_X,
  CELL_LEVEL_RISE_Y,
  CELL_STORAGE_X, /* the lesser StorageAtFace() of the lower face */
  CELL_STORAGE_Y,
  CELL_LEVEL,
  CELL_OPEN_SHARE, /* these two are those of CellTerraces */
  CELL_RELIEF,
  CELL_WET_SHARE,
  CELL_WET_DEPTH,
  CELL_DEEPEST, /* these two are the level less the lowest terrace, and less the sill of the edge */
  CELL_OVER_EDGE_SILL,
  CELL_DRAG_FACTOR, /* on c_f, for the roughness within the cell */
  CELL_WAVE_DEPTH,  /* that of its deepest face */
  CELL_CELERITY,
  CELL_OUTFLOW, /* OutflowAllowed() */
  CELL_BANK_X,
  CELL_BANK_Y,
  CELL_VELOCITY
};

/* These are the values that cells take at one of their faces. The velocity profiles follow. */
enum {
  EDGE_LIFT,   /* these three over sub-grid terrain: that of a sheet; */
  EDGE_THRUST, /* that of a contraction; */
  EDGE_CHANGE, /* and that of h from the cell to the face */
  EDGE_KEPT,   /* on the lower face: 1 less the share of first order at a kink */
  EDGE_DEPTH,
  EDGE_RISE,  /* of the free surface above the cell's mean */
  EDGE_SLOPE, /* rise of the surface across the whole cell */
  EDGE_VELOCITY
};

/* These are the fluxes through a face as one of its two cells sees them. The fluxes of the profiles follow, then the
   mass flux of each layer. */
enum {
  FLUX_TURN_X, /* these three in the terrain frame: the change of slope between the cell and the face; */
  FLUX_TURN_Y,
  FLUX_WEIGHT,  /* and gamma^2 on the face over that in the cell, by which mass and momentum count */
  FLUX_INERTIA, /* over sub-grid terrain: InertiaOfFace() */
  FLUX_MASS,
  FLUX_DEPTH,    /* the part of that cell's depth which clears the sill */
  FLUX_PRESSURE, /* over g */
  FLUX_MOMENTUM
};

/* These are the variables of the updated state. The conserved profiles follow, then any other components. */
enum {
  NEXT_DEPTH,
  NEXT_VERTICAL_RATE, /* the vertical Courant number over dt */
  NEXT_INVERSE_GAMMA, /* these six pass from one part of the friction to the next */
  NEXT_OLD_SPEED,     /* of the mean, in the state that gives the fluxes */
  NEXT_LOAD,          /* g_n */
  NEXT_DRAG,          /* c_f */
  NEXT_MIXING,        /* the least nu / d, whatever the mean speed */
  NEXT_NON_STIFF,     /* 1 where an explicit step has served */
  NEXT_STRAIN,        /* these two pass from the transport of k and epsilon to their sources: S^2, */
  NEXT_ENTERED,       /* and the depth that has come in through the sides of the domain */
  NEXT_WET_SHARE,     /* these three over sub-grid terrain; the last two are those of Inertia */
  NEXT_MASS_RATIO_X,
  NEXT_MASS_RATIO_Y,
  NEXT_UNSLOWED_X, /* these two in the predictor: the mean momentum before friction */
  NEXT_UNSLOWED_Y,
  NEXT_RATE, /* for Extremes.max_rate */
  NEXT_MOMENTUM
};

/* These are the variables of a row of corners. The shear stress on each mode follows, and in the terrain frame what the
   corner adds to the two normal stresses. */
enum {
  CORNER_DEPTH,  /* 0 at a wall or a dry cell */
  CORNER_STRAIN, /* that times S^2 */
  CORNER_STRESS
};

/* Buffers hold the x profile, then the y profile; `component` is NORMAL or TANGENT to faces across `axis`. */
INLINE int ModeVariable(int first, int n, int axis, int component, int mode)
{
  return first + (axis ^ component) * (n + 1) + mode;
}

INLINE int CellMomentum(int n)
{
  return CELL_VELOCITY + 2 * (n + 1);
}

/* Returns the variable that holds the value `index` of a cell's state, which must lie beyond the profiles. The size of
   the state gives the number of variables. `momentum` is the variable at which the conserved profiles start. */
INLINE int VariableBeyondProfiles(const Scheme *scheme, int momentum, int index)
{
  return momentum + 2 * (ModelHighestMode(&scheme->model) + 1) + index - scheme->components.flow;
}

INLINE int CellVariable(const Scheme *scheme, int index)
{
  return VariableBeyondProfiles(scheme, CellMomentum(ModelHighestMode(&scheme->model)), index);
}

INLINE int NextVariable(const Scheme *scheme, int index)
{
  return VariableBeyondProfiles(scheme, NEXT_MOMENTUM, index);
}

INLINE int NextComponent(const Scheme *scheme, int id)
{
  return NextVariable(scheme, ComponentIndex(scheme, id));
}

INLINE int LayerMassVariable(int n, int layer)
{
  return FLUX_MOMENTUM + 2 * (n + 1) + layer;
}

INLINE int FluxVariableCount(bool layered, int n)
{
  return LayerMassVariable(n, layered ? n + 1 : 0);
}
