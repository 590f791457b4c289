// Composed and decomposed accents match, as JavaScript's own `normalize` has them.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { build, open } from 'packseek'
import { toNdjson } from '../support/cli.mjs'

async function indexOf(texts, tokenizer = 'default') {
  const schema = { fields: { t: { type: 'text', tokenizer } } }
  return open(await build(toNdjson(texts.map((t) => ({ t }))), { schema }))
}
const rowsOf = async (index, request) =>
  (await index.search({ ...request, limit: 100 })).hits.map((hit) => hit.row).sort((a, b) => a - b)

test('either form of a query finds either form of a text, and not the bare letters', async () => {
  const words = ['résumé', 'Việt', 'Ångström', 'йод', 'ᾄδω', 'がっこう', '한국어', 'কোন']
  for (const tokenizer of ['default', 'cjk', 'en_stem']) {
    for (const form of ['NFC', 'NFD']) {
      const texts = [...words.map((word) => `a ${word.normalize(form)} b`), 'resume viet']
      const index = await indexOf(texts, tokenizer)
      for (const [row, word] of words.entries()) {
        for (const asked of [word.normalize('NFC'), word.normalize('NFD')]) {
          assert.deepEqual(await rowsOf(index, { text: `"${asked} b"` }), [row], word)
          const match = { where: 'text_match(t, {asked})', params: { asked } }
          if (tokenizer !== 'cjk') assert.deepEqual(await rowsOf(index, match), [row])
        }
      }
      index.close()
    }
  }
})

test('every letter that has a decomposition is found by its composed form', async () => {
  const letters = []
  for (let code = 0xc0; code < 0xd7a4; code += code < 0xac00 ? 1 : 37) {
    const letter = String.fromCodePoint(code)
    const isCovered =
      /[\p{sc=Latn}\p{sc=Grek}\p{sc=Cyrl}\p{sc=Arab}\p{sc=Deva}\p{sc=Taml}\p{sc=Hira}\p{sc=Hang}]/u
    if (isCovered.test(letter) && letter.normalize('NFD').length > 1) letters.push(letter)
  }
  assert.ok(letters.length > 1000)
  const index = await indexOf(
    letters.map((letter) => letter.normalize('NFD')),
    'whitespace',
  )
  for (const [row, letter] of letters.entries()) {
    const request = { where: 'text_match(t, {w})', params: { w: letter.normalize('NFC') } }
    assert.ok((await rowsOf(index, request)).includes(row), letter.codePointAt(0).toString(16))
  }
})

test('documents, filters and snippets keep the text as it was', async () => {
  const text = 'un café noir'.normalize('NFD')
  const index = await indexOf([text, 'un café'])
  assert.deepEqual(await rowsOf(index, { where: 't like "%cafe%"' }), [0])
  assert.deepEqual(await rowsOf(index, { where: 't == {text}', params: { text } }), [0])
  assert.deepEqual(await rowsOf(index, { text: 'caf*' }), [0, 1])
  const { hits } = await index.search({ text: 'café noir', snippets: ['t'] })
  assert.equal(hits[0].doc.t, text)
  const { text: shown, highlights } = hits[0].snippets.t
  assert.deepEqual(
    highlights.map(([begin, end]) => shown.slice(begin, end)),
    text.split(' ').slice(1),
  )
})
