#include "terms/gravity/poisson/direct_solver.hpp"

#include "grid/device.hpp"
#include "grid/vacuum.hpp"
#include "terms/gravity/poisson/chain_modes.hpp"
#include "terms/gravity/poisson/fourier_modes.hpp"
#include "terms/gravity/poisson/green.hpp"
#include "terms/gravity/poisson/polar_sheet.hpp"
#include "terms/gravity/poisson/sheared_box.hpp"
#include "terms/gravity/poisson/tridiagonal.hpp"

namespace mhd {
namespace {

/// That many bundles are read at once, so that memory is used in whole cache lines.
constexpr int kBundles = 2 * kRowAlignment / kLanes;

/// The storage axis that is solved by elimination, or -1. On a curved grid it is the one along
/// which the azimuth's cells grow.
int eliminated_axis(const GridSettings& grid, bool sheet) {
  if (grid.geometry == Geometry::cylindrical || ends_slide(grid)) return 0;
  if (grid.geometry == Geometry::spherical) return grid.dimensions() > 1 ? 1 : 0;
  if (sheet) return -1;
  if (open_axes(grid) > 1 && std::ranges::all_of(grid.axes, &AxisSettings::uniform)) return -1;
  std::pair best{1, -1};
  for (int d = 0; d < grid.dimensions(); ++d) {
    const int axis = storage_order(grid)[d];
    const AxisSettings& line = grid.axes.at(axis);
    if (!line.periodic())
      best = std::max(best, {(is_open(grid, axis) ? 2 : 0) + (line.uniform ? 0 : 1), d});
  }
  return best.second;
}

/// The most points that a chain solves at once. To cut it costs more if later axes have vacuum.
int widest_stretch(const GridSettings& grid, int d, int eliminated) {
  const Index order = storage_order(grid);
  // Stretches of the azimuth would be joined by conductances that differ from ring to ring.
  if (grid.is_phi(order[d]) || grid.axes.at(order[d]).periodic())
    return std::numeric_limits<int>::max();
  for (int later = 0; later < grid.dimensions(); ++later) {
    if ((later > d || later == eliminated) && is_open(grid, order[later])) return 400;
  }
  return 96;
}

std::unique_ptr<Modes> fourier_modes(const GridSettings& grid, int axis) {
  const AxisSettings& line = grid.axes.at(axis);
  if (ends_slide(grid) && axis == 1)
    return std::make_unique<PairedModes>(line.cells(), line.widths[0]);
  const auto end = [&](int side) {
    if (line.periodic()) return FourierModes::periodic;
    return opens_on_vacuum(grid, axis, side) ? FourierModes::vacuum : FourierModes::mirror;
  };
  return std::make_unique<FourierModes>(line.cells(), line.widths[0], std::array{end(0), end(1)});
}

/// Whole lines along an axis, in a box for each rank. Slabs, where they serve, are the same for two
/// axes. Those along axis 0 stay in pairs, for a shearing box.
Tiling lines_along(int axis, const Index& size, int ranks) {
  const int outer = axis == 2 ? 1 : 2;
  const int inner = 3 - axis - outer;
  int slabs = std::min(ranks, size[outer]);
  while (ranks % slabs != 0) --slabs;
  Tiling tiling;
  for (int rank = 0; rank < ranks; ++rank) {
    Box box{{}, size};
    for (const auto& [d, parts, n] : {std::array{outer, slabs, rank / (ranks / slabs)},
                                      {inner, ranks / slabs, rank % (ranks / slabs)}}) {
      const int step = axis == 0 && d == 1 && size[d] % 2 == 0 ? 2 : 1;
      box = box.with(d, step * start_of_part(size[d] / step, parts, n),
                     step * start_of_part(size[d] / step, parts, n + 1));
    }
    tiling.add(box, rank);
  }
  return tiling;
}

/// The spare values keep a line's points from all falling into one set of the cache.
Field field_for(const Box& box) {
  if (box.empty()) return {};
  return Field(
      seen_from(box.lo, box).grown(0, 0, kRowAlignment).grown(1, 0, box.size(2) > 1 ? 1 : 0));
}

Fields one(const Field& field) {
  Fields fields;
  fields.push_back(field);
  return fields;
}

/// Some lines side by side, and their copy in bundles that follow each other.
struct Strip {
  /// Calls `visit(value in the field, value in the bundles)` for vectors, or else single values.
  template <class Visit>
  MHD_INLINE void pair_up(const Field& field, int length, Lanes* bundles,
                          const Visit& visit) const {
    double* first = field.at(start);
    const std::ptrdiff_t stride = field.stride(axis == 0 ? 1 : axis);
    for (std::ptrdiff_t n = 0; axis > 0 && n < length; ++n) {
      for (int b = 0; b * kLanes < lines; ++b)
        visit(first + n * stride + b * kLanes, bundles[b * length + n]);
    }
    for (int line = 0; axis == 0 && line < lines; ++line) {
      double* lane = reinterpret_cast<double*>(bundles + line / kLanes * length) + line % kLanes;
      for (std::ptrdiff_t n = 0; n < length; ++n)
        visit(first + line * stride + n, lane[n * kLanes]);
    }
  }
  void read(const Field& field, int length, Lanes* bundles) const {
    pair_up(field, length, bundles, []<class T>(const double* from, T& to) {
      if constexpr (std::is_same_v<T, Lanes>) {
        to = load(from);
      } else {
        to = *from;
      }
    });
  }
  void write(Lanes* bundles, int length, double factor, const Field& field) const {
    pair_up(field, length, bundles, [factor]<class T>(double* to, const T& from) {
      if constexpr (std::is_same_v<T, Lanes>) {
        store(to, factor * from);
      } else {
        *to = factor * from;
      }
    });
  }
  [[nodiscard]] int bundles() const { return (lines + kLanes - 1) / kLanes; }
  [[nodiscard]] int across() const { return axis == 0 ? 1 : 0; }

  int axis;
  Index start;
  int lines;
};

}  // namespace

DirectSolver::DirectSolver(const GridSettings& grid, const Formula* softening,
                           const Communicator& communicator)
    : rank_(communicator.rank()),
      dimensions_(grid.dimensions()),
      period_(period_of(grid)),
      open_(open_axes(grid) > 0) {
  const int eliminated = eliminated_axis(grid, softening != nullptr);
  const bool polar_sheet = softening != nullptr && grid.geometry == Geometry::cylindrical;
  std::optional<double> height;
  if (softening != nullptr && !polar_sheet) height = softening->value();
  Index size = global_cells(grid);
  // The stretches of an axis hand on their potential also in the vacuum of those that follow it.
  bool cut = false;
  const auto chain_along = [&](int d, Vacuum vacuum) {
    Chain chain = chain_of(grid, d, vacuum);
    if (cut) {
      offset_[d] = chain.first;
      chain.expose();
      size[d] = chain.points;
    }
    return chain;
  };
  std::vector<int> order;
  std::array<Modes*, 3> modes{};
  int longest = 0;
  for (int d = 0; d < dimensions_; ++d) {
    if (d == eliminated) continue;
    const int axis = storage_order(grid)[d];
    if (grid.axes.at(axis).uniform && !(eliminated >= 0 && is_open(grid, axis))) {
      modes_[d] = fourier_modes(grid, axis);
    } else {
      modes_[d] = std::make_unique<ChainModes>(chain_along(d, Vacuum::compact),
                                               widest_stretch(grid, d, eliminated));
    }
    order.push_back(d);
    modes[d] = modes_[d].get();
    cut = cut || modes[d]->passes() > 1;
    longest = std::max(longest, modes[d]->count());
  }
  if (eliminated >= 0) order.push_back(eliminated);
  if (ends_slide(grid)) {
    size[0] += 2 * (offset_[0] = 1);
    last_ = std::make_unique<ShearedRing>(grid, modes, height);
  } else if (eliminated < 0) {
    last_ = std::make_unique<Green>(order.back(), modes, open_, height);
  } else if (!polar_sheet) {
    last_ = std::make_unique<Tridiagonal>(
        grid, eliminated, chain_along(eliminated, dimensions_ > 1 ? Vacuum::cells : Vacuum::none),
        modes);
  }
  deal_out(order, size, communicator.size());
  if (polar_sheet) {
    last_ = std::make_unique<PolarSheet>(grid.axes[0], *softening,
                                         dynamic_cast<FourierModes*>(modes[1]), lines_.back().box);
  }
  longest = std::max(longest, std::ranges::max(size));
  points_.assign(static_cast<size_t>(kBundles) * longest, 0.0);
  spectra_ = points_;
}

void DirectSolver::deal_out(const std::vector<int>& order, Index size, int ranks) {
  Tiling before;
  for (const int axis : order) {
    Tiling tiling = lines_along(axis, size, ranks);
    Lines lines{axis, tiling.boxes[rank_]};
    const auto same = [](const Box& a, const Box& b) { return a.lo == b.lo && a.hi == b.hi; };
    const bool stays = std::ranges::equal(before.boxes, tiling.boxes, same);
    lines.points = stays ? lines_.back().modes : field_for(lines.box);
    if (lines_.empty()) {
      first_ = tiling;
    } else if (!stays) {
      lines_.back().onward = {plan_copies(rank_, before, tiling, common_cells),
                              plan_copies(rank_, tiling, before, common_cells)};
    }
    if (axis != order.back()) {
      size[axis] = modes_[axis]->count();
      for (Box& box : tiling.boxes) box.hi[axis] = size[axis];
      lines.modes = field_for(tiling.boxes[rank_]);
    }
    before = std::move(tiling);
    lines_.push_back(lines);
  }
}

void DirectSolver::slide(double distance) { dynamic_cast<ShearedRing&>(*last_).slide(distance); }

double DirectSolver::turns() const { return dynamic_cast<const ShearedRing&>(*last_).turns(); }

DirectSolver::Route DirectSolver::route(Tiling boxes) const {
  for (Box& box : boxes.boxes) box = shifted(box, offset_, 0);
  return {plan_copies(rank_, boxes, first_, common_cells),
          plan_copies(rank_, first_, boxes, face_ghosts(dimensions_, true), period_)};
}

void DirectSolver::solve(const Domain& domain, const Route& route, double factor,
                         const Fields& values, const Fields& solution) {
  const Lines& first = lines_.front();
  if (open_) fill(first.points, seen_from(first.box.lo, first.box), 0);
  exchange(domain, {{route.in, values, one(first.points)}});
  solve_from(0, domain, -factor, {});
  exchange(domain, {{route.out, one(first.points), solution}});
}

template <class Body>
void DirectSolver::for_bundles(const Lines& lines, const Body& body) {
  const Box all = seen_from(lines.box.lo, lines.box);
  const int across = Strip{lines.axis, {}, 0}.across();
  const int outer = 3 - lines.axis - across;
  for (int k = 0; !all.empty() && k < all.hi[outer]; ++k) {
    for (int j = 0; j < all.hi[across]; j += kBundles * kLanes) {
      body(Strip{lines.axis, placed(placed({}, outer, k), across, j),
                 std::min(kBundles * kLanes, all.hi[across] - j)});
    }
  }
}

/// A stretch's pass takes the solution in the points beside it as a source. So the factor comes
/// only with the very last pass.
void DirectSolver::solve_from(size_t depth, const Domain& domain, double factor, Index passes) {
  const OnHost transforms;
  const Lines& lines = lines_[depth];
  const int points = lines.box.size(lines.axis);
  if (depth + 1 == lines_.size()) {
    Bundle bundle;
    return for_bundles(lines, [&](const Strip& strip) {
      strip.read(lines.points, points, points_.data());
      for (int b = 0; b < strip.bundles(); ++b, ++bundle.number) {
        for (int lane = 0; lane < kLanes; ++lane) {
          Index& at = bundle.modes.at(lane);
          at = moved(strip.start, strip.across(), std::min(b * kLanes + lane, strip.lines - 1));
          for (int d = 0; d < 3; ++d) at[d] += lines.box.lo[d];
        }
        last_->solve(passes, bundle, &points_[b * points]);
      }
      strip.write(points_.data(), points, factor, lines.points);
    });
  }
  Modes& modes = *modes_[lines.axis];
  const int count = modes.count();
  const Fields next = one(lines_[depth + 1].points);
  for (int& pass = passes[lines.axis]; pass < modes.passes(); ++pass) {
    for_bundles(lines, [&](const Strip& strip) {
      strip.read(lines.points, points, points_.data());
      for (int b = 0; b < strip.bundles(); ++b)
        modes.forward(pass, &points_[b * points], &spectra_[b * count]);
      strip.write(spectra_.data(), count, 1, lines.modes);
    });
    if (lines.onward.in) exchange(domain, {{lines.onward.in, one(lines.modes), next}});
    solve_from(depth + 1, domain, 1, passes);
    if (lines.onward.out) exchange(domain, {{lines.onward.out, next, one(lines.modes)}});
    for_bundles(lines, [&](const Strip& strip) {
      strip.read(lines.modes, count, spectra_.data());
      if (modes.passes() > 1) strip.read(lines.points, points, points_.data());
      for (int b = 0; b < strip.bundles(); ++b)
        modes.backward(pass, &spectra_[b * count], &points_[b * points]);
      strip.write(points_.data(), points, pass + 1 == modes.passes() ? factor : 1, lines.points);
    });
  }
}

}  // namespace mhd
