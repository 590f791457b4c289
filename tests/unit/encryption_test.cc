#include <nlohmann/json.hpp>

#include "base/codec/coding.h"
#include "base/crypto/secret_key.h"
#include "format/milvus/container/encrypted.h"
#include "index/listing.h"
#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

std::string Input() {
  Random random(1);
  std::string ndjson;
  for (int row = 0; row < 40'000; ++row) {
    ndjson += Cat(R"({"salary":)", random.Below(1'000'000),
                  R"(,"note":"confidential remark about no )", row, "\"}\n");
  }
  return ndjson;
}

std::string Encrypt(const std::string& plain, const KeyProvider& keys) {
  Workers workers;
  const Rope encrypted = Ok(EncryptIndex(Rope(plain), keys, workers));
  return encrypted.Copy(encrypted.all());
}

struct Twins {
  explicit Twins(const std::string& kind)
      : plain(Ok(kind == "split" ? BuildSplit(Input()) : BuildPack(Input(), "salary", kind))) {}

  StatusOr<SearchResult> Search(std::string file) const {
    MemoryIndex index(std::move(file));
    index.keys = keys;
    return index.Search(request);
  }

  std::shared_ptr<const KeyProvider> keys = TestKey('a');
  std::string plain;
  std::string encrypted = Encrypt(plain, *keys);
  SearchRequest request = {.where = "500000 <= salary < 501000"};
};

// As another reader sees it: without our envelope.
std::string WithoutEnvelope(std::string file) {
  file[kPackMagic.size()] = 'X';
  return file;
}

nlohmann::json DirectoryOf(const std::string& pack) {
  const auto size = Load<uint32_t>(&pack[pack.size() - 4]);
  return nlohmann::json::parse(pack.substr(pack.size() - 32 - size, size));
}

std::string WithDirectory(const std::string& pack, const nlohmann::json& directory) {
  const std::string text = directory.dump();
  std::string changed =
      pack.substr(0, pack.size() - 32 - Load<uint32_t>(&pack[pack.size() - 4])) + text;
  changed += pack.substr(pack.size() - 32, 28);
  PutU32(changed, text.size());
  return changed;
}

TEST_CASE("an encrypted index gives the plain one's answers, in at most one more round trip",
          "[encryption]") {
  const Twins subject(GENERATE("split", "sort", "bitmap"));
  SearchResult expected = Ok(MemoryIndex(subject.plain).Search(subject.request));
  SearchResult result = Ok(subject.Search(subject.encrypted));
  SearchResult by_directory = Ok(subject.Search(WithoutEnvelope(subject.encrypted)));
  CHECK(result.stats.round_trips <= expected.stats.round_trips + 1);
  CHECK(result.stats.bytes < 2 * expected.stats.bytes);
  REQUIRE(expected.count > 10);
  expected.stats = result.stats = by_directory.stats = {};
  CHECK(ToJson(result) == ToJson(expected));
  CHECK(ToJson(by_directory) == ToJson(expected));
  CHECK(RunOn(subject.encrypted, Verify(subject.keys.get())).ok());

  CHECK(subject.plain.find("salary") != std::string::npos);
  CHECK(subject.encrypted.find("salary") == std::string::npos);
}

TEST_CASE("the directory is in V3's sliced layout, with a new data key for each file",
          "[encryption]") {
  const Twins subject("sort");
  const nlohmann::json directory = DirectoryOf(subject.encrypted);
  CHECK(directory["slice_size"] == 4096);
  CHECK(directory["__ez_id__"] == "0");
  CHECK(directory["__edek__"] != DirectoryOf(Encrypt(subject.plain, *subject.keys))["__edek__"]);

  const nlohmann::json plain_entry = DirectoryOf(subject.plain)["entries"][1];
  const nlohmann::json& entry = directory["entries"][1];
  CHECK(entry.size() == 4);
  CHECK(entry["name"] == "index_data");
  CHECK(entry["crc32"] == plain_entry["crc32"]);
  CHECK(entry["original_size"] == 640'000);
  CHECK(entry["slices"].size() == 157);
  CHECK(entry["slices"][156]["size"] == 640'000 % 4096 + 16);
  const auto meta_size = Load<uint32_t>(&subject.encrypted[subject.encrypted.size() - 8]);
  CHECK(directory["entries"].back()["slices"][0]["size"] == meta_size);
}

TEST_CASE("a wrong key, no key and a needless key are told apart", "[encryption]") {
  Twins subject(GENERATE("split", "sort"));
  CHECK(Message(subject.Search(subject.plain)) == "a key was given, but the file is not encrypted");
  subject.keys = TestKey('b');
  CHECK(Message(subject.Search(subject.encrypted)) ==
        "this is not the key that the file was encrypted with");
  subject.keys = nullptr;
  CHECK(Message(subject.Search(subject.encrypted)) ==
        "the file is encrypted, and no key was given");
  CHECK(Message(SecretKey("abc", nullptr)) ==
        "a key is 64 hexadecimal digits, as `packseek keygen` makes");
}

TEST_CASE("a slice that is flipped, swapped, borrowed or dropped is an error", "[encryption]") {
  constexpr size_t kStoredSlice = 4096 + 16;
  Twins subject("sort");
  subject.request.where = "salary < 9000";
  const nlohmann::json directory = DirectoryOf(subject.encrypted);
  const auto slice_at = [&](size_t entry, size_t i) {
    return 8 + directory["entries"][entry]["slices"][i]["offset"].get<size_t>();
  };
  const auto with_first_slice = [&](std::string_view bytes) {
    return std::string(subject.encrypted).replace(slice_at(1, 0), bytes.size(), bytes);
  };

  const std::string other_build = Encrypt(subject.plain, *subject.keys);
  for (const std::string& changed : {
           with_first_slice(
               std::string(1, static_cast<char>(subject.encrypted[slice_at(1, 0)] ^ 1))),
           with_first_slice(subject.encrypted.substr(slice_at(1, 1), kStoredSlice)),
           with_first_slice(subject.encrypted.substr(slice_at(2, 0), kStoredSlice)),
           with_first_slice(other_build.substr(slice_at(1, 0), kStoredSlice)),
       }) {
    CHECK_THAT(Message(subject.Search(changed)),
               Catch::Contains(R"(slice 0 of entry "index_data" fails authentication)"));
    CHECK_FALSE(RunOn(changed, Verify(subject.keys.get())).ok());
  }
  CHECK_THAT(
      Message(subject.Search(std::string(subject.encrypted).erase(slice_at(1, 0), kStoredSlice))),
      Catch::Contains("truncated"));

  // Dropping the last slice from the directory as well changes the entry's length, which binds all.
  const std::string foreign = WithoutEnvelope(subject.encrypted);
  nlohmann::json shorter = directory;
  shorter["entries"][1]["slices"].erase(156);
  CHECK_THAT(Message(subject.Search(WithDirectory(foreign, shorter))),
             Catch::Contains(R"(entry "index_data" are missing)"));
  shorter["entries"][1]["original_size"] = 156 * 4096;
  CHECK_THAT(Message(RunOn(WithDirectory(foreign, shorter), Verify(subject.keys.get()))),
             Catch::Contains("fails authentication"));
}

TEST_CASE("no changed byte of an encrypted file alters the answer", "[encryption]") {
  const std::shared_ptr<const KeyProvider> keys = TestKey('a');
  const std::string file = Encrypt(Ok(BuildPack("{\"n\":1}\n{\"n\":2}", "n", "sort")), *keys);
  for (const std::string& original : {file, WithoutEnvelope(file)}) {
    for (size_t i = 0; i < 8 * original.size(); i += 3) {
      MemoryIndex index(original);
      index.keys = keys;
      index.file[i / 8] = static_cast<char>(index.file[i / 8] ^ 1 << i % 8);
      const StatusOr<SearchResult> result = index.Search({.where = "n > 1"});
      REQUIRE((!result.ok() || RowsOf(*result) == Rows{1}));
    }
  }
}

// Like Milvus's test plugin, but with an overhead that varies.
class ToyCipher : public Cipher, public KeyProvider {
 public:
  std::string Encrypt(const SlicePlace& place, std::string_view plain) const override {
    return std::string(plain.rbegin(), plain.rend()).append(place.slice_number % 3, '!');
  }
  std::optional<std::string> Decrypt(const SlicePlace& place,
                                     std::string_view slice) const override {
    slice.remove_suffix(place.slice_number % 3);
    return std::string(slice.rbegin(), slice.rend());
  }
  StatusOr<WrappedKey> NewKey() const override { return WrappedKey{"v1:toy", -42}; }
  StatusOr<std::unique_ptr<Cipher>> Unwrap(const WrappedKey& key) const override {
    CHECK((key.text == "v1:toy" && key.zone == -42));
    return std::make_unique<ToyCipher>();
  }
};

TEST_CASE("another cipher can be supplied", "[encryption]") {
  Twins subject(GENERATE("split", "sort"));
  const std::string encrypted = Encrypt(subject.plain, ToyCipher());
  CHECK(Message(subject.Search(encrypted)) == "the cipher of another writer is not supported");
  subject.keys = std::make_shared<ToyCipher>();
  CHECK(RowsOf(Ok(subject.Search(encrypted))) ==
        RowsOf(Ok(MemoryIndex(subject.plain).Search(subject.request))));
}

}  // namespace
}  // namespace packseek::test
