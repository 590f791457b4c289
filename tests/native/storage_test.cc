#include <fstream>

#include "native/temporary_folder.h"
#include "packseek/pack.h"
#include "storage/cache/range_store.h"
#include "storage/s3/signature.h"
#include "storage/s3/upload.h"
#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

// The "GET Object" example of Amazon's guide to Signature Version 4, with its made-up keys.
TEST_CASE("a signature is that of Amazon's example", "[native]") {
  HttpRequest request = {
      "GET", "https://examplebucket.s3.amazonaws.com/test.txt", {{"range", "bytes=0-9"}}};
  Sign(request, {"AKIAIOSFODNN7EXAMPLE", "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY"}, "us-east-1",
       1'369'353'600);
  CHECK_THAT(request.headers["authorization"],
             Catch::EndsWith(
                 "Signature=f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41"));
}

TEST_CASE("S3 URLs get Amazon's and Google's addresses", "[native]") {
  const auto address = [](const std::string& url) {
    HttpRequest request;
    const S3Options s3 = {.region = "eu-west-1", .anonymous = true};
    REQUIRE(Ok(S3Object::Open(url, {s3}))->AddressAndSign(request).ok());
    return request.url;
  };
  CHECK(address("s3://b/a b/é+=?.split") ==
        "https://b.s3.eu-west-1.amazonaws.com/a%20b/%C3%A9%2B%3D%3F.split");
  CHECK(address("s3://b.c/k") == "https://s3.eu-west-1.amazonaws.com/b.c/k");
  CHECK(address("gs://b/k") == "https://storage.googleapis.com/b/k");
}

TEST_CASE("parts stay within S3's limits up to a terabyte", "[native]") {
  uint64_t total = 0;
  uint64_t number = 0;
  while (total < uint64_t{1} << 40) total += PartSize(++number);
  CHECK(number <= kMostParts);
  CHECK(PartSize(1) >= 5 << 20);
  CHECK(PartSize(kMostParts) <= uint64_t{5} << 30);
}

TEST_CASE_METHOD(TemporaryFolder, "both stores serve parts of ranges, and keep to their bounds",
                 "[native]") {
  const std::shared_ptr<RangeStore> store =
      GENERATE(false, true) ? NewDiskStore(Path("cache"), 2500) : NewMemoryStore(2500);
  const std::string bytes = Random(1).Bytes(1000);
  store->Put("aa", {100, 1100}, bytes);
  CHECK(store->Get("aa", {150, 160}) == bytes.substr(50, 10));
  CHECK_FALSE(store->Get("aa", {50, 160}));
  CHECK_FALSE(store->Get("bb", {150, 160}));
  store->Remove("aa");
  CHECK_FALSE(store->Get("aa", {150, 160}));

  for (uint64_t i = 0; i < 10; ++i) store->Put("bb", Range::Sized(1000 * i, 1000), bytes);
  int kept = 0;
  for (uint64_t i = 0; i < 10; ++i) kept += store->Get("bb", Range::Sized(1000 * i, 1000)) ? 1 : 0;
  CHECK(kept == 2);
}

TEST_CASE_METHOD(TemporaryFolder, "bulk entries are encrypted in slices of 16 MiB, and come back",
                 "[native]") {
  const AccessOptions access = {.keys = Ok(KeyFromHex(std::string(64, 'a')))};
  const std::string large = "in the clear" + Random(1).Bytes(50 << 20);
  const std::unique_ptr<PackWriter> writer = Ok(PackWriter::Create(Path("a.v3"), access));
  REQUIRE(writer->WriteEntry("large", large).ok());
  REQUIRE(writer->WriteEntry("empty", "").ok());
  REQUIRE(writer->Finish(R"({"a":1})").ok());
  const std::string stored = ReadFile(Path("a.v3"));
  CHECK(stored.find("in the clear") == std::string::npos);
  CHECK_THAT(stored.substr(large.size()),
             Catch::Contains(R"("slices":[{"offset":0,"size":16777232},)") &&
                 Catch::Contains(R"("original_size":0,"slices":[])") &&
                 Catch::Contains(R"("slice_size":16777216})"));

  const std::unique_ptr<PackReader> reader = Ok(PackReader::Open(Path("a.v3"), access));
  CHECK(Ok(reader->ReadEntry("__meta__")) == R"({"a":1})");
  CHECK(Ok(reader->ReadEntry("empty")).empty());
  REQUIRE(reader->ReadEntriesToFiles({{"large", Path("copy")}}).ok());
  CHECK((ReadFile(Path("copy")) == large));

  std::fstream(Path("a.v3")).seekp(40 << 20) << "damage";
  CHECK_THAT(Message(reader->ReadEntry("large")),
             Catch::Contains(R"(slice 2 of entry "large" fails authentication)"));
}

}  // namespace
}  // namespace packseek::test
