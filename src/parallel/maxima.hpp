// Maxima over all ranks, of which as many as possible share one reduction.
//
// A reduction makes every rank wait for the slowest. So a value is handed in as soon as it is
// known, and reduced, with all others that wait, only when someone asks for it.
#pragma once

#include "parallel/communicator.hpp"

namespace mhd {

/// All ranks hand in, and ask for, the same things in the same order.
class Maxima {
  struct Entry {
    std::vector<double> values;
    bool reduced = false;
    std::function<std::vector<double>()> renew{};
  };

 public:
  class Later {
   public:
    Later() = default;
    double operator[](size_t n) const;
    /// For watched values: their maxima at the latest reduction. If there has been none since the
    /// last call, there is one now.
    std::vector<double> latest() const;

   private:
    friend class Maxima;
    Later(Maxima* maxima, std::shared_ptr<Entry> entry)
        : maxima_(maxima), entry_(std::move(entry)) {}
    Maxima* maxima_ = nullptr;
    std::shared_ptr<Entry> entry_;
  };

  explicit Maxima(const Communicator& communicator) : communicator_(communicator) {}

  [[nodiscard]] Later later(std::vector<double> values);
  double now(double value) { return later({value})[0]; }
  /// Values that are looked at anew for every reduction, as long as the result is kept.
  [[nodiscard]] Later watch(std::function<std::vector<double>()> values);

 private:
  void reduce();

  const Communicator& communicator_;
  std::vector<std::weak_ptr<Entry>> waiting_;
};

/// Lets a maximum tell whether something holds on any rank.
constexpr double flag(bool set) { return set ? 1 : 0; }

}  // namespace mhd
