// The two ways in which a run ends badly. Both are thrown on every rank at once, with the same
// text; a failure that only some ranks see goes through Communicator::together first.
#pragma once

#include <stdexcept>

namespace mhd {

/// The problem as stated cannot be run. Exit status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A valid problem could not be carried on. Exit status 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace mhd
