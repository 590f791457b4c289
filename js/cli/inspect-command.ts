import { parse } from 'node:path'
import { toMessage } from '../options.js'
import { noStats, type OpenIndex } from '../search/open-index.js'
import type { IndexInfo } from '../types.js'
import { ACCESS_FLAGS, VERSION_FLAG, withIndex } from './access.js'
import { type Command, wrongCall } from './arguments.js'
import { byName, membersOf, objectOf, plain } from './json-text.js'
import { displayName } from './locations.js'
import { byteSize, counted, formatTable, print, printable, tell, withCommas } from './terminal.js'

/** As JSON. A metastore's splits are not opened just for their paths. */
async function infoOf(index: OpenIndex<unknown>): Promise<string> {
  if (plain(byName(index.info).format) !== 'split') return index.info
  const fields = await index.run(undefined, noStats(), (engine, reader) =>
    engine.listFields(reader),
  )
  return objectOf(
    membersOf(index.info).map(([name, json]) => [name, name === 'fields' ? fields : json]),
  )
}

function printTables(json: string): void {
  const { format, bytes, index, version, rows, fields, entries } = JSON.parse(json) as IndexInfo
  const facts = [
    format,
    byteSize(bytes),
    index && `${printable(index)} index`,
    version !== undefined && `version ${String(version)}`,
    rows !== undefined && counted(rows, 'row'),
  ]
  print(`${facts.filter(Boolean).join(', ')}\n`)
  for (const table of [
    [['field', 'type'], ...fields.map((one) => [one.name, one.type, one.tokenizer, one.index])],
    [
      ['entry', 'offset', 'size'],
      ...entries.map((one) => [one.name, withCommas(one.offset), byteSize(one.bytes)]),
    ],
  ]) {
    if (table.length > 1) print(`\n${formatTable(table)}`)
  }
  const { meta } = byName(json)
  if (meta) print(`\nmeta: ${printable(meta)}\n`)
}

async function printRecord(
  index: OpenIndex<unknown>,
  split: string,
  indexUid?: string,
): Promise<void> {
  if (plain(byName(index.info).format) === 'collection')
    throw wrongCall('--record takes a split, not a collection')
  const context = toMessage({
    splitId: parse(displayName(split)).name,
    indexUid,
    now: Math.floor(Date.now() / 1000),
  })
  const answer = await index.run(undefined, noStats(), (engine, reader) =>
    engine.record(context, reader),
  )
  const { record, warnings } = JSON.parse(answer) as { record: string; warnings: string[] }
  for (const warning of warnings) tell(`warning: ${printable(warning)}\n`)
  print(`${record}\n`)
}

export const inspectCommand: Command = {
  summary: "List an index's fields and entries",
  operands: ['TARGET'],
  flags: {
    ...VERSION_FLAG,
    json: { help: 'Print JSON, as in a pipe' },
    record: { help: "Print a split's record for a Quickwit metastore.json" },
    'index-uid': { value: 'UID', help: "The record's index" },
    ...ACCESS_FLAGS,
  },
  async run(given) {
    const [target = ''] = given.operands
    if (given.has('index-uid') && !given.has('record'))
      throw wrongCall('--index-uid requires --record; see --help')
    const inspect = async (index: OpenIndex<unknown>): Promise<void> => {
      if (given.has('record')) return printRecord(index, target, given.text('index-uid'))
      const info = await infoOf(index)
      if (process.stdout.isTTY && !given.has('json')) printTables(info)
      else print(`${info}\n`)
    }
    await withIndex(given, target, {}, (index) => index.run(inspect, undefined))
  },
}
