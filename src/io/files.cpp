#include "io/files.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <system_error>

#include "base/fail.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

namespace fs = std::filesystem;

class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }
  int get() const { return number_; }

 private:
  int number_;
};

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno == EAGAIN) {
      // An inherited descriptor may have been set not to block.
      pollfd waiting{descriptor, POLLOUT, 0};
      poll(&waiting, 1, -1);
    } else if (written < 0 && errno != EINTR) {
      return false;
    }
    if (written > 0) bytes.remove_prefix(written);
  }
  return true;
}

/// The number of the descriptor that a path such as /dev/stdout, /dev/fd/3 or /proc/self/fd/3
/// names, directly or through links.
std::optional<int> named_descriptor(fs::path path) {
  constexpr int most_links = 40;
  std::error_code failed;
  for (int link = 0; link < most_links && !failed; ++link) {
    const fs::path folder = fs::weakly_canonical(fs::absolute(path, failed).parent_path(), failed);
    if (folder == "/dev/fd" ||
        (folder.filename() == "fd" && folder.string().rfind("/proc/", 0) == 0)) {
      const std::int64_t number = parse_integer(path.filename().string()).value_or(-1);
      return number >= 0 && number <= INT_MAX ? std::optional(static_cast<int>(number))
                                              : std::nullopt;
    }
    path = folder / fs::read_symlink(path, failed);
  }
  return std::nullopt;
}

/// A descriptor counts even where the shell has pointed it at a file.
bool is_stream(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || named_descriptor(path);
}

/// This process's descriptor behind the path, if it is a standard stream or is open on a file.
/// Opening such a file anew would start a second position in it, and what the shell wrote next
/// would overwrite the results.
std::optional<int> shared_descriptor(const std::string& path) {
  const auto number = named_descriptor(path);
  struct stat own {};
  struct stat named {};
  if (!number || fstat(*number, &own) != 0 || stat(path.c_str(), &named) != 0) return std::nullopt;
  const bool is_same = own.st_dev == named.st_dev && own.st_ino == named.st_ino;
  return is_same && (*number <= STDERR_FILENO || S_ISREG(own.st_mode)) ? number : std::nullopt;
}

int open_stream(const std::string& path) {
  std::fflush(nullptr);  // so that text which was printed earlier comes first
  const auto shared = shared_descriptor(path);
  return shared ? dup(*shared) : open(path.c_str(), O_WRONLY | O_APPEND);
}

/// Where a link leads, so that the link stays one.
fs::path destination(const std::string& path) {
  std::error_code failed;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(path), failed);
  return failed ? fs::absolute(path) : resolved;
}

[[noreturn]] void fail_to_write(const std::string& path) {
  fail(Error::Kind::failed, path, ": cannot write: ", std::strerror(errno));
}

}  // namespace

FileContents::FileContents(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY));
  struct stat status {};
  if (file.get() < 0 || fstat(file.get(), &status) != 0) reject(std::strerror(errno));
  const auto size = static_cast<std::size_t>(status.st_size);
  if (void* start = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file.get(), 0);
      start != MAP_FAILED) {
    mapped_ = {static_cast<const char*>(start), size};
    return;
  }
  char buffer[1 << 16];
  for (ssize_t count = 0; (count = read(file.get(), buffer, sizeof buffer)) != 0;) {
    if (count < 0 && errno != EINTR) reject(std::strerror(errno));
    if (count > 0) copied_.append(buffer, count);
  }
}

FileContents::~FileContents() {
  if (!mapped_.empty()) munmap(const_cast<char*>(mapped_.data()), mapped_.size());
}

void FileContents::release(std::string_view part) const {
  if (mapped_.empty()) return;
  const std::size_t lead = (part.data() - mapped_.data()) % sysconf(_SC_PAGESIZE);
  madvise(const_cast<char*>(part.data()) - lead, part.size() + lead, MADV_DONTNEED);
}

std::string folder_for_scratch(const std::string& path) {
  return is_stream(path) ? fs::temp_directory_path() : destination(path).parent_path();
}

void check_writable(const std::string& path) {
  std::error_code ignored;
  if (is_stream(path)) {
    const auto shared = shared_descriptor(path);
    if (!fs::exists(path, ignored) || (shared && (fcntl(*shared, F_GETFL) & O_ACCMODE) == O_RDONLY))
      reject(path, ": cannot write: that descriptor is not open for writing");
    return;
  }
  const fs::path target = destination(path);
  if (fs::is_directory(target, ignored)) reject(path, ": cannot write: it is a directory");
  if (access((target.parent_path() / ".").c_str(), W_OK | X_OK) != 0 ||
      (access(target.c_str(), W_OK) != 0 && errno != ENOENT)) {
    reject(path, ": cannot write: ", std::strerror(errno));
  }
}

OutputFile::OutputFile(std::string path, const Communicator& comm)
    : path_(std::move(path)), comm_(comm) {
  const bool first = comm.rank() == 0;
  if (comm.any(is_stream(path_))) {
    if (first) descriptor_ = open_stream(path_);
    if (first && descriptor_ < 0) fail_to_write(path_);
    return;
  }
  const int process = comm.reduced(first ? int{getpid()} : 0, MPI_MAX);
  partial_ = destination(path_).parent_path() / text(".farfield-", process, ".partial");
  try {
    if (first) unlink(partial_.c_str());
    if (first) descriptor_ = open(partial_.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (first && descriptor_ < 0) fail_to_write(path_);
    comm.checkpoint();
    if (!first) descriptor_ = open(partial_.c_str(), O_WRONLY);
    if (descriptor_ < 0) fail_to_write(path_);
  } catch (...) {
    discard();
    throw;
  }
}

OutputFile::~OutputFile() { discard(); }

void OutputFile::discard() {
  if (descriptor_ >= 0) close(descriptor_);
  if (comm_.rank() == 0 && !partial_.empty()) unlink(partial_.c_str());
}

void OutputFile::start_from(const std::function<std::int64_t(const std::string&)>& prepare) {
  size_ = comm_.reduced(comm_.rank() == 0 ? prepare(partial_) : 0, MPI_MAX);
}

void OutputFile::append(std::string_view bytes) {
  if (!partial_.empty()) {
    const std::vector<std::int64_t> offsets =
        comm_.offsets(static_cast<std::int64_t>(bytes.size()));
    if (lseek(descriptor_, size_ + offsets[comm_.rank()], SEEK_SET) < 0 ||
        !write_all(descriptor_, bytes))
      fail_to_write(path_);
    size_ += offsets.back();
    return;
  }
  if (comm_.rank() == 0 && !write_all(descriptor_, bytes)) fail_to_write(path_);
  for (int sender = 1; sender < comm_.size(); ++sender) {
    ByRank<char> outgoing(comm_.size());
    if (sender == comm_.rank()) outgoing[0].assign(bytes.begin(), bytes.end());
    const std::vector<char> part = comm_.deliver(outgoing)[sender];
    if (!write_all(descriptor_, {part.data(), part.size()})) fail_to_write(path_);
  }
}

void OutputFile::commit() {
  if (partial_.empty()) return;
  if (fsync(descriptor_) != 0) fail_to_write(path_);
  comm_.checkpoint();
  if (comm_.rank() != 0) return;
  const fs::path target = destination(path_);
  if (struct stat old{}; stat(target.c_str(), &old) == 0) chmod(partial_.c_str(), old.st_mode);
  if (rename(partial_.c_str(), target.c_str()) != 0) fail_to_write(path_);
}

void write_file(const std::string& path, std::string_view bytes, const Communicator& comm) {
  comm.collectively([&] {
    OutputFile file(path, comm);
    file.append(bytes);
    file.commit();
  });
}

}  // namespace farfield::io
