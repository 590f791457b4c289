// Each corpus has `rows` with an `id`, the `flags` that build it, and the kind of each field to query.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { dataset } from '../bench/data/datasets.mjs'
import { seeded } from '../support/random.mjs'

async function rowsOf(name) {
  const lines = readFileSync(await dataset(name), 'utf8')
    .trimEnd()
    .split('\n')
  return lines.map((line) => JSON.parse(line))
}

const wordnet = async () => ({
  rows: await rowsOf('wordnet'),
  flags: ['--text', 'gloss'],
  kinds: { gloss: 'text', word: 'keyword', pos: 'keyword', id: 'number' },
})

const cities = async () => ({
  rows: await rowsOf('cities'),
  flags: ['--text', 'name'],
  kinds: { name: 'text', country: 'keyword', population: 'number', lat: 'number', lon: 'number' },
})

const FIELDS = {
  id: { type: 'i64' },
  body: { type: 'text', record: 'position', fieldnorms: true, fast: false },
  stems: { type: 'text', tokenizer: 'en_stem', record: 'position', fieldnorms: true, fast: false },
  name: { type: 'text', tokenizer: 'raw', fast: { normalizer: 'raw' } },
  tags: { type: 'array<text>', tokenizer: 'raw', fast: { normalizer: 'raw' } },
  flag: { type: 'bool' },
  at: { type: 'datetime', fast_precision: 'milliseconds' },
  half: { type: 'i64' },
  rare: { type: 'f64' },
  sizes: { type: 'array<u64>' },
  ip: { type: 'ip' },
  blob: { type: 'bytes' },
  extra: { type: 'json', tokenizer: 'default', record: 'position', fast: { normalizer: 'raw' } },
}

// More rows than one block of a row index holds.
function everyType(folder) {
  const { below, pick } = seeded(7)
  const word = () => pick(['The', 'été', `w${below(below(below(5000) + 1) + 1)}`, `w${below(50)}`])
  const words = (most, one) => Array.from({ length: 1 + below(below(most) + 1) }, one).join(' ')
  const verb = () => pick(['walk', 'connect', 'Jump', 'play']) + pick(['', 's', 'ed', 'ing'])
  const rows = Array.from({ length: 70_000 }, (_, id) => ({
    id,
    body: words(60, word),
    stems: words(6, verb),
    name: `${below(1e9).toString(36)}-${below(1e9).toString(36)}`,
    flag: below(2) === 0,
    at: new Date(1_700_000_001_000 + id * 10_000 + below(1000))
      .toISOString()
      .replace(/\.?0*Z$/, 'Z'),
    ...(below(2) === 0 && { half: below(2001) - 1000 }),
    ...(below(100) === 0 && { rare: below(1e6) / 8 + 0.0625 }),
    ...(below(3) === 0 && {
      tags: [`t${below(20)}`, `t${below(20)}`],
      sizes: [below(100), 2 ** below(50)],
    }),
    ...(below(4) > 0 && {
      ip: pick([`10.0.${below(9)}.${below(256)}`, `2001:db8::${1 + below(999)}`]),
    }),
    ...(below(5) === 0 && { blob: Buffer.from([below(3), 255, below(9)]).toString('base64') }),
    ...(below(2) === 0 && {
      extra: { note: words(9, word), deep: { n: below(300) - 9, ok: below(2) === 0 } },
    }),
  }))
  const mapping = join(folder, 'mapping.json')
  const field_mappings = Object.entries(FIELDS).map(([name, options]) => ({
    name,
    fast: true,
    ...options,
  }))
  writeFileSync(mapping, JSON.stringify({ doc_mapping: { mode: 'strict', field_mappings } }))
  const kinds = {
    ...{
      body: 'text',
      stems: 'stems',
      name: 'keyword',
      tags: 'keyword',
      flag: 'value',
      blob: 'value',
    },
    ...{ id: 'number', half: 'number', rare: 'number', sizes: 'number', at: 'date', ip: 'ip' },
    ...{ 'extra.note': 'words', 'extra.deep.n': 'value', 'extra.deep.ok': 'value' },
  }
  return { rows, flags: ['--schema', mapping], kinds }
}

export const corpora = { wordnet, cities, everyType }
