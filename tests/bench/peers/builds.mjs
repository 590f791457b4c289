// Building, against Tantivy, SQLite and std::sort.
import assert from 'node:assert/strict'
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { binary, cliSearch, root, run, temporaryFolder } from '../../support/cli.mjs'
import { dataset } from '../data/datasets.mjs'
import {
  geometricMean,
  median,
  rowsOf,
  table,
  TEXT_FIELDS,
  textFlags,
  times,
  summary,
} from './common.mjs'
import { runSqlite, sqliteScript } from './sqlite.mjs'
import { tantivyWords } from './tantivy.mjs'

const scratch = temporaryFolder()

async function secondsOf(work) {
  await run('sync', [])
  const start = performance.now()
  await work()
  return (performance.now() - start) / 1000
}

/** `words` run on that many cores, with the file `input` as their standard input. */
const onCores = (cores, words, input) =>
  secondsOf(() =>
    run('sh', ['-c', 'exec "$@" <"$0"', input, 'taskset', '-c', `0-${cores - 1}`, ...words]),
  )

async function compare(name) {
  const [input, rows] = [await dataset(name), await rowsOf(name)]
  const [split, index, database] = ['a.split', 'tantivy', 'a.db'].map((file) => join(scratch, file))
  const columns = Object.keys(rows[0]).filter(
    (field) => field !== 'id' && field !== TEXT_FIELDS[name],
  )
  const script = await sqliteScript(name, columns)
  const runs = { ours1: [], ours2: [], tantivy2: [], tantivy1: [], sqlite: [] }
  for (let round = 0; round < 3; round++) {
    for (const cores of [2, 1]) {
      runs[`ours${cores}`].push(
        await onCores(cores, [binary, 'build', input, '-o', split, ...textFlags(name)], input),
      )
      runs[`tantivy${cores}`].push(
        await onCores(cores, await tantivyWords(split, index, cores), input),
      )
    }
    rmSync(database, { force: true })
    runs.sqlite.push(await secondsOf(() => runSqlite(database, script)))
  }
  const { segments } = JSON.parse(readFileSync(join(index, 'meta.json')))
  assert.deepEqual(
    [
      (await cliSearch(split, {})).count,
      segments[0].max_doc,
      Number((await runSqlite(database, 'select count(*) from t')).stdout),
    ],
    Array(3).fill(rows.length),
  )
  return {
    name,
    ...Object.fromEntries(Object.entries(runs).map(([key, seconds]) => [key, median(seconds)])),
    ourBytes: statSync(split).size,
    tantivyBytes: readdirSync(index).reduce(
      (sum, file) => sum + statSync(join(index, file)).size,
      0,
    ),
  }
}

async function compareSorts(field) {
  const input = (await rowsOf('flights')).map((row) => row[field]).join('\n')
  const { stdout } = await run(join(root, 'build/native/tests/timer'), ['sort'], { input })
  return { field, ...JSON.parse(stdout) }
}

export async function builds() {
  const results = []
  for (const name of ['cities', 'wordnet', 'gcide', 'flights']) results.push(await compare(name))
  const sorts = [
    await compareSorts('delay'),
    await compareSorts('distance'),
    await compareSorts('time'),
  ]
  const spread = (what, ratios) => [
    what,
    `${times(geometricMean(ratios))}, from ${times(Math.min(...ratios))} to ${times(Math.max(...ratios))}`,
  ]
  return [
    table(
      [
        'Data',
        'packseek, 1 core, s',
        '2 cores',
        'Tantivy, 1 core',
        '2 cores',
        'SQLite',
        'packseek, MB',
        'Tantivy, MB',
      ],
      results.map((r) => [
        r.name,
        ...[r.ours1, r.ours2, r.tantivy1, r.tantivy2, r.sqlite].map((n) => n.toFixed(2)),
        ...[r.ourBytes, r.tantivyBytes].map((n) => (n / 1e6).toFixed(1)),
      ]),
    ),
    table(
      ['Sort pack of 3,000,000', '`std::sort`, ms', 'packseek, from parsed values', 'From NDJSON'],
      sorts.map((r) => [
        `\`${r.field}\``,
        ...[r.sort, r.index, r.whole].map((n) => Math.round(n * 1000)),
      ]),
    ),
    summary([
      spread(
        "Rate against Tantivy's, 2 cores",
        results.map((r) => r.tantivy2 / r.ours2),
      ),
      spread(
        "Rate against SQLite's",
        results.map((r) => r.sqlite / r.ours2),
      ),
      spread(
        "Size against Tantivy's",
        results.map((r) => r.ourBytes / r.tantivyBytes),
      ),
      spread(
        'Two cores against one',
        results.map((r) => r.ours1 / r.ours2),
      ),
      spread(
        'Sort pack against `std::sort`',
        sorts.map((r) => r.sort / r.index),
      ),
    ]),
  ].join('\n\n')
}
