// Paths and URLs, as users give them.
#pragma once

#include <string>
#include <string_view>

#include "base/status.h"

namespace packseek {

bool IsHttp(std::string_view location);
// Whether it is http(s), s3 or gs.
bool IsRemote(std::string_view location);

// Fails for a URL of any scheme. Call it once IsRemote is ruled out, or where only a path will do.
Status CheckIsPath(std::string_view location);

// `location` with `name` in place of its last part. An http(s) URL keeps its query string.
std::string Beside(std::string_view location, std::string_view name);
// With a slash at the end of its path.
std::string AsFolder(std::string_view location);

enum class LooksLike {
  kFile,
  kCollection,  // A folder, or a URL whose path ends with a slash.
  kEither,      // A URL whose last name has no dot.
};
LooksLike LookOf(const std::string& location);

// For messages: without a URL's password or query string, which may be a credential.
std::string DisplayName(std::string_view location);

// Names the file in an error, unless the fault is in the request.
Status InFile(std::string_view location, const Status& status);

}  // namespace packseek
