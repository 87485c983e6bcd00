// Moves gas from the cells of one block to the bodies. What stays behind keeps its velocity, its
// tracers' concentrations and its field.
#pragma once

#include "terms/bodies/bondi.hpp"

namespace mhd {

/// The values of the bodies' gains, each with its place among those of all bodies.
using GainTerms = std::vector<std::pair<size_t, double>>;

/// The gas within a body's accretion radius, weighted as it is drained.
struct Surroundings {
  /// The integrals of the weight, and of that times the density and the momentum past the body.
  static constexpr size_t kValues = 5;

  double volume = 0;
  Triple wind{};
};

class AccretionSweep {
 public:
  /// It adds to `terms`.
  AccretionSweep(const Block& block, const CellPlaces& places, const std::vector<Source>& sources,
                 GainTerms& terms)
      : block_(block), places_(places), sources_(sources), terms_(terms) {}

  /// The terms are those of each body's surroundings.
  void survey(const State& state) const;
  /// Takes from `out` what the bodies drain of `from` in `dt`. The terms are the rates of that. The
  /// gas that stays expands adiabatically, or that which flows in after it would heat it without
  /// end.
  void drain(const StateView& from, const StateReader& reader, const BondiFlow& flow,
             const std::vector<Surroundings>& surroundings, const StateView& out, double dt) const;
  /// The rates at which they gain what leaves through a curved grid's inner radius.
  void catch_inflow(const State& from, const View& radial_flux) const;
  /// Takes all gas above a density, and leaves its temperature. Bodies share equally where their
  /// radii overlap. The gas's own `potential` is yet to work on all the gas that has moved, for the
  /// time `owed`. If it has values, the share of the gas that goes is taken too, so that it does
  /// not heat the rest. The carried density goes as the pressure to the power 1/gamma.
  void skim(const StateView& gas, double density, const View& potential, double owed) const;

 private:
  void note(const Source& source, const Gain& gain) const;
  /// Hands equal parts of a mass from a cell to these sources. It lies at `place`.
  void share_out(std::span<const Source* const> takers, const Triple& place, double mass,
                 const Parcel& gas, const Index& at) const;

  const Block& block_;
  const CellPlaces& places_;
  const std::vector<Source>& sources_;
  GainTerms& terms_;
};

}  // namespace mhd
