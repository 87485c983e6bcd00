#include "boundary/sound_speed.hpp"

#include "formula/functions.hpp"

namespace mhd {

const Field& SoundSpeed::squared(double time) {
  if (mesh_.model.ideal || (values_ && (time == time_ || !speed_.uses(kTime)))) return values_;
  time_ = time;
  const Grid& grid = mesh_.grid;
  const Box all = grid.grown(grid.interior(), grid.ghosts());
  if (speed_.is_constant()) return values_ = mesh_.sampler.tabulate(speed_ * speed_, {all});
  // Open boundaries take the formula's values beyond the domain, where it has any.
  const Field inside = grid.field();
  mesh_.sampler.sample(speed_, {grid.interior(), kCentre, time, Require::positive}, inside);
  boundaries_.fill_scalar(inside, grid.ghosts());
  values_ = grid.field();
  mesh_.sampler.sample(speed_, {all, kCentre, time, Require::nothing}, values_);
  for_each(all, [&](const Index& at) {
    const double speed = meets(Require::positive, values_[at]) ? values_[at] : inside[at];
    values_[at] = speed * speed;
  });
  boundaries_.fill_scalar(values_, grid.ghosts(), Boundaries::Keep::outflow);
  return values_;
}

}  // namespace mhd
