#include "app/memory.hpp"

#include <fmt/format.h>

#include "app/memory_limits.hpp"
#include "grid/grid.hpp"
#include "io/striped_file.hpp"
#include "terms/list.hpp"

namespace mhd {
namespace {

/// In three dimensions, the kernels hand on a few planes of a tile, which count on a small grid.
constexpr double kBytesForEachCell = 700;
/// The metric, the kernels and the plans for the ghosts, with a few terms. A rank's first block has
/// them as part of the program.
constexpr double kBytesForEachBlock = 3e4;
/// The tables along an axis count on a long line. On equal Cartesian cells most are the same.
constexpr double kBytesAlongAxis = 170;
constexpr double kBytesAlongUnequalAxis = 600;
/// Fields for the search for a tracer's room or for cold gas's energy.
constexpr int kSettling = 8;
constexpr const char* kFewerCells = "use fewer cells or more nodes";

int fields_for_shocks_and_tracers(const Settings& settings) {
  return needs_of_terms(settings).for_shocks +
         (settings.variables.of(Kind::tracer).empty() ? 0 : kSettling);
}

/// A writer holds one array at a time, with its values as they were sampled, and its stripes. On
/// curved grids that may be a vector. With levels it holds all variables, their means and a mesh.
double bytes_of_output(const Settings& settings, double cells) {
  const bool curved = settings.grid.geometry != Geometry::cartesian;
  const auto variables = static_cast<double>(settings.output.snapshots.variables.size());
  const double arrays = settings.grid.refinement ? variables + (curved ? 15 : 5) : curved ? 7 : 2;
  const double array = cells * sizeof(double);
  return arrays * array + 3 * std::min(array, static_cast<double>(kLargestStripe));
}

}  // namespace

int field_count(const Settings& settings) {
  const Needs terms = needs_of_terms(settings);
  // Three states for Runge-Kutta, and room for the first-order flux correction, the tracers' bounds
  // and output.
  return 3 * settings.variables.count() + 3 +
         (settings.variables.of(Kind::tracer).empty() ? 0 : 1) + terms.fields + terms.while_split +
         terms.while_in_stage;
}

int occasional_field_count(const Settings& settings) {
  const Needs terms = needs_of_terms(settings);
  if (terms.for_cold_gas == 0) return fields_for_shocks_and_tracers(settings);
  return terms.for_shocks + terms.for_cold_gas + kSettling;
}

void check_memory_of_cells(const Settings& settings, const Communicator& communicator) {
  double cells = 1;
  for (const int count : global_cells(settings.grid)) cells *= count;
  require_memory(cells * sizeof(double) * field_count(settings) / communicator.size(), communicator,
                 settings.grid.origin + ": these cells", kFewerCells);
}

Memory check_memory(const Settings& settings, const Layout& layout,
                    const Communicator& communicator) {
  const Needs terms = needs_of_terms(settings);
  const int rim = 2 * terms.ghosts + 1;
  const bool cut_rings = layout.cuts_rings(storage_axis(settings.grid, settings.grid.azimuth()));
  const int fields = field_count(settings) + (cut_rings ? terms.for_cut_rings : 0);
  double bytes = 0;
  double one_field = 0;
  double own_cells = 0;
  for (int n = layout.first_block(communicator.rank());
       n < layout.first_block(communicator.rank() + 1); ++n) {
    const Box cells = layout.box_of(n);
    double values = kRowAlignment + padded(cells.size(0) + rim / 2 + 1);
    for (int d = 1; d < settings.grid.dimensions(); ++d) values *= cells.size(d) + rim;
    if (one_field > 0) bytes += kBytesForEachBlock;
    one_field += values * sizeof(double);
    own_cells += static_cast<double>(cells.count());
    if (layout.level_of(n) > 0)
      bytes += values * sizeof(double) * 2 * settings.variables.count() /
               (1 << settings.grid.dimensions());
    if (settings.grid.dimensions() == 3 && n == layout.first_block(communicator.rank()))
      bytes += kBytesForEachCell * (std::min(cells.size(0), 128) + rim) *
               (std::min(cells.size(1), 32) + rim);
  }
  bytes += one_field * fields + bytes_of_output(settings, own_cells);
  const Box first = layout.box_of(layout.first_block(communicator.rank()));
  const bool equal = settings.grid.geometry == Geometry::cartesian &&
                     std::ranges::all_of(settings.grid.axes, [](const AxisSettings& axis) {
                       return axis.uniform || !axis.present();
                     });
  bytes += (first.size(0) + first.size(1) + first.size(2)) *
           (equal ? kBytesAlongAxis : kBytesAlongUnequalAxis);
  for (const auto& table : settings.tables) bytes += static_cast<double>(table->grid().bytes());

  const auto& refinement = settings.grid.refinement;
  const std::string cells =
      refinement ? fmt::format("{}: the {:.0f} cells of {} levels", refinement->formula.origin(),
                               layout.cells(), layout.finest() + 1)
                 : settings.grid.origin +
                       (settings.tables.empty() ? ": these cells" : ": these cells and the tables");
  const std::string advice =
      refinement ? "ask for fewer levels or cells, or use more nodes" : kFewerCells;
  const double most = bytes + one_field * occasional_field_count(settings);
  // A mesh that changes takes what cold gas needs in between.
  require_memory(refinement && refinement->adaptive()
                     ? most
                     : bytes + one_field * fields_for_shocks_and_tracers(settings),
                 communicator, cells, advice);
  return {bytes, communicator.sum(bytes),
          lack_of_memory(most, communicator, cells + ", now that there is cold gas,", advice)};
}

}  // namespace mhd
