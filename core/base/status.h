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

// One small type for each kind of piece, so that all callers share a few functions.
inline const char* Handle(const char* text) { return text; }
inline const std::string* Handle(const std::string& text) { return &text; }
inline const std::string_view* Handle(const std::string_view& text) { return &text; }
template <typename T>
T Handle(const T& value) {
  return value;
}

// Debian's Abseil has a string_view of its own, which std::string_view does not convert to.
inline absl::string_view Piece(std::string_view text) { return {text.data(), text.size()}; }
inline absl::string_view Piece(const std::string_view* text) { return Piece(*text); }
inline absl::string_view Piece(const std::string* text) { return *text; }
template <typename T>
const T& Piece(const T& value) {
  return value;
}

// Inlined, these two would be a large part of the search module.
template <typename... Pieces>
[[gnu::noinline]] std::string Join(Pieces... pieces) {
  return absl::StrCat(Piece(pieces)...);
}
template <typename... Pieces>
[[gnu::noinline]] Status Error(absl::StatusCode code, Pieces... pieces) {
  return {code, Join(pieces...)};
}

}  // namespace internal

// Joins strings and integers.
template <typename... Pieces>
std::string Cat(const Pieces&... pieces) {
  return internal::Join(internal::Handle(pieces)...);
}

template <typename... Pieces>
Status ErrorOf(absl::StatusCode code, const Pieces&... pieces) {
  return internal::Error(code, internal::Handle(pieces)...);
}

// The caller's query or options are wrong.
template <typename... Pieces>
Status BadRequest(const Pieces&... pieces) {
  return ErrorOf(absl::StatusCode::kInvalidArgument, pieces...);
}

// The documents given to a build are wrong.
template <typename... Pieces>
Status BadInput(const Pieces&... pieces) {
  return ErrorOf(absl::StatusCode::kOutOfRange, pieces...);
}

// The file is neither a split nor a pack.
template <typename... Pieces>
Status NotAnIndex(const Pieces&... pieces) {
  return ErrorOf(absl::StatusCode::kFailedPrecondition, "not an index: ", pieces...);
}

// The file is an index, but its bytes contradict each other.
template <typename... Pieces>
Status Damaged(const Pieces&... pieces) {
  return ErrorOf(absl::StatusCode::kDataLoss, "damaged index: ", pieces...);
}

// The file or the query is valid, but uses something that this library cannot do.
template <typename... Pieces>
Status Unsupported(const Pieces&... pieces) {
  return ErrorOf(absl::StatusCode::kUnimplemented, pieces..., " is not supported");
}

// Only the small search module says this, of what it leaves to the full one.
inline Status NeedsFullModule() { return absl::UnavailableError("this needs the full module"); }

// The file is encrypted with another key than the one given, or one of the two has none.
inline Status WrongKey(std::string_view message) {
  return absl::UnauthenticatedError(Cat(message));
}

// Puts where it happened in front of an error's message.
inline Status At(std::string_view place, const Status& status) {
  return status.ok() ? status : ErrorOf(status.code(), place, ": ", status.message());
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
