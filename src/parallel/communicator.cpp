#include "parallel/communicator.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <thread>

#include "base/error.hpp"

namespace mhd {

MpiSession::MpiSession() {
  // Started without a launcher, Open MPI would still spawn a daemon and probe the networks.
  bool launched = false;
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}) {
    launched = launched || std::getenv(name) != nullptr;
  }
  if (!launched) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    // All such runs would share one session directory, and remove it under each other.
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
  }
  MPI_Init(nullptr, nullptr);
}

MpiSession::~MpiSession() { MPI_Finalize(); }

Communicator::Communicator(MPI_Comm comm, bool owned, std::shared_ptr<Traffic> traffic)
    : comm_(new MPI_Comm(comm),
            [owned](MPI_Comm* handle) {
              if (owned) MPI_Comm_free(handle);
              delete handle;
            }),
      traffic_(std::move(traffic)) {
  MPI_Comm_rank(comm, &rank_);
  MPI_Comm_size(comm, &size_);
}

Communicator Communicator::world() { return {MPI_COMM_WORLD, false, std::make_shared<Traffic>()}; }
Communicator Communicator::self() { return {MPI_COMM_SELF, false, std::make_shared<Traffic>()}; }

Communicator Communicator::split(int group) const {
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(native(), group, rank_, &part);
  return {part, true, traffic_};
}

Communicator Communicator::node() const {
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split_type(native(), MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &part);
  return {part, true, traffic_};
}

void Communicator::reduce(void* values, size_t count, MPI_Datatype type, MPI_Op operation) const {
  if (size_ == 1) return;
  ++traffic_->reductions;
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), type, operation, native());
}

void Communicator::max(std::span<double> values) const {
  reduce(values.data(), values.size(), MPI_DOUBLE, MPI_MAX);
}

void Communicator::sum(std::span<double> values) const {
  reduce(values.data(), values.size(), MPI_DOUBLE, MPI_SUM);
}

double Communicator::max(double value) const {
  max(std::span(&value, 1));
  return value;
}

double Communicator::sum(double value) const {
  sum(std::span(&value, 1));
  return value;
}

std::uint64_t Communicator::sum(std::uint64_t value) const {
  reduce(&value, 1, MPI_UINT64_T, MPI_SUM);
  return value;
}

std::string Communicator::broadcast(std::string text, int from) const {
  int length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, from, native());
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, from, native());
  return text;
}

std::string Communicator::first_text(const std::string& text) const {
  int first = text.empty() ? size_ : rank_;
  reduce(&first, 1, MPI_INT, MPI_MIN);
  return first == size_ ? "" : broadcast(text, first);
}

void Communicator::share_bytes(void* bytes, size_t count) const {
  constexpr size_t kPiece = size_t{1} << 30U;
  for (size_t done = 0; done < count; done += kPiece) {
    MPI_Bcast(static_cast<char*>(bytes) + done, static_cast<int>(std::min(kPiece, count - done)),
              MPI_BYTE, 0, native());
  }
}

std::vector<std::uint64_t> Communicator::gather(std::span<const std::uint64_t> values) const {
  std::vector<std::uint64_t> all(values.size() * size_);
  const int count = static_cast<int>(values.size());
  MPI_Allgather(values.data(), count, MPI_UINT64_T, all.data(), count, MPI_UINT64_T, native());
  return all;
}

void Communicator::all_to_all(const char* outgoing, std::span<const int> sent, char* incoming,
                              std::span<const int> received) const {
  std::vector<MPI_Request> requests;
  // Few pairs of ranks have anything for each other.
  constexpr int kTag = 32767;
  for (int peer = 0; peer < size_; incoming += received[peer++]) {
    if (received[peer] > 0)
      MPI_Irecv(incoming, received[peer], MPI_BYTE, peer, kTag, native(), &requests.emplace_back());
  }
  for (int peer = 0; peer < size_; outgoing += sent[peer++]) {
    if (sent[peer] > 0)
      MPI_Isend(outgoing, sent[peer], MPI_BYTE, peer, kTag, native(), &requests.emplace_back());
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

void InFlight::wait() {
  if (requests_.empty()) return;
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  requests_.clear();
}

InFlight Communicator::start(std::span<const Message> outgoing,
                             std::span<const Message> incoming) const {
  std::vector<MPI_Request> requests;
  for (const Message& message : incoming) {
    MPI_Irecv(message.data.data(), static_cast<int>(message.data.size()), MPI_DOUBLE, message.peer,
              0, native(), &requests.emplace_back());
  }
  for (const Message& message : outgoing) {
    MPI_Isend(message.data.data(), static_cast<int>(message.data.size()), MPI_DOUBLE, message.peer,
              0, native(), &requests.emplace_back());
    ++traffic_->messages;
    traffic_->bytes += static_cast<std::int64_t>(message.data.size() * sizeof(double));
  }
  return InFlight(std::move(requests));
}

void Communicator::together(const std::function<void()>& work) const {
  std::string failure;
  try {
    work();
  } catch (const InputError& error) {
    failure = std::string("I") + error.what();
  } catch (const DamagedFile& error) {
    failure = std::string("D") + error.what();
  } catch (const std::exception& error) {
    failure = std::string("R") + cause_of(error);
  }
  failure = first_text(failure);
  if (failure.starts_with('I')) throw InputError(failure.substr(1));
  if (failure.starts_with('D')) throw DamagedFile(failure.substr(1));
  if (!failure.empty()) throw RunError(failure.substr(1));
}

void Communicator::on_root(const std::function<void()>& work) const {
  together([&] {
    if (is_root()) work();
  });
}

void Communicator::rest() const {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(native(), &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

void Communicator::abort(int status) const {
  MPI_Abort(native(), status);
  std::abort();
}

}  // namespace mhd
