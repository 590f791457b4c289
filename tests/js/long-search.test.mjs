// Deadlines, budgets and pauses. These tests go by the order of events, never by their duration.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { open } from 'packseek'
import { packseek, root, run, temporaryFolder, toNdjson } from '../support/cli.mjs'

const ROWS = 100_000
const path = join(temporaryFolder(), 'numbers.split')
const input = toNdjson(Array.from({ length: ROWS }, (_, n) => ({ n })))
await packseek(['build', '-', '-o', path], { input })

// No index helps with a remainder, so each clause is computed for each row.
const divisors = Array.from({ length: 8 }, (_, i) => 1000 + i)
const where = divisors.map((divisor) => `n % ${divisor} == 7`).join(' or ')
const costly = { where, limit: 0 }
let matches = 0
for (let n = 0; n < ROWS; n++) if (divisors.some((divisor) => n % divisor === 7)) matches++

/** An index that has all it needs for `costly`, so that this only computes. */
async function warmIndex() {
  const index = await open(path)
  await index.search({ where: 'n % 2 == 0', limit: 0 })
  await index.search({ where: 'n == 5', limit: 0 })
  return index
}

test('a timer fires, and a short search ends, while a long one computes', async () => {
  const index = await warmIndex()
  const events = []
  const long = index.search(costly).finally(() => events.push('long'))
  setTimeout(() => {
    events.push('timer')
    index.search({ where: 'n == 5', limit: 0 }).then(() => events.push('short'))
  })
  const { count, stats } = await long
  assert.deepEqual(events, ['timer', 'short', 'long'])
  assert.deepEqual([count, stats.requests, stats.roundTrips], [matches, 0, 0])
})

test('a signal stops a search that computes, and so does close', async () => {
  const index = await warmIndex()
  const controller = new AbortController()
  setTimeout(() => controller.abort('enough'))
  await assert.rejects(
    index.search({ ...costly, timeoutMs: 600_000, signal: controller.signal }),
    (reason) => reason === 'enough',
  )
  assert.equal((await index.search(costly)).count, matches)
  setTimeout(() => index.close())
  await assert.rejects(index.search(costly), { code: 'closed' })
})

test('the engine keeps the deadline itself, even if no timer fires', async (t) => {
  const index = await warmIndex()
  t.mock.method(globalThis, 'setTimeout', () => undefined)
  await assert.rejects(index.search({ ...costly, timeoutMs: 1 }), { code: 'timeout' })
  assert.equal((await index.search({ ...costly, timeoutMs: 2 ** 40 })).count, matches)
})

test('the deadline ends a read that hangs, and leaves the index usable', async () => {
  const bytes = readFileSync(path)
  let hangs = false
  const signals = []
  const index = await open({
    read(offset, length, signal) {
      if (hangs) return new Promise(() => signals.push(signal))
      return bytes.subarray(offset, offset + length)
    },
  })
  hangs = true
  await assert.rejects(index.search({ where: 'n == 77777', timeoutMs: 50 }), {
    name: 'PackseekError',
    code: 'timeout',
    message: /50 ms/,
  })
  assert.ok(signals.every((signal) => signal.aborted))
  hangs = false
  assert.equal((await index.search({ where: 'n == 77777' })).hits[0].row, 77_777)
})

test('a search is refused beyond its budget, and runs within a larger one', async () => {
  const index = await open(path)
  await assert.rejects(index.search({ ...costly, memoryBytes: 100 }), {
    code: 'over_budget',
    message: /100 bytes.*memoryBytes/,
  })
  assert.equal((await index.search({ ...costly, memoryBytes: 1e9 })).count, matches)
})

for (const [name, command] of Object.entries({
  native: packseek,
  npx: (words, options) => run('node', [join(root, 'dist/cli.js'), ...words], options),
})) {
  test(`the ${name} command line fails past a deadline or a budget`, async () => {
    for (const [flag, value, message] of [
      ['--search-timeout', '1ms', / 1 ms/],
      ['--search-memory', '100', /100 bytes.*--search-memory/],
    ]) {
      const { code, stdout, stderr } = await command(
        ['search', path, '--where', where, flag, value],
        { mayFail: true },
      )
      assert.deepEqual([code, stdout], [1, ''])
      assert.match(stderr, message)
    }
  })
}
