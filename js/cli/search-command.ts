import { withDeadline } from '../abort.js'
import type { Engine, RangeReader } from '../search/engine.js'
import { noStats } from '../search/open-index.js'
import type { OpenOptions, ValueType } from '../types.js'
import { ACCESS_FLAGS, httpOptions, VERSION_FLAG, withIndex } from './access.js'
import type { Arguments, Command } from './arguments.js'
import { membersOf, objectOf } from './json-text.js'
import { outputAt } from './locations.js'
import { requestOf, SEARCH_FLAGS } from './search-flags.js'
import { printLines, printTables } from './search-output.js'
import { print } from './terminal.js'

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
    ...SEARCH_FLAGS,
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
    ...VERSION_FLAG,
    json: { help: 'Print the count, the hits and the reads as one object' },
    ...ACCESS_FLAGS,
  },
  async run(given) {
    const request = requestOf(given, given.operands[1] ?? '')
    const roaring = given.text('roaring')
    const save = roaring && (await outputAt(roaring, await httpOptions(given, roaring)))
    let bitmap: Uint8Array | undefined
    const search = async (engine: Engine, reader: RangeReader): Promise<string> => {
      const answer = await engine.search(request, reader)
      const rows = save && (JSON.parse(answer) as { rows?: number[] }).rows
      if (rows) bitmap = await engine.toRoaring(Uint32Array.from(rows))
      return answer
    }
    const json = await withIndex(given, ...targetOf(given), (index) =>
      withDeadline({ timeoutMs: given.duration('search-timeout') }, (signal) =>
        index.run((version) => version.run(signal, noStats(), search), signal),
      ),
    )
    if (save && bitmap) await save(new Blob([bitmap.slice()]))
    const listsRows = given.has('all-rows')
    const result = objectOf(membersOf(json).filter(([name]) => name !== 'rows' || listsRows))
    if (given.has('json')) print(`${result}\n`)
    else if (process.stdout.isTTY && !listsRows) printTables(result)
    else printLines(result, given.count('limit') === 0)
  },
}
