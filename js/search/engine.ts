// Drives a search module. wasm/search.cc describes its messages.
import { untilAborted } from '../abort.js'
import { keyText } from '../hex.js'
import { toMessage } from '../options.js'
import { PendingSet } from '../runtime/callers.js'
import type { Platform } from '../runtime/platform.js'
import { decodeText, type Instance, type Part } from '../runtime/pool.js'
import type { Files } from '../sources/files.js'
import type { Reply } from '../sources/source.js'
import type { OpenOptions } from '../types.js'

const [OPEN, SEARCH, LIST_FIELDS, RESUME, CANCEL, TO_ROARING, RECORD] = [0, 1, 2, 3, 4, 5, 6]

const [LATEST, NO_COLLECTION] = [-1, -2]

export type FileRange = [file: string, begin: number, end: number]

/** The source of one operation's bytes, and the signal that cancels it. */
export interface RangeReader {
  /** Reads the ranges of one round trip. */
  read: (ranges: FileRange[]) => Promise<Reply[]>
  signal: AbortSignal
}

/**
 * One instance of a search module, which holds one index. `open` must finish first. Then operations
 * may overlap: each runs until it needs bytes or has had its time slice. Results are JSON.
 */
export class Engine {
  readonly #instance: Instance
  readonly #platform: Platform
  /** The operations that wait for their reads. */
  readonly #suspended: PendingSet<number>
  #nextId = 0

  constructor(instance: Instance, platform: Platform) {
    this.#instance = instance
    this.#suspended = new PendingSet(platform)
    this.#platform = platform
  }

  open(
    { cacheBytes, key, packFields = [], at = LATEST }: OpenOptions,
    { listSize, isCollection }: Files,
    reader: RangeReader,
  ): Promise<string> {
    const fields = new TextEncoder().encode(toMessage(packFields))
    return this.#run(
      OPEN,
      [
        cacheBytes ?? -1,
        listSize,
        isCollection ? at : NO_COLLECTION,
        fields.length,
        fields,
        keyText(key) ?? '',
      ],
      reader,
    )
  }

  toRoaring(rows: Uint32Array): Promise<Uint8Array> {
    return this.#instance.call(TO_ROARING, [0, new Uint8Array(rows.buffer)])
  }

  search(options: string, reader: RangeReader): Promise<string> {
    return this.#run(SEARCH, [options], reader)
  }

  listFields(reader: RangeReader): Promise<string> {
    return this.#run(LIST_FIELDS, [], reader)
  }

  /** Only in the full module. */
  record(context: string, reader: RangeReader): Promise<string> {
    return this.#run(RECORD, [context], reader)
  }

  close(): void {
    this.#instance.close()
  }

  async #run(
    command: number,
    message: Part[],
    reader: RangeReader,
    isSlow = false,
  ): Promise<string> {
    const id = this.#nextId++
    const call = async (which: number, parts: Part[]): Promise<string> =>
      decodeText(await untilAborted(this.#instance.call(which, [id, ...parts]), reader.signal))
    try {
      let answer = await call(command, message)
      while (answer === '' || answer.startsWith('[[')) {
        if (!isSlow) for (const abandoned of this.#suspended.add(id)) this.#cancel(abandoned)
        // A pause has no ranges, and bytes in memory come without a turn of the event loop.
        const [replies] = await Promise.all([
          reader.read(JSON.parse(answer || '[]') as FileRange[]),
          this.#platform.yieldThread?.(),
        ])
        // Its caller was taken to be gone, but was only slow.
        if (!isSlow && !this.#suspended.delete(id))
          return await this.#run(command, message, reader, true)
        answer = await call(
          RESUME,
          replies.flatMap(({ fileSize, bytes }) => [fileSize ?? -1, bytes.length, bytes]),
        )
      }
      return answer
    } catch (error) {
      this.#suspended.delete(id)
      this.#cancel(id)
      throw error
    }
  }

  #cancel(id: number): void {
    this.#instance.call(CANCEL, [id]).catch(() => undefined)
  }
}
