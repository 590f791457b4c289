// Several servers and a real etcd give the answers of one server alone.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { readdirSync, readFileSync, renameSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { test } from 'node:test'
import { dataset } from '../bench/data/datasets.mjs'
import { temporaryFolder } from '../support/cli.mjs'
import { startEtcd } from '../support/etcd.mjs'
import { freePort } from '../support/ports.mjs'
import { seeded } from '../support/random.mjs'
import { startS3 } from '../support/s3-servers.mjs'
import { eventually, rowsWithIds, startServer, upTo } from '../support/server.mjs'

const { below, pick } = seeded(3)
const synsets = readFileSync(await dataset('wordnet'), 'utf8')
  .trimEnd()
  .split('\n')
  .map((line) => JSON.parse(line))
const word = () =>
  pick(
    pick(synsets)
      .gloss.toLowerCase()
      .match(/[a-z]{3,}/g) ?? ['body'],
  )

/** 24 fragments. Some lack a field, and some have deleted rows. */
async function fill(server) {
  await server.ask('PUT', '/v1/collections/c', { text: ['gloss', 'note'] })
  for (const batch of upTo(24)) {
    const rows = upTo(1000, 1000 * batch).map((id) => ({
      id,
      gloss: pick(synsets).gloss,
      kind: pick(['a', 'b', 'c', word(), null]),
      price: below(4000) / 4 + 0.25,
      at: new Date(1.7e12 + batch * 1e9 + below(1e9)).toISOString(),
      ...(batch % 7 === 3 && { note: `${word()} ${word()}`, extra: { x: pick([1, 'one', 2.5]) } }),
    }))
    await server.ingest('c', rows, { query: `?label=half%3D${batch % 2}` })
  }
  await server.ask('POST', '/v1/collections/c/delete', { where: 'id < 5000 and price < 100' })
}

function randomRequest() {
  const sometimes = (choices) => (below(3) === 0 ? pick(choices) : undefined)
  return {
    text: pick([
      undefined,
      word(),
      `${word()} OR ${word()} OR note:${word()}`,
      '"of the"',
      `${word()} -${word()}`,
      'wat*',
    ]),
    where: sometimes([
      `price < ${below(1000)}`,
      `id >= ${below(25_000)}`,
      'kind == "a"',
      'kind is null',
      'id < 0',
    ]),
    select: sometimes(['{half="1"}']),
    limit: pick([0, 1, 10, 50]),
    offset: sometimes([3, 1200]),
    count: sometimes([false]),
    prefix: sometimes([true]),
    sort: sometimes(['price:desc', ['kind', 'at:desc'], ['kind:desc', '_score'], 'extra.x']),
    fields: sometimes([[], ['id']]),
    snippets: sometimes([['gloss']]),
    facets: sometimes([['kind'], ['price', 'extra.x']]),
    metrics: sometimes([['price', 'at', 'id']]),
    histograms: sometimes([{ at: '1mo', price: 100 }]),
  }
}

async function checkAgrees(server, alone, count) {
  for (const request of upTo(count).map(randomRequest)) {
    const [shared, own] = await Promise.all(
      [server, alone].map((each) => each.search('c', request)),
    )
    assert.deepEqual({ ...shared, stats: 0 }, { ...own, stats: 0 }, JSON.stringify(request))
  }
}

const membersOf = async (server) => (await server.ask('GET', '/v1/cluster')).members
const seeEachOther = (servers) =>
  eventually(async () =>
    (await Promise.all(servers.map(membersOf))).every(({ length }) => length === servers.length),
  )

async function startCluster(t, flags, { store = temporaryFolder(), env } = {}) {
  const etcd = await startEtcd(t)
  const alone = await startServer(t, store, { upkeep: 0 }, { env })
  await fill(alone)
  const add = (more) =>
    startServer(t, store, { etcd: etcd.url, lease: '2s', upkeep: 0, ...flags, ...more }, { env })
  return { etcd, alone, add, store }
}

test('a histogram is refused past its limit, though each share is within it', async (t) => {
  const { alone, add } = await startCluster(t, { replicas: 1 })
  const servers = await Promise.all([add(), add(), add()])
  await seeEachOther(servers)
  for (const batch of upTo(16)) await alone.ingest('wide', rowsWithIds(...upTo(4096, 4096 * batch)))
  const request = { histograms: { id: 1 }, limit: 0 }
  assert.equal((await servers[0].search('wide', request)).histograms.id.length, 65_536)
  await alone.ingest('wide', rowsWithIds(-1))
  for (const server of [alone, servers[0]])
    await assert.rejects(server.search('wide', request), /400 .*more than 65536 buckets/)
})

test('three servers answer as one does, while one is killed, another joins, and a third leaves', async (t) => {
  const { alone, add } = await startCluster(t)
  const [a, b, c] = await Promise.all([add(), add(), add()])
  await seeEachOther([a, b, c])
  await checkAgrees(a, alone, 400)
  for (const server of [a, b, c]) assert.ok((await server.metric('shares_total')) > 100)
  assert.equal(await a.metric('failovers_total'), 0)
  await assert.rejects(a.search('c', { where: 'pirce > 1' }), /400 .*did you mean "price"/)

  let [isOver, d] = [false, undefined]
  const searching = Promise.all(
    [a, a, a].map(async (server) => {
      while (!isOver) await checkAgrees(server, alone, 1)
    }),
  )
  const changing = async () => {
    await b.stop('SIGKILL')
    await seeEachOther([a, c])
    d = await add()
    await seeEachOther([a, c, d])
    await eventually(() => d.metric('shares_total'))
    assert.equal(await c.stop(), 0)
    await seeEachOther([a, d])
  }
  await Promise.race([searching, changing()]).finally(() => (isOver = true))
  await searching
  assert.ok((await a.metric('failovers_total')) > 0)
  await checkAgrees(d, alone, 50)
})

test("a slow or a full server's share goes to the next, and without etcd searches go on", async (t) => {
  const { etcd, alone, add } = await startCluster(t, { 'peer-timeout': '300ms', lease: '8s' })
  // It stands in front of a member, and says that it is full.
  const full = createServer((_, response) => response.writeHead(429).end())
  await once(full.listen(0, '127.0.0.1'), 'listening')
  t.after(() => full.close().closeAllConnections())
  const servers = await Promise.all([
    add(),
    add(),
    add({ advertise: `http://127.0.0.1:${full.address().port}` }),
  ])
  const [a, slow] = servers
  await seeEachOther(servers)
  await etcd.kill()
  slow.child.kill('SIGSTOP')
  await checkAgrees(a, alone, 40)
  await eventually(async () => (await a.ask('GET', '/health')).etcd === 'down')
  const errors = a
    .log()
    .filter(({ event }) => event === 'failover')
    .map(({ error }) => error)
    .join('\n')
  assert.match(errors, /timed out/)
  assert.match(errors, /answered 429/)
})

test('a fragment that no server can read fails the search', async (t) => {
  const { add, store } = await startCluster(t)
  const servers = await Promise.all([add(), add(), add()])
  await seeEachOther(servers)
  const folder = join(store, 'collections/c/splits')
  const [name] = readdirSync(folder)
  renameSync(join(folder, name), join(store, name))
  for (const server of servers)
    await assert.rejects(
      server.search('c', { where: 'price > 1' }),
      new RegExp(`503 unavailable: splits/${name}`),
    )
})

test('each fragment stays with its replicas, whose disk caches outlast a restart', async (t) => {
  const { env, close } = await startS3('versitygw', temporaryFolder())
  t.after(close)
  const { alone, add } = await startCluster(t, { replicas: 2 }, { store: 's3://bucket/store', env })
  const settings = []
  while (settings.length < 4)
    settings.push({ port: await freePort(), 'cache-dir': temporaryFolder() })
  const placesFrom = async (servers) => {
    await seeEachOther(servers)
    const places = {}
    for (const server of [...servers, ...servers, servers[0], servers[0]]) {
      let url
      for (const step of (await server.search('c', { where: 'price > 1', explain: true })).plan
        .steps) {
        url = /^on (.*)/.exec(step)?.[1] ?? url
        const split = /splits\/\w+/.exec(step)?.[0]
        if (split) places[split] = [...new Set([...(places[split] ?? []), url])].sort()
      }
    }
    return places
  }
  const servers = await Promise.all(settings.slice(0, 3).map(add))
  const before = await placesFrom(servers)
  assert.deepEqual(
    Object.values(before).map(({ length }) => length),
    Array(24).fill(2),
  )
  await checkAgrees(servers[0], alone, 30)

  const joined = await add(settings[3])
  for (const [split, urls] of Object.entries(await placesFrom([...servers, joined])))
    assert.ok(urls.every((url) => url === joined.url || before[split].includes(url)))

  await Promise.all([...servers, joined].map((server) => server.stop()))
  const restarted = await Promise.all(settings.slice(0, 3).map(add))
  await seeEachOther(restarted)
  const { plan } = await restarted[0].search('c', { where: 'price > 1', explain: true })
  assert.deepEqual(
    plan.reads.filter(({ file }) => file.startsWith('splits/')),
    [],
  )
})

test('one server owns upkeep; when it dies, another takes that over, and its job', async (t) => {
  const [etcd, store] = [await startEtcd(t), temporaryFolder()]
  let isHeld = true
  const host = createServer((_, response) => response[isHeld ? 'write' : 'end']('{"id":1}\n'))
  await once(host.listen(0, '127.0.0.1'), 'listening')
  t.after(() => host.close().closeAllConnections())
  const input = `http://127.0.0.1:${host.address().port}/rows`
  const deadEtcd = (await startEtcd(t).then(async (other) => (await other.kill(), other))).url
  const add = () =>
    startServer(t, store, {
      etcd: `${deadEtcd},${etcd.url}`,
      lease: '2s',
      upkeep: '100ms',
      'allow-input': input,
    })
  const first = await add()
  const others = await Promise.all([add(), add()])
  await seeEachOther([first, ...others])
  const owners = (servers) => Promise.all(servers.map((server) => server.metric('owns_upkeep')))
  assert.deepEqual(await owners([first, ...others]), [1, 0, 0])

  const submit = (output) => first.ask('POST', '/v1/jobs', { input, output })
  const [running, queued] = [await submit('a.split'), await submit('b.split')]
  await eventually(async () => (await others[0].job(running.id)).progress)
  assert.equal((await others[1].ask('DELETE', `/v1/jobs/${queued.id}`)).state, 'cancelled')

  await first.stop('SIGKILL')
  isHeld = false
  for (const id of upTo(4)) await others[id % 2].ingest('c', rowsWithIds(id))
  assert.equal((await others[0].ended(running)).state, 'done')
  await eventually(async () => (await others[0].ask('GET', '/v1/collections/c')).fragments === 1)
  assert.deepEqual((await owners(others)).sort(), [0, 1])
})
