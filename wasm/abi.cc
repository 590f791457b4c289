#include "abi.h"

#include <utility>

#define EXPORT(name) extern "C" __attribute__((used, export_name(name)))

namespace packseek::wasm {
namespace {

// Holds a command's message, and then its answer.
std::string& Buffer() {
  static auto* buffer = new std::string;
  return *buffer;
}

}  // namespace

// Returns where to put the next command's message.
EXPORT("reserve") char* Reserve(size_t size) {
  std::string(size, '\0').swap(Buffer());
  return Buffer().data();
}

// Returns whether it succeeded. If not, the answer is the error's code, a space and its message.
EXPORT("run") bool RunCommand(uint32_t command) {
  StatusOr<std::string> answer = Run(command, Decoder(Buffer()));
  const Status& status = answer.status();
  Buffer() =
      status.ok() ? *std::move(answer) : Cat(TraitsOf(status).js_code, " ", status.message());
  return status.ok();
}

EXPORT("answerData") const char* AnswerData() { return Buffer().data(); }
EXPORT("answerSize") size_t AnswerSize() { return Buffer().size(); }

}  // namespace packseek::wasm
