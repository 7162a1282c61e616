title: A flood overtops the levee of a polder
grid: {x: [0, 900], y: [-150, 480], cell_size: 10, subgrid: true}
# A valley at 17 degrees to the grid. The river follows y = 100 + 0.3 x, and the polder lies on its right bank.
bed: >
  50 - 0.001*(x + 0.3*y) - 2.5*exp(-((y - 100 - 0.3*x)/17)^2)
  + (max(y - 140 - 0.3*x, 0)/50)^2 + (max(-50 + 0.3*x - y, 0)/60)^2
  - 0.4*exp(-((x - 600)/200)^2 - ((y - 200)/60)^2)
initial: {depth: 0}
friction:
  law: manning
  n:
    polygons: flood-land-use.csv
    attribute: use
    table: {river: 0.028, forest: 0.1, village: 0.08, field: 0.045}
    background: 0.035
barriers:
  - name: levee
    lines: [[280, -76, 51.4], [220, 128, 50.9], [330, 161, 50], [450, 197, 49.9], [760, 290, 50.2], [830, 50, 50.6]]
culverts:
  - {name: drain, from: [690, 257], to: [678, 297], diameter: 1.2, invert: [48.6, 48.3], flap: true}
rain: {mm_per_hour: "t > 1800 && t < 3600 ? 25 : 0"}
infiltration: {law: green-ampt, conductivity: 2.0e-6, suction: 0.11, deficit: 0.25}
boundaries:
  all: wall
  lines:
    - {lines: [[18, 40], [-18, 160]], type: inflow, discharge: {file: flood-inflow.csv}}
    - {lines: [[960, 170], [870, 470]], type: normal-depth, slope: 0.001}
numerics: {time_order: 2}
time: {end: 10800}
output:
  interval: 600
  gauge_interval: 30
  flow_depth: 0.05
  netcdf: true
  gauges: {river: [450, 235], village: [560, 170]}
  sections: {inlet: [[60, -150], [60, 480]], outlet: [[870, -150], [870, 480]]}
