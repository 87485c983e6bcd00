#include "terms/gravity/poisson/multigrid.hpp"

#include "base/box_lists.hpp"
#include "grid/operators.hpp"

namespace mhd {
namespace {

/// The start has the base grid's truncation error. That many leave less than the levels' own, also
/// if all the mass lies within one cell of the base grid.
constexpr int kCycles = 2;
/// What smoothing leaves of the waves that the coarser level cannot hold.
constexpr double kDamping = 0.15;

/// The cells of `to` in a box, and its ghosts beside those.
Overlap cells_with_ghosts(int dimensions) {
  return [dimensions](const Box& from, const Box& to) {
    Box cells = intersection(from, to);
    for (int d = 0; !cells.empty() && d < dimensions; ++d)
      cells = cells.grown(d, cells.lo[d] == to.lo[d] ? 1 : 0, cells.hi[d] == to.hi[d] ? 1 : 0);
    return std::vector{cells};
  };
}

}  // namespace

Multigrid::Multigrid(const Domain& domain, const GridSettings& grid, const EndCounts& vacuum,
                     DirectSolver& base)
    : domain_(domain), vacuum_(vacuum), base_(base) {
  for (int d = 0; d < 3; ++d) offset_[d] = vacuum.at(domain.any().grid.user_axis(d))[0];
  settings_.grid = grid;
  settings_.grid.ring_average = false;
  const int finest = domain.layout().finest();
  for (int level = 0; level <= finest; ++level) {
    Layer& layer = layers_.emplace_back();
    layer.tiling = tiling_of(level);
    for (const Box& box : layer.tiling.of(domain.communicator().rank()))
      layer.patches.emplace_back(settings_, box, domain.commons(), level, level == finest);
    plan(level);
    if (level > 0) choose_sweeps(layer);
  }
  route_ = base.route(layers_[0].tiling);
}

/// Where the vacuum reaches to the axis its cells are narrow, and a level takes more of them. To
/// meet the coarser one close to the axis, as on a thin wire, would take many cycles.
int Multigrid::vacuum_on(int level, int axis, int side) const {
  const GridSettings& grid = domain_.settings().grid;
  if (!opens_on_vacuum(grid, axis, side)) return 0;
  const int in_base = vacuum_.at(axis).at(side);
  const int usual = 2 * (in_base - kMargin);
  if (opens_on_vacuum(settings_.grid, axis, side)) return usual;
  const auto last = [&](const GridSettings& of) {
    const std::vector<double>& widths = of.axes.at(axis).widths;
    return side == 0 ? widths.front() : widths.back();
  };
  const double wanted = 2 * std::ceil(usual * last(grid) / last(settings_.grid) / 2);
  const int all = in_base << level;
  return wanted + 2 * kMargin > all ? all : static_cast<int>(wanted);
}

/// The levels are worked on one after the other, so each is shared among all ranks.
Tiling Multigrid::tiling_of(int level) const {
  const int ranks = domain_.communicator().size();
  Tiling tiling;
  if (level == 0) {
    const Lattice lattice(global_cells(settings_.grid), ranks, 2);
    for (int n = 0; n < lattice.blocks(); ++n) tiling.add(lattice.box_of(n), n);
    return tiling;
  }
  const Grid& grid = domain_.any().grid;
  const BrickTree& tree = *domain_.layout().tree();
  std::vector<Box> boxes;
  for (const Brick& brick : tree.bricks()) {
    if (brick.level != level - 1 || !brick.split()) continue;
    Box box = refined(brick.cells, grid.dimensions());
    for (int d = 0; d < grid.dimensions(); ++d) {
      const auto vacuum = [&](int side, bool touches) {
        return touches ? vacuum_on(level, grid.user_axis(d), side) : 0;
      };
      box =
          box.grown(d, vacuum(0, box.lo[d] == 0), vacuum(1, box.hi[d] == tree.whole(level).hi[d]));
    }
    boxes.push_back(shifted(box, offset_, level));
  }
  const auto count = static_cast<int>(boxes.size());
  for (int rank = 0; rank < ranks; ++rank) {
    std::vector share(boxes.begin() + start_of_part(count, ranks, rank),
                      boxes.begin() + start_of_part(count, ranks, rank + 1));
    merge(share);
    for (const Box& box : share) tiling.add(box, rank);
  }
  return tiling;
}

void Multigrid::plan(int level) {
  Layer& layer = layers_[level];
  const Grid& grid = domain_.any().grid;
  const int rank = domain_.communicator().rank();
  const Tiling blocks = blocks_on(domain_, level, offset_);
  layer.from_blocks = plan_copies(rank, blocks, layer.tiling, common_cells);
  layer.to_blocks = plan_copies(rank, layer.tiling, blocks, cells_with_ghosts(grid.dimensions()));
  layer.rims = plan_copies(
      rank, layer.tiling, layer.tiling,
      [&](const Box& from, const Box& to) {
        std::vector<Box> parts = outside(grid.grown(to, 1), to);
        for (Box& part : parts) part = intersection(from, part);
        return parts;
      },
      period_of(settings_.grid, level));
  const bool slides = ends_slide(settings_.grid);
  if (slides) layer.sheared.emplace(settings_.grid, level, rank, layer.tiling, layer.tiling, 1);
  if (level == 0) return;
  layer.ghosts =
      plan_copies(rank, layer.tiling, layer.tiling, face_ghosts(grid.dimensions(), false),
                  period_of(settings_.grid, level));
  Tiling views = layer.tiling;
  for (Box& box : views.boxes) box = coarsened(box);
  const Tiling& coarser = layers_[level - 1].tiling;
  const Index period = period_of(settings_.grid, level - 1);
  if (slides) layer.coarse_sheared.emplace(settings_.grid, level - 1, rank, coarser, views, 2);
  layer.down = plan_copies(rank, views, coarser, common_cells);
  layer.up = plan_copies(
      rank, coarser, views,
      [&](const Box& from, const Box& to) { return common_cells(from, grid.grown(to, 2)); },
      period);
  for (int d = 0; d < grid.dimensions(); ++d) {
    layer.faces_down.at(d) = plan_copies(
        rank, views, coarser,
        [d](const Box& from, const Box& to) {
          return common_cells(closed(from, face(d)), closed(to, face(d)));
        },
        period);
  }
}

/// Jacobi's correction is at most twice an error, and for short waves at least one over the cells'
/// lopsidedness times it. Chebyshev's polynomial is the least on that range. Unlike red and black
/// sweeps, it keeps a problem's symmetries.
void Multigrid::choose_sweeps(Layer& layer) const {
  double most = 0;
  for (const LevelPatch& patch : layer.patches) most = std::max(most, patch.lopsidedness());
  const double steepness = std::acosh(1 / kDamping);
  const double centre = 1 + 2 / (2 * domain_.communicator().max(most) - 1);
  layer.rate = (1 + 1 / centre) / 2;
  const auto sweeps = static_cast<int>(std::ceil(steepness / std::acosh(centre)));
  const auto chebyshev = [&](int n) { return std::cosh(n * std::acosh(centre)); };
  layer.weights = {1};
  for (int n = 1; n < sweeps; ++n)
    layer.weights.push_back(2 * centre * chebyshev(n) / chebyshev(n + 1));
}

size_t Multigrid::most_sweeps() const {
  size_t most = 0;
  for (const Layer& layer : layers_) most = std::max(most, layer.weights.size());
  return most;
}

void Multigrid::fill_ghosts(Layer& layer, const SharedPlan& plan) const {
  const Fields solution = layer.fields(&LevelPatch::solution);
  exchange(domain_, {{plan, solution, solution}});
  if (layer.sheared) layer.sheared->fill(domain_, base_.turns(), solution, solution);
  for (const LevelPatch& patch : layer.patches) patch.mirror_at_ends();
}

void Multigrid::smooth(Layer& layer) const {
  for (const LevelPatch& patch : layer.patches) patch.keep_ghosts();
  for (const double weight : layer.weights) {
    fill_ghosts(layer, layer.ghosts);
    for (LevelPatch& patch : layer.patches) patch.sweep(weight, layer.rate);
  }
}

void Multigrid::view_coarser(int level, const Fields& views) {
  Layer& layer = layers_[level];
  const Fields solution = layers_[level - 1].fields(&LevelPatch::solution);
  exchange(domain_, {{layer.up, solution, views}});
  if (layer.coarse_sheared) layer.coarse_sheared->fill(domain_, base_.turns(), solution, views);
}

void Multigrid::hand_source_down(int level) {
  const Layer& layer = layers_[level];
  for (const LevelPatch& patch : layer.patches) patch.average_source();
  exchange(domain_,
           {{layer.down, layer.fields([](const LevelPatch& patch) { return patch.coarse.source; }),
             layers_[level - 1].fields(&LevelPatch::source)}});
}

void Multigrid::descend(int level) {
  Layer& layer = layers_[level];
  const Layer& coarser = layers_[level - 1];
  smooth(layer);
  for (const LevelPatch& patch : layer.patches) {
    patch.average_solution();
    patch.average_source();
  }
  const Fields view = layer.fields([](const LevelPatch& patch) { return patch.coarse.solution; });
  exchange(domain_, {{layer.down, view, coarser.fields(&LevelPatch::solution)}});
  view_coarser(level, view);
  for (const LevelPatch& patch : layer.patches) patch.interpolate_ghosts();
  fill_ghosts(layer, layer.ghosts);
  for (const LevelPatch& patch : layer.patches) patch.compare_fluxes();
  std::vector<Cargo> cargo{
      {layer.down, layer.fields([](const LevelPatch& patch) { return patch.coarse.source; }),
       coarser.fields(&LevelPatch::source)}};
  for (int d = 0; d < domain_.any().grid.dimensions(); ++d) {
    cargo.push_back({layer.faces_down.at(d),
                     layer.fields([d](const LevelPatch& patch) { return patch.coarse.excess[d]; }),
                     coarser.fields([d](const LevelPatch& patch) { return patch.excess[d]; })});
  }
  exchange(domain_, std::move(cargo));
  for (const LevelPatch& patch : coarser.patches) patch.take_excess();
}

void Multigrid::ascend(int level) {
  Layer& layer = layers_[level];
  view_coarser(level, layer.fields([](const LevelPatch& patch) { return patch.coarse.source; }));
  for (const LevelPatch& patch : layer.patches) patch.correct();
  smooth(layer);
}

void Multigrid::solve(double factor, const Fields& values, const Fields& solution) {
  std::vector<Cargo> cargo;
  for (const Layer& layer : layers_)
    cargo.push_back({layer.from_blocks, values, layer.fields(&LevelPatch::source)});
  exchange(domain_, std::exchange(cargo, {}));
  const auto finest = static_cast<int>(layers_.size()) - 1;
  for (int level = finest; level >= 0; --level) {
    for (const LevelPatch& patch : layers_[level].patches) patch.clear();
    if (level > 0) hand_source_down(level);
  }
  for (int cycle = 0; cycle <= kCycles; ++cycle) {
    for (int level = finest; cycle > 0 && level > 0; --level) descend(level);
    base_.solve(domain_, route_, 1, layers_[0].fields(&LevelPatch::right_side),
                layers_[0].fields(&LevelPatch::solution));
    for (int level = 1; level <= finest; ++level) ascend(level);
  }
  for (Layer& layer : layers_) {
    fill_ghosts(layer, layer.rims);
    cargo.push_back({layer.to_blocks, layer.fields(&LevelPatch::solution), solution});
  }
  exchange(domain_, std::move(cargo));
  for (const Block& block : domain_) {
    add_scaled(solution[block], factor, {}, solution[block],
               block.grid.grown(block.grid.interior(), 1));
  }
}

}  // namespace mhd
