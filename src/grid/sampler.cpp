#include "grid/sampler.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "grid/device.hpp"

namespace mhd {
namespace {

/// Lines are cut to this length, so that a formula's intermediate values stay in the cache.
constexpr int kLongestLine = 512;
constexpr size_t kMostKeptBytes = size_t{1} << 22U;

/// Periodic images share an index, so that `random` is periodic too.
int global_index(const Grid& grid, int d, int i) {
  const int index = grid.global_box().lo[d] + i;
  const int n = grid.whole().size(d);
  return grid.axis(d).repeats() ? (index % n + n) % n : index;
}

void write_position(const Grid& grid, const Metric& metric, const Sampling& how, int d, int first,
                    int count, Evaluator& evaluator) {
  double* x = evaluator.input(component(Symbol::x1, grid.user_axis(d)));
  double* index = evaluator.input(component(Symbol::i1, grid.user_axis(d)));
  double* width = evaluator.input(component(Symbol::w1, grid.user_axis(d)));
  double* measure = evaluator.input(component(Symbol::m1, grid.user_axis(d)));
  const AxisTable& points =
      has(how.location, d) ? grid.coordinates(d, how.location) : metric.centroids(d, how.span);
  for (int i = 0; i < count; ++i) {
    if (x != nullptr) x[i] = points[first + i] + how.shift[d] * grid.widths(d)[first + i];
    if (index != nullptr) index[i] = global_index(grid, d, first + i);
    if (width != nullptr) width[i] = grid.widths(d)[first + i];
    if (measure != nullptr) measure[i] = metric.volume().factors[d][first + i];
  }
}

double least_value(Require require) {
  if (require == Require::positive) return std::numeric_limits<double>::min();
  return require == Require::non_negative ? 0 : std::numeric_limits<double>::lowest();
}

}  // namespace

bool meets(Require require, double value) {
  return std::isfinite(value) && value >= least_value(require);
}

SymbolSet Sampler::symbols_along(int d) const { return position_along(grid_.user_axis(d)); }

Evaluator& Evaluators::of(const Formula& formula, SymbolSet varying, int count) {
  const std::tuple key(&formula.program(), varying, count);
  if (bytes_ > kMostKeptBytes && !kept_.contains(key)) {
    kept_.clear();
    bytes_ = 0;
  }
  const auto [place, fresh] = kept_.try_emplace(key, formula, varying, count);
  if (fresh) bytes_ += place->second.bytes();
  place->second.forget();
  return place->second;
}

void Sampler::sample(const Formula& formula, const Sampling& how, const Field& out) const {
  if (how.box.empty()) return;
  const OnHost formula_values;
  // A slab of ghost cells that is thin along axis 0 is evaluated along its length.
  const bool thin = how.box.size(0) < 8 && how.box.size(1) > how.box.size(0);
  const int axis = thin && !formula.uses(kCellValues) ? 1 : 0;
  if (how.box.size(axis) > kLongestLine) {
    const int middle = how.box.lo[axis] + how.box.size(axis) / 2;
    Sampling half = how;
    half.box = how.box.with(axis, how.box.lo[axis], middle);
    sample(formula, half, out);
    half.box = how.box.with(axis, middle, how.box.hi[axis]);
    sample(formula, half, out);
    return;
  }
  const int count = how.box.size(axis);
  Evaluator& evaluator = evaluators_.of(formula, symbols_along(axis) | kCellValues, count);
  if (double* time = evaluator.input(Symbol::t)) *time = how.time;
  write_position(grid_, metric_, how, axis, how.box.lo[axis], count, evaluator);
  Index previous{INT32_MIN, INT32_MIN, INT32_MIN};
  for_each(how.box.layer(axis, how.box.lo[axis]), [&](const Index& start) {
    SymbolSet changed = kCellValues;
    for (int d = 0; d < 3; ++d) {
      if (d == axis || start[d] == previous[d]) continue;
      write_position(grid_, metric_, how, d, start[d], 1, evaluator);
      changed |= symbols_along(d);
    }
    previous = start;
    for (const auto& [symbol, input] : evaluator.inputs()) {
      if ((set_of(symbol) & kCellValues) != 0) how.state(symbol, start, count, input);
    }
    const double* values = evaluator.evaluate(changed);
    double* to = out.at(start);
    const std::ptrdiff_t stride = out.stride(axis);
    if (axis == 0) std::copy_n(values, count, to);
    for (int i = 0; axis != 0 && i < count; ++i) to[i * stride] = values[i];
    if (how.require != Require::nothing) {
      const double least = least_value(how.require);
      int bad = 0;
      const auto is_bad = [&](int i) {
        return static_cast<int>(!(values[i] >= least)) |
               static_cast<int>(values[i] > std::numeric_limits<double>::max());
      };
      for (int i = 0; i < count; ++i) bad += is_bad(i);
      for (int i = 0; bad > 0 && i < count; ++i) {
        const Index at = moved(start, axis, i);
        if (is_bad(i) == 0 || (how.only_where && how.only_where[at] == 0)) continue;
        report(formula, how, at, values[i]);
        break;
      }
    }
  });
}

void Sampler::report(const Formula& formula, const Sampling& how, const Index& at,
                     double value) const {
  constexpr std::array kWanted{"", "a finite number", "finite and not negative",
                               "finite and positive"};
  faults_.note(fmt::format("{}: must be {}, but is {} in {}, t = {:.6g}", formula.origin(),
                           kWanted.at(static_cast<size_t>(how.require)),
                           std::isnan(value) ? "NaN" : fmt::format("{:.6g}", value),
                           grid_.describe(at, how.location), how.time));
}

Field Sampler::tabulate(const Formula& formula, Sampling how) const {
  const auto ignores = [&](int d) {
    return !formula.uses(symbols_along(d) | kCellValues) && !how.only_where;
  };
  for (int d = 1; d < 3; ++d) {
    if (ignores(d)) how.box = how.box.layer(d, 0);
  }
  Field values(how.box);
  sample(formula, how, values);
  for (int d = 1; d < 3; ++d) {
    if (ignores(d)) values = values.spread_along(d);
  }
  return values;
}

const Field& CachedSample::at(double time, const StateReader& state, const Field& only_where) {
  const bool current =
      !formula_.uses(kTime) || (time == how_.time && revision_ == formula_.revision());
  if (values_ && !formula_.uses(kCellValues) && current) return values_;
  revision_ = formula_.revision();
  how_.time = time;
  Sampling how = how_;
  how.state = state;
  how.only_where = formula_.is_constant() ? Field() : only_where;
  if (values_ && formula_.uses(kCellValues)) {
    sampler_->sample(formula_, how, values_);
  } else {
    values_ = sampler_->tabulate(formula_, how);
  }
  return values_;
}

}  // namespace mhd
