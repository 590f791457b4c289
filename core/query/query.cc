#include "query/query.h"

#include <algorithm>
#include <utility>

#include "types/field.h"

namespace packseek {

Query Query::Of(Kind kind, std::vector<Query> children) {
  if (children.size() == 1 && (kind == Kind::kAnd || kind == Kind::kOr)) {
    return std::move(children.front());
  }
  Query query;
  query.kind = kind;
  query.children = std::move(children);
  return query;
}

Query Query::Of(Kind kind, Query child) {
  std::vector<Query> children;
  children.push_back(std::move(child));
  return Of(kind, std::move(children));
}

bool Query::Mentions(std::string_view name) const {
  const Operand* path = subject.get();
  while (path != nullptr && !path->operands.empty())
    path = &path->operands[path->operands[0].kind == Operand::Kind::kConstant ? 1 : 0];
  if (path != nullptr || field)
    return WithoutEscapes(path != nullptr ? path->field : *field) == name;
  return std::any_of(children.begin(), children.end(),
                     [&](const Query& child) { return child.Mentions(name); });
}

}  // namespace packseek
