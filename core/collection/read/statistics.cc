#include "collection/read/statistics.h"

namespace packseek {
namespace {

Task<> AddCount(Task<uint64_t> count, uint64_t& sum) {
  const uint64_t more = co_await std::move(count);
  sum += more;
}

}  // namespace

Task<> FragmentStatistics::Load() {
  std::vector<Task<>> reads;
  for (const std::shared_ptr<OpenFragment>& fragment : fragments_) {
    rows += fragment->segment().row_count();
    Split& split = fragment->segment().split();
    for (auto& field : fields) {
      const std::optional<uint32_t> id = split.IdOf(field.first);
      if (!id) continue;
      reads.push_back(AddCount(fragment->segment().field(*id).TokenTotal(), field.second.tokens)
                          .In(fragment->name));
      for (auto& term : field.second.rows_with)
        reads.push_back(
            AddCount(split.CountRowsWith(*id, term.first), term.second).In(fragment->name));
    }
  }
  co_await All(reads);
}

}  // namespace packseek
