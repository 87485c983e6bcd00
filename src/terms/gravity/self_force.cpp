#include "terms/gravity/self_force.hpp"

#include <numeric>

#include "domain/order_free_sums.hpp"
#include "grid/vacuum.hpp"

namespace mhd {
namespace {

/// Gives all ranks the records of numbers that one has each filled in, and the others left zero.
template <class Record>
void share(const Domain& domain, std::vector<Record>& records) {
  domain.communicator().sum(std::span(reinterpret_cast<double*>(records.data()),
                                      records.size() * (sizeof(Record) / sizeof(double))));
}

/// Whether the pulls along a storage axis add up to zero on a grid without levels.
bool conserves(const Grid& grid, int d) {
  const int axis = grid.user_axis(d);
  const GridSettings& all = grid.settings();
  const bool straight =
      all.geometry == Geometry::cartesian || (all.geometry == Geometry::cylindrical && axis == 2);
  return (straight || all.is_phi(axis)) && grid.axis(d).uniform &&
         (grid.axis(d).repeats() ||
          (opens_on_vacuum(all, axis, 0) && opens_on_vacuum(all, axis, 1)));
}

}  // namespace

SelfForce::SelfForce(Ghosts& ghosts)
    : ghosts_(ghosts),
      domain_(ghosts.domain()),
      leaves_(domain_.layout().tree()->leaves().size()),
      parts_(domain_.size()),
      stresses_(domain_.make<GravityStress>(domain_.settings().physics.G)) {
  const BrickTree& tree = *domain_.layout().tree();
  const std::vector<int> blocks = domain_.layout().blocks_of_bricks();
  for (size_t n = 0; n < leaves_; ++n) {
    const int brick = tree.leaves()[n];
    if (const Block* block = domain_.find(blocks[brick])) {
      parts_[*block].push_back(
          {n, seen_from(block->grid.global_box().lo, tree.bricks()[brick].cells)});
    }
  }
  pyramid_.emplace(domain_.any(), describe_leaves());
}

std::vector<BrickPyramid::Leaf> SelfForce::describe_leaves() const {
  std::vector<BrickPyramid::Leaf> leaves(leaves_);
  for (const Block& block : domain_) {
    for (const auto& [number, cells] : parts_[block]) {
      BrickPyramid::Leaf& leaf = leaves[number];
      leaf.volume = 1;
      for (int d = 0; d < 3; ++d) {
        const double* sizes = &block.metric.volume().factors[d][0];
        leaf.volume *= std::accumulate(sizes + cells.lo[d], sizes + cells.hi[d], 0.0);
        if (!block.grid.present(d)) continue;
        const AxisTable& faces = block.grid.coordinates(d, face(d));
        leaf.ends[d] = {faces[cells.lo[d]], faces[cells.hi[d]]};
        double most = 1;
        for (int a = 0; a < 3; ++a) {
          const double* inverse = &block.metric.inverse_width(d).factors[a][0];
          most /= *std::min_element(inverse + cells.lo[a], inverse + cells.hi[a]);
        }
        leaf.cell = std::max(leaf.cell, most);
      }
    }
  }
  share(domain_, leaves);
  return leaves;
}

SelfForce::Recoils SelfForce::recoils(const Fields& density, const Fields& potential) const {
  const double mean =
      open_axes(domain_.settings().grid) == 0 ? order_free_mean(domain_, density) : 0;
  const auto gas = [&](const Block& block) {
    return GravityStress::Gas{density[block], potential[block], mean};
  };
  for (const Block& block : domain_) stresses_[block]->record(gas(block));
  ghosts_.correct_fluxes({}, stresses_.pick([](const auto& stress) { return &stress->borders(); }));

  const int dimensions = domain_.any().grid.dimensions();
  std::vector<GravityStress::Sums> sums(dimensions * leaves_);
  for (const Block& block : domain_) stresses_[block]->sum(gas(block), parts_[block], sums);
  share(domain_, sums);

  std::array<std::vector<double>, 3> along;
  for (int d = 0; d < dimensions; ++d)
    along[d] = recoils_along(d, std::span(sums).subspan(d * leaves_, leaves_));
  return domain_.map([&](const Block& block) { return recoil_of(block, along); });
}

/// The bricks of a level are cut at the same places all across it.
SelfForce::Recoil SelfForce::recoil_of(const Block& block,
                                       const std::array<std::vector<double>, 3>& along) const {
  Recoil recoil;
  Box rows = block.grid.interior();
  for (int d = 1; d < 3; ++d) {
    std::vector<int> numbers(block.grid.cells(d));
    for (const Part& part : parts_[block]) numbers[part.cells.lo[d]] = part.cells.lo[d] > 0 ? 1 : 0;
    std::partial_sum(numbers.begin(), numbers.end(), numbers.begin());
    rows.hi[d] = numbers.back() + 1;
    recoil.view.rows[d - 1] = recoil.rows.keep(std::move(numbers));
  }
  for (int d = 0; d < block.grid.dimensions(); ++d) {
    recoil.view.acceleration[d] = recoil.acceleration[d] = Field(rows);
    for (const auto& [number, cells] : parts_[block]) {
      const Index first = recoil.view.place(cells.lo);
      fill(recoil.acceleration[d], cells.layer(1, first[1]).layer(2, first[2]), along[d][number]);
    }
  }
  return recoil;
}

/// The pyramid's weights are symmetric, so the recoils add up to minus the unbalanced forces.
std::vector<double> SelfForce::recoils_along(int d,
                                             std::span<const GravityStress::Sums> sums) const {
  std::vector<double> values(leaves_);
  std::ranges::transform(sums, values.begin(), &GravityStress::Sums::inertia);
  values = pyramid_->spread(std::move(values));
  for (size_t n = 0; n < leaves_; ++n) values[n] = -sums[n].unbalanced / values[n];
  values = pyramid_->spread(std::move(values));
  if (!conserves(domain_.any().grid, d)) return values;
  // What arises beyond the boundaries of the grid, where levels go on, is taken back by all the
  // gas.
  double rest = 0;
  double inertia = 0;
  for (const GravityStress::Sums& sum : sums) {
    rest += sum.force - sum.unbalanced;
    inertia += sum.inertia;
  }
  for (double& value : values) value -= rest / inertia;
  return values;
}

}  // namespace mhd
