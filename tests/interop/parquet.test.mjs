// Builds from Parquet that Arrow and DuckDB wrote.
import assert from 'node:assert/strict'
import { cpSync, createReadStream, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { build, open } from 'packseek'
import { packseek, root, run, temporaryFolder } from '../support/cli.mjs'
import { pythonPeer } from './peer.mjs'

const cwd = temporaryFolder()
await pythonPeer([cwd], '', 'write_parquet.py')

const at = (...names) => join(cwd, ...names)
const npx = (words, options) =>
  run(process.execPath, [join(root, 'dist/cli.js'), ...words], { cwd, ...options })

const indexOf = async (name, options) => open(await build(createReadStream(at(name)), options))

async function docsOf(index) {
  const { hits } = await index.search({ limit: 10_000 })
  return hits.map(({ doc }) => doc)
}

async function rowsWhere(index, where) {
  const { hits } = await index.search({ where })
  return hits.map(({ row }) => row)
}

async function buildWithNpx(...words) {
  await npx(['build', ...words, '-o', 'out.split'])
  return open(new Blob([readFileSync(at('out.split'))]))
}

/** The documents of a file, as they are spelled. */
async function textsOf(name) {
  const split = await build(createReadStream(at(name)))
  writeFileSync(at('out.split'), Buffer.from(await split.arrayBuffer()))
  const { stdout } = await packseek(['search', at('out.split'), '--json'])
  return Array.from(stdout.matchAll(/"doc":(.*?)\}(?=,\{"row"|\],"stats")/g), ([, doc]) => doc)
}

const rows = [
  {
    id: 2n ** 53n + 1n,
    x: 0.5,
    name: 'Köln',
    at: '2024-05-01T10:00:00.000000001Z',
    day: '2024-05-01',
    tags: ['a', 'b'],
    place: { open: true },
    raw: '/wA=',
  },
  {
    id: null,
    x: null,
    name: null,
    at: '1969-12-31T23:59:59.500Z',
    day: null,
    tags: [],
    place: null,
    raw: 'text',
  },
]

for (const codec of ['none', 'snappy', 'gzip', 'zstd', 'lz4', 'brotli']) {
  test(`each kind of column comes through, with compression ${codec}`, async () => {
    assert.deepEqual(await docsOf(await indexOf(`${codec}.parquet`)), rows)
    await assert.rejects(build(readFileSync(at(`${codec}.parquet`)).subarray(0, -9)), {
      code: 'bad_input',
      message: /^input: parquet/,
    })
  })
}

test('long pages of gzip, LZ4 and Brotli come through, in both versions', async () => {
  const expected = JSON.parse(readFileSync(at('long.json'))).map((text) => ({ text }))
  for (const name of ['gzip-1.0', 'gzip-2.0', 'lz4-1.0', 'lz4-2.0', 'brotli-1.0', 'brotli-2.0'])
    assert.deepEqual(await docsOf(await indexOf(`long-${name}.parquet`)), expected)
})

test('numbers keep their digits, and filters find them as they were written', async () => {
  for (const name of ['numbers.parquet', 'numbers-as-integers.parquet']) {
    assert.deepEqual(await textsOf(name), [
      `{"wide":12345678901234567890.0123456789,"widest":${'9'.repeat(70)}.5,"key":9007199254740993,"cents":19.90,"single":19.99,"half":19.98,"double":100000000000000000000.0,"2024":18446744073709551615}`,
      '{"wide":-0.0000000001,"widest":-1.0,"key":9007199254740992,"cents":-0.05,"single":0.1,"half":0.1,"double":-1e999,"2024":0}',
      '{"wide":null,"widest":0.0,"key":-1,"cents":2.00,"single":1e999,"half":-1e999,"double":1e999,"2024":null}',
    ])
  }
  const index = await indexOf('numbers.parquet')
  for (const [where, expected] of [
    ['single == 19.99', [0]],
    ['single <= 0.1', [1]],
    ['half == 0.1', [1]],
    ['cents == 19.9', [0]],
    ['key == 9007199254740993', [0]],
    ['wide == 12345678901234567890.0123456789', [0]],
    ['wide < 0', [1]],
    ['double > 1e308', [2]],
    ['double < 0', [1]],
  ])
    assert.deepEqual(await rowsWhere(index, where), expected, where)
  assert.equal((await docsOf(index))[2].double, Infinity)
})

test('narrow floats are spelled as NumPy spells them', async () => {
  assert.deepEqual(
    await docsOf(await indexOf('floats.parquet')),
    JSON.parse(readFileSync(at('floats.json'))),
  )
})

test('values in lists, structs and maps are read by their types too', async () => {
  assert.deepEqual(await textsOf('nested.parquet'), [
    '{"lines":[{"price":19.99,"sum":1.10},null],"grid":[[0.1],[],null],"pair":[0.1,0.2],"rates":{"2":0.1,"1":null},"inner":{"by":{"a":[0.1]}},"json":{"n":9007199254740993},"kind":"a","nothing":null}',
    '{"lines":[],"grid":null,"pair":[1.0,2.0],"rates":{},"inner":{"by":null},"json":null,"kind":null,"nothing":null}',
    '{"lines":null,"grid":[[null]],"pair":[3.0,4.0],"rates":null,"inner":null,"json":"{oops","kind":"a","nothing":null}',
  ])
})

test('timestamps of each unit are dates', async () => {
  const time = '2024-05-01T10:00:00.123Z'
  for (const name of ['times.parquet', 'times-int96.parquet']) {
    const index = await indexOf(name)
    assert.deepEqual(await docsOf(index), [
      {
        ...{ ms: time, us: time, ns: time, s: '2024-05-01T10:00:00Z', zoned: time },
        ...{ day: '2024-05-01', time32: '10:00:00.123', time64: '00:00:00.000000001' },
      },
    ])
    assert.deepEqual(await rowsWhere(index, 'ns == "2024-05-01T12:00:00.123+02:00"'), [0])
  }
})

test("DuckDB's types come through", async () => {
  assert.deepEqual(await textsOf('duckdb.parquet'), [
    '{"single":19.99,"wide":12345678901234567890.12,"never":"infinity","ever":"-infinity","first":"0001-01-01","span":"P12M2DT1.5S","clock":"10:00:00.500","id":"00112233-4455-6677-8899-aabbccddeeff","rates":{"a":1.50}}',
  ])
})

const partitioned = [
  { n: 0, year: 2023, month: 9, city: 'Köln', zip: '01234', day: '2024-05-01', open: true },
  { n: 1, year: 2024, month: 10, city: 'a/b=c d', zip: '12345', day: '2024-05-02', open: false },
  { n: 2, year: 2024, month: 11, city: null, zip: '12345', day: '2024-05-03', open: true },
  { n: 3, year: null, month: 12, city: '7', zip: '12345', day: '2024-05-04', open: true },
]

test("a partitioned folder's keys become fields", async () => {
  writeFileSync(at('by-arrow/_SUCCESS'), '')
  writeFileSync(at('by-arrow/.part-0.parquet.crc'), 'crc')
  cpSync(at('none.parquet'), at('by-arrow/_temporary/0/part-0.parquet'))
  for (const folder of ['by-arrow', 'by-duckdb']) {
    const index = await buildWithNpx(folder)
    assert.deepEqual(await docsOf(index), partitioned)
    assert.deepEqual(await rowsWhere(index, 'month > 9 and day < "2024-05-03T01:00:00Z"'), [1, 2])
  }
  const months = (await docsOf(await buildWithNpx('with-columns'))).map(({ month }) => month)
  assert.deepEqual(months, ['09', '10', '11', '12'])
})

test('a file without an ending is known by its start, and a Delta table is refused', async () => {
  cpSync(at('none.parquet'), at('hive/_part=a/000000_0'))
  writeFileSync(at('hive/README'), 'no rows')
  const expected = rows.map((row) => ({ ...row, _part: 'a' }))
  assert.deepEqual(await docsOf(await buildWithNpx('hive')), expected)

  mkdirSync(at('hive/_delta_log'))
  await assert.rejects(buildWithNpx('hive'), /hive: it is a Delta table/)
})

const NEAR = "st_intersects(geom, 'POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))')"

test("GeoParquet's shapes become GeoJSON, with an R-tree", async () => {
  for (const index of [await buildWithNpx('shapes'), await indexOf('shapes-duckdb.parquet')]) {
    assert.deepEqual(await rowsWhere(index, NEAR), [0, 2])
    assert.deepEqual((await docsOf(index)).map(({ geom }) => geom).toSpliced(2, 2), [
      { type: 'Point', coordinates: [1, 1] },
      { type: 'Point', coordinates: [9, 9, 5] },
      { type: 'Point', coordinates: [] },
      null,
    ])
  }
  for (const name of ['points.parquet', 'lines.parquet'])
    assert.deepEqual(await rowsWhere(await indexOf(name), NEAR), [0])
})

test('options that say what to index come before GeoParquet', async () => {
  const treesWith = async (options) => {
    const { report } = await build(createReadStream(at('points.parquet')), options)
    return report.fields.filter(({ index }) => index === 'rtree').map(({ name }) => name)
  }
  assert.deepEqual(await treesWith({ schema: { fields: { id: 'keyword' } } }), ['geom'])
  assert.deepEqual(await treesWith({ schema: { fields: { geom: 'json' } } }), [])
  assert.deepEqual(await treesWith({ schema: { mode: 'dynamic' } }), [])
  assert.deepEqual(await treesWith({ field: 'id' }), [])
  const pack = await indexOf('points.parquet', { field: 'geom', index: 'rtree' })
  assert.deepEqual(await rowsWhere(pack, NEAR), [0])
})

test('the native command line points to npx', async () => {
  for (const input of ['none.parquet', 'by-duckdb']) {
    await assert.rejects(
      packseek(['build', input, '-o', 'out.split'], { cwd }),
      new RegExp(`packseek: ${input}: it.* Parquet; .*\`npx packseek build\``),
    )
  }
})
