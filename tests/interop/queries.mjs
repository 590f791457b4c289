// Generates queries from a corpus's own values. Each has its `text` for packseek, and the `query`
// that means the same to tantivy-peer.
import { seeded } from '../support/random.mjs'

const same = (text) => ({ text, query: text })
// Unless told, Tantivy 0.26 gives no score for a clause that matches a whole segment. 0.22 does.
const constant = (text, query = text) => ({ text, query: { constant: query } })
const valuesOf = (row, path) =>
  [path.split('.').reduce((value, key) => value?.[key], row) ?? []].flat()

function leafMakers({ below, pick }, rows, field, canAskExistence) {
  const having = rows.filter((row) => valuesOf(row, field).length > 0)
  const value = () => pick(valuesOf(pick(having), field))
  const words = (count) => {
    const all =
      String(value())
        .toLowerCase()
        .match(/[\p{L}\p{N}]+/gu) ?? []
    return all.length < count
      ? words(count)
      : all.slice(below(all.length - count + 1)).slice(0, count)
  }
  const longWord = () => words(1).find((word) => word.length >= 3) ?? longWord()
  const exact = () => same(`${field}:${JSON.stringify(value())}`)
  const term = () => same(`${field}:${words(1)}`)
  const phrase = () => same(`${field}:"${words(2 + below(2)).join(' ')}"`)
  const slop = () => {
    const [first, , last] = words(3)
    return first === last
      ? slop()
      : same(`${field}:"${pick([`${first} ${last}`, `${last} ${first}`])}"~${1 + below(3)}`)
  }
  const patterns = [
    (word) => ({
      text: `${field}:${word.slice(0, 3)}*`,
      query: { field, regex: `${word.slice(0, 3)}.*` },
    }),
    (word) => ({
      text: `${field}:${word[0]}?${word[2]}*`,
      query: { field, regex: `${word[0]}.${word[2]}.*` },
    }),
    (word) => {
      const regex = `(${word}|[a-f][a-f]${word.slice(2)})s?`
      return { text: `${field}:/${regex}/`, query: { field, regex } }
    },
    (fuzzy, distance = 1 + below(2)) => ({
      text: `${field}:${fuzzy}~${distance}`,
      query: { field, fuzzy, distance },
    }),
  ]
  const pattern = () => pick(patterns)(longWord())
  const range =
    (key, spell = String) =>
    () => {
      const [low, high] = [value(), value()].map(spell).sort((a, b) => (key(a) < key(b) ? -1 : 1))
      return constant(
        `${field}:${pick(['[', '{'])}${low} TO ${pick([`${high}]`, `${high}}`, '*]'])}`,
      )
    }
  const oneOf = () =>
    same(`${field}:IN [${[value(), value(), value()].map((one) => JSON.stringify(one)).join(' ')}]`)
  const exists = canAskExistence ? [() => constant(`${field}:*`, { exists: field })] : []
  return {
    text: [term, term, term, phrase, phrase, slop, pattern, pattern],
    stems: [term, phrase],
    words: [term, phrase],
    keyword: [exact, exact, oneOf, ...exists],
    value: [exact],
    number: [exact, range(Number), range(Number), oneOf, ...exists],
    // Tantivy's own parser drops the fraction of a bound. Quickwit's keeps it, as we do.
    date: [range(Date.parse, (date) => date.replace(/\.\d+/, ''))],
    ip: [exact, range((address) => address.includes(':')), ...exists],
  }
}

export function generateQueries({ rows, kinds }, count, seed, version) {
  const random = seeded(seed)
  const { below, pick } = random
  // Tantivy 0.21 cannot ask for existence, and scores 0 for what is not text in JSON.
  const isOld = version === 'quickwit-0-6'
  const fields = Object.entries(kinds).filter(([field]) => !isOld || !field.includes('.deep.'))
  const makers = fields.flatMap(([field, kind]) => leafMakers(random, rows, field, !isOld)[kind])
  const leaf = () => pick(makers)()
  // Tantivy 0.26 scores a repeated clause once, and 0.22 each time, so none is repeated.
  const several = (depth) => {
    const made = Array.from({ length: 2 + below(2) }, () => tree(depth - 1))
    return [...new Map(made.map((one) => [one.text, one])).values()]
  }
  const join = (operator, key, children) => ({
    text: `(${children.map(({ text }) => text).join(operator)})`,
    query: { [key]: children.map(({ query }) => query) },
  })
  const shapes = [
    leaf,
    leaf,
    (depth) => join(pick([' AND ', ' ']), 'must', several(depth)),
    (depth) => join(' OR ', 'should', several(depth)),
    (depth, kept = tree(depth - 1), dropped = leaf()) => ({
      text: `(${kept.text} ${pick(['-', 'NOT ', 'AND NOT '])}${dropped.text})`,
      query: { must: [kept.query], not: [dropped.query] },
    }),
    (depth, { text, query } = tree(depth - 1), boost = pick([0.5, 2, 3.25])) => ({
      text: `(${text})^${boost}`,
      query: { boost, of: query },
    }),
  ]
  const tree = (depth) => (depth === 0 ? leaf() : pick(shapes)(depth))
  return Array.from({ length: count }, () => tree(2))
}
