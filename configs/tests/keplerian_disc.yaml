# A locally isothermal disc around a unit mass, in exact equilibrium (Nelson et al. 2013), for ten
# orbits at R = 1. Its midplane density is 1/R^1.5, and its aspect ratio is h at every radius.
title: Keplerian disc in equilibrium
parameters:
  h: 0.1
  c: h/sqrt(R)
grid:
  geometry: spherical
  x1: {range: [1, 2], cells: 48, spacing: log, boundary: exact}
  x2: {range: [pi/2 - 2*h, pi/2], cells: 16, boundary: [exact, equator]}
physics:
  eos: {type: isothermal, sound_speed: c}
  gravity: {potential: -1/r}
exact:
  rho: R^-1.5*exp((1/r - 1/R)/c^2)
  v: [0, 0, sqrt(1/r - 2.5*c^2)]
initial: exact
time: {end: 20*pi}
output:
  history:
    columns:
      angular_momentum: {integral: rho*v3*R}
      meridional_mach: {rms: sqrt(v1^2 + v2^2)/c}
