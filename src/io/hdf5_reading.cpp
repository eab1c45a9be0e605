#include <hdf5.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "base/spelling.hpp"
#include "io/cells.hpp"
#include "io/hdf5_handles.hpp"
#include "io/hdf5_table.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

hid_t open_contents(const std::string& path, const FileContents& contents) {
  if (contents.is_mapped()) return H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), H5Pclose, "HDF5 could not start");
  H5Pset_fapl_core(access, 1 << 16, false);
  H5Pset_file_image(access, const_cast<char*>(contents.bytes().data()), contents.bytes().size());
  return H5Fopen("/dev/null/farfield.h5", H5F_ACC_RDONLY, access);  // a name that no file has
}

bool is_dataset(hid_t file, const std::string& name) {
  const hid_t dataset = H5Dopen2(file, name.c_str(), H5P_DEFAULT);
  if (dataset >= 0) H5Dclose(dataset);
  return dataset >= 0;
}

std::vector<std::string> datasets_in(hid_t file) {
  std::vector<std::string> names;
  const auto add = [](hid_t group, const char* name, const H5L_info_t* link, void* list) -> herr_t {
    if (link->type == H5L_TYPE_HARD && is_dataset(group, name))
      static_cast<std::vector<std::string>*>(list)->push_back(std::string("/") + name);
    return 0;
  };
  require(H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, add, &names) >= 0, "it is damaged");
  return names;
}

/// The names at the front of `part`, which keeps the rest.
std::vector<std::string> take_datasets(hid_t file, std::optional<std::string>& part) {
  const std::size_t colon = part ? part->find(':') : 0;
  const std::string list = part.value_or("").substr(0, colon);
  std::vector<std::string> names;
  for (const std::string_view name : split(list, ',')) names.emplace_back(name);
  const bool is_named = list.rfind('/', 0) == 0 || is_dataset(file, names[0]);
  if (is_named &&
      std::all_of(names.begin(), names.end(), [&](auto& n) { return is_dataset(file, n); })) {
    part = colon == std::string::npos ? std::nullopt : std::optional(part->substr(colon + 1));
    return names;
  }
  std::vector<std::string> all = datasets_in(file);
  if (all.empty()) reject("it has no dataset");
  if (!is_named && all.size() == 1) return all;
  for (const std::string& name : names) {
    if ((is_named || is_name(name)) && !is_dataset(file, name))
      reject_unknown("dataset", name.rfind('/', 0) == 0 ? name : "/" + name, all);
  }
  const std::size_t count = all.size();
  all.resize(std::min<std::size_t>(count, 8));
  reject("it has ", count, " datasets; choose with FILE:/DATASET among ", joined(all),
         count > all.size() ? " and others" : "");
}

std::string file_name_of(hid_t object) {
  std::string name(std::max<ssize_t>(0, H5Fget_name(object, nullptr, 0)), ' ');
  H5Fget_name(object, name.data(), name.size() + 1);
  return name;
}

class Dataset {
 public:
  Dataset(hid_t file, const std::string& path)
      : name(path),
        id_(H5Dopen2(file, path.c_str(), H5P_DEFAULT), H5Dclose, damage_in(path)),
        type_(H5Dget_type(id_), H5Tclose, damage_in(path)),
        space_(H5Dget_space(id_), H5Sclose, damage_in(path)),
        axes_(H5Sget_simple_extent_ndims(space_)) {
    const bool is_compound = H5Tget_class(type_) == H5T_COMPOUND;
    if (axes_ < 1 || axes_ > (is_compound ? 1 : 2)) {
      reject("its '", name, "' has ", axes_, " axes, and a table ",
             is_compound ? "with fields has 1" : "has 1 or 2");
    }
    H5Sget_simple_extent_dims(space_, extents_, nullptr);
    check_storage(file);
    for (int k = 0; is_compound && k < H5Tget_nmembers(type_); ++k) {
      const std::unique_ptr<char, herr_t (*)(void*)> member(H5Tget_member_name(type_, k),
                                                            H5free_memory);
      require(member != nullptr, damage_in(name));
      members.emplace_back(member.get());
    }
    if (columns() == 0) reject("its '", name, "' has no columns");
  }

  std::int64_t rows() const { return static_cast<std::int64_t>(extents_[0]); }
  std::int64_t columns() const {
    return static_cast<std::int64_t>(members.empty() ? extents_[1] : members.size());
  }
  bool is_flat() const { return axes_ == 1 && members.empty(); }
  bool fits_floats() const {
    return H5Tget_size(type_) <= (H5Tget_class(type_) == H5T_FLOAT ? 4 : 2);
  }

  /// Of all columns, or of one member.
  std::vector<double> numbers(Slice wanted, std::int64_t member) const {
    const hsize_t start[] = {static_cast<hsize_t>(wanted.begin), 0};
    const hsize_t count[] = {static_cast<hsize_t>(wanted.size()), extents_[1]};
    std::vector<double> values(count[0] * count[1]);
    const Handle own(type_of(member), H5Tclose, damage_in(name));
    const H5T_class_t kind = H5Tget_class(own);
    if (kind != H5T_FLOAT && kind != H5T_INTEGER && kind != H5T_ENUM)
      reject("its '", name, members.empty() ? "" : ":" + members[member],
             "' holds no real numbers");
    const Handle part(H5Scopy(space_), H5Sclose, damage_in(name));
    const Handle memory(H5Screate_simple(axes_, count, nullptr), H5Sclose, damage_in(name));
    const Handle type(picking(member, H5T_NATIVE_DOUBLE), H5Tclose, damage_in(name));
    require(H5Sselect_hyperslab(part, H5S_SELECT_SET, start, nullptr, count, nullptr) >= 0 &&
                H5Dread(id_, type, memory, part, H5P_DEFAULT, values.data()) >= 0,
            "its '" + name + "' is damaged, or compressed with a filter that HDF5 lacks here");
    return values;
  }

  std::optional<std::vector<std::string>> texts(std::int64_t column) const {
    const Handle own(type_of(column), H5Tclose, damage_in(name));
    if (H5Tget_class(own) != H5T_STRING) return std::nullopt;
    const Handle type(picking(column, own), H5Tclose, damage_in(name));
    const hsize_t count = extents_[0] * extents_[1];
    require_memory(static_cast<double>(count) * static_cast<double>(2 * H5Tget_size(own) + 32),
                   "its texts");
    const std::vector<std::string> all = read_texts(own, count, name, [&](void* to) {
      return H5Dread(id_, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, to);
    });
    std::vector<std::string> result;
    for (hsize_t k = members.empty() ? column : 0; k < count; k += extents_[1])
      result.push_back(all[k]);
    return result;
  }

  /// The numbers where they lie, if they are of a plain type and in one piece.
  std::optional<RawArray> in_place(std::string_view bytes) const {
    const haddr_t offset = H5Dget_offset(id_);
    const std::pair<hid_t, char> plain[] = {
        {H5T_NATIVE_DOUBLE, 'f'}, {H5T_NATIVE_FLOAT, 'f'}, {H5T_NATIVE_UINT16, 'u'}};
    for (const auto& [type, kind] : plain) {
      if (offset > bytes.size() || H5Tequal(type_, type) <= 0) continue;
      const std::size_t size = H5Tget_size(type);
      return RawArray{rows(), columns(), false, NumberType::of(kind, size, false).value(),
                      claimed_bytes(bytes.substr(offset), rows(), columns(), size)};
    }
    return std::nullopt;
  }

  const std::string name;
  /// Of a compound type.
  std::vector<std::string> members;

 private:
  hid_t type_of(std::int64_t member) const {
    return members.empty() ? H5Tcopy(type_) : H5Tget_member_type(type_, member);
  }

  /// The type in memory that takes one member alone.
  hid_t picking(std::int64_t member, hid_t type) const {
    if (members.empty()) return H5Tcopy(type);
    const hid_t compound = H5Tcreate(H5T_COMPOUND, H5Tget_size(type));
    H5Tinsert(compound, members[member].c_str(), 0, type);
    return compound;
  }

  /// HDF5 would give zeros for what was never written, and follow links to other files.
  void check_storage(hid_t file) const {
    const Handle layout(H5Dget_create_plist(id_), H5Pclose, damage_in(name));
    if (H5Pget_layout(layout) == H5D_VIRTUAL || H5Pget_external_count(layout) > 0 ||
        file_name_of(id_) != file_name_of(file))
      reject("its '", name, "' keeps its values in other files");
    const double values = static_cast<double>(extents_[0]) * static_cast<double>(extents_[1]);
    hsize_t file_size = 0;
    H5Fget_filesize(file, &file_size);
    const auto stored = static_cast<double>(std::min(H5Dget_storage_size(id_), file_size));
    bool is_whole = values * static_cast<double>(H5Tget_size(type_)) <= stored;
    if (hsize_t chunk[] = {1, 1}, written = 0; H5Pget_layout(layout) == H5D_CHUNKED) {
      H5Pget_chunk(layout, 2, chunk);
      require(chunk[0] > 0 && chunk[1] > 0, damage_in(name));
      const auto along = [&](int axis) {
        return std::ceil(static_cast<double>(extents_[axis]) / static_cast<double>(chunk[axis]));
      };
      is_whole = values == 0 || (H5Dget_num_chunks(id_, space_, &written) >= 0 &&
                                 static_cast<double>(written) >= along(0) * along(1));
    }
    if (!is_whole || std::max(extents_[0], extents_[1]) > hsize_t{1} << 48) {
      reject("its '", name, "' claims ", extents_[0], " by ", extents_[1],
             " values, and not all of them are in the file");
    }
  }

  Handle id_;
  Handle type_;
  Handle space_;
  int axes_;
  hsize_t extents_[2] = {0, 1};
};

/// Datasets side by side.
struct Datasets {
  Datasets(const std::string& path, const FileContents& contents)
      : file(open_contents(path, contents), H5Fclose, "it is cut short or damaged") {}

  /// The dataset of a column, and its column there.
  std::pair<const Dataset*, std::int64_t> find(std::int64_t column) const {
    auto own = all.begin();
    for (; column >= (*own)->columns(); ++own) column -= (*own)->columns();
    return {own->get(), column};
  }

  void read(Slice rows, const std::vector<std::int64_t>& chosen, double* values) const {
    const QuietHdf5 quiet;
    const Dataset* last = nullptr;
    std::vector<double> part;
    for (std::size_t k = 0; k < chosen.size(); ++k) {
      const auto [dataset, column] = find(chosen[k]);
      const bool is_member = !dataset->members.empty();
      if (std::exchange(last, dataset) != dataset || is_member)
        part = dataset->numbers(rows, column);
      for (std::int64_t i = 0; i < rows.size(); ++i)
        values[i * chosen.size() + k] = part[is_member ? i : i * dataset->columns() + column];
    }
  }

  Handle file;
  std::vector<std::unique_ptr<Dataset>> all;
};

}  // namespace

bool is_hdf5(std::string_view bytes) {
  // Other data may come first, up to a power of 2.
  for (std::size_t at = 0; at < bytes.size(); at = std::max<std::size_t>(512, 2 * at)) {
    if (bytes.substr(at, 8) == "\x89HDF\r\n\x1a\n") return true;
  }
  return false;
}

Array describe_hdf5(const std::string& path, const FileContents& contents,
                    std::optional<std::string>& part) {
  if (!is_hdf5(contents.bytes())) reject("it is no HDF5 file");
  const QuietHdf5 quiet;
  const auto datasets = std::make_shared<Datasets>(path, contents);
  Array array;
  for (const std::string& name : take_datasets(datasets->file, part)) {
    const Dataset& added =
        *datasets->all.emplace_back(std::make_unique<Dataset>(datasets->file, name));
    const Dataset& first = *datasets->all[0];
    if (added.rows() != first.rows())
      reject("its '", name, "' has ", added.rows(), " rows, and '", first.name, "' has ",
             first.rows());
    array.rows = added.rows();
    array.columns += added.columns();
  }
  if (const Dataset& first = *datasets->all[0]; datasets->all.size() == 1) {
    if (const auto raw = first.in_place(contents.bytes())) return {*raw, first.is_flat()};
    array.flat = first.is_flat();
    array.names = first.members;
    array.fits_floats = first.fits_floats();
  }
  array.read = [datasets](Slice rows, const std::vector<std::int64_t>& chosen, double* values) {
    datasets->read(rows, chosen, values);
  };
  array.texts = [datasets](std::int64_t column) {
    const QuietHdf5 silence;
    const auto [dataset, own] = datasets->find(column);
    return dataset->texts(own);
  };
  return array;
}

}  // namespace farfield::io
