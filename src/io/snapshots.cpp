#include "io/snapshots.hpp"

#include <fmt/format.h>

#include "formula/coordinates.hpp"
#include "formula/functions.hpp"
#include "io/block_layout.hpp"
#include "io/xdmf.hpp"

namespace mhd {
namespace {

constexpr double kSnapshotFormat = 1;

/// An array of formulas on cells or nodes; more than one formula adds a last index.
Hdf5Content::Array sampled(const Mesh& mesh, std::string name, const std::vector<Formula>& formulas,
                           AxisSet location, const StateReader& state) {
  const Box points = owned_points(mesh.grid, location);
  Slab slab = slab_of(mesh.grid, std::move(name), points, location);
  if (formulas.size() > 1) {
    slab.whole.push_back(formulas.size());
    slab.start.push_back(0);
    slab.count.push_back(formulas.size());
  }
  return {
      slab, [=, &mesh](std::span<double> out) {
        const Field values = mesh.grid.field();
        for (size_t n = 0; n < formulas.size(); ++n) {
          mesh.sampler.sample(formulas[n], {points, location, 0, Require::nothing, state}, values);
          pack(values, points, out.subspan(n), formulas.size());
        }
      }};
}

std::vector<Formula> in_cartesian_basis(Symbol first, Geometry geometry) {
  const auto units = unit_vectors(geometry);
  std::vector<Formula> components(3);
  for (int c = 0; c < 3; ++c) {
    for (int a = 0; a < 3; ++a)
      components[c] = components[c] + units[a][c] * Formula(component(first, a));
  }
  return components;
}

/// An absent axis has one cell, centred on its coordinate.
std::vector<double> faces_of(const GridSettings& grid, int axis) {
  if (grid.axes[axis].present()) return grid.axes[axis].faces;
  const double centre = absent_coordinate(grid.geometry, axis);
  const double half = centre != 0 ? centre : absent_extent(grid.geometry, axis) / 2;
  return {centre - half, centre + half};
}

std::string pluto_grid(const Grid& grid) {
  // PLUTO calls (R, phi, z) polar.
  constexpr std::array kGeometries{"CARTESIAN", "POLAR", "SPHERICAL"};
  std::string text =
      fmt::format("# DIMENSIONS: {}\n# GEOMETRY: {}\n", grid.user_axis(grid.dimensions() - 1) + 1,
                  kGeometries.at(static_cast<size_t>(grid.geometry())));
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double> faces = faces_of(grid.settings(), axis);
    text += fmt::format("{}\n", faces.size() - 1);
    for (size_t i = 1; i < faces.size(); ++i) {
      text += fmt::format(" {} {:.16e} {:.16e}\n", i, faces[i - 1], faces[i]);
    }
  }
  return text;
}

}  // namespace

std::string snapshot_name(size_t number) { return fmt::format("data.{:04}.dbl.h5", number); }

Snapshots::Snapshots(const Mesh& mesh, std::string title, Path directory,
                     std::vector<SnapshotRecord> earlier)
    : mesh_(mesh),
      title_(std::move(title)),
      directory_(std::move(directory)),
      records_(std::move(earlier)) {
  if (!records_.empty()) write_indexes();
}

Path Snapshots::write(const StateReader& state, const SnapshotRecord& record) {
  if (records_.empty()) write_grid();
  const std::string group = fmt::format("/Timestep_{}", records_.size());
  Hdf5Content content;
  for (const auto& [name, symbol] : kSnapshotVariables) {
    content.arrays.push_back(
        sampled(mesh_, group + "/vars/" + name, {Formula(symbol)}, kCentre, state));
  }
  if (const Geometry geometry = mesh_.grid.geometry(); geometry != Geometry::cartesian) {
    for (const auto& [name, first] : {std::pair("v", Symbol::v1), std::pair("B", Symbol::B1)}) {
      content.arrays.push_back(sampled(mesh_, group + "/cartesian/" + name,
                                       in_cartesian_basis(first, geometry), kCentre, state));
    }
  }
  content.attributes = {{group, "Time", record.time}, {"/", "format_version", kSnapshotFormat}};
  Path path = directory_ / snapshot_name(records_.size());
  write_hdf5(path, content, mesh_.communicator(), false);
  records_.push_back(record);
  write_indexes();
  return path;
}

void Snapshots::write_grid() const {
  const Grid& grid = mesh_.grid;
  Hdf5Content content;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> faces = grid.settings().axes[axis].faces;
    if (faces.empty()) faces = {absent_coordinate(grid.geometry(), axis)};
    const Shape count{grid.communicator().is_root() ? faces.size() : 0};
    content.arrays.push_back(
        {{fmt::format("x{}", axis + 1), {faces.size()}, {0}, count},
         [faces](std::span<double> out) { std::copy_n(faces.begin(), out.size(), out.begin()); }});
  }
  if (grid.geometry() != Geometry::cartesian) {
    const auto names = coordinate_formulas(grid.geometry());
    content.arrays.push_back(
        sampled(mesh_, "nodes", {names.at("x"), names.at("y"), names.at("z")}, kAllAxes, {}));
  }
  write_hdf5(directory_ / kGridFile, content, grid.communicator(), false);
  grid.communicator().on_root([&] { write_file(directory_ / "grid.out", pluto_grid(grid)); });
}

void Snapshots::write_indexes() const {
  mesh_.communicator().on_root([&] {
    std::string rows;
    for (size_t n = 0; n < records_.size(); ++n) {
      rows += fmt::format("{} {:.16e} {:.16e} {} single_file little", n, records_[n].time,
                          records_[n].dt, records_[n].step);
      for (const auto& [name, symbol] : kSnapshotVariables) rows += fmt::format(" {}", name);
      rows += "\n";
    }
    write_file(directory_ / "dbl.h5.out", rows);
    write_file(directory_ / "data.xmf", xdmf_series(mesh_.grid, title_, records_));
  });
}

}  // namespace mhd
