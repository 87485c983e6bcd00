# A stratified, isothermal shearing box with a net vertical field, ionised from above and below.
# Ohmic diffusion stops the magnetorotational instability (MRI) near the midplane. It grows in two
# surface layers, where ambipolar diffusion is the stronger term. docs/examples.md has the results.
#
# Units: Omega, the sound speed c, the scale height H = c/Omega and the midplane density are 1.
#
# To scale it up, raise parameters.n: twice the value is eight times the cells, twice the steps and
# about 1.4 times the stages in each. The shipped grid is too coarse for small-scale turbulence,
# and the run too short for good averages. On a cluster, start from:
#
# case large: parameters.n=36 parameters.width=4 parameters.height=6 parameters.rho_floor=1e-5 time.end=100*orbit
title: Dead zone in a stratified shearing box
parameters:
  n: 12             # cells in H along z, a multiple of 3; x has 2/3 as many, and y a quarter
  width: 2          # of the box along x; along y it is twice that
  height: 4         # of its top above the midplane
  beta0: 2e4        # gas pressure in the midplane over the pressure of the net field
  depth: 16         # e-foldings by which the ionising rays fade on their way to the midplane
  eta_mid: 10       # Ohmic diffusivity in the midplane, before the cap
  Am_mid: 0.1       # ambipolar Elsasser number there
  eta_cap: 2        # the largest diffusivity of either kind; far more than stops the MRI
  rho_floor: 1e-4   # bounds the Alfven speed, and so the step, at the top of a taller box
  orbit: 2*pi
  B0: sqrt(2/beta0)

  # The ionisation rate, over the midplane's, follows the column of the first state above each
  # height. Against recombination in the gas it leaves an ionised fraction that goes as
  # sqrt(ionisation/rho). eta_O goes as its inverse, and Am as the density of the ions.
  column: erfc(abs(z)/sqrt(2))
  ionisation: exp(depth*(1 - column))
  eta_O: eta_mid*sqrt(rho/ionisation)
  Am: Am_mid*sqrt(rho*ionisation)

  # Above the last cell the density falls off as in hydrostatic balance.
  z_last: height - 0.5/n
  rho_ghost: max(rho*exp((z_last^2 - z^2)/2), rho_floor)

  # For the output. The Elsasser numbers include the cap; the MRI needs both above about 1.
  maxwell: -B1*B2
  reynolds: rho*v1*(v2 + 1.5*x)
  vA2: (B1^2 + B2^2 + B3^2)/rho
  elsasser_ohmic: B3^2/(rho*min(eta_O, eta_cap))
  elsasser_ambipolar: max(Am, vA2/eta_cap)
  mass_flux: rho*v3
grid:
  x1: {range: [-width/2, width/2], cells: 2*n*width/3, boundary: shear_periodic}
  x2: {range: [-width, width], cells: n*width/2, boundary: periodic}
  x3:
    range: [-height, height]
    cells: 2*height*n
    # Gas may leave. Where it would enter, abs() mirrors its velocity, as a wall does. The field
    # outside is vertical, so horizontal flux escapes.
    boundary:
      - {base: outflow, rho: rho_ghost, v: [v1, v2, -abs(v3)], B: [0, 0, B0]}
      - {base: outflow, rho: rho_ghost, v: [v1, v2, abs(v3)], B: [0, 0, B0]}
physics:
  eos: {type: isothermal, sound_speed: 1}
  shearing_box: {omega: 1, q: 1.5, stratified: true}
  ohmic: {eta: eta_O, cap: eta_cap}
  # The diffusivity is this eta times B^2, or v_A^2/(Am Omega).
  ambipolar: {eta: 1/(Am*rho), cap: eta_cap}
  floors: {rho: rho_floor}
scheme:
  limiter: mc
  orbital_advection: true
  diffusion: {method: rkg}
initial:
  rho: max(exp(-z^2/2), rho_floor)
  # The velocity includes the shear.
  v: [0.1*(random(1) - 0.5), -1.5*x + 0.1*(random(2) - 0.5), 0.1*(random(3) - 0.5)]
  # A adds one wave of B_z along x, without net flux, against modes that fill the whole width.
  B: [0, 0, B0]
  A: [0, B0*width/(2*pi)*sin(2*pi*x/width), 0]
time: {end: 12*orbit}
output:
  snapshots: {every: 2*orbit}
  averages:
    height:
      along: x3
      every: orbit/20
      variables: [rho, Bx1, Bx2, maxwell, reynolds, elsasser_ohmic, elsasser_ambipolar, mass_flux]
  history:
    every: orbit/50
    columns:
      # Stresses are in units of the first midplane pressure.
      maxwell_dead: {mean: maxwell, where: abs(z) < 1}
      maxwell_active: {mean: maxwell, where: abs(z) > 2}
      reynolds_dead: {mean: reynolds, where: abs(z) < 1}
      reynolds_active: {mean: reynolds, where: abs(z) > 2}
      net_field: {mean: B3}
      vA_max: {max: sqrt(vA2)}
      rho_min: {min: rho}
