#pragma once

#include <map>
#include <string>

#include "base/status.h"

namespace packseek {

// Empty if it is not set.
std::string Environment(const char* name);

// The first that is not empty.
std::string FirstOf(std::initializer_list<std::string> choices);

// One profile of the AWS CLI's `config` and `credentials` files.
class Profile {
 public:
  // Without a name, $AWS_PROFILE or else the default, which need not exist.
  static StatusOr<Profile> Load(const std::string& name);

  const std::string& name() const { return name_; }
  // A nested setting is named as in "s3.addressing_style".
  std::string operator[](const std::string& key) const;

 private:
  // Returns whether the file has the section.
  bool Read(const std::string& path, const std::string& section);

  std::string name_;
  std::map<std::string, std::string> settings_;
};

}  // namespace packseek
