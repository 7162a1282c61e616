title: "The wave of Kowalski and Torrilhon: a constant profile, no friction"
model: {order: 3, layers: 80}
gravity: {g: 1}
grid: {x: [-1, 1], cells: 160}
initial:
  depth: 1 + exp(3*cos(pi*(x + 0.5)) - 4)
  u: 0.25
boundaries: {all: periodic}
time: {end: 2}
