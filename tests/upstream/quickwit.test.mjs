// Quickwit's own leaf search and merger on our splits, and we on its. A plain scan judges both.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { test } from 'node:test'
import { isDeepStrictEqual } from 'node:util'
import { open } from 'packseek'
import { packseek, toNdjson } from '../support/cli.mjs'
import { newPath } from '../support/packs.mjs'
import { seeded } from '../support/random.mjs'
import { quickwit } from './quickwit-peer.mjs'

const { below, pick } = seeded(5)
const list = (fewest, most, one) => Array.from({ length: fewest + below(most - fewest + 1) }, one)
const sometimes = (member) => (below(3) === 0 ? {} : member)

// Enough rows with arrays that a column lists them as a bitmap, and few enough for one page of hits.
const rows = Array.from({ length: 9000 }, (_, id) => ({
  id,
  body: list(4, 9, () => pick(['disk', 'full', 'red', 'fox', `w${below(300)}`])).join(' '),
  tag: pick(['a', 'b', 'c']),
  ...sometimes({ price: below(1000) + 0.5 }),
  ...sometimes({ sizes: list(2, 4, () => below(500)) }),
  open: below(2) === 0,
  at: new Date(Date.UTC(2031, 2, 4, 5, 6, 7) + below(1e6) * 1000).toISOString().replace('.000', ''),
  ip: `10.0.${below(4)}.${below(256)}`,
  extra: { level: below(9) },
}))

const has = (row, word) => row.body.split(' ').includes(word)
const QUERIES = {
  'id:>=0': () => true,
  'body:w7': (row) => has(row, 'w7'),
  '+body:w7 OR body:full': (row) => has(row, 'w7'),
  'body:"disk full"': (row) => row.body.includes('disk full'),
  'tag:b AND NOT open:true': (row) => row.tag === 'b' && !row.open,
  'id:[100 TO 4600}': (row) => row.id >= 100 && row.id < 4600,
  'price:>900': (row) => row.price > 900,
  'sizes:>=495': (row) => row.sizes?.some((size) => size >= 495),
  'sizes:[7 TO 9]': (row) => row.sizes?.some((size) => size >= 7 && size <= 9),
  'at:>=2031-03-14T00:00:00Z': (row) => row.at >= '2031-03-14',
  'ip:[10.0.1.0 TO 10.0.1.255]': (row) => row.ip.startsWith('10.0.1.'),
  'extra.level:3': (row) => row.extra.level === 3,
}
const idsWhere = (passes) => rows.filter(passes).map(({ id }) => id)
const ascending = (numbers) => [...numbers].sort((a, b) => a - b)

const config = (version) => ({
  version,
  index_id: 'peer',
  doc_mapping: {
    mode: 'strict',
    field_mappings: Object.entries({
      id: { type: 'i64' },
      body: { type: 'text', record: 'position', fast: false },
      tag: { type: 'text', tokenizer: 'raw' },
      price: { type: 'f64' },
      sizes: { type: 'array<i64>' },
      open: { type: 'bool' },
      at: { type: 'datetime' },
      ip: { type: 'ip' },
      extra: { type: 'json' },
    }).map(([name, options]) => ({ name, fast: true, ...options })),
  },
})

async function splitOf(someRows, schema, ...flags) {
  const [split, schemaFile] = [newPath('.split'), newPath('.json')]
  writeFileSync(schemaFile, JSON.stringify(schema))
  await packseek(['build', '-', '-o', split, '--schema', schemaFile, ...flags], {
    input: toNdjson(someRows),
  })
  return split
}

const warningsOf = async (split) => (await packseek(['inspect', split, '--record'])).stderr

/** Its hits are row numbers, which a merge may have changed, so this finds each row's id. */
async function checkByQuickwit(split) {
  const search = await quickwit.open(split)
  const { documents } = await search('id:>=0', ['id', 'body', 'sizes', 'at'])
  for (const { id, body, sizes, at } of documents) {
    const row = rows[id[0]]
    assert.deepEqual([body, sizes.map(Number)], [[row.body], row.sizes ?? []])
    assert.equal(Date.parse(at[0].replace(/Z?$/, 'Z')), Date.parse(row.at), at[0])
  }
  for (const [text, passes] of Object.entries(QUERIES)) {
    const ids = (await search(text)).rows.map((row) => Number(documents[row].id))
    assert.deepEqual(ascending(ids), idsWhere(passes), text)
  }
}

async function checkByPackseek(split) {
  await packseek(['verify', split])
  const index = await open(split)
  for (const [text, passes] of Object.entries(QUERIES)) {
    const { hits } = await index.search({ text, limit: rows.length, sort: ['id'] })
    assert.deepEqual(
      hits.map(({ doc }) => doc),
      rows.filter(passes),
      text,
    )
  }
}

const INFERRED = { fields: { ip: 'ip', extra: 'json' } }

for (const [name, schema, ...flags] of [
  ['an inferred split', INFERRED],
  ['an inferred split for 0.9', INFERRED, '--quickwit', '0.9'],
  ['a split of a 0.8 config', config('0.8')],
  ['a split of a 0.9 config', config(0.9)],
]) {
  test(`Quickwit reads ${name}`, async () => {
    const split = await splitOf(rows, schema, ...flags)
    await checkByQuickwit(split)
    await checkByPackseek(split)
  })
}

for (const [name, schema, ...flags] of [
  ['a 0.9 config', config('0.9')],
  ['--quickwit 0.9', config('0.8'), '--quickwit', '0.9'],
]) {
  test(`with ${name}, splits survive Quickwit's merger`, async () => {
    const parts = [rows.slice(0, 8000), rows.slice(8000, 8003), rows.slice(8003)]
    const splits = await Promise.all(parts.map((part) => splitOf(part, schema, ...flags)))
    assert.equal(await warningsOf(splits[0]), '')
    const merged = newPath('.split')
    assert.equal((await quickwit.merge(splits, merged)).rows, rows.length)
    await checkByQuickwit(merged)
    await checkByPackseek(merged)
  })
}

test('the 0.8 layout is corrupted by a merge just where its record warns', async () => {
  const mapping = (type) => ({ field_mappings: [{ name: 'f', type, fast: true }], mode: 'strict' })
  const at = '2031-03-04T05:06:07Z'
  for (const [type, first, second, where, warning] of [
    [
      'datetime',
      ['2020-01-01T00:00:00Z'],
      [at],
      `f == "${at}"`,
      /stored dates of field "f"; .* --quickwit 0\.9/,
    ],
    ['array<i64>', [[1, 2], null, [3, 4]], [null, [5, 6], [7, 8]], 'f >= 7', /arrays of field "f"/],
    ['i64', [1, null, 3], [null, 5, 7], 'f >= 7', /^$/],
  ]) {
    const inputs = [first, second].map((values) => values.map((f) => (f === null ? {} : { f })))
    const splits = await Promise.all(inputs.map((input) => splitOf(input, mapping(type))))
    const merged = newPath('.split')
    await quickwit.merge(splits, merged)
    const documentsIn = async (split) =>
      (await (await open(split)).search({ where })).hits.map(({ doc }) => doc)
    // Counting by the column shows what it has for each row.
    const facetsIn = async (split) =>
      (await (await open(split)).search({ where, facets: ['f'] })).facets.f
    const before = [await documentsIn(splits[1]), await facetsIn(splits[1])]
    const after = [await documentsIn(merged), await facetsIn(merged)]
    assert.match(await warningsOf(splits[1]), warning)
    assert.equal(isDeepStrictEqual(before, after), type === 'i64', JSON.stringify(after))
  }
})

test('we read what Quickwit writes, its facet field too', async () => {
  const SHELVES = ['/toys', '/toys/kites', '/toys-old', '/tools/a\\/b', '/tools/saws']
  const shelves = rows.map(({ id }) => SHELVES.filter((_, i) => id % (i + 2) === 0))
  const split = newPath('.split')
  const typed = { indexed: true, fieldnorms: false, fast: true, stored: true }
  const words = (tokenizer, record, fast) => ({
    indexing: { tokenizer, record, fieldnorms: true },
    fast,
    stored: true,
  })
  const schema = [
    ['id', 'i64'],
    ['body', 'text', words('default', 'position', false)],
    ['tag', 'text', words('raw', 'basic', true)],
    ['price', 'f64'],
    ['sizes', 'u64'],
    ['open', 'bool'],
    ['at', 'date', { ...typed, precision: 'seconds' }],
    ['ip', 'ip_addr'],
    ['extra', 'json_object', words('raw', 'basic', true)],
    ['shelf', 'facet', { stored: false }],
  ].map(([name, type, options = typed]) => ({ name, type, options }))
  await quickwit.write(
    schema,
    rows.map((row) => ({ ...row, shelf: shelves[row.id] })),
    split,
  )
  const index = await open(split)
  const find = async (request) =>
    Array.from((await index.search({ ...request, limit: 0, allRows: 'array' })).rows)
  for (const [text, passes] of Object.entries(QUERIES))
    assert.deepEqual(await find({ text }), idsWhere(passes), text)
  const fields = Object.keys(rows.find((row) => row.price && row.sizes))
  const { hits } = await index.search({ limit: rows.length, fields })
  assert.deepEqual(
    hits.map(({ doc }) => doc),
    rows,
  )

  const on = (passes) => idsWhere(({ id }) => shelves[id].some(passes))
  for (const [request, expected] of [
    [{ where: 'shelf == "/toys"' }, on((path) => path === '/toys')],
    [{ where: 'shelf == r"/tools/a\\/b"' }, on((path) => path === '/tools/a\\/b')],
    [{ where: 'shelf like "/tools/%"' }, on((path) => path.startsWith('/tools/'))],
    [{ where: 'shelf > "/toys-old"' }, on((path) => path > '/toys-old')],
    [{ where: 'shelf is not null' }, on(() => true)],
    [{ text: 'shelf:/toys' }, on((path) => /^\/toys(\/|$)/.test(path))],
  ])
    assert.deepEqual(await find(request), expected, JSON.stringify(request))

  const { facets } = await index.search({ where: 'tag == "a"', facets: ['shelf'], limit: 0 })
  const countOf = (path) =>
    on((other) => other === path).filter((id) => rows[id].tag === 'a').length
  assert.deepEqual(
    facets.shelf,
    SHELVES.map((value) => ({ value, count: countOf(value) })).sort((a, b) => b.count - a.count),
  )
})
