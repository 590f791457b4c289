import assert from 'node:assert/strict'
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { open } from 'packseek'
import { packseek, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { seeded } from '../support/random.mjs'
import { mockedStore } from '../support/s3-mock.mjs'
import { eventually, ingestDuring, rowsWithIds, startServer, upTo } from '../support/server.mjs'

for (const kind of ['a folder', 'S3']) {
  test(`on ${kind}: create, ingest, search, delete, list and drop`, async (t) => {
    const { store = join(temporaryFolder(), 'new/store'), options } =
      kind === 'S3' ? await mockedStore(t) : {}
    const server = await startServer(t, store, {}, options)
    const settings = { text: ['title'], schema: { fields: { price: 'float' } }, timeField: 'at' }
    assert.equal((await server.ask('PUT', '/v1/collections/shop', settings)).status, 'committed')
    assert.equal((await server.ask('PUT', '/v1/collections/shop', settings)).status, 'unchanged')
    await assert.rejects(
      server.ask('PUT', '/v1/collections/shop', { timeField: 'x' }),
      /400 .*time field is "at"/,
    )
    assert.equal((await server.search('shop')).count, 0)

    const rows = [
      { id: 1, title: 'red fox', price: 2, at: '2024-05-01' },
      { id: 2, title: 'red red kite', price: 2.5, at: '2024-05-02' },
      { id: 3, title: 'blue tit', price: 4, at: '2024-06-01' },
    ]
    assert.deepEqual(await server.ingest('shop', rows.slice(0, 1)), {
      version: 2,
      status: 'committed',
      added: 1,
      deleted: 0,
    })
    await server.ingest('shop', gzipSync(toNdjson(rows.slice(1))), { query: '?label=kind%3Dbird' })
    const request = {
      text: 'red OR blue',
      where: 'price < {most}',
      params: { most: 5 },
      facets: ['price'],
      metrics: ['price'],
      histograms: { at: '1mo', price: 2 },
      snippets: ['title'],
    }
    const own = await (await open(`${server.url}/collections/shop/`)).search(request)
    assert.equal(own.count, 3)
    assert.deepEqual({ ...(await server.search('shop', request)), stats: 0 }, { ...own, stats: 0 })
    assert.deepEqual(await server.ids('shop', { select: '{kind="bird"}' }), [2, 3])

    const deleted = await server.ask('POST', '/v1/collections/shop/delete', {
      where: 'id == {id}',
      params: { id: 2 },
    })
    assert.equal(deleted.deleted, 1)
    assert.deepEqual(await server.ids('shop'), [1, 3])
    assert.deepEqual(await server.ids('shop', { at: deleted.version - 1 }), [1, 2, 3])
    assert.equal((await server.ingest('shop', [rows[0]], { query: '?replaceBy=id' })).deleted, 1)

    for (const name of ['a', 'z.1']) await server.ingest(name, rowsWithIds(1), { key: 'k' })
    const names = async () =>
      (await server.ask('GET', '/v1/collections')).collections.map(
        ({ name, rows }) => `${name} ${rows}`,
      )
    assert.deepEqual(await names(), ['a 1', 'shop 2', 'z.1 1'])
    assert.equal((await server.ask('GET', '/v1/collections/shop')).timeField, 'at')

    assert.equal((await server.ask('DELETE', '/v1/collections/a')).deleted, 1)
    assert.deepEqual(await names(), ['shop 2', 'z.1 1'])
    await assert.rejects(server.search('a'), /404 not_found: there is no collection "a"/)
    await assert.rejects(server.ask('DELETE', '/v1/collections/a'), /404/)
    await server.ingest('a', [{ id: 'now a word' }], { key: 'k' })
    assert.deepEqual(await server.ids('a'), ['now a word'])
  })
}

test('a wrong request is refused with its cause, and changes nothing', async (t) => {
  const server = await startServer(t, temporaryFolder())
  await server.ingest('c', rowsWithIds(1))
  const at = '/v1/collections/c'
  for (const [method, path, body, message] of [
    [
      'POST',
      `${at}/search`,
      { were: 'id == 1' },
      /400 invalid_argument: unknown option "were"; the options are at, /,
    ],
    ['POST', `${at}/search`, { limit: -1 }, /"limit" must be a whole number/],
    ['POST', `${at}/search`, { sort: [1] }, /"sort" must be an array of strings/],
    ['POST', `${at}/search`, { offset: 100_000 }, /add up to 100000/],
    ['POST', `${at}/search`, { where: 'di == 1' }, /position 1: unknown field "di"/],
    ['POST', `${at}/search`, { at: 9 }, /there is no version 9/],
    ['POST', `${at}/search`, '{"text":', /expected a JSON object/],
    ['POST', `${at}/search?tennant=a`, {}, /unknown parameter "tennant"/],
    ['POST', `${at}/delete`, {}, /`where` is blank/],
    ['POST', `${at}/ingest`, '{"id":2}\n{"id":\n', /400 bad_input: the body, line 2/],
    ['POST', `${at}/ingest`, '{"id":"two"}', /400 bad_input: .*keeps its type/],
    ['POST', `${at}/ingest`, '\n', /no rows/],
    ['POST', `${at}/ingest`, gzipSync('{"id":2}').subarray(0, 20), /cut short/],
    ['POST', `${at}/ingest`, gzipSync(gzipSync('{"id":2}')), /compressed twice/],
    ['POST', `${at}/ingest?label=x`, '{"id":2}', /expected NAME=VALUE/],
    ['PUT', at, { window: 'long' }, /"window" must be like "6h"/],
    ['PUT', '/v1/collections/d', { schema: { fields: { a: 'colour' } } }, /colour/],
    ['POST', '/v1/collections/none/delete', { where: 'true' }, /404/],
    ['GET', `${at}/search`, undefined, /405 wrong_method: this takes only POST/],
    ['GET', '/v2', undefined, /404 not_found/],
  ]) {
    await assert.rejects(server.ask(method, path, body), message)
  }
  const { collections } = await server.ask('GET', '/v1/collections')
  assert.deepEqual(
    collections.map(({ name, version }) => [name, version]),
    [['c', 1]],
  )
})

test('field 4,097 is refused, and the collection goes on', async (t) => {
  const server = await startServer(t, temporaryFolder())
  const row = (count, from) => Object.fromEntries(upTo(count, from).map((i) => [`f${i}`, i]))
  await server.ingest('c', [row(4096, 0)])
  await assert.rejects(server.ingest('c', [row(1, 4096)]), /400 bad_input: .*at most 4096 fields/)
  await server.ingest('c', [row(1, 4095)])
  assert.equal((await server.search('c', { where: 'f4095 > 0' })).count, 2)
})

test('batches that wait together share a commit, and a bad one spoils no other', async (t) => {
  const server = await startServer(t, temporaryFolder(), {
    'group-interval': '1h',
    'group-size': 400,
  })
  await server.ingest('c', rowsWithIds(0))
  const padded = (text) => text.padEnd(20)
  const send = (bodies) =>
    Promise.allSettled(bodies.map((body) => server.ingest('c', padded(body))))
  const good = await send(upTo(20, 1).map((id) => `{"id":${id}}`))
  assert.deepEqual(
    good.map(({ value }) => value),
    Array(20).fill({ version: 2, status: 'committed', added: 1, deleted: 0 }),
  )

  const bad = ['\n{"id":x}', '{"id":"s"}', '{"id":', '99}']
  const mixed = await send([...bad, ...upTo(16, 21).map((id) => `{"id":${id}}`)])
  assert.deepEqual(
    mixed.map(({ status }) => status === 'rejected'),
    upTo(20).map((i) => i < bad.length),
  )
  assert.match(mixed[0].reason.message, /line 2/)
  assert.deepEqual(await server.ids('c'), upTo(37))
})

test('an Idempotency-Key counts once: in a group, after a merge and a restart, and between servers', async (t) => {
  const store = temporaryFolder()
  const servers = await Promise.all(
    upTo(2).map(() => startServer(t, store, { 'group-interval': '30ms' })),
  )
  const send = (server, id) => server.ingest('c', rowsWithIds(id, id + 1000), { key: `key ${id}` })
  const answers = await Promise.all(upTo(160).map((i) => send(servers[i % 2], i >> 2)))
  assert.equal(answers.filter(({ status }) => status === 'committed').length, 40)
  assert.ok(
    answers.every(({ added, version }, i) => added === 2 && version === answers[i & ~3].version),
  )

  await packseek(['compact', join(store, 'collections/c')])
  await packseek(['gc', join(store, 'collections/c'), '--grace', '0'])
  const later = await startServer(t, store)
  assert.deepEqual(await send(later, 7), { ...answers[28], status: 'duplicate' })
  await assert.rejects(later.ingest('c', rowsWithIds(5), { key: 'key 7' }), /409 conflict/)
  assert.deepEqual(await later.ids('c'), [...upTo(40), ...upTo(40, 1000)])
  assert.equal(
    (await later.ingest('c', rowsWithIds(5), { key: 'key 7', query: '?tenant=other' })).status,
    'committed',
  )

  const remove = () =>
    later.ask('POST', '/v1/collections/c/delete', { where: 'id == 1' }, { 'idempotency-key': 'd' })
  await remove()
  await later.ingest('c', rowsWithIds(1))
  assert.equal((await remove()).status, 'duplicate')
  assert.deepEqual(await later.ids('c', { where: 'id == 1' }), [1])
})

test('after kill -9 during ingest and upkeep, 25 times, every acknowledged batch is there once', async (t) => {
  const store = temporaryFolder()
  const start = () =>
    startServer(t, store, { 'group-interval': '5ms', upkeep: '20ms', grace: '100ms' })
  const { below } = seeded(9)
  let server = await start()
  const ids = await ingestDuring(
    () => server,
    'c',
    async (acknowledged) => {
      for (let kills = 0; kills < 25; kills++) {
        const before = acknowledged.length
        await eventually(() => acknowledged.length > before)
        await sleep(below(80))
        await server.stop('SIGKILL')
        const promised = [...acknowledged]
        server = await start()
        const found = new Set(await server.ids('c'))
        assert.deepEqual(
          promised.filter((id) => !found.has(id)),
          [],
        )
      }
    },
  )
  assert.deepEqual(await server.ids('c'), ids)
  assert.equal(await server.stop(), 0)
  await packseek(['verify', join(store, 'collections/c')])
})

test('a graceful stop commits the batches that wait', async (t) => {
  const store = temporaryFolder()
  const server = await startServer(t, store, { 'group-interval': '1h' })
  await server.ingest('c', rowsWithIds(1))
  const waiting = server.ingest('c', toNdjson(rowsWithIds(2)).padEnd(40_000))
  await eventually(() => server.metric('buffered_bytes'))
  assert.equal(await server.stop(), 0)
  assert.equal((await waiting).version, 2)
  assert.deepEqual(
    server
      .log()
      .map(({ event }) => event)
      .filter((event) => event !== 'request'),
    ['start', 'stop'],
  )
  assert.deepEqual(await (await startServer(t, store)).ids('c'), [1, 2])
})

test('upkeep merges, applies retention, and frees what was dropped', async (t) => {
  const store = temporaryFolder()
  const server = await startServer(t, store, { upkeep: '50ms', grace: '200ms' })
  for (const id of upTo(6)) await server.ingest('c', rowsWithIds(id))
  await server.ingest('c', rowsWithIds(9), { query: '?tenant=brief' })
  await server.ingest('gone', rowsWithIds(1))
  await server.ask('PUT', '/v1/collections/c', { retention: { brief: '1ms' } })
  await server.ask('DELETE', '/v1/collections/gone')
  const splits = (name) => readdirSync(join(store, 'collections', name, 'splits')).length
  await eventually(() => splits('c') === 1 && splits('gone') === 0)
  assert.deepEqual(await server.ids('c'), upTo(6))
  assert.ok((await server.metric('upkeep_total{task="compact"}')) > 0)
  assert.deepEqual(
    server.log().filter(({ level }) => level === 'error'),
    [],
  )
})

test('a batch whose commit fails is not acknowledged; recovery and a retry then count once', async (t) => {
  const { s3, store, options } = await mockedStore(t)
  const server = await startServer(t, store, { upkeep: '50ms' }, options)
  await server.ingest('c', rowsWithIds(1))
  s3.intercept = ({ method, key }) =>
    method === 'PUT' && key.includes('/manifests/') && s3.failure(403, 'AccessDenied')
  await assert.rejects(
    server.ingest('c', rowsWithIds(2), { key: 'k' }),
    /503 unavailable: .*access denied/,
  )
  assert.deepEqual(await server.ids('c'), [1])
  s3.intercept = undefined
  await eventually(() => server.metric('upkeep_total{task="recover"}'))
  assert.equal((await server.ingest('c', rowsWithIds(2), { key: 'k' })).status, 'duplicate')
  assert.deepEqual(await server.ids('c'), [1, 2])
})

test('a search sees what another writer has just committed, and reads only that anew', async (t) => {
  const store = temporaryFolder()
  const server = await startServer(t, store)
  const add = (id) =>
    packseek(['add', join(store, 'collections/c'), '-'], { input: toNdjson(rowsWithIds(id)) })
  for (const id of upTo(5)) await add(id)
  const search = async () => {
    const { count, stats } = await server.search('c', { where: 'id >= 0' })
    return [count, stats.requests]
  }
  assert.deepEqual(await search(), [5, 6])
  assert.deepEqual(await search(), [5, 0])
  await add(5)
  assert.deepEqual(await search(), [6, 2])
  assert.ok(!existsSync(join(store, 'jobs')))
})
