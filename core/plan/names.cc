#include "plan/names.h"

#include <utility>

#include "base/json.h"
#include "plan/boolean.h"

namespace packseek {

Status Names::Note(const Target& target, const std::string& name, Place place, bool is_known) {
  if (target.answers_to_any_name() && !verdicts_.empty() && !verdicts_.contains(name)) {
    return place.Error("a pack holds one field, but the query names ",
                       Quoted(verdicts_.begin()->first), " and ", Quoted(name));
  }
  if (is_known) {
    verdicts_[name] = OkStatus();
  } else if (!verdicts_.contains(name)) {
    std::vector<std::string_view> known;
    for (const Field& field : target.fields()) known.push_back(field.name);
    verdicts_[name] = place.Error(UnknownFieldMessage(name, known));
  }
  return OkStatus();
}

StatusOr<std::vector<const Field*>> Names::Find(Target& target, const std::string& name,
                                                Place place) {
  std::vector<const Field*> fields = target.Find(name);
  RETURN_IF_ERROR(Note(target, name, place, !fields.empty()));
  if (!fields.empty() && fields.front()->type == FieldType::kOther) {
    return place.Error("searching the type of field ", Quoted(name), " is not supported");
  }
  return fields;
}

StatusOr<ClausePtr> Names::Present(Target& target, const std::string& name, Place place) {
  ASSIGN_OR_RETURN(ClausePtr clause, target.Present(name));
  RETURN_IF_ERROR(Note(target, name, place, clause != nullptr));
  return clause ? std::move(clause) : Nothing();
}

StatusOr<ValueReaders> Names::Readers(Target& target, const std::string& name, Place place) {
  ASSIGN_OR_RETURN(const std::vector<const Field*> fields, Find(target, name, place));
  ValueReaders readers;
  for (const Field* field : fields) {
    if (field->always_null) continue;
    ASSIGN_OR_RETURN(readers.emplace_back(), target.Reader(*field));
  }
  return readers;
}

Status Names::Mention(Target& target, const std::string& name, Place place) {
  return Note(target, name, place, !target.Find(name).empty() || target.HasInside(name));
}

Status Names::MentionPath(Target& target, const Operand& path) {
  const Place place = path.constant.place;
  if (!target.has_whole_rows())
    return Note(target, path.field, place, !target.Find(path.field).empty());
  if (path.root.empty()) return OkStatus();
  return Mention(target, path.root, place);
}

Status Names::Check() const {
  for (const auto& verdict : verdicts_) RETURN_IF_ERROR(verdict.second);
  return OkStatus();
}

}  // namespace packseek
