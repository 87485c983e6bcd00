# A circularly polarised Alfven wave (Toth 2000): an exact solution at any amplitude. It crosses
# the grid obliquely and is back in its place at every whole time.
title: Circularly polarised Alfven wave
parameters:
  amplitude: 0.1
  angle: atan2(2, 1)
  phase: 2*pi*(x*cos(angle) + y*sin(angle) - t)
  across: amplitude*sin(phase)
  upward: amplitude*cos(phase)
grid:
  x1: {range: [0, sqrt(5)], cells: 64, boundary: periodic}
  x2: {range: [0, sqrt(5)/2], cells: 32, boundary: periodic}
physics:
  eos: {type: ideal, gamma: 5/3}
exact:
  basis: cartesian
  rho: 1
  p: 0.1
  v: [across*sin(angle), -across*cos(angle), -upward]
  A: [0, 0, upward/(2*pi)]
  B: [cos(angle), sin(angle), upward]
initial: exact
time: {end: 1}
