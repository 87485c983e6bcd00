#include "io/snapshots.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>

#include "formula/coordinates.hpp"
#include "formula/functions.hpp"
#include "io/block_layout.hpp"
#include "io/xdmf.hpp"

namespace mhd {
namespace {

constexpr double kSnapshotFormat = 1;

const char* pluto_type(bool single_precision) { return single_precision ? "flt" : "dbl"; }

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

std::string pluto_grid(const GridSettings& grid) {
  // PLUTO calls (R, phi, z) polar.
  constexpr std::array kGeometries{"CARTESIAN", "POLAR", "SPHERICAL"};
  std::string text = fmt::format("# DIMENSIONS: {}\n# GEOMETRY: {}\n",
                                 storage_order(grid)[grid.dimensions() - 1] + 1,
                                 kGeometries.at(static_cast<size_t>(grid.geometry)));
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double> faces = faces_of(grid, axis);
    text += fmt::format("{}\n", faces.size() - 1);
    for (size_t i = 1; i < faces.size(); ++i) {
      text += fmt::format(" {} {:.16e} {:.16e}\n", i, faces[i - 1], faces[i]);
    }
  }
  return text;
}

}  // namespace

bool SnapshotRecord::has_vector(const std::string& name) const {
  return std::ranges::all_of(std::array{"x1", "x2", "x3"}, [&](const char* axis) {
    return std::ranges::count(variables, name + axis) > 0;
  });
}

std::string snapshot_name(size_t number, bool single_precision) {
  return fmt::format("data.{:04}.{}.h5", number, pluto_type(single_precision));
}

std::string layout_of(const SeriesSettings& series) {
  std::string layout = series.single_precision ? "single precision" : "double precision";
  for (size_t axis = 0; axis < 3; ++axis) {
    if (series.cuts.at(axis))
      layout += fmt::format(", cell {} of x{}", *series.cuts.at(axis), axis + 1);
  }
  return layout;
}

std::string face_field_name(int user_axis) { return fmt::format("stag_vars/Bx{}s", user_axis + 1); }

std::optional<double> slide_in_turns(const Block& block, double time) {
  const auto& [radius, orbit, height] = block.grid.settings().axes;
  if (!radius.sheared() || !orbit.present()) return std::nullopt;
  return block.shear_speed() * time / (orbit.faces.back() - orbit.faces.front());
}

Snapshots::Snapshots(const Domain& domain, const SeriesSettings& series, std::string title,
                     Path directory, SeriesRecord& record)
    : domain_(domain),
      series_(series),
      title_(std::move(title)),
      directory_(std::move(directory)),
      record_(record),
      region_(domain.any().grid.whole()),
      grid_(domain.settings().grid) {
  for (int axis = 0; axis < 3; ++axis) {
    const std::optional<int> cell = series.cuts.at(axis);
    if (!cell) continue;
    region_ = region_.layer(domain.any().grid.storage_axis(axis), *cell);
    AxisSettings& line = grid_.axes.at(axis);
    line.widths = {line.widths[*cell]};
    line.faces = {line.faces[*cell], line.faces[*cell + 1]};
  }
  record_.layout = layout_of(series);
}

/// More than one formula adds a last index.
Hdf5Content::Array Snapshots::sampled(std::string name, const std::vector<Formula>& formulas,
                                      Sampling how, const StateReaders& readers) const {
  how.require = Require::nothing;
  const auto points = domain_.map([&](const Block& block) {
    const Grid& grid = block.grid;
    Box local = grid.points(region_, how.location);
    for (int d = 0; d < 3; ++d)
      local = local.grown(d, grid.global_box().lo[d], -grid.global_box().lo[d]);
    return intersection(local, owned_points(grid, how.location));
  });
  Slab slab = slab_of(domain_, std::move(name), points, how.location, region_);
  if (formulas.size() > 1) {
    slab.whole.push_back(formulas.size());
    for (Slab::Part& part : slab.parts) {
      part.start.push_back(0);
      part.count.push_back(formulas.size());
    }
  }
  const auto fill = [=, this](std::span<double> out) {
    for (const Block& block : domain_) {
      Sampling own = how;
      own.box = points[block];
      own.state = readers.or_none(block);
      const Field values = block.grid.field();
      for (size_t n = 0; n < formulas.size() && !own.box.empty(); ++n) {
        block.sampler.sample(formulas[n], own, values);
        pack(values, own.box, out.subspan(n), formulas.size());
      }
      out = out.subspan(own.box.count() * formulas.size());
    }
  };
  return {slab, fill, series_.single_precision && how.location == kCentre};
}

void Snapshots::add_faces(Hdf5Content& content, const std::string& group) const {
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> faces = grid_.axes[axis].faces;
    if (faces.empty()) faces = {absent_coordinate(grid_.geometry, axis)};
    const Shape count{domain_.communicator().is_root() ? faces.size() : 0};
    content.arrays.push_back(
        {{fmt::format("{}/x{}", group, axis + 1), {faces.size()}, {{{0}, count}}},
         [faces](std::span<double> out) { std::copy_n(faces.begin(), out.size(), out.begin()); }});
  }
}

Path Snapshots::write(const StateReaders& readers, const States& states, const Progress& progress) {
  const size_t number = record_.snapshots.size();
  if (number == 0) write_grid();
  const std::string group = fmt::format("/Timestep_{}/", number);
  const Sampling how{{}, kCentre, progress.time};
  const Block& block = domain_.any();
  SnapshotRecord record{progress.time, progress.dt, progress.step};
  Hdf5Content content;
  for (const auto& [name, value] : series_.variables) {
    content.arrays.push_back(sampled(fmt::format("{}vars/{}", group, name), {value}, how, readers));
    record.variables.push_back(name);
  }
  for (const auto& [name, first] : {std::pair("v", Symbol::v1), std::pair("B", Symbol::B1)}) {
    if (grid_.geometry == Geometry::cartesian || !record.has_vector(name)) continue;
    content.arrays.push_back(sampled(group + "cartesian/" + name,
                                     in_cartesian_basis(first, grid_.geometry), how, readers));
  }
  for (int d = 0; series_.complete && block.model.staggered && d < block.grid.dimensions(); ++d) {
    content.arrays.push_back(array_of(domain_, group + face_field_name(block.grid.user_axis(d)),
                                      component_of(states.pick(&State::B), d), face(d)));
  }
  add_faces(content, "/grid");
  content.texts["/grid/geometry"] = name_of(grid_.geometry);
  content.attributes = {{group, "Time", record.time}, {"/", "format_version", kSnapshotFormat}};
  if (const auto slide = slide_in_turns(block, record.time))
    content.attributes.push_back({group, kSlideAttribute, *slide});
  Path path = directory_ / snapshot_name(number, series_.single_precision);
  write_hdf5(path, content, domain_.communicator());
  record_.snapshots.push_back(record);
  write_indexes();
  return path;
}

void Snapshots::write_grid() const {
  domain_.communicator().on_root([&] {
    std::filesystem::create_directories(directory_);
    write_file(directory_ / "grid.out", pluto_grid(grid_));
  });
  Hdf5Content content;
  add_faces(content, "");
  if (grid_.geometry != Geometry::cartesian) {
    const auto names = coordinate_formulas(grid_.geometry);
    content.arrays.push_back(
        sampled("nodes", {names.at("x"), names.at("y"), names.at("z")}, {{}, kAllAxes}));
  }
  write_hdf5(directory_ / kGridFile, content, domain_.communicator());
}

void Snapshots::write_indexes() {
  if (record_.snapshots.empty()) return;
  domain_.communicator().on_root([&] {
    std::string rows;
    int number = 0;
    for (const SnapshotRecord& record : record_.snapshots) {
      rows += fmt::format("{} {:.16e} {:.16e} {} single_file little {}\n", number++, record.time,
                          record.dt, record.step, fmt::join(record.variables, " "));
    }
    write_file(directory_ / fmt::format("{}.h5.out", pluto_type(series_.single_precision)), rows);
    // It also serves snapshots to come, so that a long series seldom writes it.
    const size_t room = std::bit_ceil(std::max<size_t>(record_.snapshots.size(), 8));
    if (room != vector_room_ && needs_vector_file(grid_, record_.snapshots)) {
      const Shape shape = slab_of(domain_, "", {}, kCentre, region_).whole;
      write_file(directory_ / kVectorFile, vector_file(room, shape, series_.single_precision));
      vector_room_ = room;
    }
    write_file(directory_ / "data.xmf",
               xdmf_series(grid_, title_, series_.single_precision, record_.snapshots));
  });
}

}  // namespace mhd
