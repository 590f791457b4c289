// Seeded parts of requests to the server: mostly valid, and otherwise a small step from it.
import { upTo } from './server.mjs'

const VALUES = {
  n: [0, 1, -7, 1_700_000_000, 2 ** 53],
  x: [0.5, 2, -1e300],
  s: ['a', 'b', '', '12', 'é\u0000"', 'w'.repeat(300)],
  t: ['the quick brown fox jumps', 'a b c d', '...', '東京 都 に 行く'],
  b: [true, false],
  at: ['2024-05-01T00:00:00Z', '1969-12-31', '2261-01-01T00:00:00.5+02:00'],
  tags: [[], ['a', 'b'], ['a'], [null]],
  o: [{}, { n: 1 }, { s: 'a', deep: { n: [1, 2] } }],
  'o.n': [3],
  shape: ['POINT(1 2)', 'POLYGON((0 0,0 3,3 3,0 0))'],
}
const FIELDS = Object.keys(VALUES)
const ODD_NAMES = [
  '',
  '.',
  'o.deep',
  'a\\.b',
  'o["n"]',
  '_field_presence',
  '\0',
  'l'.repeat(70_000),
]
const ODD_VALUES = [null, -1, 1e19, 0.1, '', '*', true, [], [[]], [{}], {}, { type: 'Point' }]
const TYPES = 'keyword text int uint float bool date ip bytes json geometry'.split(' ')
const INDEXES = 'ngram ngram:1-4 sort bitmap marisa inverted hybrid rtree text:en_stem'.split(' ')
const SPLINTERS = [...'"\\{}[](),:*~^-. \n\0', 'null', '1e999', ' or ', '\\ud800', '9'.repeat(30)]

export function requestParts({ below, pick }) {
  const oneIn = (count) => below(count) === 0
  const some = (most, make) => upTo(1 + below(most)).map(make)
  const sometimes = (count, make) => (oneIn(count) ? make() : undefined)
  const name = () => (oneIn(25) ? pick(ODD_NAMES) : pick(FIELDS))
  const anyValue = () => pick(oneIn(2) ? ODD_VALUES : VALUES[pick(FIELDS)])
  const valueOf = (field) => (oneIn(15) || !VALUES[field] ? anyValue() : pick(VALUES[field]))

  /** One time in `count`, a piece of `text` is cut out, or another put in. */
  function spoil(text, count) {
    if (!oneIn(count)) return text
    const at = below(text.length + 1)
    return text.slice(0, at) + (oneIn(3) ? '' : pick(SPLINTERS)) + text.slice(at + below(3))
  }

  /** One time in `count`, one of the options has a value of another kind. */
  const confuse = (options, count) =>
    oneIn(count) ? { ...options, [pick(Object.keys(options))]: anyValue() } : options

  function where(depth = 0) {
    if (depth < 2 && oneIn(4))
      return `${pick(['', 'not '])}(${where(depth + 1)} ${pick(['and', 'or'])} ${where(depth + 1)})`
    const field = pick(FIELDS)
    const value = JSON.stringify(valueOf(field))
    return pick([
      `${field} ${pick(['==', '!=', '<', '>='])} ${value}`,
      `${field} in [${value}]`,
      `${field} is ${pick(['', 'not '])}null`,
      `${field} like "%a%"`,
      `${field} % 2 == 1`,
      `${field} == {p}`,
      `array_contains(${field}, "a")`,
      'o["deep"]["n"][0] == 1',
      'st_intersects(shape, "POINT(1 2)")',
    ])
  }

  const text = () =>
    some(3, () =>
      pick(['fox', '"quick brown"~1', 'a*', '-b', 'fax~1', `${pick(FIELDS)}:a`, 'n:[0 TO 5]', '*']),
    ).join(pick([' ', ' OR ', ' AND ']))

  const declaration = () =>
    pick([
      pick(TYPES),
      { index: pick(INDEXES) },
      { type: pick(TYPES), index: pick(INDEXES) },
      { type: pick(['text', 'json']), tokenizer: pick(['raw', 'en_stem', 'cjk', 'none']) },
    ])
  const schema = () => ({ fields: Object.fromEntries(some(2, () => [name(), declaration()])) })
  const names = () => some(2, name)

  return {
    below,
    pick,
    oneIn,
    some,
    sometimes,
    name,
    spoil,
    where: () => spoil(where(), 5),

    /** The JSON of a few members, without the braces. */
    members: () =>
      JSON.stringify(Object.fromEntries(some(3, name).map((each) => [each, valueOf(each)]))).slice(
        1,
        -1,
      ),

    settings: () =>
      confuse(
        {
          schema: sometimes(2, schema),
          text: sometimes(6, names),
          timeField: sometimes(6, () => pick(['at', 'n', name()])),
          window: sometimes(8, () => pick(['1ms', '6h', '0', '99999999999d'])),
          retention: sometimes(5, () => ({ [pick(['*', 'a', name()])]: pick(['30d', 'forever']) })),
        },
        8,
      ),

    search: () =>
      confuse(
        {
          text: sometimes(3, () => spoil(text(), 4)),
          where: sometimes(3, () => spoil(where(), 4)),
          params: { p: anyValue() },
          select: sometimes(6, () => spoil(pick(['{l="1"}', 'l!~"2.*"', '{tenant="b"}']), 3)),
          at: sometimes(10, () => below(30)),
          limit: pick([0, 3, 100]),
          offset: sometimes(6, () => pick([1, 99_000])),
          defaultFields: sometimes(10, names),
          prefix: oneIn(6),
          count: !oneIn(6),
          sort: sometimes(6, () => name() + pick(['', ':desc'])),
          fields: sometimes(8, names),
          snippets: sometimes(8, names),
          snippetLength: pick([0, 5, 150]),
          facets: sometimes(6, names),
          facetLimit: pick([0, 2, 2 ** 53]),
          metrics: sometimes(8, names),
          histograms: sometimes(8, () => ({ [name()]: pick([1, 1e-9, '1ms', '1mo', 0]) })),
          explain: oneIn(4),
        },
        6,
      ),

    buildOptions: () =>
      confuse(
        {
          ...(oneIn(2)
            ? { schema: sometimes(2, schema) }
            : { field: name(), index: sometimes(2, () => pick(INDEXES)) }),
          format: sometimes(6, () => pick(['csv', 'json', 'ndjson'])),
          skipBad: oneIn(2),
        },
        6,
      ),
  }
}
