// A static file server on loopback that behaves like object storage, and counts its traffic.
import { once } from 'node:events'
import { createReadStream } from 'node:fs'
import { stat } from 'node:fs/promises'
import { createServer } from 'node:http'
import { extname, join, resolve, sep } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'

const TYPES = {
  '.css': 'text/css',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.wasm': 'application/wasm',
}
const CORS = {
  'Access-Control-Allow-Origin': '*',
  'Access-Control-Allow-Methods': 'GET, HEAD, PUT',
  'Access-Control-Allow-Headers': '*, Authorization',
  'Access-Control-Expose-Headers': 'Content-Range, ETag',
}

/** The longest chain of requests that do not overlap. Taking the first to end gives it. */
function depthOf(log) {
  let depth = 0
  let chainEnd = -Infinity
  for (const { start, end } of log.toSorted((a, b) => a.end - b.end)) {
    if (start < chainEnd) continue
    depth++
    chainEnd = end
  }
  return depth
}

async function answer(folder, request) {
  if (request.method === 'OPTIONS') return { status: 204, headers: { ...CORS } }
  const path = join(
    folder,
    decodeURIComponent(request.url.split('?')[0]).replace(/\/$/, '/index.html'),
  )
  const file = path.startsWith(folder + sep) && (await stat(path).catch(() => null))
  if (!file?.isFile?.()) return { status: 404, headers: { ...CORS } }

  const headers = {
    ...CORS,
    'Content-Type': TYPES[extname(path)] ?? 'application/octet-stream',
    ETag: `"${file.ino}-${file.size}-${file.mtimeMs}"`,
  }
  const [, first, last] = /^bytes=(\d+)-(\d+)$/.exec(request.headers.range ?? '') ?? []
  const start = Number(first ?? 0)
  const end = Math.min(Number(last ?? Infinity), file.size - 1)
  if (first && start > end)
    return { status: 416, headers: { ...headers, 'Content-Range': `bytes */${file.size}` } }
  if (first) headers['Content-Range'] = `bytes ${start}-${end}/${file.size}`
  headers['Content-Length'] = end - start + 1
  return { status: first ? 206 : 200, headers, body: start <= end && { path, start, end } }
}

/**
 * Serves `folder`, delaying each reply by `latency` ms. A test may set `onRequest(request)` and
 * `onReply(reply, request)` on the result, to change either; a reply's body may be replaced by bytes.
 * `pace(chunks)` may pass a body's chunks on more slowly.
 */
export async function serve(folder, { latency = 0, port = 0 } = {}) {
  let log = []
  const handle = async (request, response) => {
    const entry = {
      method: request.method,
      url: request.url,
      headers: request.headers,
      bytes: 0,
      socket: request.socket,
    }
    entry.start = entry.end = performance.now()
    log.push(entry)
    await sleep(latency)
    await control.onRequest?.(request)
    const reply = await answer(resolve(folder), request)
    await control.onReply?.(reply, request)

    // Stamped before the reply, so that any request that depends on it starts later.
    entry.end = performance.now()
    response.writeHead(reply.status, reply.headers)
    if (!reply.body || request.method === 'HEAD') return response.end()
    const body = reply.body.path
      ? createReadStream(reply.body.path, { ...reply.body, highWaterMark: 1 << 20 })
      : [reply.body]
    entry.bytes = reply.body.length ?? reply.body.end - reply.body.start + 1
    await pipeline(control.pace?.(body) ?? body, response)
  }
  const server = createServer((request, response) =>
    handle(request, response).catch(() => response.destroy()),
  )
  await once(server.listen(port, '127.0.0.1'), 'listening')

  const control = {
    url: `http://127.0.0.1:${server.address().port}`,
    /** The traffic since the last call. */
    takeTraffic() {
      const taken = log
      log = []
      return {
        log: taken,
        requests: taken.length,
        bytes: taken.reduce((sum, entry) => sum + entry.bytes, 0),
        depth: depthOf(taken),
        connections: new Set(taken.map((entry) => entry.socket)).size,
      }
    },
    async close() {
      server.close()
      server.closeAllConnections()
      await once(server, 'close')
    },
  }
  return control
}
