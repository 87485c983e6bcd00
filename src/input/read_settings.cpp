#include "input/read_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>

#include "base/text.hpp"
#include "config/entry.hpp"
#include "config/read_solution.hpp"
#include "input/read_grid.hpp"
#include "input/read_setup.hpp"
#include "input/readers.hpp"
#include "terms/kind.hpp"
#include "terms/list.hpp"

namespace mhd {
namespace {

/// Two forced super-steps of the same field would each miss their common balance, so the more
/// accurate method serves both terms.
void join_field_methods(const Entry& entry, Settings& settings) {
  SchemeSettings& scheme = settings.scheme;
  const auto [worse, better] = std::minmax({scheme.diffusion_of(DiffusionKind::ohmic).method,
                                            scheme.diffusion_of(DiffusionKind::ambipolar).method});
  if (!scheme.coupled || !settings.physics.ohmic || !settings.physics.ambipolar ||
      worse == better || worse == DiffusionMethod::expl)
    return;
  scheme.method_for[DiffusionKind::ohmic] = scheme.method_for[DiffusionKind::ambipolar] = better;
  settings.warnings.push_back(
      fmt::format("{}: coupled Ohmic and ambipolar diffusion share one super-step, so both take "
                  "{}; to keep them apart, set scheme.diffusion.splitting to strang",
                  entry.origin(), name_of(better)));
}

void read_diffusion(const Entry& entry, Settings& settings) {
  SchemeSettings& scheme = settings.scheme;
  const bool tuned = entry["alpha"].given() || entry["order"].given();
  scheme.diffusion = {entry["method"].otherwise(tuned ? "rkg" : "auto").choice<DiffusionMethod>(),
                      static_cast<int>(entry["order"].number()),
                      entry["alpha"].number(),
                      entry["nu"].number(),
                      entry["safety"].number(),
                      entry["max_ratio"].optional_number(),
                      entry["overestimate"].optional_number(),
                      entry["tolerance"].optional_number()};
  scheme.coupled = entry["splitting"].choice<StiffSplitting>() == StiffSplitting::coupled;
  scheme.join_halves = entry["join_halves"].flag() && !scheme.coupled;
  if (scheme.diffusion.overestimate.value_or(1) > 1) {
    settings.warnings.push_back(
        entry["overestimate"].origin() +
        ": the diffusion step is unstable on purpose; do not trust the result");
  }
  bool first_lobe = scheme.diffusion.only_first_lobe();
  for (const DiffusionKind term : kDiffusionKinds) {
    const Entry own = entry["method_for"][std::string(name_of(term))];
    if (!own.given() || !settings.physics.has(term)) continue;
    scheme.method_for[term] = own.choice<DiffusionMethod>();
    first_lobe = first_lobe || scheme.diffusion_of(term).only_first_lobe();
  }
  join_field_methods(entry["method_for"], settings);
  const DiffusionSettings heat = scheme.diffusion_of(DiffusionKind::conduction);
  if (settings.physics.conduction && settings.physics.conduction->parallel && !heat.max_ratio &&
      (heat.method == DiffusionMethod::rkl || heat.method == DiffusionMethod::sts)) {
    settings.warnings.push_back(
        fmt::format("{}: in long steps of {}, conduction along the field leaks and undershoots; "
                    "choose rkg, or set max_ratio",
                    entry.origin(), name_of(heat.method)));
  }
  if (first_lobe) {
    settings.warnings.push_back(
        entry["alpha"].origin() +
        ": below 0, RKG is stable for one explicit step only, so steps are that short");
  }
}

/// Needs the boundaries.
bool read_orbital_advection(const Entry& entry, const Settings& settings) {
  const GridSettings& grid = settings.grid;
  const AxisSettings& orbit = grid.axes.at(grid.azimuth());
  const bool possible =
      grid.axes[0].present() && orbit.present() && orbit.periodic() && orbit.uniform;
  if (!entry.given() && !settings.physics.shearing_box) return false;
  if (settings.physics.frozen_fluid) return false;
  const bool wanted = entry.otherwise(possible ? "true" : "false").flag();
  if (wanted && !possible) {
    entry.fail(fmt::format("needs the axis x1, and a periodic axis x{} with equal cells",
                           grid.azimuth() + 1));
  }
  return wanted;
}

/// Needs the boundaries.
HallSettings read_hall(const Entry& entry, const Settings& settings) {
  const AxisSettings& radial = settings.grid.axes[0];
  const bool narrow = radial.sheared() && radial.cells() < 3;
  const HallDamping best = narrow ? HallDamping::second_order : HallDamping::fourth_order;
  const HallSettings hall{entry["damping"].otherwise(name_of(best)).choice<HallDamping>(),
                          settings.physics.frozen_fluid ? 1 : entry["max_ratio"].number()};
  if (narrow && hall.damping != best)
    entry["damping"].fail("needs at least 3 cells between shear_periodic boundaries");
  return hall;
}

SchemeSettings read_scheme(const Entry& entry, int dimensions, std::vector<std::string>& warnings) {
  SchemeSettings scheme;
  scheme.riemann = entry["riemann"].choice<Riemann>();
  scheme.reconstruction = entry["reconstruction"].choice<Reconstruction>();
  const bool linear = scheme.reconstruction == Reconstruction::linear;
  scheme.integrator = entry["integrator"].otherwise(linear ? "fast" : "rk3").choice<Integrator>();
  if (linear) {
    scheme.limiter = entry["limiter"]
                         .otherwise(scheme.integrator == Integrator::fast ? "mc" : "van_leer")
                         .choice<Limiter>();
  }
  scheme.emf = Emf::none;
  if (entry["divergence"].choice<Divergence>() == Divergence::ct) {
    const Emf suited = scheme.riemann == Riemann::hlld ? Emf::uct_contact : Emf::uct_hll;
    scheme.emf = entry["emf"].otherwise(name_of(suited)).choice<Emf>();
  }
  // A step of second order amplifies long waves more than a wide stencil damps them, by up to cfl^9
  // for each cell that they cross. The default holds that below a millionth.
  const bool undamped = !linear && scheme.integrator != Integrator::rk3;
  const auto usual = undamped ? std::array{"0.2", "0.1", "0.075"} : std::array{"0.8", "0.4", "0.3"};
  scheme.cfl = entry["cfl"].otherwise(usual.at(dimensions - 1)).number();
  if (undamped && scheme.cfl * dimensions > 0.25) {
    warnings.push_back(
        fmt::format("scheme.integrator: with {} and {}, waves can grow by themselves "
                    "above a Courant number of {:.2g}; "
                    "choose rk3, or lower scheme.cfl",
                    name_of(scheme.integrator), name_of(scheme.reconstruction), 0.25 / dimensions));
  }
  if (scheme.cfl * dimensions > 1) {
    warnings.push_back(fmt::format("{}: above 1/{}, the scheme can be unstable in {} dimensions",
                                   entry["cfl"].origin(), dimensions, dimensions));
  }
  return scheme;
}

double read_duration(const Entry& entry) {
  const std::string text = lower_case(entry.text());
  std::smatch parts;
  double seconds = 0;
  if (text.size() < 40 && std::regex_match(text, parts, std::regex(R"((\d+):(\d\d):(\d\d))"))) {
    seconds = 3600 * std::stod(parts[1]) + 60 * std::stod(parts[2]) + std::stod(parts[3]);
  } else if (text.size() < 40 &&
             std::regex_match(text, parts, std::regex(R"(([\d.]+) *(s|m|min|h|d))"))) {
    const std::map<char, double> units{{'s', 1}, {'m', 60}, {'h', 3600}, {'d', 86400}};
    seconds = entry.constant(parts[1]) * units.at(parts.str(2)[0]);
  } else {
    seconds = entry.constant(entry.text());
  }
  if (seconds <= 0) entry.fail("must be a positive duration");
  return seconds;
}

TimeSettings read_time(const Entry& entry) {
  TimeSettings time;
  time.start = entry["start"].number();
  time.end = entry["end"].number();
  if (time.end < time.start) entry["end"].fail(fmt::format("is before the start, {}", time.start));
  time.step = entry["step"].optional_number();
  time.step_origin = entry["step"].origin();
  if (entry["max_steps"].given()) {
    time.max_steps = static_cast<std::int64_t>(entry["max_steps"].number());
  }
  if (entry["wall_limit"].given()) time.wall_seconds = read_duration(entry["wall_limit"]);
  return time;
}

void read_solutions(const Entry& root, const SetupValues& setup, Settings& settings) {
  if (!settings.exact && root["exact"].given()) {
    settings.exact = read_whole_solution(root["exact"], settings);
    read_tracers(root["exact"], settings, *settings.exact);
  }
  const Entry initial = root["initial"];
  if (setup.initial) {
    settings.initial = *setup.initial;
  } else if (initial.given() && !initial.is_map() && initial.choice_index() == 0) {
    if (!settings.exact) initial.fail("'exact' needs an 'exact' block");
    settings.initial = *settings.exact;
  } else if (initial["file"].given()) {
    settings.initial_file = initial["file"].text();
    settings.initial_file_origin = initial["file"].origin();
    if (settings.initial_file.empty()) initial["file"].fail("must not be empty");
  } else {
    settings.initial = read_whole_solution(initial, settings);
  }
  read_tracers(root, settings, settings.initial);
  if (const Entry entry = root["internal_boundary"]; entry.given()) {
    const Solution held = read_values(entry, settings);
    if (!held.sets_fluid() && !held.field) entry.fail("names no variable to hold");
    if (held.field && settings.scheme.staggered()) {
      entry.fail(
          "holding B in a region would give it a divergence that constrained transport cannot "
          "remove; hold v, or choose scheme.divergence: glm");
    }
    settings.internal_boundary = {entry["where"].formula(), held};
  }
}

void check_physics(const Entry& entry, const Settings& settings) {
  const PhysicsSettings& physics = settings.physics;
  if (physics.frozen_fluid && !physics.diffuses() && !physics.hall && !physics.relaxation &&
      !physics.damping && !physics.cooling) {
    entry["frozen_fluid"].fail("nothing would change without a diffusion term");
  }
  if (physics.hall && !settings.scheme.staggered()) {
    (entry["hall"].given() ? entry["hall"] : entry["ionisation"]["hall"])
        .fail("the Hall term needs constrained transport, scheme.divergence: ct");
  }
}

}  // namespace

Settings read_settings(const std::string& bytes, const std::string& file,
                       const std::vector<std::string>& overrides, const TableSource& tables) {
  Node document = parse_document(bytes, file);
  for (const std::string& assignment : overrides) apply_override(document, assignment);
  const Entry bare(document, nullptr);
  bare.refuse_unknown();
  Settings settings;
  Vocabulary vocabulary = read_vocabulary(document, file, tables, settings);
  Scope scope(bare["grid"]["geometry"].choice<Geometry>(), document.find("parameters"),
              std::move(vocabulary));
  const Entry root(document, &scope);

  if (root["title"].given()) settings.title = root["title"].text();
  settings.device = root["device"].choice<Device>();
  settings.grid = read_axes(root["grid"]);
  read_physics(root["physics"], scope, settings);
  for (const TermKind* kind : term_kinds()) kind->read(root, settings);
  settings.scheme = read_scheme(root["scheme"], settings.grid.dimensions(), settings.warnings);
  add_gas_variables(settings);
  settings.time = read_time(root["time"]);
  const SetupValues setup =
      root["problem"].given() ? read_setup(root["problem"], settings) : SetupValues{};
  check_physics(root["physics"], settings);
  read_diffusion(root["scheme"]["diffusion"], settings);
  read_solutions(root, setup, settings);
  read_boundaries(root["grid"], setup, settings);
  settings.scheme.orbital_advection =
      read_orbital_advection(root["scheme"]["orbital_advection"], settings);
  check_electric_boundaries(root["scheme"], settings);
  if (settings.physics.hall) settings.scheme.hall = read_hall(root["scheme"]["hall"], settings);
  if (const Entry entry = root["grid"]["refinement"]; entry.given())
    settings.grid.refinement = read_refinement(entry, settings);
  for (const TermKind* kind : term_kinds()) kind->complete(root, settings);
  read_output(root["output"], file, scope, settings);
  root.refuse_unread();
  settings.gatherings = scope.gatherings();
  for (const Gathering& one : settings.gatherings) {
    if (one.kind == Gathering::column && !settings.grid.axes.at(one.axis).present())
      root["grid"].fail(
          fmt::format("a formula has a column along x{}, which the grid lacks", one.axis + 1));
  }

  for (const std::string& name : scope.unused()) {
    settings.warnings.push_back(root["parameters"][name].origin() + ": no formula uses it");
  }
  for (const auto& table : settings.tables) {
    if (scope.ignores(table->declaration().name))
      settings.warnings.push_back(table->declaration().origin + ": no formula calls it");
  }
  settings.resolved = to_yaml(document);
  return settings;
}

std::vector<std::string> changed_settings(const std::string& before, const std::string& after) {
  std::map<std::string, std::array<std::string, 2>> values;
  for (const size_t which : {0, 1}) {
    for (const auto& [key, value] : flatten(parse_document(which == 0 ? before : after, ""))) {
      values.try_emplace(key, std::array<std::string, 2>{"(not set)", "(not set)"});
      values[key].at(which) = value;
    }
  }
  std::vector<std::string> changes;
  for (const auto& [key, pair] : values) {
    if (pair[0] != pair[1]) changes.push_back(fmt::format("{}: {} -> {}", key, pair[0], pair[1]));
  }
  return changes;
}

}  // namespace mhd
