// What searches share, and what bounds each: the cache, reads in flight, deadlines and memory.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { packseek, temporaryFolder } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'
import { mockedStore } from '../support/s3-mock.mjs'
import { eventually, rowsWithIds, startServer, upTo } from '../support/server.mjs'

const NO_UPKEEP = { upkeep: 0, quiet: true }
const NEVER = new Promise(() => {})

const isOfSplit = ({ method, key }) => method === 'GET' && key.endsWith('.split')
const takeSplitReads = (s3) => s3.calls.splice(0).filter(isOfSplit).length

/** Each row is a commit, and so a fragment of its own. */
async function addFragments(server, name, count) {
  for (const id of upTo(count)) await server.ingest(name, [{ id, kind: `k${id % 3}` }])
  assert.equal((await server.ask('GET', `/v1/collections/${name}`)).fragments, count)
}

const uniqueRows = (count, from = 0) =>
  upTo(count, from).map((id) => ({ id, key: ((id * 2654435761) % 2 ** 32).toString(36) }))

test('a thousand fragments and forty collections are searched again with no read', async (t) => {
  const { s3, store, options } = await mockedStore(t)
  const server = await startServer(t, store, NO_UPKEEP, options)
  await addFragments(server, 'many', 1000)
  const names = upTo(40).map((i) => `c${i}`)
  for (const name of names) await server.ingest(name, [{ id: 1, kind: 'k1' }])
  const searchAll = async () => {
    const counts = []
    for (const name of ['many', ...names])
      counts.push((await server.search(name, { facets: ['kind'] })).facets.kind[0].count)
    assert.deepEqual(counts, [334, ...names.map(() => 1)])
  }
  takeSplitReads(s3)
  await searchAll()
  assert.equal(takeSplitReads(s3), 1040)
  await searchAll()
  assert.equal(takeSplitReads(s3), 0)
})

test('the cache stays within --memory-cache, and keeps what is in use', async (t) => {
  const { s3, store, options } = await mockedStore(t)
  const server = await startServer(t, store, { ...NO_UPKEEP, 'memory-cache': '1MB' }, options)
  await addFragments(server, 'many', 200)
  await server.ingest('hot', rowsWithIds(1))
  await server.search('hot')
  for (const id of upTo(200)) {
    assert.deepEqual(await server.ids('many', { where: `id == ${id}` }), [id])
    if (id % 4 > 0) continue
    takeSplitReads(s3)
    await server.search('hot')
    assert.equal(takeSplitReads(s3), 0)
  }
  const cached = await server.metric('cached_bytes')
  assert.ok(cached > 0 && cached <= 1e6, `${cached} bytes are cached`)
  await server.ids('many')
  assert.ok(takeSplitReads(s3) > 0)
})

test('sixteen equal cold searches read about what one does', async (t) => {
  const { s3, store, options } = await mockedStore(t)
  const writer = await startServer(t, store, NO_UPKEEP, options)
  for (const from of [0, 30_000]) await writer.ingest('c', uniqueRows(30_000, from))
  const request = { where: 'id % 7 == 3', sort: 'key:desc', facets: ['key'] }

  const readsOf = async (count) => {
    const server = await startServer(t, store, NO_UPKEEP, options)
    // No split answers until all searches are under way.
    const allRun = eventually(async () => (await server.metric('running_searches')) === count)
    s3.intercept = async (call) => void (isOfSplit(call) && (await allRun))
    takeSplitReads(s3)
    const results = await Promise.all(upTo(count).map(() => server.search('c', request)))
    return { reads: takeSplitReads(s3), results: results.map((each) => ({ ...each, stats: 0 })) }
  }
  const one = await readsOf(1)
  const many = await readsOf(16)
  assert.ok(one.reads > 2)
  // As a rule the two are equal, but by the threads' timing a few ranges may be read again.
  assert.ok(many.reads < 2 * one.reads, `${many.reads} reads against ${one.reads}`)
  for (const result of many.results) assert.deepEqual(result, one.results[0])
})

test('the round trips that a search reports are those that its host sees', async (t) => {
  const store = temporaryFolder()
  const server = await startServer(t, store, NO_UPKEEP)
  const host = await serve(join(store, 'collections'))
  t.after(host.close)
  // Replies wait until no more requests come, so each release is one round trip.
  let [held, releases] = [[], 0]
  host.onRequest = async () => {
    const release = new Promise((resolve) => held.push(resolve))
    const count = held.length
    await Promise.race([release, sleep(400)])
    if (held.length === count && (await Promise.race([release, 'held'])) === 'held') {
      releases++
      for (const resolve of held.splice(0)) resolve()
    }
    await release
  }
  for (const count of [48, 150]) {
    await addFragments(server, `c${count}`, count)
    releases = 0
    const words = ['search', `${host.url}/c${count}/`, '--facet', 'kind', '--json']
    const { stats } = JSON.parse((await packseek(words)).stdout)
    assert.equal(stats.requests, host.takeTraffic().requests)
    assert.equal(stats.roundTrips, releases)
  }
})

test('a deadline holds while the store hangs, and the server says that it is not ready', async (t) => {
  const { s3, store, options } = await mockedStore(t)
  // Without a deadline, a request would wait for longer than this test may take.
  const flags = { ...NO_UPKEEP, 'search-timeout': '300ms', timeout: 3600 }
  const server = await startServer(t, store, flags, options)
  await server.ingest('c', rowsWithIds(1, 2))
  assert.deepEqual(await server.ask('GET', '/ready'), { status: 'ready', store: 'up' })

  for (const hangs of [isOfSplit, () => true]) {
    s3.intercept = (call) => hangs(call) && NEVER
    await Promise.all([
      assert.rejects(server.search('c'), /504 timeout: .*timeout of 300 ms/),
      assert.rejects(server.search('c', { timeoutMs: 50 }), /timeout of 50 ms/),
    ])
  }
  const readiness = async () => (await server.call('GET', '/ready')).body
  await eventually(async () => (await readiness()).store === 'down')
  assert.equal((await server.call('GET', '/ready')).status, 503)
  assert.equal((await server.ask('GET', '/health')).status, 'ok')

  s3.intercept = undefined
  await eventually(async () => (await readiness()).status === 'ready')
  assert.deepEqual(await server.ids('c', { timeoutMs: 60_000 }), [1, 2])
})

test('a search ends when its client leaves, and one that shared its reads goes on', async (t) => {
  const { s3, store, options } = await mockedStore(t)
  const flags = { ...NO_UPKEEP, 'search-timeout': 0, timeout: 3600 }
  const server = await startServer(t, store, flags, options)
  await server.ingest('c', rowsWithIds(1, 2))
  const running = (count) =>
    eventually(async () => (await server.metric('running_searches')) === count)

  let hung = 0
  s3.intercept = (call) => isOfSplit(call) && hung++ === 0 && NEVER
  const leaver = new AbortController()
  const init = { method: 'POST', body: '{}', signal: leaver.signal }
  const left = assert.rejects(fetch(`${server.url}/v1/collections/c/search`, init))
  await eventually(() => hung === 1)
  const stayed = server.ids('c')
  await running(2)
  leaver.abort()
  await left
  assert.deepEqual(await stayed, [1, 2])
  await running(0)
})

test('a search past its memory budget is refused, and others go on', async (t) => {
  const server = await startServer(t, temporaryFolder(), { ...NO_UPKEEP, 'search-memory': '200kB' })
  for (const from of [0, 30_000]) await server.ingest('c', uniqueRows(30_000, from))
  const costly = { limit: 0, facets: ['key'] }
  await assert.rejects(server.search('c', costly), /422 over_budget: .*200000 bytes of memory/)
  await assert.rejects(
    server.search('c', { ...costly, memoryBytes: 1e9 }),
    /422 over_budget: .*200000 bytes of memory/,
  )
  assert.deepEqual(await server.ids('c', { where: 'id == 7' }), [7])
})
