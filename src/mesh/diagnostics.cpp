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

/// The largest of each of N values, which passes over NaN.
template <size_t N>
struct Peaks {
  MHD_INLINE Peaks() {
    for (Lanes& peak : lanes) peak = -kInfinity;
  }
  MHD_INLINE void raise(size_t n, const LaneMask& chosen, const Lanes& value) {
    lanes[n] = choose(chosen && value > lanes[n], value, lanes[n]);
  }
  MHD_INLINE void add(const Peaks& more) {
    for (size_t n = 0; n < N; ++n) lanes[n] = max(lanes[n], more.lanes[n]);
  }
  /// Over all ranks.
  [[nodiscard]] std::array<double, N> values(const Domain& domain) const {
    std::array<double, N> result{};
    std::ranges::transform(lanes, result.begin(), largest);
    domain.communicator().max(result);
    return result;
  }

  std::array<Lanes, N> lanes;
};

template <size_t N>
struct Sums {
  MHD_INLINE void add(const Sums& more) {
    for (size_t n = 0; n < N; ++n) all[n].add(more.all[n]);
  }

  std::array<FineSum, N> all;
};

template <auto Densities, size_t N, class... Values>
MHD_KERNEL void add_contents(const Run& run, Sums<N>& sums, Peaks<N>& sizes,
                             const std::array<FineSum, N>& like, const Separable& volumes,
                             const Values&... values) {
  const SeparableRow volume(volumes, run.start);
  [&](const auto... row) {
    for (const int i : run) {
      const std::array<Lanes, N> densities = Densities(row(i)...);
      const LaneMask inside = run.inside(i);
      unroll<N>([&](auto n) {
        const Lanes term = choose(inside, densities[n] * volume(i), Lanes(0.0));
        sums.all[n].add(term, like[n]);
        sizes.raise(n, inside, abs(term));
      });
    }
  }(row_of(values, run.start)...);
}

/// The volume integrals of N `Densities` of each block's values, with the same bits on any blocks.
/// That needs the `scales` of their largest terms, which are found along the way; only if they are
/// not the ones given, the sums are taken again.
template <auto Densities, size_t N, class... Values>
std::array<double, N> integrate(const Domain& domain, std::array<double, N>& scales,
                                const PerBlock<Values>&... values) {
  for (;;) {
    std::array<FineSum, N> like;
    for (size_t n = 0; n < N; ++n) like[n] = {scales[n], domain.cells()};
    Sums<N> sums;
    Peaks<N> sizes;
    for (const Block& block : domain)
      launch<add_contents<Densities, N, PlainOf<Values>...>>(
          block.grid.interior(), sums, sizes, like, block.metric.volume(), values[block]...);
    std::array<double, N> found = sizes.values(domain);
    std::ranges::transform(found, found.begin(), scale_of);
    if (std::exchange(scales, found) != found) continue;
    std::ranges::copy(totals_of(domain, std::vector(sums.all.begin(), sums.all.end())),
                      found.begin());
    return found;
  }
}

/// The weight of a cell, which is NaN if its mask is not finite, and two powers of its value.
MHD_INLINE std::array<Lanes, 3> selected_powers(const Lanes& value, const Lanes& mask) {
  const LaneMask counts = mask != Lanes(0.0);
  const Lanes weight = choose(counts, Lanes(1.0), Lanes(0.0)) + 0.0 * mask;
  const Lanes selected = choose(counts, value, Lanes(0.0));
  return {weight, weight * selected, square(selected)};
}

MHD_KERNEL void find_selected_peak(const Run& run, Peaks<1>& peak, View values, View mask,
                                   double sign) {
  for (const int i : run)
    peak.raise(0, run.inside(i) && load(mask.at(run.start) + i) != Lanes(0.0),
               sign * load(values.at(run.start) + i));
}

double reduce_values(const Domain& domain, Reduction reduction, const Fields& values,
                     const Fields& where) {
  std::array<double, 3> scales{};
  const auto [volume, sum, squares] = integrate<selected_powers>(domain, scales, values, where);
  if (reduction == Reduction::integral) return sum;
  if (reduction == Reduction::mean) return sum / volume;
  if (reduction == Reduction::rms) return std::sqrt(squares / volume);
  if (!(volume > 0) || std::isnan(squares)) return std::numeric_limits<double>::quiet_NaN();
  const double sign = reduction == Reduction::max ? 1 : -1;
  Peaks<1> peak;
  for (const Block& block : domain)
    launch<find_selected_peak>(block.grid.interior(), peak, values[block], where[block], sign);
  return sign * peak.values(domain)[0];
}

/// The momenta, the mass, and the total, the kinetic and the magnetic energy.
template <bool Ideal>
MHD_INLINE std::array<Lanes, 7> densities_of(const CellLanes& cell, const Lanes& energy) {
  return {cell.momentum[0],
          cell.momentum[1],
          cell.momentum[2],
          cell.rho,
          Ideal ? energy : cell.kinetic + cell.magnetic,
          cell.kinetic,
          cell.magnetic};
}

template <bool Uniform, int Dim>
MHD_KERNEL void find_divergence_and_strength(const Run& run, Peaks<2>& result, const GridView& grid,
                                             const VectorView& faces,
                                             const std::array<Difference, 3>& differences,
                                             const std::array<Separable, 3>& inverse_widths) {
  std::array<DerivativeRow<Uniform>, Dim> outflow;
  std::array<SeparableRow, Dim> inverse_width;
  for (int d = 0; d < Dim; ++d) {
    outflow[d] = {differences[d], run.start, rows_of(faces[d])};
    inverse_width[d] = {inverse_widths[d], run.start};
  }
  const CentredFieldRow field(grid, true, faces, run.start);
  Peaks<2> peaks = result;
  for (const int i : run) {
    Lanes divergence = 0.0;
    Lanes finest = 0.0;
    unroll<Dim>([&](auto d) {
      divergence += outflow[d](i);
      finest = max(finest, inverse_width[d](i));
    });
    peaks.raise(0, run.inside(i), abs(divergence) / finest);
    peaks.raise(1, run.inside(i), 2.0 * field.energy(i));
  }
  result = peaks;
}

MHD_KERNEL void take_axis_current(const Index& at, const PlaneView& plane, View values, int along,
                                  double handedness, View current) {
  current[at] = handedness * values[plane.place(at, plane.slot_of(along))];
}

MHD_INLINE Lanes finite_or_zero(const Lanes& value) {
  return choose(isfinite(value), value, Lanes(0.0));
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
  for (const SharedPlane& plane : on_axis)
    launch<take_axis_current>(grid.interior(edge(along)).layer(plane.axis, plane.at), plane,
                              plane.values, along, grid.handedness(), current[along]);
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
  const auto cells = domain.map([&](const Block& block) {
    return Cells{block.grid, block.model, states[block]};
  });
  const auto energy = states.pick([](const State& state) { return OrElse{state.energy, 0}; });
  const Scales sums = dispatch_flag(static_cast<bool>(states[0].energy), [&](auto ideal) {
    return integrate<densities_of<decltype(ideal)::value>>(domain, std::any_cast<Scales&>(latest),
                                                           cells, energy);
  });
  Totals result{sums[3], {}, sums[4], sums[5], sums[6]};
  for (int a = 0; a < 3; ++a) result.momentum.at(domain.any().grid.user_axis(a)) = sums.at(a);
  return result;
}

double relative_divergence(const Domain& domain, const VectorFields& field, bool staggered) {
  const VectorFields faces = on_faces(domain, field, staggered);
  Peaks<2> peaks;
  for (const Block& block : domain) {
    const Grid& grid = block.grid;
    const Metric& metric = block.metric;
    dispatch_flag(grid.uniform(), [&](auto uniform) {
      dispatch_dimensions(grid.dimensions(), [&](auto dim) {
        launch<find_divergence_and_strength<decltype(uniform)::value, decltype(dim)::value>>(
            grid.interior(), peaks, grid, faces[block],
            std::array{metric.divergence(0), metric.divergence(1), metric.divergence(2)},
            std::array{metric.inverse_width(0), metric.inverse_width(1), metric.inverse_width(2)});
      });
    });
  }
  const auto [divergence, strength] = peaks.values(domain);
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
    evaluate<finite_or_zero>(cells, values, values);
    return values;
  });
}

std::string cell_of_largest(const Domain& domain, const Fields& values) {
  const double most = domain.largest([&](const Block& block) {
    return largest_of<op::itself>(block.grid.interior(), values[block]);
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
