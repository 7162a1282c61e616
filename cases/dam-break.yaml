title: Circular dam break
gravity: {g: 1}
grid: {x: [-2.5, 2.5], y: [-2.5, 2.5], cells: [200, 200]}
initial:
  depth: "x^2 + y^2 < 0.25 ? 2 : 1"
boundaries: {all: open}
time: {end: 1}
