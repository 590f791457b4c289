// Prints the table of long lists in docs/performance.md. Needs GNU time, and the target `timer`.
// Usage: node tests/bench/lists.mjs [TIMER]
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { packseek, root, temporaryFolder } from '../support/cli.mjs'
import { startServer, upTo } from '../support/server.mjs'
import { header, measure, row } from './measure.mjs'

const [ROWS, FRAGMENTS] = [1_000_000, 20]
const timer = resolve(process.argv[2] ?? join(root, 'build/native/tests/timer'))
const cwd = temporaryFolder()
// Every other value is asked for, in no order, so no two make one range.
const scattered = (count) => upTo(count).map((i) => (i * 7919) % count)
const values = scattered(ROWS)
const ids = scattered(ROWS / 2).map((i) => 2 * i)

async function peakOfLibrary(target) {
  const command = ['sh', '-c', 'exec "$0" list "$1" < ids.json > count', timer, target]
  const { megabytes } = await measure(cwd, ...command)
  assert.equal(Number(readFileSync(join(cwd, 'count'), 'utf8')), ids.length)
  return megabytes
}

async function peakOfServer(name, list) {
  const cleanups = []
  const server = await startServer({ after: (cleanup) => cleanups.push(cleanup) }, cwd)
  try {
    const request = { where: 'f in {ids}', params: { ids: list } }
    assert.equal((await server.search(name, request)).count, list.length)
    const status = readFileSync(`/proc/${server.child.pid}/status`, 'utf8')
    return Math.round((status.match(/VmHWM:\s*(\d+)/)[1] * 1024) / 1e6)
  } finally {
    for (const cleanup of cleanups) await cleanup()
  }
}

async function peaks(name, spell) {
  const write = (some) =>
    writeFileSync(
      join(cwd, 'rows.ndjson'),
      some.map((n) => `${JSON.stringify({ f: spell(n) })}\n`).join(''),
    )
  writeFileSync(join(cwd, 'ids.json'), JSON.stringify(ids.map(spell)))
  write(values)
  await packseek(['build', 'rows.ndjson', '-o', 'a.split'], { cwd })
  const found = { 'A split': await peakOfLibrary('a.split') }
  for (const index of ['sort', 'inverted', 'bitmap', ...(name === 'strings' ? ['marisa'] : [])]) {
    await packseek(['build', 'rows.ndjson', '-o', 'a.v3', '--field', 'f', '--index', index], {
      cwd,
    })
    found[`A pack: \`${index}\``] = await peakOfLibrary('a.v3')
  }
  for (const fragment of upTo(FRAGMENTS)) {
    write(values.slice((fragment * ROWS) / FRAGMENTS, ((fragment + 1) * ROWS) / FRAGMENTS))
    await packseek(['add', `collections/${name}`, 'rows.ndjson'], { cwd })
  }
  found[`A collection of ${FRAGMENTS} fragments`] = await peakOfLibrary(`collections/${name}/`)
  found['The same in the server, with 10 documents'] = await peakOfServer(name, ids.map(spell))
  return found
}

const numbers = await peaks('numbers', (n) => n)
const strings = await peaks('strings', (n) => `k${n}`)
header('Index', 'Numbers, peak MB', 'Strings, peak MB')
for (const name of Object.keys(strings)) row(name, numbers[name] ?? '', strings[name])
