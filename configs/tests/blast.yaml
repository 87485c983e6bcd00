# A blast in gas of beta = 2.5e-4 (Balsara & Spicer 1999). The pressure outside is a tiny share
# of the energy, so the run needs repairs; summary.json counts them.
title: Blast wave at low beta
parameters: {field: 100/sqrt(4*pi), angle: 0}
grid:
  x1: {range: [-0.5, 0.5], cells: 200, boundary: periodic}
  x2: {range: [-0.5, 0.5], cells: 200, boundary: periodic}
physics:
  eos: {type: ideal, gamma: 1.4}
initial:
  rho: 1
  p: if(R < 0.1, 1000, 0.1)
  B: [field*cos(angle), field*sin(angle), 0]
time: {end: 0.01}
