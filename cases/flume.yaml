# Manning's normal depth is (0.04 x 0.012 / sqrt(0.002))^(3/5) = 0.0658 m.
title: A dry flume fills to its normal depth
grid: {x: [0, 20], y: [0, 0.5], cell_size: 0.1}
bed: -0.002*x
initial: {depth: 0}
friction: {law: manning, n: 0.012}
boundaries:
  west: {type: inflow, discharge: 0.02}
  east: {type: normal-depth, slope: 0.002}
time: {end: 300}
output:
  interval: 20
  gauge_interval: 0.5
  gauges: {upper: [5, 0.25], lower: [15, 0.25]}
  sections: {outlet: [[20, 0], [20, 0.5]]}
