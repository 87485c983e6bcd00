#include "terms/gravity/poisson/patch.hpp"

#include "base/dispatch.hpp"
#include "boundaries/ghost_copy.hpp"
#include "grid/operators.hpp"
#include "physics/fused.hpp"
#include "terms/gravity/conductance.hpp"

namespace mhd {
namespace {

/// The first layer of ghosts, with its edges and corners.
std::vector<Box> rim_of(const Grid& grid) {
  return outside(grid.grown(grid.interior(), 1), grid.interior());
}

/// Calls `visit(d, side)` for the boundaries of the whole grid that a patch touches and that do not
/// slide.
template <class Visit>
void for_ends(const Grid& grid, const Visit& visit) {
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (grid.at_boundary(d, side) && !grid.axis(d).sheared()) visit(d, side);
    }
  }
}

/// Whether the potential can have a slope across an end without area.
bool slopes_across(const Grid& grid, int d, int side) {
  if (grid.axis(d).sides[side].base == BoundaryType::axis) return grid.present(grid.azimuth());
  return grid.geometry() == Geometry::spherical && d == 0 && grid.dimensions() > 1;
}

}  // namespace

LevelPatch::LevelPatch(const Settings& settings, const Box& cells, Commons& commons, int level,
                       bool finest)
    : block_(settings, 2, cells, commons, 0, {level, level}) {
  source = right_side = grid().field();
  solution = grid().field();
  for (int d = 0; !finest && d < grid().dimensions(); ++d) excess[d] = grid().field();
  if (!finest) right_side = grid().field();
  if (level == 0) return;
  interpolator_.emplace(block_);
  before_ = grid().field();
  coarse.source = interpolator_->coarse_field();
  coarse.solution = interpolator_->coarse_field();
  const Metric metric(
      coarse_grid_.emplace(settings.grid, 2, coarsened(cells), Level{level - 1, level}));
  for (int d = 0; d < grid().dimensions(); ++d) {
    coarse.excess[d] = interpolator_->coarse_field();
    conductance_[d] = conductance(block_.metric, d);
    coarse_conductance_[d] = conductance(metric, d);
  }
}

double LevelPatch::lopsidedness() const {
  const bool curved = grid().geometry() != Geometry::cartesian;
  const Separable from_axis = block_.metric.scale_factor(grid().azimuth(), kCentre);
  double most = 1;
  for_each(grid().uniform() ? Box{{}, {1, 1, 1}} : grid().interior(), [&](const Index& at) {
    double sum = 0;
    double least = HUGE_VAL;
    for (int d = 0; d < grid().dimensions(); ++d) {
      const double coupling = conductance_[d][at] + conductance_[d][moved(at, d, 1)];
      sum += coupling;
      least = std::min(least, coupling);
    }
    if (curved) least = std::max(least, 2 * block_.metric.volume()[at] / square(2 * from_axis[at]));
    most = std::max(most, sum / least);
  });
  return most;
}

void LevelPatch::clear() const {
  fill(solution, grid().grown(grid().interior(), 1), 0);
  if (coarse.solution) fill(coarse.solution, grid().grown(coarse_cells(), 2), 0);
  if (!same_values(source, right_side)) copy(source, right_side, grid().interior());
}

void LevelPatch::mirror_at_ends() const {
  for_ends(grid(), [&](int d, int side) {
    const int last = side * (grid().cells(d) - 1);
    copy_images(solution, solution, d, grid().grown(grid().interior(), 1),
                {{last + 2 * side - 1, last, 1}});
  });
}

void LevelPatch::continue_at_ends(const Field& wide) const {
  for_ends(grid(), [&](int d, int side) {
    const std::ptrdiff_t inward = (1 - 2 * side) * wide.stride(d);
    const double slope = slopes_across(grid(), d, side) ? 1 : 0;
    for_each(grid().grown(coarse_cells(), 2).layer(d, side == 0 ? -1 : coarse_cells().hi[d]),
             [&](const Index& at) {
               double* ghost = wide.at(at);
               *ghost = ghost[inward] + slope * (ghost[inward] - ghost[2 * inward]);
             });
  });
}

void LevelPatch::keep_ghosts() const {
  for (const Box& slab : rim_of(grid())) copy(solution, before_, slab);
}

void LevelPatch::sweep(double weight, double rate) {
  dispatch_flag(grid().uniform(), [&](auto uniform) {
    dispatch_dimensions(grid().dimensions(), [&](auto dim) {
      sweep_rows<decltype(uniform)::value, decltype(dim)::value>(weight, rate);
    });
  });
  std::swap(solution, before_);
}

/// The first sweep has the weight one, and nothing from before.
template <bool Uniform, int Dim>
[[gnu::flatten]] void LevelPatch::sweep_rows(double weight, double rate) const {
  const int count = grid().cells(0);
  std::array<double, Dim> even{};
  double diagonal = 0;
  for (int d = 0; d < Dim; ++d) diagonal += 2 * (even[d] = 1 / square(grid().widths(d)[0]));
  const double even_rate = rate / diagonal;
  const Field& earlier = weight == 1 ? solution : before_;
  const LaneMask in_last = first_lanes((count - 1) % kLanes + 1);
  for_rows(grid().interior(), [&](const Index& start) {
    const double* now = solution.at(start);
    const double* old = earlier.at(start);
    const double* wanted = right_side.at(start);
    double* out = before_.at(start);
    std::array<std::array<SeparableRow, 2>, Dim> links;
    SeparableRow volume;
    if constexpr (!Uniform) {
      volume = {block_.metric.volume(), start};
      unroll<Dim>([&](auto d) {
        links[d] = {{{conductance_[d], start}, {conductance_[d], moved(start, d, 1)}}};
      });
    }
    const auto next = [&, strides = Index{1, static_cast<int>(solution.stride(1)),
                                          static_cast<int>(solution.stride(2))}](int i) {
      const Lanes own = load(now + i);
      Lanes error = Uniform ? -load(wanted + i) : -load(wanted + i) * volume(i);
      Lanes all = 0.0;
      unroll<Dim>([&](auto d) {
        const Lanes below = load(now + i - strides[d]) - own;
        const Lanes above = load(now + i + strides[d]) - own;
        if constexpr (Uniform) {
          error = plus_product(error, even[d], below + above);
        } else {
          error += links[d][0](i) * below + links[d][1](i) * above;
          all += links[d][0](i) + links[d][1](i);
        }
      });
      const Lanes first = load(old + i);
      const Lanes step = plus_product(own - first, Uniform ? Lanes(even_rate) : rate / all, error);
      return plus_product(first, weight, step);
    };
    int i = 0;
    for (; i + kLanes < count; i += kLanes) store(out + i, next(i));
    store_where(in_last, out + i, next(i));
  });
}

void LevelPatch::average_solution() const {
  interpolator_->average({solution}, coarse_cells(), coarse.solution);
}

void LevelPatch::average_source() const {
  interpolator_->average({right_side}, coarse_cells(), coarse.source);
}

void LevelPatch::interpolate_ghosts() const {
  continue_at_ends(coarse.solution);
  for (const Box& slab : rim_of(grid()))
    interpolator_->prolong_smoothly(coarse.solution, slab, {solution});
}

[[gnu::flatten]] void LevelPatch::compare_fluxes() const {
  for (int d = 0; d < grid().dimensions(); ++d) {
    const Separable& fine = conductance_[d];
    const std::ptrdiff_t step = solution.stride(d);
    const std::ptrdiff_t wide_step = coarse.solution.stride(d);
    const Box faces = closed(coarse_cells(), face(d));
    // The rows of fine faces that lie in one of coarse faces.
    const Box parts =
        Box{{}, {1, d != 1 && grid().present(1) ? 2 : 1, d != 2 && grid().present(2) ? 2 : 1}};
    const int count = faces.size(0);
    const double* along = &fine.factors[0][0];
    for_rows(faces, [&](const Index& start) {
      double* __restrict out = coarse.excess[d].at(start);
      const double* wide = coarse.solution.at(start);
      const SeparableRow link(coarse_conductance_[d], start);
      for (int i = 0; i < count; i += kLanes)
        store(out + i, link(i) * (load(wide + i) - load(wide + i - wide_step)));
      for_rows(parts, [&](const Index& part) {
        const Index at{0, 2 * start[1] + part[1], 2 * start[2] + part[2]};
        const double* __restrict row = solution.at(at);
        const double across = fine.across(at);
        const auto flux = [&](std::ptrdiff_t i) { return along[i] * (row[i] - row[i - step]); };
        if (d == 0) {
          for (std::ptrdiff_t i = 0; i < count; ++i) out[i] -= across * flux(2 * i);
        } else {
          for (std::ptrdiff_t i = 0; i < count; ++i)
            out[i] -= across * (flux(2 * i) + flux(2 * i + 1));
        }
      });
    });
  }
}

[[gnu::flatten]] void LevelPatch::take_excess() const {
  const int count = grid().cells(0);
  const int dimensions = grid().dimensions();
  for_rows(grid().interior(), [&](const Index& start) {
    const SeparableRow per_volume(block_.metric.divergence(0).scale, start);
    const double* own = source.at(start);
    double* out = right_side.at(start);
    std::array<const double*, 3> lower{};
    std::array<const double*, 3> upper{};
    for (int d = 0; d < dimensions; ++d) {
      lower[d] = excess[d].at(start);
      upper[d] = excess[d].at(moved(start, d, 1));
    }
    for (int i = 0; i < count; i += kLanes) {
      Lanes outflow = 0.0;
      for (int d = 0; d < dimensions; ++d) outflow += load(upper[d] + i) - load(lower[d] + i);
      store(out + i, load(own + i) + outflow * per_volume(i));
    }
  });
}

void LevelPatch::correct() const {
  continue_at_ends(coarse.source);
  add_scaled(coarse.solution, -1, coarse.source, coarse.source, grid().grown(coarse_cells(), 2));
  const Box cells = grid().grown(grid().interior(), 1);
  interpolator_->prolong_smoothly(coarse.source, cells, {before_});
  add_scaled(before_, 1, solution, solution, cells);
}

}  // namespace mhd
