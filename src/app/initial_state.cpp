#include "app/initial_state.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "checks/barotrope_watch.hpp"
#include "io/level_snapshots.hpp"
#include "io/snapshot_reader.hpp"
#include "mesh/diagnostics.hpp"
#include "state/cell_row.hpp"
#include "state/primitives.hpp"
#include "step/equilibrium/equilibrium.hpp"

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

/// Work on the snapshot that each rank does alone.
void with_snapshot(const Domain& domain, const std::function<void(const Path&)>& work) {
  const Settings& settings = domain.settings();
  domain.communicator().together([&] {
    try {
      work(settings.initial_file);
    } catch (const std::runtime_error& error) {
      throw InputError(fmt::format("{}: {}: {}", settings.initial_file_origin,
                                   settings.initial_file, error.what()));
    }
  });
}

/// See Remap for what it `extrapolates`.
States from_snapshot(Ghosts& ghosts, bool its_levels, bool extrapolates = false) {
  const Domain& domain = ghosts.domain();
  const Settings& settings = domain.settings();
  const double time = settings.time.start;
  States states = domain.states();
  std::vector<int> found;
  if (its_levels) {
    try {
      found = read_levels(settings.initial_file, domain, states);
    } catch (const DamagedFile& damage) {
      with_snapshot(domain, [&](const Path& /*path*/) { throw DamagedFile(damage.what()); });
    }
  } else {
    with_snapshot(domain, [&](const Path& path) {
      for (const Block& block : domain)
        found = read_snapshot(path, block, time, states[block], extrapolates);
    });
  }
  Solution fresh = settings.initial;
  for (const int number : found) fresh.added.erase(number);
  ghosts.thread_walls(states.pick(&State::B));
  ghosts.fill_field(states.pick(&State::B), time, domain.any().grid.ghosts());
  for (const Block& block : domain) {
    const State& state = states[block];
    const Box cells = block.grid.interior();
    if (state.psi) fill(state.psi, cells, 0);
    if (its_levels) {
      from_primitives(block, state, cells);
    } else {
      energy_from_pressure(block, state, cells);
    }
    Prescribed(block, fresh, cells, FaceRule::centre).set_fluid(state, time);
  }
  return states;
}

Solution without_noise(Solution solution) {
  solution.rho = solution.rho->without_noise();
  if (solution.p) solution.p = solution.p->without_noise();
  for (VectorFormula* vector : {&*solution.v, &solution.field->A, &solution.field->B}) {
    for (Formula& one : *vector) one = one.without_noise();
  }
  return solution;
}

/// The two boundaries of a shearing box have faces of their own, so a jump between them shows in no
/// cell.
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
    if (domain.layout().finest() == 0 || !domain.any().model.staggered)
      return relative_divergence(domain, faces, true);
    // The coarse faces beside finer blocks take the means of the fine ones.
    const VectorFields joined = domain.map([&](const Block& block) {
      VectorField own = block.grid.vector_field();
      for (int a = 0; a < 3; ++a) copy(faces[block][a], own[a], block.grid.interior(face(a)));
      return own;
    });
    Ghosts(domain, rule).fill_field(joined, time, 1);
    return relative_divergence(domain, joined, true);
  };
  const double at_centres = divergence(FaceRule::centre);
  if (at_centres <= kRoundOff) return FaceRule::centre;
  const double of_means = divergence(FaceRule::mean);
  const double least = std::min(at_centres, of_means);
  if (least > kRoundOff && domain.layout().finest() > 0 && domain.any().model.staggered &&
      divergence(FaceRule::fine_mean) < std::min(least / 4, kTolerated))
    return FaceRule::fine_mean;
  if (least > (domain.any().model.staggered ? kTolerated : kToleratedWithCleaning)) {
    throw InputError(fmt::format(
        "{}: the field has a divergence on this grid (div_b = {:.2g}); give it as the curl of a "
        "vector potential, with the key A",
        origin_of_field(initial, false), least));
  }
  return at_centres <= 4 * of_means ? FaceRule::centre : FaceRule::mean;
}

void surround_with_ambient_gas(BoundaryConditions& conditions) {
  Ghosts& ghosts = conditions.ghosts();
  const Settings& settings = conditions.domain().settings();
  if (!settings.grid.has_ambient() || settings.physics.frozen_fluid) return;
  if (settings.equilibrium) return conditions.surround_with(steady_states(conditions));
  const double time = settings.time.start;
  ghosts.set_shear_time(time);
  // Noise that stayed in it would stir the gas for ever.
  const States states = settings.initial.rho ? put_on_grid(ghosts, without_noise(settings.initial),
                                                           ghosts.rule(), time)
                                             : from_snapshot(ghosts, false, true);
  conditions.fill(states, time);
  conditions.surround_with(states);
}

std::optional<BrickTree> initial_levels(const Domain& base, std::vector<std::string>& warnings) {
  const Settings& settings = base.settings();
  std::optional<BrickTree> tree;
  if (settings.initial_file.empty()) return tree;
  with_snapshot(base, [&](const Path& path) {
    read_file(path, 1);
    const Hdf5Reader file(path);
    if (file.shape(std::string(kLevelsGroup) + "bricks").empty()) return;
    check_slide(file, base.any(), settings.time.start);
    tree = stored_mesh(file, base);
    if (tree) return;
    warnings.push_back(settings.initial_file_origin +
                       ": only the snapshot's base grid is used. Its levels need grid.refinement, "
                       "on the same base grid and with the same rings");
  });
  return tree;
}

std::string initial_text(const Domain& domain, const std::string& name) {
  std::string text;
  if (domain.settings().initial_file.empty()) return text;
  with_snapshot(domain, [&](const Path& path) {
    read_file(path, 1);
    const Hdf5Reader file(path);
    if (std::ranges::count(file.names(), name) > 0) text = file.text(name);
  });
  return text;
}

States initial_state(Ghosts& ghosts, bool its_levels) {
  const Settings& settings = ghosts.domain().settings();
  const Solution& initial = settings.initial;
  ghosts.set_shear_time(settings.time.start);
  if (initial.rho) ghosts.thread_walls({});
  States states = initial.rho ? put_on_grid(ghosts, initial, ghosts.rule(), settings.time.start)
                              : from_snapshot(ghosts, its_levels);
  // What an internal boundary is about to replace does not count.
  const std::string fault =
      settings.internal_boundary ? "" : fault_of_barotrope(ghosts.domain(), states, 0);
  if (!fault.empty()) throw InputError(fault);
  return states;
}

void check_initial_field(Ghosts& ghosts, const VectorFields& field) {
  const Domain& domain = ghosts.domain();
  const Settings& settings = domain.settings();
  const Solution& initial = settings.initial;
  if (!domain.any().model.staggered) return;
  double divergence = relative_divergence(domain, field, true);
  if (initial.field) divergence = std::max(divergence, relative_jump(ghosts, field));
  if (divergence <= kTolerated) return;
  throw InputError(fmt::format(
      "{}: the field differs between the two ends of a periodic axis, which gives it a divergence "
      "(div_b = {:.2g}); make B and the curl of A periodic",
      initial.field ? origin_of_field(initial, symbols_of(initial.field->A) != 0)
                    : settings.initial_file_origin,
      divergence));
}

}  // namespace mhd
