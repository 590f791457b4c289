//! What `search` does for the benchmark, as tests/bench/timer.cc does for packseek.

use std::io::stdin;
use std::time::{Duration, Instant};

use serde_json::{from_value, json, Value};
use tantivy::aggregation::AggregationCollector;
use tantivy::collector::{Count, TopDocs};
use tantivy::query::QueryParser;
use tantivy::Searcher;

use crate::Result;

struct Request {
    text: String,
    limit: usize,
    facet: Option<AggregationCollector>,
}

impl Request {
    fn of(json: &Value) -> Result<Request> {
        let facet = match json["facets"][0].as_str() {
            Some(field) => {
                let terms = from_value(
                    json!({"facet": {"terms": {"field": field, "segment_size": 1000}}}),
                )?;
                Some(AggregationCollector::from_aggs(terms, Default::default()))
            }
            None => None,
        };
        Ok(Request {
            text: json["text"].as_str().unwrap_or("").into(),
            limit: json["limit"].as_u64().unwrap_or(0) as usize,
            facet,
        })
    }

    /// Gives a function that spells the answer, which is not timed.
    fn run(&self, searcher: &Searcher, parser: &QueryParser) -> Result<Box<dyn Fn() -> Value>> {
        let query = parser.parse_query(&self.text)?;
        if let Some(facet) = &self.facet {
            let buckets = searcher.search(&query, facet)?;
            let count = query.count(searcher)?;
            return Ok(Box::new(move || {
                let counts = json!(buckets)["facet"]["buckets"].as_array().cloned();
                let counts = counts
                    .iter()
                    .flatten()
                    .map(|b| json!({"count": b["doc_count"]}));
                json!({"count": count, "hits": [], "facets": {"facet": Value::from_iter(counts)}})
            }));
        }
        if self.limit == 0 {
            let count = searcher.search(&query, &Count)?;
            return Ok(Box::new(move || json!({"count": count, "hits": []})));
        }
        let best = searcher.search(&query, &TopDocs::with_limit(self.limit).order_by_score())?;
        Ok(Box::new(
            move || json!({"hits": Value::from_iter(best.iter().map(|hit| json!({"score": hit.0})))}),
        ))
    }
}

pub fn search(searcher: &Searcher) -> Result<()> {
    let parser = QueryParser::for_index(searcher.index(), vec![]);
    for line in stdin().lines() {
        let requests: Vec<Value> = serde_json::from_str(&line?)?;
        let requests: Vec<Request> = requests.iter().map(Request::of).collect::<Result<_>>()?;
        let (start, mut times, mut answers) = (Instant::now(), Vec::new(), Vec::new());
        while times.len() < 3 || start.elapsed() < Duration::from_millis(200) {
            let round = Instant::now();
            answers = requests
                .iter()
                .map(|request| request.run(searcher, &parser))
                .collect::<Result<_>>()?;
            times.push(round.elapsed());
        }
        let seconds = times.iter().min().map(Duration::as_secs_f64);
        let answers = Value::from_iter(answers.iter().map(|spell| spell()));
        println!("{}", json!({"seconds": seconds, "answers": answers}));
    }
    Ok(())
}
