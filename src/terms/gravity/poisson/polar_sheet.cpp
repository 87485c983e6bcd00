#include "terms/gravity/poisson/polar_sheet.hpp"

#include <numbers>
#include <numeric>

#include "base/fused.hpp"
#include "base/quadrature.hpp"

namespace mhd {
namespace {

using std::numbers::pi;

/// Each node makes the error six times as small, so that about 1e-8 is left.
constexpr int kNodes = 10;
/// With about that many rings in a leaf, the near and the far weights are fewest.
constexpr int kMostInLeaf = 24;
/// The gap between clusters that are far apart, over the width of the wider one. Equal ones with
/// one more between them count as far, also if the cells grow slowly.
constexpr double kFar = 0.8;
/// What interpolation may change the square of a softened distance by.
constexpr double kSmooth = 1e-7;

double angle_of_node(int node) { return pi * (node + 0.5) / kNodes; }

/// What the value at each node counts in that at a radius.
std::array<double, kNodes> interpolation(const RingKernel::Ring& ends, double radius) {
  const double angle =
      std::acos(std::clamp((2 * radius - ends[0] - ends[1]) / (ends[1] - ends[0]), -1.0, 1.0));
  std::array<double, kNodes> shares{};
  for (int degree = 0; degree < kNodes; ++degree) {
    const double there = (degree == 0 ? 1 : 2) * std::cos(degree * angle) / kNodes;
    for (int node = 0; node < kNodes; ++node)
      shares.at(node) += there * std::cos(degree * angle_of_node(node));
  }
  return shares;
}

}  // namespace

PolarSheet::PolarSheet(const AxisSettings& radii, const Formula& softening,
                       const FourierModes* around, const Box& lines)
    : faces_(radii.faces) {
  const auto waves_of = [&](int mode) { return around == nullptr ? 0 : around->waves(mode); };
  const auto copies = static_cast<int>(
      around == nullptr ? 1 : std::lround(2 * pi / (around->period() * around->width())));
  RingKernel kernel(softening, copies, around == nullptr ? 0 : around->period() / 2);
  for (int i = 0; i < radii.cells(); ++i) radii_.push_back((faces_[i] + faces_[i + 1]) / 2);
  const int root = add_cluster({0, radii.cells()}, kernel);
  pair_up(root, root);
  std::vector<int> waves;
  for (int mode = lines.lo[1]; !lines.empty() && mode < lines.hi[1]; ++mode)
    waves.push_back(waves_of(mode));
  if (!waves.empty()) weigh_pairs(kernel, waves);
  masses_ = potentials_ = LaneArray(radii_.size(), 0.0);
}

int PolarSheet::add_cluster(Range rings, RingKernel& kernel) {
  Cluster cluster{rings, {}};
  if (rings.count > kMostInLeaf) {
    const int half = rings.count / 2;
    cluster.halves = {add_cluster({rings.first, half}, kernel),
                      add_cluster({rings.first + half, rings.count - half}, kernel)};
  }
  cluster.nodes = {static_cast<int>(radii_.size()), kNodes};
  const RingKernel::Ring ends = extent(rings);
  const double width = ends[1] - ends[0];
  std::array<double, kNodes> softenings{};
  for (int node = 0; node < kNodes; ++node) {
    radii_.push_back(ends[0] + width * (1 + std::cos(angle_of_node(node))) / 2);
    softenings.at(node) = kernel.softening_squared(radii_.back());
  }
  for (int i = rings.first; i < rings.first + rings.count; ++i) {
    const double own = kernel.softening_squared(radii_[i]);
    const std::array shares = interpolation(ends, radii_[i]);
    const double found = std::inner_product(shares.begin(), shares.end(), softenings.begin(), 0.0);
    if (std::abs(found - own) > kSmooth * (square(width) + own)) cluster.smooth = false;
  }
  if (cluster.leaf()) {
    add_transfer(cluster, rings);
  } else {
    for (const int half : cluster.halves) add_transfer(cluster, clusters_[half].nodes);
  }
  clusters_.push_back(cluster);
  return static_cast<int>(clusters_.size()) - 1;
}

void PolarSheet::add_transfer(const Cluster& cluster, Range parts) {
  Transfer transfer{parts, cluster.nodes.first, {}};
  for (int part = parts.first; part < parts.first + parts.count; ++part) {
    std::array<double, kNodes> shares{};
    const auto add = [&](double radius, double weight) {
      const std::array there = interpolation(extent(cluster.rings), radius);
      for (int node = 0; node < kNodes; ++node) shares.at(node) += weight * there.at(node);
    };
    if (cluster.leaf()) {
      const double width = faces_[part + 1] - faces_[part];
      for (const QuadratureNode& point : kGaussNodes) {
        const double radius = radii_[part] + point.x * width;
        add(radius, point.weight * width * radius);
      }
    } else {
      add(radii_[part], 1);
    }
    transfer.shares.insert(transfer.shares.end(), shares.begin(), shares.end());
  }
  transfers_.push_back(std::move(transfer));
}

/// `one` is `other`, or lies further out.
void PolarSheet::pair_up(int one, int other) {
  const Cluster& outer = clusters_[one];
  const Cluster& inner = clusters_[other];
  const RingKernel::Ring a = extent(outer.rings);
  const RingKernel::Ring b = extent(inner.rings);
  if (outer.smooth && inner.smooth && a[0] - b[1] >= kFar * std::max(a[1] - a[0], b[1] - b[0])) {
    pairs_.push_back({outer.nodes, inner.nodes});
  } else if (outer.leaf() && inner.leaf()) {
    pairs_.push_back({outer.rings, inner.rings});
  } else if (one == other) {
    pair_up(outer.halves[0], outer.halves[0]);
    pair_up(outer.halves[1], outer.halves[0]);
    pair_up(outer.halves[1], outer.halves[1]);
  } else if (inner.leaf() || (!outer.leaf() && a[1] - a[0] >= b[1] - b[0])) {
    for (const int half : outer.halves) pair_up(half, other);
  } else {
    for (const int half : inner.halves) pair_up(one, half);
  }
}

void PolarSheet::weigh_pairs(RingKernel& kernel, const std::vector<int>& waves) {
  size_t count = 0;
  for (const Pair& pair : pairs_) {
    for (int i = 0; i < pair.one.count; ++i) count += pair.partners(i);
  }
  weights_.resize((waves.size() + kLanes - 1) / kLanes);
  for (LaneArray& weights : weights_) weights.reserve(count);
  for (const Pair& pair : pairs_) {
    for (int i = 0; i < pair.one.count; ++i) {
      for (int j = 0; j < pair.partners(i); ++j) {
        const int a = pair.one.first + i;
        const int b = pair.other.first + j;
        const std::vector<double>& all = a + 1 < std::ssize(faces_)
                                             ? kernel.of_rings(extent({a, 1}), extent({b, 1}))
                                             : kernel.of_circles(radii_[a], radii_[b]);
        for (size_t bundle = 0; bundle < weights_.size(); ++bundle) {
          std::array<double, kLanes> lanes{};
          for (size_t lane = 0; lane < kLanes; ++lane)
            lanes.at(lane) = all[waves[std::min(bundle * kLanes + lane, waves.size() - 1)]];
          weights_[bundle].push_back(load(lanes.data()) * (a == b ? 0.5 : 1));
        }
      }
    }
  }
}

void PolarSheet::solve(const Index& /*passes*/, const Bundle& bundle, Lanes* line) {
  const size_t rings = faces_.size() - 1;
  std::fill(std::copy_n(line, rings, masses_.begin()), masses_.end(), 0.0);
  std::ranges::fill(potentials_, 0.0);
  for (const Transfer& transfer : transfers_) {
    std::array<Lanes, kNodes> nodes;
    std::copy_n(&masses_[transfer.nodes], kNodes, nodes.begin());
    const double* share = transfer.shares.data();
    for (const Lanes& mass : std::span(&masses_[transfer.parts.first], transfer.parts.count)) {
      for (Lanes& node : nodes) node = plus_product(node, *share++, mass);
    }
    std::ranges::copy(nodes, &masses_[transfer.nodes]);
  }
  const Lanes* weight = weights_[bundle.number].data();
  for (const Pair& pair : pairs_) {
    const Lanes* masses = &masses_[pair.other.first];
    Lanes* potentials = &potentials_[pair.other.first];
    for (int i = 0; i < pair.one.count; ++i) {
      const Lanes own = masses_[pair.one.first + i];
      Lanes sum = 0.0;
      for (int j = 0, partners = pair.partners(i); j < partners; ++j, ++weight) {
        sum = plus_product(sum, *weight, masses[j]);
        potentials[j] = plus_product(potentials[j], *weight, own);
      }
      potentials_[pair.one.first + i] += sum;
    }
  }
  for (size_t n = transfers_.size(); n-- > 0;) {
    const Transfer& transfer = transfers_[n];
    const double* share = transfer.shares.data();
    for (Lanes& potential : std::span(&potentials_[transfer.parts.first], transfer.parts.count)) {
      Lanes sum = potential;
      for (const Lanes& node : std::span(&potentials_[transfer.nodes], kNodes))
        sum = plus_product(sum, *share++, node);
      potential = sum;
    }
  }
  for (size_t i = 0; i < rings; ++i)
    line[i] = potentials_[i] * (1 / (radii_[i] * (faces_[i + 1] - faces_[i])));
}

}  // namespace mhd
