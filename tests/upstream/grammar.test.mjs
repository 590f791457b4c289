// Every short combination of operators, against the tree that Quickwit's parser makes of it.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { build, open } from 'packseek'
import { root, run } from '../support/cli.mjs'

const WORDS = ['a', 'b', 'c', 'd']
const SIGNS = ['', '+', '-', 'NOT ']
const JOINTS = [' ', ' AND ', ' OR ']

// A row for each subset of the words.
const rows = Array.from({ length: 2 ** WORDS.length }, (_, bits) =>
  WORDS.filter((_, i) => bits & (1 << i)),
)

/** Each way to join `items`, each with a sign. An item is a word, or such a sequence in brackets. */
function* sequences([item, ...rest]) {
  for (const sign of SIGNS) {
    for (const body of typeof item === 'string' ? [item] : sequences(item)) {
      if (rest.length === 0) yield [{ joint: '', sign, body }]
      for (const [next, ...later] of rest.length === 0 ? [] : sequences(rest)) {
        for (const joint of JOINTS) yield [{ joint: '', sign, body }, { ...next, joint }, ...later]
      }
    }
  }
}

const spellTerm = ({ sign, body }, spellInner) =>
  sign + (typeof body === 'string' ? body : `(${spellInner(body)})`)
const spell = (sequence) => sequence.map((term) => term.joint + spellTerm(term, spell)).join('')

/**
 * To Quickwit, `a b AND c` requires only `a`; to packseek, all three. This spells that out, so that
 * it is the one difference that is let through.
 */
function spellForQuickwit(sequence) {
  const chains = []
  for (const term of sequence) {
    if (term.joint === ' AND ') chains.at(-1).push(term)
    else chains.push([term])
  }
  const spelled = chains.map((chain, i) => {
    const [{ joint }] = chain
    const text = chain.map((term) => spellTerm(term, spellForQuickwit)).join(' AND ')
    const isBesideOr = joint === ' OR ' || chains[i + 1]?.[0].joint === ' OR '
    return joint + (chain.length > 1 && chains.length > 1 && !isBesideOr ? `+(${text})` : text)
  })
  return spelled.join('')
}

/** As Quickwit reads a tree: AND is the default, and exclusions alone start from all rows. */
function matches(tree, words) {
  if (typeof tree === 'string') return words.includes(tree)
  const outcomes = (...occurs) =>
    tree.filter(([occur]) => occurs.includes(occur)).map(([, part]) => matches(part, words))
  const [must, should] = [outcomes('must', 'default'), outcomes('should')]
  if (must.includes(false) || outcomes('must not').includes(true)) return false
  return must.length > 0 || should.length === 0 || should.includes(true)
}

const [a, b, c, d] = WORDS
const SHAPES = {
  'one word': [a],
  'two words': [a, b],
  'three words': [a, b, c],
  'four words': [a, b, c, d],
  'one word in brackets, and two more': [[a], b, c],
  'two words in brackets first': [[a, b], c],
  'two words in brackets last': [a, [b, c]],
}

const input = rows.map((words) => ({ t: ['x', ...words].join(' ') }))
const index = await open(await build(input, { schema: { fields: { t: 'text' } } }))

for (const [name, shape] of Object.entries(SHAPES)) {
  test(`all operators on ${name} match as in Quickwit`, async (t) => {
    const all = [...sequences(shape)]
    const { stdout } = await run(join(root, 'build/upstream/bin/grammar-peer'), [], {
      input: all.map(spellForQuickwit).join('\n'),
    })
    const trees = stdout.trimEnd().split('\n').map(JSON.parse)
    const differing = []
    for (const [i, text] of all.map(spell).entries()) {
      assert.notEqual(trees[i], null, `Quickwit refuses ${text}`)
      const expected = rows.flatMap((words, row) => (matches(trees[i], words) ? [row] : []))
      const found = await index.search({ text, limit: 0, allRows: 'array' })
      if (found.rows.join() !== expected.join()) differing.push(text)
    }
    t.diagnostic(`${all.length} queries`)
    assert.deepEqual(differing.slice(0, 20), [])
  })
}
