# Small waves that cross the grid obliquely, on the background of Stone et al. (2008), where the
# fast, Alfven and slow speeds are 2, 1 and 1/2. Choose a wave by its weight:
#   parameters.fast=0 parameters.slow=1
# The entropy wave only moves with the gas, so give it parameters.flow=1.
title: Linear MHD waves
parameters:
  fast: 1
  slow: 0
  alfven: 0
  entropy: 0
  flow: 0
  amplitude: 1e-6
  angle: atan2(2, 1)
  s: x*cos(angle) + y*sin(angle) - flow*t
  wave_f: amplitude*fast*sin(2*pi*(s - 2*t))
  wave_s: amplitude*slow*sin(2*pi*(s - t/2))
  wave_a: amplitude*alfven*sin(2*pi*(s - t))
  # Components along the wave vector, and across it in the plane of the grid.
  v_along: flow + 2*wave_f + wave_s/2
  v_across: sqrt(2)*2/3*(wave_s - wave_f) + wave_a/2
  potential: 4/3*sqrt(2)*fast*cos(2*pi*(s - 2*t)) - sqrt(2)/3*slow*cos(2*pi*(s - t/2))
    - alfven/2*cos(2*pi*(s - t))
grid:
  x1: {range: [0, sqrt(5)], cells: 64, boundary: periodic}
  x2: {range: [0, sqrt(5)/2], cells: 32, boundary: periodic}
physics:
  eos: {type: ideal, gamma: 5/3}
exact:
  rho: 1 + wave_f + wave_s + amplitude*entropy*sin(2*pi*s)
  p: 3/5 + wave_f + wave_s
  v:
    - v_along*cos(angle) - v_across*sin(angle)
    - v_along*sin(angle) + v_across*cos(angle)
    - (wave_s - wave_f)/3 - sqrt(2)*wave_a
  A: [0, 0, amplitude*potential/(2*pi)]
  B:
    - cos(angle) - sqrt(2)*sin(angle)
    - sin(angle) + sqrt(2)*cos(angle)
    - 1/2 + 2/3*wave_f - wave_s/6 + sqrt(2)*wave_a
initial: exact
time: {end: 2}
