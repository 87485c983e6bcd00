#include "terms/gravity/poisson/gas_potential.hpp"

#include <fmt/format.h>

#include <numbers>

#include "domain/order_free_sums.hpp"
#include "grid/operators.hpp"
#include "grid/vacuum.hpp"
#include "terms/gravity/poisson/multigrid.hpp"
#include "terms/gravity/poisson/thick_levels.hpp"

namespace mhd {
namespace {

/// Cells that are 70 times as long as wide take that many, and cubes take four.
constexpr size_t kManySweeps = 128;

const Formula* softening_of(const PhysicsSettings& physics) {
  return physics.thin_disc ? &physics.softening : nullptr;
}

/// The base grid with its cells of vacuum. It outlasts the meshes that need the same.
struct Base {
  Base(const Domain& domain, const EndCounts& vacuum)
      : vacuum(vacuum),
        grid(with_vacuum(domain.settings().grid, vacuum)),
        solver(grid, softening_of(domain.settings().physics), domain.communicator()) {}

  EndCounts vacuum;
  GridSettings grid;
  DirectSolver solver;
};

EndCounts vacuum_for(const Domain& domain) {
  const Grid& grid = domain.any().grid;
  const Layout& layout = domain.layout();
  const GravityReach reach(grid.settings());
  EndCounts cells{};
  for (int d = 0; d < grid.dimensions(); ++d) {
    for (int side = 0; side < 2; ++side) {
      if (!opens_on_vacuum(grid.settings(), grid.user_axis(d), side)) continue;
      int& count = cells.at(grid.user_axis(d)).at(side) = 1;
      const std::vector<double>& widths = grid.axis(d).widths;
      const double room = room_beyond(grid.settings(), grid.user_axis(d), side) /
                          (side == 0 ? widths.front() : widths.back());
      for (int n = 0; n < layout.blocks(); ++n) {
        const Box& box = layout.box_of(n);
        const int level = layout.level_of(n);
        const int end = side * ((grid.axis(d).cells() << level) - 1);
        if (level == 0 || end < box.lo[d] || end >= box.hi[d]) continue;
        const double wanted = std::min<double>(reach.around(box.layer(d, end), level)[d], room);
        count = std::max(count, Multigrid::vacuum_for(static_cast<int>(wanted)));
      }
    }
  }
  return cells;
}

/// `differs` becomes one if any value does. One that is no number always counts.
MHD_KERNEL void compare(const Run& run, View first, View second, Largest& differs) {
  if (differs.value() > 0) return;
  const auto a = row_of(first, run.start);
  const auto b = row_of(second, run.start);
  LaneMask found(false);
  for (const int i : run) found = found || (run.inside(i) && !(a(i) == b(i)));
  differs.raise(found, 1.0);
}

MHD_KERNEL void rescale_ghost(const Index& at, View values, std::ptrdiff_t inward, double ratio) {
  const double inside = values.at(at)[inward];
  values[at] = ratio > 0 ? inside + ratio * (values[at] - inside) : inside;
}

/// In the innermost cells of a sphere. The slope is weighted by `shell`, which takes the radial
/// factor out of a volume.
MHD_KERNEL void find_central_slope(const Index& at, View potential, AxisTable gaps,
                                   AxisTable widths, AxisTable volumes, View slopes, View shell) {
  const double* phi = potential.at(at);
  const double first = (phi[1] - phi[0]) / gaps[1];
  const double second = (phi[2] - phi[1]) / gaps[2];
  shell[at] = 1 / volumes[0];
  slopes[at] = (first + (first - second) * widths[0] / widths[1]) * shell[at];
}

MHD_KERNEL void set_central_ghost(const Index& at, View potential, AxisTable gaps, View slopes,
                                  View shell, double mean) {
  double* phi = potential.at(at);
  phi[-1] = phi[0] - gaps[0] * (slopes[at] / shell[at] - mean);
}

class GasPotential final : public Potential {
 public:
  explicit GasPotential(Ghosts& ghosts)
      : ghosts_(ghosts), domain_(ghosts.domain()), grid_(domain_.settings().grid) {}

  Fields of(const Fields& density, double time) override {
    if (!base_) start();
    const bool slid = ends_slide(grid_) && std::exchange(time_, time) != time;
    if (potential_ && !slid && !changed(density)) return potential_;
    if (ends_slide(grid_)) base_->solver.slide(domain_.any().shear_speed() * time);
    potential_ = {};
    if (!density_) density_ = domain_.fields();
    for (const Block& block : domain_) copy(density[block], density_[block], block.grid.interior());
    potential_ = solve(density_);
    fill_ends(potential_);
    return potential_;
  }

  void widen(Splits& splits) const override {
    thicken_levels(grid_, *domain_.layout().tree(), splits);
  }

  std::optional<std::string> watch_cost() override {
    if (!base_) start();
    if (!multigrid_ || multigrid_->most_sweeps() <= kManySweeps) return std::nullopt;
    return fmt::format(
        "physics.self_gravity: a refined level has such long, thin cells that it takes {} "
        "smoothing sweeps in place of a few, which slows the run; make the cells more nearly "
        "square, or do not refine where they are thin",
        multigrid_->most_sweeps());
  }

 private:
  void start() {
    const EndCounts vacuum = vacuum_for(domain_);
    std::any& kept = domain_.kept("poisson");
    if (kept.has_value()) base_ = std::any_cast<std::shared_ptr<Base>>(kept);
    if (!base_ || base_->vacuum != vacuum) {
      kept.reset();
      base_.reset();
      domain_.communicator().together(
          [&] { kept = base_ = std::make_shared<Base>(domain_, vacuum); });
    }
    for (int d = 0; d < 3; ++d) offset_[d] = vacuum.at(domain_.any().grid.user_axis(d))[0];
    if (domain_.layout().finest() > 0) {
      multigrid_.emplace(domain_, base_->grid, vacuum, base_->solver);
    } else {
      route_ = base_->solver.route(blocks_on(domain_, 0, offset_));
    }
    gap_ratios_ = domain_.map(std::bind_front(&GasPotential::gap_ratios, this));
    gaps_ = domain_.map([](const Block& block) { return block.metric.gaps(0, 0); });
  }

  [[nodiscard]] bool changed(const Fields& density) const {
    Largest differs;
    for (const Block& block : domain_)
      launch<compare>(block.grid.interior(), density[block], density_[block], differs);
    return domain_.maxima().now(differs.value()) != 0;
  }

  [[nodiscard]] Fields without_mean(const Fields& values, const Fields& out, int ghosts) const {
    const double mean = order_free_mean(domain_, values);
    for (const Block& block : domain_) {
      evaluate<op::difference>(block.grid.grown(block.grid.interior(), ghosts), out[block],
                               values[block], mean);
    }
    return out;
  }

  /// Only a Cartesian grid can be closed. The modes of a uniform one leave out the mean themselves.
  Fields solve(const Fields& density) {
    const bool has_mean = open_axes(grid_) == 0 && (multigrid_ || !domain_.any().grid.uniform());
    const Fields potential = domain_.fields();
    const Fields source = has_mean ? without_mean(density, potential, 0) : density;
    const double factor = 4 * std::numbers::pi * domain_.settings().physics.G;
    if (multigrid_) {
      multigrid_->solve(factor, source, potential);
    } else {
      base_->solver.solve(domain_, route_, factor, source, potential);
    }
    return has_mean ? without_mean(potential, potential, 1) : potential;
  }

  /// At each open boundary: how far a block takes its ghost to be, over how far the solver's cell
  /// is. Zero at the others.
  using GapRatios = std::array<std::array<double, 2>, 3>;
  [[nodiscard]] GapRatios gap_ratios(const Block& block) const {
    const Grid& grid = block.grid;
    GapRatios ratios{};
    std::optional<Grid> wider;
    std::optional<Metric> metric;
    for (int d = 0; d < grid.dimensions(); ++d) {
      for (int side = 0; side < 2; ++side) {
        if (!grid.at_boundary(d, side) || !opens_on_vacuum(grid_, grid.user_axis(d), side))
          continue;
        if (!wider) {
          const Box cells = shifted(grid.global_box(), offset_, grid.level().own);
          metric.emplace(wider.emplace(base_->grid, 1, cells, grid.level()));
        }
        const int face = side * grid.cells(d);
        ratios.at(d).at(side) = block.metric.gaps(d, d)[face] / metric->gaps(d, d)[face];
      }
    }
    return ratios;
  }

  /// Each ghost beyond a boundary gives the true gradient on the face, with the block's own metric.
  void fill_ends(const Fields& potential) {
    for (const Block& block : domain_) {
      const Grid& grid = block.grid;
      const Field& values = potential[block];
      for (int d = 0; d < grid.dimensions(); ++d) {
        for (int side = 0; side < 2; ++side) {
          if (!grid.at_boundary(d, side) || grid.axis(d).repeats()) continue;
          const double ratio = gap_ratios_[block].at(d).at(side);
          const Box across = grid.grown(grid.interior(), multigrid_ ? 1 : 0);
          launch<rescale_ghost>(grid.ghost_slab(across, d, side, 1), values,
                                (1 - 2 * side) * values.stride(d), ratio);
        }
      }
    }
    if (grid_.geometry == Geometry::cartesian) return;
    if (grid_.axes.at(grid_.azimuth()).present()) cross_axis(potential);
    if (grid_.geometry == Geometry::spherical && grid_.dimensions() > 1 &&
        grid_.axes[0].faces[0] == 0 && grid_.axes[0].cells() > 1)
      cross_centre(potential);
  }

  void cross_axis(const Fields& potential) {
    const int d = domain_.any().poles.away();
    if (std::ranges::count(domain_.any().grid.axis(d).sides, BoundaryType::axis,
                           &SideSettings::base) == 0)
      return;
    const Fields filled = domain_.fields();
    for (const Block& block : domain_) copy(potential[block], filled[block], block.grid.interior());
    ghosts_.fill_scalars({filled}, 1);
    for (const Block& block : domain_) {
      for (const int side : block.poles.sides())
        copy(filled[block], potential[block],
             block.grid.ghost_slab(block.grid.interior(), d, side, 1));
    }
  }

  /// The gradient at the centre of a sphere is extrapolated, but for its mean over all directions,
  /// which is zero.
  void cross_centre(const Fields& potential) {
    const Fields slopes = domain_.zeros();
    const Fields shell = domain_.zeros();
    const auto innermost = [](const Grid& grid) {
      return grid.at_boundary(0, 0) ? grid.interior().layer(0, 0) : Box{};
    };
    for (const Block& block : domain_) {
      launch<find_central_slope>(innermost(block.grid), potential[block], gaps_[block],
                                 block.grid.widths(0), block.metric.volume().factors[0],
                                 slopes[block], shell[block]);
    }
    const double mean = order_free_integral(domain_, slopes) / order_free_integral(domain_, shell);
    for (const Block& block : domain_) {
      launch<set_central_ghost>(innermost(block.grid), potential[block], gaps_[block],
                                slopes[block], shell[block], mean);
    }
  }

  Ghosts& ghosts_;
  const Domain& domain_;
  const GridSettings& grid_;
  std::shared_ptr<Base> base_;
  /// Where the domain's first cell lies in that.
  Index offset_{};
  DirectSolver::Route route_;
  std::optional<Multigrid> multigrid_;
  PerBlock<GapRatios> gap_ratios_;
  /// Between the cells along the first axis.
  PerBlock<AxisTable> gaps_;
  /// The last that was solved for.
  Fields density_, potential_;
  double time_ = 0;
};

}  // namespace

std::unique_ptr<Potential> make_potential(Ghosts& ghosts) {
  if (!ghosts.domain().settings().physics.self_gravity) return nullptr;
  return std::make_unique<GasPotential>(ghosts);
}

}  // namespace mhd
