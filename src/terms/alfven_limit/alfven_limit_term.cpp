#include "terms/alfven_limit/alfven_limit_term.hpp"

#include "state/cell_row.hpp"

namespace mhd {
namespace {

[[gnu::flatten]] Field inertia_of(const Block& block, const VectorField& field,
                                  const Field& light_squared) {
  const Grid& grid = block.grid;
  const Box cells = grid.grown(grid.interior(), grid.ghosts());
  Field inertia = grid.field();
  for_rows(cells, [&](const Index& start) {
    const CentredFieldRow centred(grid, block.model.staggered, field, start);
    for (int i = 0; i < cells.size(0); i += kLanes) {
      store_where(first_lanes(cells.size(0) - i), inertia.at(start) + i,
                  2.0 * centred.energy(i) / load(light_squared.at(start) + i));
    }
  });
  return inertia;
}

/// A cell needs the inertia of its faces, whose dissipation acts on it.
[[gnu::flatten]] Field felt_in_cells(const Grid& grid, const Field& inertia) {
  Field felt = grid.field();
  for_rows(grid.interior(), [&](const Index& start) {
    const double* own = inertia.at(start);
    for (int i = 0; i < grid.cells(0); i += kLanes) {
      Lanes beside = 0.0;
      for (int d = 0; d < grid.dimensions(); ++d)
        beside += load(own + i - inertia.stride(d)) + load(own + i + inertia.stride(d));
      store(felt.at(start) + i,
            max(load(own + i), 0.5 * load(own + i) + (0.25 / grid.dimensions()) * beside));
    }
  });
  return felt;
}

/// The stage has changed rho v by what (rho + inertia) v should change by, and the energy by what
/// the field's motion has gained too.
[[gnu::flatten]] void share_with_field(const Block& block, const Stage& stage, const Field& felt) {
  const Grid& grid = block.grid;
  const State& base = stage.base[block];
  const State& origin = stage.origin()[block];
  const State& out = stage.out[block];
  const double weight = stage.weight;
  for_rows(grid.interior(), [&](const Index& start) {
    for (int i = 0; i < grid.cells(0); i += kLanes) {
      const auto value = [&](const Field& field) { return load(field.at(start) + i); };
      const Lanes added = value(felt);
      const Lanes rho = value(out.rho);
      const std::array inverse{1.0 / value(base.rho), 1.0 / value(origin.rho), 1.0 / (rho + added)};
      Lanes gain = 0.0;
      for (int a = 0; a < 3; ++a) {
        const Lanes first = value(base.momentum[a]) * inverse[0];
        const Lanes second = value(origin.momentum[a]) * inverse[1];
        const Lanes before = first + weight * (second - first);
        const Lanes change = (value(out.momentum[a]) - rho * before) * inverse[2];
        store(out.momentum[a].at(start) + i, value(out.momentum[a]) - added * change);
        gain += change * (2.0 * before + change) - (weight * (1 - weight)) * square(second - first);
      }
      if (out.energy) store(out.energy.at(start) + i, value(out.energy) - 0.5 * added * gain);
    }
  });
}

class AlfvenLimit final : public Term {
 public:
  AlfvenLimit(Ghosts& ghosts, const Formula& light)
      : domain_(ghosts.domain()), light_(ghosts, light) {}

  [[nodiscard]] Phase phase() const override { return Phase::sources; }

  void describe_signals(const States& /*states*/, double time,
                        PerBlock<RateRequest>& requests) override {
    const Fields& squared = light_.squared(time);
    for (const Block& block : domain_) requests[block].light_squared = squared[block];
  }

  Fields inertia(const States& states, double time) override { return felt(own(states, time)); }

  void prepare(Stage& stage) override { stage.inertia = own(stage.from, stage.time); }

  void amend(const Stage& stage) override {
    for (const Block& block : domain_)
      share_with_field(block, stage, felt_in_cells(block.grid, stage.inertia[block]));
  }

 private:
  Fields own(const States& states, double time) {
    const Fields& squared = light_.squared(time);
    return domain_.map(
        [&](const Block& block) { return inertia_of(block, states[block].B, squared[block]); });
  }

  [[nodiscard]] Fields felt(const Fields& inertia) const {
    return domain_.map(
        [&](const Block& block) { return felt_in_cells(block.grid, inertia[block]); });
  }

  const Domain& domain_;
  GivenSpeed light_;
};

Needs needs(const Settings& settings) { return {.fields = settings.physics.alfven_limit ? 4 : 0}; }

void add(BoundaryConditions& conditions, Terms& terms) {
  if (const auto& light = conditions.domain().settings().physics.alfven_limit)
    terms.push_back(std::make_unique<AlfvenLimit>(conditions.ghosts(), *light));
}

}  // namespace

const TermKind kAlfvenLimit{needs, add};

}  // namespace mhd
