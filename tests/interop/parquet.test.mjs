// Builds from Parquet that Arrow wrote.
import assert from 'node:assert/strict'
import { createReadStream, readFileSync } from 'node:fs'
import { test } from 'node:test'
import { build, open } from 'packseek'
import { newPath } from '../support/packs.mjs'
import { pythonPeer } from './peer.mjs'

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

for (const compression of ['none', 'snappy', 'gzip', 'zstd']) {
  test(`each kind of column comes through, with compression ${compression}`, async () => {
    const path = newPath('.parquet')
    await pythonPeer(['sample', path, compression])
    const { hits } = await (await open(await build(createReadStream(path)))).search({})
    assert.deepEqual(
      hits.map(({ doc }) => doc),
      rows,
    )
    await assert.rejects(build(readFileSync(path).subarray(0, -9)), {
      code: 'bad_input',
      message: /^input: parquet/,
    })
  })
}
