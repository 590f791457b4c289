#include "cli/schema_file.h"

#include <yaml.h>

#include <memory>

#include "base/json.h"
#include "base/json_text.h"
#include "build/input/ndjson.h"
#include "build/schema/schema_file.h"
#include "library/text_file.h"
#include "types/number.h"

namespace packseek::cli {
namespace {

// Aliases can make a small file mean a huge one.
constexpr size_t kLongestJson = 16 << 20;
constexpr int kMostNesting = 200;

std::string_view TextOf(const yaml_node_t& scalar) {
  return {reinterpret_cast<const char*>(scalar.data.scalar.value), scalar.data.scalar.length};
}

// JSON that has each value on the line that it has in the YAML, so that errors can give that line.
struct LinedJson {
  void MoveTo(const yaml_node_t& node) {
    for (; line < node.start_mark.line; ++line) text += '\n';
  }

  std::string text;
  size_t line = 0;
};

bool AppendAsJson(yaml_document_t& document, int id, int depth, LinedJson& out) {
  std::string& json = out.text;
  const yaml_node_t* node = yaml_document_get_node(&document, id);
  if (node == nullptr || depth > kMostNesting || json.size() > kLongestJson) return false;
  if (node->type == YAML_SCALAR_NODE) {
    const std::string_view text = TextOf(*node);
    const bool is_plain = node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    if (is_plain && (text.empty() || text == "~" || text == "null")) {
      json += "null";
    } else if (is_plain && (text == "true" || text == "false" || IsJsonNumber(text))) {
      json += text;
    } else {
      AppendJsonString(text, json);
    }
  } else if (node->type == YAML_SEQUENCE_NODE) {
    json += '[';
    const auto& items = node->data.sequence.items;
    for (const yaml_node_item_t* item = items.start; item != items.top; ++item) {
      Separate(json);
      out.MoveTo(*yaml_document_get_node(&document, *item));
      if (!AppendAsJson(document, *item, depth + 1, out)) return false;
    }
    json += ']';
  } else {
    json += '{';
    const auto& pairs = node->data.mapping.pairs;
    for (const yaml_node_pair_t* pair = pairs.start; pair != pairs.top; ++pair) {
      const yaml_node_t& key = *yaml_document_get_node(&document, pair->key);
      if (key.type != YAML_SCALAR_NODE) return false;
      Separate(json);
      out.MoveTo(key);
      AppendJsonString(TextOf(key), json);
      json += ':';
      if (!AppendAsJson(document, pair->value, depth + 1, out)) return false;
    }
    json += '}';
  }
  return true;
}

StatusOr<std::string> YamlToJson(const std::string& path, std::string_view yaml) {
  yaml_parser_t parser;
  yaml_parser_initialize(&parser);
  const std::unique_ptr<yaml_parser_t, void (*)(yaml_parser_t*)> closer(&parser,
                                                                        yaml_parser_delete);
  yaml_parser_set_input_string(&parser, reinterpret_cast<const unsigned char*>(yaml.data()),
                               yaml.size());
  yaml_document_t document;
  if (yaml_parser_load(&parser, &document) == 0) {
    const size_t line = parser.error == YAML_READER_ERROR ? LineAt(yaml, parser.problem_offset)
                                                          : parser.problem_mark.line + 1;
    return BadRequest(path, ", line ", line, ": neither JSON nor YAML: ", parser.problem);
  }
  LinedJson json;
  if (const yaml_node_t* root = yaml_document_get_root_node(&document)) json.MoveTo(*root);
  const bool fits = AppendAsJson(document, 1, 0, json);
  yaml_document_delete(&document);
  return fits ? StatusOr<std::string>(json.text)
              : BadRequest(path, ": it is empty, or too complex for a schema");
}

}  // namespace

Status ReadSchemaFile(const std::string& path, BuildOptions& options) {
  ASSIGN_OR_RETURN(const std::string text, ReadTextFile(path));
  ASSIGN_OR_RETURN(const std::string json,
                   Json::Parse(text).is_object() ? text : YamlToJson(path, text));
  return ApplySchemaFile(JsonFile(path, json), options);
}

}  // namespace packseek::cli
