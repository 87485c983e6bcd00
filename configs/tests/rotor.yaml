# A dense disc spins in gas at rest, and winds up the field that brakes it (Balsara & Spicer 1999,
# in the first form of Toth 2000).
title: MHD rotor
parameters:
  taper: min(1, max(0, (0.115 - R)/0.015))
  spin: 2*taper/max(R, 0.1)
grid:
  x1: {range: [-0.5, 0.5], cells: 200, boundary: outflow}
  x2: {range: [-0.5, 0.5], cells: 200, boundary: outflow}
physics:
  eos: {type: ideal, gamma: 1.4}
initial:
  rho: 1 + 9*taper
  p: 1
  v: [-spin*y, spin*x, 0]
  B: [5/sqrt(4*pi), 0, 0]
time: {end: 0.15}
