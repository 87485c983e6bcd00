#include "terms/gravity/poisson/sheared_box.hpp"

#include <numbers>
#include <numeric>

#include "base/error.hpp"

namespace mhd {

PairedModes::PairedModes(int points, double width)
    : waves_(points, width, {FourierModes::periodic, FourierModes::periodic}),
      eigenvalues_(waves_.eigenvalues(0)) {
  eigenvalues_.insert(eigenvalues_.begin(), 0);
  if (points % 2 == 0) eigenvalues_.push_back(eigenvalues_.back());
}

void PairedModes::forward(int pass, const Lanes* points, Lanes* modes) {
  modes[count() - 1] = 0.0;
  waves_.forward(pass, points, modes + 1);
  modes[0] = std::exchange(modes[1], 0.0);
}

void PairedModes::backward(int pass, Lanes* modes, Lanes* points) {
  modes[1] = modes[0];
  waves_.backward(pass, modes + 1, points);
}

ShearedRing::ShearedRing(const GridSettings& grid, const std::array<Modes*, 3>& modes,
                         std::optional<double> height)
    : modes_(modes),
      width_(grid.axes[0].widths[0]),
      length_(grid.axes[1].faces.back() - grid.axes[1].faces.front()),
      source_(grid.axes[0].cells()),
      solution_(source_),
      height_(height) {
  if (kLanes < 2)
    throw InputError("physics.self_gravity: a shearing box needs a build without MHD_SCALAR");
  if (!height) return;
  fft_.emplace(grid.axes[0].cells());
  waves_.assign(2 * source_.size(), 0.0);
}

void ShearedRing::solve(const Index& passes, const Bundle& bundle, Lanes* line) {
  for (int lane = 0; lane < kLanes; lane += 2) {
    const Index& at = bundle.modes.at(lane);
    const auto value = [&](size_t n) -> Complex& {
      return reinterpret_cast<Complex*>(line + n)[lane / 2];
    };
    double eigenvalue = 0;
    for (int d = 1; d < 3 && modes_[d] != nullptr; ++d)
      eigenvalue += modes_[d]->eigenvalues(passes[d])[at[d]];
    const double angle = phase_of_image(at[1] / 2, turns_);
    for (size_t n = 0; n < source_.size(); ++n) source_[n] = value(n + 1);
    if (height_) {
      solve_sheet(eigenvalue, angle);
    } else if (eigenvalue > 0) {
      solve_wave(eigenvalue, angle);
    } else {
      solve_mean();
    }
    for (size_t n = 0; n < source_.size(); ++n) value(n + 1) = solution_[n];
    value(0) = solution_.back() * std::polar(1.0, -angle);
    value(source_.size() + 1) = solution_.front() * std::polar(1.0, angle);
  }
}

/// A cell's potential falls by the same factor from each cell to the next. It is summed from either
/// side, where the images form a geometric series.
void ShearedRing::solve_wave(double eigenvalue, double angle) {
  const double rate = 2 * std::asinh(std::sqrt(eigenvalue) * width_ / 2);
  const double fall = std::exp(-rate);
  const Complex images(
      -std::expm1(-rate * static_cast<double>(source_.size())) - 2 * square(std::sin(angle / 2)),
      std::sin(angle));
  const auto add = [fall](const Complex& sum, const Complex& source) {
    return fall * sum + source;
  };
  Complex below = std::accumulate(source_.begin(), source_.end(), Complex(), add) / images;
  Complex above =
      std::accumulate(source_.rbegin(), source_.rend(), Complex(), add) / std::conj(images);
  for (size_t n = 0; n < source_.size(); ++n) solution_[n] = below = add(below, source_[n]);
  const double scale = square(width_) / (2 * std::sinh(rate));
  for (size_t n = source_.size(); n-- > 0;) {
    solution_[n] = scale * (solution_[n] + fall * above);
    above = add(above, source_[n]);
  }
}

/// Without the phase that it gains across the box, the line is periodic. The transform of a
/// conjugate is the conjugate of the transform back.
void ShearedRing::solve_sheet(double eigenvalue, double angle) {
  const auto cells = static_cast<double>(source_.size());
  const Complex step = std::polar(1.0, angle / cells);
  const auto put = [&](size_t n, const Complex& value) {
    waves_[2 * n] = value.real();
    waves_[2 * n + 1] = value.imag();
  };
  const auto conjugate = [](const Lanes* values, size_t n) {
    return Complex(unpack(values[2 * n])[0], -unpack(values[2 * n + 1])[0]);
  };
  Complex phase = 1;
  for (size_t n = 0; n < source_.size(); ++n, phase *= step) put(n, source_[n] * std::conj(phase));
  const Lanes* spectrum = (*fft_)(waves_.data());
  for (size_t n = 0; n < source_.size(); ++n) {
    const double turn = (2 * std::numbers::pi * static_cast<double>(n) + angle) / cells;
    put(n, conjugate(spectrum, n) *
               (above_sheet(eigenvalue + eigenvalue_of(turn, width_), *height_) / cells));
  }
  const Lanes* line = (*fft_)(waves_.data());
  phase = 1;
  for (size_t n = 0; n < source_.size(); ++n, phase *= step)
    solution_[n] = conjugate(line, n) * phase;
}

/// Sums twice, and leaves out the means of the source, the slope and the solution.
void ShearedRing::solve_mean() {
  const auto remove_mean = [this] {
    const Complex mean = std::accumulate(solution_.begin(), solution_.end(), Complex()) /
                         static_cast<double>(solution_.size());
    for (Complex& value : solution_) value -= mean;
  };
  solution_ = source_;
  remove_mean();
  std::inclusive_scan(solution_.begin(), solution_.end(), solution_.begin());
  remove_mean();
  Complex sum;
  for (Complex& value : solution_) value = -square(width_) * std::exchange(sum, sum + value);
  remove_mean();
}

}  // namespace mhd
