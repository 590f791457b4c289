#include "collection/write/confinement.h"

#include <algorithm>
#include <map>

#include "collection/write/field_rules.h"
#include "collection/write/lifecycle.h"

namespace packseek {
namespace {

// The first of `fields` that tells more than `known` does. Null if there is none.
const CollectionField* FirstNewField(const std::vector<CollectionField>& fields,
                                     const std::vector<CollectionField>& known) {
  std::map<std::string, const CollectionField*> by_name;
  for (const CollectionField& field : known) by_name[field.name] = &field;
  const auto is_new = [&](const CollectionField& field) {
    if (const auto same = by_name.find(field.name); same != by_name.end())
      return Settles(field, *same->second);
    // A null in place of an object whose members are fields is nothing new.
    const auto inside = by_name.lower_bound(field.name + ".");
    return Settles(field, {}) || inside == by_name.end() ||
           !inside->first.starts_with(field.name + ".");
  };
  const auto found = std::find_if(fields.begin(), fields.end(), is_new);
  return found == fields.end() ? nullptr : &*found;
}

StatusOr<bool> IsOnlyOf(const std::string& tenant, Collection& collection, const Manifest& base) {
  ASSIGN_OR_RETURN(const bool is_declared, HasDeclaredFields(collection, base));
  if (is_declared) return false;
  ASSIGN_OR_RETURN(const std::vector<Fragment> fragments,
                   collection.Run(collection.catalog().FindAll(base.catalog)));
  return std::all_of(fragments.begin(), fragments.end(),
                     [&](const Fragment& fragment) { return fragment.tenant == tenant; });
}

}  // namespace

Status AdmitConfined(Collection& collection, const FragmentRecord& batch, Draft& draft) {
  draft.Admit(draft.base.settings);
  std::vector<CollectionField> all = draft.base.fields;
  RETURN_IF_ERROR(AddFields(batch.fields, all));
  const CollectionField* field = FirstNewField(batch.fields, draft.base.fields);
  if (field == nullptr) return OkStatus();
  ASSIGN_OR_RETURN(const bool is_own, IsOnlyOf(batch.fragment.tenant, collection, draft.base));
  if (!is_own)
    return BadInput("field ", Quoted(field->name), " is new, and the fields are all tenants'; ",
                    "a token without a tenant must declare it first");
  draft.next.fields = std::move(all);
  return OkStatus();
}

}  // namespace packseek
