import { toMessage } from '../options.js'
import { noStats } from '../search/open-index.js'
import type { OpenOptions, ValueType } from '../types.js'
import { ACCESS_FLAGS, httpOptions, VERSION_FLAG, withIndex } from './access.js'
import { type Arguments, type Command, unexpected, wrongCall } from './arguments.js'
import { isObject, membersOf, objectOf } from './json-text.js'
import { outputAt } from './locations.js'
import { printLines, printTables } from './search-output.js'
import { print } from './terminal.js'

/** Each as JSON. */
function paramsOf(given: Arguments): Record<string, string> {
  const object = given.list('params')[0]
  if (object !== undefined && !isObject(object)) throw unexpected('params', 'a JSON object', object)
  const texts = given
    .pairs('param', '=', 'first')
    .map(([name, text]) => [name, JSON.stringify(text)] as const)
  return Object.fromEntries([...texts, ...membersOf(object)])
}

function selectorOf(given: Arguments): string | undefined {
  const [tenant] = given.list('tenant')
  if (tenant === undefined) return given.text('select')
  if (given.has('select')) throw wrongCall('--select excludes --tenant; see --help')
  return `tenant=${JSON.stringify(tenant)}`
}

/** As wasm/search.cc takes it. */
const requestOf = (given: Arguments): string =>
  toMessage({
    text: given.operands[1],
    where: given.text('where'),
    type: given.text('type'),
    limit: given.count('limit'),
    offset: given.count('offset'),
    params: paramsOf(given),
    rows: given.counts('row'),
    allRows: given.has('all-rows') || given.has('roaring'),
    select: selectorOf(given),
    defaultFields: given.list('default-field'),
    prefix: given.has('prefix'),
    count: !given.has('no-count'),
    sort: given.list('sort'),
    fields: given.items('fields'),
    snippets: given.list('snippet'),
    snippetLength: given.count('snippet-length'),
    facets: given.list('facet'),
    facetLimit: given.count('facet-limit'),
    metrics: given.list('metrics'),
    histograms: given.pairs('histogram', ':'),
    explain: given.has('explain'),
  })

function targetOf(given: Arguments): [string | string[], OpenOptions] {
  const [first = ''] = given.operands
  if (!given.has('with') && !given.has('field')) return [first, {}]
  const packs = [first, ...given.list('with')]
  const packFields = (given.has('field') ? given.list('field') : packs.map(() => '')).map(
    (field) => {
      const [name, type] = field.split(/:(.*)/s)
      return { name, type: type as ValueType | undefined }
    },
  )
  return [packs, { packFields }]
}

export const searchCommand: Command = {
  summary: 'Search a split, a pack, a collection or a Quickwit index',
  operands: ['TARGET', '[TEXT]'],
  flags: {
    where: {
      value: 'FILTER',
      help: 'An exact filter, as in: country == "DE" and population > 1e5',
    },
    limit: { value: 'N', help: 'How many hits; 10 by default, 0 for the count alone' },
    offset: { value: 'N', help: 'How many hits to skip' },
    type: { value: 'NAME', help: 'The value type of a pack that does not record it' },
    param: { value: 'NAME=TEXT', repeats: true, help: 'A string for {NAME} in the filter' },
    params: { value: 'JSON', help: 'Values of any type, as in {"ids": [1, 2]}' },
    row: { value: 'N,...', repeats: true, help: 'Only these rows; of a pack, with their values' },
    'all-rows': { help: 'List the rows of all matches' },
    roaring: { value: 'FILE', help: 'Save them as a Roaring bitmap' },
    with: {
      value: 'PACK',
      repeats: true,
      help: 'Another pack of the same segment, to filter together with TARGET',
    },
    field: {
      value: 'NAME[:TYPE]',
      repeats: true,
      help: 'For each pack in turn, if they do not record it',
    },
    select: {
      value: 'SELECTOR',
      help: 'In a collection, only the fragments with such labels: {env=~"prod.*"}',
    },
    tenant: { value: 'NAME', help: 'Only those of this tenant' },
    ...VERSION_FLAG,
    'default-field': {
      value: 'FIELD[^BOOST]',
      repeats: true,
      help: 'Where to look for words without a field',
    },
    prefix: { help: 'Take TEXT as still being typed' },
    'no-count': { help: 'Skip the count, and with it the rows that cannot be hits' },
    sort: { value: 'FIELD[:desc]', repeats: true, help: 'Order the hits; repeat it to break ties' },
    fields: { value: 'FIELD,...', repeats: true, help: 'Keep only these members of each document' },
    snippet: {
      value: 'FIELD',
      repeats: true,
      help: 'Give each hit the best stretch of this field',
    },
    'snippet-length': { value: 'N', help: 'In characters; 150 by default' },
    facet: { value: 'FIELD', repeats: true, help: "Count the matches by this field's values" },
    'facet-limit': { value: 'N', help: 'How many values; 10 by default' },
    metrics: {
      value: 'FIELD',
      repeats: true,
      help: 'The minimum, maximum, sum and average of the matches',
    },
    histogram: {
      value: 'FIELD:WIDTH',
      repeats: true,
      help: 'Count the matches in buckets, as in price:10 or time:1d',
    },
    explain: { help: 'Print the plan and its reads' },
    json: { help: 'Print the count, the hits and the reads as one object' },
    ...ACCESS_FLAGS,
  },
  async run(given) {
    const request = requestOf(given)
    const roaring = given.text('roaring')
    const save = roaring && (await outputAt(roaring, await httpOptions(given, roaring)))
    const json = await withIndex(given, ...targetOf(given), (index) =>
      index.ask(
        (version) =>
          version.ask(undefined, noStats(), async (engine, reader) => {
            const answer = await engine.search(request, reader)
            const rows = save && (JSON.parse(answer) as { rows?: number[] }).rows
            if (rows)
              await save(new Blob([(await engine.toRoaring(Uint32Array.from(rows))).slice()]))
            return answer
          }),
        undefined,
      ),
    )
    const listsRows = given.has('all-rows')
    const result = objectOf(membersOf(json).filter(([name]) => name !== 'rows' || listsRows))
    if (given.has('json')) print(`${result}\n`)
    else if (process.stdout.isTTY && !listsRows) printTables(result)
    else printLines(result, given.count('limit') === 0)
  },
}
