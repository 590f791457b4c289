import { closedError, type ErrorCode, NeedsFullModule, PackseekError } from '../errors.js'
import type { Thread } from './thread.js'

/** A message is made of parts. A string goes as UTF-8, and a number as a double. */
export type Part = Uint8Array | string | number

/** An instance of a wasm module. Its commands run in the order in which they are called. */
export interface Instance {
  call(command: number, parts?: Part[]): Promise<Uint8Array<ArrayBuffer>>
  close(): void
}

const [encoder, decoder] = [new TextEncoder(), new TextDecoder()]

export const decodeText = (bytes: Uint8Array): string => decoder.decode(bytes)

/** The codes are those of core/base/status.h. */
function errorOf(answer: string): Error {
  const [code = ''] = answer.split(' ', 1)
  // A module makes no requests, so this is how the small one passes work on.
  if (code === 'network') return new NeedsFullModule()
  return new PackseekError(code as ErrorCode, answer.slice(code.length + 1))
}

export function join(parts: Part[]): Uint8Array<ArrayBuffer> {
  const pieces = parts.map((part) => {
    if (typeof part === 'number') return new Uint8Array(Float64Array.of(part).buffer)
    return typeof part === 'string' ? encoder.encode(part) : part
  })
  const joined = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0))
  pieces.reduce((offset, piece) => (joined.set(piece, offset), offset + piece.length), 0)
  return joined
}

/**
 * A pool of up to `size` threads that run wasm instances. A new instance goes to the thread with the
 * fewest, and a thread lives only while it has one.
 */
export class Pool {
  readonly #size: number
  readonly #loads = new Map<Thread, number>()
  #nextId = 0

  constructor(size: number) {
    this.#size = size
  }

  /** The thread starts at once, while the module may still be on its way. */
  instantiate(compiling: Promise<WebAssembly.Module>, spawn: () => Thread): Instance {
    // The first call reports a failure, and there may be none.
    compiling.catch(() => undefined)
    const thread = this.#leastLoaded() ?? spawn()
    const instance = this.#nextId++
    let state: 'new' | 'running' | 'closed' = 'new'
    this.#addLoad(thread, 1)
    return {
      call: async (command, parts = []) => {
        const message = join(parts)
        const module = await compiling
        if (state === 'closed') throw closedError()
        const request = { instance, command, message, ...(state === 'new' && { module }) }
        state = 'running'
        const { ok, answer } = await thread.send(request)
        if (!ok) throw errorOf(decodeText(answer))
        return answer
      },
      close: () => {
        if (state === 'closed') return
        state = 'closed'
        thread.send({ instance }).catch(() => undefined)
        this.#addLoad(thread, -1)
      },
    }
  }

  /** Undefined while there is room for another. */
  #leastLoaded(): Thread | undefined {
    const [least] = [...this.#loads].sort((a, b) => a[1] - b[1])
    return least && this.#loads.size >= this.#size ? least[0] : undefined
  }

  #addLoad(thread: Thread, change: number): void {
    // A thread that is not held goes with its index, even if that is never closed.
    if (!thread.stop) return
    const load = (this.#loads.get(thread) ?? 0) + change
    this.#loads.set(thread, load)
    if (load > 0) return
    this.#loads.delete(thread)
    thread.stop()
  }
}
