#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "collection/model/fragment.h"
#include "text/automata/matcher.h"

namespace packseek {

// Letters, digits, `_` and `.`, not starting with a digit.
bool IsLabelName(std::string_view name);

// Chooses fragments by their labels, as Prometheus chooses series: {service="cart",env=~"prod.*"}.
class Selector {
 public:
  // Blank text chooses all.
  static StatusOr<Selector> Parse(std::string_view text);

  // A label that it lacks is empty.
  bool Matches(const Fragment& fragment) const;
  void KeepMatching(std::vector<Fragment>& fragments) const;

 private:
  struct Test {
    std::string label;
    bool is_negated = false;
    std::string value;
    std::shared_ptr<Matcher> regex;
  };

  std::vector<Test> tests_;
};

}  // namespace packseek
