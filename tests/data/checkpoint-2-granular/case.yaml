# The case as swme ran it, with defaults and overrides filled in.
model:
  order: 1
  frame: terrain
  type: moments
  variant: standard
  layers: 32
grid:
  x: [0, 24]
  cell_size: 2
bed: -0.6*x
initial:
  depth: "x < 8 ? 0.5 : 0"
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
output:
  gauges:
    foot: 9
  gauge_interval: 0.5
  maps: true
  flow_depth: 0.01
  precision: double
  compression: 0
  checkpoints: true
  checkpoint_interval: 1800
gravity:
  g: 9.81
  direction: [0, 0, 1]
solid: 0
density: 300
numerics:
  reconstruction: cada-torrilhon
  time_order: 3
  cfl: 0.9
  dry_depth: 1.0e-6
  limiter_radius: 0.005
boundaries:
  all: wall
  west: wall
  east: wall
  south: wall
  north: wall
  nodata: wall
