import assert from 'node:assert/strict'
import { once } from 'node:events'
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { test } from 'node:test'
import { open } from 'packseek'
import { dataset } from '../bench/data/datasets.mjs'
import { packseek, root, temporaryFolder, toNdjson } from '../support/cli.mjs'
import { eventually, rowsWithIds, startServer } from '../support/server.mjs'

const upload = (client, output, body, options = {}, name = '') =>
  client.ask(
    'POST',
    `/v1/uploads?${new URLSearchParams({ output, name, options: JSON.stringify(options) })}`,
    body,
  )
const submit = (client, input, output, options) =>
  client.ask('POST', '/v1/jobs', { input, output, options })
const idsAt = async (url, options) =>
  (await (await open(url, options)).search({})).hits.map(({ doc }) => doc.id)

/** /in/endless sends rows until `finish()`. /in/to?URL redirects. Any other path has one row. */
async function inputHost(t) {
  const host = { paths: [], isFinished: false }
  const server = createServer(({ url }, response) => {
    host.paths.push(url)
    if (url.startsWith('/in/to?')) return response.writeHead(302, { location: url.slice(7) }).end()
    if (url !== '/in/endless') return response.end('{"id":7}\n')
    const timer = setInterval(() => response[host.isFinished ? 'end' : 'write']('{"id":1}\n'), 5)
    response.on('close', () => clearInterval(timer)).on('error', () => {})
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => server.close().closeAllConnections())
  return Object.assign(host, { url: `http://127.0.0.1:${server.address().port}` })
}

test('an upload of several parts gives the bytes of the command line, which are then served', async (t) => {
  const store = temporaryFolder()
  const server = await startServer(t, store)
  const [input, identity] = [await dataset('cities'), 'c'.repeat(32)]
  const job = await server.ended(
    await upload(server, 'cities.split', readFileSync(input), { identity }),
  )
  assert.deepEqual([job.state, job.url], ['done', '/files/cities.split'])
  await packseek(['build', input, '-o', join(store, 'own.split'), '--identity', identity])
  const served = Buffer.from(await (await fetch(server.url + job.url)).arrayBuffer())
  assert.ok(served.equals(readFileSync(join(store, 'own.split'))))
  assert.equal(job.report.bytes, served.length)
  assert.equal(
    (await (await open(server.url + job.url)).search({ where: 'country == "FR"' })).count,
    8836,
  )
  assert.deepEqual(readdirSync(join(store, 'jobs/uploads')), [])

  const pack = await server.ended(
    await upload(server, 'n.v3', 'n;m\n1,5;a\n2;b\n', { field: 'n' }, 'a.csv'),
  )
  assert.deepEqual([pack.report.rows, pack.report.index], [2, 'bitmap'])
  const failed = await server.ended(
    await upload(server, 'n.split', '{"a":1}\n{"a":\n', {}, 'a.ndjson'),
  )
  assert.deepEqual([failed.state, failed.error.code], ['failed', 'bad_input'])
  assert.match(failed.error.message, /^a\.ndjson, line 2/)
  const skipping = await server.ended(
    await upload(server, 'n.split', '{"a":1}\n{"a":\n', { skipBad: true }, 'a.ndjson'),
  )
  assert.deepEqual([skipping.report.skippedCount, skipping.report.skipped[0].line], [1, 2])
  assert.deepEqual((await server.ask('GET', '/v1/jobs')).jobs, [skipping, failed, pack, job])

  for (const [body, options] of [
    ['{"a":[{"x":1}],"b":[{"y":1},{"y":2}],"c":0}', { rows: 'a' }],
    [Buffer.from('955c2c39', 'hex'), { noHeader: true, encoding: 'shift_jis' }],
  ]) {
    const { report } = await server.ended(await upload(server, 'n.split', body, options, 'a'))
    assert.equal(report.rows, 1)
  }

  await assert.rejects(upload(server, 'n.v3', '{}'), /400 .*needs both/)
  await assert.rejects(upload(server, 'n.split', '{}', { memory: 1 }), /unknown option "memory"/)
  await assert.rejects(upload(server, 'n.split', '{}', { format: 'xml' }), /400 .*xml/)
  await assert.rejects(server.job('01MA8ZVWEREYZ3SNRZJJFS8RAV'), /404/)
})

test('the queue is bounded; jobs show progress, and can be cancelled', async (t) => {
  const [host, store] = [await inputHost(t), temporaryFolder()]
  const server = await startServer(t, store, { queue: 2, 'allow-input': `${host.url}/in` })
  const running = await submit(server, `${host.url}/in/endless`, 'a.split')
  const queued = await upload(server, 'b.split', '{"id":2}')
  const full = await server.call('POST', '/v1/uploads?output=c.split', 'x'.repeat(3e6))
  assert.deepEqual([full.status, full.headers.get('retry-after')], [429, '1'])

  const { progress } = await eventually(async () => {
    const job = await server.job(running.id)
    return job.progress && job
  })
  assert.equal(progress.stage, 'reading')
  await eventually(async () => (await server.job(running.id)).progress.done > progress.done)
  assert.equal((await server.job(queued.id)).state, 'queued')
  for (const { id } of [queued, running])
    assert.equal((await server.ask('DELETE', `/v1/jobs/${id}`)).state, 'cancelled')
  assert.deepEqual(
    ['files', 'jobs/open', 'jobs/uploads'].flatMap((name) => readdirSync(join(store, name))),
    [],
  )

  const done = await server.ended(await upload(server, 'c.split', '{"id":3}'))
  assert.equal((await server.ask('DELETE', `/v1/jobs/${done.id}`)).state, 'done')
  assert.equal(await server.metric('open_jobs'), 0)
})

for (const signal of ['SIGKILL', 'SIGTERM']) {
  test(`jobs survive ${signal}`, async (t) => {
    const [host, store] = [await inputHost(t), temporaryFolder()]
    const start = () => startServer(t, store, { 'allow-input': `${host.url}/in` })
    const first = await start()
    const jobs = [
      await submit(first, `${host.url}/in/endless`, 'a.split'),
      await upload(first, 'b.split', '{"id":2}'),
    ]
    await eventually(() => host.paths.length)
    assert.equal(await first.stop(signal), signal === 'SIGTERM' ? 0 : signal)
    host.isFinished = true
    const second = await start()
    const ended = await Promise.all(jobs.map(second.ended))
    assert.deepEqual(await Promise.all(ended.map(({ url }) => idsAt(second.url + url))), [[1], [2]])
  })
}

for (const version of [1, 2]) {
  test(`the sample job of version ${version} is run`, async (t) => {
    const store = temporaryFolder()
    cpSync(join(root, `tests/samples/v${version}/jobs`), join(store, 'jobs'), { recursive: true })
    const [id] = readdirSync(join(store, 'jobs/open'))
    const server = await startServer(t, store)
    assert.deepEqual(await idsAt(server.url + (await server.ended({ id })).url), [1, 2])
  })
}

test('inputs and outputs stay under their prefixes, after redirects and links too', async (t) => {
  const [host, folder] = [await inputHost(t), temporaryFolder()]
  const at = (path) => join(folder, path)
  for (const name of ['in/linked', 'in2', 'out']) mkdirSync(at(name), { recursive: true })
  for (const name of ['in/a.ndjson', 'in2/a.ndjson'])
    writeFileSync(at(name), toNdjson(rowsWithIds(4)))
  symlinkSync(at('in2/a.ndjson'), at('in/linked/a.ndjson'))
  symlinkSync(at('in2'), at('out/link'))
  const server = await startServer(t, at('store'), {
    'allow-input': [at('in'), `${host.url}/in`],
    'allow-output': at('out'),
  })

  const job = await server.ended(
    await submit(server, [at('in/a.ndjson'), `${host.url}/in/to?/in/b`], at('out/a.split')),
  )
  assert.equal(job.url, undefined)
  assert.deepEqual(await idsAt(at('out/a.split')), [4, 7])

  const outside = [
    '/in2/a',
    '/in/../a',
    '/in/%2e%2E/a',
    '/in/..%2fa',
    '/in/..\\a',
    '/in/%252e%252e/a',
    '/in/..;/a',
  ]
  for (const input of [
    at('in2/a.ndjson'),
    `${folder}/in/../in2/a.ndjson`,
    at('in/linked/a.ndjson'),
    'in/a.ndjson',
    '-',
    `file://${at('in/a.ndjson')}`,
    ...outside.map((path) => host.url + path),
  ])
    await assert.rejects(
      submit(server, input, 'a.split'),
      /403 forbidden: .* is not under any --allow-input/,
    )
  for (const output of [at('in2/a.split'), at('out/link/a.split'), '../a.split', 'a/b.split'])
    await assert.rejects(submit(server, at('in/a.ndjson'), output), /403 .*--allow-output/)
  for (const output of ['..', '.hidden', '', 'a b'])
    await assert.rejects(submit(server, at('in/a.ndjson'), output), /cannot name the output/)

  for (const input of [
    at('in/linked'),
    `${host.url}/in/to?/secret`,
    `${host.url}/in/to?/in/../secret`,
  ]) {
    const { state, error } = await server.ended(await submit(server, input, 'a.split'))
    assert.equal(state, 'failed')
    assert.match(error.message, /is not under any --allow-input/)
  }
  assert.deepEqual(
    host.paths.filter((path) => !path.startsWith('/in/to?')),
    ['/in/b'],
  )
  assert.ok(!existsSync(at('in2/a.split')))
})

test('with a key, neither an upload nor anything built lies in the store as it is', async (t) => {
  const [host, store, keyFile] = [
    await inputHost(t),
    temporaryFolder(),
    join(temporaryFolder(), 'key'),
  ]
  await packseek(['keygen', '-o', keyFile])
  const server = await startServer(t, store, {
    'key-file': keyFile,
    'allow-input': `${host.url}/in`,
  })
  const isPlain = () =>
    readdirSync(store, { recursive: true, withFileTypes: true }).some(
      (entry) => entry.isFile() && readFileSync(join(entry.path, entry.name)).includes('zebra'),
    )
  await submit(server, `${host.url}/in/endless`, 'a.split')
  const job = await upload(server, 'b.split', '{"id":"zebra"}')
  assert.ok(!isPlain())
  host.isFinished = true
  await server.ingest('c', [{ id: 'zebra' }])
  const { url } = await server.ended(job)
  assert.ok(!isPlain())
  const key = readFileSync(keyFile, 'utf8').trim()
  for (const path of [url, '/collections/c/'])
    assert.deepEqual(await idsAt(server.url + path, { key }), ['zebra'])
  assert.deepEqual(await server.ids('c'), ['zebra'])
})
