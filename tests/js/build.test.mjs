import assert from 'node:assert/strict'
import { createReadStream, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { after, test } from 'node:test'
import { build, open } from 'packseek'
import { dataset } from '../bench/data/datasets.mjs'
import { packseek, root, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { seeded } from '../support/random.mjs'
import { serve } from '../support/range-server.mjs'

const folder = temporaryFolder()
const server = await serve(folder)
after(() => server.close())
const identity = '0123456789abcdef0123456789abcdef'
const bytesOf = async (blob) => Buffer.from(await blob.arrayBuffer())

async function buildNatively(input, { text = [], ...options } = {}) {
  const output = join(folder, options.field ? 'native.v3' : 'native.split')
  const flags = [...Object.entries({ identity, ...options }), ...text.map((name) => ['text', name])]
  await packseek([
    'build',
    input,
    '-o',
    output,
    ...flags.flatMap(([name, value]) => [`--${name}`, value]),
  ])
  return readFileSync(output)
}

const { below, pick } = seeded(3)
const rows = Array.from({ length: 30_000 }, (_, id) => ({
  id,
  note: Array.from({ length: below(20) }, () => pick(['Été', `w${below(3000)}`])).join(' '),
  tags: pick([null, [], ['a'], ['b', `c${below(50)}`]]),
  at: new Date(below(2e9) * 777).toISOString(),
  ...(below(3) === 0 && { price: below(1e6) / 100, place: { open: below(2) === 0 } }),
}))
const ndjson = toNdjson(rows)
const path = join(folder, 'rows.ndjson')
writeFileSync(path, ndjson)

test('`quickwit` gives the bytes of the native flag, which are not the usual ones', async () => {
  const bytes = await bytesOf(await build(ndjson, { identity, quickwit: '0.9' }))
  assert.ok(bytes.equals(await buildNatively(path, { quickwit: '0.9' })))
  assert.ok(!bytes.equals(await buildNatively(path)))
})

test('every form of input gives the bytes of the native build', async () => {
  const expected = await buildNatively(path)
  const inputs = {
    array: rows,
    'async iterable': Readable.from(rows),
    string: ndjson,
    bytes: Buffer.from(ndjson),
    Blob: new Blob([ndjson]),
    'web stream': new Blob([ndjson]).stream(),
    'Node stream': createReadStream(path, { highWaterMark: 1021 }),
    Response: await fetch(`${server.url}/rows.ndjson`),
  }
  for (const [name, input] of Object.entries(inputs)) {
    assert.ok((await bytesOf(await build(input, { identity }))).equals(expected), name)
  }
})

test('so do packs, CSV and real data', async () => {
  const csv = join(folder, 'rows.csv')
  writeFileSync(
    csv,
    ['id,note,price', ...rows.map(({ id, note, price = '' }) => `${id},"${note}",${price}`)].join(
      '\r\n',
    ),
  )
  for (const [input, options] of [
    [path, { field: 'price', index: 'sort', type: 'float' }],
    [path, { field: 'note' }],
    [path, { field: 'tags' }],
    [csv, {}],
    [join(root, 'tests/samples/rows.ndjson'), { text: ['name'] }],
    [await dataset('cities'), {}],
  ]) {
    const built = await build(createReadStream(input), { identity, ...options })
    assert.ok(
      (await bytesOf(built)).equals(await buildNatively(input, options)),
      JSON.stringify([input, options]),
    )
  }
})

test('a build reports its progress and its schema, and rows come back whole', async () => {
  const row = {
    big: 2n ** 63n - 1n,
    'a":': [-(2n ** 60n), 1],
    text: '"\\udbff"',
    when: new Date(0),
    skipped: undefined,
  }
  const progress = []
  const built = await build([row], {
    schema: { fields: { text: 'text' } },
    onProgress: (step) => progress.push(step),
  })
  assert.deepEqual(
    built.report.fields.map(({ type }) => type),
    ['int', 'int', 'text', 'date'],
  )
  assert.deepEqual(progress.at(-1), { stage: 'indexing', done: 4, total: 4 })

  const { hits } = await (await open(built)).search({ where: 'big == 9223372036854775807' })
  assert.deepEqual(hits[0].doc, {
    big: row.big,
    'a":': row['a":'],
    text: row.text,
    when: '1970-01-01T00:00:00.000Z',
  })
})

test('two builds differ unless they are given one identity', async () => {
  assert.notDeepEqual(
    await bytesOf(await build([{ n: 1 }])),
    await bytesOf(await build([{ n: 1 }])),
  )
})

test('a build uploads by PUT, and a refusal is an error', async () => {
  let received
  server.onRequest = async (request) =>
    (received = [
      request.method,
      request.headers['x-token'],
      Buffer.concat(await request.toArray()),
    ])
  server.onReply = (reply) => (reply.status = 200)
  const options = { uploadTo: `${server.url}/up.split?sig=secret`, headers: { 'X-Token': 't' } }
  const built = await build([{ n: 1 }], options)
  assert.deepEqual(received, ['PUT', 't', await bytesOf(built)])

  server.onReply = (reply) => (reply.status = 403)
  await assert.rejects(build([{ n: 1 }], options), {
    code: 'forbidden',
    message: `uploading to ${server.url}/up.split: access denied (HTTP 403)`,
  })
  server.onRequest = server.onReply = undefined
})

test('bad input and options are refused by name', async () => {
  for (const [input, options, code, message] of [
    [`${ndjson}{"a":\n${ndjson}{`, {}, 'bad_input', /^input, line 30001: not valid JSON/],
    [[{ n: 1 }, { n: NaN }], {}, 'bad_input', 'input, line 2: "n" is NaN, which JSON cannot hold'],
    [[{ n: 1 }, 2], {}, 'bad_input', 'input, line 2: expected an object'],
    [new File(['a,b\n1,2,3'], 'x.csv'), {}, 'bad_input', /^x\.csv, line 2: /],
    [await fetch(`${server.url}/missing`), {}, 'not_found', /missing: no such file/],
    [{ n: 1 }, {}, 'invalid_argument', /^build takes rows/],
    [rows, { text: ['nose'] }, 'invalid_argument', 'unknown field "nose"; did you mean "note"?'],
    [rows, { text: 'note' }, 'invalid_argument', 'the option "text" must be an array of strings'],
    [rows, { index: 'sort' }, 'invalid_argument', /are for a pack/],
  ]) {
    await assert.rejects(build(input, options), { code, message })
  }
})

test('a signal stops a build, and its input', async () => {
  const controller = new AbortController()
  const endless = new Readable({ read: () => endless.push(ndjson) })
  const inputClosed = new Promise((done) => endless.on('error', () => {}).on('close', done))
  const building = build(endless, {
    signal: controller.signal,
    onProgress: () => controller.abort(),
  })
  await assert.rejects(building, { name: 'AbortError' })
  await inputClosed
})
