// One index in module scope, and requests that end while others still need it. In workerd, a
// request's fetches and timers die with it.
import assert from 'node:assert/strict'
import { mkdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { packseek, root, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'
import { startWorker } from '../support/workerd.mjs'

const cwd = temporaryFolder()
mkdirSync(join(cwd, 'node_modules'))
symlinkSync(root, join(cwd, 'node_modules/packseek'))
const server = await serve(cwd)
after(() => server.close())

// A request that is told to `leave` answers once the host says so, with its search still running.
writeFileSync(
  join(cwd, 'worker.js'),
  `import { open } from 'packseek'
  let index, memory, skew = 0
  const now = Date.now
  Date.now = () => now() + skew
  WebAssembly.Instance = class extends WebAssembly.Instance {
    constructor(...parameters) {
      memory = super(...parameters).exports.memory
    }
  }
  const sourceAt = (url) => ({
    async read(offset, length) {
      const headers = { Range: 'bytes=' + offset + '-' + (offset + length - 1) }
      return (await fetch(url, { headers })).arrayBuffer()
    },
  })
  async function act({ url, isCustom, options, search, leave, cue, steps, skip = 0, close }) {
    skew += skip
    if (url) index = await open(isCustom ? sourceAt(url) : url, options)
    if (close) index.close()
    if (!search) return { memory: memory.buffer.byteLength }
    const controller = new AbortController()
    const searching = index.search({ ...search, signal: controller.signal })
    if (steps !== undefined) {
      while (steps-- > 0) await null
      return {}
    }
    if (!leave) return searching
    await fetch(cue)
    if (leave === 'by its signal') controller.abort()
    return Promise.all([searching, index.search({ where: leave === 'by a typo' ? '(' : '' })])
  }
  export default {
    fetch: async (request) =>
      Response.json(await act(await request.json()).catch(({ name, code, message }) =>
        ({ error: name === 'PackseekError' ? code : name, message }))),
  }`,
)

async function publish(first) {
  const input = toNdjson(Array.from({ length: 50_000 }, (_, row) => ({ n: first + row * 7 })))
  await packseek(['build', '-', '-o', join(cwd, 'new.split')], { input })
  renameSync(join(cwd, 'new.split'), join(cwd, 'index.split'))
}
const url = `${server.url}/index.split`
const search = { where: 'n == 210000' }
// A hang shows as this time-out.
const options = { timeout: 120_000 }

async function start(t, opening) {
  await publish(0)
  const worker = await startWorker(t, cwd, 'worker.js')
  const ask = async (body) => {
    const init = { method: 'POST', body: JSON.stringify(body) }
    return (await worker.dispatchFetch('http://localhost/', init)).json()
  }
  await ask({ url, ...opening })
  return ask
}

function latch() {
  let open
  return Object.assign(new Promise((resolve) => (open = resolve)), { open })
}

/** Holds back the next read that `fits`. A request for /cue waits too, for `cue.open()`. */
function stall(fits = () => true) {
  const [reached, release, cue] = [latch(), latch(), latch()]
  let isFirst = true
  server.onRequest = ({ url, headers }) => {
    if (url === '/cue') return cue
    if (!isFirst || !fits(headers.range)) return
    isFirst = false
    reached.open()
    return release
  }
  return { reached, release, cue }
}
const isOpening = (range) => range.startsWith('bytes=0-')
const rowsOf = (result) => result.hits?.map(({ row }) => row) ?? result

const LEAVINGS = { 'by its signal': 'AbortError', 'by a typo': 'invalid_argument' }

/** One request stalls in a search, and leaves. Another asks the same meanwhile, and a third later. */
async function othersAnswer(ask, leave, search, fits) {
  const { reached, cue } = stall(fits)
  const leaving = ask({ search, leave, cue: `${server.url}/cue` })
  await reached
  const meanwhile = ask({ search })
  await ask({})
  cue.open()
  assert.equal((await leaving).error, LEAVINGS[leave])
  return [rowsOf(await meanwhile), rowsOf(await ask({ search }))]
}

for (const leave of Object.keys(LEAVINGS)) {
  test(`a request that leaves ${leave} holds up no other's reads`, options, async (t) => {
    const ask = await start(t)
    for (const opening of [{}, { isCustom: true }, { options: { persistentCacheBytes: 1e6 } }]) {
      await ask({ url, ...opening })
      assert.deepEqual(await othersAnswer(ask, leave, search), [[30_000], [30_000]])
    }
  })

  test(`a request that leaves ${leave} holds up no other's reopening`, options, async (t) => {
    const ask = await start(t)
    await publish(7)
    assert.deepEqual(await othersAnswer(ask, leave, search, isOpening), [[29_999], [29_999]])
  })
}

test('a request that ends holds up no move to the full module', options, async (t) => {
  const ask = await start(t)
  const arithmetic = { where: 'n + 1 == 210001' }
  // Each of these ends a few more steps into the move.
  for (const steps of [0, 10, 20, 40, 80]) {
    await ask({ url })
    await ask({ search: arithmetic, steps })
    assert.deepEqual(rowsOf(await ask({ search: arithmetic })), [30_000])
  }
})

test("reopening and closing reach another request's search", options, async (t) => {
  const ask = await start(t)
  let { reached, release } = stall()
  const overtaken = ask({ search })
  await reached
  await publish(7)
  assert.deepEqual(rowsOf(await ask({ search })), [29_999])
  release.open()
  assert.deepEqual(rowsOf(await overtaken), [29_999])

  ;({ reached, release } = stall())
  const closed = ask({ search: { where: 'n == 70007' } })
  await reached
  assert.equal((await ask({ close: true })).error, undefined)
  release.open()
  assert.equal((await closed).error, 'closed')
})

test('searches of requests that are gone are freed, but a slow one answers', options, async (t) => {
  const ask = await start(t, { options: { cacheBytes: 0 } })
  const large = { where: `n == 210000 or n in [${Array.from({ length: 5000 }, (_, n) => -n - 1)}]` }
  const abandon = async () => {
    const { reached, cue } = stall()
    const leaving = ask({ search: large, leave: 'by a typo', cue: `${server.url}/cue`, skip: 61e3 })
    await reached
    cue.open()
    await leaving
  }
  const { reached, release } = stall()
  const slow = ask({ search })
  await reached
  for (let i = 0; i < 5; i++) await abandon()
  release.open()
  assert.deepEqual(rowsOf(await slow), [30_000])

  const { memory } = await ask({})
  // The heap may still grow by a page or two, but these hold 2 MB in the text of their filters alone.
  for (let i = 0; i < 64; i++) await abandon()
  const grown = (await ask({})).memory - memory
  assert.ok(grown < 500_000, `${grown} bytes more`)
})
