// Random text queries give the hits and scores of BM25 computed by a plain scan.

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "format/tantivy/bm25.h"
#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

using Words = std::vector<uint32_t>;
using Scores = std::map<uint32_t, double>;  // Of the matching rows.

// No document has over 40 words, so that Tantivy's lengths are exact.
class Corpus {
 public:
  Corpus(Random& random, uint32_t rows, uint32_t vocabulary)
      : documents_(rows), counts_(vocabulary + 1) {
    for (Words& words : documents_) {
      words.resize(random.Below(40));
      // One word is in most documents, many times over: its lists are the large ones.
      for (uint32_t& word : words) word = random.OneIn(3) ? 0 : random.Skewed(vocabulary);
      tokens_ += static_cast<double>(words.size());
      for (const uint32_t word : std::set(words.begin(), words.end())) ++counts_[word];
    }
  }

  static std::string Spell(const Words& words) {
    std::string text;
    for (const uint32_t word : words) text += Cat(text.empty() ? "w" : " w", word);
    return '"' + text + '"';
  }

  std::string Ndjson() const {
    std::string ndjson;
    for (size_t row = 0; row < documents_.size(); ++row) {
      ndjson += Cat(R"({"shard":)", row % 1000, R"(,"body":)", Spell(documents_[row]), "}\n");
    }
    return ndjson;
  }

  Words RandomPhrase(Random& random) const {
    const Words& words = documents_[random.Below(documents_.size())];
    const size_t size = 1 + random.Skewed(8);
    if (words.size() < size || random.OneIn(10)) return {random.Below(counts_.size())};
    const auto phrase = std::span(words).subspan(random.Below(words.size() - size + 1), size);
    return {phrase.begin(), phrase.end()};
  }

  Scores Score(const Words& phrase) const {
    const auto rows = static_cast<double>(documents_.size());
    double idf = 0;
    for (const uint32_t word : phrase)
      idf += std::log(1 + (rows - counts_[word] + 0.5) / (counts_[word] + 0.5));
    Scores scores;
    for (uint32_t row = 0; row < documents_.size(); ++row) {
      const Words& words = documents_[row];
      double frequency = 0;
      for (size_t i = 0; i + phrase.size() <= words.size(); ++i) {
        frequency +=
            words[i] == phrase[0] && std::equal(phrase.begin(), phrase.end(), &words[i]) ? 1 : 0;
      }
      const double damping =
          1.2 * (0.25 + 0.75 * static_cast<double>(words.size()) * rows / tokens_);
      if (frequency > 0)
        scores.emplace_hint(scores.end(), row, idf * 2.2 * frequency / (frequency + damping));
    }
    return scores;
  }

 private:
  std::vector<Words> documents_;
  std::vector<double> counts_;
  double tokens_ = 0;
};

struct RandomQuery {
  std::string text;
  Scores scores;
};

RandomQuery MakeQuery(Random& random, const Corpus& corpus, int depth) {
  if (depth == 0) {
    const Words phrase = corpus.RandomPhrase(random);
    return {Corpus::Spell(phrase), corpus.Score(phrase)};
  }
  RandomQuery a = MakeQuery(random, corpus, depth - 1);
  const RandomQuery b = MakeQuery(random, corpus, random.OneIn(2) ? 0 : depth - 1);
  const std::string joint = random.Pick({" AND ", " ", " OR ", " OR ", " -"});
  if (joint != " OR ")
    std::erase_if(a.scores,
                  [&](const auto& hit) { return b.scores.contains(hit.first) == (joint == " -"); });
  for (const auto& [row, score] : b.scores) {
    if (joint == " OR " || a.scores.contains(row)) a.scores[row] += score;
  }
  const int boost = random.Pick({1, 1, 3});
  for (auto& hit : a.scores) hit.second *= boost;
  return {Cat("(", a.text, joint, b.text, ")^", boost), a.scores};
}

void CheckTopTen(const SearchResult& result, const Scores& expected) {
  std::vector<double> best;
  for (const auto& hit : expected) best.push_back(hit.second);
  std::sort(best.rbegin(), best.rend());
  REQUIRE(result.count == expected.size());
  REQUIRE(result.hits.size() == std::min<size_t>(10, expected.size()));
  for (size_t i = 0; i < result.hits.size(); ++i) {
    const Hit& hit = result.hits[i];
    REQUIRE(expected.contains(hit.row));
    CHECK(hit.score.value_or(-1) == Approx(expected.at(hit.row)).epsilon(1e-4));
    CHECK(hit.score.value_or(-1) == Approx(best[i]).epsilon(1e-4));
    if (i > 0 && hit.score == result.hits[i - 1].score) CHECK(hit.row > result.hits[i - 1].row);
  }
}

bool Walked(const SearchResult& result) {
  return result.plan.value_or(Plan()).steps.at(0).starts_with("ranked by walking");
}

TEST_CASE("ranked search agrees with a scan", "[property]") {
  const auto [rows, vocabulary, queries] = GENERATE(
      table<uint32_t, uint32_t, int>({{50, 6, 200}, {3000, 500, 200}, {400'000, 40'000, 24}}));
  Random random(rows);
  const Corpus corpus(random, rows, vocabulary);
  const std::string split = Ok(BuildSplit(corpus.Ndjson(), {{"body", "text"}}));
  MemoryIndex warm(split);
  MemoryIndex foreign(WithoutHead(split));
  int walks = 0;
  for (int i = 0; i < queries; ++i) {
    RandomQuery query = MakeQuery(random, corpus, i % 3);
    SearchRequest request = {.text = query.text};
    if (random.OneIn(3)) {
      request.where = "shard < 20";
      std::erase_if(query.scores, [](const auto& hit) { return hit.first % 1000 >= 20; });
    }
    CAPTURE(request.text, request.where);
    CheckTopTen(Ok(MemoryIndex(split).Search(request)), query.scores);
    CheckTopTen(Ok(warm.Search(request)), query.scores);
    CheckTopTen(Ok(foreign.Search(request)), query.scores);
    request.count = false;
    request.explain = true;
    for (MemoryIndex* index : {&warm, &foreign}) {
      SearchResult result = Ok(index->Search(request));
      walks += Walked(result) ? 1 : 0;
      result.count = query.scores.size();
      CheckTopTen(result, query.scores);
    }
    request.count = true;
    request.limit = 0;
    CHECK(Ok(warm.Search(request)).count == query.scores.size());
  }
  CHECK(walks > queries / 10);
}

TEST_CASE("a block's peak bounds its rows under any other average length", "[property]") {
  Random random(11);
  const auto any_size = [&] { return 1 + random.Below(1U << random.Below(20)); };
  for (int i = 0; i < 5000; ++i) {
    const uint32_t tokens = any_size();
    const tantivy::Bm25 own(tokens, 100);
    const tantivy::Bm25 shared(random.OneIn(4) ? tokens + random.Below(2) : any_size(), 100);
    std::pair<uint32_t, uint8_t> peak = {0, 0};
    float highest = 0;
    for (int row = 0; row < 16; ++row) {
      const uint32_t frequency = 1 + random.Skewed(254);
      const auto norm = static_cast<uint8_t>(random.Skewed(256));
      if (own.Saturation(frequency, norm) > own.Saturation(peak.first, peak.second))
        peak = {frequency, norm};
      highest = std::max(highest, shared.Saturation(frequency, norm));
    }
    const float average = tantivy::Bm25::AverageLength(tokens, 100);
    REQUIRE(highest <= shared.SaturationBound(peak.first, peak.second, average));
  }
}

TEST_CASE("walking finds the very hits that scoring and sorting all matches does", "[property]") {
  Random random(7);
  const Corpus corpus(random, 30'000, 300);
  const std::string split = Ok(BuildSplit(corpus.Ndjson(), {{"body", "text"}}));
  MemoryIndex warm(split);
  const auto clause = [&](const auto& self, int depth) -> std::string {
    if (depth == 0)
      return Corpus::Spell(random.OneIn(4) ? corpus.RandomPhrase(random)
                                           : Words{random.Skewed(301)});
    const std::string joint = random.Pick({" AND ", " OR ", " OR "});
    std::string text = self(self, depth - 1);
    for (uint32_t more = 1 + random.Below(3); more > 0; --more)
      text += joint + self(self, random.Below(depth));
    return Cat("(", text, ")^", random.Pick({"1", "1", "1", "0", "0.001", "3", "90"}));
  };
  int walks = 0;
  for (int i = 0; i < 300; ++i) {
    SearchRequest request = {.text = clause(clause, i % 3), .limit = random.Pick({1U, 10U, 100U})};
    CAPTURE(request.text, request.limit);
    request.sort = {"_score", "_score"};  // One key alone would be taken for no sort.
    request.fields.emplace();
    const SearchResult sorted = Ok(warm.Search(request));
    request.sort = {};
    request.count = false;
    request.explain = true;
    const SearchResult walked = Ok(warm.Search(request));
    walks += Walked(walked) ? 1 : 0;
    REQUIRE(walked.hits.size() == sorted.hits.size());
    for (size_t hit = 0; hit < sorted.hits.size(); ++hit)
      REQUIRE(ToJson(walked.hits[hit]) == ToJson(sorted.hits[hit]));
  }
  CHECK(walks > 200);
}

}  // namespace
}  // namespace packseek::test
