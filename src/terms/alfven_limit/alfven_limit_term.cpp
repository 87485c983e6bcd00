#include "terms/alfven_limit/alfven_limit_term.hpp"

#include "state/cell_row.hpp"

namespace mhd {
namespace {

MHD_KERNEL void find_inertia(const Run& run, const Centred& field, View light_squared,
                             View inertia) {
  const CentredFieldRow centred = row_of(field, run.start);
  const auto light = row_of(light_squared, run.start);
  double* out = inertia.at(run.start);
  for (const int i : run) store_where(run.inside(i), out + i, 2.0 * centred.energy(i) / light(i));
}

/// A cell needs the inertia of its faces, whose dissipation acts on it.
MHD_KERNEL void find_felt(const Run& run, int dimensions, View inertia, View felt) {
  const double* own = inertia.at(run.start);
  for (const int i : run) {
    Lanes beside = 0.0;
    for (int d = 0; d < dimensions; ++d)
      beside += load(own + i - inertia.stride(d)) + load(own + i + inertia.stride(d));
    store(felt.at(run.start) + i,
          max(load(own + i), 0.5 * load(own + i) + (0.25 / dimensions) * beside));
  }
}

Field felt_in_cells(const Grid& grid, const Field& inertia) {
  Field felt = grid.field();
  launch<find_felt>(grid.interior(), grid.dimensions(), inertia, felt);
  return felt;
}

/// The stage has changed rho v by what (rho + inertia) v should change by, and the energy by what
/// the field's motion has gained too.
MHD_KERNEL void share_with_field(const Run& run, const StateView& base, const StateView& origin,
                                 double weight, View inertia, const StateView& out) {
  const Index& start = run.start;
  for (const int i : run) {
    const auto value = [&](const View& field) { return load(field.at(start) + i); };
    const Lanes added = value(inertia);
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
}

class AlfvenLimit final : public InertiaTerm {
 public:
  AlfvenLimit(Ghosts& ghosts, const Formula& light)
      : domain_(ghosts.domain()), light_(ghosts, light) {}

  void describe_signals(const States& /*states*/, double time,
                        PerBlock<RateRequest>& requests) override {
    const Fields& squared = light_.squared(time);
    for (const Block& block : domain_) requests[block].light_squared = squared[block];
  }

  Fields inertia(const States& states, double time) override { return felt(own(states, time)); }

  void prepare(Stage& stage) override { stage.inertia = own(stage.from, stage.time); }

  void amend(const Stage& stage) override {
    for (const Block& block : domain_) {
      launch<share_with_field>(block.grid.interior(), stage.base[block], stage.origin()[block],
                               stage.weight, felt_in_cells(block.grid, stage.inertia[block]),
                               stage.out[block]);
    }
  }

 private:
  Fields own(const States& states, double time) {
    const Fields& squared = light_.squared(time);
    return domain_.map([&](const Block& block) {
      const Grid& grid = block.grid;
      Field inertia = grid.field();
      launch<find_inertia>(grid.grown(grid.interior(), grid.ghosts()),
                           Centred(block, states[block].B), squared[block], inertia);
      return inertia;
    });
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

void declare(Option& root) {
  using namespace keys;
  root.add("physics",
           formula("alfven_limit", "A reduced speed of light, which bounds the Alfven speed")
               .above(0)
               .defaults_by("none")
               .only("when the fluid moves"));
}

void complete(const Entry& root, Settings& settings) {
  const Entry entry = root["physics"]["alfven_limit"];
  if (!entry.given() || settings.physics.frozen_fluid) return;
  settings.physics.alfven_limit = entry.formula();
  if (settings.physics.shearing_box && settings.grid.axes[1].present() &&
      !settings.scheme.orbital_advection)
    entry.fail("in a shearing box with the axis x2, it needs scheme.orbital_advection");
  settings.description.physics.emplace_back("limited Alfven speed");
}

}  // namespace

const TermKind kAlfvenLimit{.needs = needs, .add = add, .declare = declare, .complete = complete};

}  // namespace mhd
