// Finds and compiles the package's wasm modules.
import { loadingError } from '../errors.js'
import type { Modules } from '../types.js'
import type { ModuleName, Platform } from './platform.js'

/** A hash of the modules. Each has a custom section that is named by it: see scripts/bundle.mjs. */
declare const MODULES_STAMP: string

export const COPY_THE_FILES =
  'copy the files of node_modules/packseek/dist to a folder, and name it in the option "modules"'

export const placeOf = (file: string, modules: Modules): string =>
  typeof modules === 'function'
    ? String(modules(file))
    : String(modules).replace(/([^/])$/, '$1/') + file

interface Loader {
  /** Where the module is, unless the caller says. */
  usualPlace: (name: ModuleName) => string
  compile: (place: string, name: ModuleName, isUsual: boolean) => Promise<WebAssembly.Module>
}

/** Compiles each module once, on first use. A failure is not remembered. */
export function compiledOnce({ usualPlace, compile }: Loader): Platform['compile'] {
  const compiled = new Map<string, Promise<WebAssembly.Module>>()
  return async (name, modules) => {
    let place = `${name}.wasm`
    try {
      place = modules === undefined ? usualPlace(name) : placeOf(place, modules)
      const compiling = compiled.get(place) ?? compile(place, name, modules === undefined)
      compiled.set(place, compiling)
      const module = await compiling
      // A copy that is left from another version would pass over the options that it lacks.
      if (
        modules !== undefined &&
        WebAssembly.Module.customSections(module, `${name} ${MODULES_STAMP}`).length === 0
      )
        throw new Error(`it is not this version's ${name}.wasm`)
      return module
    } catch (cause) {
      compiled.delete(place)
      throw loadingError(place, COPY_THE_FILES, cause)
    }
  }
}

export async function compileBytes(
  bytes: ArrayBuffer | Uint8Array<ArrayBuffer>,
): Promise<WebAssembly.Module> {
  // Many hosts answer for a missing file with their front page.
  if (String(new Uint8Array(bytes.slice(0, 4))) !== '0,97,115,109')
    throw new Error('it is not WebAssembly')
  return WebAssembly.compile(bytes)
}

export async function compileUrl(url: string): Promise<WebAssembly.Module> {
  const response = await fetch(url)
  if (!response.ok) throw new Error(`HTTP ${String(response.status)}`)
  return response.headers.get('Content-Type') === 'application/wasm'
    ? WebAssembly.compileStreaming(response)
    : compileBytes(await response.arrayBuffer())
}
