// Reads a search's options from JSON, for the server and for the JavaScript package.
//
// search_options.json defines each option once. To add one, give it an entry there and run
// scripts/search-options.mjs, which writes its member, its flags, its types and its reference.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/status.h"
#include "packseek/search.h"

namespace packseek {

// How an option is spelled in JSON and as a flag.
enum class OptionKind : uint8_t {
  kString,
  kBool,
  kCount,
  kDuration,         // Milliseconds. A flag has a unit, as in 30s.
  kSize,             // Bytes. A flag may have a unit, as in 200MB.
  kStrings,          // An array, or a repeated flag.
  kStringOrStrings,  // The same, and one string stands for an array of it.
  kOptionalStrings,  // An empty array differs from none. A flag has commas.
  kWidths,           // An object of numbers or strings, or a repeated flag of FIELD:WIDTH.
  kParameters,       // An object of any values.
  kRows,             // An array of row numbers. A flag has commas.
  kRowFormat,        // "array" or "roaring", or a switch. The host does the formatting.
};

// The member that holds an option, or std::monostate if its host reads the option itself.
using RequestMember =
    std::variant<std::monostate, std::string SearchRequest::*, bool SearchRequest::*,
                 uint64_t SearchRequest::*, std::vector<std::string> SearchRequest::*,
                 std::optional<std::vector<std::string>> SearchRequest::*,
                 std::map<std::string, std::string> SearchRequest::*, Parameters SearchRequest::*,
                 std::optional<std::vector<uint32_t>> SearchRequest::*>;

// The hosts that send JSON, as bits. Only for the server does null stand for an absent option, and
// one string for any array of strings.
enum JsonHost : uint8_t { kJavaScriptHost = 1, kServerHost = 2 };

// Fails at an option that `host` does not take or that has the wrong type, since one that was
// ignored would give a wrong answer. Of members with one name, the last counts.
//
// `object` must be a JSON object. It is walked as text, so a long list is copied only into the
// request. The values of parameters are checked when a filter uses them.
StatusOr<SearchRequest> ParseSearchRequest(std::string_view object, JsonHost host);

// The same for one option, which `host` must take.
Status ReadSearchOption(std::string_view name, std::string_view json, JsonHost host,
                        SearchRequest& request);

}  // namespace packseek
