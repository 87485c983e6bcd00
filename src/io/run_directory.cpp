#include "io/run_directory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <nlohmann/json.hpp>
#include <sstream>

#include "base/error.hpp"
#include "terms/kind.hpp"
#include "terms/list.hpp"

namespace mhd {
namespace {

namespace fs = std::filesystem;

int snapshot_number(const Path& file) {
  return std::max(number_in(file, "data.", ".dbl.h5"), number_in(file, "data.", ".flt.h5"));
}
int checkpoint_number(const Path& file) { return number_in(file, "checkpoint.", ".h5"); }

bool is_run_file(const Path& file) {
  constexpr std::array kFixed{"summary.json", "data.xmf",   "grid.out",   "grid.h5",
                              "dbl.h5.out",   "flt.h5.out", "vectors.h5", "smooth.xmf"};
  // A table whose columns have changed is kept under a number.
  const auto is_table = [&](const std::string& name) {
    return file.filename() == name + ".csv" || number_in(file, name + ".", ".csv") >= 0;
  };
  const bool average =
      file.filename().string().starts_with("average.") && file.extension() == ".csv";
  return average || std::ranges::count(kFixed, file.filename()) > 0 || snapshot_number(file) >= 0 ||
         checkpoint_number(file) >= 0 || is_table("history") ||
         std::ranges::any_of(keepers(), is_table, &Keeper::name);
}

/// The file that a draft was going to become, or an empty path.
Path drafted(const Path& file) {
  const std::string name = file.filename();
  return name.starts_with('.') && name.ends_with(".part") ? name.substr(1, name.size() - 6) : "";
}

bool is_among(const Path& file, const std::vector<std::string>& files) {
  std::error_code missing;
  return std::ranges::any_of(files,
                             [&](const Path& one) { return fs::equivalent(file, one, missing); });
}

}  // namespace

Path RunDirectory::checkpoint(int number) const {
  return path_ / fmt::format("checkpoint.{:04}.h5", number);
}

void RunDirectory::refuse_own_files(const std::vector<std::string>& inputs) const {
  communicator_.on_root([&] {
    for (const Path& file : run_files()) {
      if (!is_among(file, inputs)) continue;
      throw InputError(fmt::format(
          "output.directory: the run reads {}, and would replace it; choose another directory, or "
          "move that file",
          file.string()));
    }
  });
}

void RunDirectory::claim(const std::vector<std::string>& inputs,
                         const std::function<void(const std::string&)>& say) {
  communicator_.on_root([&] {
    std::error_code error;
    fs::create_directories(path_, error);
    if (error) fail_to_write(path_, error.value());
    lock_.emplace(path_, say);
    for (const Path& draft : run_files(true)) remove(draft);
    for (const auto& entry : fs::directory_iterator(path_))
      last_problem_ = std::max(last_problem_, number_in(entry.path(), "resolved.", ".yaml"));
    const Path last = problem_file(last_problem_);
    keeps_last_problem_ = fs::exists(last) && (is_among(last, inputs) || run_files().empty());
  });
}

void RunDirectory::check_lock() const {
  communicator_.on_root([&] { lock_->check(); });
}

Path RunDirectory::problem_file(int number) const {
  return path_ / (number == 0 ? "config.yaml" : fmt::format("resolved.{}.yaml", number));
}

void RunDirectory::write_problem(const std::string& text) const {
  communicator_.on_root([&] {
    if (keeps_last_problem_ && read_file(problem_file(last_problem_), text.size() + 1) == text)
      return;
    write_file(problem_file(last_problem_ + (keeps_last_problem_ ? 1 : 0)), text);
  });
}

std::vector<Path> RunDirectory::run_files(bool drafts) const {
  std::vector<Path> files;
  std::vector<Path> folders{path_};
  for (size_t n = 0; n < folders.size(); ++n) {
    // A folder that cannot be listed must not pass for an empty one.
    if (!fs::is_directory(folders[n])) continue;
    for (const auto& entry : fs::directory_iterator(folders[n])) {
      const Path& path = entry.path();
      if (n == 0 && path.filename().string().starts_with("slice.")) folders.push_back(path);
      if (is_run_file(drafts ? drafted(path) : path)) files.push_back(path);
    }
  }
  return files;
}

/// A slice's folder goes with its last file.
void RunDirectory::remove(const Path& file) const {
  fs::remove(file);
  std::error_code not_empty;
  if (!fs::equivalent(file.parent_path(), path_)) fs::remove(file.parent_path(), not_empty);
}

bool RunDirectory::root_finds(const std::function<bool()>& test) const {
  bool found = false;
  communicator_.on_root([&] { found = test(); });
  return communicator_.max(found ? 1 : 0) != 0;
}

bool RunDirectory::holds_run() const {
  return root_finds([&] { return !run_files().empty(); });
}

bool RunDirectory::contains(const Path& file) const {
  return root_finds([&] { return fs::equivalent(fs::absolute(file).parent_path(), path_); });
}

bool RunDirectory::ended_cleanly() const {
  return root_finds([&] {
    const Path file = path_ / "summary.json";
    if (!fs::exists(file)) return false;
    const auto summary =
        nlohmann::json::parse(read_file(file, fs::file_size(file)), nullptr, false);
    return summary.is_object() && summary.value("status", "failed") != "failed";
  });
}

std::vector<int> RunDirectory::checkpoints() const {
  std::string list;
  communicator_.on_root([&] {
    for (const Path& file : run_files()) {
      if (checkpoint_number(file) >= 0) list += fmt::format("{} ", checkpoint_number(file));
    }
  });
  std::istringstream words(communicator_.broadcast(list));
  std::vector<int> numbers{std::istream_iterator<int>(words), {}};
  std::ranges::sort(numbers, std::greater<>());
  return numbers;
}

void RunDirectory::remove_run() const {
  communicator_.on_root([&] {
    for (const Path& file : run_files()) remove(file);
  });
}

Path RunDirectory::set_aside(const std::vector<Path>& moved, std::vector<Path> copied) const {
  Path aside = unused_name(path_ / "earlier", "");
  const auto place_for = [&](const Path& file) {
    Path place = aside / file.lexically_relative(path_);
    fs::create_directories(place.parent_path());
    return place;
  };
  if (const Path problem = problem_file(last_problem_); fs::exists(problem))
    copied.push_back(problem);
  try {
    for (const Path& file : copied) {
      const Path place = place_for(file);
      write_file(place, "");
      read_in_pieces(file, [&](std::string_view piece) { append_to_file(place, piece); });
      flush_to_disk(place);
    }
  } catch (const std::exception&) {
    // It holds only copies so far.
    std::error_code ignored;
    fs::remove_all(aside, ignored);
    throw;
  }
  for (const Path& file : moved) fs::rename(file, place_for(file));
  return aside;
}

Path RunDirectory::set_run_aside() const {
  Path aside;
  communicator_.on_root([&] { aside = set_aside(run_files(), {}); });
  return aside;
}

Path RunDirectory::rewind(const std::map<std::string, size_t>& counts, int checkpoint) const {
  Path aside;
  communicator_.on_root([&] {
    std::vector<Path> later;
    std::vector<Path> checkpoints;
    std::vector<Path> rewritten;
    for (const Path& file : run_files()) {
      int kept = 0;
      for (const auto& [name, count] : counts) {
        if (series(name) / file.filename() == file) kept = static_cast<int>(count);
      }
      if (snapshot_number(file) >= kept || file.filename() == "summary.json") {
        later.push_back(file);
      } else if (checkpoint_number(file) > checkpoint) {
        checkpoints.push_back(file);
      } else if (file.extension() == ".csv") {
        rewritten.push_back(file);
      }
    }
    if (checkpoints.empty()) {
      for (const Path& file : later) remove(file);
      return;
    }
    // The checkpoints move last, so that after a failure the next restart comes here again.
    later.insert(later.end(), checkpoints.begin(), checkpoints.end());
    aside = set_aside(later, rewritten);
  });
  return aside;
}

void RunDirectory::keep_checkpoints(int count) const {
  const std::vector<int> numbers = checkpoints();
  communicator_.on_root([&] {
    for (size_t n = count; n < numbers.size(); ++n) fs::remove(checkpoint(numbers[n]));
  });
}

}  // namespace mhd
