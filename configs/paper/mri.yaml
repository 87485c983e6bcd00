# The magnetorotational instability of an axisymmetric disc with ambipolar diffusion.
# The paper prints a height of 0.1, which is too thin for the modes that it measures.
#
# case eta0.1: parameters.eta0=0.1
# case eta0.5: parameters.eta0=0.5
# case eta1: parameters.eta0=1
title: Ambipolar magnetorotational instability
parameters:
  eta0: 0.1
  height: 1
  width: 1
  noise: 1e-6
  B_phi: 0.1
  B_z: 0.02
  c0: 0.1
  Omega: R^(-1.5)
  # Rotation balances gravity, the pressure gradient and the tension of B_phi.
  v_phi: sqrt((R*Omega)^2*(1 - 3*c0^2/R^2) + B_phi^2)
grid:
  geometry: cylindrical
  x1: {range: [1, 1 + width], cells: 512, boundary: fixed}
  x3: {range: [-height/2, height/2], cells: 128, boundary: periodic}
physics:
  eos: {type: isothermal, sound_speed: c0*Omega}
  ambipolar: {eta: eta0*R^1.5}
  gravity: {acceleration: [-1/R^2, 0, 0]}
  # After saturation gas drains from between the channels, which would stall the step.
  floors: {rho: 0.01}
scheme:
  riemann: hlld
  reconstruction: parabolic
  integrator: rk3
  emf: uct_contact
  cfl: 0.3
  diffusion: {method: rkg, order: 2, alpha: 10, splitting: strang}
initial:
  rho: 1
  v: [noise*(2*random(1) - 1), v_phi, noise*(2*random(2) - 1)]
  B: [0, B_phi, B_z]
time: {end: 314}
output:
  snapshots: {every: 10}
  history:
    every: 0.1
    columns:
      max_BR: {max: abs(B1), where: R < 1 + width/10}
