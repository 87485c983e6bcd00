# A circularly polarised wave along a field of unit Alfven speed: an exact solution of Hall MHD at
# any amplitude. parameters.hand=1 is the whistler, and -1 the ion-cyclotron wave.
title: Whistler wave
parameters:
  hand: 1
  hall: 0.1
  amplitude: 0.1
  k: 2*pi
  omega: hand*hall*k^2/2 + hypot(hall*k^2/2, k)
  across: amplitude*cos(k*x - omega*t)
  upward: -hand*amplitude*sin(k*x - omega*t)
grid:
  x1: {range: [0, 1], cells: 64, boundary: periodic}
physics:
  hall: {eta: hall}
exact:
  rho: 1
  p: 1
  v: [0, -k/omega*across, -k/omega*upward]
  B: [1, across, upward]
initial: exact
time: {end: 2*pi/omega}
