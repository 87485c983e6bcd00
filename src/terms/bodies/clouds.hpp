// The pull between many bodies and the gas, at the cost of two Poisson equations a step.
//
// For one step, each body is a smooth cloud of a few cells at the place that it has in the middle
// of that step. The gas's own solver finds the potential of all clouds, with all their images. The
// difference between a body's pull and its cloud's ends at the cloud's rim, and is summed cell by
// cell. This is the P3M method of Hockney & Eastwood. On equal cells it conserves momentum.
#pragma once

#include "terms/bodies/pull_sweep.hpp"
#include "terms/term.hpp"

namespace mhd {

/// Collective: adds up the ranks' shares of these forces.
std::vector<Triple> total_forces(const Domain& domain, const std::vector<ForceSums>& shares);

/// Everything is collective.
class Clouds {
 public:
  using Places = PerBlock<std::unique_ptr<CellPlaces>>;

  /// Those of the sources that can be clouds, if they are so many that it pays. Otherwise none.
  static std::vector<Source> worthwhile(const Settings& settings, const Space& space,
                                        const std::vector<Source>& sources);

  /// For such sources, of that many bodies.
  Clouds(BoundaryConditions& conditions, const Places& places, const std::vector<Source>& sources,
         size_t bodies);

  [[nodiscard]] bool has(size_t body) const { return radii_[body] > 0; }

  /// Adds to the gas's acceleration that by the clouds' bodies, which are now among these sources.
  /// Returns the force on each body of the gas, which has this density and potential.
  std::vector<Triple> exchange(const std::vector<Source>& sources, const Fields& density,
                               const Fields& potential, const VectorFields& acceleration) const;

 private:
  /// The part of a body's cloud, or of an image's, that lies in one block.
  struct Part {
    Image image;
    double mass;
    std::vector<NearCell> cells;
    /// Each cell's share of the body.
    std::vector<double> shares{};
  };

  const Domain& domain_;
  const Places& places_;
  /// For each body; zero if it is no cloud.
  std::vector<double> radii_;
  PerBlock<std::vector<Part>> parts_;
  Fields potential_;
};

}  // namespace mhd
