// The first query of a new page in Chromium, with the download of the engine.
import assert from 'node:assert/strict'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { launchBrowser } from '../../support/browser.mjs'
import { root } from '../../support/cli.mjs'
import { serve } from '../../support/range-server.mjs'
import { ours, peers } from './browser-peers.mjs'
import { barChart } from './chart.mjs'
import { coldQueries } from './cold-queries.mjs'
import { folder, geometricMean, median, table, times, summary } from './common.mjs'

const LATENCY = 50
const PACKET_BYTES = 16 << 10
const BYTES_PER_MILLISECOND = 20e6 / 8 / 1000

/** The page's origin and the store's, behind one link on which the replies' packets take turns. */
async function slowHosts() {
  const hosts = await Promise.all([
    serve(folder, { latency: LATENCY }),
    serve(folder, { latency: LATENCY }),
  ])
  const zipped = {}
  let linkIsFreeAt = 0
  for (const host of hosts) {
    host.onReply = (reply) => {
      reply.headers['Accept-Ranges'] = 'bytes'
      reply.headers['Access-Control-Expose-Headers'] = '*'
      if (/\.(js|wasm|json)$/.test(reply.body?.path)) {
        reply.body = zipped[reply.body.path] ??= gzipSync(readFileSync(reply.body.path))
        Object.assign(reply.headers, {
          'Content-Encoding': 'gzip',
          'Content-Length': reply.body.length,
        })
      }
    }
    host.pace = async function* (body) {
      let sentAt = 0
      for await (const chunk of body) {
        const bytes = Buffer.from(chunk)
        for (let at = 0; at < bytes.length; at += PACKET_BYTES) {
          const packet = bytes.subarray(at, at + PACKET_BYTES)
          // A timer that fires late must not slow the link.
          sentAt = Math.max(linkIsFreeAt, sentAt || performance.now())
          sentAt = linkIsFreeAt = sentAt + packet.length / BYTES_PER_MILLISECOND
          if (sentAt > performance.now()) await sleep(sentAt - performance.now())
          yield packet
        }
      }
    }
  }
  return hosts
}

function check(peer, query, { count, ids }) {
  const where = `${peer.name}: ${JSON.stringify({ ...query, ids: undefined })}`
  assert.equal(ids.length, Math.min(query.limit, count), where)
  if (peer.isInexact) return assert.ok(count > 0, where)
  assert.equal(count, query.ids.length, where)
  assert.ok(
    ids.every((id) => query.ids.includes(id)),
    where,
  )
}

function summarise(results) {
  const names = [ours, ...peers]
    .map(({ name }) => name)
    .filter((name, i, all) => all.indexOf(name) === i)
  const leadOf = ({ ms }) =>
    Math.min(...names.slice(1).map((name) => ms[name] ?? Infinity)) / ms[ours.name]
  const leads = results.map(leadOf)
  const fixed = results.filter(({ isFixed }) => isFixed)
  writeFileSync(
    join(root, 'docs/cold-queries.svg'),
    barChart(
      'Cold query in Chromium, in ms',
      names,
      fixed.map(({ shape, ms }) => [shape, ms]),
    ),
  )
  const trips = (what, fits) => {
    const counts = results.filter(fits).map(({ stats }) => stats.roundTrips)
    return [`Round trips, ${what}`, `At most ${Math.max(...counts)}`]
  }
  const kilobytes = Math.round(median(results.map(({ stats }) => stats.bytes)) / 1000)
  return [
    table(
      ['Query', ...names.map((name) => `${name}, ms`), 'Our lead', 'On the drawn ones'],
      fixed.map((result) => {
        const drawn = results
          .filter(({ shape, isFixed }) => shape === result.shape && !isFixed)
          .map(leadOf)
        return [
          result.shape,
          ...names.map((name) => (result.ms[name] ? Math.round(result.ms[name]) : '')),
          times(leadOf(result)),
          drawn.map(times).join(', '),
        ]
      }),
    ),
    summary([
      [
        'Faster than the best peer',
        `On ${leads.filter((lead) => lead > 1).length} of ${leads.length}`,
      ],
      ['By, in geometric mean', times(geometricMean(leads))],
      trips('a filter with rows', ({ tests, limit }) => tests && limit),
      trips('ranked text', ({ words }) => words),
      trips('a count', ({ limit }) => !limit),
      ['Median kB', kilobytes],
    ]),
  ].join('\n\n')
}

export async function cold() {
  const queries = await coldQueries()
  for (const peer of [ours, ...peers]) {
    for (const name of new Set(queries.filter(peer.takes).map(({ dataset }) => dataset)))
      await peer.prepare(name)
  }
  writeFileSync(join(folder, 'blank.html'), '<!doctype html><link rel="icon" href="data:,">')
  const sizes = Object.fromEntries(
    readdirSync(folder).map((name) => [name, statSync(join(folder, name)).size]),
  )
  const [[site, store], browser] = await Promise.all([slowHosts(), launchBrowser()])

  const timeOnce = async (peer, query) => {
    const context = await browser.newContext()
    const page = await context.newPage()
    await page.goto(`${site.url}/blank.html`)
    const input = JSON.stringify({
      ...query,
      ids: undefined,
      ...peer.settings,
      store: store.url,
      sizes,
    })
    const answer = await page.evaluate(`(async () => {
      const start = performance.now()
      return { ...(await { ${peer.search} }.search(${input})), ms: performance.now() - start }
    })()`)
    await context.close()
    check(peer, query, answer)
    return answer
  }

  const results = []
  for (const query of queries) {
    const result = { ...query, ms: {} }
    for (const peer of [ours, ...peers].filter(({ takes }) => takes(query))) {
      // One that is far behind is not run again.
      const runs = [await timeOnce(peer, query)]
      while (runs.length < 3 && !(runs[0].ms > 2 * result.ms[ours.name]))
        runs.push(await timeOnce(peer, query))
      result.ms[peer.name] = Math.min(
        result.ms[peer.name] ?? Infinity,
        median(runs.map(({ ms }) => ms)),
      )
      result.stats ??= runs[0].stats
    }
    console.error(
      query.shape,
      JSON.stringify(result.ms, (_, n) => (n.toFixed ? Math.round(n) : n)),
      result.stats.roundTrips,
      result.stats.bytes,
    )
    results.push(result)
  }
  await Promise.all([site.close(), store.close(), browser.close()])
  return summarise(results)
}
