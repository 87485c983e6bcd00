# Tube 2a of Ryu & Jones (1995), in which all seven waves are jumps: a fast shock, a rotational
# discontinuity and a slow shock on each side of the contact.
title: Ryu-Jones shock tube 2a
parameters:
  left: x < 0
  gauss: 1/sqrt(4*pi)
grid:
  x1: {range: [-0.5, 0.5], cells: 512, boundary: outflow}
physics:
  eos: {type: ideal, gamma: 5/3}
initial:
  rho: if(left, 1.08, 1)
  p: if(left, 0.95, 1)
  v: [1.2*left, 0.01*left, 0.5*left]
  B: [2*gauss, "if(left, 3.6, 4)*gauss", 2*gauss]
time: {end: 0.2}
