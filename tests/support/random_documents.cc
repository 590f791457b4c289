#include "support/random_documents.h"

#include <algorithm>
#include <set>
#include <sstream>

#include <absl/strings/ascii.h>

namespace packseek::test {
namespace {

using nlohmann::json;
using Outcome = std::optional<bool>;  // None is unknown.
using Strings = std::vector<std::string>;

struct Predicate {
  std::string text;
  std::function<Outcome(const json& document)> test;
};

struct Subject {
  const json& In(const json& document) const {
    static const json kNull;
    return document.contains(pointer) ? document[pointer] : kNull;
  }

  std::string text;
  json::json_pointer pointer;
};

Subject Named(const std::string& field) { return {field, json::json_pointer("/" + field)}; }

int64_t SmallInteger(Random& random) { return int64_t{random.Below(41)} - 20; }

int64_t Integer(Random& random) {
  constexpr int64_t kLastExact = int64_t{1} << 53;
  return random.OneIn(8) ? random.Pick({INT64_MIN, INT64_MAX, kLastExact, kLastExact + 1})
                         : SmallInteger(random);
}

double Float(Random& random) {
  return random.OneIn(8) ? random.Pick({-0.0, 1e-90, -1e-90, 1e300, -1e300})
                         : static_cast<double>(SmallInteger(random)) / 4;
}

std::string String(Random& random, uint32_t longest = 7) {
  std::string text;
  for (uint32_t i = random.Below(longest + 1); i > 0; --i)
    text += random.Pick({"a", "a", "b", "b", "B", "é", "港", " "});
  return text;
}

std::string Prose(Random& random, uint32_t fewest, uint32_t most) {
  std::string text;
  for (uint32_t i = fewest + random.Below(most - fewest + 1); i > 0; --i)
    text += Cat(text.empty() ? "" : " ", random.Pick({"red", "Red", "fox", "owl", "sea", "the"}));
  return text;
}

Strings WordsOf(const std::string& prose) {
  Strings words;
  std::istringstream in(absl::AsciiStrToLower(prose));
  for (std::string word; in >> word;) words.push_back(word);
  return words;
}

json Scalar(Random& random) {
  switch (random.Below(4)) {
    case 0: return SmallInteger(random) / 4;
    case 1: return Float(random);
    case 2: return String(random, 2);
    default: return random.OneIn(2);
  }
}

json ListOf(Random& random, const std::function<json(Random&)>& item) {
  json list = json::array();
  for (uint32_t i = random.Below(4); i > 0; --i) list.push_back(item(random));
  return list;
}

json Element(Random& random) { return SmallInteger(random) / 5; }

json Anything(Random& random) {
  switch (random.Below(10)) {
    case 0: return nullptr;
    case 1: return ListOf(random, Scalar);
    case 2: return ListOf(random, Element);
    case 3: return random.OneIn(2) ? json::object() : json({{"w", Scalar(random)}});
    default: return Scalar(random);
  }
}

// A point if it has no width.
struct Rectangle {
  static Rectangle At(Random& random) {
    const auto x = static_cast<int>(SmallInteger(random) / 3);
    const auto y = static_cast<int>(SmallInteger(random) / 3);
    if (random.OneIn(2)) return {x, y, x, y};
    return {x, y, x + 1 + static_cast<int>(random.Below(6)),
            y + 1 + static_cast<int>(random.Below(6))};
  }

  static Rectangle Of(std::string wkt) {
    std::replace_if(
        wkt.begin(), wkt.end(), [](char c) { return c != '-' && !absl::ascii_isdigit(c); }, ' ');
    std::vector<int> numbers;
    std::istringstream in(wkt);
    for (int number = 0; in >> number;) numbers.push_back(number);
    const size_t far = numbers.size() == 2 ? 0 : 4;
    return {numbers[0], numbers[1], numbers[far], numbers[far + 1]};
  }

  std::string Wkt() const {
    if (is_point()) return Cat("POINT(", left, " ", bottom, ")");
    return Cat("POLYGON((", left, " ", bottom, ",", right, " ", bottom, ",", right, " ", top, ",",
               left, " ", top, ",", left, " ", bottom, "))");
  }

  bool is_point() const { return left == right; }
  bool Covers(Rectangle other) const {
    return left <= other.left && other.right <= right && bottom <= other.bottom && other.top <= top;
  }
  bool Meets(Rectangle other) const {
    return left <= other.right && other.left <= right && bottom <= other.top && other.bottom <= top;
  }
  bool InteriorsMeet(Rectangle other) const {
    if (is_point() && other.is_point()) return Covers(other);
    return left < other.right && other.left < right && bottom < other.top && other.bottom < top;
  }

  int left, bottom, right, top;
};

template <typename T>
char OrderAs(const json& a, const json& b) {
  if (a.get<T>() == b.get<T>()) return '=';
  return a.get<T>() < b.get<T>() ? '<' : '>';
}

std::optional<char> Order(const json& a, const json& b) {
  if (a.is_number_integer() && b.is_number_integer()) return OrderAs<int64_t>(a, b);
  if (a.is_number() && b.is_number()) return OrderAs<double>(a, b);
  if (a.is_string() && b.is_string()) return OrderAs<std::string>(a, b);
  if (a.is_boolean() && b.is_boolean()) return OrderAs<bool>(a, b);
  return std::nullopt;
}

Outcome Compare(const json& a, std::string_view symbol, const json& b) {
  const std::optional<char> order = Order(a, b);
  if (!order) return std::nullopt;
  return symbol == "!=" ? order != '=' : symbol.find(*order) != std::string_view::npos;
}

std::string Symbol(Random& random) { return random.Pick({"==", "!=", "<", "<=", ">", ">="}); }

Predicate Comparison(Random& random, const Subject& subject, const json& constant) {
  const std::string symbol = constant.is_boolean() ? random.Pick({"==", "!="}) : Symbol(random);
  return {Cat(subject.text, " ", symbol, " ", constant.dump()),
          [=](const json& document) { return Compare(subject.In(document), symbol, constant); }};
}

// Unknown unless the subject has the `type`.
Predicate TestOf(const Subject& subject, json::value_t type, std::string text,
                 const std::function<bool(const json&)>& passes) {
  return {std::move(text), [=](const json& document) {
            const json& value = subject.In(document);
            return value.type() == type ? Outcome(passes(value)) : std::nullopt;
          }};
}

Predicate Arithmetic(Random& random, const std::string& field) {
  const char operation =
      field == "m" ? random.Pick({'+', '-', '*', '/', '%'}) : random.Pick({'+', '-', '*', '/'});
  const int64_t operand = random.Pick({-7, -2, 1, 3, 10});
  const auto calculate = [=](auto value) -> json {
    if (operation == '+' || operation == '-')
      return operation == '+' ? value + operand : value - operand;
    if (operation == '%') return static_cast<int64_t>(value) % operand;
    return operation == '*' ? value * operand : value / operand;
  };
  const std::string symbol = Symbol(random);
  const json constant = SmallInteger(random) / 2;
  return {
      Cat(field, " ", std::string(1, operation), " ", operand, " ", symbol, " ", constant.dump()),
      [=](const json& document) -> Outcome {
        const json& value = Named(field).In(document);
        if (value.is_null()) return std::nullopt;
        return Compare(
            field == "m" ? calculate(value.get<int64_t>()) : calculate(value.get<double>()), symbol,
            constant);
      }};
}

Predicate Pattern(Random& random, const Subject& subject) {
  const std::string piece = String(random, 3);
  const std::string other = String(random, 2);
  const auto test = [&](const std::string& text,
                        const std::function<bool(std::string_view)>& passes) {
    return TestOf(subject, json::value_t::string, Cat(subject.text, text),
                  [=](const json& value) { return passes(value.get<std::string>()); });
  };
  constexpr size_t kNone = std::string_view::npos;
  switch (random.Below(6)) {
    case 0: return test(Cat(" like '", piece, "%'"), [=](auto s) { return s.starts_with(piece); });
    case 1: return test(Cat(" like '%", piece, "'"), [=](auto s) { return s.ends_with(piece); });
    case 2: return test(Cat(" !~ '", piece, "'"), [=](auto s) { return s.find(piece) == kNone; });
    case 3:
      return test(Cat(" =~ '^", piece, "|", other, "$'"),
                  [=](auto s) { return s.starts_with(piece) || s.ends_with(other); });
    default:
      return test(Cat(" like '%", piece, "%", other, "%'"), [=](auto s) {
        return s.find(piece) != kNone && s.find(other, s.find(piece) + piece.size()) != kNone;
      });
  }
}

Predicate Containment(Random& random, const Subject& subject, const std::string& prefix,
                      const std::function<json(Random&)>& item) {
  const std::string form = random.Pick({"", "_any", "_all"});
  const json wanted = form.empty() ? json::array({item(random)}) : ListOf(random, item);
  return TestOf(subject, json::value_t::array,
                Cat(prefix, "_contains", form, "(", subject.text, ", ",
                    (form.empty() ? wanted[0] : wanted).dump(), ")"),
                [=](const json& array) {
                  const auto is_held = [&](const json& value) {
                    return std::any_of(array.begin(), array.end(), [&](const json& element) {
                      return Compare(element, "==", value) == true;
                    });
                  };
                  return form == "_all" ? std::all_of(wanted.begin(), wanted.end(), is_held)
                                        : std::any_of(wanted.begin(), wanted.end(), is_held);
                });
}

Predicate OfArray(Random& random) {
  const uint32_t number = random.Below(3);
  switch (random.Below(4)) {
    case 0:
      return Comparison(random, {Cat("a[", number, "]"), json::json_pointer(Cat("/a/", number))},
                        Element(random));
    case 1:
      return TestOf(Named("a"), json::value_t::array, Cat("array_length(a) > ", number),
                    [=](const json& array) { return array.size() > number; });
    default: return Containment(random, Named("a"), "array", Element);
  }
}

bool Exists(const json& value) {
  return value.is_structured() ? std::any_of(value.begin(), value.end(), Exists) : !value.is_null();
}

Predicate OfJson(Random& random, const std::string& key, bool may_go_deeper) {
  Subject subject = {Cat(R"(j[")", key, R"("])"), json::json_pointer("/j/" + key)};
  if (may_go_deeper && random.OneIn(6))
    subject = {subject.text + R"(["w"])", subject.pointer / "w"};
  switch (random.Below(6)) {
    case 0:
      return {"exists " + subject.text,
              [=](const json& document) { return Exists(subject.In(document)); }};
    case 1: return Containment(random, subject, "json", random.OneIn(2) ? Element : Scalar);
    case 2: return Pattern(random, subject);
    default: return Comparison(random, subject, Scalar(random));
  }
}

Predicate OfProse(Random& random) {
  const std::string asked = Prose(random, 1, 3);
  const Strings wanted = WordsOf(asked);
  const auto test = [&](const std::string& text,
                        const std::function<bool(const Strings&)>& passes) {
    return TestOf(Named("t"), json::value_t::string, text,
                  [=](const json& prose) { return passes(WordsOf(prose)); });
  };
  if (random.OneIn(2)) {
    return test(Cat("phrase_match(t, '", asked, "')"), [=](const Strings& words) {
      return std::search(words.begin(), words.end(), wanted.begin(), wanted.end()) != words.end();
    });
  }
  const std::set<std::string> distinct(wanted.begin(), wanted.end());
  const uint32_t fewest = distinct.size() == wanted.size() ? 1 + random.Below(2) : 1;
  return test(Cat("text_match(t, '", asked, "', minimum_should_match = ", fewest, ")"),
              [=](const Strings& words) {
                uint32_t found = 0;
                for (const std::string& word : distinct)
                  found += std::count(words.begin(), words.end(), word) > 0 ? 1 : 0;
                return found >= fewest;
              });
}

Predicate OfShape(Random& random) {
  const Rectangle asked = Rectangle::At(random);
  const std::string relation =
      random.Pick({"intersects", "within", "contains", "equals", "touches", "overlaps"});
  return TestOf(Named("g"), json::value_t::string, Cat("st_", relation, "(g, '", asked.Wkt(), "')"),
                [=](const json& wkt) {
                  const Rectangle shape = Rectangle::Of(wkt);
                  if (relation == "intersects") return shape.Meets(asked);
                  if (!shape.InteriorsMeet(asked))
                    return relation == "touches" && shape.Meets(asked);
                  const bool is_within = asked.Covers(shape);
                  const bool contains = shape.Covers(asked);
                  if (relation == "equals") return is_within && contains;
                  if (relation == "overlaps") return !is_within && !contains;
                  return (relation == "within" && is_within) ||
                         (relation == "contains" && contains);
                });
}

Predicate MakePredicate(Random& random, std::string_view fields) {
  const char letter = fields[random.Below(fields.size())];
  if (letter == 'u') return OfJson(random, "u", false);
  if (letter == 'j') return OfJson(random, random.Pick({"u", "v"}), true);
  const Subject subject = Named(std::string(1, letter));
  if (random.OneIn(12))
    return {subject.text + " is null",
            [=](const json& document) { return subject.In(document).is_null(); }};
  switch (letter) {
    case 'a': return OfArray(random);
    case 't': return OfProse(random);
    case 'g': return OfShape(random);
    case 's':
      return random.OneIn(3) ? Comparison(random, subject, String(random, 3))
                             : Pattern(random, subject);
    case 'n': return Comparison(random, subject, Integer(random));
    case 'x':
      return random.OneIn(2) ? Arithmetic(random, "x") : Comparison(random, subject, Float(random));
    default: break;
  }
  if (fields.find('n') == std::string_view::npos || !random.OneIn(4))
    return Arithmetic(random, "m");
  const std::string symbol = Symbol(random);
  return {Cat("m ", symbol, " n"), [=](const json& document) {
            return Compare(subject.In(document), symbol, Named("n").In(document));
          }};
}

}  // namespace

Documents MakeDocuments(Random& random, uint32_t count) {
  Documents documents;
  for (uint32_t row = 0; row < count; ++row) {
    json document;
    document["n"] = Integer(random);
    document["m"] = SmallInteger(random);
    document["x"] = Float(random);
    document["s"] = String(random);
    document["t"] = Prose(random, 0, 6);
    document["a"] = row == 0 ? json::array({1}) : ListOf(random, Element);
    document["g"] = Rectangle::At(random).Wkt();
    document["j"]["u"] = row == 0 ? json(1) : Anything(random);
    if (!random.OneIn(4)) document["j"]["v"] = Anything(random);
    for (const char* field : {"n", "m", "x", "s", "t", "a", "g", "j"}) {
      if (row == 0 || !random.OneIn(8)) continue;
      document[field] = nullptr;
      if (random.OneIn(2)) document.erase(field);
    }
    documents.push_back(std::move(document));
  }
  return documents;
}

RandomFilter MakeFilter(Random& random, const Documents& documents, std::string_view fields,
                        int depth) {
  return Nest(random, depth, [&] {
    const Predicate predicate = MakePredicate(random, fields);
    return RandomFilter{predicate.text, [&documents, test = predicate.test](uint32_t row) {
                          const Outcome outcome = test(documents[row]);
                          if (!outcome) return RandomFilter::kUnknown;
                          return *outcome ? RandomFilter::kTrue : RandomFilter::kFalse;
                        }};
  });
}

}  // namespace packseek::test
