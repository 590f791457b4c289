#include "build/input/code_page.h"

#include <absl/strings/ascii.h>

#include "base/json.h"

namespace packseek {
namespace {

struct KnownEncoding {
  std::string_view name;
  std::string_view iconv_name;
  std::string_view spellings;  // Each between spaces, with only its letters and digits.
  bool has_pairs = false;
};

// As on the web, the name of a standard means Microsoft's extension of it, which files really have.
// NOLINTNEXTLINE(modernize-avoid-c-arrays)
constexpr KnownEncoding kKnownEncodings[] = {
    {"utf-8", "", " utf8 utf8sig "},
    {"utf-16le", "", " utf16le utf16 "},
    {"utf-16be", "", " utf16be "},
    {"windows-1252", "", " windows1252 cp1252 latin1 iso88591 ascii usascii "},
    {"windows-1250", "CP1250", " windows1250 cp1250 "},
    {"windows-1251", "CP1251", " windows1251 cp1251 "},
    {"windows-1253", "CP1253", " windows1253 cp1253 "},
    {"windows-1254", "CP1254", " windows1254 cp1254 iso88599 latin5 "},
    {"windows-1255", "CP1255", " windows1255 cp1255 "},
    {"windows-1256", "CP1256", " windows1256 cp1256 "},
    {"windows-1257", "CP1257", " windows1257 cp1257 "},
    {"windows-1258", "CP1258", " windows1258 cp1258 "},
    {"windows-874", "CP874", " windows874 cp874 tis620 iso885911 "},
    {"iso-8859-2", "ISO-8859-2", " iso88592 latin2 "},
    {"iso-8859-3", "ISO-8859-3", " iso88593 latin3 "},
    {"iso-8859-4", "ISO-8859-4", " iso88594 latin4 "},
    {"iso-8859-5", "ISO-8859-5", " iso88595 "},
    {"iso-8859-6", "ISO-8859-6", " iso88596 "},
    {"iso-8859-7", "ISO-8859-7", " iso88597 "},
    {"iso-8859-8", "ISO-8859-8", " iso88598 "},
    {"iso-8859-13", "ISO-8859-13", " iso885913 latin7 "},
    {"iso-8859-15", "ISO-8859-15", " iso885915 latin9 "},
    {"koi8-r", "KOI8-R", " koi8r "},
    {"koi8-u", "KOI8-U", " koi8u "},
    {"macintosh", "MACINTOSH", " macintosh macroman "},
    {"ibm866", "CP866", " ibm866 cp866 "},
    {"ibm437", "CP437", " ibm437 cp437 "},
    {"ibm850", "CP850", " ibm850 cp850 "},
    {"ibm852", "CP852", " ibm852 cp852 "},
    {"shift_jis", "CP932", " shiftjis sjis cp932 ms932 windows31j ", true},
    {"euc-jp", "EUC-JP", " eucjp ", true},
    {"gbk", "GBK", " gbk gb2312 cp936 ", true},
    {"big5", "CP950", " big5 cp950 ", true},
    {"euc-kr", "CP949", " euckr cp949 ", true},
};

}  // namespace

StatusOr<Encoding> Encoding::Named(std::string_view name) {
  if (name.empty()) return Encoding();
  std::string spelling = " ";
  for (const char c : name) {
    if (absl::ascii_isalnum(c)) spelling += absl::ascii_tolower(c);
  }
  spelling += ' ';
  for (const KnownEncoding& known : kKnownEncodings) {
    if (known.spellings.find(spelling) != std::string_view::npos)
      return Encoding{std::string(known.name), std::string(known.iconv_name), known.has_pairs};
  }
  return BadRequest("the encoding ", Quoted(name),
                    " is not supported; use utf-8, windows-1250 to windows-1258, iso-8859-2 and "
                    "the like, koi8-r, macintosh, shift_jis, euc-jp, gbk, big5 or euc-kr");
}

}  // namespace packseek
