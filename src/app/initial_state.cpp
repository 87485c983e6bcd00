#include "app/initial_state.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "block/cell_row.hpp"
#include "domain/diagnostics.hpp"
#include "io/snapshot_reader.hpp"

namespace mhd {
namespace {

/// In terms of the history's div_b. Constrained transport keeps any divergence for ever.
constexpr double kRoundOff = 1e-14;
constexpr double kTolerated = 1e-10;
constexpr double kToleratedWithCleaning = 1e-6;

std::string origin_of_field(const Solution& solution, bool potential) {
  const std::string& origin = (potential ? solution.field->A : solution.field->B)[0].origin();
  return origin.ends_with("[0]") ? origin.substr(0, origin.size() - 3) : origin;
}

/// The energy holds the pressure so far.
void complete_energy(const Block& block, const State& state) {
  const Grid& grid = block.grid;
  for_rows(grid.interior(), [&](const Index& start) {
    const CellRow row(grid, block.model, state, start);
    for (int i = 0; state.energy && i < grid.cells(0); i += kLanes) {
      CellLanes cell = row(i);
      cell.p = load(state.energy.at(start) + i);
      row.write(i, first_lanes(grid.cells(0) - i), cell);
    }
  });
}

States from_snapshot(Ghosts& ghosts) {
  const Domain& domain = ghosts.domain();
  const Settings& settings = domain.settings();
  const double time = settings.time.start;
  States states = domain.states();
  Solution fresh = settings.initial;
  domain.communicator().together([&] {
    try {
      for (const Block& block : domain) {
        for (const int tracer : read_snapshot(settings.initial_file, block,
                                              settings.physics.tracers, time, states[block]))
          fresh.tracers.erase(tracer);
      }
    } catch (const std::runtime_error& error) {
      throw InputError(fmt::format("{}: {}: {}", settings.initial_file_origin,
                                   settings.initial_file, error.what()));
    }
  });
  ghosts.thread_walls(states.pick(&State::B));
  ghosts.fill_field(states.pick(&State::B), time, domain.any().grid.ghosts());
  for (const Block& block : domain) {
    const State& state = states[block];
    if (state.psi) fill(state.psi, block.grid.interior(), 0);
    complete_energy(block, state);
    Prescribed(block, fresh, block.grid.interior(), FaceRule::centre).set_fluid(state, time);
  }
  return states;
}

/// The two ends of a shearing box have faces of their own, so a jump between them shows in no cell.
double relative_jump(Ghosts& ghosts, const VectorFields& field) {
  const double jump = ghosts.sheared_mismatch(component_of(field, 0));
  if (jump == 0) return 0;
  return jump / ghosts.domain().largest([&](const Block& block) {
    double most = 0;
    for_each(block.grid.interior(), [&](const Index& at) {
      for (const Field& component : field[block]) most = std::max(most, std::abs(component[at]));
    });
    return most;
  })[0];
}

}  // namespace

FaceRule choose_face_rule(const Domain& domain) {
  const Solution& initial = domain.settings().initial;
  const double time = domain.settings().time.start;
  if (!initial.field) return FaceRule::centre;
  const VectorFormula& given = initial.field->B;
  if (symbols_of(given) == 0 && domain.any().grid.geometry() == Geometry::cartesian)
    return FaceRule::centre;
  const auto divergence = [&](FaceRule rule) {
    const VectorFields faces = domain.map([&](const Block& block) {
      return face_field(block, {{}, given}, block.grid.interior(), time, rule);
    });
    domain.raise_faults<InputError>();
    return relative_divergence(domain, faces, true);
  };
  const double at_centres = divergence(FaceRule::centre);
  if (at_centres <= kRoundOff) return FaceRule::centre;
  const double of_means = divergence(FaceRule::mean);
  const double least = std::min(at_centres, of_means);
  if (least > (domain.any().model.staggered ? kTolerated : kToleratedWithCleaning)) {
    throw InputError(fmt::format(
        "{}: the field has a divergence on this grid (div_b = {:.2g}); give it as the curl of a "
        "vector potential, with the key A",
        origin_of_field(initial, false), least));
  }
  return at_centres <= 4 * of_means ? FaceRule::centre : FaceRule::mean;
}

States put_on_grid(Ghosts& ghosts, const Solution& solution, FaceRule rule, double time) {
  const Domain& domain = ghosts.domain();
  States states = domain.states();
  for (const Block& block : domain) {
    Prescribed values(block, solution, block.grid.interior(), rule);
    for (int a = 0; a < 3; ++a)
      copy(values.field(time)[a], states[block].B[a],
           block.grid.interior(block.model.field_location(a)));
  }
  ghosts.fill_field(states.pick(&State::B), time, domain.any().grid.ghosts());
  for (const Block& block : domain) {
    const State& state = states[block];
    Prescribed(block, solution, block.grid.interior(), rule).set_fluid(state, time);
    if (state.psi) fill(state.psi, block.grid.interior(), 0);
  }
  domain.raise_faults<InputError>();
  return states;
}

States initial_state(Ghosts& ghosts, FaceRule rule) {
  const Domain& domain = ghosts.domain();
  const Settings& settings = domain.settings();
  const Solution& initial = settings.initial;
  ghosts.set_shear_time(settings.time.start);
  if (initial.rho) ghosts.thread_walls({});
  States state =
      initial.rho ? put_on_grid(ghosts, initial, rule, settings.time.start) : from_snapshot(ghosts);
  if (!domain.any().model.staggered) return state;
  const VectorFields field = state.pick(&State::B);
  double divergence = relative_divergence(domain, field, true);
  if (initial.field) divergence = std::max(divergence, relative_jump(ghosts, field));
  if (divergence <= kTolerated) return state;
  throw InputError(fmt::format(
      "{}: the field differs between the two ends of a periodic axis, which gives it a divergence "
      "(div_b = {:.2g}); make B and the curl of A periodic",
      initial.field ? origin_of_field(initial, symbols_of(initial.field->A) != 0)
                    : settings.initial_file_origin,
      divergence));
}

}  // namespace mhd
