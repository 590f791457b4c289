// The benchmark's queries on real data: cold, over HTTP, from the command line and from Node.
import assert from 'node:assert/strict'
import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, test } from 'node:test'
import { open } from 'packseek'
import { dataset } from '../bench/data/datasets.mjs'
import { queries } from '../bench/queries.mjs'
import { buildDataset } from '../bench/workload.mjs'
import { cliSearch, run, temporaryFolder } from '../support/cli.mjs'
import { searchDownloadSize } from '../support/download-size.mjs'
import { serve } from '../support/range-server.mjs'

process.on('warning', assert.ifError)

const folder = temporaryFolder()
const lines = {}
// Long enough that a round trip's requests overlap even on a busy machine.
const server = await serve(folder, { latency: 200 })
after(() => server.close())
before(async () => {
  for (const name of ['cities', 'wordnet', 'flights']) {
    await buildDataset(name, folder)
    lines[name] = readFileSync(await dataset(name), 'utf8').split('\n')
  }
})

const hosts = { CLI: cliSearch, Node: async (url, request) => (await open(url)).search(request) }
for (const [host, search] of Object.entries(hosts)) {
  for (const { name, dataset, request, count, rows } of queries) {
    test(`${host}: ${name} is exact, and within its budget`, async () => {
      server.takeTraffic()
      const result = await search(`${server.url}/${dataset}.split`, request)
      const traffic = server.takeTraffic()

      assert.equal(result.count, count)
      assert.deepEqual(
        result.hits.map(({ row, doc }) => [row, JSON.stringify(doc)]),
        rows.map((row) => [row, lines[dataset][row]]),
      )
      assert.deepEqual(result.stats, {
        requests: traffic.requests,
        roundTrips: traffic.depth,
        bytes: traffic.bytes,
      })
      const filterRoundTrips = request.limit === 0 ? 1 : 3
      assert.equal(traffic.depth, request.text ? 4 : filterRoundTrips)
      assert.ok(traffic.bytes <= (request.limit === 0 ? 64_000 : 300_000), `${traffic.bytes} bytes`)
    })
  }
}

test('a count on a keyword of many values takes two round trips', async () => {
  const { count, stats } = await cliSearch(`${server.url}/cities.split`, {
    where: 'name == "Ljubljana"',
    limit: 0,
  })
  assert.deepEqual([count, stats.roundTrips], [1, 2])
})

test('the flights split is at most 150 MB', () => {
  assert.ok(statSync(join(folder, 'flights.split')).size <= 150e6)
})

test('the search module and its JavaScript are at most 250 kB gzipped', async () => {
  // The promise is for releases, which are built with this Emscripten. Version 3.1.69 gives 2% more.
  const isOfReleases = / 3\.1\.6 /.test((await run('em++', ['--version'])).stdout)
  assert.ok(
    searchDownloadSize() <= (isOfReleases ? 250_000 : 260_000),
    `${searchDownloadSize()} bytes`,
  )
})
