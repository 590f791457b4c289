// Node, Deno and Bun. Bundlers for them follow imports but copy no files, so the modules come as
// JavaScript, and the worker as a string. scripts/bundle.mjs makes both.
import { readFile } from 'node:fs/promises'
import { availableParallelism } from 'node:os'
import { setImmediate } from 'node:timers/promises'
import { Worker } from 'node:worker_threads'
import { gunzipSync } from 'node:zlib'
import { cacheApiStore } from '../sources/cache-api-store.js'
import { fileSource } from '../sources/file-source.js'
import type { HostReply } from './module-host.js'
import { compileBytes, compiledOnce, compileUrl } from './modules.js'
import type { ModuleName, Platform } from './platform.js'
import { inPlace, type Thread, WorkerThread } from './thread.js'

declare const NODE_WORKER_SOURCE: string

// The comments keep webpack from making more files. The browser's bundle is stripped of them.
const INLINED = {
  search: () => import(/* webpackMode: "eager" */ './search-inlined.js'),
  'search-full': () => import(/* webpackMode: "eager" */ './search-full-inlined.js'),
  build: () => import(/* webpackMode: "eager" */ './build-inlined.js'),
}

async function compile(
  place: string,
  name: ModuleName,
  isUsual: boolean,
): Promise<WebAssembly.Module> {
  if (isUsual) {
    const { default: base64 } = await INLINED[name]()
    return compileBytes(gunzipSync(Buffer.from(base64, 'base64')))
  }
  if (/^https?:/i.test(place)) return compileUrl(place)
  return compileBytes(await readFile(place.startsWith('file:') ? new URL(place) : place))
}

function spawnWorker(): Thread {
  // The parent's flags, such as --input-type, may not suit a worker.
  const worker = new Worker(NODE_WORKER_SOURCE, { eval: true, execArgv: [] })
  const thread = new WorkerThread(worker)
  worker.on('message', (reply: HostReply) => {
    thread.receive(reply)
  })
  worker.on('error', (error) => {
    thread.fail(`the worker failed: ${error.message}`)
  })
  return thread
}

export const nodePlatform: Platform = {
  compile: compiledOnce({ usualPlace: (name) => `${name}-inlined.js`, compile }),
  // A search computes for less time than a worker takes to start.
  spawn: (purpose) => (purpose === 'search' ? inPlace() : spawnWorker()),
  yieldThread: setImmediate,
  cores: availableParallelism(),
  fileSource,
  rangeStore: cacheApiStore,
}
