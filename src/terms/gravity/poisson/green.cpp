#include "terms/gravity/poisson/green.hpp"

#include <numbers>

#include "base/fused.hpp"
#include "terms/gravity/poisson/fourier_modes.hpp"

namespace mhd {
namespace {

using std::numbers::pi;

/// In ln t, where the trapezoid rule's error is exp(-pi^2/step): the step, and how far the integral
/// goes beyond the times in which heat crosses a cell and the grid.
constexpr double kStep = 0.35, kEarlier = 28, kLater = 54;

/// What is at each distance on an endless line of cells, when one has had a unit of heat this long
/// ago. A ring serves that is too long for the heat to come around.
std::vector<double> heat_kernel(double time, int farthest) {
  const double spread = 13 * std::sqrt(time) + 30;
  const auto reach = static_cast<int>(std::min<double>(farthest, spread));
  const double waves = std::ceil((reach + spread) / 2);
  const double ring = 2 * waves + 1;
  std::vector<double> kernel(farthest + 1);
  for (int wave = 0; wave <= waves; ++wave) {
    const double decay = 4 * time * square(std::sin(pi * wave / ring));
    if (decay > 42) break;
    const double amplitude = (wave == 0 ? 1 : 2) * std::exp(-decay) / ring;
    for (int j = 0; j <= reach; ++j) kernel[j] += amplitude * std::cos(2 * pi * wave * j / ring);
  }
  return kernel;
}

/// For each mode, at each time.
std::vector<std::vector<double>> heat_kernels(const FourierModes& modes,
                                              const std::vector<double>& times) {
  const int period = modes.period();
  std::vector<std::vector<double>> all(modes.count());
  RealFft fft(period);
  LaneArray line(period);
  LaneArray spectrum(period);
  for (const double time : times) {
    if (modes.open()) {
      const std::vector<double> kernel = heat_kernel(time / square(modes.width()), period / 2);
      for (int j = 0; j < period; ++j) line[j] = kernel[std::min(j, period - j)];
      fft.forward(line.data(), spectrum.data());
    }
    for (int mode = 0; mode < modes.count(); ++mode) {
      all[mode].push_back(modes.open() ? unpack(spectrum[std::max(2 * modes.waves(mode) - 1, 0)])[0]
                                       : std::exp(-modes.eigenvalues(0)[mode] * time));
    }
  }
  return all;
}

}  // namespace

Green::Green(int d, const std::array<Modes*, 3>& modes, bool open, std::optional<double> height)
    : axis_(d), height_(height), modes_(modes), spectrum_(modes[d]->count()) {
  const std::vector<double>& eigenvalues = modes[d]->eigenvalues(0);
  for (int mode = 0; mode < std::ssize(eigenvalues); ++mode) {
    if (mode == 0 || eigenvalues[mode] != eigenvalues[mode - 1]) mode_of_.push_back(mode);
    factor_of_.push_back(static_cast<int>(mode_of_.size()) - 1);
  }
  if (!open) return;

  std::vector<const FourierModes*> axes;
  double narrowest = HUGE_VAL;
  double size = height.value_or(0);
  std::vector<double> open_lengths(height ? 1 : 0, 1.0);
  for (int a = 0; a <= d; ++a) {
    const FourierModes& axis = *axes.emplace_back(&dynamic_cast<const FourierModes&>(*modes[a]));
    narrowest = std::min(narrowest, axis.width());
    size = std::max(size, axis.period() * axis.width());
    if (axis.open()) open_lengths.push_back(axis.period() * axis.width());
  }
  std::vector times{square(narrowest) * std::exp(-kEarlier)};
  while (times.back() < square(size) * std::exp(kLater))
    times.push_back(times.back() * std::exp(kStep));
  for (int a = 0; a <= d; ++a) kernels_[a] = heat_kernels(*axes[a], times);
  for (size_t n = 0; n < times.size(); ++n) {
    const double above =
        height ? std::exp(-square(*height) / (4 * times[n])) / std::sqrt(4 * pi * times[n]) : 1;
    for (std::vector<double>& kernel : kernels_[d]) kernel[n] *= kStep * times[n] * above;
  }
  if (open_lengths.size() != 2) return;
  // The potential of a filament has no limit far away. It is made zero at a distance of one.
  double far = std::log(size) / (2 * pi);
  for (const double time : times) far += kStep * std::exp(-square(size) / (4 * time)) / (4 * pi);
  excess_ = far * open_lengths[0] * open_lengths[1];
}

LaneArray Green::of_closed_box(const Bundle& bundle) const {
  Lanes others = 0.0;
  for (int d = 0; d < axis_; ++d)
    others += for_lanes(bundle, [&](const Index& at) { return modes_[d]->eigenvalues(0)[at[d]]; });
  LaneArray factors;
  for (const int mode : mode_of_) {
    const Lanes sum = others + modes_[axis_]->eigenvalues(0)[mode];
    std::array<double, kLanes> lanes = unpack(sum);
    for (double& one : lanes) one = height_ ? above_sheet(one, *height_) : one > 0 ? 1 / one : 0;
    factors.push_back(load(lanes.data()));
  }
  return factors;
}

LaneArray Green::of_lattice(const Bundle& bundle) const {
  LaneArray others(kernels_[0][0].size(), 1.0);
  for (int d = 0; d < axis_; ++d) {
    for (size_t n = 0; n < others.size(); ++n)
      others[n] *= for_lanes(bundle, [&](const Index& at) { return kernels_[d][at[d]][n]; });
  }
  LaneArray factors(mode_of_.size(), 0.0);
  for (size_t n = 0; n < others.size(); ++n) {
    for (size_t k = 0; k < factors.size(); ++k)
      factors[k] = plus_product(factors[k], kernels_[axis_][mode_of_[k]][n], others[n]);
  }
  factors[0] -= for_lanes(bundle, [&](const Index& at) { return at == Index{} ? excess_ : 0; });
  return factors;
}

void Green::solve(const Index& /*passes*/, const Bundle& bundle, Lanes* line) {
  if (factors_.size() == bundle.number)
    factors_.push_back(kernels_[0].empty() ? of_closed_box(bundle) : of_lattice(bundle));
  const LaneArray& factors = factors_[bundle.number];
  modes_[axis_]->forward(0, line, spectrum_.data());
  for (size_t mode = 0; mode < spectrum_.size(); ++mode)
    spectrum_[mode] *= factors[factor_of_[mode]];
  modes_[axis_]->backward(0, spectrum_.data(), line);
}

}  // namespace mhd
