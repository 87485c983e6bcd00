# The shock tube of Brio & Wu (1988). From the left: a fast rarefaction, a compound wave, the
# contact, a slow shock and a fast rarefaction.
title: Brio-Wu shock tube
grid:
  x1: {range: [-0.5, 0.5], cells: 800, boundary: outflow}
physics:
  eos: {type: ideal, gamma: 2}
initial:
  rho: if(x < 0, 1, 0.125)
  p: if(x < 0, 1, 0.1)
  B: [0.75, "if(x < 0, 1, -1)", 0]
time: {end: 0.1}
