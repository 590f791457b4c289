//! Writes a split whose hotcache is what Tantivy really reads to open the index.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;

use serde_json::json;

use crate::split::Split;
use crate::Result;

fn put_number(out: &mut Vec<u8>, mut number: usize) {
    while number >= 128 {
        out.push(number as u8 | 128);
        number >>= 7;
    }
    out.push(number as u8);
}

fn put_names_and_numbers(out: &mut Vec<u8>, items: Vec<(&String, usize)>) {
    put_number(out, items.len());
    for (name, number) in items {
        put_number(out, name.len());
        out.extend(name.bytes());
        put_number(out, number);
    }
}

fn words(numbers: &[usize]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|&n| (n as u32).to_le_bytes())
        .collect()
}

fn hot_record(file: &[u8], mut reads: Vec<Range<usize>>) -> Vec<u8> {
    reads.sort_by_key(|read| read.start);
    reads.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    let (mut cached, mut table) = (Vec::new(), Vec::new());
    put_number(&mut table, file.len());
    put_number(&mut table, reads.len());
    for read in reads {
        for number in [read.start, read.end, cached.len()] {
            put_number(&mut table, number);
        }
        cached.extend(&file[read]);
    }
    table.extend((cached.len() as u64).to_le_bytes());
    [cached, table].concat()
}

pub fn write(folder: &str, path: &str) -> Result<()> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if !name.ends_with(".lock") {
            files.insert(name, fs::read(entry.path())?);
        }
    }
    let watched = Split::of_files(&files);
    crate::open(watched.clone())?;

    let (mut body, mut table) = (Vec::new(), json!({}));
    let (mut records, mut lengths, mut starts) = (Vec::new(), Vec::new(), Vec::new());
    for (name, bytes) in &files {
        if name != ".managed.json" {
            table["files"][name] = json!({"start": body.len(), "end": body.len() + bytes.len()});
            body.extend(bytes);
        }
        lengths.push((name, bytes.len()));
        starts.push((name, records.len()));
        records.extend(hot_record(bytes, watched.reads_of(name)));
    }
    let mut directory = Vec::new();
    put_names_and_numbers(&mut directory, lengths);
    put_names_and_numbers(&mut directory, starts);

    let table = [words(&[403_881_646, 1]), table.to_string().into_bytes()].concat();
    let hotcache = [
        words(&[2_557_869_106, 1, directory.len()]),
        directory,
        records,
    ]
    .concat();
    for part in [table, hotcache] {
        body.extend(&part);
        body.extend(words(&[part.len()]));
    }
    Ok(fs::write(path, body)?)
}
