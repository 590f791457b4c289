// The headers that nearly every file includes. A build without unity files precompiles them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <coroutine>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <span>
#include <string>
#include <vector>

#include <absl/status/statusor.h>
#include <absl/strings/str_cat.h>
