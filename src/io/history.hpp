// A CSV file whose rows start with the step: the history, an average, or a term's table. All
// member functions are collective.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "io/files.hpp"
#include "parallel/communicator.hpp"

namespace mhd {

class History {
 public:
  /// Changes no file.
  History(Path path, const std::vector<std::string>& columns, const Communicator& communicator,
          std::optional<std::int64_t> resumed_step);

  /// Keeps the rows up to `resumed_step` of a file that is already there. If its columns are other
  /// ones, it is kept under another name. If it may be `widened` and only lacks the last, it gets
  /// them, without values.
  void start(bool widened = false) const;
  /// One or more rows, each with the columns after the step.
  /// If they have names, each stands after its row's first value.
  void append(std::int64_t step, const std::vector<std::vector<double>>& rows,
              const std::vector<std::string>& names = {});
  void flush() const;

 private:
  Path path_;
  const Communicator& communicator_;
  std::string header_;
  /// On the root, if there is a file to go on with.
  std::optional<std::uintmax_t> kept_bytes_;
  std::string kept_header_;
};

}  // namespace mhd
