import { PackseekError } from '../errors.js'
import type { Platform } from '../runtime/platform.js'
import type { OpenOptions, Target } from '../types.js'
import { sourceOf } from './resolve.js'
import type { Source } from './source.js'

/** A URL's path, and its query string. */
function partsOf(location: string | URL, platform: Platform): [path: string, query: string] {
  const text = String(location)
  const isPath = typeof location === 'string' && platform.fileSource && !/^https?:/i.test(text)
  const query = isPath || /^(s3|gs):/.test(text) ? null : /[?#].*/s.exec(text)
  return [text.slice(0, query?.index), query?.[0] ?? '']
}

const isLocation = (target: unknown): target is string | URL =>
  typeof target === 'string' || target instanceof URL

/** Whether to take `target` for a collection: each answer to try, in turn. */
export function guessesFor(target: unknown, options: OpenOptions, platform: Platform): boolean[] {
  if (options.at !== undefined) return [true]
  if (!isLocation(target)) return [false]
  const [path] = partsOf(target, platform)
  if (path.endsWith('/')) return [true]
  const isLocal = platform.fileSource && !/^(https?|s3|gs):/i.test(path)
  return isLocal || !/\.[^/]*$/.test(path) ? [false, true] : [false]
}

/** As IsProbed in core/collection/model/object_names.h asks. Some buckets refuse what they lack. */
function probed(name: string, source: Source): Source {
  const absences = name === 'latest' ? ['not_found'] : ['not_found', 'forbidden']
  return {
    name: source.name,
    read: (begin, end, signal) =>
      source.read(begin, end, signal).catch((error: unknown) => {
        if (!(error instanceof PackseekError && absences.includes(error.code))) throw error
        return { bytes: new Uint8Array(), fileSize: 0 }
      }),
  }
}

/** The file `name` in a folder, or beside a file. A URL keeps its query string. */
function near(
  location: string | URL,
  isFolder: boolean,
  name: string,
  platform: Platform,
): string | URL {
  const [path, query] = partsOf(location, platform)
  const folder = isFolder ? path.replace(/\/?$/, '/') : path.slice(0, path.lastIndexOf('/') + 1)
  const found = folder + name + query
  return location instanceof URL ? new URL(found) : found
}

/**
 * The sources of one index's files, under the names that core/index/searcher.h gives them. It makes
 * each source on first use.
 */
export class Files {
  /** Those that opening starts with. */
  readonly targets: string[]
  /** 0 for a single target. */
  readonly listSize: number
  readonly isCollection: boolean
  readonly #sources = new Map<string, Source>()
  readonly #split: (name: string) => Source

  constructor(
    target: Target | readonly Target[],
    isCollection: boolean,
    options: OpenOptions,
    platform: Platform,
  ) {
    this.isCollection = isCollection
    const list = [target].flat()
    if (list.length === 0) throw new PackseekError('invalid_argument', 'the list of files is empty')
    this.listSize = Array.isArray(target) ? list.length : 0
    this.targets = list.map((one, i) => {
      const name = this.listSize === 0 ? '' : `#${String(i)}`
      this.#sources.set(name, sourceOf(one, options, platform))
      return name
    })
    const { splits } = options
    const targetOf = (name: string): Target => {
      if (typeof splits === 'function') return splits(name)
      const location = splits ?? target
      if (!isLocation(location))
        throw new PackseekError(
          'invalid_argument',
          'a catalog without a URL needs the option "splits"',
        )
      return near(location, isCollection || splits !== undefined, name, platform)
    }
    this.#split = (name) =>
      isCollection && /^(latest|manifests\/|floors\/)/.test(name)
        ? probed(name, sourceOf(targetOf(name), { ...options, persistentCacheBytes: 0 }, platform))
        : sourceOf(targetOf(name), options, platform)
  }

  get(name: string): Source {
    const source = this.#sources.get(name) ?? this.#split(name)
    this.#sources.set(name, source)
    return source
  }

  /** Names the file in an error of the engine, which knows those of a list only by number. */
  locate(error: PackseekError): PackseekError {
    const [, name = '', cause = error.message] = /^(#\d+): (.*)/s.exec(error.message) ?? []
    const source = this.#sources.get(name)
    return source ? new PackseekError(error.code, cause).at(source.name) : error
  }

  async forget(): Promise<void> {
    for (const source of this.#sources.values()) await source.forget?.()
  }
}
