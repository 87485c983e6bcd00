#include "io/checkpoint.hpp"

#include <fmt/format.h>

#include <bit>
#include <nlohmann/json.hpp>
#include <set>

#include "base/error.hpp"
#include "grid/spacing.hpp"
#include "io/block_layout.hpp"
#include "io/brick_arrays.hpp"
#include "terms/kind.hpp"
#include "terms/list.hpp"

namespace mhd {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Progress, time, step, dt, stages, needed_floors,
                                   diffusion_stages, fallback_cells, floored_cells, retried_steps)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(UnwrittenStep, from, landed)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(MeshHistory, since, doublings, changed, changes, overdue)

void to_json(nlohmann::json& json, const SnapshotRecord& record) {
  json = {{"time", record.time},
          {"dt", record.dt},
          {"step", record.step},
          {"variables", record.variables}};
  if (record.has_levels()) json["cells_and_nodes"] = record.cells_and_nodes;
  if (record.dual_cells > 0) json["dual_cells"] = record.dual_cells;
}

void from_json(const nlohmann::json& json, SnapshotRecord& record) {
  record = {json.at("time"), json.at("dt"), json.at("step"), json.at("variables"),
            json.value("cells_and_nodes", record.cells_and_nodes)};
  record.dual_cells = json.value("dual_cells", record.dual_cells);
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SeriesRecord, layout, snapshots)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RunRecord, progress, series, history_step, number, problem)

namespace {

using Json = nlohmann::json;
/// Format 3 is format 2 with a term that lags, and format 4 is for a refined grid. Format 5 is any
/// of those with what a term keeps, and 6 with tables, error controllers or unwritten outputs. A
/// file has the lowest that holds it.
constexpr int kFormatVersion = 6;
constexpr const char* kTracersKey = "tracers";
constexpr const char* kShearKey = "physics.shearing_box";

/// A one-to-one scramble of a value and its place, so a sum of these sees any changed or moved
/// value.
std::uint64_t scramble(std::uint64_t bits, std::uint64_t place) {
  bits ^= (place + 1) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 32U)) * 0xD6E8FEB86659FD93U;
  return bits ^ (bits >> 32U);
}

std::string text_checksum(const std::string& text) {
  std::uint64_t sum = 0;
  for (size_t n = 0; n < text.size(); ++n) sum += scramble(static_cast<unsigned char>(text[n]), n);
  return fmt::format("{:016x}", sum);
}

/// A variable of the state on all blocks.
struct Stored {
  std::string name;
  Fields values;
  AxisSet location;
};

/// The same on any blocks.
std::uint64_t checksum(const Domain& domain, const Stored& variable) {
  std::uint64_t sum = 0;
  for (const Block& block : domain) {
    const Grid& grid = block.grid;
    const Box whole = grid.points(grid.whole(), variable.location);
    const Index& first = grid.global_box().lo;
    const Field& values = variable.values[block];
    for_each(owned_points(grid, variable.location), [&](const Index& at) {
      std::uint64_t place = 0;
      for (int d = 2; d >= 0; --d) place = place * whole.size(d) + first[d] + at[d];
      sum += scramble(std::bit_cast<std::uint64_t>(values[at]), place);
    });
  }
  return domain.communicator().sum(sum);
}

std::uint64_t checksum(const Domain& domain, const BrickArrays& bricks, const Stored& variable) {
  std::uint64_t sum = 0;
  bricks.for_own(
      bricks.points(variable.location), [&](const BrickArrays::Part& part, std::uint64_t place) {
        const Field& values = variable.values[*part.block];
        for_each(part.block->grid.points(part.own, variable.location), [&](const Index& at) {
          sum += scramble(std::bit_cast<std::uint64_t>(values[at]), place++);
        });
      });
  return domain.communicator().sum(sum);
}

/// The rows that the states have.
std::vector<Stored> stored_fields(const Domain& domain, const States& states) {
  std::vector<Stored> fields;
  for (const VariableRow& row : domain.settings().variables.all()) {
    if (const Fields values = fields_of(states, row))
      fields.push_back({row.stored, values, row.location});
  }
  return fields;
}

/// What a restart cannot change, under the keys that set it.
Json fixed_settings(const Domain& domain) {
  const Block& block = domain.any();
  const std::vector<std::string> tracers = domain.settings().variables.names(Kind::tracer);
  Json fixed{
      {"grid.geometry", name_of(block.grid.geometry())},
      {"physics.eos.type", name_of(domain.settings().physics.eos)},
      {"scheme.divergence", name_of(block.model.staggered ? Divergence::ct : Divergence::glm)}};
  for (int axis = 0; axis < 3; ++axis) {
    const AxisSettings& line = block.grid.settings().axes[axis];
    fixed[fmt::format("grid.x{}", axis + 1)] = {{"faces", line.faces},
                                                {"periodic", line.periodic()}};
  }
  // These two are left out where a problem has neither.
  if (block.model.tracers > 0) fixed[kTracersKey] = std::set(tracers.begin(), tracers.end());
  if (block.grid.axis(0).sheared()) fixed[kShearKey] = block.model.shear;
  return fixed;
}

/// An axis may stop being periodic, but to become so would join faces with different fields.
bool same_axis(const Json& before, const Json& now) {
  return (before.at("periodic") || !now.at("periodic")) &&
         same_faces(before.at("faces"), now.at("faces"));
}

Json read_header(const Path& path, const Domain& domain) {
  const Hdf5Reader file(path);
  const std::string text = file.text("header");
  if (text_checksum(text) != file.text("header_checksum"))
    throw DamagedFile("its header fails the checksum");
  Json header = Json::parse(text);
  if (header.at("format_version") > kFormatVersion) {
    throw InputError(path.string() + " was written by a later release of mhd");
  }
  Json fixed = fixed_settings(domain);
  for (const char* key : {kTracersKey, kShearKey}) {
    fixed.emplace(key, nullptr);
    header.at("fixed").emplace(key, nullptr);
  }
  for (const auto& [key, now] : fixed.items()) {
    const Json& before = header.at("fixed").at(key);
    if (now.is_object() ? same_axis(before, now) : before == now) continue;
    throw InputError(fmt::format("{}: differs from the run in {}; a restart cannot change it", key,
                                 path.string()));
  }
  return header;
}

}  // namespace

TableChecksums table_checksums(const Settings& settings) {
  TableChecksums sums;
  for (const auto& table : settings.tables) {
    std::uint64_t& sum = sums[table->declaration().name];
    std::uint64_t place = 0;
    const auto add = [&](const auto& values) {
      for (const double value : values)
        sum += scramble(std::bit_cast<std::uint64_t>(value), place++);
    };
    std::ranges::for_each(table->grid().nodes, add);
    add(table->grid().logarithms);
    add(table->grid().signs);
  }
  return sums;
}

void write_checkpoint(const Path& path, const Domain& domain, const States& states,
                      const RunRecord& record) {
  const BrickTree* tree = domain.layout().tree();
  const auto bricks = tree != nullptr ? std::make_unique<BrickArrays>(domain) : nullptr;
  const int unrefined = record.progress.lag > 0 ? 3 : 2;
  const int of_gas = bricks ? 4 : unrefined;
  const std::map<std::string, std::string> kept = stored_memory(record.progress);
  const int of_state = kept.empty() ? of_gas : 5;
  const int version =
      record.unwritten || !record.tables.empty() || !record.progress.controllers.empty()
          ? kFormatVersion
          : of_state;
  Json header{{"format_version", version}, {"run", record}, {"fixed", fixed_settings(domain)}};
  if (record.progress.floored_mass != 0) header["floored_mass"] = record.progress.floored_mass;
  header["dual_energy_cells"] = record.progress.energy_repairs.cells;
  header["dual_energy_added"] = record.progress.energy_repairs.energy;
  if (!record.progress.table_excess.empty())
    header["outside_tables"] = record.progress.table_excess;
  if (!record.progress.controllers.empty()) header["controllers"] = record.progress.controllers;
  if (record.progress.lag > 0) header["lag"] = record.progress.lag;
  if (!record.tables.empty()) header["tables"] = record.tables;
  if (record.unwritten) header["unwritten"] = *record.unwritten;
  for (const auto& [name, text] : kept) header[name] = Json::parse(text);
  if (bricks) {
    header["cell_steps"] = record.progress.cell_steps;
    header["mesh"] = record.mesh;
    for (const Brick& brick : tree->bricks())
      header["mesh"]["split"].push_back(brick.split() ? 1 : 0);
  }
  Hdf5Content content;
  for (const Stored& variable : stored_fields(domain, states)) {
    const std::string& name = variable.name;
    header["checksums"][name] =
        bricks ? checksum(domain, *bricks, variable) : checksum(domain, variable);
    content.arrays.push_back(
        bricks ? bricks->array("/state/" + name, {variable.values}, variable.location)
               : array_of(domain, "/state/" + name, variable.values, variable.location));
  }
  const std::string text = header.dump(-1, ' ', true, Json::error_handler_t::replace);
  content.texts = {{"header", text}, {"header_checksum", text_checksum(text)}};
  content.attributes = {{"/", "format_version", static_cast<double>(version)},
                        {"/", "Time", record.progress.time}};
  write_hdf5(path, content, domain.communicator());
}

StoredRun::StoredRun(Path path, const Domain& base) : path_(std::move(path)) {
  const Communicator& communicator = base.communicator();
  std::string text;
  communicator.on_root([&] { text = read_header(path_, base).dump(); });
  const Json header = Json::parse(communicator.broadcast(text));
  header.at("checksums").get_to(checksums_);
  for (const VariableRow& row : base.settings().variables.conserved()) {
    if (!checksums_.contains(row.stored))
      throw InputError(fmt::format("{} lacks the variable {}", path_.string(), row.stored));
  }
  header.at("run").get_to(record_);
  record_.tables = header.value("tables", TableChecksums{});
  if (header.contains("unwritten")) record_.unwritten = header.at("unwritten").get<UnwrittenStep>();
  Progress& progress = record_.progress;
  progress.floored_mass = header.value("floored_mass", 0.0);
  progress.energy_repairs.cells = header.value("dual_energy_cells", std::int64_t{0});
  progress.energy_repairs.energy = header.value("dual_energy_added", 0.0);
  progress.lag = header.value("lag", 0.0);
  progress.table_excess = header.value("outside_tables", TableExcess{});
  progress.controllers =
      header.value("controllers", header.value("experience", progress.controllers));
  for (const Keeper* keeper : keepers())
    kept_[keeper->name] = header.contains(keeper->name) ? header.at(keeper->name).dump() : "";
  progress.cell_steps =
      header.value("cell_steps", progress.step * static_cast<std::int64_t>(base.cells()));
  if (!header.contains("mesh")) return;

  if (base.layout().tree() == nullptr) {
    throw InputError(
        fmt::format("grid.refinement: the run in {} has it; to go on with the base grid alone, set "
                    "its level to 0",
                    path_.string()));
  }
  header.at("mesh").get_to(record_.mesh);
  const Json& split = header.at("mesh").at("split");
  tree_ = base.layout().tree()->grown(
      [&](const Brick& /*brick*/, int number) { return split.at(number) != 0; });
  if (!tree_->nested()) {
    throw InputError(fmt::format(
        "grid.refinement: the levels in {} do not fit these boundaries or "
        "scheme.orbital_advection or ring_average, which need one level around each ring",
        path_.string()));
  }
}

States StoredRun::states(const Domain& domain) const {
  States states;
  domain.communicator().together([&] {
    states = domain.states();
    for (const VariableRow& row : domain.settings().variables.of(Kind::auxiliary)) {
      if (!checksums_.contains(row.stored)) continue;
      for (const Block& block : domain) states[block][row] = block.grid.field();
    }
  });
  const auto bricks = tree_ ? std::make_unique<BrickArrays>(domain) : nullptr;
  const std::vector<Stored> variables = stored_fields(domain, states);
  std::vector<Slab> slabs;
  slabs.reserve(variables.size());
  for (const Stored& variable : variables) {
    const std::string name = "/state/" + variable.name;
    const auto points =
        domain.map([&](const Block& block) { return block.grid.interior(variable.location); });
    slabs.push_back(bricks ? bricks->slab(name, bricks->points(variable.location))
                           : slab_of(domain, name, points, variable.location));
  }
  read_hdf5(path_, slabs, domain.communicator(), [&](size_t v, std::span<const double> stored) {
    if (bricks) return bricks->unpack(stored, variables[v].values, variables[v].location);
    for (const Block& block : domain)
      stored =
          unpack(stored, block.grid.interior(variables[v].location), variables[v].values[block]);
  });
  for (const Stored& variable : variables) {
    const std::uint64_t sum =
        bricks ? checksum(domain, *bricks, variable) : checksum(domain, variable);
    if (sum != checksums_.at(variable.name))
      throw DamagedFile("its '" + variable.name + "' fails the checksum");
  }
  return states;
}

}  // namespace mhd
