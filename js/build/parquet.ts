// Reads Parquet. It is bundled on its own, so that only builds from Parquet load the libraries.
import { Gunzip } from 'fflate'
import { decompress } from 'fzstd'
import { type Compressors, parquetMetadata, parquetReadObjects, parquetSchema } from 'hyparquet'
// That package's index would compile a wasm module as it loads, which workerd forbids.
import { decompressBrotli } from 'hyparquet-compressors/src/brotli.js'
import { decompressLz4, decompressLz4Raw } from 'hyparquet-compressors/src/lz4.js'
import { geometrySpellers, withGeometries } from './parquet-geometry.js'
import { membersSpeller, PARSERS, spellerOf } from './parquet-values.js'

type Codec = (input: Uint8Array, size: number) => Uint8Array

// A column of nulls has an empty page, which the LZ4 decoder takes for damage.
const unlessEmpty =
  (codec: Codec): Codec =>
  (input, size) =>
    size === 0 ? new Uint8Array() : codec(input, size)

// A page may be several members of gzip, of which gunzipSync reads only one.
function gunzip(input: Uint8Array, size: number): Uint8Array {
  const page = new Uint8Array(size)
  let at = 0
  new Gunzip((part) => {
    page.set(part, at)
    at += part.length
  }).push(input, true)
  return page.subarray(0, at)
}

const compressors: Compressors = {
  GZIP: gunzip,
  ZSTD: (input) => decompress(input),
  BROTLI: decompressBrotli,
  LZ4: unlessEmpty(decompressLz4),
  LZ4_RAW: unlessEmpty(decompressLz4Raw),
}

/** Fields that all rows of a file share, each with its value as JSON. */
export type Constants = [name: string, json: string][]

export interface ParquetFile {
  /** As in Input. */
  amend: ((options: string) => string) | undefined
  /** The rows of each row group in turn, as lines of NDJSON. */
  groups: AsyncGenerator<Iterable<string>>
}

/** A constant gives way to a column of its name. */
export function readParquet(file: ArrayBuffer, constants: Constants = []): ParquetFile {
  const metadata = parquetMetadata(file)
  const shapes = geometrySpellers(metadata)
  const spellers = new Map(
    parquetSchema(metadata).children.map((column) => {
      const { name } = column.element
      return [name, shapes.get(name) ?? spellerOf(column)]
    }),
  )
  for (const [name, json] of constants) if (!spellers.has(name)) spellers.set(name, () => json)
  const spellRow = membersSpeller([...spellers])

  function* linesOf(rows: unknown[]): Generator<string> {
    for (const row of rows) yield `${spellRow(row)}\n`
  }
  async function* groups(): AsyncGenerator<Iterable<string>> {
    const options = { file, metadata, compressors, parsers: PARSERS, utf8: false }
    let rowStart = 0
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows)
      if (rowEnd > rowStart)
        yield linesOf(await parquetReadObjects({ ...options, rowStart, rowEnd }))
      rowStart = rowEnd
    }
  }
  const amend = (options: string) => withGeometries(options, [...shapes.keys()])
  return { amend: shapes.size > 0 ? amend : undefined, groups: groups() }
}
