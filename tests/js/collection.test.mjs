// Collections through the command line, and from a static host through the package.
import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { open } from 'packseek'
import { dataset } from '../bench/data/datasets.mjs'
import { queries } from '../bench/queries.mjs'
import { cliSearch, packseek, root, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'
import { awsEnvironment, mockS3 } from '../support/s3-mock.mjs'
import { checkRacingWriters, recordsOf } from '../support/writers.mjs'

const cwd = temporaryFolder()
const [host, slowHost, s3] = await Promise.all([
  serve(cwd),
  serve(cwd, { latency: 150 }),
  mockS3({ id: 'secret' }),
])
after(() => Promise.all([host, slowHost, s3].map((server) => server.close())))
const env = awsEnvironment(s3.url, cwd, {
  AWS_ACCESS_KEY_ID: 'id',
  AWS_SECRET_ACCESS_KEY: 'secret',
})

const cli = async (...words) => recordsOf(await packseek(words, { cwd, env }))
const add = async (collection, rows, ...words) =>
  recordsOf(
    await packseek(['add', collection, '-', ...words], { cwd, env, input: toNdjson(rows) }),
  )[0]
const idsIn = async (...words) => (await cli('search', ...words)).map(({ doc }) => doc.id)
const ids = (...numbers) => numbers.map((id) => ({ id }))

for (const name of ['life/of one', 's3://b/life/of one']) {
  test(`${name} is added to, deleted from, compacted and collected`, async () => {
    writeFileSync(join(cwd, 'checkpoint'), '2\n')
    assert.deepEqual(
      await add(
        name,
        ids(1, 2),
        '--label',
        'env=prod=eu',
        '--id',
        'one',
        '--aux',
        'in/at=checkpoint',
      ),
      {
        version: 1,
        status: 'committed',
        added: 2,
        deleted: 0,
      },
    )
    assert.equal((await add(name, ids(1, 2), '--id', 'one')).status, 'duplicate')
    await add(name, ids(3), '--tenant', 't', '--shard', '2')
    await add(name, ids(2, 4), '--label', 'env=prod=eu', '--replace-by', 'id')
    assert.equal(
      (await cli('delete', name, '--where', 'id == {n}', '--params', '{"n":4}'))[0].deleted,
      1,
    )
    assert.equal(
      (await cli('delete', name, '--where', 'id == 3', '--tenant', 'default'))[0].status,
      'unchanged',
    )
    assert.deepEqual(await idsIn(name, '--sort', 'id'), [1, 2, 3])
    assert.deepEqual(await idsIn(name, '--at', '1'), [1, 2])
    assert.deepEqual(await idsIn(name, '--select', '{env=~"prod.*"}'), [1, 2])
    assert.deepEqual(
      (await cli('log', name)).map(({ version, operation, rows }) => [version, operation, rows]),
      [
        [4, 'delete', 3],
        [3, 'add', 4],
        [2, 'add', 3],
        [1, 'add', 2],
      ],
    )

    const [{ rows, labels, bounds }, ...others] = await cli('ls', name, '{tenant="t"}')
    assert.deepEqual([rows, labels, bounds, others], [1, {}, { id: [3, 3] }, []])
    assert.deepEqual(
      (await cli('ls', name, '--labels')).map(({ label }) => label),
      ['env', 'shard', 'tenant'],
    )
    assert.deepEqual(await cli('ls', name, '--values', 'env'), [{ value: 'prod=eu' }])

    await cli('aux', 'put', name, 'other', 'checkpoint')
    await cli('aux', 'rm', name, 'other')
    assert.deepEqual(await cli('aux', 'ls', name), [{ name: 'in/at', bytes: 2 }])
    assert.deepEqual(await cli('aux', 'get', name, 'other', '--at', '5'), [2])

    assert.deepEqual(await cli('compact', name), [
      { version: 7, merges: 1, fragments: 2, dropped: 2 },
    ])
    assert.equal((await cli('gc', name))[0].objects, 0)
    const [planned] = await cli('gc', name, '--grace', '0', '--dry-run')
    assert.deepEqual(await idsIn(name, '--at', '1'), [1, 2])
    assert.deepEqual(await cli('gc', name, '--grace', '0'), [{ ...planned, dryRun: false }])
    await assert.rejects(idsIn(name, '--at', '1'), /there is no version 1; those kept are 7 to 8/)

    await cli('retain', name, '1ms', '--tenant', 't')
    assert.equal((await cli('gc', name))[0].expired, 1)
    assert.deepEqual(await idsIn(name), [1, 2])
    assert.equal((await cli('repair', name))[0].status, 'intact')
  })
}

test('a wrong call changes nothing, and says why', async () => {
  await add('calls', ids(1))
  for (const [words, code, message] of [
    [['delete', 'calls', '--where', ' '], 2, /`where` is blank/],
    [['delete', 'calls', '--where', 'id > 5 and di == 1'], 2, /"di"/],
    [['delete', 'nowhere', '--where', 'id == 1'], 1, /nowhere: there is no collection here/],
    [['add', 'calls', '-', '--label', 'tenant=x'], 2, /"tenant" cannot name a label/],
    [['add', 'calls', '-', '--window', '1h'], 2, /partitions are 21600 seconds long/],
    [['add', `${host.url}/calls`, '-'], 2, /can only be read/],
    [['add', 'calls/latest', '-'], 2, /a collection is a folder/],
    [['gc', 'calls', '--grace', '5'], 2, /expected a duration/],
    [['aux', 'get', 'calls', 'x'], 1, /there is no aux file "x"/],
    [
      ['search', join(root, 'tests/samples/v1/rows.split'), '--tenant', 'a'],
      2,
      /only a collection/,
    ],
  ]) {
    const result = await packseek(words, { cwd, input: '{"id":2}', mayFail: true })
    assert.match(result.stderr, message)
    assert.equal(result.code, code, result.stderr)
  }
  assert.equal((await cli('log', 'calls')).length, 1)
  assert.equal((await cli('delete', 'calls', '--where', 'true'))[0].deleted, 1)
})

test('8 writers on a folder, some killed, lose no acknowledged row', () =>
  checkRacingWriters(join(cwd, 'raced')))

test('a failed commit leaves a dead letter, which `recover` commits once', async (t) => {
  t.after(() => (s3.intercept = undefined))
  const name = 's3://b/letters'
  await add(name, ids(1))
  const isCommit = ({ method, key }) => method === 'PUT' && key.includes('/manifests/')
  s3.intercept = (call) => isCommit(call) && s3.failure(403, 'AccessDenied')
  await assert.rejects(add(name, ids(2)), /access denied.*`recover` will commit the batch/)
  // This one lands, but its writer is told otherwise.
  s3.intercept = (call) =>
    isCommit(call) && s3.objects.set(call.key, call.body) && s3.failure(400, 'Lost')
  await assert.rejects(add(name, ids(3)), /`recover` will commit the batch/)
  // And here only the reply is lost, so the second try finds the name taken.
  s3.intercept = (call) =>
    isCommit(call) &&
    !s3.objects.has(call.key) &&
    s3.objects.set(call.key, call.body) &&
    s3.failure(500, 'Lost')
  assert.equal((await add(name, ids(4))).status, 'committed')
  s3.intercept = undefined

  await cli('compact', name)
  await cli('gc', name, '--grace', '0')
  assert.deepEqual(
    (await cli('recover', name)).map(({ status }) => status),
    ['committed', 'duplicate'],
  )
  assert.deepEqual(await idsIn(name, '--sort', 'id'), [1, 2, 3, 4])
  assert.deepEqual(await cli('recover', name), [])
})

test('a merge has at most two parts in flight, where ingest has six', async (t) => {
  t.after(() => (s3.intercept = undefined))
  let [inFlight, most] = [0, 0]
  s3.intercept = async ({ query }) => {
    if (!query.has('partNumber')) return
    most = Math.max(most, ++inFlight)
    await sleep(400)
    inFlight--
  }
  const noise = Array.from({ length: 400 }, (_, id) => ({
    id,
    k: randomBytes(30_000).toString('base64'),
  }))
  await add('s3://b/large', noise)
  await add('s3://b/large', ids(-1))
  assert.ok(most > 2)
  most = 0
  await cli('compact', 's3://b/large', '--full')
  assert.equal(most, 2)
})

test('the package reads one snapshot from a static host, however that answers for missing files', async (t) => {
  t.after(() => (host.onReply = undefined))
  await add('site', [{ id: 1, t: 'the quick brown fox jumps' }])
  const before = await open(`${host.url}/site/`)
  await add('site', [{ id: 2, t: 'fox' }])
  const fox = async (index) => (await index.search({ text: 'fox' })).hits.map(({ doc }) => doc.id)
  assert.deepEqual(await fox(before), [1])
  assert.deepEqual(await fox(await open(`${host.url}/site`, { at: 1 })), [1])
  assert.deepEqual(await fox(await open(join(cwd, 'site'))), [2, 1])

  const page = { status: 200, headers: {}, body: Buffer.from('<!doctype html>') }
  for (const missing of [{}, { status: 403 }, page]) {
    host.onReply = (reply) => reply.status === 404 && Object.assign(reply, missing)
    const index = await open(`${host.url}/site?signed=1`)
    assert.deepEqual([index.inspect().format, index.inspect().version], ['collection', 2])
    assert.deepEqual(
      (await index.search({ text: 'fox' })).hits,
      (await cliSearch(`${host.url}/site`, { text: 'fox' })).hits,
    )
  }
  host.onReply = undefined

  // Its objects are gone, so it moves on to the latest version.
  const stale = await open(`${host.url}/site/`)
  await cli('compact', 'site')
  await cli('gc', 'site', '--grace', '0')
  assert.deepEqual(await fox(stale), [2, 1])
  await assert.rejects(open(`${host.url}/nothing/`), {
    code: 'not_found',
    message: /no collection/,
  })
})

test('an encrypted collection is searched, and repaired, with its key alone', async () => {
  await cli('keygen', '-o', 'key')
  const key = ['--key-file', 'key']
  await add('secret', ids(1, 2), ...key)
  await cli('delete', 'secret', '--where', 'id == 1', ...key)
  await assert.rejects(add('secret', ids(3)), /encrypted, and no key was given/)
  for (const lost of ['latest', 'manifests', 'pages'])
    rmSync(join(cwd, 'secret', lost), { recursive: true })
  assert.match(
    (await packseek(['repair', 'secret', ...key], { cwd })).stderr,
    /not recovered: aux files/,
  )
  await assert.rejects(open(`${host.url}/secret/`), { code: 'wrong_key' })
  const index = await open(`${host.url}/secret/`, { key: readFileSync(join(cwd, 'key'), 'utf8') })
  assert.deepEqual(
    (await index.search()).hits.map(({ doc }) => doc),
    ids(2),
  )
})

test('staged fragments are unseen until one commit publishes them, in its order and once', async () => {
  const stage = async (...numbers) =>
    recordsOf(
      await packseek(['stage', 'staged', '-'], { cwd, input: toNdjson(ids(...numbers)) }),
    )[0].ticket
  const [a, b, c, word] = [await stage(1, 2), await stage(3), await stage(4), await stage('x')]
  assert.deepEqual(await idsIn('staged'), [])
  await assert.rejects(cli('publish', 'staged', a, word), /field "id" has type int/)
  await assert.rejects(cli('publish', 'staged', a, a), /is named twice/)
  await assert.rejects(cli('publish', 'staged', '../a-1'), /is not a ticket/)
  assert.deepEqual(await cli('publish', 'staged', b, a), [
    { version: 1, status: 'committed', added: 3, deleted: 0 },
  ])
  assert.equal((await cli('publish', 'staged', b, a))[0].status, 'duplicate')
  await assert.rejects(cli('publish', 'staged', c, a), /1 of these were published before/)
  assert.deepEqual(await idsIn('staged'), [3, 1, 2])

  // gc has raised its fence above this one, but was stopped before it removed it.
  const split = join(cwd, 'staged/splits', `${c.split('-')[0]}.split`)
  const bytes = readFileSync(split)
  await cli('gc', 'staged', '--grace', '0')
  await assert.rejects(cli('publish', 'staged', c), /No such file/)
  writeFileSync(split, bytes)
  await cli('publish', 'staged', c)
  rmSync(split)
  assert.deepEqual(await idsIn('staged'), [3, 1, 2, 4])
})

for (const version of [1, 2]) {
  test(`the sample collection of version ${version} opens whole`, async () => {
    const sample = join(root, `tests/samples/v${version}/collection`)
    await packseek(['verify', sample])
    assert.deepEqual(await idsIn(sample), [1, 3, 4])
    assert.deepEqual(
      await idsIn(sample, '--select', 'env="prod"', '--where', 'at > "2024-05-02"'),
      [3],
    )
    assert.deepEqual(await cli('aux', 'ls', sample), [
      { name: 'a/large', bytes: 3000 },
      { name: 'small', bytes: 2 },
    ])
    assert.equal((await cli('log', sample)).at(-1).operation, 'compact')
  })
}

test('of flights in 100 fragments, one day takes 6 round trips and one split', async () => {
  const lines = readFileSync(await dataset('flights'), 'utf8')
    .trimEnd()
    .split('\n')
  for (let at = 0; at < lines.length; at += 30_000) {
    const input = lines.slice(at, at + 30_000).join('\n')
    await packseek(['add', 'flights', '-', '--time-field', 'time'], { cwd, input })
  }
  assert.equal(readdirSync(join(cwd, 'flights/splits')).length, 100)

  const { request, count, rows } = queries.find(({ name }) => name === 'big-day')
  const ofTheDay = (await cli('ls', 'flights')).filter(
    ({ times }) => times[0] <= 984700799 && times[1] >= 984614400,
  )
  const hosts = [cliSearch, async (url) => (await open(url)).search(request)]
  for (const [search, ending] of hosts.flatMap((each) => [
    [each, '/'],
    [each, ''],
  ])) {
    slowHost.takeTraffic()
    const result = await search(`${slowHost.url}/flights${ending}`, request)
    const { depth, log, bytes, connections } = slowHost.takeTraffic()
    assert.ok(connections < log.length, `${connections} connections`)
    assert.deepEqual([result.count, result.hits.map(({ doc }) => doc.id)], [count, rows])
    assert.deepEqual(
      new Set(log.map(({ url }) => url).filter((url) => url.endsWith('.split'))),
      new Set(ofTheDay.map(({ file }) => `/flights/${file}`)),
    )
    assert.ok(depth <= (ending ? 6 : 7) && bytes < 300_000, `${depth} round trips, ${bytes} bytes`)
  }
})
