#include "base/json.h"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "support/random.h"

namespace packseek::test {
namespace {

void CheckSame(const Json& ours, const nlohmann::json& theirs) {
  REQUIRE(nlohmann::json::parse(ours.text()) == theirs);
  CHECK(ours.is_null() == theirs.is_null());
  CHECK(ours.Bool().has_value() == theirs.is_boolean());
  CHECK(ours.Unsigned().has_value() == theirs.is_number_unsigned());
  if (const std::optional<int64_t> number = ours.Signed()) CHECK(*number == theirs.get<int64_t>());
  if (theirs.is_string()) CHECK(ours.String() == theirs.get<std::string>());
  if (theirs.is_object()) {
    for (const auto& [name, member] : theirs.items()) CheckSame(ours[name], member);
  }
  const std::vector<Json> items = ours.Items();
  REQUIRE(items.size() == (theirs.is_array() ? theirs.size() : 0));
  for (size_t i = 0; i < items.size(); ++i) CheckSame(items[i], theirs[i]);
}

TEST_CASE("the JSON reader accepts and reads what nlohmann::json does", "[json]") {
  const std::string valid =
      R"( {"a":[0,-12,3.5E-1,true,null,[],{}], "é\n\/":"\ud83d\ude00\u00e9\"","a" : {"b":18446744073709551615},"c":false})";
  const std::string alphabet = "{}[],:\"\\u-+.019dD \t\xC3\xA9\x01";
  Random random(1);
  size_t accepted = 0;
  for (int round = 0; round < 5000; ++round) {
    std::string text = valid;
    for (int edit = 0; edit < round % 3; ++edit) {
      text.replace(random.Below(text.size()), random.Below(3), random.Below(2),
                   alphabet[random.Below(alphabet.size())]);
    }
    CAPTURE(text);
    const nlohmann::json theirs = nlohmann::json::parse(text, nullptr, false);
    REQUIRE(Json::Parse(text).is_object() == theirs.is_object());
    REQUIRE(Json::Validate(text).starts_with('{') == theirs.is_object());
    if (!theirs.is_object()) continue;
    CheckSame(Json::Parse(text), theirs);
    ++accepted;
  }
  CHECK(accepted < 4000);
  CHECK(accepted > 2000);
}

TEST_CASE("JSON that is nested without end reads as absent", "[json]") {
  CHECK(Json::Parse(std::string(200, '[') + std::string(200, ']')).is_array());
  CHECK(Json::Parse(std::string(100'000, '[') + std::string(100'000, ']')).is_null());
}

}  // namespace
}  // namespace packseek::test
