#include "terms/bodies/bondi.hpp"

#include <numbers>

namespace mhd {
namespace {

using std::numbers::pi;

/// In units of the orbital frequency at the accretion radius. Gas that falls in freely is then
/// taken before it has piled up.
constexpr double kFastestDrain = 6;
/// The drain is held to Bondi's rate in full where the sphere could let this much more through.
constexpr double kLeastExcess = 0.1;

}  // namespace

MHD_HOST_DEVICE double fastest_drain(const Source& source) {
  if (!source.drains) return 0;
  return kFastestDrain * std::sqrt(source.strength / source.radius) / source.radius;
}

/// At the sonic point c^2 = GM/(power r), and Bernoulli's law gives c^2 over its distant value
/// (Bondi 1952). A stiffer gas than one whose sonic point is at the body has that one's rate.
BondiFlow::BondiFlow(double gamma, bool sheet)
    : gamma_(gamma),
      power_(sheet ? 1 : 2),
      area_(sheet ? 2 * pi : 4 * pi),
      hoyle_(sheet ? 2 / pi : 1) {
  const double room = gamma + 1 - 2 * power_ * (gamma - 1);
  const double factor = gamma == 1 ? std::exp(power_ - 0.5)
                        : room > 0 ? std::pow(2 / room, room / (2 * (gamma - 1)))
                                   : 1;
  bondi_ = factor / std::pow(power_, power_);
}

double BondiFlow::weighted_volume(double radius) const {
  return area_ * std::pow(radius, power_ + 1) * 2 / ((power_ + 1) * (power_ + 3));
}

MHD_HOST_DEVICE double BondiFlow::compression(double gain) const {
  return gamma_ == 1 ? exp(gain) : power(1 + (gamma_ - 1) * gain, 1 / (gamma_ - 1));
}

/// A wind counts like heat, as in Bondi's interpolation. So does a strong field, which thus keeps
/// the gas that bounds its Alfven speed.
MHD_HOST_DEVICE double BondiFlow::drain(const Source& source, const Triple& offset,
                                        const Speeds& squared, double volume) const {
  const double fastest = fastest_drain(source);
  const double at_rim = source.strength / source.radius;
  const double depth =
      source.strength *
      inverse_distance(dot(offset, offset) + square(source.softening), source.core);
  // A subsonic wind has gained pressure in its fall, and a supersonic one speed. The share follows
  // the linear theory of the wake, without its resonance at the speed of sound.
  const double in_pressure = 1 / std::sqrt(1 + square(squared.wind / squared.sound));
  const double wind = std::max(squared.wind - 2 * depth * (1 - in_pressure), 0.0);
  const double gain = std::min(squared.fall / 2 - depth, 0.0) * in_pressure / squared.sound;
  const double cooling = std::max(1 + (gamma_ - 1) * gain, 0.0);
  const double fast = wind + std::max(squared.alfven - 4 * at_rim, 0.0);
  const double sound = squared.sound * cooling;
  const double far = sound + fast;

  // The flow that is sonic at the rim is the most that can pass it.
  const double sonic = 2 / (gamma_ + 1) * (far + (gamma_ - 1) * at_rim);
  if (!(power_ * sonic > at_rim && far > 0)) return fastest;
  const auto raised = [&](double x) { return power_ == 1 ? x : x * x; };
  const double reach = raised(at_rim / far);
  const double excess =
      std::sqrt(sonic / far) * compression((at_rim - sonic / 2) / far) / (bondi_ * reach) - 1;
  if (!(excess > 0)) return fastest;
  const double rate = area_ * raised(source.radius) * reach *
                      std::sqrt(square(bondi_) * sound + square(hoyle_) * fast) *
                      compression(cooling > 0 ? gain : 0);
  return std::min(fastest, rate / (volume * std::min(excess / kLeastExcess, 1.0)));
}

}  // namespace mhd
