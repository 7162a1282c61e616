# The case as swme ran it, with defaults and overrides filled in.
title: Stored with format version 1
model:
  order: 1
  type: moments
  variant: standard
  frame: cartesian
grid:
  x: [0, 4]
  y: [0, 3]
  cells: [4, 3]
bed: 0.1*x
initial:
  surface: "x < 2 ? 1 : 0.5"
  u: 0.2*zeta
  v: 0
friction:
  law: newtonian
  viscosity: 0.01
  slip_length: 0.1
time:
  end: 0.5
  stop_at_rest: false
gravity:
  g: 9.81
  direction: [0, 0, 1]
solid: 0
boundaries:
  all: wall
  west: wall
  east: wall
  south: wall
  north: wall
  nodata: wall
numerics:
  reconstruction: cada-torrilhon
  cfl: 0.9
  dry_depth: 1.0e-6
  limiter_radius: 0.005
output: {}
