// Wrappers, layouts and encodings reach the same core from the command line and from Node.
import assert from 'node:assert/strict'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { build } from 'packseek'
import { cliSearch, packseek, temporaryFolder } from '../support/cli.mjs'

const folder = temporaryFolder()
const output = join(folder, 'out.split')
const identity = '1'.repeat(32)

const documents = async () => (await cliSearch(output, { limit: 100 })).hits.map(({ doc }) => doc)

/** Builds natively and in wasm, which must agree, and gives the first documents. */
async function readBothWays(name, bytes, flags = [], options = {}) {
  const path = join(folder, name)
  writeFileSync(path, bytes)
  await packseek(['build', path, '-o', output, '--identity', identity, ...flags])
  const built = await build(new File([bytes], name), { identity, ...options })
  assert.ok(Buffer.from(await built.arrayBuffer()).equals(readFileSync(output)))
  return documents()
}

// The bytes are those that Python's codecs give.
for (const [encoding, hex, word] of [
  ['windows-1251', 'cceef1eae2e0', 'Москва'],
  ['latin2', 'a3f364bc', 'Łódź'],
  ['KOI8-R', 'edcfd3cbd7c1', 'Москва'],
  ['Shift-JIS', '955c8ea6b1', '表示ｱ'],
  ['gbk', 'b1b1bea9', '北京'],
  ['big5', 'b35ca55c', '許功'],
  ['euc-kr', 'bcadbfef', '서울'],
]) {
  test(`${encoding} is decoded, also inside gzip`, async () => {
    const csv = Buffer.concat([Buffer.from('n,town\n1,'), Buffer.from(hex, 'hex')])
    assert.deepEqual(
      await readBothWays('a.csv.gz', gzipSync(csv), ['--encoding', encoding], { encoding }),
      [{ n: 1, town: word }],
    )
  })
}

test('the options of layout mean the same in both', async () => {
  const json = '{"a":[{"x":1}],"b":{"c":[{"x":2}]}}'
  assert.deepEqual(await readBothWays('a.json', json, ['--rows', 'b.c'], { rows: 'b.c' }), [
    { x: 2 },
  ])
  assert.deepEqual(await readBothWays('a.csv', 'Ada,9\n', ['--no-header'], { noHeader: true }), [
    { column_1: 'Ada', column_2: 9 },
  ])
  assert.deepEqual(await readBothWays('a.txt', 'a,b\n', ['--format=lines'], { format: 'lines' }), [
    { message: 'a,b' },
  ])
  assert.deepEqual(await readBothWays('a.json', '[]'), [])
})

test('an object with ever-new keys, spread over chunks, becomes one field', async () => {
  const pad = 'p'.repeat(400)
  const rows = Array.from({ length: 6000 }, (_, n) => ({ by: { [`u${n}`]: n }, pad }))
  const ndjson = rows.map((row) => JSON.stringify(row)).join('\n')
  assert.deepEqual(await readBothWays('a.ndjson', ndjson), rows.slice(0, 100))
})

test('a row that is given as an object is never taken for a wrapper', async () => {
  const row = { data: [{ x: 1 }, { x: 2 }] }
  assert.equal((await build([row])).report.rows, 1)
  assert.equal((await build(JSON.stringify(row))).report.rows, 2)
})

test('a folder gives its logs only if it has no tables', async () => {
  const logs = join(folder, 'logs')
  mkdirSync(logs)
  writeFileSync(join(logs, 'app.log'), 'started\n')
  await packseek(['build', logs, '-o', output])
  assert.deepEqual(await documents(), [{ message: 'started' }])
  writeFileSync(join(logs, 'a.csv'), 'n\n1\n')
  await packseek(['build', logs, '-o', output])
  assert.deepEqual(await documents(), [{ n: 1 }])
})
