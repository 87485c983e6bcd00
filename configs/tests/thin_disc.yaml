# A vortex and a loop of weak field in a Keplerian disc of aspect ratio h, for one orbit at R = 1.
# With scheme.orbital_advection=false the flow is nearly the same, and takes 30 times the steps.
title: Thin disc with orbital advection
parameters:
  h: 0.03
  size: 0.1
  bump: exp(-((x - 1)^2 + y^2)/size^2)
  spin: 0.1*bump
grid:
  geometry: cylindrical
  x1: {range: [0.6, 1.5], cells: 96, spacing: log, boundary: reflective}
  x2: {range: [-pi/4, pi/4], cells: 192, boundary: periodic}
physics:
  gravity: {potential: -1/R}
scheme:
  orbital_advection: true
initial:
  rho: 1
  p: h^2*3/5
  v: [spin*sin(phi), 1/sqrt(R) + spin*(cos(phi) - R), 0]
  A: [0, 0, 2e-5*bump]
time: {end: 2*pi}
output:
  history:
    columns:
      angular_momentum: {integral: rho*v2*R}
      potential: {integral: -rho/R}
