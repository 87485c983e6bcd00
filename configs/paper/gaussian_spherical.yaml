# The three-dimensional Gaussian field, on a spherical wedge around its centre x = y = z = 5.
# The field is the curl of A, which keeps its divergence at round-off.
title: Gaussian field diffusion on a spherical grid
parameters:
  eta: 1
  cells: 32
  width: sqrt(4*eta*t)
  fx: exp(-((x - 5)/width)^2)/sqrt(t)
  fy: exp(-((y - 5)/width)^2)/sqrt(t)
  fz: exp(-((z - 5)/width)^2)/sqrt(t)
  # The integrals of fx, fy and fz.
  Fx: sqrt(pi*eta)*erf((x - 5)/width)
  Fy: sqrt(pi*eta)*erf((y - 5)/width)
  Fz: sqrt(pi*eta)*erf((z - 5)/width)
  r_centre: 5*sqrt(3)
  theta_centre: atan2(sqrt(2), 1)
grid:
  geometry: spherical
  x1: {range: [r_centre - 3, r_centre + 3], cells: cells, boundary: exact}
  x2: {range: [theta_centre - 0.35, theta_centre + 0.35], cells: cells, boundary: exact}
  x3: {range: [pi/4 - 0.45, pi/4 + 0.45], cells: cells, boundary: exact}
physics:
  eos: {type: isothermal, sound_speed: 1}
  ohmic: {eta: eta}
scheme:
  riemann: roe
  reconstruction: linear
  integrator: rk2       # with it, the limiter is van Leer's
  cfl: 0.3
  diffusion: {method: rkg, order: 2, alpha: 10, splitting: strang}
exact:
  basis: cartesian
  rho: 1e9
  A: [Fz*fx, Fx*fy, Fy*fz]
initial: exact
internal_boundary: {rho: 1e9, v: [0, 0, 0]}
time: {start: 1, end: 2}
