#include "io/snapshots.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>

#include "formula/coordinates.hpp"
#include "formula/functions.hpp"
#include "io/block_layout.hpp"
#include "io/level_snapshots.hpp"
#include "io/xdmf.hpp"
#include "levels/transfer.hpp"
#include "terms/list.hpp"

namespace mhd {
namespace {

/// Format 2 is format 1 with what a term keeps. A file has the lowest that holds it.
constexpr double kFormatOfGas = 1, kFormatWithTerms = 2;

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

Field sampled(const Block& block, const Formula& formula, const Sampling& how) {
  Field values = block.grid.field();
  block.sampler.sample(formula, how, values);
  return values;
}

/// Each level on the way down holds a copy of the variables, so only a few go at a time.
Variables means_in_groups(const Domain& mesh, const Variables& all, const Domain& base) {
  const auto count = std::ssize(all[0]);
  const auto group = mesh.layout().finest() > 1 ? 4 : count;
  Variables means(base.size());
  for (std::ptrdiff_t first = 0; first < count; first += group) {
    const Variables some = all.pick([&](const std::vector<Variable>& own) {
      return std::vector(own.begin() + first, own.begin() + std::min(first + group, count));
    });
    const Variables found = base_means(mesh, some, base);
    for (const Block& block : base)
      means[block].insert(means[block].end(), found[block].begin(), found[block].end());
  }
  return means;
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

std::pair<std::string, AxisSet> array_of_row(const Grid& grid, const VariableRow& row) {
  if ((row.location & first_axes(grid.dimensions())) == 0) return {"vars/" + row.shown, kCentre};
  return {face_field_name(grid.user_axis(row.number)), row.location};
}

std::optional<double> slide_in_turns(const Block& block, double time) {
  const auto& [radius, orbit, height] = block.grid.settings().axes;
  if (!radius.sheared() || !orbit.present()) return std::nullopt;
  return block.shear_speed() * time / (orbit.faces.back() - orbit.faces.front());
}

Snapshots::Snapshots(const Domain& domain, const SeriesSettings& series, const std::string& title,
                     Path directory, SeriesRecord& record)
    : domain_(domain),
      series_(series),
      directory_(std::move(directory)),
      record_(record),
      region_(domain.any().grid.whole()),
      grid_(domain.settings().grid),
      rows_(directory_ / fmt::format("{}.h5.out", pluto_type(series.single_precision))),
      cells_(directory_ / "data.xmf", xdmf_head(title), kXdmfTail),
      dual_(directory_ / "smooth.xmf", xdmf_head(title), kXdmfTail) {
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

Hdf5Content::Array Snapshots::array(std::string name, size_t components, AxisSet location,
                                    const Source& source) const {
  const auto points = domain_.map([&](const Block& block) {
    const Grid& grid = block.grid;
    return intersection(seen_from(grid.global_box().lo, grid.points(region_, location)),
                        owned_points(grid, location));
  });
  Slab slab = slab_of(domain_, std::move(name), points, location, region_);
  if (components > 1) {
    slab.whole.push_back(components);
    for (Slab::Part& part : slab.parts) {
      part.start.push_back(0);
      part.count.push_back(components);
    }
  }
  const auto fill = [=, this](std::span<double> out) {
    for (const Block& block : domain_) {
      const Box& own = points[block];
      for (size_t n = 0; n < components && !own.empty(); ++n)
        pack(source(block, own, n), own, out.subspan(n), components);
      out = out.subspan(own.count() * components);
    }
  };
  return {slab, fill, real_number(series_.single_precision && location == kCentre)};
}

int Snapshots::stored_faces() const {
  return series_.complete && domain_.any().model.staggered ? domain_.any().grid.dimensions() : 0;
}

Variables Snapshots::add_levels(const Domain& mesh, const BrickArrays& bricks,
                                const std::vector<Quantity>& quantities,
                                const StateReaders& readers, const States& states, double time,
                                Hdf5Content& content) const {
  Variables all(mesh.size());
  for (const Quantity& quantity : quantities) {
    std::vector<Fields> components;
    for (const Formula& formula : quantity.formulas) {
      components.push_back(mesh.map([&](const Block& block) {
        const Field values =
            sampled(block, formula,
                    {block.grid.interior(), kCentre, time, Require::nothing, readers[block]});
        return all[block].emplace_back(Variable{values}).values;
      }));
    }
    content.arrays.push_back(bricks.array(kLevelsGroup + quantity.name, components, kCentre,
                                          real_number(series_.single_precision)));
  }
  for (int d = 0; d < stored_faces(); ++d) {
    const Fields faces = component_of(states.pick(&State::B), d);
    content.arrays.push_back(bricks.array(
        kLevelsGroup + face_field_name(mesh.any().grid.user_axis(d)), {faces}, face(d)));
    for (const Block& block : mesh) all[block].push_back({faces[block], Kind::field, d, face(d)});
  }
  return means_in_groups(mesh, all, domain_);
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

Path Snapshots::write(const Domain& mesh, const StateReaders& readers, const States& states,
                      const Progress& progress) {
  const size_t number = record_.snapshots.size();
  if (number == 0) write_grid();
  const std::string group = fmt::format("/Timestep_{}/", number);
  const Block& block = domain_.any();
  SnapshotRecord record{progress.time, progress.dt, progress.step};
  std::vector<Quantity> quantities;
  for (const auto& [name, value] : series_.variables) {
    quantities.push_back({"vars/" + name, {value}});
    record.variables.push_back(name);
  }
  for (const auto& [name, first] : {std::pair("v", Symbol::v1), std::pair("B", Symbol::B1)}) {
    if (grid_.geometry != Geometry::cartesian && record.has_vector(name))
      quantities.push_back(
          {std::string("cartesian/") + name, in_cartesian_basis(first, grid_.geometry)});
  }

  Hdf5Content content;
  content.texts = stored_memory(progress);
  content.attributes = {
      {group, "Time", record.time},
      {"/", "format_version", content.texts.empty() ? kFormatOfGas : kFormatWithTerms}};
  std::optional<BrickArrays> bricks;
  Variables means;
  if (grid_.refinement) {
    bricks.emplace(bricks_of(mesh, series_));
    means = add_levels(mesh, *bricks, quantities, readers, states, progress.time, content);
    const MeshCounts counts = add_mesh(mesh, *bricks, series_, content);
    record.cells_and_nodes = {counts.cells, counts.nodes};
    record.dual_cells = counts.dual_cells;
  }
  size_t first = 0;
  for (const Quantity& quantity : quantities) {
    const auto source = [&, first](const Block& own, const Box& cells, size_t n) {
      if (means) return means[own][first + n].values;
      return sampled(own, quantity.formulas[n],
                     {cells, kCentre, progress.time, Require::nothing, readers[own]});
    };
    content.arrays.push_back(
        array(group + quantity.name, quantity.formulas.size(), kCentre, source));
    first += quantity.formulas.size();
  }
  for (int d = 0; d < stored_faces(); ++d) {
    content.arrays.push_back(array_of(
        domain_, group + face_field_name(block.grid.user_axis(d)),
        means ? values_of(means, first + d) : component_of(states.pick(&State::B), d), face(d)));
  }
  add_faces(content, "/grid");
  content.texts["/grid/geometry"] = name_of(grid_.geometry);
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
        array("nodes", 3, kAllAxes, [names](const Block& block, const Box& points, size_t n) {
          return sampled(block, names.at(std::array{"x", "y", "z"}.at(n)),
                         {points, kAllAxes, 0, Require::nothing});
        }));
  }
  write_hdf5(directory_ / kGridFile, content, domain_.communicator());
}

void Snapshots::write_vector_file() {
  const std::vector<SnapshotRecord>& records = record_.snapshots;
  while (without_vectors_ < records.size() && !needs_vector_file(grid_, records[without_vectors_]))
    ++without_vectors_;
  // It also serves as many snapshots to come, so that a long series seldom writes it.
  const size_t room = std::bit_ceil(std::max<size_t>(records.size(), 8));
  if (without_vectors_ == records.size() || room == vector_room_) return;
  const Shape shape = slab_of(domain_, "", {}, kCentre, region_).whole;
  write_file(directory_ / kVectorFile,
             vector_file(grid_, records, room, shape, series_.single_precision));
  vector_room_ = room;
}

void Snapshots::write_indexes() {
  const std::vector<SnapshotRecord>& records = record_.snapshots;
  if (records.empty()) return;
  const bool single = series_.single_precision;
  const int dimensions = std::popcount(free_axes(domain_.any().grid, series_));
  domain_.communicator().on_root([&] {
    rows_.update(records.size(), [&](size_t n) {
      return fmt::format("{} {:.16e} {:.16e} {} single_file little {}\n", n, records[n].time,
                         records[n].dt, records[n].step, fmt::join(records[n].variables, " "));
    });
    write_vector_file();
    cells_.update(records.size(),
                  [&](size_t n) { return xdmf_of_cells(grid_, single, n, records[n]); });
    dual_.update(records.size(),
                 [&](size_t n) { return xdmf_of_dual(grid_, dimensions, single, n, records[n]); });
  });
}

}  // namespace mhd
