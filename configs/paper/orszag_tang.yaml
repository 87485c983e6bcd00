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
  cfl: 0.35
  diffusion: {method: rkg, alpha: 10}
initial:
  rho: 25/9
  p: 5/3
  v: [-sin(y), sin(x), 0]
  A: [0, 0, cos(y) + cos(2*x)/2]
time: {end: 6.28}
output:
  snapshots: {every: 0.5}
  history: {every: 0.01}
