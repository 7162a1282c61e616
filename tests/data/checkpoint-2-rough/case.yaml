# The case as swme ran it, with defaults and overrides filled in.
model:
  order: 0
  frame: terrain
  type: moments
  variant: standard
  layers: 32
grid:
  x: [0, 32]
  cell_size: 1
bed: -0.6*x + 0.2*sin(x)
initial:
  depth: "x < 8 ? 1 : 0"
  u: 0
  v: 0
friction:
  law: voellmy
  mu: 0.3
  xi: 1000
  curvature: true
time:
  end: 1
  stop_at_rest: false
  rest_fraction: 0.01
gravity:
  g: 9.81
  direction: [0, 0, 1]
solid: 0
density: 300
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
numerics:
  reconstruction: cada-torrilhon
  time_order: 3
  cfl: 0.9
  dry_depth: 2.0e-03
  limiter_radius: 0.005
