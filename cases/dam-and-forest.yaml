title: An avalanche meets a forest and a deflecting dam
model: {order: 0, frame: terrain}
grid: {x: [0, 1500], y: [-250, 250], cell_size: 5}
# A gully that falls by 35 degrees, and opens on to a fan
bed: >
  1200 - 0.05*x + (x < 500 ? 520 - 0.65*x : 195*(max(1100 - x, 0)/600)^2)
  + 25*(1 - exp(-((y - 30*sin(x/200))/70)^2))/(1 + exp((x - 750)/70))
initial:
  depth: "((x - 130)/70)^2 + ((y - 15)/70)^2 < 1 ? 1.3 : 0"
friction: {law: samos-at, mu: 0.22, cohesion: 50}
density: 200
entrainment:
  depth: "x > 220 && x < 800 ? 0.3 : 0"
  density: 100
  law: erosion-energy
  energy: 5000
releases:
  - {depth: "((x - 420)/40)^2 + ((y - 70)/35)^2 < 1 ? 1 : 0", trigger: flow}
forest:
  drag: "x > 700 && x < 900 && y < -30 ? 0.01 : 0"
  detrainment: "x > 700 && x < 900 && y < -30 ? 5 : 0"
barriers:
  - {name: deflecting dam, lines: [[900, -110], [1080, -10]], height: 8}
boundaries: {all: open}
numerics: {time_order: 2}
time: {end: 200, stop_at_rest: true}
output:
  interval: 10
  flow_depth: 0.1
  path: [[40, 8], [300, 30], [600, 5], [900, -25], [1450, 20]]
