# One period of a small wave that runs along (1, 2, 2), in the box of Stone et al. (2008). The field
# has a part 1 along the wave and 3/2 across it, so the fast speed is 2 and the Alfven speed 1.
#
# case fast: parameters.fast=1
# case alfven: parameters.fast=0
title: A linear wave across a box
parameters:
  cells: 64
  fast: 1
  angle: 2*pi*(x + 2*y + 2*z)/3
  squeeze: 1e-6*fast*sin(angle)/sqrt(5)
  twist: 1e-6*(1 - fast)*sin(angle)
  # The unit vector t lies along the field's part across the wave, and n across both.
  t1: -(12*sqrt(2) + 2)/(9*sqrt(5))
  t2: (6*sqrt(2) - 4)/(9*sqrt(5))
  t3: sqrt(5)/9
  n1: (6 - 4*sqrt(2))/(9*sqrt(5))
  n2: -(3 + 8*sqrt(2))/(9*sqrt(5))
  n3: 2*sqrt(10)/9
  A_t: -1e-6*(1 - fast)*cos(angle)/(2*pi)
  A_n: 1e-6*fast*cos(angle)/(sqrt(5)*pi)
grid:
  x1: {range: [0, 3], cells: cells, boundary: periodic}
  x2: {range: [0, 1.5], cells: cells/2, boundary: periodic}
  x3: {range: [0, 1.5], cells: cells/2, boundary: periodic}
initial:
  rho: 1 + squeeze
  p: 0.6 + squeeze
  v: [squeeze*(t1 - 2/3) + twist*n1, squeeze*(t2 - 4/3) + twist*n2, squeeze*(t3 - 4/3) + twist*n3]
  B: [1/3 + 1.5*t1, 2/3 + 1.5*t2, 2/3 + 1.5*t3]
  A: [A_t*t1 + A_n*n1, A_t*t2 + A_n*n2, A_t*t3 + A_n*n3]
time: {end: 1/(1 + fast)}
output:
  checkpoints: false
  history: {every: 1}
