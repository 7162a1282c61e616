title: A smooth wave, to a mean error of 5e-8 in the depth
model: {order: 0}
gravity: {g: 1}
grid: {x: [-1, 1], y: [-1, 1], cells: [200, 200]}
initial:
  depth: 1 + 0.1*exp(-20*(x^2 + y^2))
boundaries: {all: periodic}
numerics: {reconstruction: weno5, time_order: 4, cfl: 1.4}
time: {end: 0.5}
