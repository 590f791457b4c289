// Random regular expressions, made of all the pieces of RE2's syntax, against RE2 itself.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { build, open } from 'packseek'
import { root, run } from '../support/cli.mjs'
import { seeded } from '../support/random.mjs'

const { below, pick } = seeded(11)
const some = (most, one) => Array.from({ length: below(most + 1) }, one).join('')

// Among them are letters with three cases: k and the kelvin sign, s and long s, the sigmas.
const CHARACTERS = [...'aAbk\u212AsſéÉσςΣ日😀0 1_-]{},.\n\t\x7F\uE000']
const POSIX = 'alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit'
const UNICODE = 'L Lu Ll N Nd P S So Z Zs C Cc Co Greek Han Latin Common Any'
const ESCAPES = String.raw`\d \D \s \S \w \W \n \t \a \f \v \r \. \- \] \\ \x41 \x{e9} \141 \0 \12`

const character = () => pick(CHARACTERS)
const caret = () => pick(['', '', '^'])
const escape = () =>
  below(3) > 0
    ? pick(ESCAPES.split(' '))
    : `\\${pick(['p', 'P'])}${pick(['L', 'N', `{${caret()}${pick(UNICODE.split(' '))}}`])}`
const member = () =>
  pick([
    character,
    escape,
    () => `${character()}-${character()}`,
    () => `[:${caret()}${pick(POSIX.split(' '))}:]`,
    () => pick(['[', '[:', '^', '&&']),
  ])()
const flags = () => pick(['i', 'i', 'm', 's', 'U', '-s', '-i', 'im', 'i-s'])
const repetition = () =>
  pick(['*', '+', '?', '{2}', '{0}', '{1,}', '{0,2}', '{,2}', '{01}', '{1,2,3}']) + pick(['', '?'])

function atom(depth) {
  const opening = () =>
    pick(['(', '(?:', `(?${flags()}:`, `(?P<n${below(1e6)}>`, `(?<n${below(1e6)}>`])
  return pick([
    character,
    character,
    character,
    escape,
    () => pick(['.', '^', '$', '\\A', '\\z', '\\b', '\\B', '\\C']),
    () => `[${caret()}${member()}${some(2, member)}]`,
    () => `(?${flags()})`,
    () => `\\Q${some(2, () => pick(['.', '*', 'a', '\\', '(']))}${pick(['\\E', '\\E', ''])}`,
    () => (depth < 2 ? `${opening()}${choice(depth + 1)})` : character()),
  ])()
}

function choice(depth) {
  const sequence = () => some(4, () => atom(depth) + (below(4) === 0 ? repetition() : ''))
  return below(5) === 0 ? `${sequence()}|${sequence()}` : sequence()
}

test('=~ takes every pattern that RE2 takes, and finds the same texts', async (t) => {
  const texts = [...CHARACTERS, ...Array.from({ length: 150 }, () => some(6, character))]
  const patterns = [...new Set(Array.from({ length: 6000 }, () => choice(0)))]
  const { stdout } = await run(
    join(root, 'build/upstream/python/bin/python'),
    [join(root, 'tests/upstream/re2_peer.py')],
    { input: JSON.stringify([patterns, texts]) },
  )
  const theirs = JSON.parse(stdout)
  const input = texts.map((s) => ({ s }))
  const index = await open(await build(input, { schema: { fields: { s: 'keyword' } } }))

  const differing = []
  for (const [i, pattern] of patterns.entries()) {
    const request = { where: 's =~ {pattern}', params: { pattern }, limit: 0, allRows: 'array' }
    const ours = await index.search(request).then(
      ({ rows }) => rows.join(),
      (error) => error.message,
    )
    if (theirs[i] && ours !== theirs[i].join())
      differing.push({ pattern, ours, re2: theirs[i].join() })
  }
  const telling = theirs.filter((rows) => rows?.length > 0 && rows.length < texts.length).length
  t.diagnostic(`${theirs.filter(Boolean).length} patterns, of which ${telling} find some texts`)
  assert.ok(telling > 1000)
  assert.deepEqual(differing.slice(0, 10), [])
})
