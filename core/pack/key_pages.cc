#include "pack/key_pages.h"

#include <algorithm>
#include <utility>

#include "codec/sorted_lists.h"
#include "pack/pack_index.h"

namespace packseek {

void KeyPages::Write(const StringList& keys,
                     const std::function<void(Range, std::string&)>& describe,
                     WrittenIndex& index) {
  constexpr size_t kWantedPages = 1024;
  const size_t keys_per_page = std::max<size_t>(256, keys.size() / kWantedPages);
  std::string pages;
  StringList separators;
  std::vector<uint64_t> offsets = {0};
  for (size_t first = 0; first == 0 || first < keys.size(); first += keys_per_page) {
    if (first > 0) separators.Add(Separator(keys[first - 1], keys[first]));
    const size_t end = std::min(first + keys_per_page, keys.size());
    PutLeb(pages, end - first);
    for (size_t i = first; i < end; ++i) PutKey(pages, i == first ? "" : keys[i - 1], keys[i]);
    describe({first, end}, pages);
    offsets.push_back(pages.size());
  }
  index.Add(kEntry, std::move(pages));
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
  }
}

}  // namespace packseek
