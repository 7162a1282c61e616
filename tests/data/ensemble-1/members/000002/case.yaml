# The case as swme ran it, with defaults and overrides filled in.
title: Three depths of a lake at rest
grid:
  x: [0, 4]
  y: [0, 3]
  cell_size: 1
bed: 0.25*x
initial:
  surface: 1.5
  u: 0
  v: 0
time:
  end: 0.25
  stop_at_rest: false
  rest_fraction: 0.01
numerics:
  dt: 0.05
  reconstruction: cada-torrilhon
  time_order: 3
  cfl: 1.65
  dry_depth: 1.0e-6
  limiter_radius: 0.005
model:
  type: moments
  order: 2
  variant: standard
  layers: 32
  frame: cartesian
gravity:
  g: 9.81
  direction: [0, 0, 1]
solid: 0
friction:
  law: none
  curvature: true
density: 1000
turbulence:
  model: none
walls:
  slip: true
output:
  maps: true
  flow_depth: 0.01
  precision: double
  compression: 0
  netcdf: false
  checkpoints: true
  checkpoint_interval: 1800
boundaries:
  all: wall
  west: wall
  east: wall
  south: wall
  north: wall
  nodata: wall
