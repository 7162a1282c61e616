# The case as swme ran it, with defaults and overrides filled in.
grid:
  x: [0, 24]
  y: [0, 4]
  cell_size: 2
model:
  order: 1
  type: moments
  variant: standard
  layers: 32
  frame: cartesian
bed: -0.5*x
initial:
  depth: "x < 8 ? 0.5 : 0"
  u: 2
  v: 0.5
friction:
  law: voellmy
  mu: 0.2
  xi: 1000
  curvature: true
entrainment:
  law: shear-strength
  depth: 0.5
  strength: 200
  density: 100
  min_depth: 0
  min_speed: 0.1
infiltration:
  law: constant
  rate: 0.002
time:
  end: 1
  stop_at_rest: false
  rest_fraction: 0.01
output:
  maps: false
  flow_depth: 0.01
  precision: double
  compression: 0
  netcdf: false
  checkpoints: true
  checkpoint_interval: 1800
gravity:
  g: 9.81
  direction: [0, 0, 1]
solid: 0
density: 300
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
  dry_depth: 1.0e-03
  limiter_radius: 0.005
