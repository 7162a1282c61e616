title: The avalanche in the curved gully, with uncertain friction and release
model: {order: 2, frame: terrain}
grid: {x: [0, 900], y: [0, 1500], cell_size: 5}
bed: >
  800 + 0.03*y + 0.00034*max(0, y - 350)^2
  - 30*exp(-((x - 450 - 110*sin((y - 1350)/150))/75)^2)/(1 + exp((640 - y)/70))
  + 1.2*sin(x/23 + cos(y/41))*sin(y/29)
initial:
  depth: &large "((x - 450)/110)^2 + ((y - 1350)/80)^2 < 1 ? 1.5 : 0"
friction: {law: voellmy, mu: 0.2, xi: 2000}
boundaries: {all: open}
time: {end: 300, stop_at_rest: true}
output: {flow_depth: 0.1}
ensemble:
  members: 20
  vary:
    friction.mu: {uniform: [0.16, 0.3]}
    friction.xi: {normal: [2000, 500], within: [500, 4000]}
    initial.depth: [*large, "((x - 450)/80)^2 + ((y - 1350)/60)^2 < 1 ? 1 : 0"]
    model.order: [0, 2]
  exceed:
    peak_depth: [0.1, 1]
    peak_pressure: [1000, 30000]
