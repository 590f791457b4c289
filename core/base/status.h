// Errors are values. Each has a kind, and one table says how every public edge reports that kind.
#pragma once

#include <cassert>
#include <cstdint>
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

enum class ErrorKind : uint8_t {
  kBadRequest,   // The caller's query or options are wrong.
  kBadInput,     // The documents given to a build are wrong.
  kUnsupported,  // The file or the query is valid, but uses what this library cannot do.
  kNotAnIndex,   // The file is neither a split nor a pack.
  kDamaged,      // The file is an index, but its bytes contradict each other.
  kWrongKey,     // The file has another key than the one given, or one of the two has none.
  kNotFound,     // The store lacks a file.
  kForbidden,    // The store refuses a file.
  kChanged,      // A file was replaced while it was read.
  kUnavailable,  // A store or a server failed, and may recover.
  kTimeout,      // A search passed its deadline.
  kOverBudget,   // A search needs more memory than its budget.
  kCancelled,    // The caller has gone, or has asked to stop.
  kInternal,
  kOther,  // Any status code that no other kind has.
};

// How a kind of error is reported. Programs depend on all of these, so none may change.
struct ErrorTraits {
  ErrorKind kind;
  absl::StatusCode code;  // In C++.
  uint8_t exit_code;
  uint16_t http_status;
  const char* http_code;
  const char* js_code;
};

// In the order of ErrorKind. A file that the server's store lacks or refuses is no fault of the
// client, so it is reported as an outage.
// NOLINTNEXTLINE(modernize-avoid-c-arrays)
inline constexpr ErrorTraits kErrorTraits[] = {
    // clang-format off
    {ErrorKind::kBadRequest,  absl::StatusCode::kInvalidArgument,    2, 400, "invalid_argument", "invalid_argument"},
    {ErrorKind::kBadInput,    absl::StatusCode::kOutOfRange,         1, 400, "bad_input",        "bad_input"},
    {ErrorKind::kUnsupported, absl::StatusCode::kUnimplemented,      1, 400, "unsupported",      "unsupported"},
    {ErrorKind::kNotAnIndex,  absl::StatusCode::kFailedPrecondition, 1, 500, "corrupt",          "not_an_index"},
    {ErrorKind::kDamaged,     absl::StatusCode::kDataLoss,           1, 500, "corrupt",          "corrupt"},
    {ErrorKind::kWrongKey,    absl::StatusCode::kUnauthenticated,    1, 500, "wrong_key",        "wrong_key"},
    {ErrorKind::kNotFound,    absl::StatusCode::kNotFound,           1, 503, "unavailable",      "not_found"},
    {ErrorKind::kForbidden,   absl::StatusCode::kPermissionDenied,   1, 503, "unavailable",      "forbidden"},
    {ErrorKind::kChanged,     absl::StatusCode::kAborted,            1, 503, "unavailable",      "changed"},
    {ErrorKind::kUnavailable, absl::StatusCode::kUnavailable,        1, 503, "unavailable",      "network"},
    {ErrorKind::kTimeout,     absl::StatusCode::kDeadlineExceeded,   1, 504, "timeout",          "timeout"},
    {ErrorKind::kOverBudget,  absl::StatusCode::kResourceExhausted,  1, 422, "over_budget",      "over_budget"},
    {ErrorKind::kCancelled,   absl::StatusCode::kCancelled,          1, 499, "cancelled",        "closed"},
    {ErrorKind::kInternal,    absl::StatusCode::kInternal,           1, 500, "internal",         "internal"},
    {ErrorKind::kOther,       absl::StatusCode::kUnknown,            1, 503, "unavailable",      "internal"},
    // clang-format on
};

constexpr const ErrorTraits& TraitsOf(ErrorKind kind) {
  return kErrorTraits[static_cast<size_t>(kind)];
}

static_assert([] {
  for (const ErrorTraits& traits : kErrorTraits) {
    if (&TraitsOf(traits.kind) != &traits) return false;
  }
  return TraitsOf(ErrorKind::kOther).kind == ErrorKind::kOther;
}());

// `status` must be an error.
inline const ErrorTraits& TraitsOf(const Status& status) {
  assert(!status.ok());
  for (const ErrorTraits& traits : kErrorTraits) {
    if (traits.code == status.code()) return traits;
  }
  return TraitsOf(ErrorKind::kOther);
}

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

// Inlined, so that the table is read while compiling.
template <typename... Pieces>
[[gnu::always_inline]] inline Status ErrorOf(ErrorKind kind, const Pieces&... pieces) {
  return ErrorOf(TraitsOf(kind).code, pieces...);
}

template <typename... Pieces>
Status BadRequest(const Pieces&... pieces) {
  return ErrorOf(ErrorKind::kBadRequest, pieces...);
}

template <typename... Pieces>
Status BadInput(const Pieces&... pieces) {
  return ErrorOf(ErrorKind::kBadInput, pieces...);
}

template <typename... Pieces>
Status NotAnIndex(const Pieces&... pieces) {
  return ErrorOf(ErrorKind::kNotAnIndex, "not an index: ", pieces...);
}

template <typename... Pieces>
Status Damaged(const Pieces&... pieces) {
  return ErrorOf(ErrorKind::kDamaged, "damaged index: ", pieces...);
}

template <typename... Pieces>
Status Unsupported(const Pieces&... pieces) {
  return ErrorOf(ErrorKind::kUnsupported, pieces..., " is not supported");
}

inline Status WrongKey(std::string_view message) { return ErrorOf(ErrorKind::kWrongKey, message); }

// Only the small search module says this, of what it leaves to the full one. A module reads nothing
// itself, so there the kind has no other meaning.
inline Status NeedsFullModule() {
  return ErrorOf(ErrorKind::kUnavailable, "this needs the full module");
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
