grid: {x: [0, 4], y: [0, 2], cell_size: 1}
model: {order: 0}
bed: -1
initial: {surface: {polygons: lake.csv, value: 1}}
time: {end: 0.1}
output: {maps: false}
