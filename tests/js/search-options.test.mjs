// Holds JavaScript and both command lines to the tables of options and of a result's members.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { open } from 'packseek'
import { packseek, root, run, temporaryFolder, toNdjson } from '../support/cli.mjs'

const table = (name) => JSON.parse(readFileSync(join(root, `core/query/${name}.json`), 'utf8'))
const options = table('search_options').filter(({ hosts = ['js'] }) => hosts.includes('js'))

const folder = temporaryFolder()
const shop = join(folder, 'shop.split')
const input = toNdjson([
  { title: 'Red shoes', kind: 'shoe', price: 80 },
  { title: 'Red socks', kind: 'sock', price: 9 },
])
await packseek(['build', '-', '-o', shop, '--text', 'title'], { input })
const npx = (words, more) => run('node', [join(root, 'dist/cli.js'), ...words], more)

test('each option refuses values of other types, by its name', async () => {
  const index = await open(shop)
  const numbers = ['1', -1, 1.5, NaN, Infinity, 1n, 1e30]
  const lists = [[1], [['a']], [undefined], {}, new Set(['a'])]
  const wrongValues = {
    string: [1, ['a'], new Date()],
    bool: [0, 'true'],
    count: numbers,
    duration: numbers,
    size: numbers,
    strings: ['a', ...lists],
    stringOrStrings: lists,
    optionalStrings: ['a', ...lists],
    widths: [['price'], { price: true }, { price: [1] }, new Map()],
    parameters: ['a', { n: NaN }, new Map()],
    rows: [1, [-1], [1.5], ['1'], [[1]], new Set([1])],
    rowFormat: [true, 'list'],
    signal: ['stop'],
  }
  for (const { name, kind } of options) {
    for (const value of [null, () => 1, ...wrongValues[kind]]) {
      await assert.rejects(
        index.search({ [name]: value }),
        { code: 'invalid_argument', message: new RegExp(`^the option "${name}"`) },
        `${name}: ${String(value)}`,
      )
    }
  }
  const allUndefined = Object.fromEntries(options.map(({ name }) => [name, undefined]))
  assert.equal((await index.search(allUndefined)).count, 2)
})

test("another host's option is unknown, and the error lists those that there are", async () => {
  const names = options.map(({ name }) => name).sort()
  for (const name of ['at', 'isCancelled']) {
    await assert.rejects((await open(shop)).search({ [name]: 1 }), {
      message: `unknown option "${name}"; the options are ${names.join(', ')}`,
    })
  }
})

test('results have the members of their table, and no others', async () => {
  const collection = join(folder, 'collection')
  await packseek(['add', collection, '-'], { input })
  const everything = {
    text: 'red',
    snippets: ['title'],
    facets: ['kind'],
    metrics: ['price'],
    histograms: { price: 10 },
    explain: true,
  }
  const results = [
    await (await open([shop, shop])).search(everything),
    await (await open(shop)).search({ allRows: 'array' }),
    await (await open(shop)).search({ allRows: 'roaring' }),
    await (await open(collection)).search(),
  ]
  const { result, hit } = table('search_result')
  for (const [members, objects] of [
    // Only a pack that Milvus wrote gives candidates.
    [result.filter(({ name }) => name !== 'candidates'), results],
    [hit, results.flatMap(({ hits }) => hits)],
  ]) {
    assert.deepEqual(
      new Set(objects.flatMap(Object.keys)),
      new Set(members.map(({ name }) => name)),
    )
    for (const { name } of members.filter(({ presence }) => presence === 'always'))
      assert.ok(objects.every((object) => name in object))
  }
})

test('both command lines take a deadline and a budget with units', async () => {
  for (const command of [packseek, npx]) {
    const search = (flags) =>
      command(['search', shop, '--limit', '0', ...flags.split(' ')], { mayFail: true })
    const { stdout } = await search('--search-timeout 10m --search-memory 200MB')
    assert.equal(stdout, '{"count":2}\n')
    for (const flag of ['--search-timeout', '--search-memory']) {
      const { code, stderr } = await search(`${flag} some`)
      assert.equal(code, 2)
      assert.ok(stderr.includes(flag), stderr)
    }
  }
})
