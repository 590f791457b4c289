// The search modules, which js/search/engine.ts drives. Each index has an instance of its own.
//
// Numbers in messages are doubles, which are exact to 2^53. A message starts with the number that
// the host gave the operation. The answer is JSON: an array of [file, begin, end] to read or, once
// the operation has ended, its result. An empty answer is a pause: the host may do other work, and
// then resumes the operation with no bytes.

#include <map>
#include <utility>

#include "abi.h"
#include "base/crypto/secret_key.h"
#include "base/features.h"
#include "base/json.h"
#include "base/json_object.h"
#include "base/json_text.h"
#include "collection/read/snapshot.h"
#include "index/searcher.h"
#include "index/split/split_record.h"
#include "query/search_options.h"
#include "time_slicer.h"

namespace packseek::wasm {
namespace {

enum Command : uint32_t {
  kOpen,    // The size of the cache, or -1; that of the list, or 0; a collection's version, -1 for
            // the latest, or kNoCollection; the packs' fields as JSON, after its size; and the key,
            // if any.
  kSearch,  // The options, as JSON.
  kListFields,  // Nothing.
  kResume,      // For each range: the file's size or -1, the number of bytes read, and those bytes.
  kCancel,
  kToRoaring,  // Rows as u32. It is no operation, and answers with bytes.
  kRecord,     // The RecordContext, as JSON. Answers with the record as a string, and warnings.
};

constexpr double kNoCollection = -2;

// Runs an operation as far as `replies` allow, and sets `has_ended` if that is all the way.
using Step = std::function<StatusOr<std::string>(Decoder replies, bool& has_ended)>;

// All that an instance keeps between commands: its index, and the operations under way by number.
struct State {
  std::shared_ptr<const KeyProvider> keys;
  Searcher searcher;
  std::map<double, Step> operations;
};

double ReadNumber(Decoder& message) { return __builtin_bit_cast(double, message.U64()); }

void Fill(std::span<Request> requests, Decoder replies) {
  for (Request& request : requests) {
    if (const double size = ReadNumber(replies); size >= 0)
      request.file_size = static_cast<uint64_t>(size);
    request.bytes = replies.Take(static_cast<uint64_t>(ReadNumber(replies)));
  }
}

std::string ListOf(std::span<const Request> requests) {
  if (requests.empty()) return "";
  std::string json = "[";
  for (const Request& request : requests) {
    Separate(json);
    AppendJsonString(request.file, json += '[');
    json += Cat(",", request.range.begin, ",", request.range.end, "]");
  }
  return json + ']';
}

Task<std::string> Record(std::string json) {
  const Json given = Json::Parse(json);
  const RecordContext context = {std::string(given["splitId"].String().value_or("")),
                                 std::string(given["indexUid"].String().value_or("")),
                                 static_cast<int64_t>(given["now"].Unsigned().value_or(0))};
  const std::string record = co_await SplitRecord(context);
  const std::vector<std::string> hazards = co_await MergeHazards();
  std::string warnings = "[";
  for (const std::string& hazard : hazards) {
    Separate(warnings);
    AppendJsonString(hazard, warnings);
  }
  co_return JsonObject().String("record", record).Raw("warnings", warnings + ']').Close();
}

// An operation, and the context that must outlive it.
template <typename T>
struct SlicedOperation {
  SlicedOperation(Task<T> task, SearchLimits limits)
      : context(limits), operation(std::move(task), context) {}

  TimeSlicer context;
  Operation<T> operation;
};

template <typename T>
Step Stepping(Task<T> task, Searcher& searcher, SearchLimits limits = {}) {
  const auto sliced = std::make_shared<SlicedOperation<T>>(std::move(task), limits);
  return [sliced, &searcher](Decoder replies, bool& has_ended) -> StatusOr<std::string> {
    Operation<T>& operation = sliced->operation;
    Fill(operation.requests(), replies);
    sliced->context.StartSlice();
    if (operation.Step()) return ListOf(operation.requests());
    has_ended = true;
    if constexpr (std::is_void_v<T>) {
      RETURN_IF_ERROR(searcher.Finish(operation));
      return ToJson(searcher.Info());
    } else if constexpr (std::is_same_v<T, std::string>) {
      return searcher.Finish(operation);
    } else {
      ASSIGN_OR_RETURN(const T result, searcher.Finish(operation));
      return ToJson(result);
    }
  };
}

}  // namespace

StatusOr<std::string> Run(uint32_t command, Decoder message) {
  static auto* state = new State;
  auto& [keys, searcher, operations] = *state;
  const double id = ReadNumber(message);
  if (command == kToRoaring) {
    std::vector<uint32_t> rows;
    while (!message.empty()) rows.push_back(message.U32());
    return ToRoaring(rows);
  }
  if (command == kOpen) {
    Searcher::Options options;
    if (const double bytes = ReadNumber(message); bytes >= 0)
      options.cache_bytes = static_cast<uint64_t>(bytes);
    options.list_size = static_cast<uint32_t>(ReadNumber(message));
    const double version = ReadNumber(message);
    for (const Json& field :
         Json::Parse(message.Take(static_cast<uint64_t>(ReadNumber(message)))).Items())
      options.pack_fields.push_back({std::string(field["name"].String().value_or("")),
                                     std::string(field["type"].String().value_or(""))});
    if (!message.empty()) {
      ASSIGN_OR_RETURN(keys, SecretKey(message.rest(), nullptr));
    }
    options.keys = keys.get();
    const auto wanted = version < 0 ? std::nullopt : std::optional(static_cast<uint64_t>(version));
    operations[id] = Stepping(version == kNoCollection
                                  ? searcher.Open(options)
                                  : searcher.OpenSet(options, OpenCollection(options.keys, wanted)),
                              searcher);
  } else if (command == kSearch) {
    StatusOr<SearchRequest> request = ParseSearchRequest(message.rest(), kJavaScriptHost);
    if (!request.ok()) return request.status();
    const SearchLimits limits = {request->timeout_ms, request->memory_bytes};
    operations[id] = Stepping(searcher.Search(*std::move(request)), searcher, limits);
  } else if (command == kListFields) {
    operations[id] = Stepping(searcher.ListFields(), searcher);
  } else if (kFeatures.quickwit_indexes && command == kRecord) {
    operations[id] = Stepping(Record(std::string(message.rest())), searcher);
  }
  bool has_ended = command == kCancel;
  StatusOr<std::string> answer = has_ended ? std::string() : operations[id](message, has_ended);
  if (has_ended) operations.erase(id);
  return answer;
}

}  // namespace packseek::wasm
