// All modules have one ABI, which js/runtime/module-host.ts calls: a numbered command takes a
// message of bytes, and gives a message or an error.
#pragma once

#include <cstdint>
#include <string>

#include "base/codec/coding.h"
#include "base/status.h"

namespace packseek::wasm {

// Each module defines this.
StatusOr<std::string> Run(uint32_t command, Decoder message);

}  // namespace packseek::wasm
