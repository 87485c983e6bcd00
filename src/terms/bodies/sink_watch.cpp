// Says why dense gas has formed no sink.
#include <fmt/format.h>

#include "terms/bodies/bodies_term.hpp"
#include "terms/bodies/queries.hpp"

namespace mhd {

std::optional<std::string> watch_sinks(const RunSoFar& run) {
  const Settings& settings = run.conditions.domain().settings();
  const auto& [density, time, test] = bodies_in(run.memory).refusal;
  if (density == 0) return std::nullopt;
  const double excess = density / settings.physics.bodies->sinks->density;
  if (excess < SinkSettings::kFarDenser && !run.ended) return std::nullopt;
  return fmt::format(
      "physics.sinks: gas of {:.3g} times its density formed no sink at t = {:.6g}. It failed {}",
      excess, time, test);
}

}  // namespace mhd
