import { apiFor } from '../api.js'
import { PackseekError } from '../errors.js'
import type { HostReply } from '../runtime/module-host.js'
import { compiledOnce, type ModuleName } from '../runtime/platform.js'
import { type Thread, WorkerThread } from '../runtime/thread.js'

export { type ErrorCode, PackseekError } from '../errors.js'
export type * from '../types.js'

// Bundlers recognise this spelling, and copy the files.
const FILES = {
  search: new URL('./search.wasm', import.meta.url),
  'search-full': new URL('./search-full.wasm', import.meta.url),
  build: new URL('./build.wasm', import.meta.url),
  worker: new URL('./browser-worker.js', import.meta.url),
}

async function compile(name: ModuleName): Promise<WebAssembly.Module> {
  try {
    const response = await fetch(FILES[name])
    const isTyped = response.headers.get('Content-Type') === 'application/wasm'
    return await (isTyped
      ? WebAssembly.compileStreaming(response)
      : WebAssembly.compile(await response.arrayBuffer()))
  } catch (cause) {
    throw new PackseekError(
      'internal',
      `${FILES[name].href} could not be loaded: ${String(cause)}`,
      { cause },
    )
  }
}

let workerScript: URL | string | undefined

function spawn(): Thread {
  // A worker's script must be of the page's origin, but may import one from a CDN.
  workerScript ??=
    FILES.worker.origin === location.origin
      ? FILES.worker
      : URL.createObjectURL(
          new Blob([`import ${JSON.stringify(FILES.worker)}`], { type: 'text/javascript' }),
        )
  const worker = new Worker(workerScript, { type: 'module', name: 'packseek' })
  const thread = new WorkerThread(worker)
  worker.addEventListener('message', ({ data }: MessageEvent<HostReply>) => {
    thread.receive(data)
  })
  worker.addEventListener('error', () => {
    thread.fail("could not run; check the page's worker-src policy")
  })
  return thread
}

export const { open, build } = apiFor({
  compile: compiledOnce(compile),
  spawn,
  cores: navigator.hardwareConcurrency,
  get baseUrl() {
    return typeof document === 'undefined' ? location.href : document.baseURI
  },
})
