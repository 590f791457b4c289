// Cold queries on packs of the 3 million flights.
import assert from 'node:assert/strict'
import { appendFileSync, readFileSync, rmSync } from 'node:fs'
import { test } from 'node:test'
import { dataset } from '../bench/data/datasets.mjs'
import { cliSearch, packseek, toNdjson } from '../support/cli.mjs'
import { assemble, milvusPartsOf, newPath } from '../support/packs.mjs'

const input = newPath('.ndjson')
const lines = readFileSync(await dataset('flights'), 'utf8')
  .trimEnd()
  .split('\n')
const widened = (line) => {
  const { id, time, delay, distance, origin, destination } = JSON.parse(line)
  const code = `${origin}${(id * 7919) % 1_000_003}`
  const point = `POINT(${distance / 50} ${(time % 86_400) / 1000})`
  return {
    time,
    origin,
    code,
    point,
    route: `${origin} ${destination} d${distance}`,
    json: { time, delay },
  }
}
for (let at = 0; at < lines.length; at += 100_000)
  appendFileSync(input, toNdjson(lines.slice(at, at + 100_000).map(widened)))

const { time, code, origin, route } = widened(lines[1_234_567])
const times = (name) => [`${name} == ${time}`, `${time} <= ${name} < ${time + 3600}`]
const codes = [`code == "${code}"`, `code like "${code.slice(0, -1)}%"`]
const cases = [
  ['time', 'sort', times('time')],
  ['time', 'bitmap', times('time')],
  ['time', 'inverted', times('time')],
  ['time', 'hybrid', times('time')],
  ['origin', 'bitmap', [`origin == "${origin}"`]],
  ['code', 'sort', codes],
  ['code', 'marisa', codes],
  ['code', 'inverted', codes],
  ['code', 'ngram', codes],
  ['route', 'text', [`text_match(route, "${route.split(' ')[2]}")`]],
  ['json["time"]', 'sort', times('json["time"]')],
  ['json', 'inverted', times('json["time"]'), '--type', 'json'],
  ['point', 'rtree', ['st_within(point, "POLYGON((10 50, 10.1 50, 10.1 51, 10 51, 10 50))")']],
]

async function checkBudget(t, pack, request, roundTrips, bytes) {
  const { count, stats } = await cliSearch(pack, request)
  t.diagnostic(
    `${request.where}: ${count} rows, ${stats.roundTrips} round trips, ${stats.bytes} bytes`,
  )
  assert.ok(
    count > 0 && stats.roundTrips <= roundTrips && stats.bytes <= bytes,
    JSON.stringify([request, count, stats]),
  )
}

for (const [field, index, filters, ...flags] of cases) {
  test(`${index} of ${field}`, async (t) => {
    const pack = newPath('.v3')
    await packseek(['build', input, '-o', pack, '--field', field, '--index', index, ...flags])
    for (const where of filters) await checkBudget(t, pack, { where }, 3, 200_000)
    if (field === 'time' && index === 'sort') {
      const foreign = await assemble(await milvusPartsOf(pack))
      for (const where of filters) await checkBudget(t, foreign, { where, type: 'int64' }, 6, 1e6)
    }
    rmSync(pack)
  })
}
