# A standing Alfven wave, oblique to the field, damped by Ohmic or ambipolar diffusion.
# Nothing depends on z, so grid.x3=null gives the same wave for far less work.
#
# case L_Ohm: physics.ohmic.eta=0.01
# case H_Ohm: physics.ohmic.eta=0.05
# case L_ad: physics.ohmic=null 'physics.ambipolar={gamma: 100, ion_density: 1}'
# case H_ad: physics.ohmic=null 'physics.ambipolar={gamma: 10, ion_density: 1}'
title: Damped Alfven wave
parameters: {v0: 0.1/sqrt(2)}
grid:
  x1: {range: [0, 1], cells: 128, boundary: periodic}
  x2: {range: [0, 1], cells: 128, boundary: periodic}
  x3: {range: [0, 1], cells: 128, boundary: periodic}
physics:
  eos: {type: isothermal, sound_speed: 1}
  ohmic: {eta: 0.05}
scheme:
  riemann: roe
  reconstruction: linear
  integrator: rk2       # with it, the limiter is van Leer's
  cfl: 0.3
  diffusion: {method: rkg, order: 2, alpha: 10, splitting: strang}
initial:
  rho: 1
  v: [0, 0, v0*sin(2*pi*(x + y))]
  B: [1, 0, 0]
time: {end: 13}
output:
  history:
    every: 0.01
    columns:
      rms_Bz: {rms: B3}
