// The tagged records of docs/collection-format.md, between an older and a newer program.

#include "collection/model/stored_record.h"

#include "collection/model/manifest.h"
#include "support/memory_index.h"

namespace packseek::test {
namespace {

struct OldPart {
  bool operator==(const OldPart& other) const = default;

  uint64_t size = 0;
  std::string name;
};
PACKSEEK_FORMAT_1(OldPart, it.size, it.name)

template <typename Visitor>
void VisitTags(OldPart& part, Visitor& visit) {
  visit(1, part.size);
  visit(4, part.name);
}

// Its new members lie between the old ones and after them.
struct NewPart {
  bool operator==(const NewPart& other) const = default;

  uint64_t size = 0;
  std::string name;
  uint64_t hint = 0;
  std::map<std::string, std::optional<std::string>> notes;
  std::vector<OldPart> pieces;
  std::string codec;
};
PACKSEEK_FORMAT_1(NewPart, it.size, it.name)

template <typename Visitor>
void VisitTags(NewPart& part, Visitor& visit) {
  visit(1, part.size);
  visit(Skippable(2), part.hint);
  visit(Skippable(3), part.notes);
  visit(4, part.name);
  visit(Skippable(40), part.pieces);
  visit(41, part.codec);
}

NewPart PartWithHints() {
  return {.size = UINT64_MAX,
          .name = "a",
          .hint = 300,
          .notes = {{"", ""}, {"gone", std::nullopt}, {"kept", "a"}},
          .pieces = {{}, {200, std::string(200, 'b')}}};
}

std::string BytesOfRecord(std::initializer_list<uint8_t> bytes) {
  return {bytes.begin(), bytes.end()};
}

TEST_CASE("a stored record has the bytes of the format's page", "[records]") {
  const LogEntry entry = {.version = 3, .time = 1000, .operation = "add", .rows_added = 2};
  const std::string first = BytesOfRecord({2, 0, 3, 'a', 'd', 'd', 3, 0xE8, 0x07, 0, 1, 0, 2, 0});
  const std::string second =
      BytesOfRecord({0x80, 0, 1, 3, 'a', 'd', 'd', 9, 0x04, 3, 0x08, 0xE8, 0x07, 0x10, 0, 0x18, 2});
  CHECK(EncodeStored(entry) == second);
  CHECK(EncodeStored(Ok(DecodeStored<LogEntry>(first))) == second);
  CHECK(EncodeStored(Ok(DecodeStored<LogEntry>(second))) == second);
}

TEST_CASE("a newer program reads its own records, and older ones of both formats", "[records]") {
  CHECK(Ok(DecodeStored<NewPart>(EncodeStored(PartWithHints()))) == PartWithHints());
  const NewPart expected = {.size = 7, .name = "a"};
  CHECK(Ok(DecodeStored<NewPart>(EncodeStored(OldPart{7, "a"}))) == expected);
  CHECK(Ok(DecodeStored<NewPart>(BytesOfRecord({1, 1, 'a', 7, 0}))) == expected);
  CHECK(EncodeStored(expected) == EncodeStored(OldPart{7, "a"}));
}

TEST_CASE("an absent member is blank, whatever its initialiser", "[records]") {
  CHECK(Ok(DecodeStored<CollectionSettings>(EncodeStored(CollectionSettings{"", 0}))).window == 0);
  const Manifest manifest = Ok(DecodeStored<Manifest>(BytesOfRecord({0x80, 0, 0, 0})));
  CHECK(manifest.settings.window == 0);
}

TEST_CASE("an older program skips only the members that are skippable", "[records]") {
  std::vector<NewPart> parts = {PartWithHints(), {}, PartWithHints()};
  const std::vector<OldPart> expected = {{UINT64_MAX, "a"}, {}, {UINT64_MAX, "a"}};
  CHECK(Ok(DecodeStored<std::vector<OldPart>>(EncodeStored(parts))) == expected);

  parts[1].codec = "new";
  const Status refused = DecodeStored<std::vector<OldPart>>(EncodeStored(parts)).status();
  CHECK(absl::IsUnimplemented(refused));
  CHECK(refused.message() ==
        "a newer packseek's record, with a member of tag 41, is not supported");
}

TEST_CASE("a tagged record that breaks a rule is damaged", "[records]") {
  const auto [fault, value] = GENERATE(table<const char*, std::string>({
      {"tags descend", BytesOfRecord({4, 0x10, 0, 0x04, 7})},
      {"a tag comes twice", BytesOfRecord({4, 0x04, 7, 0x04, 7})},
      {"a tag is 0", BytesOfRecord({2, 0x02, 7})},
      {"a number is sized", BytesOfRecord({3, 0x05, 1, 7})},
      {"a string is not listed", BytesOfRecord({2, 0x10, 1})},
      {"a member overruns its struct", BytesOfRecord({2, 0x04, 0x80, 1})},
      {"a skipped member overruns its struct", BytesOfRecord({2, 0x0B, 1, 0})},
      {"a struct overruns the record", BytesOfRecord({3, 0x04, 7})},
      {"bytes follow", BytesOfRecord({2, 0x04, 7, 0})},
  }));
  const std::string start = BytesOfRecord({0x80, 0, 1, 1, 'a'});
  REQUIRE(DecodeStored<OldPart>(start + BytesOfRecord({4, 0x04, 7, 0x10, 0})).ok());
  INFO(fault);
  CHECK(absl::IsDataLoss(DecodeStored<OldPart>(start + value).status()));
}

TEST_CASE("a tagged record that is cut or changed is an error or a value", "[records]") {
  const std::string whole = EncodeStored(std::vector<NewPart>{PartWithHints(), {.codec = "c"}});
  for (size_t size = 0; size < whole.size(); ++size)
    REQUIRE(absl::IsDataLoss(DecodeStored<std::vector<NewPart>>(whole.substr(0, size)).status()));

  for (size_t at = 0; at < whole.size(); ++at) {
    for (const int bits : {1, 2, 4, 8, 16, 32, 64, 128, 255}) {
      std::string changed = whole;
      changed[at] = static_cast<char>(changed[at] ^ bits);
      const auto parts = DecodeStored<std::vector<NewPart>>(changed);
      if (parts.ok()) {
        REQUIRE(Ok(DecodeStored<std::vector<NewPart>>(EncodeStored(*parts))) == *parts);
      } else {
        REQUIRE((absl::IsDataLoss(parts.status()) || absl::IsUnimplemented(parts.status())));
      }
    }
  }
}

TEST_CASE("a small tagged record cannot decode to a huge value", "[records]") {
  // One string of 1 MiB, and a list that names it again and again.
  const auto naming_it = [](size_t times) {
    std::string record = BytesOfRecord({0x80, 0, 1});
    PutLebString(record, std::string(1 << 20, 'x'));
    PutLebString(record, std::string(times, '\0'));
    return DecodeStored<std::vector<std::string>>(record);
  };
  CHECK(Ok(naming_it(3)).size() == 3);
  CHECK(absl::IsDataLoss(naming_it(129).status()));
}

}  // namespace
}  // namespace packseek::test
