import { apiFor } from '../api.js'
import { importFailed, PackseekError } from '../errors.js'
import { inPlace } from '../runtime/thread.js'
// workerd compiles no bytes at run time; a module comes by import.
import searchModule from './search.wasm'

export { type ErrorCode, PackseekError } from '../errors.js'
export type * from '../types.js'

export const { open, build } = apiFor({
  async compile(name, modules) {
    if (modules !== undefined)
      throw new PackseekError(
        'invalid_argument',
        'workerd takes modules only by import: leave out the option "modules"',
      )
    if (name === 'search') return searchModule
    const importing = name === 'build' ? import('./build.wasm') : import('./search-full.wasm')
    return (await importing.catch(importFailed(`${name}.wasm`))).default
  },
  spawn: inPlace,
  cores: 1,
  callersAreIsolated: true,
  // No range store: its Cache API cannot list keys, so could be neither bounded nor rid of damage.
})
