// A Harris current sheet along y = 0, seeded with long waves of random phase.
#include <cmath>
#include <mhd/setup.hpp>
#include <numbers>

MHD_SETUP(harris_sheet) {
  const double a = setup.parameter("width", 0.25, mhd::positive);
  const double beta = setup.parameter("beta", 0.1, mhd::positive);
  const double amplitude = setup.parameter("amplitude", 1e-3, mhd::non_negative);
  const double modes = setup.parameter("modes", 20, mhd::counting);
  const double seed = setup.parameter("seed", 1);
  const double fundamental = 2 * std::numbers::pi / (setup.range(1)[1] - setup.range(1)[0]);
  setup.require(setup.gamma() > 1, "the Harris sheet needs an ideal gas");

  setup.initial([=](const mhd::Point& at) {
    double waves = 0;
    for (int m = 1; m <= modes; ++m) {
      const double phase = 2 * std::numbers::pi * mhd::random_number(seed, m, 0, 0);
      waves += std::sin(m * fundamental * at.x + phase) / (m * fundamental);
    }
    const double u = std::abs(at.y / a);
    const double log_cosh = u + std::log1p(std::exp(-2 * u)) - std::numbers::ln2;
    const double sech = 1 / std::cosh(u);
    return mhd::Values{.rho = 1,
                       .p = (beta + sech * sech) / 2,
                       .A = {0, 0, a * log_cosh + amplitude / modes * waves * sech}};
  });
}
