// Every type of pack, from the command line and from Node.
import assert from 'node:assert/strict'
import { readFileSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { build, open } from 'packseek'
import { cliSearch, packseek, toNdjson } from '../support/cli.mjs'
import { olderEntriesOf, wrapAsBinlog } from '../support/older-layout.mjs'
import {
  allRows,
  assemble,
  littleEndian64,
  milvusPartsOf,
  newPath,
  packOf,
  readCities,
  rowsWhere,
  writeFolder,
} from '../support/packs.mjs'

const cities = await readCities()
const some = cities.slice(0, 5000)
const pointOf = ({ lon, lat }) => ({ type: 'Point', coordinates: [lon, lat] })
const withNulls = (valueOf) => some.map((city, row) => (row % 11 === 3 ? null : valueOf(city)))
const names = withNulls((city) => city.name)
const sizes = withNulls((city) => city.population)
const VIENNA = 'POLYGON((16 48, 17 48, 17 48.5, 16 48.5, 16 48))'
const isNearVienna = ({ coordinates: [x, y] }) => x > 16 && x < 17 && y > 48 && y < 48.5

const cases = [
  ['sort', sizes, 'f % 10 == 7', (n) => n % 10 === 7],
  [
    'bitmap',
    withNulls((city) => [city.country, city.feature]),
    'array_contains_all(f, ["AT", "PPLA"])',
    (a) => a.join() === 'AT,PPLA',
  ],
  ['marisa', names, 'f =~ "^Bad .*n$"', (s) => /^Bad .*n$/.test(s)],
  ['inverted', sizes, '2 * f > 1e6', (n) => n > 5e5],
  ['hybrid', names, 'f >= "Z" and f < "a"', (s) => s.startsWith('Z')],
  ['ngram', names, 'f like "%kirchen%"', (s) => s.includes('kirchen')],
  ['text', names, 'phrase_match(f, "an der")', (s) => / an der /.test(s)],
  ['rtree', withNulls(pointOf), `st_within(f, "${VIENNA}")`, isNearVienna],
]
for (const [index, values, where, passes] of cases) {
  test(`${index}: both builds give the same bytes, which verify and answer`, async () => {
    const identity = '7'.repeat(32)
    const input = toNdjson(values.map((f) => ({ f })))
    const pack = newPath('.v3')
    await packseek(
      ['build', '-', '-o', pack, '--field', 'f', '--index', index, '--identity', identity],
      { input },
    )
    const blob = await build(input, { field: 'f', index, identity })
    assert.ok(Buffer.from(await blob.arrayBuffer()).equals(readFileSync(pack)))
    await packseek(['verify', pack])
    const info = JSON.parse((await packseek(['inspect', pack, '--json'])).stdout)
    assert.deepEqual([info.index, info.rows, info.meta.packseek_field], [index, values.length, 'f'])

    const expected = rowsWhere(values, passes)
    assert.ok(expected.length > 0)
    const opened = await open(blob)
    assert.deepEqual(await allRows(opened, where), expected)
    assert.equal((await cliSearch(pack, { where })).count, expected.length)
    const { hits } = await opened.search({ rows: [3, 4998] })
    assert.deepEqual(
      hits.map(({ doc }) => doc),
      [{ f: null }, { f: values[4998] }],
    )
  })

  test(`${index}: Milvus's entries alone give the answer, or say that they give candidates`, async () => {
    const pack = await assemble(await milvusPartsOf(await packOf(values, index)))
    const type = { sort: 'int64', bitmap: 'string', text: 'text' }[index]
    await packseek(['verify', pack, ...(type ? ['--type', type] : [])])
    const opened = await open(pack, { type })
    const { rows, candidates } = await opened.search({ where, allRows: 'array' })
    assert.equal(candidates, index === 'ngram' || index === 'rtree' || undefined)
    const expected = rowsWhere(values, passes)
    assert.deepEqual(
      [...rows].filter((row) => !candidates || expected.includes(row)),
      expected,
    )
    assert.equal(
      (await opened.search({ where: 'f is null' })).count,
      values.filter((value) => value === null).length,
    )
  })
}

test('packs of one segment are filtered together', async () => {
  const packs = await Promise.all(
    [
      [names, 'marisa'],
      [sizes, 'sort'],
    ].map(async ([values, index]) => assemble(await milvusPartsOf(await packOf(values, index)))),
  )
  const where = 'name like {start} and size > {least}'
  const params = { start: 'B%', least: 50_000 }
  const expected = rowsWhere(names, (name) => name.startsWith('B')).filter(
    (row) => sizes[row] > 50_000,
  )
  const packFields = [{ name: 'name' }, { name: 'size', type: 'int64' }]
  const index = await open(packs, { packFields })
  assert.deepEqual(await allRows(index, where, { params }), expected)

  const roaring = newPath()
  const { stdout } = await packseek([
    'search',
    packs[0],
    '--with',
    packs[1],
    '--field',
    'name',
    '--field',
    'size:int64',
    '--where',
    where,
    '--param',
    'start=B%',
    '--params',
    '{"least": 50000}',
    '--all-rows',
    '--roaring',
    roaring,
    '--json',
  ])
  assert.deepEqual(JSON.parse(stdout).rows, expected)
  assert.ok(
    readFileSync(roaring).equals(
      (await index.search({ where, params, allRows: 'roaring' })).roaring,
    ),
  )

  const shorter = await packOf(['a'], 'sort')
  await assert.rejects(
    async () => (await open([packs[0], shorter], { packFields: [{ name: 'a' }, {}] })).search({}),
    /rows/,
  )
})

test("a split's packs serve its filters, and are extracted under Milvus's names", async () => {
  const schema = newPath('.json')
  writeFileSync(
    schema,
    JSON.stringify({
      fields: { name: { index: 'ngram' }, at: { type: 'geometry', index: 'rtree' } },
    }),
  )
  const rows = cities.map((city) => ({ name: city.name, at: pointOf(city) }))
  const split = newPath('.split')
  await packseek(['build', '-', '-o', split, '--schema', schema], { input: toNdjson(rows) })
  await packseek(['verify', split])

  for (const [where, passes] of [
    [`st_within(at, "${VIENNA}")`, ({ at }) => isNearVienna(at)],
    ['name like "%kirchen%"', ({ name }) => name.includes('kirchen')],
  ]) {
    const expected = rowsWhere(rows, passes)
    const { count, hits, stats } = await (await open(split)).search({ where })
    assert.equal(count, expected.length)
    assert.deepEqual(
      hits.map(({ doc }) => doc),
      expected.slice(0, 10).map((row) => rows[row]),
    )

    if (where.startsWith('st_'))
      assert.ok(stats.roundTrips <= 4 && stats.bytes <= 100_000, JSON.stringify(stats))
  }

  const folder = newPath()
  await packseek(['extract', split, '-o', folder])
  assert.deepEqual(readdirSync(join(folder, 'index.at')), ['milvus_packed_rtree_index.v3'])
  const alone = await open(join(folder, 'index.name/milvus_packed_ngram_index.v3'))
  assert.deepEqual(
    await allRows(alone, 'name == "Wien"'),
    rowsWhere(rows, ({ name }) => name === 'Wien'),
  )
})

test('distances are in metres, on the globe', async () => {
  const index = await open(
    await packOf(
      ['POINT(179.9 0)', 'POINT(-179.9 0)', 'POINT(0 89.9)', 'POINT(180 89.9)'],
      'rtree',
    ),
  )
  // A fifth of a degree is 22,238.99 m.
  assert.deepEqual(await allRows(index, 'st_dwithin(f, "POINT(179.9 0)", 22239)'), [0, 1])
  assert.deepEqual(await allRows(index, 'st_dwithin(f, "POINT(179.9 0)", 22238)'), [0])
  assert.deepEqual(await allRows(index, 'st_dwithin(f, "POINT(0 89.9)", 22239)'), [2, 3])
})

test("each type has the meta keys, and the entries of the sizes, that Milvus's loader insists on", async () => {
  // 70 rows with 9 values, of which one row is null.
  const column = (valueOf) =>
    Array.from({ length: 70 }, (_, row) => (row === 3 ? null : valueOf(row % 9)))
  const [numbers, words] = [column((n) => n), column((n) => `abc${n}`)]
  const flat = { is_nested: false }
  const bitmap = { ...flat, bitmap_index_length: 9, bitmap_index_num_rows: 70 }
  const files = [{ has_null: true }, { index_null_offset: 8 }]
  for (const [index, values, expectedMeta, expectedSizes] of [
    [
      'sort',
      numbers,
      { ...flat, index_length: 69, num_rows: 70 },
      { index_data: 69 * 16, idx_to_offsets: 70 * 4, valid_bitset: 16 },
    ],
    [
      'sort',
      words,
      { ...flat, version: 1, num_rows: 70 },
      { idx_to_offsets: 70 * 4, valid_bitset: 9 },
    ],
    ['bitmap', numbers, bitmap, { valid_bitset: 9 }],
    ['hybrid', numbers, { ...bitmap, index_type: 1 }, { valid_bitset: 9 }],
    [
      'marisa',
      words,
      { csr_num_keys: 9, marisa_csr_format_version: 1 },
      { marisa_trie_str_ids: 70 * 8, marisa_csr_index: 10 * 4, marisa_csr_offsets: 69 * 4 },
    ],
    ['inverted', numbers, ...files],
    ['text', words, ...files],
    ['ngram', words, files[0], { ...files[1], ngram_avg_row_size: 8 }],
    ['rtree', column((n) => `POINT(${n} 1)`), ...files],
  ]) {
    const { entries, meta } = await milvusPartsOf(await packOf(values, index))
    const { file_names: listed = [], ...rest } = meta
    assert.deepEqual(rest, expectedMeta, index)
    for (const [name, size] of Object.entries(expectedSizes))
      assert.equal(entries[name].length, size, `${index} ${name}`)
    if (meta.has_null)
      assert.deepEqual(
        Object.keys(entries).sort(),
        [...listed, ...Object.keys(expectedSizes)].sort(),
      )
  }
})

test('an ngram pack that does not say which rows are null gives every row as a candidate', async () => {
  const { entries, meta } = await milvusPartsOf(await packOf(['abc', 'bcd'], 'ngram'))
  const pack = await assemble({ entries, meta: { ...meta, has_null: undefined } })
  assert.deepEqual(await allRows(await open(pack), 'f like "%c%"'), [0, 1])
})

test('FMINDEX is refused by name', async () => {
  const pack = await assemble({ entries: { 'fm_index.bin': 'x' }, meta: {} })
  await assert.rejects(cliSearch(pack, { where: 'f == "a"' }), /an FMINDEX is not supported/)
})

test('a nested index gives the ids of elements', async () => {
  const { entries, meta } = await milvusPartsOf(await packOf(['a', 'b', 'a'], 'sort'))
  const index = await open(await assemble({ entries, meta: { ...meta, is_nested: true } }))
  assert.deepEqual(await allRows(index, 'f == "a"'), [0, 2])
})

test('verify finds an index that breaks its own rules, though its checksums hold', async () => {
  const swapEnds = (bytes, size) =>
    Buffer.concat([bytes.subarray(-size), bytes.subarray(size, -size), bytes.subarray(0, size)])
  const damages = [
    ['sort', sizes, 'index_data', (bytes) => swapEnds(bytes, 16), 'int64'],
    ['sort', names, 'idx_to_offsets', (bytes) => swapEnds(bytes, 4)],
    ['bitmap', names, 'valid_bitset', (bytes) => Buffer.alloc(bytes.length), 'string'],
    ['marisa', names, 'marisa_trie_str_ids', (bytes) => swapEnds(bytes, 8)],
    ['inverted', names, 'index_null_offset', () => littleEndian64([0])],
    [
      'rtree',
      withNulls(pointOf),
      'index_file.bgi',
      (bytes) => Buffer.from(bytes).fill(0x41, bytes.length - 40, bytes.length - 8),
    ],
  ]
  for (const [index, values, entry, damage, type] of damages) {
    const { entries, meta } = await milvusPartsOf(await packOf(values, index))
    const pack = await assemble({ entries: { ...entries, [entry]: damage(entries[entry]) }, meta })
    const { stderr } = await packseek(['verify', pack, ...(type ? ['--type', type] : [])], {
      mayFail: true,
    })
    assert.match(stderr, /damaged/, `${index} ${entry}`)
  }
})

for (const [index, values, type] of [
  ['sort', sizes, 'int64'],
  ['sort', names, 'string'],
  ['hybrid', sizes, 'int64'],
  ['bitmap', names, 'string'],
  ['marisa', names, 'string'],
]) {
  test(`${index} of ${type}: the older layout is converted`, async () => {
    const entries = Object.entries(await olderEntriesOf(await packOf(values, index), 20_000))
    const objects = Object.fromEntries(entries.map(([name, bytes]) => [name, wrapAsBinlog(bytes)]))
    const pack = newPath('.v3')
    await packseek(['convert', writeFolder(objects), '-o', pack, '--field', 'f', '--type', type])
    await packseek(['verify', pack])
    const where = `f != ${JSON.stringify(values[0])}`
    assert.deepEqual(
      await allRows(await open(pack), where),
      rowsWhere(values, (value) => value !== values[0]),
    )

    const lost = Object.keys(objects).find((name) => name.endsWith('_1'))
    delete objects[lost]
    const { stderr } = await packseek(['convert', writeFolder(objects), '-o', pack], {
      mayFail: true,
    })
    assert.ok(stderr.includes(`"${lost}" is missing`), stderr)
  })
}

test('a bitmap of the older layout gets validity bits, as its Milvus meant them', async () => {
  const entries = await olderEntriesOf(await packOf([[4], [], [5, 6]], 'bitmap'), Infinity)
  delete entries.valid_bitset
  for (const [notesNesting, nulls] of [
    ['', [1]],
    ['\nis_nested_index: false', []],
  ]) {
    const older = { ...entries, bitmap_index_meta: entries.bitmap_index_meta + notesNesting }
    const objects = Object.entries(older).map(([name, bytes]) => [name, wrapAsBinlog(bytes)])
    const pack = newPath('.v3')
    await packseek(['convert', writeFolder(Object.fromEntries(objects)), '-o', pack])
    assert.deepEqual(await allRows(await open(pack), 'f is null', { type: 'int64' }), nulls)
  }
})

test('a bitmap without validity bits is of a field that is not nullable', async () => {
  const parts = await milvusPartsOf(await packOf([[4], []], 'bitmap'))
  delete parts.entries.valid_bitset
  const index = await open(await assemble(parts))
  assert.deepEqual(await allRows(index, 'a is null', { type: 'int64' }), [])
  assert.deepEqual(await allRows(index, 'a is not null', { type: 'int64' }), [0, 1])
})
