import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { open } from 'packseek'
import { buildDataset } from '../bench/workload.mjs'
import { temporaryFolder } from '../support/cli.mjs'

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

const memories = []
WebAssembly.Instance = class extends WebAssembly.Instance {
  constructor(...parameters) {
    super(...parameters)
    memories.push(new WeakRef(this.exports.memory))
  }
}

const { path } = await buildDataset('wordnet', temporaryFolder())

test('wasm memory is flat over 10,000 queries, failed and cancelled ones too', async () => {
  const index = await open(path, { cacheBytes: 1 << 20 })
  const requests = [
    (i) => ({ where: `id == ${(i * 7919) % 117_791}` }),
    (i) => ({ text: `water OR ${'abcdefghijklmnop'[i % 16]}ate`, where: `id > ${i}` }),
    (i) => ({ text: '"small tree"', offset: i % 100 }),
    (i) => ({ where: `no_such_field == ${i}` }),
  ]
  const sizes = []
  let answered = 0
  for (let i = 0; i < 12_000; i++) {
    const controller = new AbortController()
    const searching = index.search({ ...requests[i % 4](i), signal: controller.signal })
    if (i % 7 === 0) controller.abort()
    answered += await searching.then(
      () => 1,
      () => 0,
    )
    if (i >= 2000) sizes.push(memories.at(-1).deref().buffer.byteLength)
  }
  assert.ok(answered > 7000)
  // The allocator's high-water mark may still creep; 50 bytes lost in each query would exceed this.
  assert.ok(sizes.at(-1) - sizes[0] < 500_000, `from ${sizes[0]} to ${sizes.at(-1)} bytes`)
  assert.ok(sizes[0] <= 8 << 20, `${sizes[0]} bytes`)
  index.close()
})

test('1,000 indexes that were closed hold no wasm memory, even if they are kept', async () => {
  const staysOpen = await open(path)
  const closed = []
  for (let i = 0; i < 1000; i++) {
    closed.push(await open(path))
    await closed.at(-1).search({ where: `id == ${i}` })
    closed.at(-1).close()
  }
  await setImmediate()
  collectGarbage()
  assert.ok(memories.length > closed.length)
  assert.equal(memories.filter((memory) => memory.deref()).length, 1)
  staysOpen.close()
})

test('an engine that traps stops, and other indexes go on', async () => {
  const [doomed, other] = [await open(path), await open(path)]
  new Uint8Array(memories.at(-2).deref().buffer).fill(0xff)
  await assert.rejects(doomed.search({ text: 'water' }), { code: 'internal' })
  await assert.rejects(doomed.search({ limit: 0 }), { code: 'internal' })
  assert.equal((await other.search({ text: 'water' })).count, 1391)
})
