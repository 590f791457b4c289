#include "format/milvus/key_pages.h"

#include <algorithm>
#include <utility>

#include "base/codec/sorted_lists.h"
#include "format/milvus/pack_index.h"

namespace packseek {

void KeyPages::Write(const InvertedField& field,
                     const std::function<void(Range, std::string&)>& describe,
                     WrittenIndex& index) {
  constexpr size_t kWantedPages = 1024;
  const uint64_t keys_per_page = std::max<uint64_t>(256, field.key_count / kWantedPages);
  RopeWriter pages(*field.scratch);
  StringList separators;
  std::vector<uint64_t> offsets = {0};
  StringList waiting;
  Range places;
  const auto close_page = [&] {
    PutLeb(pages.out(), waiting.size());
    PutKeys(pages.out(), std::exchange(waiting, {}));
    describe(places, pages.out());
    offsets.push_back(pages.size());
    places.begin = places.end;
  };
  field.keys().for_each([&](std::string_view key) {
    if (waiting.size() == keys_per_page) {
      separators.Add(Separator(waiting[waiting.size() - 1], key));
      close_page();
    }
    waiting.Add(key);
    ++places.end;
  });
  close_page();
  index.Add(kEntry, pages.Finish());
  std::string section;
  PutLeb(section, separators.size());
  PutKeys(section, separators);
  PutAscending(section, offsets);
  index.sections = {{std::string(kPagesSection), std::move(section)}};
}

Task<> KeyPages::Open(Container& pack, const Head& head) {
  const Range entry = co_await pack.Require(kEntry);
  entry_ = entry;
  const std::string section = co_await head.ReadSection(pack.file, std::string(kPagesSection));
  Decoder in(section);
  separators_ = ReadKeys(in, in.Count(in.Leb()));
  offsets_ = ReadAscending(in, separators_.size() + 2);
  if (!in.ok()) co_await Damaged("its page index cannot be read");
}

Task<> KeyPages::ForEach(File& file, const KeyRange& range, const Visitor& visit) const {
  const size_t first = separators_.LowerBound(range.begin);
  const size_t last = range.end ? separators_.LowerBound(*range.end) : separators_.size();
  const Bytes pages =
      co_await file.Read(entry_.First(offsets_[last + 1]).WithoutFirst(offsets_[first]));
  for (Decoder in(pages.view()); !in.empty();) {
    visit(ReadKeys(in, in.Count(in.Leb())), in);
    if (!in.ok()) co_await Damaged("its pages of keys cannot be read");
    co_await Checkpoint();
  }
}

}  // namespace packseek
