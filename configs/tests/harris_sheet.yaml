# A small resistive current sheet between conducting walls, which tears and reconnects.
title: Tearing of a Harris sheet
problem:
  name: harris_sheet
  parameters: {width: 0.25, beta: 0.1, amplitude: 0.05, modes: 4, seed: 1}
grid:
  x1: {range: [-3.2, 3.2], cells: 128, boundary: periodic}
  x2: {range: [-1.6, 1.6], cells: 64, boundary: reflective}
physics:
  eos: {type: ideal, gamma: 5/3}
  ohmic: {eta: 2e-3}
time: {end: 30}
output:
  history:
    columns:
      reconnected: {mean: abs(B2)}
