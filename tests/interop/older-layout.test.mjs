// Milvus's objects of engine version 2, with payloads that Arrow wrote.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { open } from 'packseek'
import { packseek } from '../support/cli.mjs'
import { olderEntriesOf, wrapAsBinlog } from '../support/older-layout.mjs'
import { allRows, newPath, packOf, rowsWhere, writeFolder } from '../support/packs.mjs'
import { pythonPeer } from './peer.mjs'

const numbers = Array.from({ length: 300_000 }, (_, row) => (row * 7919) % 50_021)

for (const [form, dataType] of [
  ['int8', 2],
  ['string', 20],
]) {
  test(`a sort index in Parquet's ${form} is converted`, async () => {
    const entries = await olderEntriesOf(await packOf(numbers, 'sort', 'int64'), 3 << 20)
    const folder = writeFolder(entries)
    const objects = {}
    for (const name of Object.keys(entries)) {
      const parquet = newPath()
      await pythonPeer(['wrap', form, join(folder, name), parquet])
      objects[name] = wrapAsBinlog(readFileSync(parquet), dataType)
    }
    const pack = newPath('.v3')
    await packseek(['convert', writeFolder(objects), '-o', pack, '--type', 'int64'])
    await packseek(['verify', pack])
    assert.deepEqual(
      await allRows(await open(pack), 'f > 49000'),
      rowsWhere(numbers, (n) => n > 49_000),
    )
  })
}
