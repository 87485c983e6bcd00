// The pressure of a barotropic gas as a function of its density, in a form that is quick to
// evaluate.
//
// Each octave of the density is cut into pieces, which the bits of a number point to. A piece holds
// a polynomial that agrees with the law to round-off. Where none does, as at a kink, the formula
// itself is evaluated. Octaves are made when they are first asked for, but depend on the law alone.
#pragma once

#include <array>
#include <deque>
#include <string>
#include <vector>

#include "base/host_device.hpp"
#include "formula/evaluator.hpp"
#include "formula/table.hpp"

namespace mhd {

class Barotrope {
 public:
  /// `law` is a formula of rho, which may call any of the `tables`.
  Barotrope(const Formula& law, std::vector<std::shared_ptr<Table>> tables);

  /// Writes the pressures of `count` densities, and the squares of their sound speeds, to those of
  /// the two that have a place. Both are zero where the law gives no positive and finite pressure,
  /// and the result is whether there is no such density. Tables take no note of this.
  ///
  /// The square is dp/drho. Above a range in which the law is steeper than on either side, it is
  /// raised to that of the fastest wave across the range, which no cell's own slope would show.
  MHD_HOST_DEVICE bool evaluate(const double* rho, int count, double* pressure,
                                double* sound_squared) const;

  /// The pressure at the density of a formula, or NaN.
  [[nodiscard]] Formula pressure_at(const Formula& rho) const;

  /// Tells the law, and its tables, that the gas has all densities between these two. Returns what
  /// is wrong with the law there, or nothing.
  [[nodiscard]] std::string meet(double least, double most) const;

  /// What is wrong with the pressure at one density, or nothing.
  [[nodiscard]] std::string fault_at(double rho) const;

 private:
  static constexpr int kPieceBits = 6;
  static constexpr int kPieces = 1 << kPieceBits;
  /// The values of a number's sign and exponent.
  static constexpr size_t kOctaves = 4096;

  /// Coefficients of the powers of the distance from the middle, in units of the octave's start.
  /// Those of the pressure are zero if the formula is to be evaluated, and all are if the law fails
  /// in a part of the piece.
  struct alignas(64) Piece {
    std::array<double, 6> pressure{};
    std::array<double, 2> sound_squared{};
  };
  using Octave = std::array<Piece, kPieces>;

  template <bool Pressure, bool Sound>
  MHD_HOST_DEVICE bool evaluate_row(const double* rho, int count, double* pressure,
                                    double* sound_squared) const;
  /// For the cells that have no polynomial. Only the CPU can do this.
  bool evaluate_rest(const double* rho, int count, double* pressure, double* sound_squared) const;
  /// From its first sample point, and the least squares of the sound speed at its ends.
  [[nodiscard]] Piece make_piece(std::uint64_t first, const std::array<double, 2>& waves) const;
  void make_octave(size_t number) const;
  /// The formula's own values, with and without a note in the tables.
  [[nodiscard]] std::vector<double> sample(std::span<const double> rho) const;
  [[nodiscard]] std::vector<double> probe(std::span<const double> rho) const;
  [[nodiscard]] std::string fault_along(std::span<const double> rho) const;
  [[nodiscard]] std::string falls_at(double rho) const;

  std::string origin_;
  std::vector<std::shared_ptr<Table>> tables_;
  mutable Evaluator formula_;
  /// The first stands for all that are not made.
  mutable std::deque<Octave> made_;
  mutable std::array<const Piece*, kOctaves> octaves_{};
  /// The first and the last of the sample points between which the law has been found sound.
  mutable std::array<std::uint64_t, 2> met_{1, 0};
};

}  // namespace mhd
