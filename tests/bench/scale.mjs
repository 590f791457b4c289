// Prints the tables of large builds in docs/performance.md. Needs GNU time and 10 GB of disk.
// Usage: node tests/bench/scale.mjs
import { createReadStream, statSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { binary, cliSearch, temporaryFolder } from '../support/cli.mjs'
import { dataset } from './data/datasets.mjs'
import { header, measure, row, summary } from './measure.mjs'

import { queries } from './queries.mjs'

const cwd = temporaryFolder()
const inputs = { 3: await dataset('flights'), 30: join(cwd, 'more.ndjson') }

// Ten years of the same flights: ids and times go on rising, so the dictionaries grow too.
const more = await open(inputs[30], 'w')
let id = 0
for (let year = 0; year < 10; year++) {
  let pending = ''
  for await (const line of createInterface({ input: createReadStream(inputs[3]) })) {
    const [, time, rest] = /"time":(\d+)(.*)/.exec(line)
    pending += `{"id":${id++},"time":${Number(time) + year * 365 * 86_400}${rest}\n`
    if (pending.length < 1 << 20) continue
    await more.appendFile(pending)
    pending = ''
  }
  await more.appendFile(pending)
}
await more.close()

header('Build', '3M rows, s', 'Peak MB', '30M rows, s', 'Peak MB', 'Ratio', '30M, file MB')
for (const [name, ending, ...words] of [
  ['Split', 'split'],
  ['Split, `--memory 200MB`', 'split', '--memory', '200MB'],
  ['Sort pack of `delay`', 'v3', '--field', 'delay'],
  ['Inverted pack of `id`', 'v3', '--field', 'id', '--index', 'inverted'],
]) {
  const runs = { 3: [], 30: [] }
  for (let round = 0; round < 3; round++) {
    for (const [size, input] of Object.entries(inputs))
      runs[size].push(
        await measure(cwd, binary, 'build', input, '-o', `${size}.${ending}`, ...words),
      )
  }
  const [small, large] = [summary(runs[3]), summary(runs[30])]
  const ratio = (large.seconds / small.seconds).toFixed(1)
  const size = Math.round(statSync(join(cwd, `30.${ending}`)).size / 1e6)
  row(name, small.seconds, small.megabytes, large.seconds, large.megabytes, ratio, size)
}

console.log()
header('Query', '3M: hits', 'Round trips', 'kB', '30M: hits', 'Round trips', 'kB')
for (const { name, request } of queries.filter((query) => query.dataset === 'flights')) {
  const cells = []
  for (const size of Object.keys(inputs)) {
    const { count, stats } = await cliSearch(join(cwd, `${size}.split`), request)
    cells.push(count, stats.roundTrips, Math.round(stats.bytes / 1000))
  }
  row(name, ...cells)
}
