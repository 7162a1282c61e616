title: Grains down a chute onto a plain
model: {order: 2, frame: terrain}
grid: {x: [0, 5], y: [-1.5, 1.5], cell_size: 0.02}
# 32 degrees, rounded into the plain at x = 2.5, with sides that fade out there
bed: 0.625*0.15*log(1 + exp((2.5 - x)/0.15)) + 0.4*(sqrt(y^2 + 0.04) - 0.2)/(1 + exp((x - 2.3)/0.15))
initial:
  depth: max(0, 0.12*(1 - ((x - 0.5)/0.35)^2 - (y/0.25)^2))
friction: {law: mu-i, mu_s: 0.38, mu_2: 0.64, i0: 0.279, grain_diameter: 0.001, solid_fraction: 0.6}
density: 1500
boundaries: {all: open}
time: {end: 20, stop_at_rest: true}
output: {interval: 0.5, flow_depth: 0.001}
