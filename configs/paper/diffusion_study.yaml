# Not from the paper: diffusion alone, to measure the error and the stability of a super-step.
# `smooth` and `ambipolar` start from the Orszag-Tang field; `rough` from a loop with sharp edges.
#
# case smooth: physics.ohmic.eta=1
# case rough: 'initial.A=[0, 0, "max(2 - R, 0)"]'
# case ambipolar: physics.ohmic=null 'physics.ambipolar={gamma: 1, ion_density: 1}'
title: Diffusion in a frozen fluid
grid:
  x1: {range: [-pi, pi], cells: 128, boundary: periodic}
  x2: {range: [-pi, pi], cells: 128, boundary: periodic}
physics:
  eos: {type: isothermal, sound_speed: 1}
  ohmic: {eta: 1}
  frozen_fluid: true
scheme:
  diffusion: {method: rkg, order: 2, alpha: 10, splitting: strang}
initial:
  rho: 1
  A: [0, 0, cos(y) + cos(2*x)/2]
time: {end: 1, step: 0.1}
