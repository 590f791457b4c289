// Prints the tables of docs/performance.md. Usage: node tests/bench/report.mjs
import { createReadStream, statSync } from 'node:fs'
import { join } from 'node:path'
import { build, open } from 'packseek'
import { root } from '../support/cli.mjs'
import { searchDownloadSize } from '../support/download-size.mjs'
import { serve } from '../support/range-server.mjs'
import { dataset } from './data/datasets.mjs'
import { header, row } from './measure.mjs'
import { queries } from './queries.mjs'
import { buildDataset } from './workload.mjs'

const folder = join(root, 'build/indexes')

async function medianMilliseconds(work) {
  const times = []
  for (let i = 0; i < 3; i++) {
    const start = performance.now()
    await work()
    times.push(performance.now() - start)
  }
  return times.sort((a, b) => a - b)[1]
}

header('Data set', 'NDJSON, MB', 'Split, MB', 'Native build, s', 'Wasm build, s')
for (const name of ['cities', 'wordnet', 'flights']) {
  const input = await dataset(name)
  const native = await medianMilliseconds(() => buildDataset(name, folder))
  const wasm = await medianMilliseconds(() =>
    build(createReadStream(input, { highWaterMark: 1 << 20 })),
  )
  const megabytes = [input, join(folder, `${name}.split`)].map((path) =>
    (statSync(path).size / 1e6).toFixed(1),
  )
  row(name, ...megabytes, (native / 1000).toFixed(2), (wasm / 1000).toFixed(2))
}

console.log()
header('Query', 'Hits', 'Round trips', 'Requests', 'kB', 'Cold, ms')
const server = await serve(folder, { latency: 50 })
for (const { name, dataset: file, request } of queries) {
  const search = async () => (await open(`${server.url}/${file}.split`)).search(request)
  const { count, stats } = await search()
  const time = await medianMilliseconds(search)
  row(
    name,
    count,
    stats.roundTrips,
    stats.requests,
    Math.round(stats.bytes / 1000),
    Math.round(time),
  )
}
await server.close()
console.log(
  `\nSearch module and its JavaScript: ${Math.round(searchDownloadSize() / 1000)} kB gzipped`,
)
