import { byId, counted, element } from './dom.js'

const LONGEST_CELL = 600

/**
 * @param {unknown} value
 * @returns {string}
 */
function spell(value) {
  if (Array.isArray(value)) return `[${value.map(spell).join(', ')}]`
  if (value === null || typeof value !== 'object') return String(value)
  return `{${Object.entries(value)
    .map(([name, member]) => `${name}: ${spell(member)}`)
    .join(', ')}}`
}

/** @param {unknown} value */
const isNumber = (value) => typeof value === 'number' || typeof value === 'bigint'

/** @param {unknown} value */
function cell(value) {
  const text = value === undefined ? '' : spell(value)
  if (value === null) return element('td', 'quiet', text)
  if (isNumber(value)) return element('td', 'number', text)
  return element(
    'td',
    text.length > 32 ? 'long' : '',
    text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}…` : text,
  )
}

/** @param {import('packseek').Snippet} snippet */
function highlighted({ text, highlights, cutBefore, cutAfter }) {
  const pieces = highlights.flatMap(([begin, end], i) => [
    text.slice(highlights[i - 1]?.[1] ?? 0, begin),
    element('mark', '', text.slice(begin, end)),
  ])
  const rest = text.slice(highlights.at(-1)?.[1])
  return element('td', 'long', cutBefore ? '…' : '', ...pieces, rest, cutAfter ? '…' : '')
}

/**
 * A click sorts upwards, the next downwards, and the third not at all.
 * @param {string} name
 * @param {string} className
 * @param {Order} order
 */
function heading(name, className, { sort, sortable, change }) {
  if (!sortable.includes(name)) return element('th', className, name)
  const steps = [`${name}:asc`, `${name}:desc`, '']
  const step = steps.indexOf(sort)
  const button = element('button', 'plain', name)
  button.addEventListener('click', () => change(steps[(step + 1) % steps.length] ?? ''))
  return Object.assign(element('th', className, button), {
    ariaSort: ['ascending', 'descending'][step] ?? null,
  })
}

/** @typedef {{ sort: string, sortable: string[], change: (sort: string) => void }} Order */

/**
 * @param {import('packseek').SearchResult} result
 * @param {number} offset
 * @param {Order} order
 */
export function showResults({ count, hits, candidates }, offset, order) {
  const shown =
    hits.length < count && hits.length > 0 ? `, ${offset + 1} to ${offset + hits.length}` : ''
  byId('count').textContent =
    count === 0 ? 'No hits' : counted(count, candidates ? 'candidate' : 'hit') + shown
  byId('previous', HTMLButtonElement).disabled = offset === 0
  byId('next', HTMLButtonElement).disabled = offset + hits.length >= count

  const documents = hits.map(({ doc }) => new Map(Object.entries(doc ?? {})))
  const names = [...new Set(documents.flatMap((doc) => [...doc.keys()]))]
  const header = [
    ...(hits[0]?.score === undefined ? ['row'] : ['row', 'score']).map((name) =>
      element('th', 'number', name),
    ),
    ...names.map((name) =>
      heading(name, documents.some((doc) => isNumber(doc.get(name))) ? 'number' : '', order),
    ),
  ]
  const rows = hits.map(({ row, score, snippets = {} }, i) => [
    ...[String(row), ...(score === undefined ? [] : [score.toFixed(2)])].map((text) =>
      element('td', 'number quiet', text),
    ),
    ...names.map((name) => {
      const snippet = Object.hasOwn(snippets, name) ? snippets[name] : undefined
      return snippet?.highlights.length ? highlighted(snippet) : cell(documents[i]?.get(name))
    }),
  ])
  const focused = document.activeElement?.closest('#hits th')?.textContent
  byId('hits').replaceChildren(
    element('thead', '', element('tr', '', ...(hits.length > 0 ? header : []))),
    element('tbody', '', ...rows.map((cells) => element('tr', '', ...cells))),
  )
  header
    .find((th) => th.textContent === focused)
    ?.querySelector('button')
    ?.focus()
}
