//! The requests that `read` answers. A row is counted through all segments, in their order.

use serde_json::{json, Value};
use tantivy::collector::{Count, TopDocs};
use tantivy::query::{
    BooleanQuery, BoostQuery, ConstScoreQuery, FuzzyTermQuery, Occur, Query, QueryParser,
    RegexQuery,
};
use tantivy::{DocAddress, Searcher, Term};
use unicode_segmentation::UnicodeSegmentation;

use crate::Result;

pub fn answer(searcher: &Searcher, request: &Value) -> Result<Value> {
    if let Some(name) = request["strings"].as_str() {
        return strings(searcher, name);
    }
    if let Some(name) = request["tokenizer"].as_str() {
        return tokens(searcher, name, text(&request["text"])?);
    }
    let query = query(searcher, &request["query"])?;
    let top = TopDocs::with_limit(request["limit"].as_u64().unwrap_or(10) as usize);
    #[cfg(any(feature = "quickwit-0-9", feature = "fst"))]
    let top = top.order_by_score();
    // Without a count beside it, the search is pruned by the bounds in the skip entries.
    let best = if request["pruned"] == true {
        searcher.search(&query, &top)?
    } else {
        searcher.search(&query, &(top, Count))?.0
    };

    let mut hits = Vec::new();
    for (score, address) in best {
        let earlier = &searcher.segment_readers()[..address.segment_ord as usize];
        let row = address.doc_id + earlier.iter().map(|s| s.max_doc()).sum::<u32>();
        let wanted = request["documents"] == true;
        let doc = wanted.then(|| document(searcher, address)).transpose()?;
        hits.push(json!({"row": row, "score": score, "doc": doc}));
    }
    Ok(json!({"count": searcher.search(&query, &Count)?, "hits": hits}))
}

fn text(value: &Value) -> Result<&str> {
    Ok(value.as_str().ok_or("expected a string")?)
}

/// A string goes to Tantivy's parser. Objects stand for what that has no syntax for.
fn query(searcher: &Searcher, tree: &Value) -> Result<Box<dyn Query>> {
    if let Some(text) = tree.as_str() {
        let mut parser = QueryParser::for_index(searcher.index(), vec![]);
        parser.set_conjunction_by_default();
        return Ok(parser.parse_query(text)?);
    }
    if let Some(boost) = tree["boost"].as_f64() {
        return Ok(Box::new(BoostQuery::new(
            query(searcher, &tree["of"])?,
            boost as f32,
        )));
    }
    if let Some(inner) = tree.get("constant") {
        return Ok(Box::new(ConstScoreQuery::new(query(searcher, inner)?, 1.0)));
    }
    #[cfg(not(feature = "quickwit-0-6"))]
    if let Some(name) = tree["exists"].as_str() {
        #[allow(deprecated)]
        return Ok(Box::new(tantivy::query::ExistsQuery::new_exists_query(
            name.to_owned(),
        )));
    }
    if let Some(name) = tree["field"].as_str() {
        let field = searcher.schema().get_field(name)?;
        let Some(distance) = tree["distance"].as_u64() else {
            return Ok(Box::new(RegexQuery::from_pattern(
                text(&tree["regex"])?,
                field,
            )?));
        };
        let term = Term::from_field_text(field, text(&tree["fuzzy"])?);
        return Ok(Box::new(FuzzyTermQuery::new(term, distance as u8, true)));
    }
    let mut clauses = Vec::new();
    for (name, occur) in [
        ("must", Occur::Must),
        ("should", Occur::Should),
        ("not", Occur::MustNot),
    ] {
        for child in tree[name].as_array().into_iter().flatten() {
            clauses.push((occur, query(searcher, child)?));
        }
    }
    Ok(Box::new(BooleanQuery::new(clauses)))
}

fn document(searcher: &Searcher, address: DocAddress) -> Result<Value> {
    #[cfg(feature = "quickwit-0-6")]
    let json = searcher.schema().to_json(&searcher.doc(address)?);
    #[cfg(not(feature = "quickwit-0-6"))]
    let json = tantivy::Document::to_json(
        &searcher.doc::<tantivy::TantivyDocument>(address)?,
        searcher.schema(),
    );
    Ok(serde_json::from_str(&json)?)
}

fn tokens(searcher: &Searcher, name: &str, text: &str) -> Result<Value> {
    if name == "unicode_segmenter" {
        let lowered = |word: &str| String::from_iter(word.chars().flat_map(char::to_lowercase));
        return Ok(text.unicode_words().map(lowered).collect());
    }
    let mut tokenizer = searcher
        .index()
        .tokenizers()
        .get(name)
        .ok_or("no such tokenizer")?;
    let mut tokens = Vec::new();
    tokenizer
        .token_stream(text)
        .process(&mut |token| tokens.push(token.text.clone()));
    Ok(json!(tokens))
}

/// Each row's values in a column of strings.
fn strings(searcher: &Searcher, name: &str) -> Result<Value> {
    let segment = searcher.segment_reader(0);
    let column = segment.fast_fields().str(name)?.ok_or("no column")?;
    let mut dictionary = Vec::new();
    let mut terms = column.dictionary().stream()?;
    while terms.advance() {
        dictionary.push(String::from_utf8(terms.key().to_vec())?);
    }
    let values = |row| {
        column
            .term_ords(row)
            .map(|ordinal| json!(dictionary[ordinal as usize]))
    };
    Ok((0..segment.max_doc())
        .map(|row| Value::from_iter(values(row)))
        .collect())
}
