//! `tantivy-peer write SETTINGS FOLDER` indexes the NDJSON on standard input.
//! `tantivy-peer bundle FOLDER SPLIT` makes a split of an index, as Quickwit does.
//! `tantivy-peer read SPLIT` answers the JSON requests on standard input, one on each line.
//! `tantivy-peer search FOLDER` times lists of requests; only with the feature `fst`.

#[cfg(feature = "quickwit-0-6")]
extern crate tantivy21 as tantivy;
#[cfg(feature = "quickwit-0-8")]
extern crate tantivy22 as tantivy;
#[cfg(any(feature = "quickwit-0-9", feature = "fst"))]
extern crate tantivy26 as tantivy;

mod answer;
mod bundle;
mod split;
#[cfg(feature = "fst")]
mod timing;
mod tokenizers;

use std::error::Error;
use std::io::stdin;

use serde_json::{from_value, Value};
use tantivy::merge_policy::NoMergePolicy;
use tantivy::schema::Schema;
use tantivy::{Directory, Index, ReloadPolicy, Searcher, Term};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["write", settings, folder] => write(&serde_json::from_str(settings)?, folder),
        ["bundle", folder, split] => bundle::write(folder, split),
        ["read", split] => read(split),
        #[cfg(feature = "fst")]
        ["search", folder] => {
            timing::search(&open(tantivy::directory::MmapDirectory::open(folder)?)?)
        }
        _ => Err(
            "usage: tantivy-peer write SETTINGS FOLDER | bundle FOLDER SPLIT | read SPLIT".into(),
        ),
    }
}

/// `settings` has a `schema` and Tantivy's `index_settings`, and may have `threads`, a `segment_size`,
/// and the values of the field `id` to `delete`.
fn write(settings: &Value, folder: &str) -> Result<()> {
    let schema: Schema = from_value(settings["schema"].clone())?;
    let index = Index::builder()
        .schema(schema.clone())
        .settings(from_value(settings["index_settings"].clone())?)
        .create_in_dir(folder)?;
    tokenizers::register(&index);
    let threads = settings["threads"].as_u64().unwrap_or(1) as usize;
    let mut writer = index.writer_with_num_threads(threads, 2 << 30)?;
    writer.set_merge_policy(Box::new(NoMergePolicy));
    let segment_size = settings["segment_size"].as_u64().unwrap_or(u64::MAX);
    for (line, number) in stdin().lines().zip(1..) {
        #[cfg(feature = "quickwit-0-6")]
        let document = schema.parse_document(&line?)?;
        #[cfg(not(feature = "quickwit-0-6"))]
        let document = tantivy::TantivyDocument::parse_json(&schema, &line?)?;
        writer.add_document(document)?;
        if number % segment_size == 0 {
            writer.commit()?;
        }
    }
    for id in settings["delete"].as_array().into_iter().flatten() {
        let id = id.as_i64().ok_or("an id is an integer")?;
        writer.delete_term(Term::from_field_i64(schema.get_field("id")?, id));
    }
    writer.commit()?;
    Ok(writer.wait_merging_threads()?)
}

/// Opens the index and each of its fields, which is what a hotcache must serve.
fn open(directory: impl Directory) -> Result<Searcher> {
    let index = Index::open(directory)?;
    tokenizers::register(&index);
    let reader = index.reader_builder().reload_policy(ReloadPolicy::Manual);
    let searcher = reader.try_into()?.searcher();
    for (field, entry) in index.schema().fields() {
        for segment in searcher.segment_readers() {
            if entry.is_indexed() {
                segment.inverted_index(field)?;
            }
        }
    }
    Ok(searcher)
}

fn read(path: &str) -> Result<()> {
    let split = split::Split::open(path)?;
    let searcher = open(split.clone())?;
    split.allow_all_reads();

    let damaged = searcher.index().validate_checksum()?;
    if !damaged.is_empty() {
        return Err(format!("checksums fail: {damaged:?}").into());
    }
    for line in stdin().lines() {
        let line = line?;
        let answer = answer::answer(&searcher, &serde_json::from_str(&line)?);
        println!("{}", answer.map_err(|error| format!("{line}: {error}"))?);
    }
    Ok(())
}
