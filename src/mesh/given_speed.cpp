#include "mesh/given_speed.hpp"

#include <limits>

#include "formula/functions.hpp"

namespace mhd {
namespace {

MHD_KERNEL void square_if_positive(const Index& at, View values, View otherwise) {
  const bool positive = isfinite(values[at]) && values[at] >= std::numeric_limits<double>::min();
  values[at] = square(positive ? values[at] : otherwise[at]);
}

}  // namespace

const Fields& GivenSpeed::squared(double time) {
  const Domain& domain = ghosts_.domain();
  if (!speed_) return values_;
  const Formula& speed = *speed_;
  if (values_[0] && (!speed.uses(kTime) || (time == time_ && revision_ == speed.revision())))
    return values_;
  revision_ = speed.revision();
  time_ = time;
  const int depth = domain.any().grid.ghosts();
  const auto all = [&](const Block& block) {
    return block.grid.grown(block.grid.interior(), depth);
  };
  if (speed.is_constant()) {
    return values_ = domain.map([&](const Block& block) {
      return block.sampler.tabulate(speed * speed, {all(block)});
    });
  }

  // Open boundaries take the formula's values beyond the domain, where it has any.
  const Fields inside = domain.fields();
  for (const Block& block : domain)
    block.sampler.sample(speed, {block.grid.interior(), kCentre, time, Require::positive},
                         inside[block]);
  ghosts_.fill_scalars({inside}, depth);
  values_ = domain.fields();
  for (const Block& block : domain) {
    const Field& values = values_[block];
    block.sampler.sample(speed, {all(block), kCentre, time, Require::nothing}, values);
    launch<square_if_positive>(all(block), values, inside[block]);
  }
  ghosts_.fill_scalars({values_}, depth, Ghosts::Keep::copies);
  return values_;
}

}  // namespace mhd
