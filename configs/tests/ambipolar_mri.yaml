# The linear magnetorotational instability with ambipolar diffusion, in an axisymmetric shearing box
# of one wavelength. After a few orbits, the history's `amplitude` grows as exp(0.1659 t).
title: Linear MRI with ambipolar diffusion
parameters:
  eta: 0.5
  kx: -4*pi
  kz: 4*pi
  phase: kx*x + kz*z
grid:
  x1: {range: [-pi/kz, pi/kz], cells: 48, boundary: shear_periodic}
  x3: {range: [-pi/kz, pi/kz], cells: 48, boundary: periodic}
physics:
  eos: {type: isothermal, sound_speed: 0.1}
  shearing_box: {omega: 1, q: 1.5}
  ambipolar: {eta: eta}
scheme:
  reconstruction: wenoz
  diffusion: {method: rkg}
initial:
  rho: 1
  v: [0, -1.5*x + 1e-8*cos(phase), 0]
  B: [0, 0.1, 0.02]
time: {end: 50}
output:
  history:
    columns:
      amplitude: {rms: B1}
