// The 11 fixed queries and 30 drawn from the data, in a form that each peer can translate.
import { seeded } from '../../support/random.mjs'
import { rowsOf, wordsOf } from './common.mjs'

const is = (field, value) => ({ field, least: value, most: value })
const between = (field, least, most) => ({ field, least, most })
const startsWith = (field, prefix) => ({ field, prefix, least: prefix, most: `${prefix}\uffff` })

const SHAPES = {
  point: ['cities', (row) => ({ tests: [is('name', row.name)] })],
  prefix: [
    'cities',
    (row) => ({ tests: [startsWith('name', row.prefix ?? row.name.slice(0, 5))] }),
  ],
  'range-and': [
    'cities',
    (row) => ({
      tests: [
        is('country', row.country),
        between('population', row.population, 2 * row.population),
      ],
    }),
  ],
  count: ['cities', (row) => ({ tests: [is('country', row.country)], limit: 0 })],
  bbox: [
    'cities',
    ({ lon, lat }) => ({ tests: [between('lon', lon, lon + 0.7), between('lat', lat, lat + 0.5)] }),
  ],
  'big-range-and': [
    'flights',
    ({ origin, delay }) => ({
      tests: [is('origin', origin), between('delay', Math.abs(delay) + 60, Math.abs(delay) + 120)],
    }),
  ],
  'big-count': ['flights', (row) => ({ tests: [is('origin', row.origin)], limit: 0 })],
  'big-day': [
    'flights',
    ({ destination, time }) => ({
      tests: [is('destination', destination), between('time', time, time + 86_399)],
    }),
  ],
  term: ['wordnet', ({ words }) => ({ words: words.slice(0, 1) })],
  'two-terms': ['wordnet', ({ words }) => ({ words: words.slice(0, 2) })],
  phrase: ['wordnet', ({ words }) => ({ words, isPhrase: true })],
}

const FIXED = {
  point: { name: 'Ljubljana' },
  prefix: { prefix: 'Santa Cr' },
  'range-and': { country: 'DE', population: 50_000 },
  count: { country: 'FR' },
  bbox: { lon: 2, lat: 48.6 },
  'big-range-and': { origin: 'SFO', delay: 60 },
  'big-count': { origin: 'ORD' },
  'big-day': { destination: 'SEA', time: 984_614_400 },
  term: { words: ['water'] },
  'two-terms': { words: ['small', 'tree'] },
  phrase: { words: ['body', 'of', 'water'] },
}

/** The ids of its matches, by a plain scan. */
async function scan({ dataset, tests = [], words = [], isPhrase }) {
  const wanted = (isPhrase ? [words.join(' ')] : words).map((word) => ` ${word} `)
  return (await rowsOf(dataset))
    .filter((row) =>
      tests.every(({ field, least, most }) => least <= row[field] && row[field] <= most),
    )
    .filter((row) =>
      wanted.every((word) => (row.spaced ??= ` ${wordsOf(row.gloss).join(' ')} `).includes(word)),
    )
    .map(({ id }) => id)
}

export async function coldQueries() {
  const { pick } = seeded(Number(process.env.BENCH_SEED ?? 10))
  const shapes = Object.keys(SHAPES)
  const queries = []
  for (let i = 0; i < shapes.length + 30; i++) {
    const shape = shapes[i % shapes.length]
    const [dataset, make] = SHAPES[shape]
    let row = FIXED[shape]
    // What people search for is seldom "a" or "of".
    while (i >= shapes.length && (row === FIXED[shape] || (row.gloss && !row.words))) {
      row = pick(await rowsOf(dataset))
      row = {
        ...row,
        words: row.gloss && / ([a-z]{4,} [a-z]{4,}) /.exec(row.gloss)?.[1].split(' '),
      }
    }
    const query = { shape, isFixed: i < shapes.length, dataset, limit: 10, ...make(row) }
    queries.push({ ...query, ids: await scan(query) })
  }
  return queries
}
