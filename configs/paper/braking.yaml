# Not from the paper: a field brakes a shear flow in resistive gas, as in a dead zone. The flow fades
# at the rate that solves s^2 - eta k^2 s + k^2 = 0, which tends to 1/eta. The wide stencil damps it
# by far less.
title: Magnetic braking in resistive gas
parameters:
  cells: 64
  stiffness: 3.5          # eta k^2 times the step
  step: 0.2/cells
  k: 2*pi
  fast_rate: stiffness/step
  rate: 2*k^2/(fast_rate + sqrt(fast_rate^2 - 4*k^2))
grid:
  x1: {range: [0, 1], cells: cells, boundary: periodic}
physics:
  eos: {type: isothermal, sound_speed: 0.5}
  ohmic: {eta: fast_rate/k^2}
scheme:
  riemann: hlld
  reconstruction: wenoz
  integrator: fast
  cfl: 0.2
  diffusion: {method: rkg, order: 2, alpha: 10, splitting: strang}
initial:
  rho: 1
  v: [0, 1e-4*sin(k*x), 0]
  B: [1, 1e-4*rate/k*cos(k*x), 0]
time: {end: 200*step, step: step}
output:
  history:
    every: 0
    columns:
      flow: {mean: 2e4*v2*sin(k*x)}
      exact: {mean: exp(-rate*t)}
