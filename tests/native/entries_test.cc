#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "library/entry_reader.h"
#include "native/temporary_folder.h"
#include "os/descriptor.h"
#include "os/thread_pool.h"
#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

// Counts reads, and notes the largest and the most at once.
class WatchedSource : public Source {
 public:
  explicit WatchedSource(const std::string& path) : source_(Ok(Source::Open(path))) {}

  Status Read(std::span<Request> requests) override {
    {
      const std::scoped_lock lock(mutex_);
      reads += requests.size();
      most_at_once = std::max(most_at_once, running_ += requests.size());
      for (const Request& request : requests) largest = std::max(largest, request.range.size());
    }
    Status status = source_->Read(requests);
    const std::scoped_lock lock(mutex_);
    running_ -= requests.size();
    return status;
  }

  size_t reads = 0;
  size_t most_at_once = 0;
  uint64_t largest = 0;

 private:
  std::unique_ptr<Source> source_;
  std::mutex mutex_;
  size_t running_ = 0;
};

struct WrittenPack : TemporaryFolder {
  WrittenPack() {
    std::ofstream(Path("large")) << "skipped" << large << "left over";
    const Descriptor file = Ok(Descriptor::OpenForReading(Path("large")));
    lseek(file.get(), 7, SEEK_SET);
    const std::unique_ptr<PackWriter> writer = Ok(PackWriter::Create(path));
    REQUIRE(writer->WriteEntry("small", "123456789").ok());
    REQUIRE(writer->WriteEntry("empty", "").ok());
    REQUIRE(writer->WriteEntry("large", file.get(), large.size()).ok());
    REQUIRE(writer->Finish(R"({"answer":42})").ok());
  }

  const std::string path = Path("a.v3");
  const std::string large = Random(1).Bytes(10 * EntryReader::kRangeSize + 5);
};

TEST_CASE_METHOD(WrittenPack, "entries come back, to memory and to files", "[native]") {
  const std::unique_ptr<PackReader> reader = Ok(PackReader::Open(path));
  CHECK(reader->EntryNames() == std::vector<std::string>{"small", "empty", "large", "__meta__"});
  CHECK(Ok(reader->ReadEntry("__meta__")) == R"({"answer":42})");
  CHECK((Ok(reader->ReadEntry("large")) == large));
  CHECK(Message(reader->ReadEntry("other")) == path + R"(: there is no entry "other")");

  REQUIRE(reader->ReadEntriesToFiles({{"large", Path("copy")}, {"empty", Path("nothing")}}).ok());
  CHECK((ReadFile(Path("copy")) == large));
  CHECK(std::filesystem::file_size(Path("nothing")) == 0);
  CHECK_THAT(ReadFile(path).substr(large.size()),
             Catch::Contains(R"({"crc32":"E3069283","name":"small","offset":0,"size":9})"));
}

TEST_CASE_METHOD(WrittenPack, "small entries are cached, and large ones read a range a worker",
                 "[native]") {
  auto source = std::make_unique<WatchedSource>(path);
  WatchedSource& watched = *source;
  const std::unique_ptr<EntryReader> reader = Ok(EntryReader::Open(std::move(source), path));
  watched.reads = 0;
  for (int i = 0; i < 2; ++i) CHECK(Ok(reader->ReadEntry("small")) == "123456789");
  CHECK(watched.reads == 1);
  for (int i = 0; i < 2; ++i) CHECK(reader->ReadEntry("large").ok());
  CHECK(watched.reads == 1 + 2 * 11);
  CHECK(watched.largest == EntryReader::kRangeSize);
  CHECK(watched.most_at_once <= ThreadPool::For(Priority::kHigh).workers());
}

TEST_CASE_METHOD(WrittenPack, "a damaged entry leaves the older file as it was", "[native]") {
  std::fstream(path).seekp(5'000'000) << "damage";
  std::ofstream(Path("copy")) << "older";
  const Status status = Ok(PackReader::Open(path))->ReadEntriesToFiles({{"large", Path("copy")}});
  CHECK(status ==
        absl::DataLossError(path + R"(: damaged index: the entry "large" fails its checksum)"));
  CHECK(ReadFile(Path("copy")) == "older");
  CHECK(Names() == std::set<std::string>{"a.v3", "copy", "large"});
}

TEST_CASE_METHOD(TemporaryFolder, "a writer refuses bad names and goes on", "[native]") {
  const std::unique_ptr<PackWriter> writer = Ok(PackWriter::Create(Path("a.v3")));
  CHECK(writer->WriteEntry("a", "first").ok());
  CHECK(writer->WriteEntry("a", "second") ==
        absl::InvalidArgumentError(R"(there is already an entry named "a")"));
  for (const char* name : {"", "__meta__", "\xFF"})
    CHECK(absl::IsInvalidArgument(writer->WriteEntry(name, "x")));
  CHECK(absl::IsInvalidArgument(writer->Finish("[]")));
  CHECK(Names().count("a.v3") == 0);
  CHECK(writer->Finish("{}").ok());
  CHECK(Ok(Ok(PackReader::Open(Path("a.v3")))->ReadEntry("a")) == "first");
}

TEST_CASE_METHOD(TemporaryFolder, "a writer whose input ends early leaves no file", "[native]") {
  {
    const Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
    const std::unique_ptr<PackWriter> writer = Ok(PackWriter::Create(Path("a.v3")));
    CHECK(writer->WriteEntry("a", nothing.get(), 10).message() ==
          R"(the entry "a" ended after 0 of 10 bytes)");
    CHECK_FALSE(writer->Finish("{}").ok());
  }
  CHECK(Names().empty());
}

}  // namespace
}  // namespace packseek::test
