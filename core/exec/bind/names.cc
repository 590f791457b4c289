#include "exec/bind/names.h"

#include <utility>

#include "base/json.h"
#include "exec/match/boolean.h"

namespace packseek {

Status Names::Note(const SegmentReader& segment, const std::string& name, Place place,
                   bool is_known) {
  if (segment.answers_to_any_name() && !verdicts_.empty() && !verdicts_.contains(name)) {
    return place.Error("a pack holds one field, but the query names ",
                       Quoted(verdicts_.begin()->first), " and ", Quoted(name));
  }
  if (is_known) {
    verdicts_[name] = OkStatus();
  } else if (!verdicts_.contains(name)) {
    std::vector<std::string_view> known;
    for (const Field& field : segment.fields()) known.push_back(field.name);
    verdicts_[name] = place.Error(UnknownFieldMessage(name, known));
  }
  return OkStatus();
}

StatusOr<std::vector<const Field*>> Names::Find(SegmentReader& segment, const std::string& name,
                                                Place place) {
  std::vector<const Field*> fields = segment.Find(name);
  RETURN_IF_ERROR(Note(segment, name, place, !fields.empty()));
  if (!fields.empty() && fields.front()->type == FieldType::kOther) {
    return place.Error("searching the type of field ", Quoted(name), " is not supported");
  }
  return fields;
}

StatusOr<ClausePtr> Names::Present(SegmentReader& segment, const std::string& name, Place place) {
  ASSIGN_OR_RETURN(ClausePtr clause, segment.Present(name));
  RETURN_IF_ERROR(Note(segment, name, place, clause != nullptr));
  return clause ? std::move(clause) : Nothing();
}

StatusOr<ValueReaders> Names::Readers(SegmentReader& segment, const std::string& name,
                                      Place place) {
  ASSIGN_OR_RETURN(const std::vector<const Field*> fields, Find(segment, name, place));
  ValueReaders readers;
  for (const Field* field : fields) {
    if (field->always_null) continue;
    ASSIGN_OR_RETURN(readers.emplace_back(), segment.Reader(*field));
  }
  return readers;
}

Status Names::Mention(SegmentReader& segment, const std::string& name, Place place) {
  return Note(segment, name, place, !segment.Find(name).empty() || segment.HasInside(name));
}

Status Names::MentionPath(SegmentReader& segment, const Operand& path) {
  const Place place = path.constant.place;
  if (!segment.has_whole_rows())
    return Note(segment, path.field, place, !segment.Find(path.field).empty());
  if (path.root.empty()) return OkStatus();
  return Mention(segment, path.root, place);
}

Status Names::Check() const {
  for (const auto& verdict : verdicts_) RETURN_IF_ERROR(verdict.second);
  return OkStatus();
}

}  // namespace packseek
