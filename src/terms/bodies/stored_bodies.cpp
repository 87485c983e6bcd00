// The bodies as checkpoints and snapshots hold them, and how a problem goes on from those.
#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "terms/bodies/bodies_term.hpp"
#include "terms/bodies/queries.hpp"

namespace mhd {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Body, name, mass, position, velocity, spin, accretion_radius,
                                   formed)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Bodies, all, gone)

namespace {

using Json = nlohmann::json;

std::string store(const TermMemory& memory) {
  const Bodies& bodies = bodies_in(memory);
  return bodies.all.empty() ? "" : Json(bodies).dump(-1, ' ', true, Json::error_handler_t::replace);
}

Bodies parse(const std::string& text) {
  return text.empty() ? Bodies{} : Json::parse(text).get<Bodies>();
}

/// The file has the mass and the motion of its bodies, and the problem all else.
Bodies continued(const BodySettings* settings, Bodies stored, std::string_view file,
                 std::string_view if_lost) {
  const std::vector<Body> named = settings != nullptr ? settings->first : std::vector<Body>();
  for (Body& body : stored.all) {
    const auto given = std::ranges::find(named, body.name, &Body::name);
    const auto refuse = [&](std::string_view cause) {
      throw InputError(fmt::format("{}: {} has the body {}, which {}",
                                   body.formed ? "physics.sinks" : "bodies", file,
                                   in_quotes(body.name), cause));
    };
    if (body.formed && given != named.end()) refuse("leaves no other that name");
    if (body.formed ? settings == nullptr || !settings->sinks : given == named.end())
      refuse(if_lost);
    for (int a = 0; a < 3; ++a) {
      if (settings->space[a].pinned && body.position[a] != 0)
        refuse("lies where the symmetry of this grid allows none");
    }
    if (body.formed) continue;
    if (given->carries_grid && body.position != Triple{})
      refuse("has left the origin, and so cannot carry the grid");
    const Body before = std::exchange(body, *given);
    body.orbit.reset();
    body.mass = before.mass;
    body.ramp_mass = std::min(body.ramp_mass, std::max(body.mass, 0.0));
    body.position = before.position;
    body.velocity = body.moves ? before.velocity : Triple{};
    body.spin = before.spin;
  }
  for (const Body& body : named) {
    if (std::ranges::count(stored.all, body.name, &Body::name) == 0 &&
        std::ranges::count(stored.gone, body.name) == 0)
      stored.all.push_back(body);
  }
  return stored;
}

/// A body of `initial.file` with a name from the user may be dropped.
void start(const Settings& settings, const std::string& text, TermMemory& memory,
           Keeper::Lines& warnings) {
  Bodies stored;
  try {
    if (settings.of_terms.get<BodyInput>(kBodiesName).from_file) stored = parse(text);
  } catch (const Json::exception&) {
    throw InputError(fmt::format("{}: {}: its bodies are damaged", settings.initial_file_origin,
                                 settings.initial_file));
  }
  const BodySettings* own = settings.physics.bodies.get();
  const std::vector<Body> named = own != nullptr ? own->first : std::vector<Body>();
  const auto is_named = [&](const Body& body) {
    return std::ranges::count(named, body.name, &Body::name) > 0;
  };
  std::erase_if(stored.all, [&](const Body& body) {
    if (body.formed || is_named(body)) return false;
    warnings.push_back(
        fmt::format("{}: its body {} is left out, since the problem has none of that name",
                    settings.initial_file_origin, in_quotes(body.name)));
    return true;
  });
  for (Body& sink : stored.all) {
    sink.formed = sink.formed && !is_named(sink);
    for (const Body& body : named) {
      if (sink.formed && length(body.position - sink.position) < sink.accretion_radius &&
          std::ranges::count(stored.all, body.name, &Body::name) == 0 && !body.swallowed) {
        throw InputError(fmt::format(
            "bodies.{}: lies in {} of initial.file, whose mass would count twice; give it that "
            "name, or set initial.bodies to false",
            body.name, in_quotes(sink.name)));
      }
    }
  }
  memory.of_terms.set(kBodiesName,
                      continued(own, std::move(stored), "initial.file",
                                "needs this key; to drop its bodies, set initial.bodies to false"));
}

void resume(const Settings& settings, const std::string& text, const Keeper::Lines& changes,
            TermMemory& memory, Keeper::Lines& warnings) {
  memory.of_terms.set(kBodiesName, continued(settings.physics.bodies.get(), parse(text),
                                             "the checkpoint", "a restart cannot drop"));
  const auto changed = [&](const std::string& prefix) {
    return std::ranges::any_of(changes,
                               [&](const std::string& one) { return one.starts_with(prefix); });
  };
  for (const Body& body : bodies_in(memory).all) {
    const std::string key = "bodies." + body.name + ".";
    if (changed(key + "mass: (not set)")) continue;
    for (const char* stored : {"mass", "position", "velocity"}) {
      if (changed(key + stored))
        warnings.push_back(key + stored + ": is only that of the start; the checkpoint's goes on");
    }
  }
}

}  // namespace

const Keeper kBodyKeeper{kBodiesName, store,          start,        resume,   start_orbits,
                         show_bodies, cells_of_sinks, body_columns, body_rows};

}  // namespace mhd
