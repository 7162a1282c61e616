grid: {x: [0, 8], y: [0, 4], cell_size: 2}
model: {order: 0}
initial: {depth: {file: use.asc, table: {1: 1}, default: 0.5}}
friction: {law: manning, n: {file: use.asc, table: {1: 0.03}, default: 0.1}}
barriers: {lines: levee.geojson, crs: "EPSG:26918+6360"}
time: {end: 0.1}
output: {maps: false}
