# A sine wave of B_y decays by Ohmic diffusion alone. With discrete = 1 the exact solution is that
# of the three-point operator, so that the error is the time integrator's and nothing else.
#
# case eta0.1: parameters.eta=0.1
# case eta0.01: parameters.eta=0.01
# case eta0.001: parameters.eta=0.001
title: Scalar decay
parameters:
  eta: 0.1
  cells: 256
  discrete: 0
  dx: 2*pi/cells
  k: if(discrete, 2*sin(2*dx)/dx, 4)
grid:
  x1: {range: [0, 2*pi], cells: cells, boundary: periodic}
physics:
  eos: {type: isothermal, sound_speed: 1}
  ohmic: {eta: eta}
  frozen_fluid: true
scheme:
  diffusion: {method: rkg, order: 2, alpha: 10, splitting: strang}
exact:
  rho: 1
  B: [0, sin(4*x)*exp(-eta*k^2*t), 0]
initial: exact
time: {end: 2, step: 0.2}
