title: A smooth flow in which every term is active
gravity: {g: 1, direction: [0.06, -0.08, 0.99498743710662]}
grid: {x: [-1, 1], y: [-1, 1], cells: [128, 128]}
bed: 0.05*cos(pi*(x+y))
initial:
  depth: 1 + 0.1*sin(pi*x)*cos(pi*y)
  u: (0.3 + 0.1*sin(pi*y)) * (2*zeta - zeta^2)
  v: 0.1*cos(pi*x) + 0.3*zeta^3 - 0.2*zeta
friction: {law: newtonian, viscosity: 0.02, slip_length: 0.1}
boundaries: {all: periodic}
time: {end: 0.4}
