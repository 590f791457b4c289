// Parts of a document, by the names that queries use for them.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace packseek {

// `document` with only those members.
std::string KeepMembers(std::string_view document, std::span<const std::string> names);

// The JSON that `name` leads to through objects alone. Empty if there is none.
std::string_view MemberAt(std::string_view document, std::string_view name);

// The same for a path in brackets: inside `root`, each of `keys` is the name of exactly one member.
// An empty `root` is the document. Its own members may have flattened names, such as "a.b".
std::string_view MemberAt(std::string_view document, std::string_view root,
                          std::span<const std::string> keys);

// The member of `object` with exactly that name. Empty if there is none.
std::string_view MemberNamed(std::string_view object, std::string_view key);

// The strings that `name` leads to.
std::vector<std::string> StringsAt(std::string_view document, std::string_view name);

}  // namespace packseek
