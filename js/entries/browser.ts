import { apiFor } from '../api.js'
import { loadingError } from '../errors.js'
import type { HostReply } from '../runtime/module-host.js'
import { compiledOnce, compileUrl, COPY_THE_FILES, placeOf } from '../runtime/modules.js'
import { type Thread, WorkerThread } from '../runtime/thread.js'
import { cacheApiStore } from '../sources/cache-api-store.js'
import type { Modules } from '../types.js'

export { type ErrorCode, PackseekError } from '../errors.js'
export type * from '../types.js'

// Bundlers recognise this spelling, and copy the files. Some leave a relative URL in its place.
const FILES = {
  search: () => new URL('./search.wasm', import.meta.url),
  'search-full': () => new URL('./search-full.wasm', import.meta.url),
  build: () => new URL('./build.wasm', import.meta.url),
  worker: () => new URL('./browser-worker.js', import.meta.url),
}

const baseUrl = (): string => (typeof document === 'undefined' ? location.href : document.baseURI)

const importers = new Map<string, string>()

/** A worker's script must be of the page's origin, but may import one from a CDN. */
function sameOrigin({ href, origin }: URL): string {
  if (origin === location.origin) return href
  const importer =
    importers.get(href) ??
    URL.createObjectURL(new Blob([`import ${JSON.stringify(href)}`], { type: 'text/javascript' }))
  importers.set(href, importer)
  return importer
}

function spawn(_: unknown, modules: Modules | undefined): Thread {
  let place = 'browser-worker.js'
  const failure = (cause: unknown): Error =>
    loadingError(place, `allow it in the page's worker-src policy, or ${COPY_THE_FILES}`, cause)
  try {
    place = modules === undefined ? String(FILES.worker()) : placeOf(place, modules)
    const script = sameOrigin(new URL(place, baseUrl()))
    const worker = new Worker(script, { type: 'module', name: 'packseek' })
    const thread = new WorkerThread(worker)
    worker.addEventListener('message', ({ data }: MessageEvent<HostReply>) => {
      thread.receive(data)
    })
    worker.addEventListener('error', () => {
      thread.fail(failure('it is missing, or may not run').message)
    })
    return thread
  } catch (cause) {
    return { send: () => Promise.reject(failure(cause)) }
  }
}

export const { open, build } = apiFor({
  compile: compiledOnce({ usualPlace: (name) => String(FILES[name]()), compile: compileUrl }),
  spawn,
  // A server may load this file only to render a page.
  cores: typeof navigator === 'undefined' ? 1 : navigator.hardwareConcurrency,
  get baseUrl() {
    return baseUrl()
  },
  rangeStore: cacheApiStore,
})
