// A field keeps the type that it first had in a collection.
#pragma once

#include <vector>

#include "base/status.h"
#include "collection/model/collection_field.h"
#include "packseek/build_options.h"

namespace packseek {

// Makes a build give the `known` fields their types. Fails if `options` ask for others.
Status ImposeFields(const std::vector<CollectionField>& known, BuildOptions& options);

// Adds to `fields` those that `options` give a type, so that it holds for later batches too.
void AddDeclaredFields(const BuildOptions& options, std::vector<CollectionField>& fields);

// Whether both have a type, and not the same.
bool Conflicts(const CollectionField& field, const CollectionField& known);
// Whether `field` has a type or an index that `known` lacks.
bool Settles(const CollectionField& field, const CollectionField& known);

// Fails, and changes nothing, if one of `more` has another type in `known`.
Status AddFields(const std::vector<CollectionField>& more, std::vector<CollectionField>& known);

Status TypeConflict(const CollectionField& known, const CollectionField& other);

}  // namespace packseek
