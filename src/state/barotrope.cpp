#include "state/barotrope.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "formula/operation.hpp"

namespace mhd {
namespace {

constexpr unsigned kMantissaBits = 52;
/// The law is sampled at 2^kPointBits points in each octave, and so at kPoints in each piece.
constexpr unsigned kPointBits = 11;
constexpr size_t kPoints = 32;
/// Those of them that are nearest to Chebyshev's nodes.
constexpr std::array<size_t, 6> kNodes{1, 5, 12, 20, 27, 31};
/// What a law's own round-off may be. A table has that of its logarithms.
constexpr double kFitTolerance = 1e-13;
constexpr double kFallTolerance = 1e-12;
/// The relative step in the density from which the slope at a point is taken.
constexpr double kNudge = 1e-6;
/// The least rho c^2 / p. Where the pressure is constant, a solver's fan still needs a width.
constexpr double kLeastIndex = 1e-8;
/// From this many octaves down, all waves to a density have nearly the same speed.
constexpr size_t kWaveOctaves = 10;
/// The formula is evaluated for this many densities at once.
constexpr size_t kBatch = 8;

constexpr std::uint64_t bits_of(double x) { return std::bit_cast<std::uint64_t>(x); }

/// The density at a sample point, and the last point at or below a density.
double point(std::uint64_t number) {
  return std::bit_cast<double>(number << (kMantissaBits - kPointBits));
}
std::uint64_t point_below(double rho) { return bits_of(rho) >> (kMantissaBits - kPointBits); }

std::vector<double> points(std::uint64_t first, std::uint64_t last, std::uint64_t step = 1) {
  std::vector<double> all;
  for (std::uint64_t n = first; n <= last; n += step) all.push_back(point(n));
  return all;
}

std::array<double, 3> around(double rho) { return {rho * (1 - kNudge), rho, rho * (1 + kNudge)}; }

/// From the middle of its piece, in units of its octave's start.
MHD_INLINE double distance(double rho) {
  constexpr std::uint64_t kWithin = (kPoints << (kMantissaBits - kPointBits)) - 1;
  constexpr double kMiddle = 1 + 0.5 * kPoints / (1U << kPointBits);
  return std::bit_cast<double>((bits_of(rho) & kWithin) | bits_of(1)) - kMiddle;
}

template <size_t N>
MHD_INLINE double polynomial(const std::array<double, N>& coefficients, double x) {
  double sum = coefficients.back();
  for (size_t n = N - 1; n-- > 0;) {
#if defined(FP_FAST_FMA) || defined(__CUDACC__)
    sum = std::fma(sum, x, coefficients[n]);
#else
    sum = sum * x + coefficients[n];
#endif
  }
  return sum;
}

bool is_valid(double value) { return std::isnormal(value) && value > 0; }
bool falls(double before, double after) { return after < (1 - kFallTolerance) * before; }

/// The law at some rising densities.
struct Curve {
  std::span<const double> rho, p;

  /// Zero if one of the two has no pressure.
  [[nodiscard]] double slope(size_t a, size_t b) const {
    return is_valid(p[a]) && is_valid(p[b]) ? (p[b] - p[a]) / (rho[b] - rho[a]) : 0;
  }
  [[nodiscard]] double least_slope(size_t a) const {
    return is_valid(p[a]) ? kLeastIndex * p[a] / rho[a] : 0;
  }
};

/// Newton's polynomial through the nodes of a piece, or zeros if it misses any other point.
std::array<double, kNodes.size()> fit(const Curve& piece) {
  constexpr size_t kCount = kNodes.size();
  const auto x = [&](size_t n) { return distance(piece.rho[kNodes[n]]); };
  std::array<double, kCount> c{};
  for (size_t n = 0; n < kCount; ++n) c[n] = piece.p[kNodes[n]];
  for (size_t order = 1; order < kCount; ++order) {
    for (size_t n = kCount - 1; n >= order; --n) c[n] = (c[n] - c[n - 1]) / (x(n) - x(n - order));
  }
  for (size_t node = kCount - 1; node-- > 0;) {
    for (size_t n = node; n + 1 < kCount; ++n) c[n] -= x(node) * c[n + 1];
  }
  for (size_t n = 0; n <= kPoints; ++n) {
    const double error = std::abs(polynomial(c, distance(piece.rho[n])) - piece.p[n]);
    if (!(error <= kFitTolerance * piece.p[n])) return {};
  }
  return c;
}

/// dp/drho at the two ends of a smooth piece.
std::array<double, 2> end_slopes(const Curve& piece) {
  const double mean = piece.slope(0, kPoints);
  const double rise = piece.slope(kPoints / 2, kPoints) - piece.slope(0, kPoints / 2);
  const double least = piece.least_slope(0);
  return {std::max(mean - rise, least), std::max(mean + rise, least)};
}

double steepest(const Curve& law) {
  double most = 0;
  for (size_t n = 0; n < law.rho.size(); ++n)
    most = std::max({most, law.least_slope(n), n > 0 ? law.slope(n - 1, n) : 0});
  return most;
}

/// The squared speed of the fastest wave between a density and a lower one whose own sound is
/// slower than that wave. It exceeds dp/drho only if the law bends both ways.
double fastest_wave(const Curve& law, size_t upper) {
  const size_t reach = kWaveOctaves * (size_t{1} << kPointBits) / kPoints;
  double most = 0;
  for (size_t n = upper - std::min(upper, reach); n + 1 < upper; ++n) {
    const double wave = law.slope(n, upper);
    if (wave > law.slope(n, n + 1)) most = std::max(most, wave);
  }
  return most;
}

std::string lacks_pressure(const std::string& origin, double rho, double p) {
  return fmt::format("{}: must be finite and positive, but is {} at rho = {:.6g}", origin,
                     std::isnan(p) ? "NaN" : fmt::format("{:.6g}", p), rho);
}

std::string falling(const std::string& origin, double rho) {
  return fmt::format("{}: must not fall as the density rises, but does at rho = {:.6g}", origin,
                     rho);
}

}  // namespace

Barotrope::Barotrope(const Formula& law, std::vector<std::shared_ptr<Table>> tables)
    : origin_(law.origin()),
      tables_(std::move(tables)),
      formula_(law, set_of(Symbol::rho), kBatch),
      made_(1) {
  static_assert(kPieces * kPoints == 1U << kPointBits);
  octaves_.fill(made_.front().data());
}

std::vector<double> Barotrope::sample(std::span<const double> rho) const {
  std::vector<double> values(rho.size());
  double* input = formula_.input(Symbol::rho);
  for (size_t first = 0; first < rho.size(); first += kBatch) {
    const size_t count = std::min(kBatch, rho.size() - first);
    for (size_t n = 0; n < kBatch; ++n) input[n] = rho[first + std::min(n, count - 1)];
    std::copy_n(formula_.evaluate(set_of(Symbol::rho)), count, &values[first]);
  }
  return values;
}

std::vector<double> Barotrope::probe(std::span<const double> rho) const {
  std::vector<std::pair<Table::Span*, Table::Span>> notes;
  for (const auto& table : tables_) {
    for (size_t a = 0; a < table->declaration().arguments.size(); ++a)
      notes.emplace_back(&table->reached(a), table->reached(a));
  }
  std::vector<double> values = sample(rho);
  for (const auto& [reached, before] : notes) *reached = before;
  return values;
}

Barotrope::Piece Barotrope::make_piece(std::uint64_t first,
                                       const std::array<double, 2>& waves) const {
  std::vector<double> rho = points(first, first + kPoints);
  rho.back() = std::nextafter(rho.back(), 0.0);
  const std::vector<double> p = probe(rho);
  if (!std::ranges::all_of(p, is_valid) || std::ranges::adjacent_find(p, falls) != p.end())
    return {};
  Piece piece{fit({rho, p})};
  std::array<double, 2> ends = end_slopes({rho, p});
  if (piece.pressure[0] == 0) {
    // A kink can lie next to an end.
    rho.insert(rho.begin() + 1, rho.front() * (1 + kNudge));
    rho.insert(rho.end() - 1, rho.back() * (1 - kNudge));
    ends.fill(steepest({rho, probe(rho)}));
  }
  for (size_t end = 0; end < 2; ++end) ends[end] = std::max(ends[end], waves[end]);
  piece.sound_squared = {(ends[0] + ends[1]) / 2, (ends[1] - ends[0]) * kPieces};
  return piece;
}

void Barotrope::make_octave(size_t number) const {
  const std::uint64_t start = number << kPointBits;
  const std::uint64_t lowest = (number - std::min(number - 1, kWaveOctaves)) << kPointBits;
  const std::vector<double> edges = points(lowest, start + kPieces * kPoints, kPoints);
  const std::vector<double> at_edges = probe(edges);
  std::uint64_t first = start;
  for (Piece& piece : made_.emplace_back()) {
    const size_t edge = (first - lowest) / kPoints;
    piece = make_piece(
        first, {fastest_wave({edges, at_edges}, edge), fastest_wave({edges, at_edges}, edge + 1)});
    first += kPoints;
  }
  octaves_[number] = made_.back().data();
}

template <bool Pressure, bool Sound>
MHD_HOST_DEVICE bool Barotrope::evaluate_row(const double* rho, int count, double* pressure,
                                             double* sound_squared) const {
  bool fitted = true;
  for (int i = 0; i < count; ++i) {
    const std::uint64_t place = bits_of(rho[i]) >> (kMantissaBits - kPieceBits);
    const Piece& piece = octaves_[place / kPieces][place % kPieces];
    fitted &= bits_of(piece.pressure[0]) != 0;
    const double x = distance(rho[i]);
    if constexpr (Pressure) pressure[i] = polynomial(piece.pressure, x);
    if constexpr (Sound) sound_squared[i] = polynomial(piece.sound_squared, x);
  }
#ifndef __CUDA_ARCH__
  if (!fitted) return evaluate_rest(rho, count, pressure, sound_squared);
#endif
  return fitted;
}

bool Barotrope::evaluate_rest(const double* rho, int count, double* pressure,
                              double* sound_squared) const {
  std::vector<int> cells;
  std::vector<double> densities;
  bool valid = true;
  for (int i = 0; i < count; ++i) {
    if (!is_valid(rho[i])) {
      valid = false;
      continue;
    }
    const std::uint64_t place = bits_of(rho[i]) >> (kMantissaBits - kPieceBits);
    if (octaves_[place / kPieces] == made_.front().data()) make_octave(place / kPieces);
    const Piece& piece = octaves_[place / kPieces][place % kPieces];
    if (pressure != nullptr) pressure[i] = polynomial(piece.pressure, distance(rho[i]));
    if (sound_squared != nullptr)
      sound_squared[i] = polynomial(piece.sound_squared, distance(rho[i]));
    if (piece.pressure[0] != 0) continue;
    cells.push_back(i);
    densities.push_back(rho[i]);
  }
  const std::vector<double> values = probe(densities);
  for (size_t n = 0; n < cells.size(); ++n) {
    const bool given = is_valid(values[n]);
    valid = valid && given;
    if (pressure != nullptr) pressure[cells[n]] = given ? values[n] : 0;
    if (sound_squared == nullptr || (given && sound_squared[cells[n]] > 0)) continue;
    const std::array near = around(densities[n]);
    sound_squared[cells[n]] = given ? steepest({near, probe(near)}) : 0;
  }
  return valid;
}

MHD_HOST_DEVICE bool Barotrope::evaluate(const double* rho, int count, double* pressure,
                                         double* sound_squared) const {
  if (pressure == nullptr) return evaluate_row<false, true>(rho, count, nullptr, sound_squared);
  if (sound_squared == nullptr) return evaluate_row<true, false>(rho, count, pressure, nullptr);
  return evaluate_row<true, true>(rho, count, pressure, sound_squared);
}

Formula Barotrope::pressure_at(const Formula& rho) const {
  struct Pressure final : OperationOwner {
    explicit Pressure(const Barotrope& law) : law(law) {}
    void run(const Operation& /*operation*/, ArgumentRows in, double* out, int count) override {
      if (!law.evaluate(in[0], count, out, nullptr))
        std::replace(out, out + count, 0.0, std::numeric_limits<double>::quiet_NaN());
    }
    const Barotrope& law;
  };
  return {Operation{.code = Opcode::barotrope, .owner = std::make_shared<Pressure>(*this)}, {rho}};
}

std::string Barotrope::fault_at(double rho) const {
  const double p = probe({&rho, 1})[0];
  return is_valid(rho) && !is_valid(p) ? lacks_pressure(origin_, rho, p) : "";
}

std::string Barotrope::fault_along(std::span<const double> rho) const {
  const std::vector<double> p = sample(rho);
  for (size_t n = 0; n < rho.size(); ++n) {
    if (!is_valid(p[n])) return lacks_pressure(origin_, rho[n], p[n]);
    if (n > 0 && falls(p[n - 1], p[n])) return falling(origin_, rho[n]);
  }
  return {};
}

/// A law may end at a density that the gas has, and do anything beyond.
std::string Barotrope::falls_at(double rho) const {
  const std::vector<double> p = probe(around(rho));
  return falls(p[0], p[1]) && falls(p[1], p[2]) ? falling(origin_, rho) : "";
}

std::string Barotrope::meet(double least, double most) const {
  std::string fault;
  const auto note = [&](const std::string& text) {
    if (fault.empty()) fault = text;
  };
  for (const double end : {least, most}) note(fault_along({&end, 1}));
  const std::uint64_t first = point_below(std::nextafter(least, 0.0)) + 1;
  const std::uint64_t last = point_below(most);
  if (met_[0] > met_[1]) {
    note(fault_along(points(first, last)));
    met_ = {first, last};
  } else {
    if (first < met_[0]) note(fault_along(points(first, met_[0])));
    if (last > met_[1]) note(fault_along(points(met_[1], last)));
    met_ = {std::min(first, met_[0]), std::max(last, met_[1])};
  }
  for (const double end : {least, most}) note(falls_at(end));
  return fault;
}

}  // namespace mhd
