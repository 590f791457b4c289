// The fields and the settings are all tenants'. A new type could make the others' batches fail, a
// new text field would change where their words are query_terms, and each field takes a place of
// theirs.
#pragma once

#include "collection/write/fragment_record.h"

namespace packseek {

// Draft::Admit and AddFields, for a batch that a tenant has sent itself. It settles no setting. It
// may bring fields only while none are declared, and no other tenant has rows.
Status AdmitConfined(Collection& collection, const FragmentRecord& batch, Draft& draft);

}  // namespace packseek
