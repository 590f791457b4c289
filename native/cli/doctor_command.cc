// Asks a host what a browser would, and says what to change.

#include <array>
#include <chrono>
#include <iostream>

#include "base/json.h"
#include "cli/commands.h"
#include "cli/terminal.h"
#include "storage/http/remote.h"
#include "storage/location.h"

namespace packseek::cli {
namespace {

constexpr std::string_view kOrigin = "https://packseek.example";
constexpr uint64_t kProbeSize = 1024;
constexpr int kProbeCount = 4;

struct Finding {
  enum Verdict { kGood, kCouldBeBetter, kBroken };

  std::string_view topic;
  Verdict verdict = kGood;
  std::string observation;
  std::string_view fix;
};

struct Probe {
  HttpResponse response;
  int64_t milliseconds = 0;
};

StatusOr<Probe> SendProbe(Remote& remote, const std::string& origin) {
  Probe probe;
  Call call;
  call.request.headers = {{"range", Cat("bytes=0-", kProbeSize - 1)},
                          {"origin", origin},
                          {"accept-encoding", "gzip, identity"}};
  // A host that ignores the range is not left to send everything.
  call.request.receive = [](HttpResponse& response, std::string_view /*bytes*/) {
    return response.received > kProbeSize ? absl::CancelledError() : OkStatus();
  };
  const auto start = std::chrono::steady_clock::now();
  const Status outcome = remote.Perform(call);
  if (!call.response.succeeded()) RETURN_IF_ERROR(outcome);
  probe.milliseconds = std::chrono::duration_cast<std::chrono::milliseconds>(
                           std::chrono::steady_clock::now() - start)
                           .count();
  probe.response = std::move(call.response);
  return probe;
}

Finding CheckRanges(const HttpResponse& response) {
  if (response.is_partial()) return {"ranges", Finding::kGood, "sends the range asked for"};
  return {"ranges", Finding::kBroken, Cat("answers a range with HTTP ", response.code),
          "serve the file as a static one, from a host that honours the Range header"};
}

Finding CheckCors(const HttpResponse& response, const std::string& origin) {
  const std::string allowed = response.Header("access-control-allow-origin");
  if (allowed == "*" || allowed == origin)
    return {"CORS", Finding::kGood, "allows " + Quoted(allowed)};
  return {"CORS", Finding::kBroken, Cat("does not let pages of ", origin, " read the file"),
          R"(add the bucket rule [{"AllowedOrigins":["*"],"AllowedMethods":["GET","HEAD"],)"
          R"("AllowedHeaders":["*"],"ExposeHeaders":["Content-Range","ETag"]}], )"
          "or send Access-Control-Allow-Origin: *"};
}

Finding CheckCompression(const HttpResponse& response) {
  const std::string encoding = response.Header("content-encoding");
  if (encoding.empty() || encoding == "identity") return {"compression", Finding::kGood, "none"};
  return {"compression", Finding::kBroken, "sends Content-Encoding: " + Quoted(encoding),
          "store the file as application/octet-stream, without Content-Encoding, and exempt it "
          "from compression"};
}

Finding CheckCaching(const HttpResponse& response) {
  const std::string control = response.Header("cache-control");
  if (!response.Header("etag").starts_with('"')) {
    return {"caching", Finding::kCouldBeBetter, "sends no strong ETag",
            "send one: without it, a replaced file of another writer can go unnoticed"};
  }
  if (control.find("max-age") != std::string::npos)
    return {"caching", Finding::kGood, Quoted(control)};
  return {"caching", Finding::kCouldBeBetter, "sends no max-age",
          "give each build a new name, and Cache-Control: public, max-age=31536000, immutable"};
}

Finding CheckLatency(int64_t milliseconds) {
  constexpr int64_t kSlow = 150;
  const std::string observation = Cat(milliseconds, " ms a round trip; a cold query takes up to 4");
  if (milliseconds < kSlow) return {"latency", Finding::kGood, observation};
  return {"latency", Finding::kCouldBeBetter, observation,
          "use a nearer region, or put a CDN in front"};
}

}  // namespace

Status DoctorCommand(const std::string& url, std::string origin, const AccessOptions& access) {
  if (!IsRemote(url)) return BadRequest("doctor checks a host: give it a URL");
  if (origin.empty()) origin = kOrigin;
  if (Printable(origin) != origin) return BadRequest("an origin holds no control characters");
  ASSIGN_OR_RETURN(const std::unique_ptr<Remote> remote, Remote::Open(url, access));
  Probe best;
  for (int i = 0; i < kProbeCount; ++i) {
    StatusOr<Probe> probe = SendProbe(*remote, origin);
    RETURN_IF_ERROR(InFile(url, probe.status()));
    if (i == 0 || probe->milliseconds < best.milliseconds) best = *std::move(probe);
  }

  const HttpResponse& response = best.response;
  int broken = 0;
  for (const Finding& finding :
       {CheckRanges(response), CheckCors(response, origin), CheckCompression(response),
        CheckCaching(response), CheckLatency(best.milliseconds)}) {
    constexpr std::array<std::string_view, 3> kVerdicts = {"ok    ", "note  ", "FAIL  "};
    std::cout << kVerdicts[finding.verdict] << finding.topic << ": "
              << Printable(finding.observation) << '\n';
    if (!finding.fix.empty()) std::cout << "      fix: " << finding.fix << '\n';
    broken += finding.verdict == Finding::kBroken ? 1 : 0;
  }
  return broken == 0 ? OkStatus()
                     : InFile(url, absl::UnknownError(Counted(broken, "check") + " failed"));
}

}  // namespace packseek::cli
