#include "io/files.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <system_error>

#include "support/fail.hpp"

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
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(written);
  }
  return true;
}

/// /dev/stdout counts even where the shell has pointed it at a file.
bool is_stream(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || path == "/dev/stdout" || path == "/dev/stderr";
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

void write_stream(const std::string& path, std::string_view bytes, const Communicator& comm) {
  const Descriptor stream(comm.rank() == 0 ? open(path.c_str(), O_WRONLY | O_APPEND) : -1);
  if (comm.rank() == 0 && (stream.get() < 0 || !write_all(stream.get(), bytes)))
    fail_to_write(path);
  for (int sender = 1; sender < comm.size(); ++sender) {
    ByRank<char> outgoing(comm.size());
    if (sender == comm.rank()) outgoing[0].assign(bytes.begin(), bytes.end());
    const std::vector<char> part = comm.deliver(outgoing)[sender];
    if (!write_all(stream.get(), {part.data(), part.size()})) fail_to_write(path);
  }
}

/// The first rank makes the file `partial`, and all fill it.
void write_parts(const std::string& path, const fs::path& partial, std::string_view bytes,
                 const Communicator& comm) {
  const bool first = comm.rank() == 0;
  const Descriptor created(first ? open(partial.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666) : -1);
  if (first && created.get() < 0) fail_to_write(path);
  const std::int64_t offset = comm.offsets(static_cast<std::int64_t>(bytes.size()))[comm.rank()];
  const Descriptor file(open(partial.c_str(), O_WRONLY));
  if (file.get() < 0 || lseek(file.get(), offset, SEEK_SET) < 0 || !write_all(file.get(), bytes) ||
      fsync(file.get()) != 0) {
    fail_to_write(path);
  }
  comm.checkpoint();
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

void check_writable(const std::string& path) {
  if (is_stream(path)) return;
  const fs::path target = destination(path);
  std::error_code ignored;
  if (fs::is_directory(target, ignored)) reject(path, ": cannot write: it is a directory");
  if (access((target.parent_path() / ".").c_str(), W_OK | X_OK) != 0 ||
      (access(target.c_str(), W_OK) != 0 && errno != ENOENT)) {
    reject(path, ": cannot write: ", std::strerror(errno));
  }
}

void write_file(const std::string& path, std::string_view bytes, const Communicator& comm) {
  comm.collectively([&] {
    if (comm.any(is_stream(path))) return write_stream(path, bytes, comm);
    const fs::path target = destination(path);
    const int process = comm.reduced(comm.rank() == 0 ? int{getpid()} : 0, MPI_MAX);
    const fs::path partial = target.parent_path() / text(".farfield-", process, ".partial");
    try {
      if (comm.rank() == 0) unlink(partial.c_str());
      write_parts(path, partial, bytes, comm);
      if (comm.rank() != 0) return;
      if (struct stat old{}; stat(target.c_str(), &old) == 0) chmod(partial.c_str(), old.st_mode);
      if (rename(partial.c_str(), target.c_str()) != 0) fail_to_write(path);
    } catch (...) {
      if (comm.rank() == 0) unlink(partial.c_str());
      throw;
    }
  });
}

}  // namespace farfield::io
