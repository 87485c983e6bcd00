#include "terms/driving/wave_sum.hpp"

#include "base/fused.hpp"
#include "grid/loop.hpp"

namespace mhd {
namespace {

/// Complex rows, times a factor for each index along an axis.
struct Product {
  View rows;
  const Complex* factors;
};

/// The imaginary parts of a row follow its real parts by `pitch`.
template <bool RealPart>
MHD_KERNEL void add_up(const Run& run, std::span<const Product> products, int axis, int pitch,
                       View sum) {
  double* out = sum.at(run.start);
  const double* so_far = nullptr;
  for (const Product& product : products) {
    const Lanes a = product.factors[run.start[axis]].real();
    const Lanes b = product.factors[run.start[axis]].imag();
    const double* row = product.rows.at(run.start);
    for (const int i : run) {
      const Lanes x = load(row + i);
      const Lanes y = load(row + pitch + i);
      store(out + i, minus_product(plus_product(load_or_zero(so_far, i), a, x), b, y));
      if constexpr (!RealPart)
        store(out + pitch + i,
              plus_product(plus_product(load_or_zero(so_far, pitch + i), a, y), b, x));
    }
    so_far = out;
  }
}

}  // namespace

const Complex* WaveSum::phases(int d, double wavenumber) {
  std::vector<Complex>& list = phases_.at(d)[wavenumber];
  for (auto i = static_cast<int>(list.size()); i < grid_.cells(d); ++i) {
    const double phase = wavenumber * (grid_.coordinates(d, kCentre)[i] - settings_.origin.at(d));
    list.emplace_back(std::cos(phase), std::sin(phase));
  }
  return list.data();
}

const Field& WaveSum::first_phases(double wavenumber) {
  Field& row = first_phases_[wavenumber];
  if (row) return row;
  const OnHost table_of_phases;
  row = complex_rows(1);
  const Complex* list = phases(0, wavenumber);
  for (int i = 0; i < grid_.cells(0); ++i) {
    row[{i, 0, 0}] = list[i].real();
    row[{padded(grid_.cells(0)) + i, 0, 0}] = list[i].imag();
  }
  return row;
}

Field WaveSum::complex_rows(int planes) const {
  const Field rows = Field({{}, {2 * padded(grid_.cells(0)), 1, planes}}).spread_along(1);
  return planes == 1 ? rows.spread_along(2) : rows;
}

/// The waves of a line differ only along the first axis, and the lines of a sheet along the third.
void WaveSum::sum_component(const std::vector<DrivenWave>& waves, const Amplitudes& amplitudes,
                            size_t component, const View& out) {
  const Box cells = grid_.interior();
  const int pitch = padded(grid_.cells(0));
  std::vector<Product> in_line;
  std::vector<Product> lines;
  std::vector<Product> sheets;
  std::vector<Field> kept;
  for (size_t n = 0; n < waves.size(); ++n) {
    const auto& k = waves[n].wave_vector;
    const auto ends = [&](size_t d) {
      return n + 1 == waves.size() || k.at(d) != waves[n + 1].wave_vector.at(d);
    };
    in_line.push_back({first_phases(k[0]), &amplitudes[n].at(component)});
    if (!ends(1) && !ends(2)) continue;
    lines.push_back({kept.emplace_back(complex_rows(1)), phases(2, k[2])});
    launch<add_up<false>>(cells.layer(1, 0).layer(2, 0), in_line, 1, pitch, kept.back());
    in_line.clear();
    if (!ends(1)) continue;
    sheets.push_back({kept.emplace_back(complex_rows(cells.size(2))), phases(1, k[1])});
    launch<add_up<false>>(cells.layer(1, 0), lines, 2, pitch, kept.back());
    lines.clear();
  }
  launch<add_up<true>>(cells, sheets, 1, pitch, out);
}

VectorField WaveSum::of(const std::vector<DrivenWave>& waves, const Amplitudes& amplitudes) {
  // Waves that lean never have the same wavenumber again.
  if (settings_.shear != 0) {
    phases_[0].clear();
    first_phases_.clear();
  }
  VectorField sum = grid_.vector_field();
  for (size_t a = 0; a < 3; ++a) sum_component(waves, amplitudes, a, sum.at(a));
  return sum;
}

}  // namespace mhd
