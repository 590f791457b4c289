import { withDeadline } from '../abort.js'
import { closedError, PackseekError } from '../errors.js'
import { parseExactly } from '../json.js'
import { checkOptions, SIGNAL_RULES } from '../options.js'
import { type Callers, singleFlight } from '../runtime/callers.js'
import type { FieldInfo, Index, IndexInfo, SearchOptions, SearchResult } from '../types.js'
import type { OpenIndex } from './open-index.js'

/** Either may be a file that was replaced, or a cache that served part of an older one. */
const callsForReopening = (error: unknown): boolean =>
  error instanceof PackseekError && (error.code === 'changed' || error.code === 'corrupt')

/**
 * The index that `open` gives its caller. If a search finds that the file has been replaced, it
 * opens the file again and repeats the search, once. A search's deadline covers both tries.
 */
export class ReopeningIndex<Doc> implements Index<Doc> {
  readonly #create: () => OpenIndex<Doc>
  readonly #reopen: (signal: AbortSignal | undefined) => Promise<void>
  #current: OpenIndex<Doc>
  /** The last that began to open. */
  #next: OpenIndex<Doc> | undefined
  #isClosed = false

  constructor(create: () => OpenIndex<Doc>, callers: Callers) {
    this.#create = create
    this.#current = create()
    this.#reopen = singleFlight((signal) => this.#replace(signal), callers)
  }

  async open(signal: AbortSignal | undefined): Promise<void> {
    try {
      await this.#current.open(signal)
    } catch (error) {
      if (!callsForReopening(error)) throw error
      await this.#reopen(signal)
    }
  }

  async search(options: SearchOptions = {}): Promise<SearchResult<Doc>> {
    if (Object(options) !== options)
      throw new PackseekError('invalid_argument', 'options must be an object')
    checkOptions({ signal: options.signal }, SIGNAL_RULES)
    return withDeadline(options, (signal) =>
      this.run((index) => index.search({ ...options, signal }), signal),
    )
  }

  listFields({ signal }: { signal?: AbortSignal | undefined } = {}): Promise<FieldInfo[]> {
    return this.run((index) => index.listFields(signal), signal)
  }

  inspect(): IndexInfo {
    return parseExactly(this.#current.info) as IndexInfo
  }

  close(): void {
    this.#isClosed = true
    this.#current.close()
    this.#next?.close()
  }

  /** Runs `work` on the current version, and again if that must be replaced. */
  async run<T>(
    work: (index: OpenIndex<Doc>) => Promise<T>,
    signal: AbortSignal | undefined,
  ): Promise<T> {
    for (let mayReopen = true; ; mayReopen = false) {
      const tried = this.#current
      try {
        return await work(tried)
      } catch (error) {
        if (this.#isClosed) throw error
        // Another search may have replaced the index, and so closed it under this one.
        if (tried !== this.#current) continue
        // A split that is gone may have been merged since its catalog was read.
        const isGone = error instanceof PackseekError && error.code === 'not_found'
        if (!mayReopen || !(isGone || callsForReopening(error))) throw error
        await this.#reopen(signal)
      }
    }
  }

  /** Of several that try at once, the first to finish wins. */
  async #replace(signal: AbortSignal | undefined): Promise<void> {
    const stale = this.#current
    let unused = (this.#next = this.#create())
    try {
      await unused.open(signal)
      if (this.#isClosed) throw closedError()
      if (this.#current === stale) [unused, this.#current] = [stale, unused]
    } finally {
      unused.close()
    }
  }
}
