import { byId, element, lane } from './dom.js'

const BUCKETS = 12
const DATE_WIDTHS = {
  '1s': 1e3,
  '1m': 6e4,
  '10m': 6e5,
  '1h': 36e5,
  '6h': 216e5,
  '1d': 864e5,
  '1w': 6e8,
  '1mo': 26e8,
  '1y': 3e10,
}

/** @param {string} type */
const isOrdered = (type) => ['int', 'uint', 'float', 'date'].includes(type)

/** @param {string} type */
export const canSummarise = (type) => isOrdered(type) || ['keyword', 'bool', 'ip'].includes(type)

/** A round width that cuts the values into a handful of buckets. */
function bucketWidth(
  /** @type {import('packseek').Metrics} */ { min, max },
  /** @type {string} */ type,
) {
  if (type === 'date') {
    const least = (Date.parse(String(max)) - Date.parse(String(min))) / (2 * BUCKETS)
    return Object.entries(DATE_WIDTHS).find(([, millis]) => millis >= least)?.[0] ?? '10y'
  }
  const least = Math.max((Number(max) - Number(min)) / BUCKETS, type === 'float' ? 1e-9 : 1)
  const power = Math.floor(Math.log10(least))
  return (
    [1, 2, 5, 10].map((digit) => Number(`${digit}e${power}`)).find((width) => width >= least) ??
    least
  )
}

/** @param {import('packseek').Scalar} value */
const literal = (value) => (typeof value === 'string' ? JSON.stringify(value) : String(value))

/**
 * @typedef {object} Summary
 * @property {import('packseek').Metrics} [metrics]
 * @property {{ label: string, count: number, filter: string }[]} bars
 */

/**
 * Facet counts or, for numbers and dates, metrics and a histogram.
 * @param {import('packseek').Index} index
 * @param {import('packseek').SearchOptions} query
 * @param {import('packseek').FieldInfo} field
 * @returns {Promise<Summary>}
 */
export async function summarise(index, query, { name, type }) {
  const spelt = /^[a-z_][\w.]*$/i.test(name) ? name : `\`${name}\``
  /** @param {import('packseek').SearchOptions} options */
  const ask = (options) => index.search({ ...query, limit: 0, ...options })
  if (!isOrdered(type)) {
    const values = (await ask({ facets: [name] })).facets?.[name] ?? []
    return {
      bars: values.map(({ value, count }) => ({
        label: String(value),
        count,
        filter: `${spelt} == ${literal(value)}`,
      })),
    }
  }
  const metrics = (await ask({ metrics: [name] })).metrics?.[name]
  if (!metrics?.count) return { bars: [] }
  const buckets =
    (await ask({ histograms: { [name]: bucketWidth(metrics, type) } })).histograms?.[name] ?? []
  const bars = buckets.map(({ from, to, count }) => ({
    label: String(from).replace(/T00:00:00Z$/, ''),
    count,
    filter: `${literal(from)} <= ${spelt} < ${literal(to)}`,
  }))
  return { metrics, bars }
}

/**
 * @param {Summary} summary
 * @param {(filter: string) => void} narrow Called for the bar that is chosen.
 */
export function showSummary({ metrics, bars }, narrow) {
  const figures = Object.entries(metrics ?? {}).filter(
    ([name, value]) => name !== 'count' && value !== null,
  )
  byId('metrics').replaceChildren(
    ...figures.map(([name, value]) =>
      element(
        'div',
        '',
        element('dt', '', name),
        element('dd', '', value?.toLocaleString('en') ?? ''),
      ),
    ),
  )
  const most = Math.max(...bars.map(({ count }) => count))
  byId('bars').replaceChildren(
    ...bars.flatMap(({ label, count, filter }) => {
      const button = element('button', 'plain', label)
      button.addEventListener('click', () => narrow(filter))
      return lane(button, [[0, count / most]], count.toLocaleString('en'))
    }),
  )
}
