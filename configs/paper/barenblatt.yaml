# A spike of B_z spreads by ambipolar diffusion into Barenblatt's self-similar profile.
# The spike fills the four central cells, so the number of cells must be even. The case `profile`
# starts from the exact solution instead, with a flux M that does not depend on the grid.
#
# case gamma1: parameters.drag=1
# case gamma10: parameters.drag=10
# case profile: parameters.M=0.01 initial=exact time.start=1
title: Barenblatt's solution
parameters:
  drag: 1
  cells: 128
  M: 4/cells^2
  r0: (3*sqrt(6)*M/(2*pi))^(1/3)
  age: t/drag
grid:
  x1: {range: [-0.5, 0.5], cells: cells, boundary: outflow}
  x2: {range: [-0.5, 0.5], cells: cells, boundary: outflow}
physics:
  eos: {type: isothermal, sound_speed: 1}
  ambipolar: {gamma: drag, ion_density: 1}
scheme:
  riemann: roe
  reconstruction: linear
  integrator: rk2       # with it, the limiter is van Leer's
  cfl: 0.45
  diffusion: {method: rkg, order: 2, alpha: 10, splitting: strang}
initial:
  rho: 1
  B: [0, 0, R < 0.9/cells]
exact:
  rho: 1
  B: [0, 0, "age^(-1/3)*sqrt(r0^2/6*max(1 - R^2/(r0^2*age^(1/3)), 0))"]
internal_boundary: {rho: 1, v: [0, 0, 0]}
time: {end: 20}
output:
  history:
    columns:
      flux: {integral: B3}
