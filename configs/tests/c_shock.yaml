# A steady oblique shock that ambipolar diffusion makes continuous (Mac Low et al. 1995). The
# set-up integrates the steady equations, and the run reports how far it moves from their solution.
# With problem.parameters.from_jump=1 it starts from a jump, and has to find the profile.
title: Oblique C-shock
problem:
  name: c_shock
  parameters: {mach: 50, alfven_mach: 5, angle: 45, length: 1}
grid:
  x1: {range: [-5, 11], cells: 128, boundary: exact}
physics:
  eos: {type: isothermal, sound_speed: 0.1}
time: {end: 10}
