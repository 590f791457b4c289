// Errors are values. Each kind has one constructor here, and one status code that hosts turn into
// an exit status or a JavaScript `code`.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <absl/strings/str_cat.h>

namespace packseek {

using absl::OkStatus;
using absl::Status;
using absl::StatusOr;

namespace internal {

// Debian's Abseil has a string_view of its own, which std::string_view does not convert to.
inline absl::string_view Piece(std::string_view text) { return {text.data(), text.size()}; }
template <typename T>
const T& Piece(const T& value) {
  return value;
}

}  // namespace internal

// Joins strings and integers.
template <typename... Pieces>
std::string Cat(const Pieces&... pieces) {
  return absl::StrCat(internal::Piece(pieces)...);
}

// The caller's query or options are wrong.
template <typename... Pieces>
Status BadRequest(const Pieces&... pieces) {
  return absl::InvalidArgumentError(Cat(pieces...));
}

// The documents given to a build are wrong.
template <typename... Pieces>
Status BadInput(const Pieces&... pieces) {
  return absl::OutOfRangeError(Cat(pieces...));
}

// The file is neither a split nor a pack.
template <typename... Pieces>
Status NotAnIndex(const Pieces&... pieces) {
  return absl::FailedPreconditionError(Cat("not an index: ", pieces...));
}

// The file is an index, but its bytes contradict each other.
template <typename... Pieces>
Status Damaged(const Pieces&... pieces) {
  return absl::DataLossError(Cat("damaged index: ", pieces...));
}

// The file or the query is valid, but uses something that this library cannot do.
template <typename... Pieces>
Status Unsupported(const Pieces&... pieces) {
  return absl::UnimplementedError(Cat(pieces..., " is not supported"));
}

// Only the small search module says this, of what it leaves to the full one.
inline Status NeedsFullModule() { return absl::UnavailableError("this needs the full module"); }

// The file is encrypted with another key than the one given, or one of the two has none.
inline Status WrongKey(std::string_view message) {
  return absl::UnauthenticatedError(Cat(message));
}

// Puts where it happened in front of an error's message.
inline Status At(std::string_view place, const Status& status) {
  return status.ok() ? status : Status(status.code(), Cat(place, ": ", status.message()));
}

}  // namespace packseek

#define RETURN_IF_ERROR(expression)                                              \
  do {                                                                           \
    if (::absl::Status failure_ = (expression); !failure_.ok()) return failure_; \
  } while (false)

#define ASSIGN_OR_RETURN(target, expression) \
  PACKSEEK_ASSIGN_OR_RETURN(PACKSEEK_JOIN(result_, __LINE__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define PACKSEEK_ASSIGN_OR_RETURN(result, target, expression) \
  auto result = (expression);                                 \
  if (!result.ok()) return std::move(result).status();        \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
#define PACKSEEK_JOIN(a, b) PACKSEEK_JOIN_EXPANDED(a, b)
#define PACKSEEK_JOIN_EXPANDED(a, b) a##b
