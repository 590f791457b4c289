import type { Source } from '../sources/source.js'
import type { Callers } from './callers.js'
import type { Thread } from './thread.js'

export type ModuleName = 'search' | 'search-full' | 'build'

/** All that differs between browsers, Node and edge runtimes. */
export interface Platform extends Callers {
  compile(name: ModuleName): Promise<WebAssembly.Module>
  spawn(purpose: 'search' | 'build'): Thread
  readonly cores: number
  /** What a relative URL is relative to. */
  readonly baseUrl?: string
  /** Where there are files: takes a path or a `file:` URL. */
  readonly fileSource?: (location: string | URL) => Source
}

/** Compiles each module once, on first use. A failure is not remembered. */
export function compiledOnce(compile: Platform['compile']): Platform['compile'] {
  const modules = new Map<ModuleName, Promise<WebAssembly.Module>>()
  return (name) => {
    const module = modules.get(name) ?? compile(name)
    modules.set(name, module)
    module.catch(() => modules.delete(name))
    return module
  }
}
