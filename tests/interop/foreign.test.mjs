// Splits that only Tantivy has touched, and its tokenizers.
import assert from 'node:assert/strict'
import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { build, open } from 'packseek'
import { dataset } from '../bench/data/datasets.mjs'
import { buildDataset } from '../bench/workload.mjs'
import { temporaryFolder } from '../support/cli.mjs'
import { serve } from '../support/range-server.mjs'
import { peer, settingsOf } from './peer.mjs'

const folder = temporaryFolder()
const tantivy = peer('quickwit-0-9')
const { path: ours } = await buildDataset('wordnet', folder)
const wordnet = readFileSync(await dataset('wordnet'), 'utf8')

test('a term is found in a split of 100 MB in at most 6 round trips', async (t) => {
  const server = await serve(folder)
  t.after(() => server.close())
  const COPIES = 12
  await tantivy.write(join(folder, 'large'), await settingsOf(ours), wordnet.repeat(COPIES))
  await tantivy.bundle(join(folder, 'large'), join(folder, 'large.split'))
  const { size } = statSync(join(folder, 'large.split'))
  assert.ok(size > 100e6, `${size} bytes`)

  for (const [text, each] of Object.entries({ water: 1391, hippopotami: 2 })) {
    const { count, hits, stats } = await (await open(`${server.url}/large.split`)).search({ text })
    t.diagnostic(`${text} in ${size} bytes: ${JSON.stringify(stats)}`)
    assert.deepEqual([count, hits.length], [each * COPIES, 10])
    assert.ok(stats.roundTrips <= 6 && stats.bytes < size / 25, JSON.stringify(stats))
  }
})

const SAMPLES = {
  ar: 'المكتبات والكتاب يكتبون',
  da: 'bøgerne læsende undervisningen',
  de: 'Häuser aufeinanderfolgenden Kategorien Straße',
  el: 'ανθρώπους παιδιών γράφοντας',
  es: 'canciones corriendo rápidamente',
  fi: 'taloissamme kirjojen juoksemassa',
  fr: 'continuellement chevaux mangeaient',
  hu: 'házakban könyveket barátaimmal',
  it: 'abbandonerebbe bambini velocemente',
  nl: 'lichamelijke opheffende boeken',
  no: 'bøkene havnedistriktene lesende',
  pt: 'meninas quilométricas correndo',
  ro: 'absolutamente copiilor frumoase',
  ru: 'важнейшими книгами бегающий',
  sv: 'klokheten böckerna springande',
  ta: 'புத்தகங்கள் மரங்களில்',
  tr: 'kitaplarımızdan evlerde çocukların',
}
const glosses = wordnet
  .split('\n')
  .filter((line, i) => line && i % 40 === 0)
  .map((line) => JSON.parse(line).gloss)
const mixed = [
  ...Object.values(SAMPLES),
  "Æsir's Œuvre: ǆ ﬁn İstanbul ΟΔΟΣ x²½ 3.14 can't a_b Ｆｕｌｌ 東京タワー łódź",
]
const TEXTS = {
  default: mixed,
  folded: mixed,
  whitespace: mixed,
  lowercase: mixed,
  en_stem: glosses,
  ...Object.fromEntries(Object.entries(SAMPLES).map(([code, text]) => [`${code}_stem`, [text]])),
}

for (const [tokenizer, texts] of Object.entries(TEXTS)) {
  test(`the tokenizer ${tokenizer} gives Tantivy's tokens`, async () => {
    const built = await build(
      texts.map((f) => ({ f })),
      { schema: { fields: { f: { type: 'text', tokenizer } } } },
    )
    const index = await open(built)
    const theirs = await tantivy.ask(
      ours,
      texts.map((text) => ({ tokenizer, text })),
    )
    // A regular expression matches tokens as they were indexed.
    const escaped = (token) =>
      token.replace(/[ -/:-@[-`{-~]/g, (c) => `\\x${c.charCodeAt(0).toString(16)}`)
    for (const token of new Set(theirs.flat())) {
      const { count } = await index.search({ text: `f:/${escaped(token)}/`, limit: 0 })
      assert.equal(count, theirs.filter((tokens) => tokens.includes(token)).length, token)
    }
  })
}
