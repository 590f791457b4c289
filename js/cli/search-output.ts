// Prints the JSON of a search's result, as native/cli/search_command.cc does.
import type { Plan, SearchResult, Snippet } from '../types.js'
import { byName, itemsOf, membersOf, objectOf, plain } from './json-text.js'
import { byteSize, counted, formatTable, print, printable, tell, withCommas } from './terminal.js'

const countIn = (json?: string): string => withCommas(Number(json))

/** Rounds a tie to the even digit, as printf does. Only an odd number of sixteenths is one. */
function threeDecimals(score: number): string {
  const single = Math.fround(score)
  return ((single * 16) % 4 === 1 ? single - 0.0001 : single).toFixed(3)
}

function hitsTable(hits: string[]): string {
  const first = byName(hits[0])
  const header = ['row', 'split', 'score'].filter((name) => name in first)
  const rows = hits.map((hit) => {
    const { row, split, score, doc } = byName(hit)
    const cells = [row, split && plain(split), score && threeDecimals(Number(score))].filter(
      Boolean,
    )
    const firstColumn = cells.length
    for (const [name, json] of membersOf(doc)) {
      if (!header.includes(name, firstColumn)) header.push(name)
      cells[header.indexOf(name, firstColumn)] = plain(json).replace(/[\n\r\t]/g, ' ')
    }
    return cells
  })
  return formatTable([header, ...rows])
}

/** Its highlights stand in brackets. */
function marked({ text, highlights, cutBefore, cutAfter }: Snippet): string {
  const shown = highlights.reduceRight(
    (rest, [begin, end]) => `${rest.slice(0, begin)}[${rest.slice(begin, end)}]${rest.slice(end)}`,
    text,
  )
  return `${cutBefore ? '...' : ''}${shown.replace(/[\t-\r]/g, ' ')}${cutAfter ? '...' : ''}`
}

function aggregationTables(result: string): string[] {
  const { facets, histograms, metrics } = byName(result)
  const table = (header: string[], items: string, columns: string[]): string => {
    const rows = itemsOf(items).map(byName)
    return formatTable([
      [...header, 'count'],
      ...rows.map((row) => [...columns.map((name) => plain(row[name])), countIn(row.count)]),
    ])
  }
  const figures = membersOf(metrics).map(([field, json]) => {
    const { count, min, max, sum, avg } = byName(json)
    return [field, countIn(count), ...[min, max, sum, avg].map(plain)]
  })
  return [
    ...membersOf(facets).map(([field, counts]) => table([field], counts, ['value'])),
    ...membersOf(histograms).map(([field, buckets]) =>
      table([`${field} from`, 'to'], buckets, ['from', 'to']),
    ),
    ...(metrics ? [formatTable([['field', 'count', 'min', 'max', 'sum', 'avg'], ...figures])] : []),
  ]
}

function describePlan({ steps, reads }: Plan): string {
  const rows = reads.map(({ roundTrip, offset, bytes, file, entry = '' }) => [
    String(roundTrip),
    withCommas(offset),
    withCommas(bytes),
    file ? `${file} ${entry}` : entry,
  ])
  const table = formatTable([['round trip', 'offset', 'bytes', 'of'], ...rows])
  return `${steps.map((step) => `${printable(step)}\n`).join('')}\n${table}\n`
}

export function printTables(result: string): void {
  const hits = itemsOf(byName(result).hits)
  if (hits.length > 0) print(`${hitsTable(hits)}\n`)
  for (const { row = '', snippets } of hits.map(byName)) {
    for (const [field, snippet] of membersOf(snippets))
      print(`${printable(`${row} ${field}: ${marked(JSON.parse(snippet) as Snippet)}`)}\n\n`)
  }
  for (const table of aggregationTables(result)) print(`${table}\n`)

  const { count, candidates, plan, stats } = JSON.parse(result) as Omit<SearchResult, 'count'> & {
    count?: number
  }
  if (plan) print(describePlan(plan))
  const found =
    count === undefined ? 'not counted' : counted(count, candidates ? 'candidate' : 'hit')
  const requests = `${counted(stats.requests, 'request')}, ${counted(stats.roundTrips, 'round trip')}`
  print(`${found} (${byteSize(stats.bytes)} in ${requests})\n`)
}

/** The hits, and then a line for all matches, if there is more to say of them or nothing else. */
export function printLines(result: string, wantsCount: boolean): void {
  const { hits, plan, candidates } = byName(result)
  print(
    itemsOf(hits)
      .map((hit) => `${hit}\n`)
      .join(''),
  )
  if (plan) tell(describePlan(JSON.parse(plan) as Plan))
  if (candidates) tell('packseek: these are candidates, as the pack keeps no values to check\n')
  const summary = membersOf(result).filter(([name]) => !['hits', 'plan', 'stats'].includes(name))
  if (wantsCount || summary.some(([name]) => !['count', 'candidates'].includes(name)))
    print(`${objectOf(summary)}\n`)
}
