model: {order: 0}
grid: {x: [0, 40], cell_size: 10}
initial: {surface: "x < 24 ? 3 : 0"}
barriers: {lines: 24, crest: 5}
releases: {depth: "x < 24", trigger: 1.5}
sources: {area: "x < 10", discharge: 1}
time: {end: 1}
output: {maps: false}
