#include "state/prescribed.hpp"

#include "base/quadrature.hpp"
#include "formula/coordinates.hpp"
#include "formula/functions.hpp"
#include "grid/operators.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

/// Of a face, for its fine mean along one axis.
constexpr int kMostHalvings = 8;

/// Room for kernels that run over the end of a row.
Field scratch(const Grid& grid, const Box& cells) {
  return Field(grid.points(cells, kAllAxes).grown(0, 0, kRowAlignment));
}

/// The product of the scale factors of the two axes that lie in a face.
Formula area_element(const Grid& grid, int normal) {
  const VectorFormula scale = scale_factors(grid.geometry());
  return scale[grid.user_axis(next(normal))] * scale[grid.user_axis(after_next(normal))];
}

MHD_KERNEL void divide_by_area(const Index& at, View flux, const GridView& grid, int a,
                               const Separable& inverse_area) {
  const int b = next(a);
  const int c = after_next(a);
  flux[at] *= grid.widths(b)[at[b]] * grid.widths(c)[at[c]] * inverse_area[at];
}

void sample_face_mean(const Block& block, const Formula& normal_field, int a, FaceRule rule,
                      Sampling how, const Field& out) {
  const Grid& grid = block.grid;
  const int b = next(a);
  const int c = after_next(a);
  const Formula density = (normal_field * area_element(grid, a)).from(normal_field.origin());
  const auto varies = [&](int d) {
    return grid.present(d) && density.uses(position_along(grid.user_axis(d)));
  };
  const auto nodes = [&](int d) {
    if (!grid.present(d) || (rule == FaceRule::fine_mean && !varies(d)))
      return std::vector{QuadratureNode{0, 1}};
    const int most = varies(b) && varies(c) ? kMostHalvings / 4 : kMostHalvings;
    const int parts = rule == FaceRule::fine_mean
                          ? 1 << std::min(grid.level().finest - grid.level().own, most)
                          : 1;
    std::vector<QuadratureNode> all;
    for (int n = 0; n < parts; ++n) {
      for (const auto& [x, share] : kGaussNodes)
        all.push_back({(x + (n - (parts - 1) / 2.0)) / parts, share / parts});
    }
    return all;
  };
  const Field values = scratch(grid, how.box);
  how.span = 0;
  for (const auto& [along_b, weight_b] : nodes(b)) {
    for (const auto& [along_c, weight_c] : nodes(c)) {
      how.shift[b] = along_b;
      how.shift[c] = along_c;
      block.sampler.sample(density, how, values);
      add_scaled(values, weight_b * weight_c, out, out, how.box);
    }
  }
  launch<divide_by_area>(how.box, out, grid, a, inverse(block.metric.measure(edge(a), face(a))));
}

MHD_KERNEL void set_to_sum(const Index& at, View out, View first, View second) {
  out[at] = first[at] + second[at];
}

/// What the formulas give of the fluid. The other views have no values.
struct GivenFluid {
  struct Added {
    View given, out;
    bool per_mass;
  };

  /// rho, p and the three components of v.
  std::array<View, 5> primitives;
  std::span<const Added> added;
  View where;
  bool complete = false;
};

MHD_KERNEL void impose_fluid(const Run& run, const Cells& gas, const GivenFluid& given) {
  const CellRow row = row_of(gas, run.start);
  for (const int i : run) {
    const Index at = run.at(i);
    CellLanes cell = row(i);
    const auto take = [&](size_t n, Lanes& value) {
      if (given.primitives[n]) value = load(given.primitives[n].at(at));
    };
    take(0, cell.rho);
    take(1, cell.p);
    for (size_t a = 0; a < 3; ++a) take(2 + a, cell.v[a]);
    LaneMask chosen = run.inside(i);
    if (given.where) chosen = chosen && load(given.where.at(at)) != Lanes(0.0);
    // What is left in a cell that has drained means nothing. A new density must not hide that.
    if (given.where && !given.complete) chosen = chosen && cell.inverse_rho > Lanes(0.0);
    row.write(i, chosen, cell);
    if (given.primitives[0]) scale_tracers(gas.state, at, chosen, cell.rho * cell.inverse_rho);
    for (const auto& [values, out, per_mass] : given.added)
      store_where(chosen, out.at(at), (per_mass ? cell.rho : Lanes(1.0)) * load(values.at(at)));
  }
}

}  // namespace

Field edge_potential(const Block& block, const VectorFormula& potential, int a, const Box& edges,
                     double time) {
  const Grid& grid = block.grid;
  const Formula& given = potential[grid.user_axis(a)];
  Sampling how{.box = edges, .location = edge(a), .time = time, .span = face(a)};
  const int finer = grid.level().finest - grid.level().own;
  // Beside the axis, two parts of the curl cancel that are far larger than the field. A midpoint's
  // error along an angle would leave a current there that no finer grid removes.
  const bool whole = a > 0 && grid.settings().crosses_axis();
  if ((finer == 0 && !whole) || !grid.present(a) || given.is_constant())
    return block.sampler.tabulate(given, how);
  // Two points with the variance of those middles, or of the whole edge.
  Field mean = scratch(grid, edges);
  for (const double side : {-1, 1}) {
    how.shift[a] = side * std::sqrt((whole ? 1 : 1 - std::ldexp(1.0, -2 * finer)) / 12);
    add_scaled(block.sampler.tabulate(given, how), 0.5, mean, mean, edges);
  }
  return mean;
}

VectorField face_field(const Block& block, const Solution::Magnetic& field, const Box& cells,
                       double time, FaceRule rule) {
  const Grid& grid = block.grid;
  VectorField faces;
  VectorField potential;
  for (int a = 0; a < 3; ++a) {
    faces[a] = scratch(grid, cells);
    const Formula& given = field.B[grid.user_axis(a)];
    const Sampling on_faces{
        .box = grid.points(cells, face(a)), .location = face(a), .time = time, .span = edge(a)};
    if (rule != FaceRule::centre && grid.present(a) && !given.is_zero()) {
      sample_face_mean(block, given, a, rule, on_faces, faces[a]);
    } else {
      block.sampler.sample(given, on_faces, faces[a]);
    }
    potential[a] = edge_potential(block, field.A, a, grid.points(cells, edge(a)), time);
  }
  add_curl(grid, block.metric.curl(), potential, grid.handedness(), faces, faces, cells);
  for (int a = 0; a < 3; ++a)
    block.poles.extrapolate_faces(a, grid.points(cells, face(a)), faces[a]);
  return faces;
}

Prescribed::Prescribed(const Block& block, Solution solution, const Box& cells, FaceRule rule)
    : block_(&block), solution_(std::move(solution)), cells_(cells), rule_(rule) {
  const auto prepare = [&](size_t slot, const Formula& formula, Require require) {
    fluid_.at(slot).emplace(block.sampler, formula, Sampling{cells, kCentre, 0, require});
  };
  if (solution_.rho) prepare(0, *solution_.rho, Require::positive);
  if (solution_.p) prepare(1, *solution_.p, Require::positive);
  for (int a = 0; solution_.v && a < 3; ++a) {
    prepare(2 + a, solution_.v->at(block.grid.user_axis(a)), Require::finite);
  }
  for (int a = 0; a < 3; ++a) {
    const Formula& given = solution_.field_from_inside.at(block.grid.user_axis(a));
    const AxisSet location = block.model.field_location(a);
    if (!given.is_zero())
      from_inside_.at(a).emplace(
          block.sampler, given,
          Sampling{
              .box = block.grid.points(cells, location), .location = location, .span = edge(a)});
  }
  for (const auto& [number, formula] : solution_.added)
    added_.emplace_back(number, CachedSample(block.sampler, formula, {cells}));
}

const VectorField& Prescribed::field(double time) {
  std::int64_t revision = 0;
  for (int a = 0; a < 3; ++a)
    revision += solution_.field->A[a].revision() + solution_.field->B[a].revision();
  const bool current = time == field_time_ && revision == field_revision_;
  if (field_[0] && (!solution_.field_varies() || current)) return field_;
  field_revision_ = revision;
  field_time_ = solution_.frozen_time.value_or(time);
  const Grid& grid = block_->grid;
  if (block_->model.staggered) {
    field_ = face_field(*block_, *solution_.field, cells_, field_time_, rule_);
    return field_;
  }
  const VectorField curl =
      face_field(*block_, {solution_.field->A, {}}, cells_, field_time_, rule_);
  for (int a = 0; a < 3; ++a) {
    field_[a] = scratch(grid, cells_);
    block_->sampler.sample(solution_.field->B[grid.user_axis(a)],
                           {.box = cells_, .time = field_time_, .span = edge(a)}, field_[a]);
    add_mean(grid, curl[a], a, 1, field_[a], field_[a], cells_);
  }
  return field_;
}

void Prescribed::set_field(int a, const Field& values, double time) {
  const Box points = block_->grid.points(cells_, block_->model.field_location(a));
  if (!from_inside_.at(a)) return copy(field(time)[a], values, points);
  const Field& given = field(time)[a];
  const Field& own =
      from_inside_.at(a)->at(solution_.frozen_time.value_or(time),
                             [&](Symbol /*own component*/, const Index& start, int count,
                                 double* out) { std::copy_n(values.at(start), count, out); });
  launch<set_to_sum>(points, values, given, own);
}

void Prescribed::set_fluid(const State& state, double time, const StateReader& reader,
                           const Field& where) {
  if (!solution_.sets_fluid()) return;
  const auto sample = [&](CachedSample& values) -> View {
    return values.at(solution_.frozen_time.value_or(time), reader, where);
  };
  GivenFluid given;
  for (size_t n = 0; n < fluid_.size(); ++n) {
    if (fluid_[n]) given.primitives[n] = sample(*fluid_[n]);
  }
  const auto& rows = block_->model.variables->added();
  std::vector<GivenFluid::Added> added;
  added.reserve(added_.size());
  for (auto& [number, values] : added_)
    added.push_back({sample(values), state[rows[number]], rows[number].per_mass()});
  given.added = added;
  given.where = where;
  given.complete =
      solution_.rho && solution_.v && (solution_.p || !state.energy) && added.size() == rows.size();
  launch<impose_fluid>(cells_, Cells{block_->grid, block_->model, state}, given);
}

}  // namespace mhd
