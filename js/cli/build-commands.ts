import { basename } from 'node:path'
import { startMessage } from '../build/build.js'
import { WorkerGroup } from '../build/worker-group.js'
import { nodePlatform } from '../runtime/node-platform.js'
import type { BuildProgress, BuildReport } from '../types.js'
import { ACCESS_FLAGS, httpOptions, keyOf } from './access.js'
import { type Arguments, type Command, type Flag, wrongCall } from './arguments.js'
import { checkSparesInputs, expandFolders, inputAt, SKIPPED_LINES_ENDING } from './inputs.js'
import { displayName, isRemote, outputAt } from './locations.js'
import { partitionsOf } from './partitions.js'
import { readSchema } from './schema-file.js'
import {
  byteSize,
  counted,
  formatTable,
  print,
  printable,
  tell,
  withProgressBar,
} from './terminal.js'

const INPUT_FLAGS: Record<string, Flag> = {
  format: {
    value: 'NAME',
    help: 'ndjson, json, geojson, csv or lines; by default, as the input shows',
  },
  encoding: {
    value: 'NAME',
    help: 'Such as windows-1251, shift_jis or gbk, for text without a byte-order mark',
  },
  rows: { value: 'PATH', help: 'JSON: the path to the rows, as in data.items; . keeps the whole' },
  decimal: { value: 'MARK', help: 'point or comma, if 1,234 could be either' },
  dates: { value: 'ORDER', help: 'dmy, mdy or ymd, if 01/02/03 could be any' },
  null: {
    value: 'TEXT',
    repeats: true,
    help: 'Stands for null among numbers, dates or bools, as NA does; may be repeated',
  },
  'time-field': { value: 'FIELD', help: 'Split: a field of dates, which may be times since 1970' },
  'header-line': { value: 'N', help: 'CSV: the line that names the fields' },
  'no-header': { help: 'CSV: the first line is a row too' },
  'skip-bad': { help: 'Go on after bad lines, and save them beside the output' },
  text: { value: 'FIELD', repeats: true, help: 'Split: a field of prose; may be repeated' },
  tokenizer: {
    value: 'FIELD=NAME',
    repeats: true,
    help: 'Split: a field of prose, and how to split it, as in body=en_stem',
  },
  schema: {
    value: 'FILE',
    help: 'Split: a file such as {"fields": {"zip": "keyword"}}, or a Quickwit doc mapping',
  },
}

/** The flags that are options of the engine, under the same names. */
const PLAIN_FLAGS = [
  'format',
  'encoding',
  'rows',
  'decimal',
  'dates',
  'field',
  'index',
  'type',
  'identity',
  'quickwit',
]

/** Reads the inputs, and leaves the rest to `conclude`. Without an `output`, no rows are kept. */
async function readInputs<T>(
  given: Arguments,
  output: string | undefined,
  conclude: (workers: WorkerGroup, report: (progress: BuildProgress) => void) => Promise<T>,
): Promise<T> {
  const schemaFile = given.text('schema')
  const message = startMessage(
    {
      ...Object.fromEntries(PLAIN_FLAGS.map((name) => [name, given.text(name)])),
      headerLine: given.count('header-line', 1),
      noHeader: given.has('no-header'),
      skipBad: given.has('skip-bad'),
      nulls: given.list('null'),
      timeField: given.text('time-field'),
      text: given.list('text'),
      key: await keyOf(given),
    },
    {
      tokenizers: Object.fromEntries(given.pairs('tokenizer', '=')),
      schema: schemaFile && (await readSchema(schemaFile)),
      schemaFile,
      schemaOnly: output === undefined,
    },
  )
  const workers = new WorkerGroup(nodePlatform)
  try {
    const files = await expandFolders(given.operands, (name) => workers.formatOf(name))
    if (output !== undefined) await checkSparesInputs(files, output)
    const partitions = partitionsOf(files)
    const inputs = await Promise.all(files.map((file, i) => inputAt(file, given, partitions[i])))
    return await withProgressBar(async (report) => {
      await workers.read(inputs, message, report)
      return conclude(workers, report)
    })
  } finally {
    workers.close()
  }
}

function tellNotes({ notes = [] }: BuildReport): void {
  for (const note of notes) tell(`note: ${printable(note)}\n`)
}

export const schemaCommand: Command = {
  summary: 'Print the schema that a build would infer, for editing',
  operands: ['INPUT...'],
  flags: { ...INPUT_FLAGS, ...ACCESS_FLAGS },
  async run(given) {
    const report = await readInputs(given, undefined, (workers) => workers.describe())
    tellNotes(report)
    if (report.skipped) tell(`${counted(report.skipped.length, 'skipped line')}\n`)
    print(`${report.schema}\n`)
  },
}

export const buildCommand: Command = {
  summary: 'Index JSON, CSV or Parquet into a split or a pack',
  operands: ['INPUT...'],
  flags: {
    output: { value: 'FILE', alias: '-o', help: 'The file to write: a pack if *.v3, else a split' },
    ...INPUT_FLAGS,
    field: { value: 'FIELD', help: 'Pack: the field to index, or a path into JSON such as a["b"]' },
    index: {
      value: 'NAME',
      help: 'Pack: sort, bitmap, marisa, inverted, hybrid, ngram[:MIN-MAX], text[:TOKENIZER] or rtree',
    },
    type: {
      value: 'NAME',
      help: 'Pack: bool, int8 to int64, float, double, timestamptz, string, json or geometry',
    },
    quickwit: {
      value: 'VERSION',
      help: 'Split: 0.9 for a Quickwit that will merge it; 0.8 by default',
    },
    identity: { value: 'HEX', help: '32 hexadecimal digits, to repeat a build byte for byte' },
    ...ACCESS_FLAGS,
  },
  refused: {
    memory: 'wasm builds in memory, with no bound but its 4 GiB',
    'temp-dir': 'wasm builds in memory, and writes no temporary files',
  },
  async run(given) {
    const output = given.required('output')
    const name = displayName(output)
    const hasField = given.text('field') !== undefined
    if (hasField && !name.endsWith('.v3'))
      throw wrongCall('--field builds a pack: name the output *.v3')
    if (!hasField && name.endsWith('.v3'))
      throw wrongCall('a .v3 pack indexes one field: name it with --field')

    const saver = async () => outputAt(output, await httpOptions(given, output))
    await saver()
    const [blob, report] = await readInputs(given, output, (workers, draw) => workers.finish(draw))
    // Credentials may have expired during the build, so they are looked up again.
    await (
      await saver()
    )(blob)

    tell(`${printable(name)}: ${counted(report.rows, 'row')}, ${byteSize(blob.size)}\n`)
    const rows = report.fields.map(({ name, type, tokenizer = '', index }) => [
      '',
      name,
      type,
      (report.index ?? '') + tokenizer,
      index,
    ])
    tell(formatTable(rows))
    tellNotes(report)
    if (!report.skipped) return
    const path = (isRemote(output) ? basename(name) : output) + SKIPPED_LINES_ENDING
    await (
      await outputAt(path)
    )(new Blob(report.skipped.map((line) => `${JSON.stringify(line)}\n`)))
    tell(`${printable(path)}: ${counted(report.skipped.length, 'skipped line')}\n`)
  },
}
