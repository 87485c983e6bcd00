#include "app/refinement.hpp"

#include <fmt/format.h>

#include "app/initial_state.hpp"
#include "app/memory.hpp"
#include "app/small_features.hpp"
#include "base/error.hpp"
#include "step/remesh.hpp"
#include "terms/kind.hpp"
#include "terms/list.hpp"

namespace mhd {

std::shared_ptr<const Domain> Refinement::mesh_of(BrickTree tree) {
  const Layout layout = base_->layout_for(std::move(tree));
  if (layout.cells() > checked_.first || layout.blocks() > checked_.second) {
    check_memory(base_->settings(), layout, base_->communicator());
    checked_ = {layout.cells(), layout.blocks()};
  }
  return std::make_shared<const Domain>(*base_, layout);
}

std::optional<NextMesh> Refinement::next(Mesh& mesh, const States& states, const Progress& progress,
                                         bool settle) {
  const Domain& domain = *mesh.domain;
  if (target_) return mesh_toward(*domain.layout().tree(), *target_, history_, progress.step);
  std::vector<Tagging::Cell> kept;
  for (const Keeper* keeper : keepers()) {
    if (adaptive())
      std::ranges::copy(keeper->kept_cells(domain, progress, progress.time),
                        std::back_inserter(kept));
  }
  const Tagging tagging(
      domain,
      states ? mesh.conditions.readers(states, progress.time, settings_.formula.symbols())
             : StateReaders(),
      progress.time, std::move(kept), [&](Splits& splits) {
        if (mesh.potential) mesh.potential->widen(splits);
      });
  std::optional<NextMesh> found = next_mesh(domain, tagging, history_, progress.step, settle);
  domain.raise_faults<InputError>();
  return found;
}

std::shared_ptr<const Domain> Refinement::first_mesh(std::vector<std::string>& warnings) {
  const Progress start{{}, base_->settings().time.start};
  std::shared_ptr<const Domain> domain = base_;
  SmallFeatures small(base_->settings());
  for (;;) {
    Mesh mesh(domain, FaceRule::centre);
    States states;
    if (settings_.formula.uses(kCellValues))
      mesh.conditions.apply(states = initial_state(mesh.ghosts, false), start.time);
    std::optional<NextMesh> found = next(mesh, states, start, true);
    if (const BrickTree& tree = *domain->layout().tree(); !found)
      found = mesh_toward(tree, tree.with(small.splits(*domain)), history_, start.step);
    if (!found) break;
    domain = mesh_of(std::move(found->tree));
    history_ = std::move(found->history);
  }
  history_.changes = 0;
  if (adaptive()) return domain;
  target_ = *domain->layout().tree();
  if (target_->finest() == 0 && !settings_.formula.is_constant() && settings_.max_level > 0) {
    warnings.push_back(settings_.formula.origin() + ": asks for no finer cells anywhere");
  }
  return domain;
}

void Refinement::adapt(std::unique_ptr<Mesh>& mesh, States& states, Progress& progress,
                       const std::function<void()>& release) {
  history_.overdue = true;
  while (std::optional<NextMesh> found = next(*mesh, states, progress, false)) {
    auto fresh = std::make_unique<Mesh>(mesh_of(std::move(found->tree)), mesh->ghosts.rule());
    release();
    for (const Block& block : *mesh->domain) block.grid.pool().trim();
    fresh->ghosts.thread_walls({});
    states = remesh(mesh->conditions, states, fresh->conditions, progress);
    mesh = std::move(fresh);
    history_ = std::move(found->history);
    history_.overdue = true;
  }
  history_.overdue = false;
}

}  // namespace mhd
