//! A split as a Tantivy directory, which at first serves only what the hotcache holds.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use tantivy::directory::error::{DeleteError, LockError, OpenReadError, OpenWriteError};
use tantivy::directory::{
    DirectoryLock, FileHandle, Lock, OwnedBytes, WatchCallback, WatchHandle, WritePtr,
};
use tantivy::{Directory, HasLen};

#[derive(Clone, Debug, Default)]
struct File {
    length: usize,
    hot: Vec<(usize, OwnedBytes)>,
    body: Option<OwnedBytes>,
    reads: Arc<Mutex<Vec<Range<usize>>>>,
    all_reads_allowed: Arc<AtomicBool>,
}

#[derive(Clone, Debug, Default)]
pub struct Split {
    files: HashMap<String, File>,
    all_reads_allowed: Arc<AtomicBool>,
}

fn number(bytes: &mut OwnedBytes) -> usize {
    let byte = bytes.read_u8() as usize;
    if byte < 128 {
        byte
    } else {
        byte - 128 + 128 * number(bytes)
    }
}

fn names_and_numbers(bytes: &mut OwnedBytes) -> Vec<(String, usize)> {
    let read_one = |bytes: &mut OwnedBytes| {
        let length = number(bytes);
        let name = String::from_utf8_lossy(&bytes[..length]).into_owned();
        bytes.advance(length);
        (name, number(bytes))
    };
    (0..number(bytes)).map(|_| read_one(bytes)).collect()
}

/// Cuts off a last part that is followed by its length.
fn cut_last(bytes: OwnedBytes) -> (OwnedBytes, OwnedBytes) {
    let (rest, mut length) = bytes.rsplit(4);
    rest.rsplit(length.read_u32() as usize)
}

impl Split {
    pub fn open(path: &str) -> crate::Result<Split> {
        let (rest, mut hotcache) = cut_last(OwnedBytes::new(std::fs::read(path)?));
        let (body, mut table) = cut_last(rest);
        assert_eq!((table.read_u32(), table.read_u32()), (403_881_646, 1));
        assert_eq!(
            (hotcache.read_u32(), hotcache.read_u32()),
            (2_557_869_106, 1)
        );
        let table: serde_json::Value = serde_json::from_slice(&table)?;
        let directory_length = hotcache.read_u32() as usize;
        let (mut directory, mut records) = hotcache.split(directory_length);

        let mut split = Split::default();
        for (name, length) in names_and_numbers(&mut directory) {
            let offset = |end: &str| table["files"][&name][end].as_u64().map(|n| n as usize);
            let file = File {
                length,
                hot: Vec::new(),
                reads: Arc::default(),
                body: offset("start")
                    .zip(offset("end"))
                    .map(|(a, b)| body.slice(a..b)),
                all_reads_allowed: split.all_reads_allowed.clone(),
            };
            split.files.insert(name, file);
        }
        for (name, start) in names_and_numbers(&mut directory).into_iter().rev() {
            let (earlier, record) = records.split(start);
            records = earlier;
            let (record, mut cached_length) = record.rsplit(8);
            let (cached, mut slices) = record.split(cached_length.read_u64() as usize);
            let file = split
                .files
                .get_mut(&name)
                .ok_or("a hot file has no length")?;
            assert_eq!(number(&mut slices), file.length);
            for _ in 0..number(&mut slices) {
                let [start, stop, at] = [(); 3].map(|()| number(&mut slices));
                file.hot.push((start, cached.slice(at..at + stop - start)));
            }
        }
        Ok(split)
    }

    /// Serves every read.
    pub fn of_files(files: &BTreeMap<String, Vec<u8>>) -> Split {
        let mut split = Split::default();
        for (name, bytes) in files {
            let hot = vec![(0, OwnedBytes::new(bytes.clone()))];
            let file = File {
                length: bytes.len(),
                hot,
                ..File::default()
            };
            split.files.insert(name.clone(), file);
        }
        split
    }

    pub fn reads_of(&self, name: &str) -> Vec<Range<usize>> {
        self.files[name].reads.lock().unwrap().clone()
    }

    pub fn allow_all_reads(&self) {
        self.all_reads_allowed.store(true, Ordering::SeqCst);
    }
}

impl HasLen for File {
    fn len(&self) -> usize {
        self.length
    }
}

impl FileHandle for File {
    fn read_bytes(&self, range: Range<usize>) -> io::Result<OwnedBytes> {
        if !self.all_reads_allowed.load(Ordering::SeqCst) {
            self.reads.lock().unwrap().push(range.clone());
        }
        for (start, bytes) in &self.hot {
            if *start <= range.start && range.end <= start + bytes.len() {
                return Ok(bytes.slice(range.start - start..range.end - start));
            }
        }
        match &self.body {
            Some(body) if self.all_reads_allowed.load(Ordering::SeqCst) => Ok(body.slice(range)),
            _ => Err(io::Error::other(format!(
                "{range:?} is not in the hotcache"
            ))),
        }
    }
}

impl Directory for Split {
    fn get_file_handle(&self, path: &Path) -> Result<Arc<dyn FileHandle>, OpenReadError> {
        match self.files.get(&*path.to_string_lossy()) {
            Some(file) => Ok(Arc::new(file.clone())),
            None => Err(OpenReadError::FileDoesNotExist(path.to_owned())),
        }
    }

    fn atomic_read(&self, path: &Path) -> Result<Vec<u8>, OpenReadError> {
        let bytes = self.open_read(path)?.read_bytes();
        Ok(bytes
            .map_err(|e| OpenReadError::wrap_io_error(e, path.to_owned()))?
            .to_vec())
    }

    fn exists(&self, path: &Path) -> Result<bool, OpenReadError> {
        Ok(self.get_file_handle(path).is_ok())
    }

    fn acquire_lock(&self, _: &Lock) -> Result<DirectoryLock, LockError> {
        Ok(Box::new(()).into())
    }

    fn watch(&self, _: WatchCallback) -> tantivy::Result<WatchHandle> {
        Ok(WatchHandle::empty())
    }

    fn delete(&self, _: &Path) -> Result<(), DeleteError> {
        unreachable!("a split is read-only")
    }

    fn open_write(&self, _: &Path) -> Result<WritePtr, OpenWriteError> {
        unreachable!("a split is read-only")
    }

    fn atomic_write(&self, _: &Path, _: &[u8]) -> io::Result<()> {
        unreachable!("a split is read-only")
    }

    fn sync_directory(&self) -> io::Result<()> {
        Ok(())
    }
}
