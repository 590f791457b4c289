// Runs `packseek serve` on loopback, and holds every answer against its OpenAPI description.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import Ajv from 'ajv'
import { parse } from 'yaml'
import { binary, root, temporaryFolder, toNdjson } from './cli.mjs'

export const openapi = parse(readFileSync(join(root, 'docs/openapi.yaml'), 'utf8'))
const ajv = new Ajv({ unknownFormats: 'ignore' }).addSchema(
  { components: openapi.components },
  'api',
)

function checkAgainstDescription(method, path, status, body) {
  const form = Object.keys(openapi.paths).find((each) =>
    new RegExp(`^${each.replace(/\{\w+\}/g, '[^/]+')}$`).test(path.split('?')[0]),
  )
  const responses = openapi.paths[form]?.[method.toLowerCase()]?.responses
  let response = responses?.[status] ?? (status >= 400 && openapi.components.responses.Error)
  assert.ok(response, `${method} ${path} answered ${status}, which is not described`)
  if (response.$ref) response = openapi.components.responses[response.$ref.split('/').at(-1)]
  const schema = response.content?.['application/json']?.schema
  if (schema)
    assert.ok(
      ajv.validate(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"api#/')), body),
      ajv.errorsText(),
    )
}

/** The first truthy result of `look`, which is tried for 30 seconds. */
export async function eventually(look) {
  for (let tries = 0; tries < 1500; tries++) {
    const result = await look()
    if (result) return result
    await sleep(20)
  }
  assert.fail(`it never came true: ${look}`)
}

class Client {
  constructor(url, token) {
    this.url = url
    this.headers = token ? { authorization: `Bearer ${token}` } : {}
  }

  as = (token) => new Client(this.url, token)

  /** A plain object is sent as JSON. */
  async call(method, path, body, headers) {
    const response = await fetch(this.url + path, {
      method,
      headers: { ...this.headers, ...headers },
      body: body?.constructor === Object ? JSON.stringify(body) : body,
      duplex: 'half',
    })
    const text = await response.text()
    const isJson = text && response.headers.get('content-type') === 'application/json'
    const answer = {
      status: response.status,
      headers: response.headers,
      body: isJson ? JSON.parse(text) : text,
    }
    checkAgainstDescription(method, path, answer.status, answer.body)
    return answer
  }

  /** The body of a success. A failure throws "STATUS CODE: MESSAGE". */
  async ask(...call) {
    const { status, body } = await this.call(...call)
    if (status >= 400) throw new Error(`${status} ${body.error.code}: ${body.error.message}`)
    return body
  }

  ingest = (name, rows, { key, query = '' } = {}) =>
    this.ask(
      'POST',
      `/v1/collections/${name}/ingest${query}`,
      Array.isArray(rows) ? toNdjson(rows) : rows,
      key && { 'idempotency-key': key },
    )
  search = (name, options = {}, query = '') =>
    this.ask('POST', `/v1/collections/${name}/search${query}`, options)
  ids = async (name, options, query) =>
    (await this.search(name, { limit: 100_000, sort: 'id', ...options }, query)).hits.map(
      ({ doc }) => doc.id,
    )
  job = (id) => this.ask('GET', `/v1/jobs/${id}`)
  ended = ({ id }) =>
    eventually(async () => {
      const job = await this.job(id)
      return job.ended && job
    })
  async metric(name) {
    const line = (await this.ask('GET', '/metrics'))
      .split('\n')
      .find((each) => each.startsWith(`packseek_${name} `))
    return Number(line?.split(' ').at(-1) ?? 0)
  }
}

/** Unless `flags` say otherwise, it commits batches without waiting. It is killed after `t`. */
export async function startServer(t, store, flags = {}, { env = process.env } = {}) {
  const words = Object.entries({ port: 0, 'group-interval': '0', ...flags }).flatMap(
    ([name, values]) =>
      [values].flat().map((value) => (value === true ? `--${name}` : `--${name}=${value}`)),
  )
  const child = spawn(
    process.env.PACKSEEK_SERVER ?? binary,
    ['serve', '--store', store, ...words],
    { env: { ...env, TSAN_OPTIONS: `suppressions=${join(root, 'tests/support/tsan.supp')}` } },
  )
  const exit = once(child, 'close').then(([code, signal]) => code ?? signal)
  const stop = (signal = 'SIGTERM') => (child.kill(signal), exit)
  const lines = []
  t.after(async () => {
    await stop('SIGKILL')
    // Throwing here would skip the other cleanups.
    if (!lines.some((line) => /Sanitizer|runtime error/.test(line))) return
    console.error(lines.filter((line) => !line.startsWith('{')).join('\n'))
    process.exitCode = 1
  })
  createInterface(child.stderr).on('line', (line) => lines.push(line))
  const [url] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    exit.then((code) => Promise.reject(new Error(`exit ${code}: ${lines.join('\n')}`))),
  ])
  return Object.assign(new Client(url), {
    child,
    stop,
    log: () => lines.map((line) => JSON.parse(line)),
  })
}

export const token = (name) => name.padEnd(20, '-')

export function tokenFile(content) {
  const path = join(temporaryFolder(), 'tokens.json')
  const isSpelled = typeof content === 'string' || Buffer.isBuffer(content)
  writeFileSync(path, isSpelled ? content : JSON.stringify(content))
  return path
}

export const rowsWithIds = (...numbers) => numbers.map((id) => ({ id }))
export const upTo = (count, from = 0) => Array.from({ length: count }, (_, i) => from + i)

/**
 * Clients send keyed batches to whichever server `current()` gives, and retry each until it is
 * acknowledged, while `disturb` runs. Returns the ids that must then be there once.
 */
export async function ingestDuring(current, name, disturb) {
  const acknowledged = []
  let [next, isOver] = [0, false]
  const client = async () => {
    while (!isOver) {
      const ids = upTo(5, (next += 5))
      await eventually(() =>
        current()
          .ingest(name, rowsWithIds(...ids), { key: `batch ${ids[0]}` })
          .catch((error) => {
            assert.match(error.message, /^(fetch failed|terminated|503 )/)
          }),
      )
      acknowledged.push(...ids)
    }
  }
  const clients = Promise.all(upTo(6).map(client))
  await Promise.race([clients, disturb(acknowledged)]).finally(() => (isOver = true))
  await clients
  return acknowledged.sort((a, b) => a - b)
}
