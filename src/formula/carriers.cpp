#include "formula/carriers.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/simd.hpp"
#include "formula/functions.hpp"
#include "formula/operation.hpp"

namespace mhd {
namespace {

using CarrierLists = std::span<Table::Row>;

/// For one vector of points. `field` is B/n_H, and the conductivities are in units of c^2/(4 pi).
template <Diffusivity Term>
[[gnu::flatten]] Lanes sum_carriers(CarrierLists lists, int i, const Lanes& field) {
  const auto for_carriers = [&](const auto& visit) {
    for (size_t k = 0; k < lists.size(); k += Table::kGroup) {
      visit(-1.0, &lists[k][i], load(&lists[k + 1][i]));
      visit(1.0, &lists[k + 2][i], load(&lists[k + 3][i]));
    }
  };
  // Interpolation leaves a small net charge, which in a weak field would swamp the Hall term. Each
  // carrier gives up its share.
  Lanes net = 0.0;
  Lanes all = 0.0;
  for_carriers([&](double sign, const double* charge, const Lanes& /*mobility*/) {
    net += sign * load(charge);
    all += load(charge);
  });
  const Lanes excess = net / all;

  Lanes ohmic = 0.0;
  Lanes pedersen = 0.0;
  // Neutrality makes these two sums for the Hall conductivity equal, up to a factor of `field`.
  std::array<Lanes, 2> tied{0.0, 0.0};
  std::array<Lanes, 2> loose{0.0, 0.0};
  for_carriers([&](double sign, double* stored, const Lanes& mobility) {
    const Lanes charge = load(stored) * (1.0 - sign * excess);
    ohmic += charge * mobility;
    if constexpr (Term != Diffusivity::ohmic) {
      const Lanes beta = mobility * field;
      const Lanes across = charge / (1.0 + beta * beta);
      const Lanes weight = across * mobility;
      pedersen += weight;
      tied[sign > 0 ? 1 : 0] += across;
      loose[sign > 0 ? 1 : 0] += weight * beta;
      store(stored, weight);
    }
  });
  if constexpr (Term == Diffusivity::ohmic) return 1.0 / ohmic;

  // The sum with the smaller terms loses fewer digits.
  const LaneMask strong = tied[0] + tied[1] < (loose[0] + loose[1]) * field;
  const Lanes hall = choose(strong, tied[1] - tied[0], loose[0] - loose[1]);
  const Lanes tangent = hall / (pedersen * choose(strong, field, Lanes(1.0)));
  const Lanes perpendicular = pedersen * (1.0 + tangent * tangent);
  if constexpr (Term == Diffusivity::hall) return tangent / perpendicular;

  // 1/perpendicular - 1/ohmic, as a sum in which no term is negative.
  Lanes spread = 0.0;
  for_carriers([&](double sign, const double* weight, const Lanes& mobility) {
    spread += load(weight) * square(sign * mobility * field + tangent);
  });
  return spread / (ohmic * perpendicular);
}

}  // namespace

std::vector<std::string> carrier_arrays() {
  return {"carrier_hydrogen_density", "carrier_temperature", "carrier_rate_over_density",
          "carrier_place", "carriers"};
}

std::optional<Diffusivity> tabulated_term(const std::vector<std::string>& arrays) {
  std::vector<std::string> usual{"density", "temperature", "field", "ionisation_rate", ""};
  for (int term = 0; const char* name : {"eta_O", "eta_H", "eta_A"}) {
    usual.back() = name;
    if (arrays == usual) return static_cast<Diffusivity>(term);
    ++term;
  }
  return std::nullopt;
}

void check_carriers(const TableGrid& grid) {
  if (grid.nodes.back().size() % Table::kGroup != 0 || std::ranges::min(grid.signs) < 1)
    throw std::runtime_error("'carriers' needs four positive numbers for each pair of carriers");
}

Formula diffusivity(Diffusivity term, const std::shared_ptr<Table>& carriers,
                    const IonisedGas& gas) {
  std::vector arguments{gas.hydrogen_density, gas.temperature,
                        gas.ionisation_rate / gas.hydrogen_density};
  if (term != Diffusivity::ohmic) arguments.push_back(gas.field / gas.hydrogen_density);
  return {Operation{
              .code = Opcode::diffusivity, .table = carriers, .component = static_cast<int>(term)},
          arguments};
}

void evaluate_diffusivity(Diffusivity term, Table& carriers, ArgumentRows arguments, double* out,
                          int count) {
  const auto sum = term == Diffusivity::ohmic  ? sum_carriers<Diffusivity::ohmic>
                   : term == Diffusivity::hall ? sum_carriers<Diffusivity::hall>
                                               : sum_carriers<Diffusivity::ambipolar>;
  for (int done = 0; done < count; done += Table::kBatch) {
    const int points = std::min(count - done, Table::kBatch);
    const CarrierLists lists = carriers.evaluate_lists(arguments, done, points);
    Table::Row values{};
    if (term != Diffusivity::ohmic) std::copy_n(arguments[3] + done, points, values.begin());
    for (int i = 0; i < points; i += kLanes) store(&values[i], sum(lists, i, load(&values[i])));
    std::copy_n(values.begin(), points, out + done);
  }
}

}  // namespace mhd
