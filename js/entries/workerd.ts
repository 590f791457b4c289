import { apiFor } from '../api.js'
import { inPlace } from '../runtime/thread.js'
// workerd compiles no bytes at run time; a module comes by import.
import searchModule from './search.wasm'

export { type ErrorCode, PackseekError } from '../errors.js'
export type * from '../types.js'

export const { open, build } = apiFor({
  async compile(name) {
    if (name === 'search') return searchModule
    return (await (name === 'build' ? import('./build.wasm') : import('./search-full.wasm')))
      .default
  },
  spawn: inPlace,
  cores: 1,
  callersAreIsolated: true,
})
