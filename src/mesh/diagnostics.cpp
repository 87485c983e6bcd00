#include "mesh/diagnostics.hpp"

#include <limits>

#include "base/dispatch.hpp"
#include "domain/order_free_sums.hpp"
#include "grid/operators.hpp"
#include "grid/stencils.hpp"
#include "state/cell_row.hpp"

namespace mhd {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The next power of 256 above a value.
double scale_of(double value) {
  return std::scalbn(1.0, (std::ilogb(std::clamp(value, 1e-280, 1e290)) | 7) + 1);
}

/// The volume integrals of the N values `make_row(block, start)(i)`, with the same bits on any
/// blocks. That needs the `scales` of their largest terms, which are found along the way; only if
/// they are not the ones given, the sums are taken again.
template <size_t N, class MakeRow>
[[gnu::flatten]] std::array<double, N> integrate(const Domain& domain,
                                                 std::array<double, N>& scales,
                                                 const MakeRow& make_row) {
  for (;;) {
    auto sums = [&]<size_t... I>(std::index_sequence<I...>) {
      return std::array{FineSum(scales[I], domain.cells())...};
    }
    (std::make_index_sequence<N>());
    std::array<Lanes, N> most;
    most.fill(0.0);
    for (const Block& block : domain) {
      const Box cells = block.grid.interior();
      for_rows(cells, [&](const Index& start) {
        const SeparableRow volume(block.metric.volume(), start);
        const auto row = make_row(block, start);
        for (int i = 0; i < cells.size(0); i += kLanes) {
          const std::array<Lanes, N> values = row(i);
          const LaneMask inside = first_lanes(cells.size(0) - i);
          unroll<N>([&](auto n) {
            const Lanes term = choose(inside, values[n] * volume(i), Lanes(0.0));
            sums[n].add(term);
            most[n] = choose(abs(term) > most[n], abs(term), most[n]);
          });
        }
      });
    }
    std::array<double, N> found{};
    std::ranges::transform(most, found.begin(),
                           [](const Lanes& one) { return scale_of(largest(one)); });
    domain.communicator().max(found);
    if (std::exchange(scales, found) != found) continue;
    std::ranges::copy(totals_of(domain, std::vector(sums.begin(), sums.end())), found.begin());
    return found;
  }
}

/// The largest of each of the N values `make_row(block, start)(i)`, which passes over NaN.
template <size_t N, class MakeRow>
[[gnu::flatten]] std::array<double, N> maximise(const Domain& domain, const MakeRow& make_row) {
  std::array<Lanes, N> most;
  most.fill(-kInfinity);
  for (const Block& block : domain) {
    const Box cells = block.grid.interior();
    for_rows(cells, [&](const Index& start) {
      const auto row = make_row(block, start);
      for (int i = 0; i < cells.size(0); i += kLanes) {
        const std::array<Lanes, N> values = row(i);
        const LaneMask inside = first_lanes(cells.size(0) - i);
        unroll<N>(
            [&](auto n) { most[n] = choose(inside && values[n] > most[n], values[n], most[n]); });
      }
    });
  }
  std::array<double, N> result{};
  std::ranges::transform(most, result.begin(), largest);
  domain.communicator().max(result);
  return result;
}

double reduce_values(const Domain& domain, Reduction reduction, const Fields& values,
                     const Fields& where) {
  const auto selected = [&](const Block& block, const Index& start, const Lanes& otherwise,
                            double sign) {
    return [=, value = values[block].at(start), mask = where[block].at(start)](int i) {
      const LaneMask counts = load(mask + i) != Lanes(0.0);
      return std::pair(choose(counts, Lanes(1.0), Lanes(0.0)) + 0.0 * load(mask + i),
                       choose(counts, sign * load(value + i), otherwise));
    };
  };
  std::array<double, 3> scales{};
  const auto [volume, sum, squares] =
      integrate(domain, scales, [&](const Block& block, const Index& start) {
        return [row = selected(block, start, 0.0, 1)](int i) {
          const auto [weight, value] = row(i);
          return std::array{weight, weight * value, square(value)};
        };
      });
  if (reduction == Reduction::integral) return sum;
  if (reduction == Reduction::mean) return sum / volume;
  if (reduction == Reduction::rms) return std::sqrt(squares / volume);
  if (!(volume > 0) || std::isnan(squares)) return std::numeric_limits<double>::quiet_NaN();
  const double sign = reduction == Reduction::max ? 1 : -1;
  return sign * maximise<1>(domain, [&](const Block& block, const Index& start) {
           return [row = selected(block, start, -kInfinity, sign)](int i) {
             return std::array{row(i).second};
           };
         })[0];
}

template <bool Uniform, int Dim>
std::array<double, 2> divergence_and_strength(const Domain& domain, const VectorFields& faces) {
  return maximise<2>(domain, [&](const Block& block, const Index& start) {
    std::array<DerivativeRow<Uniform>, Dim> outflow;
    std::array<SeparableRow, Dim> inverse_width;
    for (int d = 0; d < Dim; ++d) {
      outflow[d] = {block.metric.divergence(d), start, rows_of(faces[block][d])};
      inverse_width[d] = {block.metric.inverse_width(d), start};
    }
    return [=, field = CentredFieldRow(block.grid, true, faces[block], start)](int i) {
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

VectorFields on_faces(const Domain& domain, const VectorFields& field, bool staggered) {
  if (staggered) return field;
  return domain.map([&](const Block& block) { return to_faces(block.grid, field[block]); });
}

VectorField centred_current(const Block& block, const VectorField& faces, const Register& on_axis) {
  const Grid& grid = block.grid;
  const int along = block.poles.along();
  VectorField current = grid.vector_field();
  add_curl(grid, block.metric.dual_curl(), faces, grid.handedness(), {}, current, grid.interior());
  for (const SharedPlane& plane : on_axis) {
    for_each(grid.interior(edge(along)).layer(plane.axis, plane.at), [&](const Index& at) {
      current[along][at] = grid.handedness() * plane.values[plane.place(at, plane.slot_of(along))];
    });
  }
  for (int a = 0; a < 3; ++a) {
    const Field pairs = grid.field();
    add_mean(grid, current[a], next(a), 1, {}, pairs, grid.interior(face(after_next(a))));
    add_mean(grid, pairs, after_next(a), 1, {}, current[a], grid.interior());
  }
  return current;
}

Fields sample(const Domain& domain, const Formula& formula, const StateReaders& state,
              double time) {
  return domain.map([&](const Block& block) {
    const Sampling how{block.grid.interior(), kCentre, time, Require::nothing,
                       state.or_none(block)};
    if (formula.is_constant()) return block.sampler.tabulate(formula, how);
    Field values = block.grid.field();
    block.sampler.sample(formula, how, values);
    return values;
  });
}

}  // namespace

Totals totals(const Domain& domain, const States& states) {
  using Scales = std::array<double, 7>;
  std::any& latest = domain.kept("scales of the totals");
  if (!latest.has_value()) latest = Scales{};
  const auto sums = integrate(
      domain, std::any_cast<Scales&>(latest), [&](const Block& block, const Index& start) {
        const State& state = states[block];
        return [cells = CellRow(block.grid, block.model, state, start),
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
  for (int a = 0; a < 3; ++a) result.momentum.at(domain.any().grid.user_axis(a)) = sums.at(a);
  return result;
}

double relative_divergence(const Domain& domain, const VectorFields& field, bool staggered) {
  const VectorFields faces = on_faces(domain, field, staggered);
  const Grid& grid = domain.any().grid;
  const auto [divergence, strength] = dispatch_flag(grid.uniform(), [&](auto uniform) {
    return dispatch_dimensions(grid.dimensions(), [&](auto dim) {
      return divergence_and_strength<decltype(uniform)::value, decltype(dim)::value>(domain, faces);
    });
  });
  return divergence > 0 ? divergence / std::sqrt(strength) : 0;
}

VectorFields centred_current(Ghosts& ghosts, const VectorFields& field) {
  const Domain& domain = ghosts.domain();
  const VectorFields faces = on_faces(domain, field, domain.any().model.staggered);
  const Registers on_axis = ghosts.axis_currents(faces);
  return domain.map(
      [&](const Block& block) { return centred_current(block, faces[block], on_axis[block]); });
}

double reduce(const Domain& domain, const Column& column, const StateReaders& state, double time) {
  return reduce_values(domain, column.reduction, sample(domain, column.value, state, time),
                       sample(domain, column.where, state, time));
}

std::vector<double> profile(const Domain& domain, const Formula& formula, int d,
                            const StateReaders& state, double time) {
  const Fields values = sample(domain, formula, state, time);
  const auto cells = static_cast<size_t>(domain.any().grid.axis(d).cells());
  const auto for_terms = [&](const auto& visit) {
    for (const Block& block : domain) {
      for_each(block.grid.interior(), [&](const Index& at) {
        const double volume = block.metric.volume()[at];
        const int cell = (block.grid.global_box().lo[d] + at[d]) >> block.grid.level().own;
        visit(cell, values[block][at] * volume);
        visit(cells + cell, volume);
      });
    }
  };
  std::vector<double> most(2 * cells);
  for_terms([&](size_t n, double term) { most[n] = std::max(most[n], std::abs(term)); });
  domain.communicator().max(most);
  std::vector<FineSum> shares;
  shares.reserve(most.size());
  for (const double size : most) shares.emplace_back(size, domain.cells());
  for_terms([&](size_t n, double term) { shares[n].add_one(term); });
  std::vector<double> sums = totals_of(domain, shares);
  for (size_t n = 0; n < cells; ++n) sums[n] /= sums[cells + n];
  sums.resize(cells);
  return sums;
}

Fields finite_values(const Domain& domain, const Formula& formula, const StateReaders& state,
                     double time) {
  return domain.map([&](const Block& block) {
    const Box cells = block.grid.interior();
    Field values = block.grid.field();
    block.sampler.sample(formula, {cells, kCentre, time, Require::nothing, state[block]}, values);
    evaluate(
        cells, values, [](const Lanes& v) { return choose(isfinite(v), v, Lanes(0.0)); }, values);
    return values;
  });
}

std::string cell_of_largest(const Domain& domain, const Fields& values) {
  const double most = domain.largest([&](const Block& block) {
    return largest_of(block.grid.interior(), std::identity(), values[block]);
  })[0];
  std::string place;
  for (const Block& block : domain) {
    for_each(block.grid.interior(), [&](const Index& at) {
      if (place.empty() && values[block][at] >= most) place = block.grid.describe(at);
    });
  }
  return domain.communicator().first_text(place);
}

std::map<std::string, Norms> errors(const Domain& domain, const StateReaders& state,
                                    const StateReaders& exact, const Solution& solution) {
  const Fields error = domain.fields();
  const Fields everywhere = sample(domain, 1.0, {}, 0);
  std::map<std::string, Norms> norms;
  const auto compare = [&](const std::string& name, Symbol symbol) {
    for (const Block& block : domain) {
      const int count = block.grid.cells(0);
      std::vector<double> wanted(count);
      for_rows(block.grid.interior(), [&](const Index& start) {
        double* row = error[block].at(start);
        state[block](symbol, start, count, row);
        exact[block](symbol, start, count, wanted.data());
        for (int i = 0; i < count; ++i) row[i] = std::abs(row[i] - wanted[i]);
      });
    }
    const auto norm = [&](Reduction kind) {
      return reduce_values(domain, kind, error, everywhere);
    };
    norms[name] = {norm(Reduction::mean), norm(Reduction::rms), norm(Reduction::max)};
  };
  for (const auto& [symbol, name, shown] : domain.settings().variables.primitives()) {
    if (kind_of(symbol) != Symbol::variable || solution.added.contains(number_of(symbol)))
      compare(std::string(name), symbol);
  }
  return norms;
}

}  // namespace mhd
