// Parts of Abseil that no module reaches, and that would link printf and a mutex: the messages
// about a misused StatusOr, and the freeing and printing of a Status's payload.

#include <cstdlib>
#include <string>

#include <absl/status/statusor.h>
#include <absl/strings/cord.h>

void absl::internal_statusor::Helper::Crash(const Status& /*status*/) { std::abort(); }
void absl::internal_statusor::Helper::HandleInvalidStatusCtorArg(Status* /*status*/) {
  std::abort();
}
// NOLINTNEXTLINE(performance-unnecessary-value-param)
void absl::internal_statusor::ThrowBadStatusOrAccess(Status /*status*/) { std::abort(); }
void absl::Cord::DestroyCordSlow() { std::abort(); }
absl::Cord::operator std::string() const { std::abort(); }
