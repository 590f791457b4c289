// Who may reach the server, and how much of it a client may take.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { readdirSync, writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { open } from 'packseek'
import { temporaryFolder } from '../support/cli.mjs'
import { eventually, rowsWithIds, startServer, token, tokenFile, upTo } from '../support/server.mjs'

function connection(server, localAddress) {
  const socket = connect({ host: '127.0.0.1', port: new URL(server.url).port, localAddress })
  let text = ''
  socket.on('data', (bytes) => (text += bytes)).on('error', () => {})
  return Object.assign(socket, {
    all: new Promise((resolve) => socket.on('close', () => resolve(text))),
  })
}

/** What fetch would tidy or refuse, as it is. Gives all that comes back. */
function rawRequest(server, line, { headers = 'Host: localhost', body = '', from } = {}) {
  const socket = connection(server, from)
  socket.write(`${line} HTTP/1.1\r\n${headers}\r\nConnection: close\r\n\r\n${body}`)
  return socket.all
}

const TOKENS = {
  tokens: [
    { token: token('admin'), scopes: ['read', 'write'] },
    { token: token('reader'), scopes: ['read'] },
    { token: token('writer'), scopes: ['write'] },
    { token: token('shipper'), scopes: ['ingest'] },
    ...['a', 'b', 'slow', 'thin'].map((tenant) => ({
      token: token(tenant),
      scopes: ['read', 'write'],
      tenant,
    })),
  ],
  limits: { slow: { requestsPerSecond: 2 }, thin: { ingestBytesPerSecond: 10, jobs: 0 } },
}

test('a token file may have a byte-order mark, and be UTF-16', async (t) => {
  for (const encoding of ['utf8', 'utf16le']) {
    const tokens = tokenFile(Buffer.from(`\ufeff${JSON.stringify(TOKENS)}\r\n`, encoding))
    const { url } = await startServer(t, temporaryFolder(), { tokens })
    const statusWith = async (name) => {
      const headers = { Authorization: `Bearer ${token(name)}` }
      return (await fetch(`${url}/v1/collections`, { headers })).status
    }
    assert.deepEqual([await statusWith('reader'), await statusWith('stranger')], [200, 401])
  }
})

test('an error in a token file gives the file and the line, and no token', async (t) => {
  const good = `{"token": "${token('secret')}", "scopes": ["read"], "tenant": "a"}`
  const other = `"token": "${token('secret2')}"`
  for (const [line, cause, rest] of [
    [3, 'expected JSON', `\n{${other}}]}`],
    [3, 'expected JSON', ',\n]}\n\n'],
    [3, 'each token is like', `,\n"${token('secret2')}"]}`],
    [3, 'twice', `,\n${good}]}`],
    [4, '"scopes" must be', `,\n{${other},\n"scopes": ["all"]}]}`],
    [5, 'unknown option "tennant"', `,\n{${other},\n"scopes": "read",\n"tennant": "a"}]}`],
    [4, 'cannot name a tenant', `,\n{${other}, "scopes": "read",\n"tenant": "a/b"}]}`],
    [3, 'unknown option "limit"', '],\n"limit": {}}'],
    [4, '"jobs" must be', '],\n"limits": {"*": {"requestsPerSecond": 1,\n"jobs": -1}}}'],
    [4, 'but no token', '],\n"limits": {\n"b": {}}}'],
  ]) {
    const tokens = tokenFile(`\ufeff{"tokens": [\n${good}${rest}`)
    await assert.rejects(
      startServer(t, temporaryFolder(), { tokens }),
      new RegExp(`^(?!.*secret).*tokens\\.json, line ${line}: .*${cause}`),
    )
  }
})

test('it does not start on a public address without tokens, nor with wrong settings', async (t) => {
  for (const [flags, message] of [
    [{ host: '0.0.0.0' }, /exit 2: .*needs --tokens FILE or PACKSEEK_TOKEN/],
    [{ tokens: tokenFile({ tokens: [{ token: 'short', scopes: ['read'] }] }) }, /at least 16/],
    [
      { tokens: tokenFile({ tokens: [{ token: token('a'), scopes: ['all'] }] }) },
      /"scopes" must be/,
    ],
    [
      { tokens: tokenFile({ tokens: [{ token: token('a'), scopes: 'read', tennant: 'a' }] }) },
      /unknown option "tennant"/,
    ],
    [
      { tokens: tokenFile({ tokens: [{ token: token('a'), scopes: 'read', tenant: '' }] }) },
      /cannot name a tenant/,
    ],
    [{ tokens: tokenFile({ tokens: [] }) }, /at least one/],
    [{ tokens: tokenFile(`[${token('secret')}`) }, /^(?!.*secret).*expected JSON/],
    [{ 'allow-address': '10.0.0.0/99' }, /is not like 10.0.0.0\/8/],
    [{ 'allow-origin': 'page.example' }, /neither \* nor like https:/],
    [{ 'allow-origin': 'https://page.example/app' }, /neither \* nor like https:/],
    [{ 'allow-input': 'http://' }, /not a plain folder or prefix/],
    [{ queue: 0 }, /at least 1/],
    [{ 'etcd-heads': true }, /requires --etcd/],
    [
      { port: new URL((await startServer(t, temporaryFolder())).url).port },
      /exit 1: .*already in use/,
    ],
  ]) {
    await assert.rejects(startServer(t, temporaryFolder(), flags), message)
  }
})

test('a token has its scopes, and a tenant only its own rows, jobs and files', async (t) => {
  const server = await startServer(t, temporaryFolder(), { tokens: tokenFile(TOKENS) })
  const [admin, reader, writer, a, b] = ['admin', 'reader', 'writer', 'a', 'b'].map((name) =>
    server.as(token(name)),
  )
  await a.ingest('c', rowsWithIds(1, 2))
  await b.ingest('c', rowsWithIds(1, 3))
  await writer.ingest('c', rowsWithIds(4), { query: '?tenant=b' })
  assert.deepEqual(await reader.ids('c'), [1, 1, 2, 3, 4])
  assert.deepEqual(await reader.ids('c', {}, '?tenant=b'), [1, 3, 4])
  assert.deepEqual(await a.ids('c'), [1, 2])
  for (const select of ['{tenant="b"}', ' tenant=~"b"', '{tenant!="a",}'])
    assert.deepEqual(await a.ids('c', { select }), [])
  assert.equal((await a.ask('POST', '/v1/collections/c/delete', { where: 'id == 1' })).deleted, 1)
  assert.deepEqual(await b.ids('c'), [1, 3, 4])
  assert.equal((await a.ask('GET', '/v1/collections/c')).rows, undefined)

  const job = await a.ended(await a.ask('POST', '/v1/uploads?output=x.split', '{"id":5}'))
  assert.equal(job.url, '/files/@a/x.split')
  assert.equal(
    (await (await open(`${server.url}${job.url}?token=${token('a')}`)).search({})).count,
    1,
  )
  assert.equal(
    (await (await open(`${server.url}/collections/c/?token=${token('reader')}`)).search({})).count,
    4,
  )
  assert.deepEqual((await b.ask('GET', '/v1/jobs')).jobs, [])
  assert.deepEqual(await admin.job(job.id), job)

  for (const [client, method, path, status] of [
    [server, 'GET', '/health', 200],
    [server, 'GET', '/metrics', 401],
    [server, 'GET', job.url, 401],
    [server, 'GET', `/v1/collections?token=${token('admin')}`, 401],
    [server.as(token('nobody')), 'POST', '/v1/collections/c/search', 401],
    [admin, 'POST', '/internal/shares/c', 401],
    [admin, 'DELETE', `/internal/jobs/${job.id}`, 401],
    [reader, 'POST', '/v1/collections/c/ingest', 403],
    [reader, 'DELETE', job.url, 403],
    [writer, 'POST', '/v1/collections/c/search', 403],
    [a, 'POST', '/v1/collections/c/search?tenant=b', 403],
    [a, 'POST', '/v1/collections/c/ingest?tenant=b', 403],
    [a, 'POST', '/v1/uploads?output=/tmp/x.split', 403],
    [a, 'DELETE', '/v1/collections/c', 403],
    [a, 'GET', '/collections/c/latest', 403],
    [a, 'GET', '/files/x.split', 403],
    [a, 'GET', '/metrics', 403],
    [b, 'GET', job.url, 403],
    [b, 'DELETE', job.url, 403],
    [b, 'DELETE', `/v1/jobs/${job.id}`, 404],
    [a, 'DELETE', job.url, 204],
    [a, 'GET', job.url, 404],
  ]) {
    assert.equal((await client.call(method, path)).status, status, `${method} ${path}`)
  }
  await server.stop()
  assert.ok(server.log().some(({ tenant, path }) => tenant === 'a' && path === job.url))
  assert.doesNotMatch(JSON.stringify(server.log()), /--------/)
})

test("a tenant's limits hold back no other", async (t) => {
  const server = await startServer(t, temporaryFolder(), { tokens: tokenFile(TOKENS) })
  const [a, slow, thin] = ['a', 'slow', 'thin'].map((name) => server.as(token(name)))
  const statuses = async (client) =>
    new Set(
      (await Promise.all(upTo(30).map(() => client.call('GET', '/v1/jobs')))).map(
        ({ status }) => status,
      ),
    )
  assert.deepEqual(await statuses(slow), new Set([200, 429]))
  assert.deepEqual(await statuses(a), new Set([200]))
  await eventually(async () => (await slow.call('GET', '/v1/jobs')).status === 200)
  await thin.ingest('c', rowsWithIds(...upTo(500)))
  await assert.rejects(thin.ingest('c', rowsWithIds(1)), /429 busy: .*bytes per second/)
  await assert.rejects(
    thin.ask('POST', '/v1/uploads?output=x.split', '{}'),
    /429 busy: .*open jobs/,
  )
})

test("a tenant's token changes nothing that the others depend on", async (t) => {
  const server = await startServer(t, temporaryFolder(), { tokens: tokenFile(TOKENS) })
  const [admin, a, b] = ['admin', 'a', 'b'].map((name) => server.as(token(name)))
  const timed = [[{ id: 9, x: 1 }], { query: '?timeField=x' }]
  await assert.rejects(a.ingest('c', ...timed), /403 forbidden: the time field is all tenants'/)
  await a.ingest('c', rowsWithIds(1))
  await a.ingest('c', [{ id: 2, kind: 'owl', x: 1 }])
  await b.ingest('c', [{ id: 3, kind: 'kite' }])

  const before = await admin.ask('GET', '/v1/collections/c')
  await assert.rejects(a.ingest('c', ...timed), /403/)
  // A text field would take the place of `kind` in the others' searches.
  for (const row of [{ price: 'low' }, { note: 'so many words in here' }, { gap: null }])
    await assert.rejects(a.ingest('c', [row]), /400 bad_input: field "\w+" is new/)
  assert.deepEqual(await admin.ask('GET', '/v1/collections/c'), before)
  assert.deepEqual(await b.ids('c', { text: 'kite' }), [3])

  const schema = { fields: { id: 'int', x: 'int' } }
  await admin.ask('PUT', '/v1/collections/declared', { schema, timeField: 'x' })
  await assert.rejects(a.ingest('declared', [{ x: 1, y: 1 }]), /field "y" is new/)
  assert.equal((await a.ingest('declared', ...timed)).added, 1)
})

test("a tenant's plan and statistics are the same, whatever the others have", async (t) => {
  const server = await startServer(t, temporaryFolder(), { tokens: tokenFile(TOKENS) })
  const [admin, a, b] = ['admin', 'a', 'b'].map((name) => server.as(token(name)))
  const seen = {}
  for (const name of ['alone', 'shared']) {
    for (const id of [1, 2]) await a.ingest(name, rowsWithIds(id))
    for (const id of name === 'shared' ? [1, 2, 3] : []) await b.ingest(name, rowsWithIds(id))
    const { plan, stats } = await a.search(name, { where: 'id == 2', explain: true })
    assert.match(plan.steps[0], / left 1 of 2 fragments$/)
    seen[name] = [plan.steps.length, plan.reads.length, stats.requests, stats.roundTrips]
  }
  assert.deepEqual(seen.shared, seen.alone)
  const { plan } = await admin.search('shared', { where: 'id == 2', explain: true })
  assert.match(plan.steps[0], / left 2 of 5 fragments$/)
})

test('the scope ingest adds rows, and takes nothing away', async (t) => {
  const server = await startServer(t, temporaryFolder(), { tokens: tokenFile(TOKENS) })
  const shipper = server.as(token('shipper'))
  await shipper.ingest('c', rowsWithIds(1))
  for (const [method, path, body] of [
    ['POST', '/v1/collections/c/ingest?replaceBy=id', '{"id":1}'],
    ['POST', '/v1/collections/c/delete', { where: 'true' }],
    ['PUT', '/v1/collections/c', { retention: { '*': '1ms' } }],
    ['DELETE', '/v1/collections/c'],
    ['POST', '/v1/uploads?output=x.split', '{"id":1}'],
    ['POST', '/v1/jobs', {}],
    ['DELETE', `/v1/jobs/${'0'.repeat(26)}`],
    ['DELETE', '/files/x.split'],
  ]) {
    await assert.rejects(shipper.ask(method, path, body), /403 forbidden: .*scope write/)
  }
  await assert.rejects(shipper.search('c'), /403 forbidden: .*scope read/)
  assert.equal((await server.as(token('admin')).ask('GET', '/v1/collections/c')).version, 1)
})

/** For each way to the rows: the status that a page of `origin` gets, and who may read the answer. */
async function readsFrom(client, origin) {
  const outcomes = new Set()
  for (const [method, path] of [
    ['GET', '/collections/c/latest'],
    ['GET', '/files/x.split'],
    ['POST', '/v1/collections/c/search'],
    ['OPTIONS', '/v1/collections/c/search'],
  ]) {
    const response = await fetch(client.url + path, {
      method,
      headers: { ...client.headers, origin },
    })
    await response.arrayBuffer()
    const reader = response.headers.get('access-control-allow-origin')
    if (reader !== '*') assert.equal(response.headers.get('vary'), 'origin')
    outcomes.add(`${response.ok ? 'ok' : response.status} ${reader}`)
  }
  return [...outcomes].join()
}

test('without tokens, only pages on loopback and of allowed origins read, and none changes', async (t) => {
  const store = temporaryFolder()
  const server = await startServer(t, store, { 'allow-origin': 'HTTPS://App.example:443/' })
  const ingest = (origin) => server.ask('POST', '/v1/collections/c/ingest', '{"id":1}', { origin })
  assert.equal((await ingest(server.url)).version, 1)
  await server.ended(await server.ask('POST', '/v1/uploads?output=x.split', '{"id":1}'))
  for (const origin of [
    'http://localhost:5173',
    'https://127.0.0.1',
    'http://[::1]:1',
    'https://app.example',
  ]) {
    assert.equal(await readsFrom(server, origin), `ok ${origin}`)
    await assert.rejects(ingest(origin), /403 .*other origins, the server needs tokens/)
  }
  for (const origin of [
    'http://page.example',
    'http://app.example',
    'https://app.example.page.example',
    'http://localhost.page.example',
    'http://127.0.0.1.page.example',
    'http://localhost:1@page.example',
    'null',
    '',
  ]) {
    assert.equal(await readsFrom(server, origin), '403 null')
  }
  for (const name of ['page.example', '127.0.0.1.page.example'])
    assert.match(
      await rawRequest(server, 'GET /v1/collections', { headers: `Host: ${name}` }),
      /^HTTP\/1.1 403/,
    )

  const tokens = tokenFile(TOKENS)
  for (const [flags, outcome] of [
    [{}, '403 null'],
    [{ 'allow-origin': '*' }, 'ok *'],
    [{ tokens }, 'ok *'],
    [{ tokens, 'allow-origin': 'https://app.example' }, '403 null'],
  ]) {
    const other = (await startServer(t, store, flags)).as(token('admin'))
    assert.equal(await readsFrom(other, 'http://page.example'), outcome)
  }
})

test('an allow-list turns other addresses away', async (t) => {
  const server = await startServer(t, temporaryFolder(), { 'allow-address': '127.0.0.2/31' })
  assert.match(await rawRequest(server, 'GET /health', { from: '127.0.0.3' }), /^HTTP\/1.1 200/)
  assert.equal(await rawRequest(server, 'GET /health', { from: '127.0.0.4' }), '')
})

test('no name leads out of the store', async (t) => {
  const folder = temporaryFolder()
  writeFileSync(join(folder, 'secret'), 'zebra')
  const server = await startServer(t, join(folder, 'store'))
  await server.ingest('c', rowsWithIds(1))
  for (const start of [
    '/files',
    '/files/@..',
    '/collections',
    '/collections/c',
    '/explorer',
    '/dist',
    '/v1/jobs',
    '/v1/collections',
  ]) {
    for (const rest of [
      '..',
      '../secret',
      '../../secret',
      '..%2f..%2fsecret',
      '%2e%2e/%2e%2e/secret',
      `${folder}/secret`,
    ]) {
      for (const method of ['GET', 'PUT', 'DELETE'])
        assert.match(await rawRequest(server, `${method} ${start}/${rest}`), /^HTTP\/1.1 40[045] /)
    }
  }
  assert.deepEqual(readdirSync(folder), ['secret', 'store'])
})

test('bodies are bounded, whether declared, chunked or compressed', async (t) => {
  const store = temporaryFolder()
  const server = await startServer(t, store, { 'max-body': '100kB', 'max-upload': '9MB' })
  const large = '{"id":1}\n'.repeat(20_000)
  for (const body of [large, Readable.from([large]), gzipSync(large)])
    await assert.rejects(server.ingest('c', body), /413 too_large/)
  await assert.rejects(
    server.ask('POST', '/v1/uploads?output=a.split', Readable.from(Array(60).fill(large))),
    /413/,
  )
  assert.deepEqual(readdirSync(join(store, 'jobs/uploads')), [])
  const headers = 'Host: localhost\r\nContent-Length: 99999999999'
  assert.match(
    await rawRequest(server, 'POST /v1/collections/c/ingest', { headers }),
    /^HTTP\/1.1 413/,
  )
  assert.match(
    await rawRequest(server, 'GET /health', { headers: `X: ${'x'.repeat(1e5)}` }),
    /^(HTTP\/1.1 431|$)/,
  )

  const unfinished = upTo(12).map(() => connection(server))
  for (const socket of unfinished)
    socket.write(
      `POST /v1/collections/c/ingest HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99000\r\n\r\n${' '.repeat(98_500)}`,
    )
  await eventually(async () => (await server.metric('buffered_bytes')) > 700_000)
  await assert.rejects(server.ingest('c', large.slice(0, 90_000)), /429 busy/)
  for (const socket of unfinished) socket.destroy()
  await eventually(async () => (await server.metric('buffered_bytes')) === 0)
  assert.equal((await server.ingest('c', large.slice(0, 90_000))).version, 1)
})

test(
  'a client that is silent, or drips its head or its body, is hung up on',
  { timeout: 30_000 },
  async (t) => {
    const server = await startServer(t, temporaryFolder(), { 'client-timeout': '300ms' })
    const starts = [
      'GET /health HTTP/1.1\r\nX: ',
      'POST /v1/uploads?output=a.split HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99999\r\n\r\n',
    ]
    const dripping = starts.map((start) => {
      const socket = connection(server)
      socket.write(start)
      const timer = setInterval(() => socket.write('x'), 20)
      return socket.all.finally(() => clearInterval(timer))
    })
    assert.deepEqual(await Promise.all([connection(server).all, ...dripping]), ['', '', ''])
    await eventually(async () => (await server.metric('open_jobs')) === 0)
  },
)

test('connections are bounded', async (t) => {
  const server = await startServer(t, temporaryFolder(), { 'max-connections': 2 })
  const held = upTo(2).map(() => connection(server))
  for (const socket of held) socket.write('GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n')
  await Promise.all(held.map((socket) => once(socket, 'data')))
  assert.equal(await rawRequest(server, 'GET /health'), '')
  for (const socket of held) socket.destroy()
  await eventually(() => rawRequest(server, 'GET /health'))
})
