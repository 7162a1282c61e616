# The case as swme ran it, with defaults and overrides filled in.
grid:
  x: [0, 100]
  y: [0, 100]
  cell_size: 1
model:
  order: 0
  type: moments
  variant: standard
  layers: 32
  frame: cartesian
initial:
  depth: "x < 4 && y < 3 ? 0.5 : 0"
  u: 1
  v: 0.5
friction:
  law: manning
  n: 0.03
  curvature: true
time:
  end: 1
  stop_at_rest: false
  rest_fraction: 0.01
output:
  maps: false
  fields: [h, u, v]
  compression: 1
  flow_depth: 0.01
  precision: double
  netcdf: false
  checkpoints: true
  checkpoint_interval: 1800
gravity:
  g: 9.81
  direction: [0, 0, 1]
bed: 0
solid: 0
density: 1000
turbulence:
  model: none
walls:
  slip: true
boundaries:
  all: wall
  west: wall
  east: wall
  south: wall
  north: wall
  nodata: wall
numerics:
  reconstruction: cada-torrilhon
  time_order: 3
  cfl: 1.65
  dry_depth: 1.0e-6
  limiter_radius: 0.005
