import assert from 'node:assert/strict'
import { existsSync, readFileSync } from 'node:fs'
import { open as openFile } from 'node:fs/promises'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { setImmediate } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { build, open, PackseekError } from 'packseek'
import { bundle } from '../support/bundle.mjs'
import { cliSearch, packseek, root, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'

const sample = join(root, 'tests/samples/v1/rows.split')
const folder = temporaryFolder()
const server = await serve(folder)
after(() => server.close())
const input = toNdjson(Array.from({ length: 50_000 }, (_, n) => ({ n, square: n * n })))
await packseek(['build', '-', '-o', join(folder, 'squares.split')], { input })
const squares = `${server.url}/squares.split`

test('a path, a file URL, bytes and a Blob give what the command line gives', async () => {
  const request = { text: 'red OR owl', where: 'id < 9', limit: 2, offset: 1 }
  const expected = await cliSearch(sample, request)
  assert.equal(expected.hits.length, 2)
  const bytes = readFileSync(sample)
  for (const target of [
    sample,
    pathToFileURL(sample),
    bytes,
    new Uint8Array(bytes).buffer,
    new Blob([bytes]),
  ]) {
    assert.deepEqual(await (await open(target)).search(request), expected)
  }
})

test('integers beyond 2^53 come back as BigInt, and nothing else changes', async () => {
  const text =
    '{"a":[9007199254740991,-9007199254740993,1e21],"b":"bigint:1 \\":9007199254740993","c":0.12345678901234568}'
  const long = 'x\\n'.repeat(2_000_000)
  await packseek(['build', '-', '-o', join(folder, 'big.split')], {
    input: `${text}\n{"b":"${long}"}`,
  })
  const { hits } = await (await open(join(folder, 'big.split'))).search()
  assert.deepEqual(hits[0].doc, {
    ...JSON.parse(text),
    a: [9007199254740991, -9007199254740993n, 1e21],
  })
  assert.equal(hits[1].doc.b.length, 4_000_000)
})

test('a pack gives rows without documents', async () => {
  const index = await open(join(root, 'tests/samples/v1/numeric-sort.v3'), { type: 'double' })
  assert.deepEqual((await index.search({ where: 'price >= 2.5' })).hits, [{ row: 2 }, { row: 3 }])
})

const fixture = join(root, '../shared/fixtures/split/ids_251_500.split')
test(
  "another writer's split gives its rows",
  { skip: !existsSync(fixture) && 'no fixtures' },
  async () => {
    const { hits } = await (await open(fixture)).search({ where: 'score == 450' })
    assert.deepEqual(hits, [{ row: 49, doc: { id: 300, text: 'document_300', score: 450 } }])
  },
)

test('many searches of one index run at once', async () => {
  const index = await open(squares)
  const numbers = Array.from({ length: 40 }, (_, i) => i * 1237)
  const results = await Promise.all(
    numbers.map((n) => index.search({ where: `square == ${n * n}` })),
  )
  assert.deepEqual(
    results.map(({ hits }) => hits[0].doc.n),
    numbers,
  )
})

test("headers and a caller's fetch are used for every request", async () => {
  let calls = 0
  const counting = (url, init) => (calls++, fetch(url, init))
  server.takeTraffic()
  await (
    await open(squares, { headers: { 'X-Token': 't' }, fetch: counting })
  ).search({ where: 'n == 40000' })
  assert.deepEqual(
    server.takeTraffic().log.map(({ headers }) => headers['x-token']),
    Array(calls).fill('t'),
  )
  assert.ok(calls > 1)
})

test('a signal cancels one search, and close cancels all', async () => {
  const index = await open(squares)
  const controller = new AbortController()
  const cancelled = index.search({ where: 'n == 30000', signal: controller.signal })
  controller.abort()
  await assert.rejects(cancelled, { name: 'AbortError' })
  await assert.rejects(open(squares, { signal: controller.signal }), { name: 'AbortError' })
  assert.equal((await index.search({ where: 'n == 30000' })).count, 1)

  const running = index.search({ where: 'n == 45000' })
  index.close()
  await assert.rejects(running, { code: 'closed' })
  await assert.rejects(index.search(), { code: 'closed' })
})

test('searches at once share their fetches, and one that leaves does not cancel the other', async () => {
  const index = await open(squares)
  await index.search({ limit: 0 })
  server.takeTraffic()
  const controller = new AbortController()
  const request = { where: 'square == 900000000' }
  const searches = [
    index.search({ ...request, signal: controller.signal }),
    index.search(request),
    index.search(request),
  ]
  server.onRequest = () => controller.abort()
  const [left, ...stayed] = await Promise.allSettled(searches)
  server.onRequest = undefined
  assert.equal(left.reason.name, 'AbortError')
  assert.deepEqual(
    stayed.map(({ value }) => value.hits[0].row),
    [30_000, 30_000],
  )
  const ranges = server.takeTraffic().log.map(({ headers }) => headers.range)
  assert.equal(new Set(ranges).size, ranges.length)
})

test('a signal cancels the fetches of a search', async () => {
  const controller = new AbortController()
  const signals = []
  const abortSecond = (url, init) => {
    if (signals.push(init.signal) === 2) controller.abort()
    return fetch(url, init)
  }
  const index = await open(squares, { fetch: abortSecond })
  await assert.rejects(index.search({ where: 'square == 900000000', signal: controller.signal }), {
    name: 'AbortError',
  })
  await setImmediate()
  assert.deepEqual(
    signals.slice(0, 2).map(({ aborted }) => aborted),
    [false, true],
  )
})

test('cacheBytes bounds what is kept between searches', async () => {
  for (const [cacheBytes, readsAgain] of [
    [undefined, false],
    [0, true],
  ]) {
    const index = await open(squares, { cacheBytes })
    await index.search({ where: 'n == 30000' })
    const { hits, stats } = await index.search({ where: 'n == 30000' })
    assert.deepEqual([hits[0].row, stats.requests > 0], [30_000, readsAgain])
  }
})

test('an index tells its fields and rows, as the command line does', async () => {
  const info = (await open(squares)).inspect()
  assert.deepEqual(
    [info.rows, info.fields],
    [
      50_000,
      [
        { name: 'n', type: 'int' },
        { name: 'square', type: 'int' },
      ],
    ],
  )
  assert.deepEqual(info, JSON.parse((await packseek(['inspect', squares])).stdout))
})

test('a list of files is searched as one', async () => {
  const files = [
    [{ t: 'owl and more words' }, { t: 'kite' }],
    [{ t: 'owl' }, { t: 'an owl' }, { t: 'kite' }, { t: 'kite' }],
  ]
  const index = await open(await Promise.all(files.map((rows) => build(rows, { text: ['t'] }))))
  const places = async (request) =>
    (await index.search(request)).hits.map(({ file, row }) => `${file}:${row}`)
  assert.equal(index.inspect().rows, 6)
  assert.deepEqual(await places({ offset: 1, limit: 3 }), ['0:1', '1:0', '1:1'])
  assert.deepEqual(await places({ text: 'owl' }), ['1:0', '0:0', '1:1'])
  assert.equal((await index.search({ text: 'kite', limit: 0 })).count, 3)
})

test('a custom source is read at offsets beyond 4 GiB', async () => {
  await packseek(['extract', join(folder, 'squares.split'), '-o', join(folder, 'segment')])
  await bundle(join(folder, 'segment'), join(folder, 'far.split'), 5 * 2 ** 30)
  const file = await openFile(join(folder, 'far.split'))
  const read = async (offset, length) =>
    (await file.read(Buffer.alloc(length), 0, length, offset)).buffer
  await assert.rejects(open({ read }), /needs a source with a `size`/)
  const index = await open({ read, size: async () => (await file.stat()).size })
  assert.deepEqual((await index.search({ where: 'square == 49' })).hits, [
    { row: 7, doc: { n: 7, square: 49 } },
  ])
  await file.close()
})

test('errors have a stable code, and leave the index usable', async () => {
  const index = await open(sample)
  for (const [attempt, code, message] of [
    [() => open(join(folder, 'missing')), 'not_found', /missing: no such file$/],
    [() => open(`${server.url}/missing`), 'not_found', /HTTP 404/],
    [() => open(new Uint8Array()), 'not_an_index', /the file is empty$/],
    [() => open(join(root, 'LICENSE')), 'not_an_index', /LICENSE: not an index: /],
    [() => open(readFileSync(sample).subarray(0, 4000)), 'corrupt', /it is truncated$/],
    [
      () => open(squares, { fetch: () => Promise.reject(new TypeError('offline')) }),
      'network',
      /offline, in 6 tries$/,
    ],
    [() => open(42), 'invalid_argument', /^open takes /],
    [
      () => index.search({ where: 'nmae == "x"' }),
      'invalid_argument',
      /position 1: .* did you mean "name"\?$/,
    ],
    [() => index.search({ where: 'id == 1 \ud800' }), 'invalid_argument', /^where, position 9: /],
    [() => index.search({ filter: 'id == 1' }), 'invalid_argument', /^unknown option "filter"/],
    [() => index.search({ limit: -1 }), 'invalid_argument', /"limit" must be a whole number/],
    [() => index.search('fox'), 'invalid_argument', /^options must be an object/],
  ]) {
    await assert.rejects(attempt, PackseekError)
    await assert.rejects(attempt, { code, message })
  }
  assert.equal((await index.search()).count, 4)
})

test('the module imports only what the loader stubs', async () => {
  const module = await WebAssembly.compile(readFileSync(join(root, 'dist/search.wasm')))
  assert.deepEqual(
    WebAssembly.Module.imports(module)
      .map(({ name }) => name)
      .filter((name) => name !== 'proc_exit') // Only an older Emscripten aborts by this.
      .sort(),
    ['clock_time_get', 'emscripten_notify_memory_growth', 'environ_get', 'environ_sizes_get'],
  )
})
