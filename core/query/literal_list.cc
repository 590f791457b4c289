#include "query/literal_list.h"

namespace packseek {

void LiteralList::Add(const Literal& item) {
  PutLeb(bytes_, 2 * static_cast<uint64_t>(item.kind) + (item.is_moment ? 1 : 0));
  PutLeb(bytes_, item.place.position);
  PutLebString(bytes_, item.text);
  ++size_;
  has_compound_ |= item.kind == Literal::Kind::kCompound;
  is_plain_ &= item.kind <= Literal::Kind::kString && !item.is_moment;
}

void LiteralList::Read(Decoder& in, Literal& item) const {
  const uint64_t tag = in.Leb();
  item.kind = static_cast<Literal::Kind>(tag / 2);
  item.is_moment = tag % 2 == 1;
  item.place = {parameter_, static_cast<size_t>(in.Leb())};
  item.text = in.LebString();
}

ConstantKeys& LiteralList::KeysFor(const std::string& field) const {
  std::unique_ptr<KeysOfField>* entry = &keys_;
  while (*entry && (*entry)->field != field) entry = &(*entry)->next;
  if (!*entry) *entry = std::make_unique<KeysOfField>(KeysOfField{field});
  return (*entry)->keys;
}

}  // namespace packseek
