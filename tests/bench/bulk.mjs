// Prints the table of large entries in docs/performance.md. Needs curl, GNU time and 13 GB of disk.
// Usage: node tests/bench/bulk.mjs
import { randomBytes } from 'node:crypto'
import { rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { binary, run, temporaryFolder } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'
import { header, measure, row, summary } from './measure.mjs'

const cwd = temporaryFolder()
const server = await serve(cwd)
await run(binary, ['keygen', '-o', 'key'], { cwd })

header('Entry', 'Write, peak MB', 'Load, peak MB', 'Load, MB/s', 'curl, MB/s', 'Ratio')
for (const megabytes of [400, 4000]) {
  await writeFile(join(cwd, 'entry'), Array(megabytes).fill(randomBytes(1e6)))
  for (const key of [[], ['--key-file', 'key']]) {
    const url = `${server.url}/a.v3`
    const write = await measure(cwd, binary, 'pack', 'entry', '-o', 'a.v3', ...key)
    // In turns, because whichever goes first finds the machine's memory cold.
    const [loads, curls] = [[], []]
    for (let round = 0; round < 5; round++) {
      loads.push(await measure(cwd, binary, 'extract', url, 'entry', '-o', 'out', ...key))
      await rm(join(cwd, 'out'), { recursive: true })
      // packseek waits for the disk before a file appears, so curl does too.
      curls.push(await measure(cwd, 'sh', '-c', 'curl -s -o out "$0" && sync out', url))
      await rm(join(cwd, 'out'))
    }
    const [load, curl] = [loads, curls].map(summary)
    const rates = [load, curl].map(({ seconds }) => Math.round(megabytes / seconds))
    const name = `${megabytes} MB, ${key.length > 0 ? 'encrypted' : 'plain'}`
    row(name, write.megabytes, load.megabytes, ...rates, (curl.seconds / load.seconds).toFixed(2))
  }
}
await server.close()
