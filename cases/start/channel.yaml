# This runs as it stands, on a made-up reach. Put in your own bed and hydrograph, and then:
#   swme check THIS.yaml
#   mpirun -n 2 swme run THIS.yaml
# Units are SI, and paths are relative to this file. The manual's case-file.md has every key.
title: A flood wave in a channel

model:
  order: 2              # degree of the velocity profile; 0 is plain shallow water

# With an elevation model in metres, write
#   bed: {file: dem.tif}
# and leave out x and y, or keep them to crop it.
bed: -0.001*x + 0.02*y^2
grid:
  x: [0, 200]
  y: [-12, 12]
  cell_size: 2
  subgrid: true         # cells keep the ground within them, so they may be several pixels wide

# Piers and walls: where this exceeds 0.5. It may be a formula, polygons or a raster.
solid: 0

initial:
  surface: 0.8 - 0.001*x  # the water level; or depth: 0 for a dry start

friction:
  law: manning          # or strickler, chezy or nikuradse
  n: 0.03

# Lateral stresses, which set the size of eddies and wakes. Walls have no friction unless you add
#   walls: {roughness: 0.003}
turbulence:
  model: k-epsilon      # or none

# Sides that are not named are walls. 'range: [lower, upper]' limits an inflow or outflow to part of its side.
boundaries:
  west:
    type: inflow
    # m^3/s. With a table of times and values, write
    #   discharge: {file: hydrograph.csv}
    discharge: 5 + 10*exp(-((t - 200)/80)^2)
  east:
    type: normal-depth  # or a water level: {type: level, surface: 0.6}
    slope: 0.001

numerics:
  time_order: 2         # one stage a step; 3 takes about 1.6 times as long

time:
  end: 600

output:
  interval: 30          # seconds between snapshots
  gauge_interval: 2
  gauges:               # points at which the level and the profile are read
    upper: [50, 0]
    lower: [150, 0]
  sections:             # lines through which the discharge is read
    outlet: [[200, -12], [200, 12]]
