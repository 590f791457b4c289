// Reads Parquet. It is a file of its own, so that only builds from Parquet load the library.
import { gunzipSync } from 'fflate'
import { decompress } from 'fzstd'
import { parquetMetadata, parquetReadObjects } from 'hyparquet'

const compressors = {
  GZIP: (input: Uint8Array) => gunzipSync(input),
  ZSTD: (input: Uint8Array) => decompress(input),
}

// A Date would lose what is finer than a millisecond.
function spellTime(nanos: bigint): string {
  const billion = 1_000_000_000n
  const fraction = ((nanos % billion) + billion) % billion
  const second = new Date(Number((nanos - fraction) / billion) * 1000).toISOString().slice(0, -5)
  return `${second}${`.${String(fraction).padStart(9, '0')}`.replace(/\.?(000)+$/, '')}Z`
}

const parsers = {
  timestampFromMilliseconds: (millis: bigint) => spellTime(millis * 1_000_000n),
  timestampFromMicroseconds: (micros: bigint) => spellTime(micros * 1000n),
  timestampFromNanoseconds: spellTime,
  dateFromDays: (days: number) => new Date(days * 86_400_000).toISOString().slice(0, -14),
}

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

function spellBytes(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes)
  } catch {
    return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''))
  }
}

function asJson(value: unknown): unknown {
  if (value === undefined || Number.isNaN(value)) return null
  if (typeof value !== 'object' || value === null) return value
  if (value instanceof Uint8Array) return spellBytes(value)
  if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, asJson)
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, asJson(inner)]))
}

/** The rows of each row group in turn. */
export async function* readParquet(file: ArrayBuffer): AsyncGenerator<unknown[]> {
  const metadata = parquetMetadata(file)
  let rowStart = 0
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows)
    const rows = await parquetReadObjects({
      file,
      metadata,
      compressors,
      parsers,
      utf8: false,
      rowStart,
      rowEnd,
    })
    yield rows.map(asJson)
    rowStart = rowEnd
  }
}
