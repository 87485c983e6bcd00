# The Orszag-Tang vortex with Ohmic or ambipolar diffusion. As it stands, this is H_Ohm.
# Only eta_z acts on a field in the plane, so H_Ohm, T_Ohm and A_Ohm have the same solution.
#
# case L_Ohm: parameters.eta=0.01
# case H_Ohm: parameters.eta=1
# case T_Ohm: parameters=null 'physics.ohmic.eta=[2,2,1]'
# case A_Ohm: parameters=null 'physics.ohmic.eta=[0.1,0.1,1]'
# case L_ad: parameters=null physics.ohmic=null 'physics.ambipolar={gamma: 10, ion_density: 1}'
# case H_ad: parameters=null physics.ohmic=null 'physics.ambipolar={gamma: 0.5, ion_density: 1}'
title: Orszag-Tang vortex with strong Ohmic diffusion
parameters: {eta: 1.0}
grid:
  x1: {range: [-pi, pi], cells: 200, boundary: periodic}
  x2: {range: [-pi, pi], cells: 200, boundary: periodic}
physics:
  eos: {type: ideal, gamma: 5/3}
  ohmic: {eta: eta}
scheme:
  riemann: hll
  reconstruction: linear
  integrator: rk2       # with it, the limiter is van Leer's
  cfl: 0.35
  diffusion: {method: rkg, order: 2, alpha: 10, splitting: strang}
initial:
  rho: 25/9
  p: 5/3
  v: [-sin(y), sin(x), 0]
  A: [0, 0, cos(y) + cos(2*x)/2]
time: {end: 6.28}
output:
  snapshots: {every: 0.5}
  history: {every: 0.01}
