// Prints the tables of the server in docs/performance.md and docs/scaling.md. Needs wrk.
// Usage: node tests/bench/serve.mjs [SECONDS]
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { packseek, run, temporaryFolder } from '../support/cli.mjs'
import { seeded } from '../support/random.mjs'
import { awsEnvironment, mockS3 } from '../support/s3-mock.mjs'
import { startServer, upTo } from '../support/server.mjs'
import { dataset } from './data/datasets.mjs'
import { header, row } from './measure.mjs'

const seconds = Number(process.argv[2] ?? 300)
const cleanups = []
const scope = { after: (cleanup) => cleanups.push(cleanup) }
const { below, pick } = seeded(1)
const flights = await dataset('flights')
const lines = readFileSync(flights, 'utf8').trimEnd().split('\n')
const someLines = (count) =>
  upTo(count, below(lines.length - count))
    .map((i) => lines[i])
    .join('\n')

/** Airports come as often as they do in the data. */
function randomSearch() {
  const { id, origin, destination, time, delay } = JSON.parse(pick(lines))
  const hour = `${time} <= time < ${time + 3600}`
  return pick([
    { where: `id == ${id}` },
    { where: `origin == "${origin}"`, limit: 0 },
    {
      where: `origin == "${origin}" and ${Math.abs(delay) + 60} <= delay <= ${Math.abs(delay) + 120}`,
    },
    { where: `destination == "${destination}" and ${time} <= time < ${time + 86_400}` },
    { where: hour, sort: 'delay:desc', facets: ['origin'] },
  ])
}

async function underLoad() {
  const store = temporaryFolder()
  await packseek(['add', join(store, 'collections/flights'), flights, '--time-field', 'time'])
  const server = await startServer(scope, store, { 'group-interval': '1s', quiet: true })
  const searches = upTo(20_000).map(() => `[[${JSON.stringify(randomSearch())}]]`)
  writeFileSync(
    join(store, 'load.lua'),
    `local bodies = {${searches}}
    request = function() return wrk.format("POST", nil, nil, bodies[math.random(#bodies)]) end
    done = function(s, latency)
      local e = s.errors
      print(s.requests / s.duration * 1e6, latency:percentile(50) / 1e3, latency:percentile(99) / 1e3,
        e.connect + e.read + e.write + e.status + e.timeout)
    end`,
  )

  let [isOver, ingested] = [false, 0]
  const writers = upTo(4).map(async (writer) => {
    for (let n = 0; !isOver; n++) {
      const { added } = await server.ingest('flights', someLines(500), { key: `${writer} ${n}` })
      ingested += added
    }
  })
  header(
    'Until, s',
    'Searches a second',
    'Median, ms',
    'p99, ms',
    'Errors',
    'Rows ingested',
    'Resident MB, least to most',
  )
  for (const part of upTo(5, 1)) {
    const words = [
      '-t1',
      '-c64',
      `-d${seconds / 5}s`,
      '--timeout',
      '30s',
      '-s',
      join(store, 'load.lua'),
    ]
    let output
    run('wrk', [...words, `${server.url}/v1/collections/flights/search`]).then(
      ({ stdout }) => (output = stdout),
    )
    const sizes = []
    for (; !output; await sleep(1000))
      sizes.push(Math.round((await server.metric('resident_memory_bytes')) / 1e6))
    const figures = output.trim().split('\n').at(-1).split('\t').map(Math.round)
    row(
      (part * seconds) / 5,
      ...figures,
      ingested,
      `${Math.min(...sizes)} to ${Math.max(...sizes)}`,
    )
  }
  isOver = true
  await Promise.all(writers)
}

async function requestsToTheStore() {
  const s3 = await mockS3({})
  scope.after(s3.close)
  s3.isPublic = true
  const env = awsEnvironment(s3.url, temporaryFolder())
  const cli = (words, input) => packseek([...words, '--anonymous'], { env, input })
  const start = () => startServer(scope, 's3://b/s', { anonymous: true, upkeep: 0 }, { env })
  const count = async (name, work, times = 1) => {
    s3.calls = []
    for (const i of upTo(times)) await work(i)
    const made = (...methods) =>
      s3.calls.filter(({ method, query }) => methods.includes(method) && !query.has('list-type'))
    const written = made('PUT').reduce((sum, { body }) => sum + body.length, 0) / 1000
    row(
      name,
      ...[made('PUT', 'POST').length, made('GET').length, written].map((n) =>
        Number((n / times).toFixed(1)),
      ),
    )
  }
  const collection = 's3://b/s/collections/c'
  const server = await start()
  await server.ask('PUT', '/v1/collections/c', { timeField: 'time' })

  await server.ask('PUT', '/v1/collections/staged')
  header('Each', 'PUT and POST', 'GET', 'kB written')
  await count('`stage` of 3,000,000 rows', () =>
    cli(['stage', 's3://b/s/collections/staged', flights]),
  )
  const commit = (i) =>
    server.ingest('c', lines.slice(i * 1000, (i + 1) * 1000).join('\n'), { key: `k${i}` })
  await count('Commit of 1,000 rows with a key, of 120', commit, 120)
  await count('Compaction of those 120', () => cli(['compact', collection]))
  await cli(['add', 's3://b/s/collections/flights', flights, '--time-field', 'time'])
  const request = { where: 'destination == "SEA" and 984614400 <= time <= 984700799' }
  await count('Search of one day in 3,000,000 rows, cold', () => server.search('flights', request))
  await count('The same, warm', () => server.search('flights', request))
  const pages = [...s3.objects]
    .filter(([key]) => key.includes('/c/pages/'))
    .map(([, bytes]) => bytes.length)
  console.log(`\nThe largest of the catalog's pages had ${Math.max(...pages)} bytes.\n`)
}

await underLoad()
console.log()
await requestsToTheStore()
for (const cleanup of cleanups) await cleanup()
