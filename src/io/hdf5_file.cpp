#include "io/hdf5_file.hpp"

#include <fcntl.h>
#include <hdf5.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <numeric>
#include <utility>

#include "base/error.hpp"

namespace mhd {
namespace {

/// Owns an identifier, which is negative if the call that made it failed.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { close(); }

  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)
  bool close() { return id_ >= 0 && H5Idec_ref(std::exchange(id_, -1)) >= 0; }

 private:
  hid_t id_;
};

[[noreturn]] void fail_to_read(const std::string& name) {
  throw RunError("its '" + name + "' cannot be read");
}

std::vector<hsize_t> sizes(const Shape& shape) { return {shape.begin(), shape.end()}; }

Handle space_of(const Shape& shape) {
  return Handle(H5Screate_simple(static_cast<int>(shape.size()), sizes(shape).data(), nullptr));
}

Handle select(const Slab& slab) {
  Handle space = space_of(slab.whole);
  H5Sselect_hyperslab(space, H5S_SELECT_SET, sizes(slab.start).data(), nullptr,
                      sizes(slab.count).data(), nullptr);
  return space;
}

/// Writes all but the arrays' values. Without time stamps, equal runs give equal files.
bool lay_out(const Path& path, const Hdf5Content& content) {
  const Handle links(H5Pcreate(H5P_LINK_CREATE));
  H5Pset_create_intermediate_group(links, 1);
  const Handle layout(H5Pcreate(H5P_DATASET_CREATE));
  H5Pset_alloc_time(layout, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
  H5Pset_obj_track_times(layout, false);
  Handle file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
  const Handle scalar(H5Screate(H5S_SCALAR));
  bool good = true;
  for (const auto& [name, text] : content.texts) {
    const Handle type(H5Tcopy(H5T_C_S1));
    H5Tset_size(type, text.size() + 1);
    const Handle set(H5Dcreate(file, name.c_str(), type, scalar, links, layout, H5P_DEFAULT));
    good &= H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text.c_str()) >= 0;
  }
  for (const auto& [slab, fill, single] : content.arrays) {
    good &= Handle(H5Dcreate(file, slab.name.c_str(), single ? H5T_IEEE_F32LE : H5T_IEEE_F64LE,
                             space_of(slab.whole), links, layout, H5P_DEFAULT))
                .close();
  }
  for (const auto& [group, name, value] : content.attributes) {
    const Handle attribute(H5Acreate_by_name(file, group.c_str(), name.c_str(), H5T_IEEE_F64LE,
                                             scalar, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    good &= H5Awrite(attribute, H5T_NATIVE_DOUBLE, &value) >= 0;
  }
  return file.close() && good;
}

/// Claims the file's blocks, so that a full disk shows here, on one rank, and not in the middle of
/// a collective write. Returns an error number.
int reserve(const Path& path) {
  const int descriptor = open(path.c_str(), O_WRONLY);
  if (descriptor < 0) return errno;
  const auto size = static_cast<off_t>(std::filesystem::file_size(path));
  const int error = fallocate(descriptor, 0, 0, size) == 0 || errno == EOPNOTSUPP ? 0 : errno;
  close(descriptor);
  return error;
}

/// Goes through every collective call even after a failure, so that no rank is left waiting.
bool write_arrays(const Path& path, const Hdf5Content& content, const Communicator& communicator) {
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  const Handle transfer(H5Pcreate(H5P_DATASET_XFER));
  if (communicator.size() > 1) {
    H5Pset_fapl_mpio(access, communicator.native(), MPI_INFO_NULL);
    H5Pset_all_coll_metadata_ops(access, true);
    H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE);
  }
  Handle file(H5Fopen(path.c_str(), H5F_ACC_RDWR, access));
  bool good = true;
  std::vector<double> values;
  for (const auto& [slab, fill, single] : content.arrays) {
    values.resize(slab.size() + 1);
    fill(std::span(values).first(slab.size()));
    // Converted here, since a conversion by the library would end the collective write.
    const std::vector<float> narrow(values.begin(), single ? values.end() : values.begin());
    Handle set(H5Dopen(file, slab.name.c_str(), H5P_DEFAULT));
    good &= H5Dwrite(set, single ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE, space_of(slab.count),
                     select(slab), transfer,
                     single ? static_cast<const void*>(narrow.data()) : values.data()) >= 0;
    good &= set.close();
  }
  return file.close() && good;
}

}  // namespace

void start_hdf5() {
  H5dont_atexit();
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);  // many cluster file systems have no locks
  H5Eset_auto(H5E_DEFAULT, nullptr, nullptr);
}

size_t Slab::size() const {
  return std::accumulate(count.begin(), count.end(), size_t{1}, std::multiplies<>());
}

void write_hdf5(const Path& path, const Hdf5Content& content, const Communicator& communicator) {
  communicator.on_root([&] {
    errno = 0;
    if (!lay_out(draft_of(path), content)) fail_to_write(path, errno);
    if (const int error = reserve(draft_of(path)); error != 0) fail_to_write(path, error);
  });
  errno = 0;
  const bool good = write_arrays(draft_of(path), content, communicator);
  const int error = errno;
  communicator.together([&] {
    if (!good) fail_to_write(path, error);
    if (!communicator.is_root()) flush_to_disk(draft_of(path));
  });
  communicator.on_root([&] { publish(path, true); });
}

Hdf5Reader::Hdf5Reader(const Path& path) {
  file_ = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  if (file_ < 0) throw RunError("it is not a whole HDF5 file");
}

Hdf5Reader::~Hdf5Reader() { H5Fclose(file_); }

std::string Hdf5Reader::text(const std::string& name) const {
  constexpr size_t kLongest = size_t{1} << 28U;
  const Handle set(H5Dopen(file_, name.c_str(), H5P_DEFAULT));
  const Handle type(H5Dget_type(set));
  const bool is_text = H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) == 0 &&
                       H5Sget_simple_extent_npoints(Handle(H5Dget_space(set))) == 1 &&
                       H5Tget_size(type) < kLongest;
  std::string text(is_text ? H5Tget_size(type) : 0, '\0');
  if (!is_text || H5Dread(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text.data()) < 0) {
    fail_to_read(name);
  }
  return text.substr(0, text.find('\0'));
}

std::vector<std::string> Hdf5Reader::names() const {
  std::vector<std::string> found;
  std::array<char, 256> name{};
  while (H5Lget_name_by_idx(file_, ".", H5_INDEX_NAME, H5_ITER_INC, found.size(), name.data(),
                            name.size(), H5P_DEFAULT) >= 0) {
    found.emplace_back(name.data());
  }
  return found;
}

Shape Hdf5Reader::shape(const std::string& name) const {
  const Handle space(H5Dget_space(Handle(H5Dopen(file_, name.c_str(), H5P_DEFAULT))));
  std::vector<hsize_t> extent(std::max(H5Sget_simple_extent_ndims(space), 0));
  H5Sget_simple_extent_dims(space, extent.data(), nullptr);
  return {extent.begin(), extent.end()};
}

std::vector<double> Hdf5Reader::read(const Slab& slab) const {
  const Handle set(H5Dopen(file_, slab.name.c_str(), H5P_DEFAULT));
  std::vector<double> values(slab.size());
  if (H5Sextent_equal(Handle(H5Dget_space(set)), space_of(slab.whole)) <= 0 ||
      H5Tequal(Handle(H5Dget_type(set)), H5T_IEEE_F64LE) <= 0 ||
      H5Dread(set, H5T_NATIVE_DOUBLE, space_of(slab.count), select(slab), H5P_DEFAULT,
              values.data()) < 0) {
    fail_to_read(slab.name);
  }
  return values;
}

std::vector<double> Hdf5Reader::numbers(const std::string& name) const {
  std::vector<double> values(Slab{name, {}, {}, shape(name)}.size());
  const Handle set(H5Dopen(file_, name.c_str(), H5P_DEFAULT));
  if (H5Dread(set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0)
    fail_to_read(name);
  return values;
}

std::optional<double> Hdf5Reader::attribute(const std::string& group,
                                            const std::string& name) const {
  const Handle found(H5Aopen_by_name(file_, group.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
  if (found < 0) return std::nullopt;
  double value = 0;
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(found))) != 1 ||
      H5Aread(found, H5T_NATIVE_DOUBLE, &value) < 0)
    fail_to_read(name);
  return value;
}

}  // namespace mhd
