// Warm searches: natively against Tantivy, and in wasm against native.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { open } from '../../../dist/node.js'
import { packseek, root, run, toNdjson } from '../../support/cli.mjs'
import { seeded } from '../../support/random.mjs'
import { dataset } from '../data/datasets.mjs'
import {
  folder,
  geometricMean,
  kept,
  rowsOf,
  table,
  TEXT_FIELDS,
  textFlags,
  times,
  summary,
  wordsOf,
} from './common.mjs'
import { tantivy, tantivyWords } from './tantivy.mjs'

const QUERIES = 100
const { below, pick } = seeded(Number(process.env.BENCH_SEED ?? 10))
const many = (make) => Array.from({ length: QUERIES }, make)

/** Words come as often as they do in the text, so many are common. */
function textWork(rows, field) {
  const neighbours = () => {
    const words = wordsOf(pick(rows)[field])
    const at = below(Math.max(words.length - 1, 1))
    return words.length > 1 && words[at] !== words[at + 1] ? words.slice(at, at + 2) : neighbours()
  }
  const forms = {
    Term: ([a]) => `${field}:${a}`,
    AND: ([a, b]) => `${field}:${a} AND ${field}:${b}`,
    OR: ([a, b]) => `${field}:${a} OR ${field}:${b}`,
    Phrase: ([a, b]) => `${field}:"${a} ${b}"`,
  }
  return Object.entries(forms).flatMap(([name, form]) => {
    const texts = many(() => form(neighbours()))
    return [
      [`${name}, top 10`, texts.map((text) => ({ text, limit: 10, count: false }))],
      [`${name}, count`, texts.map((text) => ({ text, limit: 0 }))],
    ]
  })
}

function tableWork(rows, number, keyword, faceted) {
  const range = () =>
    `${number}:[${[pick(rows)[number], pick(rows)[number]].sort((a, b) => a - b).join(' TO ')}]`
  const term = () => `${keyword}:"${pick(rows)[keyword]}"`
  return [
    ['Range, count', many(() => ({ text: range(), limit: 0 }))],
    ['Range and keyword, count', many(() => ({ text: `${range()} AND ${term()}`, limit: 0 }))],
    ['Facet of a keyword', many(() => ({ text: term(), limit: 0, facets: [faceted] }))],
  ]
}

/** Both programs take a list of requests on each line, and give the best time of some rounds. */
async function timeNatively(program, index, work) {
  const { stdout } = await run(program, ['search', index], {
    input: toNdjson(work.map(([, requests]) => requests)),
  })
  return stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))
}

async function timeInWasm(index, requests) {
  const answers = []
  const seconds = []
  // V8 optimises the code as it goes.
  while (seconds.length < 3 || seconds.reduce((sum, each) => sum + each) < 1) {
    const start = performance.now()
    for (const [i, request] of requests.entries())
      answers[i] = await index.search({ ...request, fields: [] })
    seconds.push((performance.now() - start) / 1000)
  }
  return { seconds: Math.min(...seconds), answers }
}

// Rows whose scores differ only by rounding may change places, so the scores are compared.
function checkAgree(request, a, b) {
  const facets = (answer) =>
    Object.values(answer.facets ?? {})
      .flat()
      .map(({ count }) => count)
  const where = JSON.stringify(request)
  assert.deepEqual([a.count, a.hits.length, facets(a)], [b.count, b.hits.length, facets(b)], where)
  a.hits.forEach(({ score }, i) => assert.ok(Math.abs(score / b.hits[i].score - 1) < 1e-5, where))
}

async function compare(name, makeWork) {
  const [input, split] = [await dataset(name), join(folder, `${name}.split`)]
  await packseek(['build', input, '-o', split, ...textFlags(name)])
  const theirs = await kept(`${name}.tantivy`, async (path) => {
    const [program, ...words] = await tantivyWords(split, path, 1)
    await run(program, words, { input: readFileSync(input) })
  })
  const work = makeWork(await rowsOf(name))
  const [ourRuns, theirRuns] = [[], []]
  for (let round = 0; round < 3; round++) {
    ourRuns.push(await timeNatively(join(root, 'build/native/tests/timer'), split, work))
    theirRuns.push(await timeNatively(tantivy, theirs, work))
  }
  const index = await open(split, { cacheBytes: 1e9 })
  const results = []
  for (const [i, [kind, requests]] of work.entries()) {
    const wasm = await timeInWasm(index, requests)
    for (const other of [theirRuns[0][i], wasm])
      requests.forEach((request, n) =>
        checkAgree(request, ourRuns[0][i].answers[n], other.answers[n]),
      )
    const [ours, peer] = [ourRuns, theirRuns].map((runs) =>
      Math.min(...runs.map((each) => each[i].seconds)),
    )
    results.push({ name, kind, ours, peer, wasm: wasm.seconds })
  }
  index.close()
  return results
}

export async function warm() {
  const results = []
  for (const [name, field] of Object.entries(TEXT_FIELDS))
    results.push(...(await compare(name, (rows) => textWork(rows, field))))
  results.push(
    ...(await compare('cities', (rows) => tableWork(rows, 'population', 'country', 'feature'))),
  )
  results.push(
    ...(await compare('flights', (rows) => tableWork(rows, 'delay', 'origin', 'destination'))),
  )
  const micros = (seconds) => ((seconds / QUERIES) * 1e6).toFixed(seconds < QUERIES * 1e-5 ? 1 : 0)
  const speeds = results.map(({ ours, peer }) => peer / ours)
  // Counts that come from running totals are so far ahead that they would hide the rest.
  const scanning = speeds.filter((_, i) => !/^(Term|Range), count/.test(results[i].kind))
  const slowdowns = results.map(({ ours, wasm }) => wasm / ours)
  return [
    table(
      ['Data', 'Query', 'packseek, µs', 'Tantivy, µs', 'Our speed', 'Wasm, µs'],
      results.map((r, i) => [
        r.name,
        r.kind,
        micros(r.ours),
        micros(r.peer),
        times(speeds[i]),
        micros(r.wasm),
      ]),
    ),
    summary([
      ["Speed against Tantivy's, geometric mean", times(geometricMean(speeds))],
      ['The same, without the counts of one term or range', times(geometricMean(scanning))],
      ['The worst of them', times(Math.min(...speeds))],
      ["Wasm's time against native, geometric mean", times(geometricMean(slowdowns))],
    ]),
  ].join('\n\n')
}
