// Files as people have them, from the command line and from Node.
import assert from 'node:assert/strict'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { build } from 'packseek'
import { cliSearch, packseek, temporaryFolder, toNdjson } from '../support/cli.mjs'

const folder = temporaryFolder()
const output = join(folder, 'out.split')
const identity = '1'.repeat(32)
const rows = Array.from({ length: 40_000 }, (_, id) => ({
  id,
  town: `Köln ${id % 97}`,
  zip: String(id % 1000).padStart(5, '0'),
  price: (id % 400) + 0.25,
  open: id % 3 === 0,
  day: `2024-05-${String(1 + (id % 28)).padStart(2, '0')}`,
}))
const ndjson = Buffer.from(toNdjson(rows))
const german = ({ id, town, zip, price, open, day }) =>
  [
    id,
    town,
    zip,
    String(price).replace('.', ','),
    open ? 'TRUE' : 'FALSE',
    day.split('-').reverse().join('.'),
  ].join(';')
const sheet = ['Shops;;;;;', '', 'id;town;zip;price;open;day', ...rows.map(german), ''].join('\r\n')

/** A zstd frame of blocks that are not compressed. */
function zstdFrame(bytes) {
  const parts = [Buffer.from('28b52ffd0058', 'hex')]
  for (let at = 0; at < bytes.length; at += 1 << 17) {
    const block = bytes.subarray(at, at + (1 << 17))
    const header = Buffer.alloc(3)
    header.writeUIntLE(block.length * 8 + Number(at + block.length === bytes.length), 0, 3)
    parts.push(header, block)
  }
  return Buffer.concat(parts)
}

const inHalves = (pack) =>
  Buffer.concat([pack(ndjson.subarray(0, 1e6)), pack(ndjson.subarray(1e6))])
const forms = {
  'gzip of two members': inHalves(gzipSync),
  'zstd of two frames': inHalves(zstdFrame),
  'an indented array': Buffer.from(JSON.stringify(rows, null, 2)),
  'an array on one line': Buffer.from(JSON.stringify(rows)),
  'a German sheet in Windows-1252': Buffer.from(sheet, 'latin1'),
  'the same in UTF-16 and gzip': gzipSync(Buffer.from(`\uFEFF${sheet}`, 'utf16le')),
}
const documents = async () =>
  (await cliSearch(output, { limit: rows.length })).hits.map(({ doc }) => doc)

for (const [name, input] of Object.entries(forms)) {
  test(`${name} gives the same rows, natively and in wasm`, async () => {
    await packseek(['build', '-', '-o', output, '--identity', identity], { input })
    assert.deepEqual(await documents(), rows)
    const built = await build(input, { identity })
    assert.ok(Buffer.from(await built.arrayBuffer()).equals(readFileSync(output)))
    assert.equal(/Windows-1252/.test(built.report.notes), name.includes('1252'))
  })
}

test('compressed input that is cut short or changed is refused', async () => {
  const gzip = gzipSync(ndjson)
  await assert.rejects(build(gzip.subarray(0, -3)), {
    code: 'bad_input',
    message: 'input: its compressed data are cut short',
  })
  await assert.rejects(build(zstdFrame(ndjson).subarray(0, -3)), { message: /cut short/ })
  await assert.rejects(build(gzip.fill(0, gzip.length - 8)), {
    message: 'input: its gzip data are damaged',
  })
})

test('a folder gives its files in order, and bad lines are saved beside the output', async () => {
  const parts = join(folder, 'parts')
  mkdirSync(join(parts, 'b'), { recursive: true })
  const files = {
    'b/x.csv.gz': gzipSync('n,m\n2,\n1,2,3\n'),
    'a.jsonl': '{"n":1}\n{"n"\n',
    'README.md': '#',
    '.c.json': '{"n":3}',
  }
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(parts, name), bytes)
  const { stderr } = await packseek(['build', parts, '-o', output, '--skip-bad'])
  assert.match(stderr, /out\.split\.skipped\.ndjson: 2 skipped lines/)
  assert.deepEqual(await documents(), [{ n: 1 }, { n: 2, m: null }])
  const skipped = readFileSync(`${output}.skipped.ndjson`, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))
  assert.deepEqual(skipped[1], {
    input: join(parts, 'b/x.csv.gz'),
    line: 3,
    cause: 'expected 2 cells, as in the header, found 3',
    text: '1,2,3',
  })

  const { report } = await build(files['a.jsonl'], { skipBad: true })
  assert.deepEqual(report.skipped, [{ ...skipped[0], input: 'input' }])
})

test('the printed schema, given back, builds the same file', async () => {
  const { stdout } = await packseek(['schema', '-'], { input: sheet })
  assert.deepEqual(JSON.parse(stdout).fields, {
    id: 'int',
    town: 'keyword',
    zip: 'keyword',
    price: 'float',
    open: 'bool',
    day: 'date',
  })
  const [inferred, given] = await Promise.all(
    [undefined, JSON.parse(stdout)].map(async (schema) =>
      Buffer.from(await (await build(sheet, { identity, schema })).arrayBuffer()),
    ),
  )
  assert.ok(inferred.equals(given))
})

test('what is built as given, but may not be what was meant, gets a note', async () => {
  const notesOf = async (input) => (await packseek(['schema', '-'], { input })).stderr
  const numbers = Array.from({ length: 200 }, (_, n) => `${n},${n === 7 ? 'big' : n}\n`).join('')
  assert.match(await notesOf(`id,size\n${numbers}`), /"size" holds strings, since "big" .*line 9/)
  assert.match(
    await notesOf('{"id":1,"items":[{"a":1},{"a":2}]}'),
    /the input is one row; if "items" holds the rows/,
  )
  assert.equal(await notesOf('{"data":{"a":1}}'), '')
})
