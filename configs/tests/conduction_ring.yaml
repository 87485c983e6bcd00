# A hot patch spreads along circular field lines (Parrish & Stone 2005; Sharma & Hammett 2007).
# Without a leak across the field, the ring 0.5 < R < 0.7 ends at T = 10 + 1/6, and the rest stays
# at 10. The diffusivity, (gamma - 1) kappa/rho, is 0.01.
title: Conduction along a ring
parameters:
  cells: 100
  ring: R > 0.5 and R < 0.7
grid:
  x1: {range: [-1, 1], cells: cells, boundary: outflow}
  x2: {range: [-1, 1], cells: cells, boundary: outflow}
physics:
  frozen_fluid: true
  conduction: {kappa_parallel: 0.015}
initial:
  rho: 1
  p: 10 + 2*(ring and x < -R*cos(pi/12))
  A: [0, 0, "-min(R, 1)"]
time: {end: 200}
output:
  history:
    every: 0
    columns:
      coldest: {min: p/rho}
      hottest: {max: p/rho}
      heat: {integral: p - 10}
      heat_in_ring: {integral: p - 10, where: ring}
