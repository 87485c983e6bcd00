// A steady oblique C-shock in isothermal gas with a constant ion density (Mac Low et al. 1995).
//
// Gas of unit density flows along +x into the shock. The fluxes of mass and momentum give rho and v
// from b = B_y alone, and a uniform E_z leaves one equation for b(x):
//   eta_ad (B_x^2 + b^2) db/dx = v_x b - v_y B_x - v_0 b_0,   eta_ad = 1 / (drag rho).
#include <algorithm>
#include <cmath>
#include <mhd/setup.hpp>
#include <numbers>
#include <vector>

namespace {

struct Shock {
  double sound, speed, bx, by, drag;

  /// The supersonic root of the momentum balance.
  [[nodiscard]] mhd::Values state(double b) const {
    const double ram = speed + (sound * sound + (by * by - b * b) / 2) / speed;
    const double vx = (ram + std::sqrt(ram * ram - 4 * sound * sound)) / 2;
    return {.rho = speed / vx, .v = {vx, bx * (b - by) / speed, 0}, .B = {bx, b, 0}};
  }

  [[nodiscard]] double slope(double b) const {
    const mhd::Values gas = state(b);
    return drag * gas.rho * (gas.v[0] * b - gas.v[1] * bx - speed * by) / (bx * bx + b * b);
  }

  /// One step of the classical Runge-Kutta method.
  [[nodiscard]] double step(double b, double dx) const {
    const double k1 = slope(b);
    const double k2 = slope(b + dx / 2 * k1);
    const double k3 = slope(b + dx / 2 * k2);
    return b + dx / 6 * (k1 + 2 * k2 + 2 * k3 + slope(b + dx * k3));
  }
};

}  // namespace

MHD_SETUP(c_shock) {
  const double sound = setup.sound_speed();
  const double speed = sound * setup.parameter("mach", 50, {1});
  const double alfven = speed / setup.parameter("alfven_mach", 5, {1});
  const double angle = setup.parameter("angle", 45, {1, 90}) * std::numbers::pi / 180;
  const double length = setup.parameter("length", 1, mhd::positive);
  const Shock shock{sound, speed, alfven * std::cos(angle), alfven * std::sin(angle),
                    alfven / length};
  setup.require(shock.slope(shock.by * 1.000001) > 0,
                "the inflow must be faster than the fast wave");

  // From just off the upstream state until the field stops rising.
  const double dx = length / (200 * speed / alfven);
  std::vector<double> field{shock.by * (1 + 1e-12)};
  double b = shock.step(field.back(), dx);
  for (; b > field.back(); b = shock.step(b, dx)) field.push_back(b);
  setup.require(std::isfinite(b), "the gas turns subsonic, so this is a J-shock; raise mach");
  const auto middle = std::ranges::lower_bound(field, (field.front() + field.back()) / 2);
  const double start = -dx * static_cast<double>(middle - field.begin());

  const auto profile = [=](const mhd::Point& at) {
    const double place =
        std::clamp((at.x - start) / dx, 0.0, static_cast<double>(field.size() - 1));
    const double node = std::floor(place);
    return shock.state(shock.step(field[static_cast<size_t>(node)], (place - node) * dx));
  };
  // With from_jump = 1 the run starts from the two end states, and has to find the profile itself.
  const bool from_jump = setup.parameter("from_jump", 0, {0, 1, true}) != 0;
  setup.initial([=, behind = field.back()](const mhd::Point& at) {
    return from_jump ? shock.state(at.x < 0 ? shock.by : behind) : profile(at);
  });
  setup.exact(profile);
  setup.ambipolar(
      [=](const mhd::Point&, const mhd::Cell& cell) { return 1 / (shock.drag * cell.rho); },
      mhd::uses::density);
}
