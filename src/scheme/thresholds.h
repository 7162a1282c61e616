/* The constants of the scheme's corrections. docs/numerics.md describes each correction and the failure that it
   prevents. Nearly all are pure numbers, so that a laboratory flume and a valley are treated alike. */
#pragma once

/* Rest. These speeds, in m/s, are far below any flow, and each has to lie above the rounding of the one before. */
static const double CUT_OFF_SPEED = 1e-18; /* a cell that is slower is stopped */
static const double RESTING_SPEED = 1e-12; /* a flow counts as a deposit; only TSFUSED stops it exactly */
static const double STILL_SPEED   = 1e-10; /* of the fastest cell, at which time.stop_at_rest ends a run at once */

/* Turbulence with less energy than this, in m^2/s^2, has died out. */
static const double CUT_OFF_ENERGY = 1e-20;

/* The largest Courant numbers at which the default integrator is stable: at third order, and with one stage */
static const double MOST_COURANT = 1.7, MOST_ONE_STAGE_COURANT = 1;

/* Reconstruction */
static const double RESOLVED_CHANGE =
    0.5; /* of the depth, from cell to cell: beyond it, the grid does not resolve a flow */
static const double MOST_WEIGHT = 1.5; /* of a neighbour's velocity: its depth counts up to this share of the cell's */
static const double FOLLOWS_BED =
    0.5; /* a surface with this share of the bed's slope goes on sloping at an open side */
static const double FRONT_GAIN = 0.25; /* of a simple wave's gain in speed, from which a front is taken for one */

/* The squared cosines between a flow and the normal of a bank, up to which it runs along that, and from which across */
static const double ALONG_BANK = 0.2, ACROSS_BANK = 0.6;

/* Cells that drain */
static const double MOST_OUTFLOW  = 0.9; /* of its depth: what a cell may lose to advection in a stage */
static const double DRAINED_SHARE = 0.5; /* of its depth: a cell that keeps less has its change of velocity limited */

/* Flattening at bed kinks */
static const double SHARP_KINK     = 0.1;   /* of the depth plus the gentler rise; it is complete at twice that */
static const double BRINK_FROUDE2  = 4;     /* the largest on the brink of a weir; it has faded out at twice that */
static const double ROUNDING_SHARE = 1e-12; /* of the square of that speed, below which water does not move */

/* Hydrostatic reconstruction */
static const double RAMP_DEPTH = 0.5; /* of the depth: a surface that falls more across a cell makes a ramp */
static const double PIT_RATIO  = 2;   /* of the depth to its part above the sills, from which a cell is a pit */

/* Head-preserving reconstruction at steps */
static const double LEAST_STEP =
    0.02; /* of the depth: less is the error of a smooth bed. It is complete at twice that. */
static const double IMPACT_FROUDE2 = 2; /* from which the head is not kept, as a fast flow meets a step as an impact */
static const double LEAST_FROUDE2 =
    1e-3; /* on the step, below which it fades: still water needs the damping of the step */

/* The critical flux at a transonic rarefaction */
static const double DAM_RATIO = 2; /* of the depths on the two sides, from which it is tried */

/* Deposits */
static const double CREEPING_FROUDE2 = 0.05; /* below which a flow with a yield stress only creeps */
static const double LEAST_SLUMP      = 0.08; /* by which a slope must exceed the angle of repose to slump */
static const double LEAST_JUMP  = 0.04; /* of the repose plus the bed's rise: less is the error of the reconstruction */
static const double SLUMP_SPEED = 0.5;  /* of the celerity: the mass flux of a slump, per unit of its height */

/* Cut cells */
static const double LEAST_VOLUME_FRACTION = 0.5;  /* of a cell's widest aperture: a stage then never empties it */
static const double SMALL_CUT_CELL        = 0.75; /* the volume fraction below which cells may form a gap */
static const double GAP_CELERITY = 0.3; /* by which the waves of a cell in a gap count more, in a step of one stage */
static const double LEAST_APERTURE_DIFFERENCE = 1e-4; /* of the sum of two opposite apertures: less counts as none */

/* Sub-grid terrain */
static const double NARROW_FACE = 0.4, WIDE_FACE = 0.8; /* of the cell's section: the slopes fade out between these */
static const double STIFF_FACE      = 1.5;              /* of a face: its aperture over the wet share of a cell */
static const double CLOSING_FACE    = 8;                /* the same, beyond which it is narrowed */
static const double DAMPING_INERTIA = 0.55;             /* these two are those of InertiaOfFace() */
static const double WAVE_INERTIA    = 2;
static const double SEALED_RATIO    = 8; /* of h to the mean area of two opposite faces, from which a cell is a pit */
static const double SURE_SHARE      = 0.75; /* of the inflow that a small cell expects: what it may pass on at once */
static const double LEAST_MASS      = 0.25; /* of h, so that friction slows a flow towards closed faces too */

/* The terrain frame */
static const double KINK_SLOPE = 0.5; /* a change of slope between cells, summed over its components, that is a kink */
static const double UPWIND_METRIC = 0.4; /* of the sum of 1 / gamma^2 in two cells: the least for the one upstream */

/* The cap on higher moments: their r.m.s. velocity is at most sqrt(CAP_CELERITY2 g h + CAP_SPEED2 |u_m|^2). */
static const double CAP_CELERITY2 = 9, CAP_SPEED2 = 1.0 / 16;

/* Vertical advection between layers: the share of a layer that may cross one of its sides explicitly */
static const double EXPLICIT_SHARE = 0.5;

/* Friction */
static const double FILLING_SHARE   = 0.5;  /* a cell with less of its new depth before a stage is only now filling */
static const double NON_STIFF_DECAY = 0.25; /* the most for dt times the rates of decay, in an explicit step */
static const double NON_STIFF_DRAG  = 0.05; /* the same for the rate of a quadratic drag at the new speed */
static const double PREDICTED_LOSS =
    0.25; /* of the velocity: where friction takes more, the predictor leaves that alone */
