#include "app/memory.hpp"

#include "app/memory_limits.hpp"
#include "terms/list.hpp"

namespace mhd {
namespace {

/// In three dimensions, a block's kernels hand on a few planes of a tile, which count in small
/// blocks.
constexpr double kBytesForEachCell = 700;
/// The metric's tables and the kernels' rows, with a few terms. A rank's first block has them as
/// part of the program.
constexpr double kBytesForEachBlock = 5e5;

}  // namespace

int field_count(const Settings& settings) {
  const Needs terms = needs_of_terms(settings);
  // Three states for Runge-Kutta, and room for the first-order fallback, the tracers' bounds and
  // output.
  return 3 * settings.variables() + 3 + (settings.physics.tracers.empty() ? 0 : 1) + terms.fields +
         terms.while_split + terms.while_in_stage;
}

int occasional_field_count(const Settings& settings) {
  const int shocks = needs_of_terms(settings).for_shocks;
  const int settling = 8;
  if (settings.scheme.dual_energy) return shocks + 11 + settling;
  return shocks + (settings.physics.tracers.empty() ? 0 : settling);
}

double check_memory(const Settings& settings, const Layout& layout,
                    const Communicator& communicator) {
  const Needs terms = needs_of_terms(settings);
  const int rim = 2 * terms.ghosts + 1;
  const bool cut_rings = layout.lattice()[storage_axis(settings.grid, settings.grid.azimuth())] > 1;
  const int fields = field_count(settings) + (cut_rings ? terms.for_cut_rings : 0);
  double bytes = 0;
  for (int n = layout.first_block(communicator.rank());
       n < layout.first_block(communicator.rank() + 1); ++n) {
    const Box cells = layout.box_of(n);
    double values = kRowAlignment + padded(cells.size(0) + rim / 2 + 1);
    for (int d = 1; d < settings.grid.dimensions(); ++d) values *= cells.size(d) + rim;
    bytes += values * sizeof(double) * fields + (bytes > 0 ? kBytesForEachBlock : 0);
    if (settings.grid.dimensions() == 3)
      bytes += kBytesForEachCell * (std::min(cells.size(0), 128) + rim) *
               (std::min(cells.size(1), 32) + rim);
  }
  for (const auto& table : settings.tables) bytes += static_cast<double>(table->grid().bytes());
  require_memory(bytes, communicator,
                 settings.grid.origin +
                     (settings.tables.empty() ? ": these cells" : ": these cells and the tables"),
                 "use fewer cells or more nodes");
  return communicator.sum(bytes);
}

}  // namespace mhd
