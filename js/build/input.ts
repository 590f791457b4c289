// Turns whatever `build` is given into pieces of text.
import { importFailed, PackseekError } from '../errors.js'
import { refusal } from '../http.js'
import { stringifyExactly } from '../json.js'
import { decodeText, join, type Part } from '../runtime/pool.js'
import { nameOfBlob } from '../sources/source.js'
import type { Constants } from './parquet.js'

const PIECE_SIZE = 1 << 20

export interface Input {
  /** Stands for the input in errors, and its ending may tell the format. */
  name: string
  /** In bytes; 0 if unknown. */
  size: number
  pieces: AsyncIterable<Uint8Array>
  /** Adds to a build's options what the input says of its types. It is set with the first piece. */
  amend?: ((options: string) => string) | undefined
  /** Its text was written here, from rows, so none of them is a wrapper. It is set likewise. */
  isRows?: boolean
}

// Not every browser can iterate over a stream.
async function* chunksOf(stream: ReadableStream<unknown>): AsyncGenerator {
  const reader = stream.getReader()
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value
  } finally {
    await reader.cancel().catch(() => undefined)
  }
}

/** Gathers small items into pieces, and cuts large ones, so that messages are few and bounded. */
async function* piecesOf(
  items: Iterable<unknown> | AsyncIterable<unknown>,
  input: Pick<Input, 'name' | 'isRows'>,
): AsyncGenerator<Uint8Array> {
  let parts: Part[] = []
  let size = 0
  let count = 0
  const add = (item: unknown): boolean => {
    count++
    let part = item instanceof ArrayBuffer ? new Uint8Array(item) : item
    try {
      if (typeof part !== 'string' && !(part instanceof Uint8Array)) {
        part = `${stringifyExactly(part)}\n`
        if (count === 1) input.isRows = true
      }
    } catch (cause) {
      throw new PackseekError(
        'bad_input',
        `${input.name}, line ${String(count)}: ${(cause as Error).message}`,
        { cause },
      )
    }
    const last = parts.length - 1
    if (typeof part === 'string' && typeof parts[last] === 'string') parts[last] += part
    // A stream may reuse its buffer for the next chunk.
    else parts.push(typeof part === 'string' ? part : new Uint8Array(part as Uint8Array))
    return (size += (part as string | Uint8Array).length) >= PIECE_SIZE
  }
  function* take(): Generator<Uint8Array> {
    const bytes = join(parts)
    parts = []
    size = 0
    for (let at = 0; at < bytes.length; at += 2 * PIECE_SIZE)
      yield bytes.subarray(at, at + 2 * PIECE_SIZE)
  }

  // Awaiting each of millions of rows would take longer than indexing them.
  if (Symbol.iterator in items) {
    for (const item of items) if (add(item)) yield* take()
  } else {
    for await (const item of items) if (add(item)) yield* take()
  }
  yield* take()
}

export const startsAsParquet = (bytes: Uint8Array): boolean =>
  decodeText(bytes.subarray(0, 5)) === 'PAR1\x15'

/** Parquet becomes rows. Its index is at its end, so it is read whole. */
async function* decoded(
  pieces: AsyncGenerator<Uint8Array>,
  input: Pick<Input, 'name' | 'amend' | 'isRows'>,
  partition: Constants | undefined,
): AsyncGenerator<Uint8Array> {
  let whole: Uint8Array[] | undefined
  let count = 0
  for await (const piece of pieces) {
    if (count++ === 0 && startsAsParquet(piece)) whole = []
    if (whole) whole.push(piece)
    else yield piece
  }
  if (!whole) return
  const { readParquet } = await import(/* webpackMode: "eager" */ './parquet.js').catch(
    importFailed('parquet.js'),
  )
  try {
    const file = readParquet(join(whole.splice(0)).buffer, partition)
    input.amend = file.amend
    input.isRows = true
    for await (const lines of file.groups) yield* piecesOf(lines, input)
  } catch (cause) {
    if (cause instanceof PackseekError) throw cause
    throw new PackseekError('bad_input', `${input.name}: ${(cause as Error).message}`, { cause })
  }
}

/** If it is Parquet, each of its rows gets the fields of `partition`. */
export function inputFrom(
  items: Iterable<unknown> | AsyncIterable<unknown>,
  name = 'input',
  size = 0,
  partition?: Constants,
): Input {
  const input = { name, size }
  return Object.assign(input, { pieces: decoded(piecesOf(items, input), input, partition) })
}

export async function inputOf(given: unknown): Promise<Input> {
  if (given instanceof Uint8Array || given instanceof ArrayBuffer)
    return inputFrom([given], 'input', given.byteLength)
  if (typeof given === 'string') return inputFrom([given])
  if (given instanceof Blob)
    return inputFrom(chunksOf(given.stream()), nameOfBlob(given), given.size)
  if (given instanceof ReadableStream) return inputFrom(chunksOf(given))
  if (given instanceof Response) {
    const name = given.url.replace(/[?#].*/, '') || 'input'
    if (!given.ok) throw (await refusal(given)).at(name)
    return inputFrom(given.body ? chunksOf(given.body) : [], name)
  }
  if (
    typeof given === 'object' &&
    given !== null &&
    (Symbol.iterator in given || Symbol.asyncIterator in given)
  ) {
    // A stream of Node's may know the file that it reads.
    return inputFrom(
      given as Iterable<unknown>,
      'path' in given && typeof given.path === 'string' ? given.path : undefined,
    )
  }
  throw new PackseekError(
    'invalid_argument',
    'build takes rows, or JSON or CSV as text, bytes, a Blob or a stream',
  )
}
