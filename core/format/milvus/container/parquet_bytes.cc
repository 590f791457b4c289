#include "format/milvus/container/parquet_bytes.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "base/codec/bit_stream.h"
#include "base/codec/compression.h"

namespace packseek {
namespace {

// A value in Thrift's compact protocol. Only numbers are kept, in their structs and lists.
struct Thrift {
  enum Type {
    kTrue = 1,
    kFalse,
    kByte,
    kI16,
    kI32,
    kI64,
    kDouble,
    kBinary,
    kList,
    kSet,
    kMap,
    kStruct
  };

  const Thrift& operator[](int64_t wanted) const {
    static const auto* const absent = new Thrift();
    const auto found = std::find_if(parts.begin(), parts.end(),
                                    [&](const Thrift& part) { return part.id == wanted; });
    return found == parts.end() ? *absent : *found;
  }

  int64_t id = 0;  // In a list, its position.
  int64_t number = 0;
  std::vector<Thrift> parts;
};

int64_t ZigZag(Decoder& in) {
  const uint64_t bits = in.Leb();
  return static_cast<int64_t>(bits >> 1 ^ -(bits & 1));
}

Thrift ReadThrift(Decoder& in, int type, int64_t id, int depth) {
  Thrift value = {id};
  in.Require(depth < 16 && type >= Thrift::kTrue && type <= Thrift::kStruct &&
             type != Thrift::kMap);
  if (type == Thrift::kTrue) value.number = 1;
  if (type == Thrift::kByte) value.number = in.U8();
  if (type >= Thrift::kI16 && type <= Thrift::kI64) value.number = ZigZag(in);
  if (type == Thrift::kDouble) in.U64();
  if (type == Thrift::kBinary) in.LebString();
  if (type == Thrift::kList || type == Thrift::kSet) {
    const uint8_t header = in.U8();
    const auto size = static_cast<int64_t>(in.Count(header >> 4 == 15 ? in.Leb() : header >> 4));
    const int item_type = std::max<int>(header & 15, Thrift::kByte);  // Here a bool takes a byte.
    for (int64_t i = 0; i < size && in.ok(); ++i)
      value.parts.push_back(ReadThrift(in, item_type, i, depth + 1));
  }
  for (int64_t field = 0; type == Thrift::kStruct && in.ok();) {
    const uint8_t header = in.U8();
    if (header == 0) break;
    field = header >> 4 == 0 ? static_cast<int16_t>(ZigZag(in)) : field + (header >> 4);
    value.parts.push_back(ReadThrift(in, header & 15, field, depth + 1));
  }
  return value;
}

// Parquet's numbers for its types, codecs, pages and encodings.
enum : uint8_t { kInt32 = 1, kByteArray = 6 };
enum : uint8_t { kUncompressed = 0, kZstdCodec = 6 };
enum : uint8_t { kDataPage = 0, kDictionaryPage = 2 };
enum : uint8_t { kPlain = 0, kPlainDictionary = 2, kRunsOfDictionary = 8 };

class ByteColumn {
 public:
  ByteColumn(bool is_strings, bool is_optional, std::string& out)
      : is_strings_(is_strings), is_optional_(is_optional), out_(out) {}

  Status ReadPages(Decoder in, int64_t codec) {
    if (codec != kUncompressed && codec != kZstdCodec)
      return Unsupported("Parquet's codec ", codec);
    while (!in.empty()) {
      const Thrift header = ReadThrift(in, Thrift::kStruct, 0, 0);
      const std::string_view stored = in.Take(header[3].number);
      const auto size = static_cast<size_t>(std::clamp<int64_t>(header[2].number, 0, INT32_MAX));
      const std::optional<std::string> page =
          codec == kZstdCodec ? DecompressZstd(stored, size) : std::string(stored);
      if (header[1].number != kDataPage && header[1].number != kDictionaryPage)
        return Unsupported("Parquet's page type ", header[1].number);
      in.Require(page && ReadPage(header, Decoder(*page)));
    }
    return in.ok() ? OkStatus() : Damaged("its Parquet pages cannot be read");
  }

 private:
  std::string_view Plain(Decoder& in) const {
    return is_strings_ ? in.Take(in.U32()) : in.Take(4).substr(0, 1);
  }

  bool ReadPage(const Thrift& header, Decoder in) {
    if (header[1].number == kDictionaryPage) {
      while (!in.empty()) dictionary_.emplace_back(Plain(in));
      return in.ok();
    }
    const int64_t encoding = header[5][2].number;
    if (is_optional_) in.Take(in.U32());  // Says which are null, and none is.
    if (encoding == kPlainDictionary || encoding == kRunsOfDictionary)
      return ReadRuns(in, header[5][1].number);
    for (int64_t count = header[5][1].number; count > 0 && in.ok(); --count) out_ += Plain(in);
    return in.ok() && encoding == kPlain;
  }

  // Each run is one number repeated, or groups of eight that are bit-packed.
  bool ReadRuns(Decoder& in, int64_t left) {
    const unsigned width = in.U8();
    in.Require(width <= 32);
    while (left > 0 && in.ok()) {
      const auto header = static_cast<uint32_t>(in.Leb());
      const bool is_packed = (header & 1) != 0;
      const uint64_t count = uint64_t{header >> 1} * (is_packed ? 8 : 1);
      const std::string_view bits = in.Take(DivideRoundingUp(is_packed ? count * width : width, 8));
      for (uint64_t i = 0; i < count && left > 0 && in.ok(); ++i, --left) {
        const uint64_t number = ReadBits(bits, is_packed ? i * width : 0, width);
        in.Require(number < dictionary_.size() && out_.size() < 4 * kLargestBlock);
        if (in.ok()) out_ += dictionary_[number];
      }
    }
    return in.ok();
  }

  bool is_strings_;
  bool is_optional_;
  std::string& out_;
  std::vector<std::string> dictionary_;
};

}  // namespace

StatusOr<std::string> UnwrapParquetBytes(std::string_view file) {
  if (file.size() < 12 || !file.ends_with("PAR1")) return Damaged("it holds no Parquet file");
  const size_t end = file.size() - 8;
  Decoder in(file.substr(end - std::min<size_t>(Load<uint32_t>(&file[end]), end)));
  const Thrift footer = ReadThrift(in, Thrift::kStruct, 0, 0);
  const Thrift& field = footer[2][1];
  if (!in.ok() || footer[2].parts.size() != 2 ||
      (field[1].number != kInt32 && field[1].number != kByteArray))
    return Damaged("its Parquet file is not one column of bytes");

  std::string bytes;
  for (const Thrift& group : footer[4].parts) {
    const Thrift& column = group[1][0][3];
    Decoder pages(file);
    pages.Take(column[11].number > 0 ? column[11].number : column[9].number);
    ByteColumn reader(field[1].number == kByteArray, field[3].number == 1, bytes);
    RETURN_IF_ERROR(reader.ReadPages(Decoder(pages.Take(column[7].number)), column[4].number));
  }
  if (field[1].number == kInt32 && static_cast<int64_t>(bytes.size()) != footer[3].number)
    return Damaged("its Parquet file lacks some rows");
  return bytes;
}

}  // namespace packseek
