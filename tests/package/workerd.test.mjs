// The packed tarball in the real workerd.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { queries } from '../bench/queries.mjs'
import { buildDataset } from '../bench/workload.mjs'
import { packTarball, projectWith } from '../support/installed.mjs'
import { serve } from '../support/range-server.mjs'
import { startWorker } from '../support/workerd.mjs'

const cwd = await projectWith(await packTarball())
for (const name of ['cities', 'wordnet', 'flights']) await buildDataset(name, cwd)
const server = await serve(cwd)
after(() => server.close())

test('the Worker example searches an R2 bucket, for many requests at once', async (t) => {
  const worker = await startWorker(t, cwd, 'worker/worker.js')
  await (
    await worker.getR2Bucket('BUCKET')
  ).put('index.split', new Uint8Array(readFileSync(join(cwd, 'wordnet.split'))))
  const ask = (parameters) =>
    worker.dispatchFetch(`http://localhost/?${new URLSearchParams(parameters)}`)
  assert.equal((await ask({ where: 'id ==' })).status, 400)

  const texts = queries
    .filter(({ dataset }) => dataset === 'wordnet')
    .flatMap((query) => [query, query, query])
  const results = await Promise.all(
    texts.map(async ({ request }) => (await ask({ q: request.text })).json()),
  )
  assert.deepEqual(
    results.map(({ hits }) => hits.map(({ row }) => row)),
    texts.map(({ rows }) => rows),
  )
})

// workerd does not enforce the limit of an isolate, so this Worker reports its wasm memory.
writeFileSync(
  join(cwd, 'probe.js'),
  `import { build, open } from 'packseek'
  let memory
  WebAssembly.Instance = class extends WebAssembly.Instance {
    constructor(...parameters) {
      memory = super(...parameters).exports.memory
    }
  }
  const indexes = {}
  export default {
    async fetch(request) {
      const { url, rows, ...options } = await request.json()
      const index = (indexes[url] ??= await open(url ?? (await build(rows))))
      return Response.json({ ...(await index.search(options)), memory: memory.buffer.byteLength })
    },
  }`,
)

test('workerd builds, and searches by URL in well under 128 MB', async (t) => {
  const worker = await startWorker(t, cwd, 'probe.js')
  const ask = async (body) =>
    (
      await worker.dispatchFetch('http://localhost/', {
        method: 'POST',
        body: JSON.stringify(body),
      })
    ).json()
  assert.equal((await ask({ rows: [{ n: 1 }, { n: 2 }], where: 'n > 1' })).count, 1)
  for (const { dataset, request, count, rows } of queries.toSorted(
    (a, b) => (a.dataset === 'flights') - (b.dataset === 'flights'),
  )) {
    const result = await ask({ url: `${server.url}/${dataset}.split`, ...request })
    assert.deepEqual([result.count, result.hits.map(({ row }) => row)], [count, rows])
  }

  // The heaviest searches of flights: they read whole fields, and fill the cache with documents.
  const url = `${server.url}/flights.split`
  await ask({ url, where: 'delay > 0 and distance > 600 and origin < "M" and destination > "M"' })
  let result = await ask({ url, text: 'origin:ORD OR origin:ATL OR delay:>0' })
  for (let delay = 60; delay < 100; delay++)
    result = await ask({ url, where: `delay == ${delay}`, limit: 1000 })
  t.diagnostic(`wasm memory: ${Math.round(result.memory / 1e6)} MB`)
  assert.ok(result.memory < 96e6)
})
