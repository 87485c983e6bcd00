# Gaussian profiles of the field spread by Ohmic diffusion in a fluid that is held at rest.
# So heavy a fluid sets no limit on the step, which is therefore tied to the cell width.
#
# case ct_eta0.1: parameters.eta=0.1
# case ct_eta0.001: parameters.eta=0.001
# case glm_eta0.1: parameters.eta=0.1 scheme.divergence=glm
# case glm_eta0.001: parameters.eta=0.001 scheme.divergence=glm
title: Gaussian field diffusion
parameters:
  eta: 0.1
  cells: 256
  fx: exp(-x^2/(4*eta*t))/sqrt(t)
  fy: exp(-y^2/(4*eta*t))/sqrt(t)
grid:
  x1: {range: [-5, 5], cells: cells, boundary: exact}
  x2: {range: [-5, 5], cells: cells, boundary: exact}
physics:
  eos: {type: ideal, gamma: 5/3}
  ohmic: {eta: eta}
scheme:
  riemann: hll
  reconstruction: linear
  integrator: rk2       # with it, the limiter is van Leer's
  cfl: 0.4
  diffusion: {method: rkg, order: 2, alpha: 10, splitting: strang}
exact:
  rho: 1e9
  p: 1
  B: [fy, fx, fx*fy]
initial: exact
internal_boundary: {rho: 1e9, p: 1, v: [0, 0, 0]}
time: {start: 1, end: 2, step: 16/cells}
