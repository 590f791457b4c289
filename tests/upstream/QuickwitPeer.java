import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.indextables.tantivy4java.core.Document;
import io.indextables.tantivy4java.core.Index;
import io.indextables.tantivy4java.core.IndexWriter;
import io.indextables.tantivy4java.result.SearchResult;
import io.indextables.tantivy4java.split.SplitCacheManager;
import io.indextables.tantivy4java.split.SplitSearcher;
import io.indextables.tantivy4java.split.merge.QuickwitSplit;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Quickwit's own code for searching, merging and writing splits, on local files. It reads a JSON
 * request from each line of standard input, and answers on a line that starts with "answer ", since
 * the library prints lines of its own.
 */
public final class QuickwitPeer {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int MOST_HITS = 10_000;

  private final SplitCacheManager cache =
      SplitCacheManager.getInstance(
          new SplitCacheManager.CacheConfig("peer").withMaxCacheSize(100_000_000));
  private final Map<String, SplitSearcher> searchers = new HashMap<>();

  public static void main(String[] arguments) throws Exception {
    var peer = new QuickwitPeer();
    var requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    var answers = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    for (String line; (line = requests.readLine()) != null; ) {
      Object answer;
      try {
        answer = peer.answer(JSON.readTree(line));
      } catch (Exception error) {
        answer = Map.of("error", error + ", caused by " + error.getCause());
      }
      answers.println("answer " + JSON.writeValueAsString(answer));
    }
    // The library's threads would keep the process alive.
    Runtime.getRuntime().halt(0);
  }

  private Object answer(JsonNode request) throws Exception {
    return switch (request.get("action").asText()) {
      case "search" -> search(request);
      case "merge" -> merge(request);
      case "write" -> write(request);
      default -> throw new IllegalArgumentException("unknown action");
    };
  }

  /** The rows that match `text`, each with the stored values of `fields` as strings. */
  private Object search(JsonNode request) throws Exception {
    SplitSearcher searcher = searcherOf(request.get("split").asText(), request.get("footer"));
    var query = searcher.parseQuery(request.get("text").asText(), List.of("body"));
    var hits = new TreeMap<Integer, Object>();
    try (SearchResult result = searcher.search(query, MOST_HITS)) {
      for (var hit : result.getHits()) {
        var stored = new HashMap<String, Object>();
        if (request.has("fields")) {
          try (Document document = searcher.doc(hit.getDocAddress())) {
            for (String field : strings(request.get("fields"))) {
              stored.put(field, document.get(field).stream().map(String::valueOf).toList());
            }
          }
        }
        hits.put(hit.getDocAddress().getDoc(), stored);
      }
    }
    return Map.of("rows", hits.keySet(), "documents", hits.values());
  }

  private SplitSearcher searcherOf(String path, JsonNode footer) {
    if (!searchers.containsKey(path)) {
      // Of all that a metastore would record, searching needs only the footer's place.
      var metadata =
          new QuickwitSplit.SplitMetadata(
              "split" + searchers.size(), "index:0", 0, "source", "node", 1, 1, null, null, 0,
              "Mature", new HashSet<>(), footer.get("start").asLong(), footer.get("end").asLong(),
              0, 0, "mapping", "[]", new ArrayList<>());
      searchers.put(path, cache.createSplitSearcher("file://" + path, metadata));
    }
    return searchers.get(path);
  }

  private Object merge(JsonNode request) throws Exception {
    var merged =
        QuickwitSplit.mergeSplits(
            strings(request.get("splits")),
            request.get("output").asText(),
            new QuickwitSplit.MergeConfig("index", "source", "node"));
    return Map.of("rows", merged.getNumDocs());
  }

  /** Adds the JSON `lines` to the empty Tantivy index in `folder`, and makes a split of that. */
  private Object write(JsonNode request) throws Exception {
    String folder = request.get("folder").asText();
    try (var index = Index.open(folder);
        IndexWriter writer = index.writer(50_000_000, 1)) {
      for (String line : strings(request.get("lines"))) writer.addJson(line);
      writer.commit();
    }
    String output = request.get("output").asText();
    var config = new QuickwitSplit.SplitConfig("index", "source", "node");
    return Map.of("rows", QuickwitSplit.convertIndexFromPath(folder, output, config).getNumDocs());
  }

  private static List<String> strings(JsonNode array) {
    var strings = new ArrayList<String>();
    array.forEach(item -> strings.add(item.asText()));
    return strings;
  }
}
