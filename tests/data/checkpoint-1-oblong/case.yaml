model: {order: 0}
grid: {x: [0, 4], y: [0, 4], cells: [4, 8]}
solid: x + y < 2.6
initial: {depth: 1, u: 0.1}
time: {end: 1}
output: {maps: false, fields: [h]}
