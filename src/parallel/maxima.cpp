#include "parallel/maxima.hpp"

namespace mhd {

double Maxima::Later::operator[](size_t n) const {
  if (!entry_->reduced) maxima_->reduce();
  return entry_->values[n];
}

std::vector<double> Maxima::Later::latest() const {
  if (!entry_->reduced) maxima_->reduce();
  entry_->reduced = false;
  return entry_->values;
}

Maxima::Later Maxima::later(std::vector<double> values) {
  auto entry = std::make_shared<Entry>(Entry{std::move(values)});
  waiting_.push_back(entry);
  return {this, entry};
}

Maxima::Later Maxima::watch(std::function<std::vector<double>()> values) {
  Later result = later({});
  result.entry_->renew = std::move(values);
  return result;
}

void Maxima::reduce() {
  std::vector<std::shared_ptr<Entry>> entries;
  std::vector<double> all;
  for (const std::weak_ptr<Entry>& waiting : waiting_) {
    const std::shared_ptr<Entry> entry = waiting.lock();
    if (!entry) continue;
    if (entry->renew) entry->values = entry->renew();
    all.insert(all.end(), entry->values.begin(), entry->values.end());
    entries.push_back(entry);
  }
  communicator_.max(all);
  waiting_.clear();
  auto value = all.begin();
  for (const std::shared_ptr<Entry>& entry : entries) {
    for (double& own : entry->values) own = *value++;
    entry->reduced = true;
    if (entry->renew) waiting_.push_back(entry);
  }
}

}  // namespace mhd
