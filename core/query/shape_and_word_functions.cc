#include <algorithm>
#include <array>

#include "base/features.h"
#include "base/json.h"
#include "query/filter_functions.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr std::array<std::string_view, 9> kRelations = {"contains", "crosses",    "dwithin",
                                                        "equals",   "intersects", "isvalid",
                                                        "overlaps", "touches",    "within"};

// The whole number that may follow the text in a function of words.
struct WordOption {
  std::string_view function;
  std::string_view name;
  uint32_t least;
  uint32_t most;
};

constexpr std::array<WordOption, 3> kWordOptions = {
    {{"text_match", "minimum_should_match", 1, 1000},
     {"text_match_fuzzy", "max_edit_distance", 0, 2},
     {"phrase_match", "slop", 0, UINT32_MAX}}};

Status Usage(const FunctionCall& call, std::string_view arguments) {
  return call.place.Error("expected ", call.name, "(field", arguments, ")");
}

StatusOr<Query> ShapeCall(const FunctionCall& call, std::string_view relation) {
  Query test = TestOf(call.subject, Query::Kind::kShape);
  test.relation = relation;
  if (relation == "isvalid")
    return call.arguments.empty() ? StatusOr<Query>(test) : Usage(call, "");
  const bool has_distance = relation == "dwithin";
  if (call.arguments.size() != (has_distance ? 2 : 1))
    return Usage(call, has_distance ? ", point, metres" : ", geometry");
  test.words = call.arguments.front().value;
  if (!has_distance) return test;
  const Literal& metres = call.arguments.back().value;
  test.metres = ParseFloat(metres.text).value_or(-1);
  if (metres.kind != Literal::Kind::kNumber || test.metres < 0)
    return metres.place.Error("a distance is a number of metres, from 0 up");
  return test;
}

StatusOr<Query> WordCall(const FunctionCall& call, WordOption option) {
  const std::vector<FunctionCall::Argument>& arguments = call.arguments;
  if (arguments.empty() || arguments.size() > 2 ||
      arguments[0].value.kind != Literal::Kind::kString ||
      (!arguments.back().name.empty() && arguments.back().name != option.name)) {
    return Usage(call, Cat(R"(, "words" [, )", option.name, " = N]"));
  }
  uint32_t number = call.name == "phrase_match" ? 0 : 1;
  if (arguments.size() == 2) {
    const std::optional<uint32_t> given = ParseInteger<uint32_t>(arguments[1].value.text);
    if (!given || *given < option.least || *given > option.most)
      return arguments[1].value.place.Error(option.name, " must be from ", option.least, " to ",
                                            option.most);
    number = *given;
  }
  Query test = TestOf(call.subject,
                      call.name == "phrase_match" ? Query::Kind::kPhrase : Query::Kind::kSomeWords);
  test.words = arguments[0].value;
  (call.name == "text_match" ? test.fewest : test.distance) = number;
  return test;
}

StatusOr<Query> StringCall(const FunctionCall& call) {
  const std::vector<FunctionCall::Argument>& arguments = call.arguments;
  Query test = TestOf(call.subject, Query::Kind::kLike);
  if (call.name == "empty") return arguments.empty() ? StatusOr<Query>(test) : Usage(call, "");
  if (arguments.size() != 1 || arguments[0].value.kind != Literal::Kind::kString)
    return Usage(call, R"(, "prefix")");
  test.pattern.AddText(arguments[0].value.text);
  test.pattern.AddGap(Pattern::Gap::kAnyRun);
  return test;
}

}  // namespace

StatusOr<Query> ShapeOrWordTest(const FunctionCall& call) {
  if (!kFeatures.expressions) return NeedsFullModule();
  if (call.name == "empty" || call.name == "starts_with") return StringCall(call);
  for (const std::string_view relation : kRelations) {
    if (call.name == Cat("st_", relation)) return ShapeCall(call, relation);
  }
  for (const WordOption option : kWordOptions) {
    if (call.name == option.function) return WordCall(call, option);
  }
  if (call.name.starts_with("st_"))
    return call.place.Error("the function ", Quoted(call.name), " is not supported");
  if (call.name == "array_length") return Usage(call, "");
  return Usage(call, call.name.ends_with("contains") ? ", value" : ", list");
}

}  // namespace packseek
