// The build module, which js/build/worker-group.ts drives. One instance coordinates a build: it
// takes the input and hands out jobs. The others are workers, which run the jobs. The host carries
// messages between them, and needs to understand none.

#include <deque>
#include <utility>

#include "abi.h"
#include "base/codec/hex.h"
#include "base/crypto/secret_key.h"
#include "build/input/chunker.h"
#include "build/input/input_reader.h"
#include "build/schema/schema_file.h"
#include "build/schema/schema_json.h"
#include "format/milvus/container/encrypted.h"
#include "job_messages.h"

namespace packseek::wasm {
namespace {

enum Command : uint32_t {
  kStart,       // The options, as JSON. Answers with the name of the code page it needs, if any.
  kRead,        // A piece of an input.
  kNextStage,   // Ends a stage whose results are all in. Answers with a job count.
  kTakeJob,     // Answers with a job, or with nothing. Job n of each stage goes to the same worker.
  kRunJob,      // For a worker: a job. Answers with its result.
  kAccept,      // The result of the oldest job that is out.
  kAssemble,    // Answers with the report, as JSON.
  kTakeBytes,   // Answers with the next piece of the index, or with nothing.
  kStartInput,  // A byte for each of `is_rows` and `is_one_of_many`, and its name.
  kEndInput,
  kDescribe,      // Follows kInferring. Answers with the report, which has the schema as a string.
  kFormatOfName,  // For any instance: a file's name. Answers with the format that it shows, if any.
  kSetCodePage,   // Its characters. It lasts, should the build be started again.
};

// Inferring is parsing that keeps no rows, for when only the schema is wanted.
enum class Stage : uint8_t { kInferring, kParsing, kStoring, kIndexing };

// The state of a build, in the instance that coordinates it. It cuts each stage into jobs, and must
// be given their results in the order in which the jobs were taken.
class Coordinator {
 public:
  Coordinator(BuildPlan plan, std::shared_ptr<const KeyProvider> keys, Stage first)
      : plan_(std::move(plan)),
        chunker_(plan_.NewChunker()),
        keys_(std::move(keys)),
        stage_(first) {}

  void StartInput(std::string_view name, const InputHost& host) {
    chunker_.StartInput(std::string(name), host);
  }

  Status Read(std::string_view bytes) {
    RETURN_IF_ERROR(chunker_.Read(bytes));
    QueueChunks();
    return OkStatus();
  }

  Status EndInput() {
    RETURN_IF_ERROR(chunker_.EndInput());
    QueueChunks();
    return OkStatus();
  }

  StatusOr<std::string> Describe() {
    RETURN_IF_ERROR(plan_.SettleSchema(chunker_.findings()));
    const BuildReport report = plan_.Report();
    return ReportAsObject(report).String("schema", WriteSchema(report.fields)).Close();
  }

  StatusOr<std::string> NextStage() {
    if (stage_ == Stage::kParsing) {
      RETURN_IF_ERROR(plan_.SettleSchema(chunker_.findings()));
      stage_ = Stage::kStoring;
      for (size_t i = 0; i < plan_.part_count(); ++i) Queue(plan_.PlanPart(i));
    } else {
      stage_ = Stage::kIndexing;
      for (FieldJob& job : plan_.PlanFields(std::move(parts_))) Queue(std::move(job));
    }
    return Cat(jobs_.size());
  }

  std::string TakeJob() {
    if (jobs_.empty()) return "";
    std::string job = std::move(jobs_.front());
    jobs_.pop_front();
    return job;
  }

  Status Accept(Decoder result) {
    if (stage_ <= Stage::kParsing) return plan_.AddPart(DecodeMessage<ChunkShape>(result));
    if (stage_ == Stage::kStoring)
      parts_.push_back(KeptPart::Of(DecodeMessage<PartResult>(result), Scratch::Unbounded()));
    if (stage_ == Stage::kIndexing) fields_.push_back(DecodeMessage<FieldResult>(result));
    return OkStatus();
  }

  StatusOr<std::string> Assemble() {
    Built built = plan_.Assemble(std::move(fields_), Scratch::Unbounded());
    output_ = std::move(built.bytes);
    if (Workers this_thread; keys_) {
      ASSIGN_OR_RETURN(output_, EncryptIndex(output_, *keys_, this_thread));
    }
    unsent_ = output_.all();
    return ReportAsObject(built.report).Close();
  }

  std::string TakeBytes() {
    const Range piece = unsent_.First(4 << 20);
    unsent_.begin = piece.end;
    return output_.Copy(piece);
  }

 private:
  void QueueChunks() {
    for (Lines& lines : chunker_.TakeReady()) Queue(plan_.PlanParse(std::move(lines)));
  }

  template <typename Job>
  void Queue(Job job) {
    jobs_.push_back(EncodeMessage(stage_, std::move(job)));
  }

  BuildPlan plan_;
  Chunker chunker_;
  std::shared_ptr<const KeyProvider> keys_;
  Stage stage_;
  std::deque<std::string> jobs_;
  std::vector<KeptPart> parts_;
  std::vector<FieldResult> fields_;
  Rope output_;
  Range unsent_;
};

// Runs a build's jobs in a worker's instance. It keeps the rows that it has parsed, so the job that
// stores them must come to the same instance, and in the same order.
class JobRunner {
 public:
  StatusOr<std::string> RunJob(Decoder job) {
    const auto stage = DecodeMessage<Stage>(job);
    if (stage == Stage::kIndexing) {
      ASSIGN_OR_RETURN(FieldResult result,
                       RunFieldJob(DecodeMessage<FieldJob>(job), Scratch::Unbounded()));
      return EncodeMessage(std::move(result));
    }
    if (stage <= Stage::kParsing) {
      ASSIGN_OR_RETURN(RowBatch batch, RunParseJob(DecodeMessage<ParseJob>(job)));
      std::string summary = EncodeMessage(ChunkShape::Of(batch));
      if (stage == Stage::kParsing) batches_.push_back(std::move(batch));
      return summary;
    }
    ASSIGN_OR_RETURN(PartResult result,
                     RunPartJob(std::move(batches_.front()), DecodeMessage<PartJob>(job)));
    batches_.pop_front();
    return EncodeMessage(std::move(result));
  }

 private:
  std::deque<RowBatch> batches_;  // Parsed here, and waiting to be stored.
};

StatusOr<Coordinator> StartCoordinator(const Json& json) {
  const auto text = [&](std::string_view name) {
    return std::string(json[name].String().value_or(""));
  };
  BuildOptions options = {{},           text("field"),  text("index"),
                          text("type"), text("format"), text("identity")};
  options.encoding = text("encoding");
  options.decimal = text("decimal");
  options.dates = text("dates");
  options.null_markers = json["nulls"].Strings();
  options.time_field = text("timeField");
  options.quickwit = text("quickwit");
  options.header_line = json["headerLine"].Unsigned().value_or(0);
  options.no_header = json["noHeader"].IsTrue();
  options.rows = text("rows");
  options.skip_bad = json["skipBad"].IsTrue();
  for (const std::string& name : json["text"].Strings()) options.field_types[name] = "text";
  for (const auto& [name, tokenizer] : json["tokenizers"].Members())
    options.tokenizers.emplace(name, tokenizer.String().value_or(""));
  if (json["schemaFile"].String()) {
    RETURN_IF_ERROR(ApplySchemaFile(JsonFile(text("schemaFile"), text("schema")), options));
  } else if (json["schema"].String()) {
    RETURN_IF_ERROR(At("schema", ApplySchema(text("schema"), options)));
  }
  ASSIGN_OR_RETURN(BuildPlan plan, BuildPlan::For(std::move(options)));
  std::shared_ptr<const KeyProvider> keys;
  if (json["key"].String()) {
    // The host's random bytes are drawn on just once, for the one data key.
    const Entropy entropy = [digits = text("entropy")](size_t size) {
      return FromHex(digits.substr(0, 2 * size), size).value();
    };
    ASSIGN_OR_RETURN(keys, SecretKey(text("key"), entropy));
  }
  return Coordinator(std::move(plan), std::move(keys),
                     json["schemaOnly"].IsTrue() ? Stage::kInferring : Stage::kParsing);
}

}  // namespace

StatusOr<std::string> Run(uint32_t command, Decoder message) {
  static auto* runner = new JobRunner;
  static Coordinator* coordinator = nullptr;
  static auto* code_page = new CodePage;
  switch (command) {
    case kStart: {
      const Json options = Json::Parse(message.rest());
      ASSIGN_OR_RETURN(Coordinator started, StartCoordinator(options));
      coordinator = new Coordinator(std::move(started));
      ASSIGN_OR_RETURN(const Encoding encoding,
                       Encoding::Named(options["encoding"].String().value_or("")));
      return encoding.needs_code_page() ? encoding.name : "";
    }
    case kSetCodePage:
      code_page->characters.resize(CodePage::kSize);
      message.rest().copy(reinterpret_cast<char*>(code_page->characters.data()),
                          CodePage::kSize * sizeof(char32_t));
      return "";
    case kStartInput: {
      InputHost host = {[](const Encoding&) { return *code_page; }};
      host.is_rows = message.U8() != 0;
      host.is_one_of_many = message.U8() != 0;
      coordinator->StartInput(message.rest(), host);
      return "";
    }
    case kEndInput: RETURN_IF_ERROR(coordinator->EndInput()); return "";
    case kDescribe: return coordinator->Describe();
    case kFormatOfName: return std::string(FormatOfName(message.rest()));
    case kRead: RETURN_IF_ERROR(coordinator->Read(message.rest())); return "";
    case kAccept: RETURN_IF_ERROR(coordinator->Accept(message)); return "";
    case kNextStage: return coordinator->NextStage();
    case kTakeJob: return coordinator->TakeJob();
    case kRunJob: return runner->RunJob(message);
    case kAssemble: return coordinator->Assemble();
    default: return coordinator->TakeBytes();
  }
}

}  // namespace packseek::wasm
