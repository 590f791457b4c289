#include <regex>
#include <sstream>

#include "base/utf8.h"
#include "support/memory_index.h"
#include "support/random.h"
#include "text/analyzer.h"
#include "text/automata/matcher.h"
#include "text/word_breaks.h"

namespace packseek::test {
namespace {

std::string Tokens(std::string_view text, std::string_view name = "default",
                   std::string_view definition = "") {
  const Analyzer analyzer = Ok(Analyzer::Named(name, Json::Parse(Cat("[", definition, "]"))));
  std::string tokens;
  for (TokenStream stream(analyzer, text); stream.Next();)
    tokens += Cat(stream.position(), ":", stream.token(), " ");
  return tokens;
}

std::string RandomWord(Random& random, size_t longest) {
  const std::array<std::string_view, 4> letters = {"a", "b", "c", "é"};
  std::string word;
  for (size_t n = random.Below(longest + 1); n > 0; --n) word += letters[random.Below(4)];
  return word;
}

std::u32string Decoded(std::string_view text) {
  std::u32string characters;
  for (size_t at = 0; at < text.size();) characters += NextCodePoint(text, at);
  return characters;
}

size_t Edits(std::u32string_view a, std::u32string_view b) {
  if (a.empty() || b.empty()) return a.size() + b.size();
  size_t fewest = std::min({Edits(a.substr(1), b) + 1, Edits(a, b.substr(1)) + 1,
                            Edits(a.substr(1), b.substr(1)) + (a[0] == b[0] ? 0 : 1)});
  if (a.size() > 1 && b.size() > 1 && a[0] == b[1] && a[1] == b[0]) {
    fewest = std::min(fewest, Edits(a.substr(2), b.substr(2)) + 1);
  }
  return fewest;
}

std::string RandomRegex(Random& random, int depth) {
  const std::array<std::string_view, 6> atoms = {"a", "b", "c", ".", "[ab]", "[^a]"};
  const std::array<std::string_view, 8> repeats = {"", "", "", "*", "+", "?", "{2}", "{1,2}"};
  std::string regex;
  for (size_t n = 1 + random.Below(3); n > 0; --n) {
    const bool is_group = depth > 0 && random.OneIn(3);
    regex += is_group ? Cat("(", RandomRegex(random, depth - 1), "|",
                            RandomRegex(random, depth - 1), ")")
                      : Cat(atoms[random.Below(atoms.size())]);
    regex += repeats[random.Below(is_group ? 3 : repeats.size()) + (is_group ? 5 : 0)];
  }
  return regex;
}

// Whatever matches lies within its bounds, even if those are cut inside a character.
void CheckBounds(Matcher& matcher, const std::string& match, Random& random) {
  CHECK(match.starts_with(matcher.Prefix()));
  std::string low = std::min(match, RandomWord(random, 4));
  low.resize(random.Below(low.size() + 1));
  const std::string other = RandomWord(random, 4);
  CHECK(matcher.MayMatchBetween(low, std::max(match, other.substr(0, random.Below(6)))));
  CHECK(matcher.MayMatchBetween(low, std::nullopt));
}

TEST_CASE("tokens are runs of letters and digits, in lower case", "[text]") {
  CHECK(Tokens("Don't re_use v1.2!") == "0:don 1:t 2:re 3:use 4:v1 5:2 ");
  CHECK(Tokens("ÉTÉ—Straße ΟΔΟΣ 東京 ½") == "0:été 1:straße 2:οδοσ 3:東京 4:½ ");
  CHECK(Tokens("İ") == "0:i\u0307 ");
  CHECK(Tokens("a\xFF"
               "b \xE2\x82") == "0:a 1:b ");
  CHECK(Tokens(" ...").empty());
}

TEST_CASE("a word of 255 bytes is dropped, and leaves a gap", "[text]") {
  const std::string longest(254, 'x');
  CHECK(Tokens("a " + longest + "x b") == "0:a 2:b ");
  CHECK(Tokens(longest) == "0:" + longest + " ");
}

TEST_CASE("each of Quickwit's tokenizers splits in its own way", "[text]") {
  CHECK(Tokens("", "raw") == "0: ");
  CHECK(Tokens("New York", "lowercase") == "0:new york ");
  CHECK(Tokens("a-B\tc\vd", "whitespace") == "0:a-B 1:c\vd ");
  CHECK(Tokens("Running, generously", "en_stem") == "0:run 1:generous ");
  CHECK(Tokens("Go到東京タワー", "chinese_compatible") == "0:go 1:到 2:東 3:京 4:タワー ");
  CHECK(Tokens("parseHTTPHeader2_Été", "source_code_default") ==
        "0:parse 1:http 2:header 3:2 4:ete ");
  CHECK(Tokens("id=3fa9 3fa 3Fa9", "source_code_with_hex") == "0:id 1:3fa9 2:3 3:fa 4:3 5:fa 6:9 ");
  CHECK(Tokens("Can't pay 3.50, a_b.c!", "unicode_segmenter") == "0:can't 1:pay 2:3.50 3:a_b.c ");
}

TEST_CASE("our own tokenizers stem, fold, and part what has no spaces", "[text]") {
  CHECK(Tokens("Ærø Straße Łódź ﬁn Đà Nẵng", "folded") ==
        "0:aero 1:strasse 2:lodz 3:fin 4:da 5:nang ");
  CHECK(Tokens("élèves", "fr_stem") == "0:élev ");
  CHECK(Tokens("élèves", "fr_stem_folded") == "0:elev ");
  CHECK(Tokens("книгами", "ru_stem") == "0:книг ");
  CHECK(Tokens("東京タワーと서울에 Go", "cjk") ==
        "0:東 1:京 2:タ 3:ワ 4:ー 5:と 6:서 7:울 8:에 9:go ");
  CHECK(Message(Analyzer::Named("xx_stem")) == R"(the tokenizer "xx_stem" is not supported)");
}

TEST_CASE("a doc mapping can define tokenizers", "[text]") {
  CHECK(Tokens("Été", "g", R"({"name":"g","type":"ngram","min_gram":2,"max_gram":3,
      "filters":["lower_caser","ascii_folding"]})") == "0:et 0:ete 0:te ");
  CHECK(Tokens("abcd", "g", R"({"name":"g","type":"ngram","min_gram":1,"max_gram":2,
      "prefix_only":true})") == "0:a 0:ab ");
  CHECK(
      Tokens("ab 12Éé", "r", R"({"name":"r","type":"regex","pattern":"a|ab|\\d+?|\\p{Lu}\\pL"})") ==
      "0:a 1:1 2:2 3:Éé ");
}

TEST_CASE("word boundaries are those of Unicode's own test file", "[text]") {
  std::istringstream lines(ReadFile(PACKSEEK_UNICODE_DATA "/auxiliary/WordBreakTest.txt"));
  size_t cases = 0;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream parts(line.substr(0, line.find('#')));
    std::string text;
    std::vector<size_t> expected;
    for (std::string part; parts >> part;) {
      if (part == "÷" && !text.empty()) expected.push_back(text.size());
      if (part != "÷" && part != "×") AppendCodePoint(std::stoul(part, nullptr, 16), text);
    }
    std::vector<size_t> found;
    for (size_t at = 0; at < text.size();) found.push_back(at = NextWordBreak(text, at));
    if (found != expected) FAIL_CHECK(line);
    cases += text.empty() ? 0 : 1;
  }
  CHECK(cases > 1800);
}

TEST_CASE("regular expressions match as std::regex does", "[text]") {
  Random random(1);
  for (int round = 0; round < 300; ++round) {
    const std::string pattern = RandomRegex(random, 1);
    INFO(pattern);
    const std::shared_ptr<Matcher> matcher = Ok(MatchRegex(pattern));
    const std::regex peer(pattern);
    for (int i = 0; i < 40; ++i) {
      const std::string word = RandomWord(random, 5);
      const bool matches = matcher->Matches(word);
      CHECK(matches == std::regex_match(std::regex_replace(word, std::regex("é"), "e"), peer));
      if (matches) CheckBounds(*matcher, word, random);
    }
  }
}

TEST_CASE("a regular expression has classes and flags, and rules out stretches", "[text]") {
  const auto matches = [](std::string_view pattern, std::string_view text) {
    return Ok(MatchRegex(pattern))->Matches(text);
  };
  CHECK(matches(R"(^(?i)É\w+\s\d{2}[[:upper:]\-]\x41\u{1F600}$)", "été_ 42-a😀"));
  CHECK(matches(R"(\p{Han}+\P{L})", "東京!"));
  CHECK_FALSE(matches("a.b", "a\nb"));
  CHECK(matches("(a*)*b|(){9999}", std::string(5000, 'a') + "b"));
  // This one has more states than are kept.
  Random random(2);
  std::string ab;
  while (ab.size() < 5000) ab += random.OneIn(2) ? 'a' : 'b';
  CHECK(matches("[ab]*a[ab]{12}", ab + "a" + std::string(12, 'b')));

  const std::shared_ptr<Matcher> matcher = Ok(MatchRegex("(cat|dog)s?"));
  CHECK_FALSE(matcher->MayMatchBetween("cau", "dof"));
  CHECK_FALSE(matcher->MayMatchBetween("dogt", std::nullopt));
}

TEST_CASE("a wrong regular expression is refused with its cause", "[text]") {
  const auto [pattern, cause] = GENERATE(table<std::string, std::string>({
      {"(a", "never closed"},
      {"a)", "closes nothing"},
      {"[a", "never closed"},
      {"*a", "follows nothing"},
      {"a{2,1}", "below its start"},
      {"a{x}", "not a valid number"},
      {"[z-a]", "a range must"},
      {R"(a\b)", R"(\b is not supported)"},
      {"(?=a)", "look-around"},
      {"(?x)a", "only names and the flags"},
      {"a\\", "ends too early"},
      {R"(\p{Nope})", "not supported"},
      {"((a{99}){99}){99}", "repeats too much"},
      {std::string(99, '('), "nested too deeply"},
  }));
  CHECK_THAT(Message(MatchRegex(pattern)), Catch::Contains(cause));
}

TEST_CASE("near words are those within so many edits", "[text]") {
  Random random(3);
  for (int round = 0; round < 150; ++round) {
    const std::string word = RandomWord(random, 5);
    const uint32_t edits = random.Below(3);
    const std::shared_ptr<Matcher> matcher = Ok(MatchLevenshtein(word, edits));
    for (int i = 0; i < 40; ++i) {
      const std::string other = RandomWord(random, 5);
      INFO(word << " " << other << " " << edits);
      CHECK(matcher->Matches(other) == (Edits(Decoded(word), Decoded(other)) <= edits));
      if (matcher->Matches(other)) CheckBounds(*matcher, other, random);
    }
  }
}

}  // namespace
}  // namespace packseek::test
