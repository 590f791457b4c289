// Long random sequences of requests, beside a model of what each collection must then hold. No
// request may fail the server, change anything when it is refused, or leave a collection stuck.
// PACKSEEK_SEED and PACKSEEK_STEPS choose other sequences, and longer ones.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { packseek, temporaryFolder } from '../support/cli.mjs'
import { requestParts } from '../support/random-requests.mjs'
import { seeded } from '../support/random.mjs'
import { startServer, token, tokenFile, upTo } from '../support/server.mjs'

const SEED = Number(process.env.PACKSEEK_SEED ?? 1)
const STEPS = Number(process.env.PACKSEEK_STEPS ?? 400)
const ADMIN = { name: 'admin', scopes: ['read', 'write'] }
const TENANTS = ['a', 'b'].map((tenant) => ({ name: tenant, scopes: ['read', 'write'], tenant }))
const CALLERS = [ADMIN, ...TENANTS, { name: 'shipper', scopes: ['ingest'] }]

// Its one way to fail is at shapes that were declared after other values.
const UNMERGEABLE = /cannot be merged/

const sorted = (documents) => documents.map((doc) => JSON.stringify(doc)).sort()

class Sequence {
  /** The model: each row's tenant and document, the batches by key, and whether fields are declared. */
  rows = []
  keys = new Map()
  isDeclared = false

  nextId = 0
  trail = []
  answered = new Set()

  constructor(server, seed) {
    this.server = server
    this.name = `seed${seed}`
    this.path = `/v1/collections/${this.name}`
    this.random = requestParts(seeded(seed * 7919))
  }

  async send(caller, method, path, body, headers) {
    const shown = body?.constructor === Object ? JSON.stringify(body) : String(body ?? '')
    const entry = `${caller.name}: ${method} ${path.slice(0, 200)} ${shown.replace(/l{99,}/g, 'l…').slice(0, 600)}`
    const place = this.trail.push(entry) - 1
    const answer = await this.server.as(token(caller.name)).call(method, path, body, headers)
    this.trail[place] += ` -> ${answer.status} ${answer.body.error?.message.slice(0, 300) ?? ''}`
    assert.ok(answer.status < 500 && answer.status !== 429)
    return answer
  }

  /** The body of an answer that must be a success. */
  async demand(...request) {
    const { status, body } = await this.send(...request)
    assert.equal(status, 200)
    return body
  }

  async describe() {
    const { status, body } = await this.server.as(token('admin')).call('GET', this.path)
    assert.ok(status === 200 || status === 404, JSON.stringify(body))
    return body
  }

  rowsOf = ({ tenant }) => this.rows.filter((row) => !tenant || row.tenant === tenant)

  async documents(caller) {
    const { hits } = await this.demand(caller, 'POST', `${this.path}/search`, { limit: 100_000 })
    return hits.map(({ doc }) => doc)
  }

  /** Its `id` and its `key` are never spoilt, so that the model can go by them. */
  line(timeField) {
    const { members, spoil, pick, oneIn } = this.random
    const time =
      timeField && !oneIn(10) ? `,${JSON.stringify(timeField.name)}:${timeField.json}` : ''
    const rest = spoil(members(), 20)
    const repeatsTime = time && rest.includes(`${JSON.stringify(timeField.name)}:`)
    return `{"id":${this.nextId++},"key":"${pick('pqrstuv')}"${time}${repeatsTime ? '' : `,${rest}`}}`
  }

  static timeFieldOf({ timeField, fields }) {
    const isDate = fields?.some(({ name, type }) => name === timeField && type === 'date')
    return timeField && { name: timeField, json: isDate ? '"2024-05-01"' : '1700000000' }
  }

  async ingest(caller, before, { isPlain = false } = {}) {
    const { some, sometimes, pick, oneIn, name } = this.random
    const lines = some(3, () => this.line(Sequence.timeFieldOf(before)))
    const query = Object.entries({
      tenant: sometimes(caller.tenant ? 10 : 3, () => pick(['a', 'b', '*'])),
      label: sometimes(4, () => pick(['l=1', 'l=2', 'tenant=b'])),
      timeField: sometimes(15, () => pick(['at', 'n', name().slice(0, 2000)])),
      replaceBy: isPlain ? undefined : sometimes(6, () => pick(['key', 'id', 'none'])),
    }).filter(([, value]) => value !== undefined)
    const { tenant = caller.tenant ?? 'default', replaceBy } = Object.fromEntries(query)
    const key = isPlain ? undefined : sometimes(4, () => pick(['k1', 'k2', 'k3']))
    const earlier = this.keys.get(`${tenant}/${key}`)
    const text = earlier && oneIn(2) ? earlier : lines.join('\n')
    const { status, body } = await this.send(
      caller,
      'POST',
      `${this.path}/ingest?${new URLSearchParams(query)}`,
      oneIn(10) ? Object.assign(gzipSync(text), { toString: () => text }) : text,
      key && { 'idempotency-key': key },
    )
    if (status !== 200) return false
    assert.equal(tenant, caller.tenant ?? tenant)
    assert.equal(body.status, earlier ? 'duplicate' : 'committed')
    assert.equal(text, earlier ?? text)
    if (earlier) return true
    if (key) this.keys.set(`${tenant}/${key}`, text)
    for (const doc of text.split('\n').map((line) => JSON.parse(line))) {
      if (replaceBy) {
        assert.ok(caller.scopes.includes('write'))
        this.rows = this.rows.filter(
          (row) => row.tenant !== tenant || row.doc[replaceBy] !== doc[replaceBy],
        )
      }
      this.rows.push({ tenant, doc })
    }
    return true
  }

  /** These race for the types of new fields, and some share a commit. */
  async burst(caller, before) {
    const batches = upTo(4).map(() => this.ingest(caller, before, { isPlain: true }))
    return (await Promise.all(batches)).includes(true)
  }

  /** It must delete just what a search with its filter finds. */
  async delete(caller) {
    const { oneIn, pick, where } = this.random
    const key = pick('pqrstuv')
    const filter = { where: oneIn(2) ? `key == "${key}"` : where() }
    const found = await this.send(caller, 'POST', `${this.path}/search`, { ...filter, limit: 9999 })
    const { status, body } = await this.send(caller, 'POST', `${this.path}/delete`, filter)
    if (status !== 200) return false
    assert.ok(caller.scopes.includes('write'))
    assert.equal(found.status, 200)
    const ids = new Set(found.body.hits.map(({ doc }) => doc.id))
    const gone = this.rowsOf(caller).filter(({ doc }) =>
      filter.where.startsWith('key') ? doc.key === key : ids.has(doc.id),
    )
    assert.equal(body.deleted, gone.length)
    this.rows = this.rows.filter((row) => !gone.includes(row))
    return true
  }

  async search(caller) {
    const options = this.random.search()
    const text = this.random.spoil(JSON.stringify(options), 15)
    const { status, body } = await this.send(caller, 'POST', `${this.path}/search`, text)
    if (status !== 200) return false
    assert.ok(caller.scopes.includes('read'))
    const { at, fields } = JSON.parse(text)
    if ((at ?? fields ?? null) !== null) return true
    const own = new Set(sorted(this.rowsOf(caller).map(({ doc }) => doc)))
    assert.ok((body.count ?? 0) <= own.size)
    for (const { doc } of body.hits) assert.ok(own.has(JSON.stringify(doc)))
    return true
  }

  /** Now and then it takes all but a few of the places for fields. */
  async declare(caller, before) {
    const { oneIn, settings, below } = this.random
    const wide = () =>
      upTo(4097 - (before.fields?.length ?? 0) - below(5)).map((i) => `w${this.nextId}_${i}`)
    const body = oneIn(12) ? { text: wide() } : settings()
    const { status } = await this.send(caller, 'PUT', this.path, body)
    if (status !== 200) return false
    assert.equal(caller, ADMIN)
    this.isDeclared ||= Boolean(body.text?.length || body.schema?.fields)
    return true
  }

  async drop(caller) {
    const { status, body } = await this.send(caller, 'DELETE', this.path)
    if (status !== 200) return false
    assert.deepEqual([caller, body.deleted], [ADMIN, this.rows.length])
    Object.assign(this, { rows: [], keys: new Map(), isDeclared: false })
    return true
  }

  async build(caller) {
    const { buildOptions, some, spoil, oneIn } = this.random
    const options = buildOptions()
    const query = new URLSearchParams({
      output: spoil(`${this.name}.${options.field === undefined ? 'split' : 'v3'}`, 10),
      options: spoil(JSON.stringify(options).replace(/l{99,}/g, 'l'), 10),
    })
    const rows = some(5, () => this.line()).join('\n')
    const { status, body } = await this.send(caller, 'POST', `/v1/uploads?${query}`, rows)
    if (status !== 202) return false
    assert.ok(caller.scopes.includes('write'))
    if (oneIn(5)) await this.demand(caller, 'DELETE', `/v1/jobs/${body.id}`)
    const { error, url } = await this.server.as(token(caller.name)).ended(body)
    if (error) assert.match(error.code, /^(bad_input|invalid_argument|unsupported)$/, error.message)
    const range = spoil('bytes=10-99', 2).replace(/[\n\0]/g, '')
    if (url) await this.send(caller, 'GET', url, undefined, { range })
    if (url) assert.equal((await this.send(caller, 'DELETE', url)).status, 204)
    return true
  }

  /** Any route that only reads, by a path that may be a little off. */
  async browse(caller) {
    const { pick, spoil } = this.random
    const path = pick([
      this.path,
      '/v1/collections',
      '/v1/jobs',
      `/v1/jobs/${'0'.repeat(26)}`,
      '/v1/cluster',
      '/metrics',
      '/health',
      `/collections/${this.name}/latest`,
      `/collections/${this.name}/manifests/${'0'.repeat(20)}`,
      '/files/@a/none',
    ])
    const response = await fetch(`${this.server.url}/${encodeURI(spoil(path.slice(1), 3))}`, {
      method: pick(['GET', 'GET', 'HEAD', 'OPTIONS', 'PATCH']),
      headers: { authorization: `Bearer ${token(caller.name)}` },
    })
    assert.ok(response.status < 500, `${response.url}: ${await response.text()}`)
    return response.ok
  }

  async step() {
    const { pick, oneIn } = this.random
    const weights = {
      ingest: 30,
      search: 35,
      delete: 8,
      declare: 10,
      burst: 4,
      browse: 6,
      build: 4,
      drop: 3,
    }
    const action = pick(Object.entries(weights).flatMap(([name, count]) => Array(count).fill(name)))
    const caller = oneIn(2) ? ADMIN : pick(CALLERS)
    const isShared = this.isDeclared || this.rowsOf(caller).length < this.rows.length
    const before = await this.describe()
    const isDone = await this[action](caller, before)
    const after = await this.describe()
    this.answered.add(`${action} ${isDone ? 'done' : 'refused'}`)

    assert.equal(after.rows ?? 0, this.rows.length)
    if (!isDone || caller.tenant) assert.equal(after.timeField, before.timeField)
    if (!isDone || (caller.tenant && isShared))
      assert.deepEqual(after.fields ?? [], before.fields ?? [])
    if (!after.error && oneIn(12)) await this.audit(after)
  }

  /** Each caller sees its rows and no others, and can still add one and delete it. */
  async audit(description) {
    const time = Sequence.timeFieldOf(description)
    const row = time ? `{${JSON.stringify(time.name)}:${time.json}}` : '{}'
    for (const caller of [ADMIN, ...TENANTS]) {
      await this.demand(caller, 'POST', `${this.path}/ingest?label=probe%3D1`, row)
      const probe = { where: 'true', select: 'probe="1"' }
      assert.equal((await this.demand(caller, 'POST', `${this.path}/delete`, probe)).deleted, 1)
      assert.deepEqual(
        sorted(await this.documents(caller)),
        sorted(this.rowsOf(caller).map(({ doc }) => doc)),
      )
    }
  }

  async run(folder) {
    try {
      for (let step = 0; step < STEPS; step++) await this.step()
      await this.demand(ADMIN, 'PUT', this.path, {})
      const { code, stderr } = await packseek(['compact', folder, '--full'], { mayFail: true })
      if (code !== 0) assert.match(stderr, UNMERGEABLE)
      await this.audit(await this.describe())
    } catch (error) {
      const trail = `${this.name}, after:\n${this.trail.slice(-12).join('\n')}`
      throw new Error(trail, { cause: error })
    }
  }
}

test('no sequence of requests ends the server, loses a row or leaves a collection stuck', async (t) => {
  const store = temporaryFolder()
  const tokens = CALLERS.map(({ name, ...rights }) => ({ token: token(name), ...rights }))
  const flags = { tokens: tokenFile({ tokens }), upkeep: '100ms', grace: '3s', quiet: true }
  const server = await startServer(t, store, flags)
  const sequences = upTo(3, SEED).map((seed) => new Sequence(server, seed))
  const folderOf = ({ name }) => join(store, 'collections', name)
  await Promise.all(sequences.map((sequence) => sequence.run(folderOf(sequence))))

  // Each of the eight actions was both done and refused.
  assert.equal(new Set(sequences.flatMap(({ answered }) => [...answered])).size, 16)
  assert.equal(await server.stop(), 0)
  const isFailure = ({ level, event, ...rest }) =>
    level === 'error' && event !== 'job' && !UNMERGEABLE.test(JSON.stringify(rest))
  assert.deepEqual(server.log().filter(isFailure), [])
  for (const sequence of sequences) await packseek(['verify', `${folderOf(sequence)}/`])
})
