import { PackseekError } from '../errors.js'
import type { Platform } from '../runtime/platform.js'
import type { OpenOptions, Target } from '../types.js'
import { sourceOf } from './resolve.js'
import type { Source } from './source.js'

/** The file `name` in a folder, or beside a file. A URL keeps its query string. */
function near(
  location: string | URL,
  isFolder: boolean,
  name: string,
  platform: Platform,
): string | URL {
  const text = String(location)
  const isPath = typeof location === 'string' && platform.fileSource && !/^https?:/i.test(text)
  const query = isPath || /^(s3|gs):/.test(text) ? null : /[?#].*/s.exec(text)
  const path = text.slice(0, query?.index)
  const folder = isFolder ? path.replace(/\/?$/, '/') : path.slice(0, path.lastIndexOf('/') + 1)
  const found = folder + name + (query?.[0] ?? '')
  return location instanceof URL ? new URL(found) : found
}

/** The files of one index, under the names that core/search/searcher.h gives them. */
export class Files {
  /** Those that opening starts with. */
  readonly targets: string[]
  /** 0 for a single target. */
  readonly listSize: number
  readonly #sources = new Map<string, Source>()
  readonly #split: (name: string) => Source

  constructor(target: Target | readonly Target[], options: OpenOptions, platform: Platform) {
    const list = [target].flat()
    if (list.length === 0) throw new PackseekError('invalid_argument', 'the list of files is empty')
    this.listSize = Array.isArray(target) ? list.length : 0
    this.targets = list.map((one, i) => {
      const name = this.listSize === 0 ? '' : `#${String(i)}`
      this.#sources.set(name, sourceOf(one, options, platform))
      return name
    })
    const { splits } = options
    this.#split = (name) => {
      if (typeof splits === 'function') return sourceOf(splits(name), options, platform)
      const location = splits ?? target
      if (typeof location !== 'string' && !(location instanceof URL))
        throw new PackseekError(
          'invalid_argument',
          'a metastore without a URL needs the option "splits"',
        )
      return sourceOf(near(location, splits !== undefined, name, platform), options, platform)
    }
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
