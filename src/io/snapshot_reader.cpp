#include "io/snapshot_reader.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/block_layout.hpp"
#include "io/snapshots.hpp"
#include "levels/remap.hpp"

namespace mhd {
namespace {

/// The problem's grid with the snapshot's faces.
GridSettings stored_grid(const Hdf5Reader& file, GridSettings grid) {
  if (file.shape("/grid/x1").empty()) throw std::runtime_error("it is not a snapshot of mhd");
  if (const std::string geometry = file.text("/grid/geometry");
      geometry != name_of(grid.geometry)) {
    throw std::runtime_error("its grid is " + geometry);
  }
  for (int axis = 0; axis < 3; ++axis) {
    const std::string name = fmt::format("/grid/x{}", axis + 1);
    const Shape shape = file.shape(name);
    AxisSettings& line = grid.axes.at(axis);
    if (shape.size() != 1 || shape[0] > 20000000 || (shape[0] > 1) != line.present()) {
      throw std::runtime_error(
          fmt::format("it does not agree on whether there is an axis x{}", axis + 1));
    }
    if (!line.present()) continue;
    std::vector<double> faces = file.read({name, shape, {{{0}, shape}}});
    const double low = line.faces.front();
    const double high = line.faces.back();
    if (!(std::abs(faces.front() - low) + std::abs(faces.back() - high) <= 1e-12 * (high - low))) {
      throw std::runtime_error(
          fmt::format("its x{} runs from {} to {}, but the domain must be the same", axis + 1,
                      faces.front(), faces.back()));
    }
    faces.front() = low;
    faces.back() = high;
    line.widths.clear();
    for (size_t i = 1; i < faces.size(); ++i) {
      if (!(faces[i] > faces[i - 1])) throw std::runtime_error("its grid is damaged");
      line.widths.push_back(faces[i] - faces[i - 1]);
    }
    line.faces = std::move(faces);
  }
  return grid;
}

std::string snapshot_group(const Hdf5Reader& file) {
  for (const std::string& name : file.names()) {
    if (name.starts_with("Timestep_")) return "/" + name + "/";
  }
  throw std::runtime_error("it is not a snapshot of mhd");
}

}  // namespace

void check_slide(const Hdf5Reader& file, const Block& block, double time) {
  const std::optional<double> now = slide_in_turns(block, time);
  if (!now) return;
  const double stored = file.attribute(snapshot_group(file), kSlideAttribute).value_or(0);
  if (std::abs(std::remainder(*now - stored, 1)) * block.grid.axis(1).cells() < 1e-3) return;
  const double rate = slide_in_turns(block, 1).value_or(0);
  if (rate == 0)
    throw std::runtime_error(
        "its radial boundaries have slid past each other, and without shear they fit at no time");
  throw std::runtime_error(fmt::format(
      "its radial boundaries have slid past each other by another distance; with this shear, "
      "they fit at time.start = {}",
      stored == 0 ? 0 : stored / rate));
}

std::vector<int> read_snapshot(const Path& path, const Block& block, double time,
                               const State& state, bool extrapolates) {
  read_file(path, 1);
  const Hdf5Reader file(path);
  const GridSettings settings = stored_grid(file, block.grid.settings());
  const Grid stored(settings, 1, {{}, global_cells(settings)});
  const Metric metric(stored);
  const Remap remap(metric, stored, block.metric, block.grid, extrapolates);
  const std::string group = snapshot_group(file);
  check_slide(file, block, time);
  const auto read = [&](const std::string& name, AxisSet location = kCentre) {
    if (path.string().ends_with(".flt.h5") || file.shape(group + name).empty()) {
      throw std::runtime_error(fmt::format(
          "it lacks {} in double precision{}", name,
          location == kCentre
              ? ""
              : ", which a run with constrained transport and the standard variables writes"));
    }
    const Box points = stored.points(remap.source_cells(), location);
    Field values(points);
    read_into(file, stored, group + name, points, location, values);
    return values;
  };

  const Field rho = read("vars/rho");
  const auto take = [&](const VariableRow& row) {
    const auto [name, location] = array_of_row(stored, row);
    const Field values = row.kind == Kind::density ? rho : read(name, location);
    if (row.location != kCentre) return remap.face_field(values, row.number, state[row]);
    if (row.per_mass())
      for_each(remap.source_cells(), [&](const Index& at) { values[at] *= rho[at]; });
    remap.density(values, state[row], row.kind == Kind::tracer ? rho : Field());
  };
  for (const VariableRow& row : block.model.variables->gas()) {
    if (!row.shown.empty()) take(row);
  }
  std::vector<int> found;
  const std::span added = block.model.variables->added();
  for (int n = 0; n < std::ssize(added); ++n) {
    if (file.shape(group + "vars/" + added[n].shown).empty()) continue;
    take(added[n]);
    found.push_back(n);
  }
  return found;
}

}  // namespace mhd
