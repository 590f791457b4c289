#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/string_list.h"
#include "format/tantivy/column_values.h"
#include "query/key_filter.h"

namespace packseek::tantivy {

// The values of a column of IP addresses. It lists ranges of addresses, and a value's code is its
// place among all that those hold, from 1.
class AddressSpace {
 public:
  __extension__ using Address = unsigned __int128;

  // Appends `count` values that are positions in the ascending `addresses`.
  static void Write(const ValueScan& values, uint64_t count, const KeyScan& addresses,
                    RopeWriter& column);

  // Takes the ranges, and returns the codes.
  Task<ColumnValues> Open(File& file, Range bytes);

  std::vector<CodeRange> CodesOf(const KeyFilter& filter) const;
  std::string KeyOf(uint64_t code) const;

 private:
  struct Run {
    Address first = 0;
    uint64_t code = 0;
  };

  std::vector<Run> runs_;
  uint64_t end_code_ = 1;
};

}  // namespace packseek::tantivy
