# The tearing mode of reconnection.yaml on an adaptive mesh. Four levels give the current sheets the
# paper's cells, those of 1536 x 768.
#
# case S1e3: parameters.S=1e3 time.end=200
# case S1e4: parameters.S=1e4 time.end=350
title: Reconnection in a Harris sheet, refined
parameters: {a: 0.25, S: 1e3}
grid:
  x1: {range: [-12.8, 12.8], cells: 96, boundary: periodic}
  x2: {range: [-6.4, 6.4], cells: 48, boundary: reflective}
  # The field outside the sheet is 1, and changes by at most 3% of that across a cell.
  refinement: {cell_size: 0.03/abs(J3), max_level: 4}
physics:
  eos: {type: ideal, gamma: 5/3}
  ohmic: {eta: a/S}
scheme:
  riemann: hlld
  reconstruction: linear
  integrator: fast
  cfl: 0.4
  diffusion: {method: rkg, order: 2, alpha: 10, splitting: strang, join_halves: true}
problem:
  name: harris_sheet
  parameters: {width: a, beta: 0.1, amplitude: 1e-3, modes: 20, seed: 1}
time: {end: 200}
output:
  snapshots: {every: 25}
  history:
    every: 0.5
    columns:
      mean_By: {mean: abs(B2)}
      mean_Jz: {mean: abs(J3)}
