#include "storage/s3/profile.h"

#include <cstdlib>

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include "base/json.h"
#include "os/descriptor.h"

namespace packseek {

std::string Environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::string FirstOf(std::initializer_list<std::string> choices) {
  for (const std::string& choice : choices) {
    if (!choice.empty()) return choice;
  }
  return "";
}

StatusOr<Profile> Profile::Load(const std::string& name) {
  Profile profile;
  profile.name_ =
      FirstOf({name, Environment("AWS_PROFILE"), Environment("AWS_DEFAULT_PROFILE"), "default"});
  const bool is_default = profile.name_ == "default";
  const std::string folder = Environment("HOME") + "/.aws/";
  const std::string config = FirstOf({Environment("AWS_CONFIG_FILE"), folder + "config"});
  bool exists = profile.Read(config, "profile " + profile.name_);
  if (is_default) profile.Read(config, "default");
  exists |= profile.Read(
      FirstOf({Environment("AWS_SHARED_CREDENTIALS_FILE"), folder + "credentials"}), profile.name_);
  if (!exists && !is_default) return BadRequest("there is no AWS profile ", Quoted(profile.name_));
  return profile;
}

std::string Profile::operator[](const std::string& key) const {
  const auto setting = settings_.find(key);
  return setting == settings_.end() ? "" : setting->second;
}

bool Profile::Read(const std::string& path, const std::string& section) {
  const std::string text = ReadWholeFile(path).value_or("");
  bool found = false;
  bool inside = false;
  std::string parent;
  for (const absl::string_view raw : absl::StrSplit(text, '\n')) {
    const absl::string_view line = absl::StripAsciiWhitespace(raw);
    if (line.empty() || line[0] == '#' || line[0] == ';') continue;
    if (line[0] == '[') {
      inside = absl::StripAsciiWhitespace(line.substr(1, line.find(']') - 1)) == section;
      found |= inside;
      parent.clear();
    } else if (inside) {
      const std::pair<absl::string_view, absl::string_view> pair =
          absl::StrSplit(line, absl::MaxSplits('=', 1));
      const std::string key = absl::AsciiStrToLower(absl::StripAsciiWhitespace(pair.first));
      const absl::string_view value = absl::StripAsciiWhitespace(pair.second);
      if (!absl::ascii_isspace(raw[0])) parent = value.empty() ? key + "." : "";
      settings_[parent + key] = std::string(value);
    }
  }
  return found;
}

}  // namespace packseek
