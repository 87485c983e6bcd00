#include "terms/flow/epicycle.hpp"

#include <complex>

#include "physics/runge_kutta.hpp"

namespace mhd {
namespace {

double gain_of(const ShearingBox& box, Integrator integrator, double dt) {
  if (box.q >= 2) return 0;
  const double angle = std::sqrt(4 - 2 * box.q) * box.omega * dt;
  const double third = integrator == Integrator::rk3 ? 1.0 / 6 : 0;
  double gain = 0;
  for (int iteration = 0; iteration < 30; ++iteration) {
    const std::complex<double> z(gain, angle);
    const std::complex<double> change = z * (1.0 + z * (0.5 + z * third));
    gain -= std::log1p(2 * change.real() + std::norm(change)) / 2;
  }
  return gain / dt;
}

/// The two velocities of uniform gas.
using Motion = std::array<double, 2>;

struct Staged {
  /// What the stage's rates see.
  Motion from;
  /// The rate of work with which its result keeps the heat, if the stages before it have.
  double work;
};

Staged staged(const ShearingBox& box, std::span<const Tableau> stages, double dt, double gain,
              const Motion& base) {
  const auto gained = [&](const Motion& now) {
    return ((now[0] - base[0]) * (now[0] + base[0]) + (now[1] - base[1]) * (now[1] + base[1])) / 2;
  };
  Staged last{base, 0};
  Motion out = base;
  for (const Tableau& row : stages) {
    const auto [u, w] = last.from = out;
    const Motion rate{gain * u + 2 * box.omega * w, gain * w - (2 * box.omega + box.shear()) * u};
    const Motion& origin = row.kind == StageKind::corrector ? base : last.from;
    for (size_t n = 0; n < out.size(); ++n)
      out[n] = base[n] + row.weight * ((origin[n] - base[n]) + dt * rate[n]);
    // The fluxes bring the work of the stress u w on the shear.
    last.work = (gained(out) / row.weight - gained(origin)) / dt + box.shear() * u * w;
  }
  return last;
}

}  // namespace

EpicycleSources epicycle_sources(const ShearingBox& box, Integrator integrator, double dt,
                                 int stage) {
  const double gain = gain_of(box, integrator, dt);
  if (stage < 0) return {gain};
  const auto from_base = [&](double u, double w) {
    return staged(box, stages_of(integrator).first(stage + 1), dt, gain, {u, w});
  };
  const Motion a = from_base(1, 0).from;
  const Motion b = from_base(0, 1).from;
  const double determinant = a[0] * b[1] - a[1] * b[0];
  const auto work = [&](double u, double w) {
    return from_base((u * b[1] - w * b[0]) / determinant, (w * a[0] - u * a[1]) / determinant).work;
  };
  return {gain, {work(1, 0), work(1, 1) - work(1, 0) - work(0, 1), work(0, 1)}};
}

}  // namespace mhd
