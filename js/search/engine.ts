// Drives a search module. wasm/search.cc describes its messages.
import { untilAborted } from '../abort.js'
import { keyText } from '../hex.js'
import { toMessage } from '../options.js'
import { type Callers, PendingSet } from '../runtime/callers.js'
import { decodeText, type Instance, type Part } from '../runtime/pool.js'
import type { Files } from '../sources/files.js'
import type { Reply } from '../sources/source.js'
import type { OpenOptions } from '../types.js'

const [OPEN, SEARCH, LIST_FIELDS, RESUME, CANCEL, TO_ROARING, RECORD] = [0, 1, 2, 3, 4, 5, 6]

const [LATEST, NO_COLLECTION] = [-1, -2]

export type Ask = [file: string, begin: number, end: number]

/** What an operation runs with. */
export interface Reader {
  /** Reads the ranges of one round trip. */
  read: (asks: Ask[]) => Promise<Reply[]>
  signal: AbortSignal
}

/** One instance of a module, which holds one index. Results are JSON. */
export class Engine {
  readonly #instance: Instance
  /** The operations that wait for their reads. */
  readonly #suspended: PendingSet<number>
  #nextId = 0

  constructor(instance: Instance, callers: Callers) {
    this.#instance = instance
    this.#suspended = new PendingSet(callers)
  }

  open(
    { cacheBytes, key, packFields = [], at = LATEST }: OpenOptions,
    { listSize, isCollection }: Files,
    reader: Reader,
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

  search(options: string, reader: Reader): Promise<string> {
    return this.#run(SEARCH, [options], reader)
  }

  listFields(reader: Reader): Promise<string> {
    return this.#run(LIST_FIELDS, [], reader)
  }

  /** Only in the full module. */
  record(context: string, reader: Reader): Promise<string> {
    return this.#run(RECORD, [context], reader)
  }

  close(): void {
    this.#instance.close()
  }

  async #run(command: number, message: Part[], reader: Reader, isSlow = false): Promise<string> {
    const id = this.#nextId++
    const call = async (which: number, parts: Part[]): Promise<string> =>
      decodeText(await untilAborted(this.#instance.call(which, [id, ...parts]), reader.signal))
    try {
      let answer = await call(command, message)
      while (answer.startsWith('[[')) {
        if (!isSlow) for (const abandoned of this.#suspended.leave(id)) this.#cancel(abandoned)
        const replies = await reader.read(JSON.parse(answer) as Ask[])
        // Its caller was taken to be gone, but was only slow.
        if (!isSlow && !this.#suspended.claim(id))
          return await this.#run(command, message, reader, true)
        answer = await call(
          RESUME,
          replies.flatMap(({ fileSize, bytes }) => [fileSize ?? -1, bytes.length, bytes]),
        )
      }
      return answer
    } catch (error) {
      this.#suspended.claim(id)
      this.#cancel(id)
      throw error
    }
  }

  #cancel(id: number): void {
    this.#instance.call(CANCEL, [id]).catch(() => undefined)
  }
}
