# A thin, weakly ionised disc around a unit mass, threaded by a large-scale field. The field drives
# a wind from the disc's surface, and the wind's torque makes the disc accrete. The run is
# axisymmetric and covers one hemisphere. docs/examples.md has the results.
#
# Units: G M, the inner radius and the midplane density there are 1, so an inner orbit takes 2 pi.
#
# To scale it up, raise parameters.n: twice the value is four times the cells, and two to three times
# the steps. A radius r needs some ten of its own orbits, each r^1.5 inner ones, to settle, so raise
# time.end with r_out. The equator forces a symmetric wind; to lift that:
#
# case both_sides: grid.x2.boundary=axis 'grid.x2.patches=[{range: [0, pi/2 - wedge], cells: 4*n, spacing: stretched}, {range: [pi/2 - wedge, pi/2 + wedge], cells: 8*n}, {range: [pi/2 + wedge, pi], cells: 4*n, spacing: stretched}]'
title: Magnetised wind from a weakly ionised disc
parameters:
  n: 8              # cells in a scale height, along theta
  r_out: 16
  h: 0.1            # sound speed over Keplerian speed in the disc, which is also H/R
  h_corona: 0.3     # the same in the corona
  surface: 3.5      # height of the change from disc to corona, in H
  beta0: 1e3        # gas over magnetic pressure in the midplane, at every radius
  Am_mid: 1         # ambipolar Elsasser number in the midplane, v_A^2/(eta_A Omega)
  Rm_mid: 0.1       # magnetic Reynolds number there, c H/eta_O
  eta_cap: 10       # the largest diffusivity of either kind, in c H
  vA_limit: 3       # the density floor holds the Alfven speed below this
  orbit: 2*pi
  wedge: 4*h        # half the angle that has fine cells, and that counts as disc in the output

  # Temperature. s measures latitude, and is z^2/(2 R^2) near the midplane. The ratio of the squares
  # of the Keplerian and sound speeds falls from the disc's to the corona's in a smooth step at s0.
  s: -log(abs(sin(theta)))
  s0: log(1 + (surface*h)^2)/2
  ds: s0/6
  contrast: 1/h^2 - 1/h_corona^2
  coldness: 1/h_corona^2 + contrast/(1 + exp((s - s0)/ds))
  c: 1/sqrt(coldness*r)

  # The exact equilibrium without the field, for a density that falls as r^-1.5. `climb` is the
  # integral of coldness over s.
  climb: s/h_corona^2 + contrast*ds*log((1 + exp(s0/ds))/(1 + exp((s0 - s)/ds)))
  rho_eq: r^-1.5*h^2*coldness*exp(2.5*s - climb)
  v_eq: sqrt(1/r - 2.5*c^2)
  # That gas is too thin near the axis. A tenuous one replaces it, and its rotation goes to zero.
  v_phi: v_eq*min(1, sin(theta)/0.7)

  # The field is B0 r^-1.25 and vertical in the midplane, and 8/3 times as strong on the axis.
  B0: h*sqrt(2/beta0)
  A_phi: 4/3*B0*sin(theta)*r^-0.25
  rho_axis: (8/3*B0/vA_limit)^2*r^-2.5
  B_squared: B1^2 + B2^2 + B3^2
  rho_floor: max(B_squared/vA_limit^2, rho_axis/100)

  # Both diffusivities fade at the surface, where starlight ionises the gas.
  Omega: r^-1.5
  cH: h^2*sqrt(r)
  shade: exp(-2*(s/s0)^2)

  # The centres of the first and last cells, from which the boundaries extrapolate.
  r_first: r_out^(0.5/(12*n))
  r_last: r_out/r_first

  # For the output. The mean of a rate over theta is the mass that crosses a whole sphere in unit
  # time, both hemispheres together; that of sigma is the surface density.
  in_disc: abs(theta - pi/2) < wedge
  accretion_rate: -4*pi*r^2*rho*v1*in_disc
  wind_rate: 4*pi*r^2*rho*v1*(1 - in_disc)
  sigma: 2*r*rho*in_disc
  floored: rho < 1.01*rho_floor
grid:
  geometry: spherical
  x1:
    range: [1, r_out]
    cells: 12*n
    spacing: log
    # Gas may leave. Where it would enter, abs() mirrors its velocity, as a wall does. The inner edge
    # keeps its first rotation and B_theta, and has no B_phi.
    boundary:
      - {base: outflow, rho: rho*(r_first/r)^1.5, v: [-abs(v1), v2, v_phi], A: [0, 0, A_phi]}
      - {base: outflow, rho: rho*(r_last/r)^1.5, v: [abs(v1), v2, v3*sqrt(r_last/r)]}
  x2:
    boundary: [axis, equator]
    patches:
      - {range: [0, pi/2 - wedge], cells: 4*n, spacing: stretched}
      - {range: [pi/2 - wedge, pi/2], cells: 4*n}
physics:
  eos: {type: isothermal, sound_speed: c}
  gravity: {potential: -1/r}
  ohmic: {eta: cH/Rm_mid*rho*r^1.5*shade, cap: eta_cap*cH}
  # The diffusivity is this eta times B^2, or v_A^2/(Am Omega) with Am = Am_mid/shade.
  ambipolar: {eta: shade/(Am_mid*Omega*rho), cap: eta_cap*cH}
  # It acts all the time in the funnel between the axis and the wind, and the run warns of that.
  floors: {rho: rho_floor}
scheme:
  diffusion: {method: rkg}
initial:
  rho: max(rho_eq, 2*rho_axis)
  v: [0, 0, v_phi]
  A: [0, 0, A_phi]
time: {end: 50*orbit}
output:
  snapshots: {every: 2*orbit}
  averages:
    radius: {along: x1, every: orbit/4, variables: [sigma, accretion_rate, wind_rate]}
  history:
    every: orbit/20
    columns:
      accretion: {mean: accretion_rate, where: r > 2 and r < 4}
      wind: {mean: wind_rate, where: r > 7.5 and r < 8.5}
      wind_at_floor: {mean: wind_rate*floored, where: r > 7.5 and r < 8.5}
      disc_mass: {integral: rho*in_disc}
      vA_max: {max: sqrt(B_squared/rho)}
      floor_volume: {mean: floored}
