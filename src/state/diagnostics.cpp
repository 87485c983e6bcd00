#include "state/diagnostics.hpp"

#include <limits>

#include "base/dispatch.hpp"
#include "grid/operators.hpp"
#include "grid/stencils.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The volume integrals of the N values `make_row(start)(i)`. Rows are summed in extended
/// precision.
template <size_t N, class MakeRow>
[[gnu::flatten]] std::array<double, N> integrate(const Mesh& mesh, const MakeRow& make_row) {
  const Box cells = mesh.grid.interior();
  constexpr int kChunk = 512;
  std::array<long double, N> sums{};
  for_rows(cells, [&](const Index& start) {
    const SeparableRow volume(mesh.metric.volume(), start);
    const auto row = make_row(start);
    for (int first = 0; first < cells.size(0); first += kChunk) {
      std::array<Lanes, N> partial;
      partial.fill(0.0);
      for (int i = first; i < std::min(first + kChunk, cells.size(0)); i += kLanes) {
        const std::array<Lanes, N> values = row(i);
        const LaneMask inside = first_lanes(cells.size(0) - i);
        unroll<N>([&](auto n) { partial[n] += choose(inside, values[n] * volume(i), Lanes(0.0)); });
      }
      for (size_t n = 0; n < N; ++n) sums[n] += sum_of(partial[n]);
    }
  });
  std::array<double, N> result{};
  std::ranges::copy(sums, result.begin());
  mesh.communicator().sum(result);
  return result;
}

/// The largest of each of the N values `make_row(start)(i)`, which passes over NaN.
template <size_t N, class MakeRow>
[[gnu::flatten]] std::array<double, N> maximise(const Mesh& mesh, const MakeRow& make_row) {
  const Box cells = mesh.grid.interior();
  std::array<Lanes, N> most;
  most.fill(-kInfinity);
  for_rows(cells, [&](const Index& start) {
    const auto row = make_row(start);
    for (int i = 0; i < cells.size(0); i += kLanes) {
      const std::array<Lanes, N> values = row(i);
      const LaneMask inside = first_lanes(cells.size(0) - i);
      unroll<N>(
          [&](auto n) { most[n] = choose(inside && values[n] > most[n], values[n], most[n]); });
    }
  });
  std::array<double, N> result{};
  std::ranges::transform(most, result.begin(), largest);
  mesh.communicator().max(result);
  return result;
}

double reduce_values(const Mesh& mesh, Reduction reduction, const Field& values,
                     const Field& where) {
  const auto selected = [&](const Index& start, const Lanes& otherwise, double sign) {
    return [=, value = values.at(start), mask = where.at(start)](int i) {
      const LaneMask counts = load(mask + i) != Lanes(0.0);
      return std::pair(choose(counts, Lanes(1.0), Lanes(0.0)) + 0.0 * load(mask + i),
                       choose(counts, sign * load(value + i), otherwise));
    };
  };
  const auto [volume, sum, squares] = integrate<3>(mesh, [&](const Index& start) {
    return [row = selected(start, 0.0, 1)](int i) {
      const auto [weight, value] = row(i);
      return std::array{weight, weight * value, square(value)};
    };
  });
  if (reduction == Reduction::integral) return sum;
  if (reduction == Reduction::mean) return sum / volume;
  if (reduction == Reduction::rms) return std::sqrt(squares / volume);
  if (!(volume > 0) || std::isnan(squares)) return std::numeric_limits<double>::quiet_NaN();
  const double sign = reduction == Reduction::max ? 1 : -1;
  return sign * maximise<1>(mesh, [&](const Index& start) {
           return [row = selected(start, -kInfinity, sign)](int i) {
             return std::array{row(i).second};
           };
         })[0];
}

template <bool Uniform, int Dim>
std::array<double, 2> divergence_and_strength(const Mesh& mesh, const VectorField& faces) {
  return maximise<2>(mesh, [&](const Index& start) {
    std::array<DerivativeRow<Uniform>, Dim> outflow;
    std::array<SeparableRow, Dim> inverse_width;
    for (int d = 0; d < Dim; ++d) {
      outflow[d] = {mesh.metric.divergence(d), start, rows_of(faces[d])};
      inverse_width[d] = {mesh.metric.inverse_width(d), start};
    }
    return [=, field = CentredFieldRow(mesh.grid, true, faces, start)](int i) {
      Lanes divergence = 0.0;
      Lanes finest = 0.0;
      unroll<Dim>([&](auto d) {
        divergence += outflow[d](i);
        finest = max(finest, inverse_width[d](i));
      });
      return std::array{abs(divergence) / finest, 2.0 * field.energy(i)};
    };
  });
}

}  // namespace

Totals totals(const Mesh& mesh, const State& state) {
  const auto sums = integrate<7>(mesh, [&](const Index& start) {
    return [cells = CellRow(mesh.grid, mesh.model, state, start),
            energy = state.energy ? state.energy.at(start) : nullptr](int i) {
      const CellLanes cell = cells(i);
      return std::array{cell.momentum[0],
                        cell.momentum[1],
                        cell.momentum[2],
                        cell.rho,
                        energy != nullptr ? load(energy + i) : cell.kinetic + cell.magnetic,
                        cell.kinetic,
                        cell.magnetic};
    };
  });
  Totals result{sums[3], {}, sums[4], sums[5], sums[6]};
  for (int a = 0; a < 3; ++a) result.momentum.at(mesh.grid.user_axis(a)) = sums.at(a);
  return result;
}

double relative_divergence(const Mesh& mesh, const VectorField& field, bool staggered) {
  const VectorField faces = staggered ? field : to_faces(mesh.grid, field);
  const auto [divergence, strength] = dispatch_flag(mesh.grid.uniform(), [&](auto uniform) {
    return dispatch_dimensions(mesh.grid.dimensions(), [&](auto dim) {
      return divergence_and_strength<decltype(uniform)::value, decltype(dim)::value>(mesh, faces);
    });
  });
  return divergence > 0 ? divergence / std::sqrt(strength) : 0;
}

VectorField centred_current(const Mesh& mesh, const Poles& poles, const VectorField& field) {
  const Grid& grid = mesh.grid;
  const VectorField faces = mesh.model.staggered ? field : to_faces(grid, field);
  VectorField current = grid.vector_field();
  add_curl(grid, mesh.metric.dual_curl(), faces, grid.handedness(), {}, current, grid.interior());
  for (const int side : poles.sides()) {
    const Field on_axis = poles.axis_current(faces, side);
    for_each(grid.interior().layer(poles.away(), poles.node(side)), [&](const Index& at) {
      for (const Index& corner : {at, grid.step(at, poles.around(), 1)}) {
        current[poles.along()][corner] = grid.handedness() * on_axis[at];
      }
    });
  }
  for (int a = 0; a < 3; ++a) {
    const Field pairs = grid.field();
    add_mean(grid, current[a], next(a), 1, {}, pairs, grid.interior(face(after_next(a))));
    add_mean(grid, pairs, after_next(a), 1, {}, current[a], grid.interior());
  }
  return current;
}

double reduce(const Mesh& mesh, const Column& column, const StateReader& state, double time) {
  const Sampling how{mesh.grid.interior(), kCentre, time, Require::nothing, state};
  const auto sample = [&](const Formula& formula) {
    if (formula.is_constant()) return mesh.sampler.tabulate(formula, how);
    Field values = mesh.grid.field();
    mesh.sampler.sample(formula, how, values);
    return values;
  };
  return reduce_values(mesh, column.reduction, sample(column.value), sample(column.where));
}

std::vector<double> profile(const Mesh& mesh, const Formula& formula, int d,
                            const StateReader& state, double time) {
  const Grid& grid = mesh.grid;
  const Field values = grid.field();
  mesh.sampler.sample(formula, {grid.interior(), kCentre, time, Require::nothing, state}, values);
  const auto cells = static_cast<size_t>(grid.axis(d).cells());
  std::vector<double> sums(2 * cells);
  for_each(grid.interior(), [&](const Index& at) {
    const double volume = mesh.metric.volume()[at];
    sums[grid.global_box().lo[d] + at[d]] += values[at] * volume;
    sums[cells + grid.global_box().lo[d] + at[d]] += volume;
  });
  mesh.communicator().sum(sums);
  for (size_t n = 0; n < cells; ++n) sums[n] /= sums[cells + n];
  sums.resize(cells);
  return sums;
}

std::map<std::string, Norms> errors(const Mesh& mesh, const StateReader& state,
                                    const StateReader& exact, const Solution& solution) {
  const Box cells = mesh.grid.interior();
  const Field error = mesh.grid.field();
  const Field everywhere = mesh.sampler.tabulate(1.0, {cells});
  std::vector<double> wanted(cells.size(0));
  std::map<std::string, Norms> norms;
  const auto compare = [&](const std::string& name, Symbol symbol) {
    for_rows(cells, [&](const Index& start) {
      double* row = error.at(start);
      state(symbol, start, cells.size(0), row);
      exact(symbol, start, cells.size(0), wanted.data());
      for (int i = 0; i < cells.size(0); ++i) row[i] = std::abs(row[i] - wanted[i]);
    });
    const auto norm = [&](Reduction kind) { return reduce_values(mesh, kind, error, everywhere); };
    norms[name] = {norm(Reduction::mean), norm(Reduction::rms), norm(Reduction::max)};
  };
  int count = 0;
  for (const char* name : {"rho", "p", "v1", "v2", "v3", "B1", "B2", "B3"})
    compare(name, component(Symbol::rho, count++));
  for (const auto& [number, formula] : solution.tracers)
    compare(mesh.tracer_names[number], component(Symbol::tracer, number));
  return norms;
}

}  // namespace mhd
