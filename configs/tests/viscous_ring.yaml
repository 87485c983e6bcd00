# A thin ring on Keplerian orbits at R = 1 spreads by viscosity (Lynden-Bell & Pringle 1974).
# The run goes from tau = 12 nu t = 0.016 to 0.064. The Bessel function I_1/4(2R/tau) is given by its
# asymptotic series, which is good to 1e-5 here. The solution neglects pressure and radial inertia,
# so the gas is cold and nu is small. Its equation is linear, so a steady background can be added.
title: Viscous spreading of a ring
parameters:
  nu: 5e-5
  tau: 12*nu*t
  s: tau/(2*R)
  ring: exp(-(1 - R)^2/tau)*sqrt(s/(2*pi))*(1 + 3*s/32 + 105*s^2/2048)/(pi*tau*R^0.25)
  background: 1e-3
grid:
  geometry: cylindrical
  x1: {range: [0.4, 1.8], cells: 256, boundary: exact}
physics:
  eos: {type: isothermal, sound_speed: 2e-4}
  gravity: {acceleration: [-1/R^2, 0, 0]}
  viscosity: {nu: nu}
scheme: {reconstruction: wenoz}
exact:
  rho: ring + background
  v: [-3*nu*((2*R*(1 - R)/tau - 0.25)*ring + background/2)/(R*(ring + background)), R^-0.5, 0]
initial: exact
time: {start: 0.016/(12*nu), end: 0.064/(12*nu)}
output:
  history:
    columns:
      angular_momentum: {integral: rho*v2*R}
