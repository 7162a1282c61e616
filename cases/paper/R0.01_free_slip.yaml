title: "The wave of Kowalski and Torrilhon: viscosity 0.01, free slip"
model: {order: 3, layers: 80}
gravity: {g: 1}
grid: {x: [-1, 1], cells: 160}
initial:
  depth: 1 + exp(3*cos(pi*(x + 0.5)) - 4)
  u: 0.5*zeta
friction: {law: newtonian, viscosity: 0.01, slip_length: .inf}
boundaries: {all: periodic}
time: {end: 2}
