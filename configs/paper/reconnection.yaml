# The tearing mode of a Harris sheet, up to plasmoids. Lengths and times are the paper's over 1000.
#
# case S1e3: parameters.S=1e3
# case S1e4: parameters.S=1e4
title: Reconnection in a Harris sheet
parameters: {a: 0.25, S: 1e4}
grid:
  x1: {range: [-12.8, 12.8], cells: 1536, boundary: periodic}
  x2: {range: [-6.4, 6.4], cells: 768, boundary: reflective}
physics:
  eos: {type: ideal, gamma: 5/3}
  ohmic: {eta: a/S}
scheme:
  riemann: hlld
  reconstruction: wenoz
  integrator: rk3
  emf: uct_hlld
  cfl: 0.4
  diffusion: {method: rkg, order: 2, alpha: 10, splitting: strang}
problem:
  name: harris_sheet
  parameters: {width: a, beta: 0.1, amplitude: 1e-3, modes: 20, seed: 1}
time: {end: 600}
output:
  snapshots: {every: 50}
  history:
    every: 0.5
    columns:
      mean_By: {mean: abs(B2)}
      mean_Jz: {mean: abs(J3)}
