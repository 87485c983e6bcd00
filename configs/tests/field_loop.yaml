# A weak loop of field is carried twice across the box (Gardiner & Stone 2005). It should stay
# round, and lose little energy. With v_z, any divergence of B would show as a growing B_z.
title: Advection of a field loop
parameters: {strength: 1e-3, radius: 0.3}
grid:
  x1: {range: [-1, 1], cells: 128, boundary: periodic}
  x2: {range: [-0.5, 0.5], cells: 64, boundary: periodic}
physics:
  eos: {type: ideal, gamma: 5/3}
initial:
  rho: 1
  p: 1
  v: [2, 1, 1]
  A: [0, 0, "strength*max(radius - R, 0)"]
time: {end: 2}
output:
  history:
    columns:
      largest_B3: {max: abs(B3)}
