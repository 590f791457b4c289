#include "server/searches.h"

#include <algorithm>
#include <future>

#include "collection/model/object_names.h"
#include "server/cluster/rendezvous.h"
#include "server/log.h"

namespace packseek::server {

// One search, shared out. A ranked one first gathers the statistics of its terms, so that all
// servers score alike.
class Searches::FanOut {
 public:
  // The first of `members` is this server.
  FanOut(Searches& searches, ServedCollection& collection, std::vector<Member> members,
         ShareOrder order, std::string tenant, const ParsedRequest& request, Deadline& deadline,
         ReadLog& log)
      : searches_(searches),
        collection_(collection),
        members_(std::move(members)),
        rendezvous_(members_, searches.settings_.replicas, searches.turn_++),
        order_(std::move(order)),
        tenant_(std::move(tenant)),
        request_(request),
        deadline_(deadline),
        log_(log) {
    for (size_t i = 1; i < members_.size(); ++i) {
      if (searches.peers_.IsSuspect(members_[i])) rendezvous_.Exclude(i);
    }
  }

  StatusOr<SearchResult> Run() {
    // This finds what is wrong with the request, before any other server is asked.
    const std::vector<Fragment> none;
    ASSIGN_OR_RETURN(const SearchResult empty, Read<SearchResult>([&](Snapshot& snapshot) {
                       return snapshot.SearchIn(none, request_);
                     }));
    ASSIGN_OR_RETURN(const FragmentChoice choice, Read<FragmentChoice>([&](Snapshot& snapshot) {
                       snapshot.ConfinePlansTo(tenant_);
                       return snapshot.Choose(request_);
                     }));
    if (!choice.corpus.empty()) RETURN_IF_ERROR(GatherStatistics(choice));
    ASSIGN_OR_RETURN(std::vector<ShareAnswer> answers, Scatter({choice.fragments}));
    ASSIGN_OR_RETURN(SearchResult result, Read<SearchResult>([&](Snapshot& /*snapshot*/) {
                       return MergeAnswers(answers, request_, choice.fragments, empty);
                     }));
    choice.Complete(order_.manifest, result);
    return result;
  }

 private:
  template <typename T>
  StatusOr<T> Read(const std::function<Task<T>(Snapshot&)>& start) {
    return collection_.Read<T>(order_.manifest, start, deadline_, log_);
  }

  // Servers may need different terms, as their fragments have different fields. Then they are
  // asked again, for all.
  Status GatherStatistics(const FragmentChoice& choice) {
    order_.counts_terms = true;
    while (order_.counts_terms) {
      ASSIGN_OR_RETURN(const std::vector<ShareAnswer> answers, Scatter(choice));
      const TermStatistics& sum = order_.statistics.emplace(SumStatistics(answers));
      order_.counts_terms =
          std::any_of(answers.begin(), answers.end(), [&](const ShareAnswer& answer) {
            return CountEntries(answer.statistics) != CountEntries(sum);
          });
    }
    return OkStatus();
  }

  std::map<size_t, FragmentChoice> Deal(const FragmentChoice& choice) const {
    std::map<size_t, FragmentChoice> shares;
    for (const auto list : {&FragmentChoice::fragments, &FragmentChoice::corpus}) {
      for (const Fragment& fragment : choice.*list)
        (shares[rendezvous_.ServerFor(fragment.id.text)].*list).emplace_back(fragment).bounds = {};
    }
    return shares;
  }

  StatusOr<ShareAnswer> Ask(size_t server, const FragmentChoice& share) {
    ShareOrder order = order_;
    order.choice = share;
    // This may be another thread than the search's own.
    Deadline deadline(deadline_.limits());
    if (server == 0) return searches_.DoShare(collection_, order, request_.asked, deadline);
    ASSIGN_OR_RETURN(const std::string bytes,
                     searches_.peers_.Call(members_[server], "POST",
                                           Cat(kSharePath, collection_.name()), Encode(order)));
    return DecodeAnswer(bytes);
  }

  // A failed share is dealt anew. In the end it comes to this server, whose failure is the
  // search's.
  StatusOr<std::vector<ShareAnswer>> Scatter(const FragmentChoice& choice) {
    const std::map<size_t, FragmentChoice> shares = Deal(choice);
    std::map<size_t, std::future<StatusOr<ShareAnswer>>> pending;
    for (const auto& [server, share] : shares) {
      pending[server] =
          std::async(server == shares.begin()->first ? std::launch::deferred : std::launch::async,
                     &FanOut::Ask, this, server, std::cref(share));
    }
    std::vector<ShareAnswer> answers;
    std::vector<ReadLog> logs;
    std::vector<size_t> failed;
    for (auto& [server, future] : pending) {
      StatusOr<ShareAnswer> answer = future.get();
      if (server == 0) RETURN_IF_ERROR(answer.status());
      if (!answer.ok()) {
        RETURN_IF_ERROR(deadline_.Check());
        Log(Event("failover", answer.status()).String("collection", collection_.name()));
        searches_.meters_.Add("failovers_total");
        rendezvous_.Exclude(failed.emplace_back(server));
        continue;
      }
      Plan unasked;
      Plan& plan = answer->result.plan ? *answer->result.plan : unasked;
      for (std::string& step : plan.steps) step.insert(0, "  ");
      plan.steps.insert(plan.steps.begin(),
                        tenant_.empty() ? "on " + members_[server].url : "on a server");
      logs.push_back({answer->result.stats, plan.reads});
      answers.push_back(*std::move(answer));
    }
    log_.Append(logs);
    for (const size_t server : failed) {
      ASSIGN_OR_RETURN(std::vector<ShareAnswer> more, Scatter(shares.at(server)));
      std::move(more.begin(), more.end(), std::back_inserter(answers));
    }
    return answers;
  }

  Searches& searches_;
  ServedCollection& collection_;
  const std::vector<Member> members_;
  Rendezvous rendezvous_;
  ShareOrder order_;
  const std::string tenant_;
  const ParsedRequest& request_;
  Deadline& deadline_;
  ReadLog& log_;
};

namespace {

// The pages of the catalog would show how many partitions the other tenants have, and how large.
void HideCatalogReads(ReadLog& log) {
  std::erase_if(log.reads, [&](const PlannedRead& read) {
    if (!read.file.starts_with(kPageFolder)) return false;
    --log.stats.requests;
    log.stats.bytes -= read.bytes;
    return true;
  });
}

void ReportReads(ReadLog log, SearchResult& result) {
  result.stats = log.stats;
  if (result.plan) result.plan->reads = std::move(log.reads);
}

}  // namespace

StatusOr<SearchResult> Searches::Search(ServedCollection& collection, const Manifest& manifest,
                                        const SearchRequest& request, const std::string& options,
                                        const std::string& tenant, Deadline& deadline) {
  ASSIGN_OR_RETURN(const ParsedRequest parsed, ParsedRequest::Of(request, &deadline));
  std::vector<Member> members = membership_.view().members;
  ReadLog log;
  StatusOr<SearchResult> result;
  if (members.size() == 1) {
    result = collection.Read<SearchResult>(
        manifest,
        [&](Snapshot& snapshot) {
          snapshot.ConfinePlansTo(tenant);
          return snapshot.Search(parsed);
        },
        deadline, log);
  } else {
    ShareOrder order = {.options = options, .manifest = manifest};
    order.manifest.aux = order.manifest.receipts = {};
    result = FanOut(*this, collection, std::move(members), std::move(order), tenant, parsed,
                    deadline, log)
                 .Run();
  }
  if (!tenant.empty()) HideCatalogReads(log);
  if (result.ok()) ReportReads(std::move(log), *result);
  return result;
}

StatusOr<ShareAnswer> Searches::DoShare(ServedCollection& collection, const ShareOrder& order,
                                        const SearchRequest& request, SearchContext& context) {
  ReadLog log;
  ASSIGN_OR_RETURN(
      ShareAnswer answer,
      collection.Read<ShareAnswer>(
          order.manifest, [&](Snapshot& snapshot) { return RunShare(snapshot, order, request); },
          context, log));
  ReportReads(std::move(log), answer.result);
  meters_.Add("shares_total");
  return answer;
}

}  // namespace packseek::server
