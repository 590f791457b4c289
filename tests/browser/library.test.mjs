// The package in headless Chromium. The page, the package and the indexes are on three origins.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, afterEach, test } from 'node:test'
import { open } from 'packseek'
import { dataset } from '../bench/data/datasets.mjs'
import { queries } from '../bench/queries.mjs'
import { buildDataset } from '../bench/workload.mjs'
import { launchBrowser, newPage } from '../support/browser.mjs'
import { bundle } from '../support/bundle.mjs'
import { packseek, temporaryFolder } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'
import { stageSite } from '../support/site.mjs'

const folder = temporaryFolder()
for (const name of ['cities', 'wordnet', 'flights']) await buildDataset(name, folder)
const site = stageSite()
writeFileSync(join(site, 'blank.html'), '<!doctype html><link rel="icon" href="data:,">')
const [pages, cdn, slowStore, store] = await Promise.all([
  serve(site),
  serve(site),
  serve(folder, { latency: 200 }),
  serve(folder),
])
const browser = await launchBrowser()
after(() => Promise.all([browser, pages, cdn, slowStore, store].map((running) => running.close())))
afterEach(() => {
  store.onRequest = store.onReply = undefined
  for (const server of [cdn, slowStore, store]) server.takeTraffic()
})

async function loadPackage(page) {
  await page.evaluate(
    async (url) => (globalThis.packseek = await import(url)),
    `${cdn.url}/dist/browser.js`,
  )
  return page
}
const blankPage = async (t) => loadPackage(await newPage(t, browser, `${pages.url}/blank.html`))
const searchOnce = (page, target, request, options) =>
  page.evaluate(
    async ([target, request, options]) =>
      (await globalThis.packseek.open(target, options)).search(request),
    [target, request, options],
  )
const workersEnd = (page) =>
  Promise.all(page.workers().map((worker) => new Promise((done) => worker.on('close', done))))

for (const { name, dataset, request, count, rows } of queries) {
  test(`${name} is exact, with no preflight and no HEAD, and its ranges overlap`, async (t) => {
    const inNode = await (await open(join(folder, `${dataset}.split`))).search(request)
    const result = await searchOnce(
      await blankPage(t),
      `${slowStore.url}/${dataset}.split`,
      request,
    )
    const traffic = slowStore.takeTraffic()
    assert.deepEqual([result.count, result.hits.map(({ row }) => row)], [count, rows])
    assert.deepEqual(result, inNode)
    assert.deepEqual(
      traffic.log.map(({ method }) => method),
      Array(inNode.stats.requests).fill('GET'),
    )
    assert.ok(traffic.depth <= inNode.stats.roundTrips + 1, `${traffic.depth} deep`)
  })
}

test('a collection is searched on a static host, with nothing but GET', async (t) => {
  const collection = join(folder, 'notes')
  for (const input of [
    '{"n":1,"t":"the fox is red and quick"}\n{"n":2,"t":"owl"}',
    '{"n":3,"t":"fox"}',
  ])
    await packseek(['add', collection, '-', '--text', 't'], { input })
  await packseek(['delete', collection, '--where', 'n == 2'])
  const request = { text: 'fox OR owl', facets: ['n'] }
  const page = await blankPage(t)
  const result = await searchOnce(page, `${store.url}/notes/`, request)
  assert.deepEqual(
    result.hits.map(({ doc }) => doc.n),
    [3, 1],
  )
  assert.deepEqual(result.hits, (await (await open(collection)).search(request)).hits)
  assert.deepEqual(new Set(store.takeTraffic().log.map(({ method }) => method)), new Set(['GET']))
  assert.equal((await searchOnce(page, `${store.url}/notes`, request, { at: 2 })).count, 3)
})

test('indexes are spread over workers, which end with them; the builder is not loaded', async (t) => {
  const page = await blankPage(t)
  const { count, cores, isolated } = await page.evaluate(async (url) => {
    globalThis.indexes = await Promise.all(
      [url, url, [url, url, url]].map((target) => globalThis.packseek.open(target)),
    )
    const { count } = await globalThis.indexes[2].search({ where: 'country == "FR"' })
    return { count, cores: navigator.hardwareConcurrency, isolated: globalThis.crossOriginIsolated }
  }, `${store.url}/cities.split`)
  assert.deepEqual([count, isolated, page.workers().length], [3 * 8836, false, Math.min(3, cores)])
  assert.ok(!cdn.takeTraffic().log.some(({ url }) => /build|signer/.test(url)))
  await Promise.all([
    workersEnd(page),
    page.evaluate(() => globalThis.indexes.forEach((index) => index.close())),
  ])
})

test('a host that hides its headers serves our files by GET alone, and others with one HEAD', async (t) => {
  await packseek(['extract', join(folder, 'cities.split'), '-o', join(folder, 'segment')])
  await bundle(join(folder, 'segment'), join(folder, 'far.split'), 5 * 2 ** 30)
  store.onReply = ({ headers }) => delete headers['Access-Control-Expose-Headers']
  const page = await blankPage(t)
  for (const [file, heads] of [
    ['cities.split', 0],
    ['far.split', 1],
  ]) {
    const { hits } = await searchOnce(page, `${store.url}/${file}`, {
      where: 'name == "Ljubljana"',
    })
    assert.equal(hits[0].doc.country, 'SI')
    assert.equal(store.takeTraffic().log.filter(({ method }) => method !== 'GET').length, heads)
  }
})

test('a file encrypted natively takes at most one more round trip than a plain one', async (t) => {
  const key = (await packseek(['keygen'])).stdout
  writeFileSync(join(folder, 'key'), key)
  const page = await blankPage(t)
  for (const name of ['cities', 'wordnet', 'flights']) {
    await packseek([
      'build',
      await dataset(name),
      '-o',
      join(folder, 'secret.split'),
      '--key-file',
      join(folder, 'key'),
    ])
    for (const { request } of queries.filter((query) => query.dataset === name)) {
      const plain = await searchOnce(page, `${store.url}/${name}.split`, request)
      const secret = await searchOnce(page, `${store.url}/secret.split`, request, { key })
      assert.deepEqual({ ...secret, stats: null }, { ...plain, stats: null })
      assert.ok(secret.stats.roundTrips <= plain.stats.roundTrips + 1)
    }
  }
})

test('the signer is loaded for s3://, and a redirect gets no credentials', async (t) => {
  const page = await blankPage(t)
  const s3 = {
    endpoint: store.url,
    accessKeyId: 'id',
    secretAccessKey: 'secret',
    sessionToken: 'token',
  }
  store.onReply = (reply) =>
    reply.status === 404 &&
    Object.assign(reply, {
      status: 307,
      headers: { ...reply.headers, Location: `${slowStore.url}/cities.split` },
    })
  assert.equal((await searchOnce(page, 's3://bucket/moved', { limit: 0 }, { s3 })).count, 135_233)
  assert.ok(cdn.takeTraffic().log.some(({ url }) => url.endsWith('s3-signer.js')))
  assert.ok(store.takeTraffic().log.some(({ headers }) => headers['x-amz-security-token']))
  assert.doesNotMatch(
    JSON.stringify(slowStore.takeTraffic().log.map(({ headers }) => headers)),
    /amz|authorization/,
  )
})

test('a host without CORS gets an error that says so', async (t) => {
  store.onReply = ({ headers }) => delete headers['Access-Control-Allow-Origin']
  await assert.rejects(
    searchOnce(await blankPage(t), `${store.url}/cities.split`),
    /needs the CORS rule \[\{"AllowedOrigins":\["http:/,
  )
})

test('the persistent cache outlives the page, stays in bounds, and notices a new file', async (t) => {
  const page = await blankPage(t)
  const path = join(folder, 'kept.split')
  const search = (persistentCacheBytes) =>
    searchOnce(page, `${store.url}/kept.split`, { where: 'id == 77777' }, { persistentCacheBytes })
  writeFileSync(path, readFileSync(join(folder, 'cities.split')))
  const first = await search(1e6)
  await page.reload()
  await loadPackage(page)
  store.takeTraffic()
  const again = await search(1e6)
  assert.deepEqual(
    [again.hits, again.stats.requests, store.takeTraffic().requests],
    [first.hits, 1, 1],
  )

  writeFileSync(path, readFileSync(join(folder, 'wordnet.split')))
  assert.ok('gloss' in (await search(10_000)).hits[0].doc)
  const keptBytes = () =>
    page.evaluate(async () => {
      const responses = await (await globalThis.caches.open('packseek-ranges-v1')).matchAll()
      const blobs = await Promise.all(responses.map((response) => response.blob()))
      return blobs.reduce((sum, blob) => sum + blob.size, 0)
    })
  for (let tries = 0; tries < 200 && (await keptBytes()) > 10_000; tries++)
    await page.waitForTimeout(50)
  assert.ok((await keptBytes()) <= 10_000)
})

test('a build in the page uses every core, and gives the bytes of the native build', async (t) => {
  const identity = '00112233445566778899aabbccddeeff'
  writeFileSync(join(folder, 'wordnet.ndjson'), readFileSync(await dataset('wordnet')))
  await packseek([
    'build',
    join(folder, 'wordnet.ndjson'),
    '-o',
    join(folder, 'native.split'),
    '--identity',
    identity,
  ])
  const page = await blankPage(t)
  let workers = 0
  page.on('worker', () => workers++)
  let uploaded
  store.onRequest = async (request) =>
    request.method === 'PUT' && (uploaded = Buffer.concat(await request.toArray()))
  store.onReply = (reply) => reply.status === 404 && (reply.status = 200)

  const { stages, cores } = await page.evaluate(
    async ([url, identity]) => {
      const stages = new Set()
      const { body } = await fetch(`${url}/wordnet.ndjson`)
      const onProgress = ({ stage }) => stages.add(stage)
      globalThis.built = await globalThis.packseek.build(body, {
        identity,
        onProgress,
        uploadTo: `${url}/new.split`,
      })
      return { stages: [...stages], cores: navigator.hardwareConcurrency }
    },
    [store.url, identity],
  )
  assert.deepEqual(stages, ['reading', 'storing', 'indexing', 'uploading'])
  assert.equal(workers, 1 + Math.min(cores, 8))
  assert.ok(uploaded.equals(readFileSync(join(folder, 'native.split'))))

  const counts = await page.evaluate(async () => {
    const { built, packseek } = globalThis
    const targets = [
      built,
      new File([built], 'a.split'),
      await built.arrayBuffer(),
      URL.createObjectURL(built),
    ]
    return Promise.all(
      targets.map(
        async (target) => (await (await packseek.open(target)).search({ text: 'water' })).count,
      ),
    )
  })
  assert.deepEqual(counts, [1391, 1391, 1391, 1391])
})

test('a signal ends a build and its workers', async (t) => {
  const page = await blankPage(t)
  const name = await page.evaluate(async () => {
    const controller = new AbortController()
    const endless = (function* () {
      for (let n = 0; ; n++) yield { n }
    })()
    const onProgress = ({ done }) => done > 4e6 && controller.abort()
    return globalThis.packseek
      .build(endless, { signal: controller.signal, onProgress })
      .catch((error) => error.name)
  })
  assert.equal(name, 'AbortError')
  await workersEnd(page)
})

test('an index can be opened and closed 1,000 times beside one that stays open', async (t) => {
  const page = await blankPage(t)
  const found = await page.evaluate(async () => {
    const { build, open } = globalThis.packseek
    const file = await build([{ n: 1 }])
    await open(Array(navigator.hardwareConcurrency).fill(file))
    let found = 0
    for (let i = 0; i < 1000; i++) {
      const index = await open(file)
      found += (await index.search()).count
      index.close()
    }
    return found
  })
  assert.equal(found, 1000)
})
