#include <fcntl.h>
#include <unistd.h>

#include <iostream>

#include "base/codec/hex.h"
#include "base/crypto/secret_key.h"
#include "cli/commands.h"
#include "os/descriptor.h"
#include "os/secrets.h"

namespace packseek::cli {

Status KeygenCommand(const std::string& path) {
  const std::string line = ToHex(RandomBytes(kKeySize)) + '\n';
  if (path.empty()) {
    std::cout << line;
    return OkStatus();
  }
  // Replacing a key would lose every file that it encrypted.
  const Descriptor file(
      open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
  const bool written = file.get() >= 0 &&
                       write(file.get(), line.data(), line.size()) == std::ssize(line) &&
                       fsync(file.get()) == 0;
  return written ? OkStatus() : At(path, SystemError());
}

}  // namespace packseek::cli
