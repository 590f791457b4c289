// What a search page asks for, through JavaScript and both command lines.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { build, open } from 'packseek'
import { packseek, root, run, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'

const folder = temporaryFolder()
const server = await serve(folder)
after(() => server.close())

const shop = join(folder, 'shop.split')
const input = toNdjson([
  { title: '😀 Red <b>running</b> shoes', kind: 'shoe', price: 80, at: '2024-05-01T10:00:00Z' },
  { title: 'Blue shoes for runners', kind: 'shoe', price: 125.5, at: '2024-05-01T23:00:00Z' },
  { title: 'Red running socks', kind: 'sock', price: 9, at: '2024-06-03T00:00:00Z' },
  { title: 'Crème for leather', kind: 'care', at: '2024-06-04T00:00:00Z' },
])
await packseek(['build', '-', '-o', shop, '--text', 'title'], { input })
const rowsOf = ({ hits }) => hits.map(({ row }) => row)

test('sort, fields, snippets, facets, metrics and histograms', async () => {
  const result = await (
    await open(shop)
  ).search({
    text: 'run',
    prefix: true,
    sort: 'price:desc',
    offset: 1,
    limit: 1,
    fields: ['price'],
    snippets: ['title'],
    facets: ['kind'],
    metrics: ['price'],
    histograms: { price: 100, at: '1mo' },
  })
  const title = {
    text: '😀 Red <b>running</b> shoes',
    highlights: [[10, 17]],
    cutBefore: false,
    cutAfter: false,
  }
  assert.deepEqual(result, {
    count: 3,
    hits: [{ row: 0, doc: { price: 80 }, snippets: { title } }],
    facets: {
      kind: [
        { value: 'shoe', count: 2 },
        { value: 'sock', count: 1 },
      ],
    },
    metrics: { price: { count: 3, min: 9, max: 125.5, sum: 214.5, avg: 71.5 } },
    histograms: {
      price: [
        { from: 0, to: 100, count: 2 },
        { from: 100, to: 200, count: 1 },
      ],
      at: [
        { from: '2024-05-01T00:00:00Z', to: '2024-06-01T00:00:00Z', count: 2 },
        { from: '2024-06-01T00:00:00Z', to: '2024-07-01T00:00:00Z', count: 1 },
      ],
    },
    stats: { requests: 1, roundTrips: 1, bytes: readFileSync(shop).length },
  })
  assert.equal(title.text.slice(...title.highlights[0]), 'running')

  const words =
    `search ${shop} run --prefix --sort price:desc --offset 1 --limit 1 --fields price --snippet title --facet kind --metrics price --histogram price:100 --histogram at:1mo --json`.split(
      ' ',
    )
  assert.deepEqual(JSON.parse((await packseek(words)).stdout), result)
  assert.deepEqual(
    JSON.parse((await run('node', [join(root, 'dist/cli.js'), ...words])).stdout),
    result,
  )
})

test('without a count there is none, and the plan lists the reads that were made', async () => {
  server.takeTraffic()
  const result = await (
    await open(`${server.url}/shop.split`)
  ).search({ text: 'red', count: false, explain: true })
  assert.deepEqual([rowsOf(result), 'count' in result], [[2, 0], false])
  assert.match(result.plan.steps.join('\n'), /title.*red/)
  assert.equal(result.plan.reads.length, server.takeTraffic().log.length)
})

test('a query that needs the full module moves the index there, and reads nothing twice', async () => {
  const index = await open(`${server.url}/shop.split`)
  server.takeTraffic()
  const texts = ['shoes', 'title:/so.*s/', 'lether~1', 'red', 'title:/(/']
  const results = await Promise.allSettled(texts.map((text) => index.search({ text })))
  assert.deepEqual(
    results.map(({ value, reason }) => (value ? rowsOf(value).sort() : reason.code)),
    [[0, 1], [2], [3], [0, 2], 'invalid_argument'],
  )
  assert.deepEqual(server.takeTraffic().log, [])
})

test('a tokenizer is chosen by the schema or by a flag, to the same bytes', async () => {
  const identity = '0'.repeat(32)
  const schema = { fields: { title: { type: 'text', tokenizer: 'en_stem_folded' } } }
  const built = await build(input, { schema, identity })
  assert.deepEqual(
    rowsOf(await (await open(built)).search({ text: 'runs OR creme' })).sort(),
    [0, 2, 3],
  )
  const path = join(folder, 'stems.split')
  await packseek(
    ['build', '-', '-o', path, '--tokenizer', 'title=en_stem_folded', '--identity', identity],
    { input },
  )
  assert.deepEqual(readFileSync(path), Buffer.from(await built.arrayBuffer()))
})

test('splits built by a YAML mapping, with their records, are a Quickwit index', async () => {
  const config = join(folder, 'config.yaml')
  writeFileSync(
    config,
    `index_id: shop
doc_mapping:
  timestamp_field: at
  tag_fields: [kind]
  field_mappings:
    - { name: at, type: datetime, fast: true }
    - { name: kind, type: text, tokenizer: raw }
`,
  )
  const splits = []
  for (const [i, line] of input.trimEnd().split('\n').entries()) {
    const path = join(folder, `s${i}.split`)
    await packseek(['build', '-', '-o', path, '--schema', config], { input: line })
    splits.push(JSON.parse((await packseek(['inspect', path, '--record'])).stdout))
  }
  const doc_mapping = {
    timestamp_field: 'at',
    tag_fields: ['kind'],
    field_mappings: [
      { name: 'at', type: 'datetime', fast: true },
      { name: 'kind', type: 'text', tokenizer: 'raw' },
    ],
  }
  writeFileSync(
    join(folder, 'metastore.json'),
    JSON.stringify({ index: { index_config: { doc_mapping } }, splits }),
  )

  const metastore = `${server.url}/metastore.json`
  const text = 'kind:shoe AND at:>2024-05-01T12:00:00Z AND price:>100'
  const searches = [
    async () => (await open(metastore)).search({ text }),
    async () =>
      (await open(readFileSync(join(folder, 'metastore.json')), { splits: server.url })).search({
        text,
      }),
    async () => JSON.parse((await packseek(['search', metastore, text, '--json'])).stdout),
  ]
  for (const search of searches) {
    server.takeTraffic()
    const { hits } = await search()
    assert.deepEqual(
      hits.map(({ split, doc }) => [split, doc.price]),
      [['s1', 125.5]],
    )
    const read = server
      .takeTraffic()
      .log.map(({ url }) => url)
      .filter((url) => url.endsWith('.split'))
    assert.deepEqual(new Set(read), new Set(['/s1.split']))
  }
  const fields = await (await open(metastore)).listFields()
  assert.deepEqual(
    fields
      .map(({ name }) => name)
      .filter((name) => !name.startsWith('_'))
      .sort(),
    ['at', 'kind', 'price', 'price', 'title'],
  )
})
