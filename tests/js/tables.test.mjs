// The first filter on a table as people have it, by each way of building.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { open } from 'packseek'
import { packseek, root, run, temporaryFolder, toNdjson } from '../support/cli.mjs'

const npx = (words, options) =>
  run(process.execPath, [join(root, 'dist/cli.js'), ...words], options)
const cases = readFileSync(join(root, 'tests/cases/input.ndjson'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))

function folderWith(name, content) {
  const cwd = temporaryFolder()
  writeFileSync(join(cwd, name), content)
  return cwd
}

async function rowsOf(cwd, target, words) {
  const { stdout } = await packseek(['search', target, ...words, '--json'], { cwd })
  return JSON.parse(stdout)
    .hits.map(({ row }) => row)
    .sort((a, b) => a - b)
}

for (const [i, { kind, file, content, build, search, rows }] of cases.entries()) {
  test(`case ${i + 1}, ${kind}: ${search.at(-1)}`, async () => {
    const cwd = folderWith(file, content)
    const identity = ['--identity', '1'.repeat(32)]
    await packseek(['build', file, '-o', 'a.split', ...build, ...identity], { cwd })
    await npx(['build', file, '-o', 'b.split', ...build, ...identity], { cwd })
    await packseek(['add', 'collection', file, ...build], { cwd })
    assert.deepEqual(readFileSync(join(cwd, 'a.split')), readFileSync(join(cwd, 'b.split')))
    assert.deepEqual(await rowsOf(cwd, 'a.split', search), rows)
    assert.deepEqual(await rowsOf(cwd, 'collection', search), rows)
    const { stdout } = await npx(['search', 'a.split', ...search, '--json'], { cwd })
    assert.equal(JSON.parse(stdout).count, rows.length)
  })
}

/** Each way out that a note offers, as the type to declare and the flags to add. */
function adviceIn(note) {
  const flagsIn = (text) =>
    [...text.matchAll(/--null='([^']*)'|--skip-bad|(--dates|--decimal) (\w+)/g)].flatMap(
      ([all, marker, flag, value]) =>
        marker ? [`--null=${marker}`] : flag ? [flag, value] : [all],
    )
  return note
    .slice(note.lastIndexOf('; '))
    .split(', or ')
    .map((way) => ({ type: /the type (\w+)/.exec(way)?.[1], flags: flagsIn(way) }))
}

const FALLBACKS = [
  { cells: ['1', '2', 'unknown', '4'], cause: 'unknown', type: 'int' },
  { cells: ['1', '2', '3', '4', '5', '<1', '<2', '<3', '<4'], cause: '<1', type: 'int' },
  { cells: ['01', '2', 'x', '4'], cause: 'x', type: 'int' },
  { cells: ['10', '02'], cause: '02', type: 'int' },
  { cells: ['$1.5', '€2'], cause: '€2', type: 'float' },
  { cells: ['1,5', '2,25'], cause: '1,5', type: 'float' },
  { cells: ['1', '89014103211118510720'], cause: '89014103211118510720', type: 'float' },
  { cells: ['13/5/24', '14/5/24', '1/2/24', '5/13/24'], cause: '5/13/24', type: 'date' },
  { cells: ['2024-05-13', 'soon', '2024-05-14'], cause: 'soon', type: 'date' },
  { json: [1, '2', 3], cause: '2', type: 'int' },
  { json: ['1/2/2024'], cause: '1/2/2024', type: 'date' },
]
for (const { cells, json, cause, type } of FALLBACKS) {
  test(`the note on ${cells ?? json} names ${cause}, and each way that it offers works`, async () => {
    const input = json
      ? toNdjson(json.map((f) => ({ f })))
      : `f,g\n${cells.map((cell) => `"${cell}",x\n`).join('')}`
    const cwd = folderWith('in', input)
    const build = async (words) => {
      const { stderr } = await packseek(['build', 'in', '-o', 'a.split', ...words], { cwd })
      const { stdout } = await packseek(['inspect', 'a.split', '--json'], { cwd })
      return { stderr, built: JSON.parse(stdout).fields[0].type }
    }
    const { stderr, built } = await build([])
    const note = stderr.split('\n').find((line) => line.includes('"f" holds strings'))
    assert.equal(built, 'keyword')
    assert.ok(note.includes(`"${cause}" (in, line `), note)
    for (const way of adviceIn(note)) {
      writeFileSync(join(cwd, 'schema.json'), JSON.stringify({ fields: { f: way.type } }))
      assert.equal((await build(['--schema', 'schema.json', ...way.flags])).built, type, note)
    }
  })
}

test('a collection reads a batch by its types, and compaction keeps what was read', async () => {
  // With a pack, compaction builds from the documents again.
  for (const index of [undefined, 'sort']) {
    const schema = { fields: { id: { type: 'int', index } } }
    const cwd = folderWith('schema.json', JSON.stringify(schema))
    const add = (input, ...words) =>
      packseek(['add', 'c', '-', '--schema', 'schema.json', ...words], { cwd, input })
    await add('id,ok,at,price\n1,yes,2024-05-13,9.5\n')
    await add('id,ok,at,price\n2,no,NA,-\n')
    await add(toNdjson([{ id: 3, ok: 'f', at: '1/2/24', price: '1,50 €' }]), '--dates', 'mdy')
    await add(toNdjson([{ id: 4, at: '1066-10-14', price: -999 }]), '--null=-999')
    for (const words of [[], ['compact', 'c']]) {
      if (words.length > 0) await packseek(words, { cwd })
      const collection = await open(join(cwd, 'c'))
      const ids = async (options) =>
        (await collection.search(options)).hits.map(({ doc }) => doc.id)
      assert.deepEqual(await ids({ sort: 'at' }), [4, 3, 1, 2])
      assert.deepEqual(await ids({ where: 'ok == false', sort: 'id' }), [2, 3])
      assert.deepEqual(await ids({ where: 'at == "Jan 2 2024" and price == 1.5' }), [3])
      assert.deepEqual(await ids({ where: 'id == 3 and at == "1/2/24"' }), [3])
      assert.deepEqual(await ids({ where: 'at < "1100-01-01" and price is null' }), [4])
    }
  }
})

test("a collection's time field of integers is compared with integers and with dates", async () => {
  const cwd = temporaryFolder()
  const input = toNdjson([{ t: 1715594400 }, { t: 1615594400000 }, { t: 1715594400000000 }])
  await packseek(['add', 'c', '-', '--time-field', 't'], { cwd, input })
  assert.deepEqual(await rowsOf(cwd, 'c', ['--where', 't == 1615594400000']), [1])
  assert.deepEqual(await rowsOf(cwd, 'c', ['--where', 't == "2024-05-13T10:00:00Z"']), [0, 2])
  assert.deepEqual(await rowsOf(cwd, 'c', ['t:<2024-01-01']), [1])
})
