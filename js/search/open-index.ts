import { onAbort, untilAborted } from '../abort.js'
import { closedError, NeedsFullModule, PackseekError } from '../errors.js'
import { parseExactly } from '../json.js'
import { PendingSet, singleFlight } from '../runtime/callers.js'
import type { Platform } from '../runtime/platform.js'
import type { Instance } from '../runtime/pool.js'
import type { Files } from '../sources/files.js'
import type { Reply } from '../sources/source.js'
import type { FieldInfo, OpenOptions, ReadStats, SearchOptions, SearchResult } from '../types.js'
import { type FileRange, Engine, type RangeReader } from './engine.js'
import { encodeRequest } from './request.js'

/** The core's first requests. Knowing them lets those travel while the module and its worker load. */
const firstRanges = (files: Files): FileRange[] =>
  files.isCollection ? [['latest', 0, 1 << 20]] : files.targets.map((file) => [file, 0, 32 << 10])

export const noStats = (): ReadStats => ({ requests: 0, roundTrips: 0, bytes: 0 })

type Module = 'search' | 'search-full'
export type Instantiate = (module: Module) => Instance

/** Spares the small module's download where it is plain that it will not do. */
function firstModule(files: Files, { key, type, packFields }: OpenOptions): Module {
  const isRare = (file: string): boolean => /\.(v3|json)$/.test(files.get(file).name)
  return (key ?? type ?? packFields) !== undefined ||
    files.isCollection ||
    files.targets.some(isRare)
    ? 'search-full'
    : 'search'
}

/**
 * One version of an index, with its files and its engine. `open` must finish first, and then any
 * number of searches may run at once. It starts in the small module, and moves to the full one when
 * a search needs that.
 */
export class OpenIndex<Doc> {
  readonly #files: Files
  readonly #newEngine: (module: Module) => Engine
  readonly #options: OpenOptions
  readonly #running: PendingSet<AbortController>
  /** Kept, so that the move reads nothing twice. */
  readonly #openingReplies = new Map<string, Reply>()
  /** Errors of sources, which already name their file. */
  readonly #located = new WeakSet<PackseekError>()
  readonly #moveToFullModule: (signal: AbortSignal | undefined) => Promise<void>
  #engine: Engine
  #isClosed = false
  #info: string | undefined
  #unreported = noStats()

  constructor(files: Files, instantiate: Instantiate, options: OpenOptions, platform: Platform) {
    this.#files = files
    this.#newEngine = (module) => new Engine(instantiate(module), platform)
    this.#engine = this.#newEngine(firstModule(files, options))
    this.#options = options
    this.#running = new PendingSet(platform)
    this.#moveToFullModule = singleFlight((signal) => this.#replaceEngine(signal), platform)
  }

  async open(signal: AbortSignal | undefined): Promise<void> {
    await this.#operate(signal, this.#unreported, async (reader) => {
      const first = this.#remembering(reader).read(firstRanges(this.#files))
      const read = async (ranges: FileRange[]): Promise<Reply[]> => (
        await first,
        reader.read(ranges)
      )
      try {
        await Promise.all([first, this.#openIn(this.#engine, { ...reader, read })])
      } catch (error) {
        if (error instanceof NeedsFullModule) return this.#moveToFullModule(signal)
        if (!(error instanceof PackseekError) || error.code !== 'not_an_index') throw error
        const type = this.#files.listSize === 0 && (await first)[0]?.contentType
        throw type
          ? new PackseekError(error.code, `${error.message} (Content-Type: "${type}")`)
          : error
      }
    })
  }

  /** As JSON. */
  get info(): string {
    if (this.#info === undefined) throw closedError()
    return this.#info
  }

  async listFields(signal: AbortSignal | undefined): Promise<FieldInfo[]> {
    const json = await this.run(signal, this.#unreported, (engine, reader) =>
      engine.listFields(reader),
    )
    return JSON.parse(json) as FieldInfo[]
  }

  async search({ signal, ...options }: SearchOptions): Promise<SearchResult<Doc>> {
    const { type = this.#options.type, allRows } = options
    const request = encodeRequest({ ...options, type })
    // The engine counts the ranges that it asks for. Only here is it known which took a request.
    const stats = noStats()
    const json = await this.run(signal, stats, (engine, reader) => engine.search(request, reader))
    const result = { ...(parseExactly(json) as SearchResult<Doc>), stats }
    if (result.rows) result.rows = Uint32Array.from(result.rows)
    if (result.rows && allRows === 'roaring') {
      result.roaring = await this.#engine.toRoaring(result.rows)
      delete result.rows
    }
    for (const key of ['requests', 'roundTrips', 'bytes'] as const)
      stats[key] += this.#unreported[key]
    Object.assign(this.#unreported, noStats())
    return result
  }

  close(): void {
    this.#isClosed = true
    this.#info = undefined
    for (const operation of this.#running.items()) {
      try {
        operation.abort(closedError())
      } catch {
        // workerd refuses to abort for another request. That one finds out after its reads.
      }
    }
    this.#engine.close()
  }

  #remembering(reader: RangeReader): RangeReader {
    const read = async (ranges: FileRange[]): Promise<Reply[]> => {
      const replies = await reader.read(ranges)
      for (const [i, reply] of replies.entries())
        this.#openingReplies.set(String(ranges[i]), { ...reply, fromCache: true })
      return replies
    }
    return { ...reader, read }
  }

  async #openIn(engine: Engine, reader: RangeReader): Promise<void> {
    const info = await engine.open(this.#options, this.#files, this.#remembering(reader))
    if (this.#isClosed) throw closedError()
    this.#info = info
  }

  /** Of several that try at once, the first to finish wins. */
  #replaceEngine(signal: AbortSignal | undefined): Promise<void> {
    const small = this.#engine
    return this.#operate(signal, this.#unreported, async (reader) => {
      let unused = this.#newEngine('search-full')
      try {
        await this.#openIn(unused, reader)
        if (this.#engine === small) [unused, this.#engine] = [small, unused]
        this.#openingReplies.clear()
      } finally {
        unused.close()
      }
    })
  }

  /** Gives the JSON that `work` gets from an engine that can do it. */
  async run(
    signal: AbortSignal | undefined,
    stats: ReadStats,
    work: (engine: Engine, reader: RangeReader) => Promise<string>,
  ): Promise<string> {
    const engine = this.#engine
    try {
      return await this.#operate(signal, stats, (reader) => work(engine, reader))
    } catch (error) {
      // Another search may have moved the index, and so closed the engine under this one.
      if (!(error instanceof NeedsFullModule) && engine === this.#engine) throw error
      if (engine === this.#engine) await this.#moveToFullModule(signal)
      return this.run(signal, stats, work)
    }
  }

  async #read([file, begin, end]: FileRange, signal: AbortSignal): Promise<Reply> {
    const source = this.#files.get(file)
    try {
      return (
        this.#openingReplies.get(String([file, begin, end])) ??
        (await source.read(begin, end, signal))
      )
    } catch (error) {
      if (!(error instanceof PackseekError) || error.code === 'invalid_argument') throw error
      const located = error.at(source.name)
      this.#located.add(located)
      throw located
    }
  }

  /** Lends `work` reads that stop on `signal`, on close(), and when the work fails. */
  async #operate<T>(
    signal: AbortSignal | undefined,
    stats: ReadStats,
    work: (reader: RangeReader) => Promise<T>,
  ): Promise<T> {
    signal?.throwIfAborted()
    if (this.#isClosed) throw closedError()
    const operation = new AbortController()
    const unsubscribe = onAbort(signal, operation.abort.bind(operation))
    this.#running.add(operation)
    const read: RangeReader['read'] = async (ranges) => {
      const reads = ranges.map((range) => this.#read(range, operation.signal))
      const replies = await untilAborted(Promise.all(reads), operation.signal)
      const fetched = replies.filter((reply) => !reply.fromCache)
      stats.roundTrips += Math.min(fetched.length, 1)
      stats.requests += fetched.length
      for (const { bytes } of fetched) stats.bytes += bytes.length
      return replies
    }
    try {
      return await work({ read, signal: operation.signal })
    } catch (error) {
      operation.abort()
      if (!(error instanceof PackseekError) || error.code === 'invalid_argument') throw error
      if (error.code === 'corrupt') await this.#files.forget()
      const located = this.#located.has(error) ? error : this.#files.locate(error)
      this.#located.add(located)
      throw located
    } finally {
      unsubscribe()
      this.#running.delete(operation)
    }
  }
}
