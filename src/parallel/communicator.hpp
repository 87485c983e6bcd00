// The few collective and point-to-point operations that the solver needs.
#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace mhd {

/// Keeps MPI running for its lifetime.
class MpiSession {
 public:
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
};

struct Message {
  int peer = 0;
  std::span<double> data;
};

/// Messages on their way. Their memory must stay until they have arrived.
class InFlight {
 public:
  explicit InFlight(std::vector<MPI_Request> requests = {}) : requests_(std::move(requests)) {}
  InFlight(const InFlight&) = delete;
  InFlight& operator=(const InFlight&) = delete;
  ~InFlight() { wait(); }

  void wait();

 private:
  std::vector<MPI_Request> requests_;
};

/// What this rank has sent so far.
struct Traffic {
  std::int64_t messages = 0, bytes = 0, reductions = 0;
};

class Communicator {
 public:
  static Communicator world();
  static Communicator self();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  [[nodiscard]] const Traffic& traffic() const { return *traffic_; }

  /// The ranks that give the same group, in their present order.
  [[nodiscard]] Communicator split(int group) const;
  /// The ranks that share this one's memory.
  [[nodiscard]] Communicator node() const;

  void max(std::span<double> values) const;
  void sum(std::span<double> values) const;
  [[nodiscard]] double max(double value) const;
  [[nodiscard]] double sum(double value) const;
  /// Modulo 2^64.
  [[nodiscard]] std::uint64_t sum(std::uint64_t value) const;
  [[nodiscard]] std::string broadcast(std::string text, int from = 0) const;
  /// The text of the lowest rank that has one.
  [[nodiscard]] std::string first_text(const std::string& text) const;

  /// Gives every rank the root's values.
  template <class Value>
  void share(std::vector<Value>& values) const {
    size_t count = values.size();
    share_bytes(&count, sizeof count);
    together([&] { values.resize(count); });
    share_bytes(values.data(), count * sizeof(Value));
  }
  /// The values of all ranks in their order; each gives the same number.
  [[nodiscard]] std::vector<std::uint64_t> gather(std::span<const std::uint64_t> values) const;
  /// The bytes for each rank follow each other, as do those from each rank.
  void all_to_all(const char* outgoing, std::span<const int> sent, char* incoming,
                  std::span<const int> received) const;

  /// The incoming messages have their sizes already. Two ranks start theirs in the same order.
  [[nodiscard]] InFlight start(std::span<const Message> outgoing,
                               std::span<const Message> incoming) const;

  /// Runs `work`, which must not communicate. If it throws on any rank, all ranks throw that
  /// error: an InputError or a DamagedFile as such, anything else as a RunError.
  void together(const std::function<void()>& work) const;
  /// The same for work that the root does alone.
  void on_root(const std::function<void()>& work) const;

  /// Waits for all ranks without keeping a core busy.
  void rest() const;
  [[noreturn]] void abort(int status) const;

 private:
  Communicator(MPI_Comm comm, bool owned, std::shared_ptr<Traffic> traffic);
  [[nodiscard]] MPI_Comm native() const { return *comm_; }
  void share_bytes(void* bytes, size_t count) const;
  void reduce(void* values, size_t count, MPI_Datatype type, MPI_Op operation) const;

  std::shared_ptr<MPI_Comm> comm_;
  std::shared_ptr<Traffic> traffic_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace mhd
