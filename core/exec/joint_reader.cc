#include "exec/joint_reader.h"

#include <algorithm>
#include <set>
#include <utility>

#include "base/features.h"
#include "base/json.h"

namespace packseek {
namespace {

// These two make all their reads in one file.

class FiledClause final : public Clause {
 public:
  FiledClause(ClausePtr clause, std::string_view file) : clause_(std::move(clause)), file_(file) {}

  Task<Estimate> Prepare(Goal goal) override { return clause_->Prepare(goal).In(file_); }
  uint64_t Cost(const RowSet& within) override { return clause_->Cost(within); }
  Task<RowSet> Match(const RowSet& within) override { return clause_->Match(within).In(file_); }
  Task<std::vector<float>> Score(std::span<const uint32_t> rows) override {
    return clause_->Score(rows).In(file_);
  }
  Task<BlockMaxima> FindBlockMaxima() override { return clause_->FindBlockMaxima().In(file_); }
  void Explain(Explanation out) const override { clause_->Explain(out.Add(file_)); }

 private:
  ClausePtr clause_;
  std::string_view file_;
};

class FiledValueReader final : public ValueReader {
 public:
  FiledValueReader(std::unique_ptr<ValueReader> reader, std::string_view file)
      : ValueReader(reader->type()), reader_(std::move(reader)), file_(file) {}

  Task<> ForEach(const RowSet& rows, const Visitor& visit) override {
    return reader_->ForEach(rows, visit).In(file_);
  }
  Task<std::vector<std::string>> Keys(std::span<const uint64_t> codes) override {
    return reader_->Keys(codes).In(file_);
  }

 private:
  std::unique_ptr<ValueReader> reader_;
  std::string_view file_;
};

class JointReader final : public SegmentReader {
 public:
  explicit JointReader(std::vector<FiledReader> packs) : packs_(std::move(packs)) {
    for (const FiledReader& pack : packs_) fields_.push_back(pack.reader->fields().front());
  }

  uint32_t row_count() const override { return packs_.front().reader->row_count(); }
  std::span<const Field> fields() const override { return fields_; }
  bool gave_candidates() const override {
    return std::any_of(packs_.begin(), packs_.end(),
                       [](const FiledReader& pack) { return pack.reader->gave_candidates(); });
  }

  std::vector<const Field*> Find(std::string_view name) override {
    return OwnerOf(name).reader->Find(name);
  }

  StatusOr<ClausePtr> Present(std::string_view name) override {
    return Ask(name, [&](SegmentReader& owner) { return owner.Present(name); });
  }
  StatusOr<ClausePtr> Existing(std::string_view name) override {
    return Ask(name, [&](SegmentReader& owner) { return owner.Existing(name); });
  }
  StatusOr<ClausePtr> Shapes(std::string_view name, const ShapeFilter& filter) override {
    return Ask(name, [&](SegmentReader& owner) { return owner.Shapes(name, filter); });
  }
  StatusOr<ClausePtr> Values(const Field& field, KeyFilter filter) override {
    return Ask(field.name,
               [&](SegmentReader& owner) { return owner.Values(field, std::move(filter)); });
  }
  StatusOr<ClausePtr> Tokens(const Field& field, KeyFilter filter) override {
    return Ask(field.name,
               [&](SegmentReader& owner) { return owner.Tokens(field, std::move(filter)); });
  }
  StatusOr<ClausePtr> Words(const Field& field, Phrase phrase, Ranking ranking) override {
    return Ask(field.name, [&](SegmentReader& owner) {
      return owner.Words(field, std::move(phrase), ranking);
    });
  }

  StatusOr<std::unique_ptr<ValueReader>> Reader(const Field& field) override {
    const FiledReader& owner = OwnerOf(field.name);
    ASSIGN_OR_RETURN(std::unique_ptr<ValueReader> reader, owner.reader->Reader(field));
    return std::make_unique<FiledValueReader>(std::move(reader), owner.file);
  }
  StatusOr<const Analyzer*> AnalyzerOf(const Field& field) override {
    return OwnerOf(field.name).reader->AnalyzerOf(field);
  }

  std::vector<std::string> DefaultFields() const override {
    std::vector<std::string> names;
    for (const Field& field : fields_) {
      if (field.has_positions) names.push_back(field.name);
    }
    return names;
  }

  Task<std::vector<std::string>> DocumentsWith(std::string_view name, const RowSet& rows) override {
    const FiledReader& owner = OwnerOf(name);
    return owner.reader->Documents(rows).In(owner.file);
  }

  Task<std::vector<std::string>> Documents(const RowSet& rows) override {
    std::vector<Task<std::vector<std::string>>> reads;
    for (const FiledReader& pack : packs_) {
      if (pack.reader->has_documents()) reads.push_back(pack.reader->Documents(rows).In(pack.file));
    }
    const std::vector<std::vector<std::string>> columns = co_await All(reads);
    std::vector<std::string> documents(rows.size(), "{}");
    for (const std::vector<std::string>& column : columns) {
      for (size_t i = 0; i < column.size(); ++i) {
        documents[i].pop_back();
        documents[i] +=
            Cat(documents[i].size() > 1 ? "," : "", std::string_view(column[i]).substr(1));
      }
    }
    co_return documents;
  }

 private:
  // A pack of that very name comes before one of the JSON around it. Without either, any will say
  // so.
  const FiledReader& OwnerOf(std::string_view name) const {
    const FiledReader* owner = &packs_.front();
    for (const FiledReader& pack : packs_) {
      const size_t found = pack.reader->Find(name).size();
      if (found == 1) return pack;
      if (found > 1) owner = &pack;
    }
    return *owner;
  }

  template <typename Question>
  StatusOr<ClausePtr> Ask(std::string_view name, Question ask) {
    const FiledReader& owner = OwnerOf(name);
    ASSIGN_OR_RETURN(ClausePtr clause, ask(*owner.reader));
    return clause ? std::make_unique<FiledClause>(std::move(clause), owner.file) : nullptr;
  }

  std::vector<FiledReader> packs_;
  std::vector<Field> fields_;
};

}  // namespace

StatusOr<std::unique_ptr<SegmentReader>> SideBySide(std::vector<FiledReader> segments) {
  if (!kFeatures.packs) return NeedsFullModule();
  std::set<std::string> names;
  const uint32_t row_count = segments.front().reader->row_count();
  for (const FiledReader& pack : segments) {
    const std::string& name = pack.reader->fields().front().name;
    if (name.empty())
      return BadRequest("pack ", names.size() + 1,
                        " does not record its field, so it must be given a name");
    if (!names.insert(name).second)
      return BadRequest("two of the packs have the field ", Quoted(name));
    if (pack.reader->row_count() != row_count) {
      return BadRequest("the packs are not of one segment: the first has ", row_count,
                        " rows, and that of ", Quoted(name), " has ", pack.reader->row_count());
    }
  }
  return std::make_unique<JointReader>(std::move(segments));
}

}  // namespace packseek
