#include "build/split/split_facts.h"

namespace packseek {

SplitFacts SplitFacts::Of(const std::vector<tantivy::FieldOptions>& schema,
                          const std::vector<FieldResult>& results, uint32_t rows) {
  SplitFacts facts = {rows, std::vector<Field>(schema.size() - kFirstUserFieldId)};
  for (const FieldResult& result : results) {
    facts.fields[result.id - kFirstUserFieldId] = {DescribeField(schema[result.id]),
                                                   result.written.sections.has_value(),
                                                   result.min_key.value_or(""), result.max_key};
  }
  return facts;
}

}  // namespace packseek
