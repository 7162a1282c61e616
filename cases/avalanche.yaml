title: An avalanche down a curved gully
model: {order: 2, frame: terrain}
grid: {x: [0, 900], y: [0, 1500], cell_size: 5}
# A slope that steepens uphill, a gully that winds down it and fades into a fan, and hummocks
bed: >
  800 + 0.03*y + 0.00034*max(0, y - 350)^2
  - 30*exp(-((x - 450 - 110*sin((y - 1350)/150))/75)^2)/(1 + exp((640 - y)/70))
  + 1.2*sin(x/23 + cos(y/41))*sin(y/29)
initial:
  depth: "((x - 450)/110)^2 + ((y - 1350)/80)^2 < 1 ? 1.5 : 0"
friction: {law: voellmy, mu: 0.2, xi: 2000}
boundaries: {all: open}
time: {end: 300, stop_at_rest: true}
output: {interval: 10, flow_depth: 0.1}
