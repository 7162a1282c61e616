/* The kernel holds a row as records of lines, one line a variable, so that a vector load takes one variable from
   consecutive cells. */
#pragma once

#include "scheme/scheme.h"

/* Lines of a row of cells; the velocity profiles follow, then the conserved ones, then any other components. */
enum {
  CELL_DEPTH,
  CELL_INVERSE_DEPTH, /* 0 in a dry cell */
  CELL_BED,
  CELL_KIND,
  CELL_BARRIER_X, /* these two if the case has barriers */
  CELL_BARRIER_Y,
  CELL_SLOPE_X, /* these three in the terrain frame */
  CELL_SLOPE_Y,
  CELL_INVERSE_GAMMA2,
  CELL_SLIP_LENGTH, /* in the constrained model */
  CELL_MU,          /* these two under a yield stress; at rest, and with any cohesion over the load */
  CELL_MOTION,      /* the sum of the magnitudes of the velocities */
  CELL_K,           /* these two under k-epsilon */
  CELL_EPSILON,
  CELL_VISCOSITY,  /* the lateral one; 0 in a dry cell */
  CELL_OPEN_SHARE, /* these three for lateral stresses among cut cells; the apertures are of the lower faces */
  CELL_APERTURE_X,
  CELL_APERTURE_Y,
  CELL_VELOCITY
};

/* Lines of the values that cells take at one of their faces; the velocity profiles follow. */
enum {
  EDGE_DEPTH,
  EDGE_RISE,  /* of the free surface above the cell's mean */
  EDGE_SLOPE, /* rise of the surface across the whole cell */
  EDGE_VELOCITY
};

/* Lines of the flux through a face as one of its two cells sees it; the fluxes of the profiles follow, then the
   mass flux of each layer. */
enum {
  FLUX_TURN_X, /* these three in the terrain frame: the change of slope between the cell and the face; */
  FLUX_TURN_Y,
  FLUX_WEIGHT, /* and gamma^2 on the face over that in the cell, by which mass and momentum count */
  FLUX_MASS,
  FLUX_DEPTH,    /* the part of that cell's depth which clears the sill */
  FLUX_PRESSURE, /* over g */
  FLUX_MOMENTUM
};

/* Lines of the updated state; the conserved profiles follow, then any other components. */
enum {
  NEXT_DEPTH,
  NEXT_VERTICAL_RATE, /* the vertical Courant number over dt */
  NEXT_INVERSE_GAMMA, /* these six pass from one part of the friction to the next */
  NEXT_OLD_SPEED,     /* of the mean, before the stage */
  NEXT_LOAD,          /* g_n */
  NEXT_DRAG,          /* c_f */
  NEXT_MIXING,        /* the least nu / d, whatever the mean speed */
  NEXT_NON_STIFF,     /* 1 where an explicit step has served */
  NEXT_STRAIN,        /* these two pass from the transport of k and epsilon to their sources: S^2, */
  NEXT_ENTERED,       /* and the depth that has come in through the sides of the domain */
  NEXT_RATE,          /* for Extremes.max_rate */
  NEXT_MOMENTUM
};

/* Lines of a row of the cells' corners. The shear stress on each mode follows, and in the terrain frame what the
   corner adds to the two normal stresses. */
enum {
  CORNER_DEPTH,  /* 0 at a wall or a dry cell */
  CORNER_STRAIN, /* that times S^2 */
  CORNER_STRESS
};

/* Records hold the x profile, then the y profile; `component` is NORMAL or TANGENT to faces across `axis`. */
INLINE int ModeLine(int first, int n, int axis, int component, int mode)
{
  return first + (axis ^ component) * (n + 1) + mode;
}

INLINE int CellMomentum(int n)
{
  return CELL_VELOCITY + 2 * (n + 1);
}

/* The line of the value `index` of a cell's state, if that lies beyond the profiles; or with the size of the state, the
   number of lines. `momentum` is the line at which the conserved profiles start. */
INLINE int LineBeyondProfiles(const Scheme *scheme, int momentum, int index)
{
  return momentum + 2 * (ModelHighestMode(&scheme->model) + 1) + index - FlowSize(ModelModes(&scheme->model));
}

INLINE int CellLine(const Scheme *scheme, int index)
{
  return LineBeyondProfiles(scheme, CellMomentum(ModelHighestMode(&scheme->model)), index);
}

INLINE int NextLine(const Scheme *scheme, int index)
{
  return LineBeyondProfiles(scheme, NEXT_MOMENTUM, index);
}

INLINE int NextComponent(const Scheme *scheme, int id)
{
  return NextLine(scheme, ComponentIndex(scheme, id));
}

INLINE int LayerMassLine(int n, int layer)
{
  return FLUX_MOMENTUM + 2 * (n + 1) + layer;
}

INLINE int FluxLines(bool layered, int n)
{
  return LayerMassLine(n, layered ? n + 1 : 0);
}
