grid: {x: [0, 4], y: [0, 2], cells: [4, 2]}
initial: {depth: 1}
friction: {law: voellmy, mu: 0.2, xi: 2000}
barriers: [{lines: [[2, 0], [2, 2]], height: 1}]
time: {end: 0.1}
ensemble:
  members: 5
  seed: 3
  member: 2
  vary:
    friction: {mu: {uniform: [0.1, 0.3]}}
    friction.xi: {normal: [2000, 500], within: [100, .inf]}
    barriers.0.height: [1, 2]
    model: [{order: 1}, null]
  exceed: {peak_depth: [0.1, 1], arrival_time: 2}
