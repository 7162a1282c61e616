title: A viscous release down a winding gully
model: {order: 2}
grid: {x: [0, 400], y: [0, 500], cell_size: 2.5}
bed: 0.0004*y^2 - 12*(1 - exp(-(y/180)^4))*exp(-((x - 200 - 45*sin(y/55))/45)^2) + 0.0001*(x - 200)^2
initial:
  depth: max(0, 4*(1 - ((x - 230)/45)^2 - ((y - 450)/30)^2))
friction: {law: newtonian, viscosity: 0.12, slip_length: 0.2}
boundaries: {all: open}
time: {end: 45}
output: {interval: 3}
