/** JSON, in which an integer beyond 2^53 is a `bigint`. */
export type Value = null | boolean | number | bigint | string | Value[] | { [name: string]: Value }

export type FieldType =
  | 'keyword'
  | 'text'
  | 'int'
  | 'uint'
  | 'float'
  | 'bool'
  | 'date'
  | 'ip'
  | 'bytes'
  | 'json'
  | 'geometry'

/** The type of a pack's values, which Milvus does not record in the file. `text` is its standard analyzer. */
export type ValueType =
  | 'bool'
  | 'int8'
  | 'int16'
  | 'int32'
  | 'int64'
  | 'float'
  | 'double'
  | 'timestamptz'
  | 'string'
  | 'text'
  | `text:${string}`
  | 'json'
  | 'geometry'

/** The types of Milvus's index. `ngram:2-3` sets the sizes of grams, and `text:en_stem` the tokenizer. */
export type IndexType =
  | 'sort'
  | 'bitmap'
  | 'marisa'
  | 'inverted'
  | 'hybrid'
  | 'ngram'
  | `ngram:${string}`
  | 'text'
  | `text:${string}`
  | 'rtree'

/** Any store that can be read by ranges, such as an R2 binding. */
export interface ByteSource {
  /** Gives fewer than `length` bytes only where the file ends. */
  read(offset: number, length: number, signal: AbortSignal): Promise<Uint8Array | ArrayBuffer>
  /** Needed only for files that packseek did not write. */
  size?: number | (() => Promise<number>) | undefined
  /** Stands for the file in messages. */
  name?: string | undefined
}

/** An http(s), s3 or gs URL, a path in Node, the file itself, or a way to read it. */
export type Target = string | URL | Blob | ArrayBuffer | Uint8Array | ByteSource

/** For `s3://` and `gs://` URLs. Without keys, requests are anonymous. */
export interface S3Options {
  /** For a store other than Amazon's or Google's. */
  endpoint?: string | undefined
  region?: string | undefined
  addressing?: 'path' | 'virtual' | undefined
  accessKeyId?: string | undefined
  secretAccessKey?: string | undefined
  sessionToken?: string | undefined
}

export interface HttpOptions {
  s3?: S3Options | undefined
  /** How long a read may make no progress before it is tried again: 10,000 by default. */
  timeoutMs?: number | undefined
  /** Sent with every request. In a browser, most headers cost a CORS preflight. */
  headers?: Headers | Record<string, string> | [string, string][] | undefined
  /** Used in place of the global `fetch`. */
  fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined
}

/** The folder that holds the files of the package's `dist/`, or where each is, by its name. */
export type Modules = string | URL | ((fileName: string) => string | URL)

export interface OpenOptions extends HttpOptions {
  /** Where the wasm modules and the worker are, if not where the package or a bundler put them. */
  modules?: Modules | undefined
  /** For an encrypted file: 64 hexadecimal digits, or 32 bytes. */
  key?: string | Uint8Array | undefined
  /** Cancels the opening, but not later searches. */
  signal?: AbortSignal | undefined
  /** The default for searches of a pack. */
  type?: ValueType | undefined
  /** How much of each file is kept in memory: 32 MiB by default. */
  cacheBytes?: number | undefined
  /** In a browser, keeps up to this much of all files across page loads, in the Cache API. */
  persistentCacheBytes?: number | undefined
  /** For a metastore.json: the folder of its splits, unless they are beside it, or each by name. */
  splits?: string | URL | ((fileName: string) => Target) | undefined
  /** For a collection: the version to search, if not the latest. */
  at?: number | undefined
  /** For a list of packs of one segment that do not record their fields: one for each. */
  packFields?: readonly { name?: string | undefined; type?: ValueType | undefined }[] | undefined
}

export interface SearchOptions {
  /** Words to find, in Quickwit's query language. Hits are ranked by BM25. */
  text?: string | undefined
  /** An exact filter, in Milvus's filter language. Without `text`, hits come in row order. */
  where?: string | undefined
  /** The values of `{name}` in `where`. They are never read as part of the filter. */
  params?: Record<string, unknown> | undefined
  /** For a collection: only the fragments with such labels, as in `{env=~"prod.*"}`. */
  select?: string | undefined
  /** Only these rows can match. A pack's hits then have their values, as they do with `fields`. */
  rows?: readonly number[] | Uint32Array | undefined
  /** Adds the rows of all matches to the result, as `rows` or as `roaring`. */
  allRows?: 'array' | 'roaring' | undefined
  /** How many hits to return: 10 by default, 0 for the count alone. */
  limit?: number | undefined
  /** How many hits to skip first. */
  offset?: number | undefined
  type?: ValueType | undefined
  /** Where words without a field are looked for, each like `title` or `title^2`. */
  defaultFields?: readonly string[] | undefined
  /** Takes `text` as still being typed: its last word is a prefix, and nothing in it is an error. */
  prefix?: boolean | undefined
  /** If false, the result has no count, and rows that cannot be among the hits need not be read. */
  count?: boolean | undefined
  /** The order of hits, like `price`, `price:desc` or `_score`. Rows without a value come last. */
  sort?: string | readonly string[] | undefined
  /** The members that documents keep. With an empty list, no document is returned. */
  fields?: readonly string[] | undefined
  /** The fields of which each hit gets its best stretch. */
  snippets?: readonly string[] | undefined
  /** In characters: 150 by default. */
  snippetLength?: number | undefined
  /** The fields by whose values all matches are counted. */
  facets?: readonly string[] | undefined
  /** How many values of each: 10 by default. */
  facetLimit?: number | undefined
  /** The fields whose minimum, maximum, sum and average over all matches are wanted. */
  metrics?: readonly string[] | undefined
  /** The width of each field's buckets: a number or, for dates, like `15m`, `1d` or `1mo`. */
  histograms?: Record<string, number | string> | undefined
  /** Adds the `plan` to the result. */
  explain?: boolean | undefined
  signal?: AbortSignal | undefined
}

/** Plain text, never markup. */
export interface Snippet {
  text: string
  /** `text.slice(begin, end)` is a match. They ascend, and do not overlap. */
  highlights: [begin: number, end: number][]
  cutBefore: boolean
  cutAfter: boolean
}

export interface Hit<Doc = Record<string, Value>> {
  /** Only if a list of files was opened: the position in that list. */
  file?: number
  /** Only in a collection or a Quickwit index: the id of the split that has the row. */
  split?: string
  /** The position in the file's input, from 0. */
  row: number
  /** Only in a search with `text`, unless `sort` leaves out `_score`. */
  score?: number
  /** A pack gives its value only with `rows` or `fields`. */
  doc?: Doc
  /** By field, for those that hold a string. */
  snippets?: Record<string, Snippet>
}

export interface ReadStats {
  requests: number
  roundTrips: number
  bytes: number
}

/** A date is a string. */
export type Scalar = boolean | number | bigint | string

export interface Metrics {
  /** Of values. Without any, the others are null. */
  count: number
  min: Scalar | null
  max: Scalar | null
  /** Null for dates. */
  sum: number | bigint | null
  avg: Scalar | null
}

export interface Plan {
  /** For people: an indented tree, whose wording may change. */
  steps: string[]
  reads: { roundTrip: number; file?: string; entry?: string; offset: number; bytes: number }[]
}

export interface SearchResult<Doc = Record<string, Value>> {
  /** Of all matches; exact unless `candidates`. */
  count: number
  /** Milvus's ngram and R-tree packs keep no values. The matches are then all there, among others. */
  candidates?: true
  rows?: Uint32Array
  /** In the portable format of 32-bit Roaring bitmaps. */
  roaring?: Uint8Array

  hits: Hit<Doc>[]
  /** By field, the most frequent values first. Counts are of rows. */
  facets?: Record<string, { value: Scalar; count: number }[]>
  metrics?: Record<string, Metrics>
  /** By field, the buckets that are not empty. `to` is not included. */
  histograms?: Record<string, { from: Scalar; to: Scalar; count: number }[]>
  plan?: Plan
  /** An index's first search includes the reads that opened it. */
  stats: ReadStats
}

export interface FieldInfo {
  name: string
  type: string
  /** Of text or JSON, unless it is the usual one. */
  tokenizer?: string
  /** In a split, the type of the pack that it has for the field. */
  index?: IndexType
}

export interface IndexInfo {
  format: 'split' | 'pack' | 'collection' | 'quickwit'
  /** Only for a collection. */
  version?: number
  /** Only for a pack of a known type. */
  index?: string
  /** A pack's meta entry. */
  meta?: Record<string, Value>
  bytes: number
  /** Absent only for a pack that cannot be searched. */
  rows?: number
  /** Empty for a pack that does not record its field. */
  fields: FieldInfo[]
  /** The files of a split, the entries of a pack, or the splits of a Quickwit index. */
  entries: { name: string; offset: number; bytes: number }[]
}

export interface Index<Doc = Record<string, Value>> {
  /** Any number of searches may run at once. */
  search(options: SearchOptions & { count: false }): Promise<Omit<SearchResult<Doc>, 'count'>>
  search(options?: SearchOptions): Promise<SearchResult<Doc>>
  /** The fields of `inspect`, and then the paths into JSON fields that each split lists. */
  listFields(options?: { signal?: AbortSignal | undefined }): Promise<FieldInfo[]>
  /** Its fields, row count and layout. This reads nothing. */
  inspect(): IndexInfo
  /** Cancels running searches and frees the index's memory and its worker. */
  close(): void
}

/** Rows as objects; or NDJSON or CSV, whole or in chunks of text or bytes. */
export type BuildInput =
  | Iterable<object | string>
  | AsyncIterable<object | string>
  | ReadableStream
  | Response
  | Blob
  | ArrayBuffer
  | Uint8Array

export interface BuildProgress {
  stage: 'reading' | 'storing' | 'indexing' | 'uploading'
  done: number
  /** 0 if it is not known. */
  total: number
}

export interface Schema {
  fields: Record<
    string,
    | FieldType
    | {
        type?: FieldType
        tokenizer?: string
        /** In a split, the type of the pack that it has for the field. */
        index?: IndexType
      }
  >
}

export type QuickwitMapping = Record<string, unknown> &
  ({ doc_mapping: object } | { field_mappings: readonly object[] } | { mode: string })

export interface BuildOptions extends HttpOptions {
  /** As for `open`. */
  modules?: Modules | undefined
  /** Encrypts the index: 64 hexadecimal digits, or 32 bytes. */
  key?: string | Uint8Array | undefined
  /** For a split: the fields of prose, where inference does not see it. */
  text?: readonly string[] | undefined
  /** For a split: the fields that are not to be inferred, or a Quickwit index config or doc mapping. */
  schema?: Schema | QuickwitMapping | undefined
  /** For a split: 0.9 if a Quickwit of that version will merge it. By default 0.8, unless `schema` is an index config of 0.9. */
  quickwit?: '0.8' | '0.9' | undefined
  /** Naming a field builds a pack of that one field, rather than a split. */
  field?: string | undefined
  index?: IndexType | undefined
  /** For a path into JSON, such as `a["b"]`, also `array<double>` and the like. */
  type?: ValueType | `array<${string}>` | undefined
  /** By default, the input's name and start show it. */
  format?: 'ndjson' | 'json' | 'geojson' | 'csv' | undefined
  /** For text without a byte-order mark, where a guess will not do. */
  encoding?: 'utf-8' | 'windows-1252' | undefined
  /** The decimal mark in CSV, where its numbers leave it open. */
  decimal?: 'point' | 'comma' | undefined
  /** How CSV orders 01/02/2024, where its dates leave it open. */
  dates?: 'dmy' | 'mdy' | undefined
  /** Of CSV, from 1. */
  headerLine?: number | undefined
  /** Bad lines then go to the report, and do not stop the build. */
  skipBad?: boolean | undefined
  /** 32 hexadecimal digits, to repeat a build byte for byte. Different builds must not share one. */
  identity?: string | undefined
  /** Sends the index there with one PUT. */
  uploadTo?: string | URL | undefined
  onProgress?: ((progress: BuildProgress) => void) | undefined
  signal?: AbortSignal | undefined
}

export interface BuildReport {
  rows: number
  fields: FieldInfo[]
  /** Only for a pack. */
  index?: IndexType
  /** For people: what was guessed about the input, if anything. */
  notes?: string[]
  /** Only if there are any. */
  skipped?: { input: string; line: number; cause: string; text: string }[]
}

/** The file. Pass it to `open`, save it, or take its `stream()`. */
export type BuiltIndex = Blob & { report: BuildReport }
