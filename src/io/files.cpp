#include "io/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <system_error>

#include "support/fail.hpp"
#include "support/memory.hpp"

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

}  // namespace

std::string read_file(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY));
  struct stat status {};
  if (file.get() < 0 || fstat(file.get(), &status) != 0) reject(std::strerror(errno));
  require_memory(2.0 * static_cast<double>(status.st_size), "reading it");
  std::string bytes;
  bytes.reserve(status.st_size);
  char buffer[1 << 16];
  for (ssize_t count = 0; (count = read(file.get(), buffer, sizeof buffer)) != 0;) {
    if (count < 0 && errno != EINTR) reject(std::strerror(errno));
    if (count > 0) bytes.append(buffer, count);
  }
  return bytes;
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

void write_file(const std::string& path, std::string_view bytes) {
  const auto failure = [&](int code) {
    return std::system_error(code, std::generic_category(), path + ": cannot write");
  };
  if (is_stream(path)) {
    const Descriptor stream(open(path.c_str(), O_WRONLY | O_APPEND));
    if (stream.get() < 0 || !write_all(stream.get(), bytes)) throw failure(errno);
    return;
  }
  const fs::path target = destination(path);
  const fs::path partial = target.parent_path() / text(".farfield-", getpid(), ".partial");
  unlink(partial.c_str());
  const Descriptor file(open(partial.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666));
  if (file.get() < 0) throw failure(errno);
  if (struct stat old{}; stat(target.c_str(), &old) == 0) fchmod(file.get(), old.st_mode);
  if (!write_all(file.get(), bytes) || fsync(file.get()) != 0 ||
      rename(partial.c_str(), target.c_str()) != 0) {
    const int code = errno;
    unlink(partial.c_str());
    throw failure(code);
  }
}

}  // namespace farfield::io
