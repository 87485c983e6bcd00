#include "driver/initial_state.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "io/snapshot_reader.hpp"
#include "state/cell_row.hpp"
#include "state/diagnostics.hpp"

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

State from_snapshot(const Mesh& mesh, Boundaries& boundaries, const Settings& settings) {
  const Grid& grid = mesh.grid;
  State state = new_state(grid, mesh.model);
  Solution fresh = settings.initial;
  mesh.communicator().together([&] {
    try {
      for (const int tracer :
           read_snapshot(settings.initial_file, mesh, settings.time.start, state))
        fresh.tracers.erase(tracer);
    } catch (const std::runtime_error& error) {
      throw InputError(fmt::format("{}: {}: {}", settings.initial_file_origin,
                                   settings.initial_file, error.what()));
    }
  });
  boundaries.thread_walls(settings, state.B);
  boundaries.fill_field(state.B, settings.time.start, grid.ghosts());
  if (state.psi) fill(state.psi, grid.interior(), 0);
  for_rows(grid.interior(), [&](const Index& start) {
    const CellRow row(grid, mesh.model, state, start);
    for (int i = 0; state.energy && i < grid.cells(0); i += kLanes) {
      CellLanes cell = row(i);
      cell.p = load(state.energy.at(start) + i);
      row.write(i, first_lanes(grid.cells(0) - i), cell);
    }
  });
  Prescribed(mesh, fresh, grid.interior(), FaceRule::centre).set_fluid(state, settings.time.start);
  return state;
}

/// The two ends of a shearing box have faces of their own, so a jump between them shows in no cell.
double relative_jump(const Mesh& mesh, Boundaries& boundaries, const VectorField& field) {
  if (!mesh.grid.axis(0).sheared()) return 0;
  std::array sizes{boundaries.shear().normal_field_mismatch(field[0]), 0.0};
  for_each(mesh.grid.interior(), [&](const Index& at) {
    for (const Field& component : field) sizes[1] = std::max(sizes[1], std::abs(component[at]));
  });
  mesh.communicator().max(sizes);
  return sizes[0] > 0 ? sizes[0] / sizes[1] : 0;
}

}  // namespace

FaceRule choose_face_rule(const Mesh& mesh, const Settings& settings) {
  const Solution& initial = settings.initial;
  const double time = settings.time.start;
  if (!initial.field) return FaceRule::centre;
  const VectorFormula& given = initial.field->B;
  if (symbols_of(given) == 0 && mesh.grid.geometry() == Geometry::cartesian)
    return FaceRule::centre;
  const auto divergence = [&](FaceRule rule) {
    const VectorField faces = face_field(mesh, {{}, given}, mesh.grid.interior(), time, rule);
    mesh.sampler.faults().raise<InputError>(mesh.communicator());
    return relative_divergence(mesh, faces, true);
  };
  const double at_centres = divergence(FaceRule::centre);
  if (at_centres <= kRoundOff) return FaceRule::centre;
  const double of_means = divergence(FaceRule::mean);
  const double least = std::min(at_centres, of_means);
  if (least > (mesh.model.staggered ? kTolerated : kToleratedWithCleaning)) {
    throw InputError(fmt::format(
        "{}: the field has a divergence on this grid (div_b = {:.2g}); give it as the curl of a "
        "vector potential, with the key A",
        origin_of_field(initial, false), least));
  }
  return at_centres <= 4 * of_means ? FaceRule::centre : FaceRule::mean;
}

State put_on_grid(const Mesh& mesh, Boundaries& boundaries, const Solution& solution, FaceRule rule,
                  double time) {
  const Grid& grid = mesh.grid;
  State state = new_state(grid, mesh.model);
  Prescribed values(mesh, solution, grid.interior(), rule);
  for (int a = 0; a < 3; ++a) {
    copy(values.field(time)[a], state.B[a], grid.interior(mesh.model.field_location(a)));
  }
  boundaries.fill_field(state.B, time, grid.ghosts());
  values.set_fluid(state, time);
  if (state.psi) fill(state.psi, grid.interior(), 0);
  mesh.sampler.faults().raise<InputError>(mesh.communicator());
  return state;
}

State initial_state(const Mesh& mesh, Boundaries& boundaries, const Settings& settings,
                    FaceRule rule) {
  const Solution& initial = settings.initial;
  boundaries.shear().set_time(settings.time.start);
  if (initial.rho) boundaries.thread_walls(settings, {});
  State state = initial.rho ? put_on_grid(mesh, boundaries, initial, rule, settings.time.start)
                            : from_snapshot(mesh, boundaries, settings);
  if (!mesh.model.staggered) return state;
  const double divergence = std::max(relative_divergence(mesh, state.B, true),
                                     initial.field ? relative_jump(mesh, boundaries, state.B) : 0);
  if (divergence <= kTolerated) return state;
  throw InputError(fmt::format(
      "{}: the field differs between the two ends of a periodic axis, which gives it a divergence "
      "(div_b = {:.2g}); make B and the curl of A periodic",
      initial.field ? origin_of_field(initial, symbols_of(initial.field->A) != 0)
                    : settings.initial_file_origin,
      divergence));
}

}  // namespace mhd
