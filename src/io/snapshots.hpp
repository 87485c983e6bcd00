// Snapshots in PLUTO's layout, with the files through which PyPLUTO, ParaView and VisIt find them.
#pragma once

#include <cstdint>
#include <vector>

#include "io/files.hpp"
#include "state/mesh.hpp"

namespace mhd {

struct SnapshotRecord {
  double time = 0, dt = 0;
  std::int64_t step = 0;
};

/// The data sets under `vars`, in the order of PLUTO.
inline constexpr std::array<std::pair<const char*, Symbol>, 8> kSnapshotVariables{
    {{"rho", Symbol::rho},
     {"vx1", Symbol::v1},
     {"vx2", Symbol::v2},
     {"vx3", Symbol::v3},
     {"Bx1", Symbol::B1},
     {"Bx2", Symbol::B2},
     {"Bx3", Symbol::B3},
     {"prs", Symbol::p}}};

inline constexpr const char* kGridFile = "grid.h5";
std::string snapshot_name(size_t number);

/// All member functions are collective.
class Snapshots {
 public:
  /// `earlier` are those that a run being resumed has written.
  Snapshots(const Mesh& mesh, std::string title, Path directory,
            std::vector<SnapshotRecord> earlier);

  /// Returns the file's path.
  Path write(const StateReader& state, const SnapshotRecord& record);
  [[nodiscard]] const std::vector<SnapshotRecord>& records() const { return records_; }

 private:
  void write_grid() const;
  void write_indexes() const;

  const Mesh& mesh_;
  std::string title_;
  Path directory_;
  std::vector<SnapshotRecord> records_;
};

}  // namespace mhd
