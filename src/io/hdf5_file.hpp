// HDF5 files of arrays that are spread over the ranks.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "io/files.hpp"
#include "parallel/communicator.hpp"

namespace mhd {

/// Call before MPI starts. HDF5 would otherwise clean up when MPI ends, and that crashes on a file
/// which could not be flushed.
void start_hdf5();

/// Sizes and offsets, slowest index first.
using Shape = std::vector<std::uint64_t>;

/// A contiguous array of doubles in a file, and the part of it that this rank holds.
struct Slab {
  std::string name;
  Shape whole, start, count;

  [[nodiscard]] size_t size() const;
};

struct Hdf5Content {
  struct Array {
    Slab slab;
    /// Called once, on every rank, just before the write, so only one array is in memory at a time.
    std::function<void(std::span<double>)> fill;
    bool single_precision = false;
  };
  struct Attribute {
    std::string group, name;
    double value;
  };

  std::vector<Array> arrays;
  std::vector<Attribute> attributes;
  std::map<std::string, std::string> texts;
};

/// Collective. The file appears whole and on the disk, or not at all; a failure throws RunError on
/// every rank.
void write_hdf5(const Path& path, const Hdf5Content& content, const Communicator& communicator);

/// Each rank reads for itself, so that a damaged file cannot leave ranks waiting for each other.
/// Throws RunError on the rank that fails.
class Hdf5Reader {
 public:
  explicit Hdf5Reader(const Path& path);
  ~Hdf5Reader();
  Hdf5Reader(const Hdf5Reader&) = delete;
  Hdf5Reader& operator=(const Hdf5Reader&) = delete;

  [[nodiscard]] std::string text(const std::string& name) const;
  /// The names in the root group.
  [[nodiscard]] std::vector<std::string> names() const;
  /// Empty if there is no such array.
  [[nodiscard]] Shape shape(const std::string& name) const;
  [[nodiscard]] std::vector<double> read(const Slab& slab) const;
  /// A whole array of any numeric type.
  [[nodiscard]] std::vector<double> numbers(const std::string& name) const;
  [[nodiscard]] std::optional<double> attribute(const std::string& group,
                                                const std::string& name) const;

 private:
  std::int64_t file_;
};

}  // namespace mhd
