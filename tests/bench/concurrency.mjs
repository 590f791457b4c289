// Prints the table of searches side by side in docs/performance.md. It reads /proc, so needs Linux.
// Usage: node tests/bench/concurrency.mjs
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { packseek, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { seeded } from '../support/random.mjs'
import { startServer, upTo } from '../support/server.mjs'
import { header, row } from './measure.mjs'

const ROWS = 1_000_000
const store = temporaryFolder()
const cleanups = []
const start = () =>
  startServer({ after: (cleanup) => cleanups.push(cleanup) }, store, { upkeep: 0, quiet: true })

const { below } = seeded(1)
const randomKey = () =>
  upTo(2)
    .map(() =>
      below(2 ** 32)
        .toString(16)
        .padStart(8, '0'),
    )
    .join('')
const rows = upTo(ROWS).map((n) => ({ n, key: randomKey(), kind: `k${n % 7}` }))
const collectionAt = (name) => join(store, 'collections', name)
const split = join(store, 'all.split')
writeFileSync(join(store, 'all.ndjson'), toNdjson(rows))
await packseek(['build', join(store, 'all.ndjson'), '-o', split])
await packseek(['add', collectionAt('one'), join(store, 'all.ndjson')])
for (const i of upTo(10)) {
  const input = toNdjson(rows.slice((i * ROWS) / 10, ((i + 1) * ROWS) / 10))
  await packseek(['add', collectionAt('ten'), '-'], { input })
}

async function milliseconds(work) {
  const begin = performance.now()
  await work()
  return performance.now() - begin
}

async function timesOf(count, work) {
  const times = []
  while (times.length < count) times.push(await milliseconds(work))
  return times.sort((a, b) => a - b)
}

/** The most resident memory that a new server has had, once it has done `work`. */
async function peakOf(work) {
  const server = await start()
  await work(server)
  const [, kilobytes] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${server.child.pid}/status`))
  await server.stop()
  return `${Math.round((kilobytes * 1024) / 1e6)} MB`
}

const facet = { limit: 0, facets: ['key'] }
const costly = { limit: 0, where: 'key =~ "a.*b.*c[0-9]" and n % 7 == 3' }
header('Work', 'Figure')

const server = await start()
let isOver = false
const busy = upTo(4).map(async () => {
  while (!isOver) await server.search('one', costly)
})
const waits = await timesOf(200, () => server.search('one', { where: 'kind == "k1"', limit: 0 }))
isOver = true
await Promise.all(busy)
row(
  'A count beside four costly searches: median, longest',
  `${waits[100].toFixed(1)} ms, ${waits.at(-1).toFixed(1)} ms`,
)

const thirty = () => timesOf(30, () => server.search('one', costly))
const [alone] = await timesOf(3, thirty)
const [paired] = await timesOf(3, () => Promise.all([thirty(), thirty()]))
row(
  'Searches of one collection by two clients, against one',
  `${((2 * alone) / paired).toFixed(2)}×`,
)

const ids = upTo(ROWS / 2).map((i) => 2 * i)
const inList = { where: 'n in {ids}', params: { ids }, limit: 0 }
row('Peak for `n in {ids}` with 500,000 ids', await peakOf((each) => each.search('one', inList)))

const facetTime = async (target) =>
  (await timesOf(21, () => packseek(['search', target, '--facet', 'key', '--limit', '0'])))[0]
const ofSplit = await facetTime(split)
row('A top-10 facet of a unique field in a split, by the command line', `${ofSplit.toFixed(0)} ms`)
for (const [name, words] of [
  ['one', 'one fragment'],
  ['ten', 'ten fragments'],
]) {
  const ratio = (await facetTime(collectionAt(name))) / ofSplit
  row(`The same in ${words}, against the split`, `${ratio.toFixed(2)}×`)
  const four = (each) => Promise.all(upTo(4).map(() => each.search(name, facet)))
  row(`Peak for four such at once, in ${words}`, await peakOf(four))
}
for (const cleanup of cleanups) await cleanup()
