#include "formula/sudden_times.hpp"

#include <algorithm>
#include <cmath>

namespace mhd {
namespace {

constexpr int kSamples = 33;
/// Each narrows a moment at least 16-fold.
constexpr int kZooms = 8;

using Span = std::array<double, 2>;
using Values = std::span<const double>;

double time_at(const Span& span, int sample) {
  return std::lerp(span[0], span[1], sample / (kSamples - 1.0));
}

Values sampled(Evaluator& part, const Span& span) {
  double* times = part.input(Symbol::t);
  for (int n = 0; n < kSamples; ++n) times[n] = time_at(span, n);
  return {part.evaluate(kTime), kSamples};
}

bool differ_in_sign(double a, double b) { return (a > 0) != (b > 0) || (a < 0) != (b < 0); }

Span around(const Span& span, int first, int last) {
  return {time_at(span, std::max(first, 0)), time_at(span, std::min(last, kSamples - 1))};
}

Span change_of_sign(Evaluator& part, Span span) {
  for (int zoom = 0; zoom < kZooms; ++zoom) {
    const Values values = sampled(part, span);
    const auto n =
        static_cast<int>(std::ranges::adjacent_find(values, differ_in_sign) - values.begin());
    if (n < kSamples) span = around(span, n, n + 1);
  }
  return span;
}

/// A maximum for the sign 1, and a minimum for -1.
Span extremum(Evaluator& part, Span span, double sign) {
  for (int zoom = 0; zoom < kZooms; ++zoom) {
    const Values values = sampled(part, span);
    const auto best = std::ranges::max_element(values, {}, [&](double v) { return sign * v; });
    const auto n = static_cast<int>(best - values.begin());
    span = around(span, n - 1, n + 1);
  }
  return span;
}

}  // namespace

SuddenTimes::SuddenTimes(const Formula& formula) {
  for (const Formula& part : formula.parts_that_use(kTime))
    parts_.emplace_back(part, kTime, kSamples);
}

std::vector<double> SuddenTimes::parts_at(double time) {
  std::vector<double> values;
  for (Evaluator& part : parts_) values.push_back(sampled(part, {time, time})[0]);
  return values;
}

std::vector<double> SuddenTimes::between(double from, double to) {
  const Span whole{from, to};
  std::vector<double> times;
  const auto add = [&](const Span& span) { times.insert(times.end(), span.begin(), span.end()); };
  for (Evaluator& part : parts_) {
    const Values first = sampled(part, whole);
    const std::vector v(first.begin(), first.end());
    for (int n = 1; n < kSamples; ++n) {
      if (differ_in_sign(v[n - 1], v[n])) add(change_of_sign(part, around(whole, n - 1, n)));
      for (const double sign : {1.0, -1.0}) {
        if (n + 1 < kSamples && sign * v[n] > sign * v[n - 1] && sign * v[n] > sign * v[n + 1])
          add(extremum(part, around(whole, n - 1, n + 1), sign));
      }
    }
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

}  // namespace mhd
