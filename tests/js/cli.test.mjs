import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { binary, packseek, root, run, temporaryFolder, toNdjson } from '../support/cli.mjs'

const cwd = temporaryFolder()
const cli = (line, ...more) => packseek([...line.split(' '), ...more], { cwd, mayFail: true })
const read = (name) => readFileSync(join(cwd, name))
const write = (name, contents) => writeFileSync(join(cwd, name), contents)

const rows = readFileSync(join(root, 'tests/samples/rows.ndjson'), 'utf8')
write('rows.ndjson', rows)
const built = await cli('build rows.ndjson -o rows.split')
await cli('build rows.ndjson -o price.v3 --field price --index sort --type float')

/** Runs the command line on a terminal, and gives what that shows. */
async function onTerminal(command) {
  const env = { ...process.env, PACKSEEK: binary }
  const { stdout } = await run('script', ['-qec', `stty cols 100; ${command}`, '/dev/null'], {
    cwd,
    env,
  })
  return stdout.replaceAll('\r\n', '\n')
}

test('build prints the inferred schema, on standard error', () => {
  assert.equal(built.stdout, '')
  assert.match(
    built.stderr,
    /^rows\.split: 4 rows, .* kB\n {2}id +int\n {2}name +keyword\n {2}price +float\n/,
  )
  assert.match(built.stderr, /seen +date\n {2}note +text\n {2}tame +bool\n/)
})

test('build takes several inputs, standard input, and a schema', async () => {
  write('schema.json', '{"fields": {"id": "keyword"}}')
  const words = [
    'build',
    '--text',
    'name',
    'rows.ndjson',
    '-',
    '-o',
    'two.split',
    '--schema',
    'schema.json',
  ]
  await packseek(words, { cwd, input: '{"id":"007","name":"Red Kite"}' })
  const { stdout } = await cli('search two.split name:kite --where', 'id == "007"')
  assert.deepEqual(JSON.parse(stdout).row, 4)
})

test('search writes NDJSON to a pipe, or one object with --json', async () => {
  const hits = rows
    .trimEnd()
    .split('\n')
    .map((doc, row) => `{"row":${row},"doc":${doc}}`)
  assert.equal((await cli('search rows.split --offset 1')).stdout, `${hits.slice(1).join('\n')}\n`)
  assert.equal((await cli('search rows.split -fox --limit 0')).stdout, '{"count":2}\n')
  assert.deepEqual(await cli('search rows.split unicorn'), { code: 0, stdout: '', stderr: '' })
  assert.deepEqual(JSON.parse((await cli('search price.v3 --json --where', '2 < price')).stdout), {
    count: 2,
    hits: [{ row: 2 }, { row: 3 }],
    stats: { requests: 1, roundTrips: 1, bytes: read('price.v3').length },
  })
})

test('on a terminal, search shows a table in which text cannot act', async () => {
  write(
    'wild.ndjson',
    `{"n":9007199254740993,"s":"\\u001b[2J\\u009b東京"}\n{"t":"${'long '.repeat(40)}"}`,
  )
  await cli('build wild.ndjson -o wild.split')
  const [header, first, second, , summary] = (
    await onTerminal('"$PACKSEEK" search wild.split')
  ).split('\n')
  assert.match(header, /^row {2}n {17}s {10}t$/)
  assert.equal(first, '0    9007199254740993  \uFFFD[2J\uFFFD東京')
  assert.equal(second.length, 100)
  assert.match(summary, /^2 hits \(.* in 1 request, 1 round trip\)$/)
})

test('long work shows progress on a terminal, and then erases it', async () => {
  const shown = await onTerminal(
    '(cat rows.ndjson; sleep 1; cat rows.ndjson) | "$PACKSEEK" build - -o slow.split',
  )
  assert.ok(shown.includes('\r\x1b[Kreading '))
  assert.ok(shown.includes('\r\x1b[Kslow.split: 8 rows'))
})

test('inspect lists fields and entries', async () => {
  const split = JSON.parse((await cli('inspect rows.split')).stdout)
  assert.deepEqual(
    [split.format, split.rows, split.fields[1]],
    ['split', 4, { name: 'name', type: 'keyword' }],
  )
  const { offset, bytes } = split.entries.find(({ name }) => name === 'meta.json')
  assert.equal(
    JSON.parse(read('rows.split').subarray(offset, offset + bytes)).segments[0].max_doc,
    4,
  )

  const pack = JSON.parse((await cli('inspect price.v3')).stdout)
  assert.deepEqual(
    [pack.format, pack.index, pack.fields],
    ['pack', 'sort', [{ name: 'price', type: 'float' }]],
  )
  assert.match(await onTerminal('"$PACKSEEK" inspect price.v3'), /^pack, .* sort index, 4 rows\n/)
})

test('what extract takes out of a pack, pack puts back', async () => {
  assert.equal((await cli('extract price.v3 -o entries')).code, 0)
  const files = readdirSync(join(cwd, 'entries')).map((name) => `entries/${name}`)
  assert.equal((await cli('pack -o again.v3', ...files)).code, 0)
  assert.match((await cli('verify again.v3')).stdout, /^again\.v3: ok/)
  assert.equal((await cli('search again.v3 --where', 'price == 1.5')).stdout, '{"row":0}\n')

  await cli('extract rows.split meta.json -o one')
  assert.deepEqual(readdirSync(join(cwd, 'one')), ['meta.json'])
})

write('empty', '')
write('cut.split', read('rows.split').subarray(0, 5000))
write('bad.ndjson', '{"a":1}\n{"a":}\n')
write(
  'flipped.v3',
  read('price.v3').map((byte, i, all) => (i === all.indexOf('{"index_length"') - 1 ? ~byte : byte)),
)
write('..Xescape', '')
await cli('pack ..Xescape -o escape.v3')
write(
  'escape.v3',
  Buffer.from(read('escape.v3').toString('latin1').replace('..X', '../'), 'latin1'),
)

for (const [line, code, message, ...more] of [
  ['search missing.split', 1, 'missing.split: No such file or directory'],
  ['search empty', 1, 'empty: not an index: the file is empty'],
  ['search cut.split', 1, /^cut\.split: damaged index: it has 5000 bytes .* it is truncated$/],
  ['inspect rows.ndjson', 1, /^rows\.ndjson: not an index: /],
  ['search .', 1, '.: there is no collection here'],
  [
    'verify flipped.v3',
    1,
    'flipped.v3: damaged index: the entry "valid_bitset" fails its checksum',
  ],
  ['extract escape.v3 -o out', 1, 'escape.v3: the entry name "../escape" is not a file name'],
  ['extract price.v3 nothing -o out', 1, 'price.v3: there is no entry "nothing"'],
  ['build missing.ndjson -o x.split', 1, 'missing.ndjson: No such file or directory'],
  ['build rows.ndjson bad.ndjson -o x.split', 1, /^bad\.ndjson, line 2: not valid JSON/],
  ['build rows.ndjson -o no/x.split', 1, 'no/x.split: No such file or directory'],
  ['build rows.ndjson -o rows.ndjson', 2, 'rows.ndjson: the output would replace an input'],
  ['build rows.ndjson -o x.split --text nots', 2, 'unknown field "nots"; did you mean "note"?'],
  ['build rows.ndjson -o x.v3', 2, 'a .v3 pack indexes one field: name it with --field'],
  ['pack empty empty -o x.v3', 2, 'there is already an entry named "empty"'],
  [
    'search rows.split --where',
    2,
    'where, position 1: unknown field "prise"; did you mean "price"?',
    'prise > 1',
  ],
  ['search rows.split (fox', 2, 'text, position 5: expected ")", found the end'],
  ['search rows.split --limit -1', 2, /^--limit: expected a whole number from 0 up/],
  ['search', 2, 'TARGET is required; see --help'],
  ['serch rows.split', 2, /not expected: .*serch/],
]) {
  test(`packseek ${line} fails with one line`, async () => {
    const result = await cli(line, ...more)
    assert.deepEqual([result.code, result.stdout], [code, ''])
    assert.match(result.stderr, /^packseek: [^\n]+\n$/)
    const said = result.stderr.slice('packseek: '.length, -1)
    if (typeof message === 'string') assert.equal(said, message)
    else assert.match(said, message)
  })
}

test('a build that fails or is killed leaves the older file, and nothing else', async () => {
  mkdirSync(join(cwd, 'atomic'))
  write('atomic/a.split', 'older')
  await cli('build bad.ndjson -o atomic/a.split')

  const child = spawn(binary, ['build', '-', '-o', 'atomic/a.split'], { cwd })
  // Once more than a pipe holds has been taken, the output is open.
  const input = toNdjson(Array.from({ length: 50_000 }, (_, n) => ({ n })))
  await new Promise((done) => child.stdin.write(input, done))
  child.kill('SIGKILL')
  await once(child, 'exit')

  assert.deepEqual(readdirSync(join(cwd, 'atomic')), ['a.split'])
  assert.equal(read('atomic/a.split').toString(), 'older')
})
