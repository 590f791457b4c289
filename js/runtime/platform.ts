import type { RangeStore } from '../sources/persistent-source.js'
import type { Source } from '../sources/source.js'
import type { Modules } from '../types.js'
import type { Callers } from './callers.js'
import type { Thread } from './thread.js'

export type ModuleName = 'search' | 'search-full' | 'build'

/** All that differs between browsers, Node and edge runtimes. */
export interface Platform extends Callers {
  compile(name: ModuleName, modules: Modules | undefined): Promise<WebAssembly.Module>
  spawn(purpose: 'search' | 'build', modules: Modules | undefined): Thread
  readonly cores: number
  /** Where searches run on the calling thread: resolves once its event loop has had a turn. */
  readonly yieldThread?: () => Promise<void>
  /** What a relative URL is relative to. */
  readonly baseUrl?: string
  /** Where there are files: takes a path or a `file:` URL. */
  readonly fileSource?: (location: string | URL) => Source
  /** Where ranges can outlast the program: a store of at most `capacity` bytes. */
  readonly rangeStore?: (capacity: number) => RangeStore | undefined
}
