# The ensemble as swme ran it, with overrides filled in.
title: Three depths of a lake at rest
grid:
  x: [0, 4]
  y: [0, 3]
  cell_size: 1
bed: 0.25*x
initial:
  surface: 1
time:
  end: 0.25
numerics:
  dt: 0.05
ensemble:
  vary:
    initial.surface: [2, 1.75, 1.5]
  exceed:
    peak_depth: 1.2
