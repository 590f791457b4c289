// The npm package's command line, against the native one.
import assert from 'node:assert/strict'
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { after, test } from 'node:test'
import { setImmediate } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { binary, root, run, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'
import { awsEnvironment, mockS3 } from '../support/s3-mock.mjs'

const cwd = temporaryFolder()
const samples = join(root, 'tests/samples/v1')
const secrets = Object.fromEntries(
  ['flag', 'variable', 'profile', 'process', 'container', 'instance'].map((id) => [
    id,
    `${id}-secret`,
  ]),
)
const [host, s3] = [await serve(cwd), await mockS3(secrets)]
after(() => Promise.all([host.close(), s3.close()]))

const FILES = {
  'shop.ndjson': `{"title":"Red running shoes,\\nfor a long run","kind":"shoe","price":1.50,"at":"2024-05-01T00:00:00Z"}
{"title":"走る 🏃 e\u0301lan: run \\u001b[1m and run","kind":"靴","price":1e2,"10":{"b":[1.0,"\\",]"],"2":null},"at":"2024-06-02T00:00:00Z"}
{"row":"mine","title":"A running hat","kind":"shoe","price":-7,"id":9007199254740993}\n`,
  'many.ndjson': toNdjson(Array.from({ length: 40_000 }, (_, n) => ({ n, square: n * n }))),
  'data/b.csv': 'n;day\n1,234;01/02/2024\n',
  'data/a/z.JSONL.gz': gzipSync('{"word":"first"}\n{oops\n'),
  'data/a.json': '[{"word":"second"}]',
  'data/.hidden/c.json': '{"hidden":1}',
  'data/old.skipped.ndjson': '{"old":1}',
  'data/notes.txt': 'no rows',
  'latin.txt': Buffer.from('a title\nname\ncaf\xe9\n', 'latin1'),
  'schema.json': '{"fields": {"kind": "text", "price": {"index": "sort"}}}',
  'wrong.json': '{"fields": {"kind": {"typo": 1}}}',
  'index.yaml': `version: 0.8
index_id: "shop"
doc_mapping:
  mode: dynamic
  timestamp_field: ~
  field_mappings:
    - {name: kind, type: &text text, tokenizer: raw, fast: true}
    - name: title
      type: *text
      record: position\n`,
  key: `${'ab'.repeat(32)}\n`,
  '.aws/config': `[profile process]\ncredential_process = echo '{"Version":1,"AccessKeyId":"process","SecretAccessKey":"process-secret"}'\n[profile role]\nrole_arn = x\n`,
  '.aws/credentials': '[work]\naws_access_key_id = profile\naws_secret_access_key=profile-secret\n',
}
for (const [name, content] of Object.entries(FILES)) {
  mkdirSync(dirname(join(cwd, name)), { recursive: true })
  writeFileSync(join(cwd, name), content)
}

const PROGRAMS = { native: binary, npx: `${process.execPath} ${join(root, 'dist/cli.js')}` }

/** Runs a line of the shell, in which `$P` is the program, in a pipe or on a terminal of `columns`. */
function shell(program, line, columns) {
  const env = awsEnvironment(s3.url, cwd, { P: PROGRAMS[program], SHELL: '/bin/sh' })
  const options = { cwd, env, mayFail: true }
  return columns
    ? run('script', ['-qec', `stty cols ${columns}; ${line}`, '/dev/null'], options)
    : run('sh', ['-c', line], options)
}

/** Both print the same, end with `code`, and leave the same bytes in `files`. */
async function agree(line, { code = 0, columns, files = [], steady = (text) => text } = {}) {
  const outcomes = []
  for (const program of Object.keys(PROGRAMS)) {
    for (const file of files) rmSync(join(cwd, file), { force: true })
    const { stdout, ...rest } = await shell(program, line, columns)
    const saved = files.map((file) => readFileSync(join(cwd, file), 'base64'))
    outcomes.push({ line, ...rest, stdout: steady(stdout), saved })
  }
  assert.deepEqual(outcomes[1], outcomes[0])
  assert.equal(outcomes[0].code, code, JSON.stringify(outcomes[0]))
}

const identity = `--identity ${'f'.repeat(32)}`
for (const line of [
  '$P build shop.ndjson -o shop.split --text title',
  '$P build many.ndjson -o many.split',
  '$P build many.ndjson -o n.v3 --field n',
  '$P build many.ndjson -o square.v3 --field square',
  `echo '{"n":1}' | $P add notes - --tenant a && echo '{"n":2}' | $P add notes - --tenant b`,
]) {
  const { code, stderr } = await shell('native', line)
  assert.equal(code, 0, stderr)
}

test('it takes, or knowingly refuses, each flag of the native one, and has no other', async () => {
  const flagsIn = ({ stdout }) =>
    [...stdout.matchAll(/^ {2}(-[\w,-]+)/gm)].flatMap(([, spellings]) => spellings.split(','))
  for (const command of ['build', 'schema', 'search', 'inspect', 'doctor']) {
    const native = flagsIn(await shell('native', `$P ${command} --help`))
    assert.ok(native.includes('--key-file'))
    assert.deepEqual(
      ['-h', '--help', ...flagsIn(await shell('npx', `$P ${command} --help`))].sort(),
      native.sort(),
      `js/cli must list the flags of ${command}, under \`flags\` or \`refused\``,
    )
  }
  const { code, stderr } = await shell('npx', '$P build shop.ndjson -o a.split --memory 1GB')
  assert.equal(code, 2)
  assert.match(stderr, /^packseek: --memory needs the native packseek: wasm builds in memory/)
  await agree('$P --version')
})

test('build writes the same bytes and the same report', async () => {
  const several = 'data shop.ndjson - --skip-bad --decimal comma --dates dmy < data/a.json'
  await agree(`$P build ${identity} -o a.split ${several}`, {
    files: ['a.split', 'a.split.skipped.ndjson'],
  })
  for (const words of [
    `${host.url}/shop.ndjson?secret --tokenizer title=en_stem --schema schema.json`,
    'shop.ndjson --schema=index.yaml',
    'shop.ndjson --quickwit 0.9',
    'shop.ndjson --rows .',
    'latin.txt --format lines --encoding cp1250',
    'latin.txt --no-header',
    'latin.txt --format csv --encoding windows-1252 --header-line 2 --text name',
  ])
    await agree(`$P build ${identity} -oa.split ${words}`, { files: ['a.split'] })
  await agree(
    `$P build ${identity} many.ndjson --output a.v3 --field n --index hybrid --type int32`,
    { files: ['a.v3'] },
  )
  await agree(
    '$P build shop.ndjson -o secret.split --key-file key && $P search secret.split --key-file key',
  )
})

test('schema prints the same', async () => {
  await agree(
    '$P schema data/ shop.ndjson --skip-bad --decimal point --dates mdy --tokenizer title=en_stem',
  )
})

const page =
  `shop.split run --prefix --default-field title^2 --snippet title --snippet-length 20 --facet kind
  --facet-limit 5 --metrics price --metrics at --histogram price:10 --histogram at:1mo --explain`.replace(
    '\n',
    '',
  )

test('search prints the same lines', async () => {
  for (const words of [
    page,
    `${page} --json`,
    'shop.split -hat --sort price:desc --fields price,10 --fields kind --offset 1 --no-count',
    `shop.split --where '-8 < price and (kind == {k} or id in {ids})' --param k=a=b --params '{"ids":[9007199254740993]}'`,
    `${host.url}/many.split --where 'n % 9999 == 0' --limit 0 --timeout 30`,
    `n.v3 --with square.v3 --where 'n > 2 and square < 30' --row 3,4 --row 9 --all-rows`,
    `${samples}/numeric-sort.v3 --field cost:double --where 'cost > 2'`,
    `${samples}/numeric-sort.v3 --type double --where 'price > 2'`,
    'notes --tenant b',
    `notes --at 1 --select '{tenant="a"}'`,
  ])
    await agree(`$P search ${words}`)
  await agree(`$P search n.v3 --where 'n > 39990' --roaring rows.bin --json`, {
    files: ['rows.bin'],
  })
})

test('search and inspect print the same tables', async () => {
  for (const [columns, words] of [
    [200, `search ${page}`],
    [70, 'search shop.split --no-count'],
    [80, 'search notes'],
    [80, `search n.v3 --where 'n > 5' --limit 2`],
    [80, 'inspect shop.split'],
    [80, 'inspect n.v3'],
    [80, 'inspect notes --at 1'],
    [80, 'inspect shop.split --json'],
  ])
    await agree(`$P ${words}`, { columns })
})

test('inspect prints the same record, and the same warnings', async () => {
  const steady = (record) => record.replace(/(_timestamp":)\d+/g, '$1')
  await agree('$P inspect shop.split --record --index-uid shop:01H', { steady })
  assert.match(
    (await shell('npx', '$P inspect shop.split --record --index-uid a:1')).stderr,
    /^warning: /,
  )
  await agree('$P inspect n.v3 --record', { code: 2 })
})

test('doctor finds the same', async (t) => {
  // Latency is not the same twice.
  const steady = (text) => text.replace(/^\w+ +latency: \d+ ms[^]*/m, 'latency')
  await agree(`$P doctor ${host.url}/shop.split`, { steady })
  t.after(() => (host.onReply = undefined))
  host.onReply = (reply) =>
    Object.assign(reply, {
      status: 200,
      headers: { 'Content-Encoding': 'gzip' },
      body: gzipSync('x'),
    })
  await agree(`$P doctor ${host.url}/shop.split --origin https://a.example`, { steady, code: 1 })
})

test('failures have the same exit code, and mostly the same words', async () => {
  for (const [code, words] of [
    [1, 'build missing.csv -o a.split'],
    [1, 'build data -o a.split'],
    [1, 'build .aws -o a.split'],
    [1, 'build shop.ndjson -o missing/a.split'],
    [2, 'build shop.ndjson -o data'],
    [2, 'build data -o ./data/a.json'],
    [2, 'build shop.ndjson -o a.v3'],
    [2, 'build shop.ndjson -o a.split --schema wrong.json'],
    [2, 'build shop.ndjson'],
    [2, `search shop.split --where 'prise > 1'`],
    [2, 'search shop.split --limit ten'],
    [2, 'search shop.split --histogram price'],
    [2, 'search shop.split --key-file schema.json'],
    [2, 'doctor shop.split'],
  ])
    await agree(`$P ${words}`, { code })
  for (const words of [
    'search a --wher x',
    'search a b c',
    'search a --where',
    'search a --limit 1 --limit 2',
    'nothing',
  ]) {
    const [native, npx] = await Promise.all(
      Object.keys(PROGRAMS).map((program) => shell(program, `$P ${words}`)),
    )
    assert.deepEqual([native.code, npx.code], [2, 2])
    assert.match(npx.stderr, /^packseek: .*\n$/)
  }
})

const withMark = (text, encoding) => Buffer.from(`\ufeff${text}`, encoding)

test('a schema file may have a byte-order mark, and be UTF-16', async () => {
  for (const text of ['{"fields":\r\n\t{"kind": "text"}}', 'fields:\r\n  kind: text\r\n']) {
    const utf16 = withMark(text, 'utf16le')
    for (const bytes of [withMark(text), utf16, Buffer.from(utf16).swap16()]) {
      writeFileSync(join(cwd, 'marked'), bytes)
      for (const program of Object.keys(PROGRAMS)) {
        const { stdout, stderr } = await shell(program, '$P schema shop.ndjson --schema marked')
        assert.match(stdout, /"kind": \{"type": "text"/, stderr)
      }
    }
  }
})

const FAULTY_SCHEMAS = [
  [3, 'neither JSON nor YAML', '{"fields": {\n"kind": "text",\n"at": "date" "id": "int"\n}}'],
  [2, 'UTF-8', Buffer.from('fields:\n  caf\xe9: text\n', 'latin1')],
  [2, 'expected a schema such as', '\n{"feilds": {}}'],
  [4, 'unknown type "dat"', withMark('\r\n{"fields": {\r\n"kind": "text",\r\n"at": "dat"}}')],
  [3, 'unknown option "typo"', '{"fields": {"kind": {\n"type": "text",\n"typo": 1}}}'],
  [5, '"klingon"', '# Ours\nfields:\n  kind:\n    type: text\n    tokenizer: klingon\n'],
  [3, '"heap"', 'fields:\n  at: date\n  price: {index: heap}\n'],
  [3, 'unknown field "prise"', 'fields:\n  at: date\n  prise: float\n'],
  [2, 'unknown field "prise"', '{"fields": {\n"prise": {"index": "sort"}}}'],
  [4, '"loose"', 'version: 0.8\ndoc_mapping:\n  store_source: true\n  mode: loose\n'],
  [
    8,
    'field "a.b": fast must be',
    `field_mappings:
  - {name: b, type: bool, fast: true}
  - name: a
    type: object
    field_mappings:
      - name: b
        type: bool
        fast: maybe\n`,
  ],
]

for (const program of Object.keys(PROGRAMS)) {
  test(`${program}: an error in a schema file gives the file and the line`, async () => {
    for (const [line, cause, content] of FAULTY_SCHEMAS) {
      writeFileSync(join(cwd, 'faulty'), content)
      const { code, stderr } = await shell(
        program,
        '$P build shop.ndjson -o a.split --schema faulty',
      )
      assert.ok(stderr.startsWith(`packseek: faulty, line ${line}: `), `${content}\n${stderr}`)
      assert.ok(stderr.includes(cause), stderr)
      assert.equal(code, 2)
    }
  })
}

test('an input that breaks off or stalls builds nothing', async (t) => {
  t.after(() => (host.pace = undefined))
  for (const [ending, cause] of [
    [() => Promise.reject(new Error('reset')), 'terminated'],
    [() => new Promise(() => {}), 'nothing came for 2 s'],
  ]) {
    host.pace = async function* () {
      yield '{"n":1}\n'
      await setImmediate()
      await ending()
    }
    const { code, stderr } = await shell(
      'npx',
      `$P build ${host.url}/many.ndjson -o cut.split --timeout 2`,
    )
    assert.equal(stderr, `packseek: ${host.url}/many.ndjson: the download broke off: ${cause}\n`)
    assert.deepEqual([code, existsSync(join(cwd, 'cut.split'))], [1, false])
  }
})

test('it reads and writes a bucket, with credentials from where the native one finds them', async () => {
  const made = (id) => ({ body: JSON.stringify({ AccessKeyId: id, SecretAccessKey: secrets[id] }) })
  s3.intercept = ({ key, method, headers }) => {
    if (key === 'container' && headers.authorization === 'pod') return made('container')
    if (key === 'latest/api/token' && method === 'PUT') return { body: 'token' }
    if (headers['x-aws-ec2-metadata-token'] !== 'token') return undefined
    return key.endsWith('/role') ? made('instance') : { body: 'role' }
  }
  s3.objects.set('b/shop.ndjson', Buffer.from(FILES['shop.ndjson']))
  const variables = 'AWS_ACCESS_KEY_ID=variable AWS_SECRET_ACCESS_KEY=variable-secret'
  await agree(`${variables} $P build s3://b/shop.ndjson -o s3://b/shop.split`)
  const container = `AWS_CONTAINER_CREDENTIALS_FULL_URI=${s3.url}/container AWS_CONTAINER_AUTHORIZATION_TOKEN=pod`
  for (const [signer, before, flags] of [
    [
      'flag',
      variables,
      `--access-key-id flag --secret-access-key flag-secret --session-token t --endpoint-url ${s3.url} --addressing path --region us-east-1`,
    ],
    ['profile', variables, '--profile work'],
    ['process', 'AWS_PROFILE=process', ''],
    ['container', container, '--instance-credentials'],
    ['instance', '', '--instance-credentials'],
  ]) {
    await agree(`${before} $P search s3://b/shop.split --limit 0 ${flags}`)
    assert.match(s3.calls.at(-1).headers.authorization, new RegExp(`Credential=${signer}/`))
  }
  assert.match(
    (await shell('npx', `${variables} $P search s3://b/shop.split --anonymous`)).stderr,
    /access denied/,
  )
  assert.match(
    (await shell('npx', '$P search s3://b/shop.split --profile role')).stderr,
    /role_arn is not supported/,
  )
})

test('--cache-dir spares all requests but the first, passes over damage, and stays in bounds', async () => {
  const search = async (flags = '') => {
    host.takeTraffic()
    const { stdout } = await shell(
      'npx',
      `$P search ${host.url}/many.split --where 'square == 900000000' --cache-dir cache ${flags}`,
    )
    assert.equal(JSON.parse(stdout).row, 30_000)
    return host.takeTraffic().requests
  }
  const cold = await search()
  assert.deepEqual([cold > 1, await search()], [true, 1])
  const folder = join(cwd, 'cache/packseek-js-v1')
  const kept = () => readdirSync(folder).map((name) => join(folder, name))
  for (const path of kept()) writeFileSync(path, readFileSync(path).fill(0, 40))
  assert.equal(await search(), cold)
  await search('--cache-size 1kB')
  assert.ok(kept().reduce((sum, path) => sum + statSync(path).size, 0) <= 1000)
})
