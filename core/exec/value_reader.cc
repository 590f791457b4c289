#include "exec/value_reader.h"

#include <algorithm>

#include "types/key.h"

namespace packseek {

Task<> ValueReader::ForEachKey(std::span<const uint64_t> codes, const KeyVisitor& visit) {
  if (HasCodes(type())) {
    for (const uint64_t code : codes) visit(KeyOfCode(code));
    co_return;
  }
  const std::vector<std::string> keys = co_await Keys(codes);
  for (const std::string& key : keys) visit(key);
}

Task<std::vector<RowKey>> ReadKeys(ValueReader& reader, const RowSet& rows) {
  const std::vector<uint32_t> listed = rows.ToVector();
  std::vector<RowKey> keys;
  std::vector<uint64_t> codes;
  size_t place = 0;
  const ValueReader::Visitor add = [&](std::span<const uint32_t> value_rows,
                                       std::span<const uint64_t> more) {
    for (size_t i = 0; i < more.size(); ++i) {
      while (listed[place] < value_rows[i]) ++place;
      keys.push_back({place, KeyOfCode(codes.emplace_back(more[i]))});
    }
  };
  co_await reader.ForEach(rows, add);
  if (HasCodes(reader.type())) co_return keys;

  std::sort(codes.begin(), codes.end());
  codes.erase(std::unique(codes.begin(), codes.end()), codes.end());
  const std::vector<std::string> spelt = co_await reader.Keys(codes);
  for (RowKey& found : keys)
    found.key =
        spelt[std::lower_bound(codes.begin(), codes.end(), CodeOfKey(found.key)) - codes.begin()];
  co_return keys;
}

}  // namespace packseek
