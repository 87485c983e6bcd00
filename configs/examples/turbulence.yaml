# Driven supersonic turbulence in a periodic box of partly ionised gas, as in a molecular cloud.
# Ambipolar diffusion lets the field slip through the gas, and takes away its small scales.
# docs/turbulence.md has the results.
#
# Units: the side of the box, the sound speed and the mean density are 1.
#
# case ideal: physics.ambipolar=null
title: Driven turbulence with ambipolar diffusion
parameters:
  n: 48               # cells along each side
  power: 12           # gives a Mach number a little above 2
  B0: 1               # the mean field, along z: its Alfven speed is the sound speed
  eta_A: 0.05         # the ambipolar diffusivity at the mean density and field
  eta_cap: 1          # its largest value, which only the thinnest gas reaches
  diffusivity: eta_A*(B1^2 + B2^2 + B3^2)/(B0^2*rho*sqrt(rho))
grid:
  x1: {range: [0, 1], cells: n, boundary: periodic}
  x2: {range: [0, 1], cells: n, boundary: periodic}
  x3: {range: [0, 1], cells: n, boundary: periodic}
physics:
  eos: {type: isothermal, sound_speed: 1}
  driving: {power: power, wavenumbers: [1, 2], correlation_time: 0.2, solenoidal: 1, seed: 1}
  # The density of the ions goes as the root of that of the gas.
  ambipolar: {eta: eta_A/(B0^2*rho*sqrt(rho)), cap: eta_cap}
initial:
  rho: 1
  B: [0, 0, B0]
time: {end: 1.2}
output:
  snapshots: {every: 0.1}
  history:
    every: 0.01
    columns:
      mach: {rms: "sqrt(v1^2 + v2^2 + v3^2)"}
      clumping: {rms: rho - 1}
      # The share of the volume in which the cap acts.
      capped: {mean: diffusivity > eta_cap}
