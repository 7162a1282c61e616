model: {order: 0}
grid: {x: [0, 4], y: [0, 2], cell_size: 2}
initial: {depth: {file: h.asc}}
time: {end: 1}
output: {maps: false}
