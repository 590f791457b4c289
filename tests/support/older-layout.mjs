// Milvus's layout of engine version 2, put together from its source.
import { littleEndian64, milvusPartsOf } from './packs.mjs'

const littleEndian32 = (number) => Buffer.from(Int32Array.of(number).buffer)

function event(type, ...parts) {
  const body = Buffer.concat(parts)
  return Buffer.concat([
    Buffer.alloc(8),
    Buffer.of(type),
    littleEndian32(17 + body.length),
    Buffer.alloc(4),
    body,
  ])
}

/** `dataType` is 0 for raw bytes, and otherwise that of the Parquet column. */
export function wrapAsBinlog(payload, dataType = 0) {
  const extras = Buffer.from('{"indexBuildID":"1"}')
  return Buffer.concat([
    littleEndian32(0xfffabc),
    event(
      0,
      Buffer.alloc(48),
      littleEndian32(dataType),
      Buffer.alloc(8),
      littleEndian32(extras.length),
      extras,
    ),
    event(7, Buffer.alloc(16), Buffer.from(payload)),
  ])
}

/** What that layout has for the index in `pack`, with entries cut into slices. */
export async function olderEntriesOf(pack, sliceSize) {
  const { entries, meta } = await milvusPartsOf(pack)
  const older = meta.index_type ? { index_type: Buffer.of(meta.index_type) } : {}
  if (entries.bitmap_index_data) {
    older.bitmap_index_meta = `bitmap_index_length: ${meta.bitmap_index_length}\nbitmap_index_num_rows: ${meta.bitmap_index_num_rows}`
    if (entries.valid_bitset) older.valid_bitset = entries.valid_bitset
  } else if (meta.version) {
    older.version = littleEndian32(meta.version)
    older.index_num_rows = littleEndian64([meta.num_rows])
    older.valid_bitset = entries.valid_bitset
  } else if (entries.index_data) {
    older.index_length = littleEndian64([meta.index_length])
    older.index_num_rows = littleEndian64([meta.num_rows])
  }
  const sliced = []
  for (const name of [
    'index_data',
    'bitmap_index_data',
    'marisa_trie_index',
    'marisa_trie_str_ids',
  ]) {
    const bytes = entries[name]
    if (bytes?.length > sliceSize) {
      const count = Math.ceil(bytes.length / sliceSize)
      for (let i = 0; i < count; i++)
        older[`${name}_${i}`] = bytes.subarray(i * sliceSize, (i + 1) * sliceSize)
      sliced.push({ name, slice_num: count, total_len: bytes.length })
    } else if (bytes) {
      older[name] = bytes
    }
  }
  if (sliced.length > 0) older.SLICE_META = `${JSON.stringify({ meta: sliced })}\0`
  return older
}
