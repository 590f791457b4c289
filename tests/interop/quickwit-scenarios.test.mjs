// Quickwit's own query-string scenarios. Set QUICKWIT_SOURCE to a checkout of its tag v0.9.0.
// Each batch of documents becomes a split, and each index a metastore.
import assert from 'node:assert/strict'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { gunzipSync } from 'node:zlib'
import { open } from 'packseek'
import { parseAllDocuments } from 'yaml'
import { packseek, temporaryFolder } from '../support/cli.mjs'

const SCENARIOS = {
  qw_search_api: /^0/,
  concat_fields: /^0/,
  default_search_fields: /^0/,
  tag_fields: /^0/,
  es_compatibility: /^000[25]/,
}

/** Steps that Quickwit refuses and packseek answers. */
const ALSO_ANSWERED = [
  '0004_exact_string.yaml 10', // The bounds of a range are in quotes.
  '0005-query_string_query.yaml 12', // Elasticsearch's two ways to name default fields are both used.
  '0005-query_string_query.yaml 23', // A default field does not exist, and here matches nothing.
]

const stepsOf = (path) =>
  parseAllDocuments(readFileSync(path, 'utf8'), { intAsBigInt: true })
    .map((document) => document.toJS())
    .filter((step) => step && (step.engines ?? ['quickwit']).includes('quickwit'))

const toJson = (value) =>
  JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? `\0${part}` : part)).replace(
    /"\\u0000(-?\d+)"/g,
    '$1',
  )

class Indexes {
  #folder = temporaryFolder()
  #metastores = new Map()

  #path = (id, name) => join(this.#folder, id, name)

  /** Tells whether the mapping is taken. A build checks that even if it has no rows. */
  async create(config) {
    const id = config.index_id
    mkdirSync(this.#path(id, ''))
    writeFileSync(this.#path(id, 'config.json'), toJson(config))
    this.#metastores.set(id, { index: { index_config: config }, splits: [] })
    return /there are no rows/.test((await this.#build(id, 'empty', '', true)).stderr)
  }

  #build(id, name, input, mayFail) {
    const words = [
      'build',
      '-',
      '--schema',
      this.#path(id, 'config.json'),
      '-o',
      this.#path(id, `${name}.split`),
    ]
    return packseek(words, { input, mayFail })
  }

  timestampField = (id) => this.#metastores.get(id).index.index_config.doc_mapping.timestamp_field

  async ingest(id, lines) {
    // Quickwit drops a document without a timestamp, where a build stops.
    const field = this.timestampField(id)
    const kept = lines.filter((line) => !field || field in JSON.parse(line))
    const { splits } = this.#metastores.get(id)
    const name = `s${splits.length}`
    await this.#build(id, name, kept.join('\n'), false)
    splits.push(
      JSON.parse((await packseek(['inspect', this.#path(id, `${name}.split`), '--record'])).stdout),
    )
  }

  async search(id, options) {
    writeFileSync(this.#path(id, 'metastore.json'), toJson(this.#metastores.get(id)))
    const index = await open(this.#path(id, 'metastore.json'))
    return index.search(options).finally(() => index.close())
  }
}

async function setUp(folder) {
  const indexes = new Indexes()
  for (const step of stepsOf(join(folder, '_setup.quickwit.yaml'))) {
    if (step.json) assert.ok(await indexes.create(step.json))
    if (step.ndjson) await indexes.ingest(step.endpoint.split('/')[0], step.ndjson.map(toJson))
    if (step.body_from_file) {
      const lines = String(gunzipSync(readFileSync(join(folder, step.body_from_file))))
        .trimEnd()
        .split('\n')
      await indexes.ingest(
        JSON.parse(lines[0]).index._index,
        lines.filter((_, i) => i % 2 === 1),
      )
    }
  }
  return indexes
}

const date = (seconds) => JSON.stringify(new Date(1000 * Number(seconds)))

function optionsOf({ params = {}, json = {} }, timestampField) {
  const { query_string: string = {}, term, regexp } = json.query ?? {}
  // Two steps are not query strings. They match whole tokens, as a regular expression does.
  const [field, pattern] = Object.entries(term ?? regexp ?? {})[0] ?? []
  return {
    text:
      params.query ??
      params.q ??
      string.query ??
      (field ? `${field}:/${pattern.value}/` : json.query),
    defaultFields: string.default_field ? [string.default_field] : string.fields,
    limit: Number(params.size ?? 10),
    where:
      params.start_timestamp &&
      `${date(params.start_timestamp)} <= ${timestampField} < ${date(params.end_timestamp)}`,
  }
}

function assertAsExpected({ count, hits }, expected) {
  assert.equal(count, Number(expected.num_hits ?? expected.hits.total.value))
  const length = /len\(val\) == (\d+)/.exec(expected.hits?.hits?.$expect)
  if (length) assert.equal(hits.length, Number(length[1]))
  if (Array.isArray(expected.hits))
    assert.deepEqual(
      hits.map(({ doc }) => doc),
      JSON.parse(toJson(expected.hits)),
    )
}

async function runStep(indexes, step, name) {
  const isRefused = step.status_code === 400n
  if (step.endpoint === 'indexes/') return assert.equal(await indexes.create(step.json), !isRefused)
  const id = step.endpoint?.split('/')[0] ?? 'gharchive'
  const options = optionsOf(step, indexes.timestampField(id))
  const result = indexes.search(id, options)
  if (step.expected) return assertAsExpected(await result, step.expected)
  if (ALSO_ANSWERED.includes(name)) return assert.doesNotReject(result)
  return assert.rejects(result, { code: 'invalid_argument' })
}

const source = process.env.QUICKWIT_SOURCE
if (!source) test('Quickwit’s scenarios', { skip: 'QUICKWIT_SOURCE is not set' }, () => {})

for (const [name, files] of Object.entries(source ? SCENARIOS : {})) {
  const folder = join(source, 'quickwit/rest-api-tests/scenarii', name)
  const indexes = await setUp(folder)
  describe(name, () => {
    for (const file of readdirSync(folder).filter((one) => files.test(one))) {
      for (const [i, step] of stepsOf(join(folder, file)).entries())
        test(`${file} ${i + 1} (${step.expected ? 'expected' : 'status'})`, () =>
          runStep(indexes, step, `${file} ${i + 1}`))
    }
  })
}
