# This runs as it stands, on a made-up slope. Put in your own terrain and release, and then:
#   swme check THIS.yaml
#   mpirun -n 2 swme run THIS.yaml
# Units are SI, and paths are relative to this file. The manual's case-file.md has every key.
title: An avalanche

model:
  order: 2              # degree of the velocity profile; 0 is a depth-averaged model
  frame: terrain        # for steep ground: depths are normal to the slope

# With an elevation model in metres, write
#   bed: {file: dem.tif}
# and leave out the grid, or keep it to crop and resample.
bed: 1000 + 0.02*y + 0.0007*max(0, y - 300)^2 + 0.0008*(x - 200)^2
grid:
  x: [0, 400]
  y: [0, 900]
  cell_size: 5

# With release polygons, write one of
#   depth: {polygons: release.shp, value: 1.2}
#   depth: {polygons: release.shp, attribute: thickness}
initial:
  depth: "((x - 170)/70)^2 + ((y - 800)/50)^2 < 1 ? 1.2 : 0"

# A parameter may also be a formula, a raster or polygons. For rougher ground:
#   xi: {polygons: boulders.shp, value: 400, background: 2000}
friction:
  law: voellmy          # or samos-at, coulomb or mu-i
  mu: 0.25
  xi: 1500              # m/s^2
density: 300            # kg/m^3

# The manual's case-file.md and boundaries.md explain these:
# entrainment: {depth: {polygons: snow.shp, value: 0.3}, density: 100, law: erosion-energy, energy: 5000}
# forest: {drag: {polygons: forest.shp, value: 0.01}}
# releases: [{depth: {polygons: secondary.shp, value: 1}, trigger: flow}]
# barriers: [{lines: dam.shp, height: 8}]

boundaries:
  all: open

numerics:
  time_order: 2         # one stage a step; 3 takes about 1.6 times as long

time:
  end: 300
  stop_at_rest: true

output:
  interval: 5           # seconds between snapshots
  flow_depth: 0.1       # what counts as reached, for the arrival time and the run-out
