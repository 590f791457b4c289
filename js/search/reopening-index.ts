import { untilAborted } from '../abort.js'
import { PackseekError } from '../errors.js'
import type { FieldInfo, Index, IndexInfo, SearchOptions, SearchResult } from '../types.js'
import type { OpenIndex } from './open-index.js'

/** Either may be a file that was replaced, or a cache that served part of an older one. */
const callsForReopening = (error: unknown): boolean =>
  error instanceof PackseekError && (error.code === 'changed' || error.code === 'corrupt')

/** Opens its file again, once for each search, if that turns out to be another version. */
export class ReopeningIndex<Doc> implements Index<Doc> {
  readonly #create: () => OpenIndex<Doc>
  #current: OpenIndex<Doc>
  #next: { index: OpenIndex<Doc>; opened: Promise<void> } | undefined
  #isClosed = false

  constructor(create: () => OpenIndex<Doc>) {
    this.#create = create
    this.#current = create()
  }

  async open(signal: AbortSignal | undefined): Promise<void> {
    try {
      await this.#current.open(signal)
    } catch (error) {
      if (!callsForReopening(error)) throw error
      await untilAborted(this.#reopen(), signal)
    }
  }

  search(options?: SearchOptions): Promise<SearchResult<Doc>> {
    return this.#ask((index) => index.search(options), options?.signal)
  }

  listFields({ signal }: { signal?: AbortSignal | undefined } = {}): Promise<FieldInfo[]> {
    return this.#ask((index) => index.listFields(signal), signal)
  }

  inspect(): IndexInfo {
    return this.#current.inspect()
  }

  close(): void {
    this.#isClosed = true
    this.#current.close()
    this.#next?.index.close()
  }

  async #ask<T>(
    ask: (index: OpenIndex<Doc>) => Promise<T>,
    signal: AbortSignal | undefined,
  ): Promise<T> {
    const tried = this.#current
    try {
      return await ask(tried)
    } catch (error) {
      // Another search may have replaced the index, and so closed it under this one.
      const wasReplaced = tried !== this.#current
      // A split that is gone may have been merged since its catalog was read.
      const isGone = error instanceof PackseekError && error.code === 'not_found'
      if (this.#isClosed || !(wasReplaced || isGone || callsForReopening(error))) throw error
      if (!wasReplaced) await untilAborted(this.#reopen(), signal)
      return ask(this.#current)
    }
  }

  #reopen(): Promise<void> {
    if (this.#next) return this.#next.opened
    const index = this.#create()
    const replace = async (): Promise<void> => {
      let unused = index
      try {
        await index.open(undefined)
        ;[unused, this.#current] = [this.#current, index]
      } finally {
        this.#next = undefined
        unused.close()
      }
    }
    this.#next = { index, opened: replace() }
    return this.#next.opened
  }
}
