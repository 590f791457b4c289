// Each type of pack, both ways, against the library that Milvus loads it with.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { open } from 'packseek'
import { packseek, root, run, toNdjson } from '../support/cli.mjs'
import {
  allRows,
  assemble,
  littleEndian64,
  milvusPartsOf,
  newPath,
  packOf,
  readCities,
  readFolder,
  rowsWhere,
  writeFolder,
} from '../support/packs.mjs'
import { seeded } from '../support/random.mjs'
import { peer, pythonPeer } from './peer.mjs'

const { below, pick } = seeded(6)
const times = (length, make) => Array.from({ length }, (_, i) => make(i))
const ascending = (a, b) => a - b
const cities = await readCities()

/** Gives the numbers on each line of the answer. */
async function library(command, file, lines = []) {
  const input = lines.map((line) => `${line}\n`).join('')
  const { stdout } = await run(join(root, 'build/native/tests/libraries-peer'), [command, file], {
    input,
  })
  return stdout
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split(' ').map(Number))
}

function saved(bytes) {
  const path = newPath()
  writeFileSync(path, bytes)
  return path
}

async function openVerified(parts, type) {
  const pack = await assemble(parts)
  await packseek(['verify', pack, ...(type ? ['--type', type] : [])])
  return open(pack, { type })
}

for (const size of [1, 300, cities.length]) {
  test(`marisa: ${size} rows`, async () => {
    const names = ['', ...cities.slice(1, size).map(({ name }) => name)]
    const { entries } = await milvusPartsOf(await packOf(names, 'marisa'))
    const ids = await library('load-trie', saved(entries.marisa_trie_index), names)
    assert.ok(littleEndian64(ids.flat()).equals(entries.marisa_trie_str_ids))

    const trie = newPath()
    const theirIds = await library('save-trie', trie, names)
    const index = await openVerified({
      entries: {
        marisa_trie_index: readFileSync(trie),
        marisa_trie_str_ids: littleEndian64(theirIds.flat()),
      },
      meta: {},
    })
    for (const name of times(30, () => pick(names))) {
      assert.deepEqual(
        await allRows(index, 'f == {name}', { params: { name } }),
        rowsWhere(names, (n) => n === name),
      )
    }
    assert.deepEqual(
      await allRows(index, 'f like "S%n"'),
      rowsWhere(names, (n) => /^S.*n$/.test(n)),
    )
  })
}

test('CRoaring: arrays, bitsets and runs', async () => {
  const keys = times(200_000, (row) => (row < 70_000 ? -4 : pick([1, 2, below(90)])))
  const { entries, meta } = await milvusPartsOf(await packOf(keys, 'bitmap', 'int32'))
  const expected = [...new Set(keys)]
    .sort(ascending)
    .map((key) => [key, ...rowsWhere(keys, (k) => k === key)])
  assert.deepEqual(await library('load-bitmaps', saved(entries.bitmap_index_data)), expected)

  const theirs = newPath()
  await library('save-bitmaps', theirs, keys)
  const index = await openVerified(
    { entries: { bitmap_index_data: readFileSync(theirs) }, meta },
    'int32',
  )
  for (const [key, ...rows] of expected) assert.deepEqual(await allRows(index, `f == ${key}`), rows)

  const { roaring } = await index.search({ where: 'f < 2', allRows: 'roaring' })
  assert.deepEqual(
    await library('load-bitmaps', saved(Buffer.concat([Buffer.alloc(4), roaring]))),
    [[0, ...rowsWhere(keys, (key) => key < 2)]],
  )
})

const polygon = ([left, bottom, right, top]) =>
  `POLYGON((${left} ${bottom},${right} ${bottom},${right} ${top},${left} ${top},${left} ${bottom}))`

for (const size of [1, 16, 17, 257, 20_000]) {
  test(`Boost's R-tree: ${size} rows`, async () => {
    const box = (side, x = below(300), y = below(300)) => [
      x,
      y,
      x + 1 + below(side),
      y + 1 + below(side),
    ]
    const boxes = times(size, () => box(9))
    const asked = times(30, () => box(200))
    const meeting = (a) =>
      rowsWhere(boxes, (b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3])
    const spelt = (list) => list.map((corners) => corners.join(' '))

    const { entries, meta } = await milvusPartsOf(await packOf(boxes.map(polygon), 'rtree'))
    const found = await library('load-rtree', saved(entries['index_file.bgi']), spelt(asked))
    assert.deepEqual(
      found.map((rows) => rows.slice(1).sort(ascending)),
      asked.map(meeting),
    )

    const theirs = newPath()
    await library('save-rtree', theirs, spelt(boxes))
    const index = await openVerified({
      entries: { ...entries, 'index_file.bgi': readFileSync(theirs) },
      meta,
    })
    for (const area of asked) {
      const { rows, candidates } = await index.search({
        where: `st_intersects(f, "${polygon(area)}")`,
        allRows: 'array',
      })
      assert.deepEqual([[...rows], candidates], [meeting(area), true])
    }
  })
}

test('GEOS: each relation between points, lines and polygons', async () => {
  const at = () => [below(7), below(7)]
  const path = (points) => `(${points.map((point) => point.join(' ')).join(',')})`
  const moved = (points, [x, y]) => path(points.map(([dx, dy]) => [x + dx, y + dy]))
  const line = () =>
    moved(
      [
        [0, 0],
        pick([
          [2, 0],
          [0, 2],
          [2, 2],
          [4, 0],
        ]),
        [pick([4, 6]), pick([2, 4])],
      ],
      at(),
    )
  const triangle = (corner) =>
    moved(
      [
        [0, 0],
        [4, 0],
        [0, 4],
        [0, 0],
      ],
      corner,
    )
  const makers = [
    () => `POINT${path([at()])}`,
    () => `MULTIPOINT${path([at(), at()])}`,
    () => `LINESTRING${line()}`,
    () => `POLYGON(${triangle(at())})`,
    () => `MULTIPOLYGON((${triangle(at())}),(${triangle([12, 0])}))`,
    () => `POLYGON((0 0,9 0,9 9,0 9,0 0),${triangle([1 + below(4), 1 + below(4)])})`,
    ([x, y] = at()) => polygon([x, y, x + 1 + below(4), y + 1 + below(4)]),
  ]
  const shapes = times(400, () => pick(makers)())
  const asked = times(150, () => pick(makers)())
  const answers = JSON.parse(await pythonPeer(['relate'], JSON.stringify([shapes, asked])))
  const index = await open(await packOf(shapes, 'rtree'))
  for (const [i, shape] of asked.entries()) {
    for (const [relation, rows] of Object.entries(answers[i])) {
      const ours = await allRows(index, `st_${relation}(f, {shape})`, { params: { shape } })
      const spell = (list) => list.map((row) => shapes[row])
      assert.deepEqual([relation, shape, spell(ours)], [relation, shape, spell(rows)])
    }
  }
})

// The fork's schema starts with an element that the published crate does not know.
const FORK_FLAG = { user_specified_doc_id: true }
const segmentCases = [
  ['inverted', 'int64', (city) => city.population - 5000, 'f:[-100 TO 100]', '-100 <= f <= 100'],
  ['inverted', 'double', (city) => city.lat, 'f:[-1.5 TO 1.5]', '-1.5 <= f <= 1.5'],
  ['inverted', 'bool', (city) => city.lat > 60, 'f:true', 'f == true'],
  ['inverted', 'string', (city) => [city.country, city.feature], 'f:SI', 'array_contains(f, "SI")'],
  ['text', 'text', (city) => city.name, 'f:"san juan"', 'phrase_match(f, "San Juan")'],
  [
    'ngram:2-3',
    'string',
    (city) => city.name,
    { field: 'f', regex: 'ljä?|ubl' },
    'f like "%lj%" or f like "%ubl%"',
  ],
  [
    'inverted',
    'json',
    ({ country }) => ({ in: { country } }),
    'f.in.country:SI',
    'f["in"]["country"] == "SI"',
  ],
]
for (const [kind, type, valueOf, query, where] of segmentCases) {
  test(`Tantivy: ${kind} of ${type}`, async () => {
    const tantivy = peer('fst')
    const values = cities.map(valueOf)
    const pack = await packOf(values, kind, type)
    const expected = await allRows(await open(pack), where)
    assert.ok(expected.length > 10)

    const { entries, meta } = await milvusPartsOf(pack)
    const settings = JSON.parse(entries['meta.json'])
    const flags = settings.schema.splice(0, 1)
    assert.deepEqual(Object.keys(flags[0]), Object.keys(FORK_FLAG))
    settings.schema[0].name = 'f'
    const { indexing } = settings.schema[0].options
    if (kind === 'text') indexing.tokenizer = 'default'
    if (kind.startsWith('ngram')) indexing.tokenizer = 'grams'
    const files = Object.fromEntries(meta.file_names.map((name) => [name, entries[name]]))
    const split = newPath()
    await tantivy.bundle(writeFolder({ ...files, 'meta.json': JSON.stringify(settings) }), split)
    const [{ hits }] = await tantivy.ask(split, [{ query, limit: values.length }])
    assert.deepEqual(hits.map(({ row }) => row).sort(ascending), expected)

    const folder = newPath()
    await tantivy.write(folder, settings, toNdjson(values.map((f, doc_id) => ({ f, doc_id }))))
    const theirs = readFolder(folder)
    const written = JSON.parse(theirs['meta.json'])
    theirs['meta.json'] = JSON.stringify({
      ...written,
      schema: [...flags, ...JSON.parse(entries['meta.json']).schema.slice(1)],
    })
    const index = await openVerified(
      {
        entries: {
          ...(entries.ngram_avg_row_size && { ngram_avg_row_size: entries.ngram_avg_row_size }),
          ...theirs,
        },
        meta: { ...meta, file_names: Object.keys(theirs) },
      },
      type,
    )
    assert.deepEqual(await allRows(index, where), expected)
  })
}
