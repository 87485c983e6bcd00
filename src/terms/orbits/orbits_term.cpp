#include "terms/orbits/orbits_term.hpp"

#include "grid/operators.hpp"
#include "rings/pencils.hpp"
#include "terms/orbits/ring_sweep.hpp"
#include "terms/orbits/wall_watch.hpp"

namespace mhd {
namespace {

class Orbits final : public ShiftTerm {
 public:
  Orbits(const Domain& domain, Ghosts& ghosts)
      : domain_(domain),
        ghosts_(ghosts),
        pencils_(domain),
        frames_(domain.make<OrbitFrame>()),
        sweeps_(domain.size()) {
    for (const Block* pencil : pencils_.all())
      sweeps_[*pencil] = std::make_unique<RingSweep>(*pencil);
  }

  void describe_signals(const States& states, double /*time*/,
                        PerBlock<RateRequest>& requests) override {
    follow(states);
    for (const Block& block : domain_) {
      requests[block].orbit = frames_[block]->velocity();
      requests[block].least = std::max(requests[block].least, frames_[block]->slip_rate());
    }
  }

  void follow(const States& states) override {
    if (domain_.settings().physics.shearing_box) return;
    const Grid& grid = domain_.any().grid;
    const States motion = states.pick([&](const State& state) {
      State part;
      part.rho = state.rho;
      part.momentum[grid.azimuth()] = state.momentum[grid.azimuth()];
      return part;
    });
    const States whole = pencils_.gather(motion, grid.ghosts());
    Fields means(domain_.size());
    for (const Block* pencil : pencils_.all()) {
      sweeps_[*pencil]->follow(whole[*pencil]);
      means[*pencil] = sweeps_[*pencil]->velocity();
    }
    pencils_.scatter_rings(means, frames_.pick(&OrbitFrame::velocity));
  }

  /// The rings wind up the field, but the energy for that arrives with the stages' fluxes. At low
  /// beta the pressure could not lend it in between, so both moves borrow it and the stages pay it
  /// back.
  States shift(const States& states, double dt, bool first) override {
    if (!first) borrow(states, dt / 2, first);
    States moved = on_rings(
        states, [&](RingSweep& rings, const State& state) { return rings.advance(state, dt / 2); });
    // With more than one level, each block is its own pencil.
    if (domain_.layout().finest() > 0 && domain_.any().model.staggered) {
      ghosts_.correct_fluxes({}, sweeps_.pick(&RingSweep::level_edges));
      for (const Block& block : domain_)
        sweeps_[block]->level_edges()->correct_faces(1, moved[block].B);
    }
    if (first) borrow(moved, dt / 2, first);
    return moved;
  }

  Fields carry(const Fields& density, double dt) override {
    const auto alone = [](const Field& values) {
      State state;
      state.rho = values;
      return state;
    };
    const auto move = [&](RingSweep& rings, const State& state) {
      return alone(rings.advance(state.rho, dt / 2));
    };
    return on_rings(density.pick(alone), move).pick(&State::rho);
  }

  VectorFields winding(const States& states) override {
    const Fields rate = domain_.map(
        [&](const Block& block) { return frames_[block]->winding_rate(states[block].B); });
    const bool staggered = domain_.any().model.staggered;
    if (staggered) ghosts_.fill_scalars({rate}, 1);
    return domain_.map([&](const Block& block) {
      const int along = block.grid.azimuth();
      VectorField vector;
      vector[along] = staggered ? block.grid.field() : rate[block];
      if (staggered)
        add_mean(block.grid, rate[block], along, -1, {}, vector[along],
                 block.grid.interior(face(along)));
      return vector;
    });
  }

  void prepare(Stage& stage) override { stage.orbit = frames_.pick(&OrbitFrame::velocity); }

  void amend(const Stage& stage) override {
    const Fields energy = stage.out.pick(&State::energy);
    if (winding_)
      add_scaled(domain_, winding_.pick(&Winding::power), -stage.weight * stage.dt, energy, energy);
  }

 private:
  using Winding = OrbitFrame::Winding;

  template <class Move>
  States on_rings(const States& states, const Move& move) {
    States whole = pencils_.gather(states);
    for (const Block* pencil : pencils_.all())
      whole[*pencil] = move(*sweeps_[*pencil], whole[*pencil]);
    return pencils_.scatter(whole, states);
  }

  /// The power is that of the middle of the step.
  void borrow(const States& states, double half, bool first) {
    if (!domain_.any().model.ideal) return;
    if (first)
      winding_ =
          domain_.map([&](const Block& block) { return frames_[block]->winding(states[block].B); });
    const Fields energy = states.pick(&State::energy);
    add_scaled(domain_, winding_.pick(&Winding::power), half, energy, energy);
    add_scaled(domain_, winding_.pick(&Winding::growth), (first ? -0.5 : 0.5) * half * half, energy,
               energy);
    if (!first) winding_ = {};
  }

  const Domain& domain_;
  Ghosts& ghosts_;
  Pencils pencils_;
  PerBlock<std::unique_ptr<OrbitFrame>> frames_;
  /// Of the pencils.
  PerBlock<std::unique_ptr<RingSweep>> sweeps_;
  PerBlock<Winding> winding_;
};

/// Pencils hold two states, and messages two more.
Needs needs(const Settings& settings) {
  if (!settings.scheme.orbital_advection) return {};
  return {.ghosts = 1,
          .fields = settings.variables.count() + 1,
          .for_cut_rings = 4 * settings.variables.count() + 2};
}

void add(BoundaryConditions& conditions, Terms& terms) {
  if (conditions.domain().settings().scheme.orbital_advection)
    terms.push_back(std::make_unique<Orbits>(conditions.domain(), conditions.ghosts()));
}

}  // namespace

const TermKind kOrbits{needs, add, {watch_walls}};

}  // namespace mhd
