#!/usr/bin/env node
// `npx packseek`: the native command line's `build`, `search` and `inspect`, with no compiler.
import { createReadStream } from 'node:fs'
import { readFile, rename, rm, stat, writeFile } from 'node:fs/promises'
import { parseArgs } from 'node:util'
import { parseExactly, stringifyExactly } from '../json.js'
import {
  build,
  type BuildInput,
  type BuildOptions,
  open,
  PackseekError,
  type SearchOptions,
} from './node.js'

const USAGE = `Usage:
  packseek build INPUT -o OUT.split [--text FIELD]... [--schema FILE] [--format F] [--identity HEX]
  packseek build INPUT -o OUT.v3 --field F [--index I] [--type T]
      [--encoding E] [--decimal point|comma] [--dates dmy|mdy] [--header-line N] [--skip-bad]
  packseek search TARGET [TEXT] [--where EXPR] [--limit N] [--offset N] [--type T] [--json]
      [--default-field F]... [--prefix] [--no-count] [--sort F[:desc]]... [--fields F,...]
      [--snippet F]... [--snippet-length N] [--facet F]... [--facet-limit N] [--metrics F]...
      [--histogram F:WIDTH]... [--explain] [--splits FOLDER] [--params JSON] [--row N,...]
      [--at VERSION] [--select SELECTOR]
  packseek inspect TARGET

INPUT is NDJSON or CSV: a path, an http(s) URL, or - for standard input.
build and search take --key-file FILE, to encrypt and to decrypt.`

const TEXT = { type: 'string' } as const
const LIST = { ...TEXT, multiple: true } as const
const FLAG = { type: 'boolean' } as const
const wrongCall = (message: string): PackseekError => new PackseekError('invalid_argument', message)
const printable = (text: string): string => text.replace(/\p{Cc}/gu, '\uFFFD')

const readKey = async (path: string | undefined): Promise<string | undefined> =>
  path === undefined ? undefined : readFile(path, 'utf8')

async function readInput(input: string, output: string): Promise<BuildInput> {
  if (input === '-') return process.stdin
  if (/^https?:\/\//i.test(input)) return fetch(input)
  const [from, to] = await Promise.all([stat(input), stat(output).catch(() => undefined)])
  if (from.ino === to?.ino && from.dev === to.dev)
    throw wrongCall(`${output}: the output would replace an input`)
  return createReadStream(input, { highWaterMark: 1 << 20 })
}

async function writeAtomically(path: string, blob: Blob): Promise<void> {
  const temporary = `${path}.${String(process.pid)}.tmp`
  try {
    await writeFile(temporary, blob.stream() as unknown as AsyncIterable<Uint8Array>, {
      flush: true,
    })
    await rename(temporary, path)
  } finally {
    await rm(temporary, { force: true })
  }
}

async function buildCommand(args: string[]): Promise<void> {
  const flags = {
    'key-file': TEXT,
    schema: TEXT,
    field: TEXT,
    index: TEXT,
    type: TEXT,
    format: TEXT,
    identity: TEXT,
    encoding: TEXT,
    decimal: TEXT,
    dates: TEXT,
    'header-line': TEXT,
    'skip-bad': FLAG,
  }
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { ...flags, output: { ...TEXT, short: 'o' }, text: LIST },
  })
  const {
    output,
    schema,
    'key-file': keyFile,
    'header-line': header,
    'skip-bad': skipBad,
    ...options
  } = values
  const [input] = positionals
  if (input === undefined || positionals.length > 1 || output === undefined)
    throw wrongCall('build takes one INPUT, and -o OUT')
  if (output.endsWith('.v3') === (options.field === undefined))
    throw wrongCall('a pack needs both --field and an output named *.v3')

  const built = await build(await readInput(input, output), {
    ...options,
    headerLine: header === undefined ? undefined : Number(header),
    skipBad,
    key: await readKey(keyFile),
    schema:
      schema === undefined ? undefined : (JSON.parse(await readFile(schema, 'utf8')) as unknown),
    onProgress: ({ stage }) => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${stage}\r`),
  } as BuildOptions)
  await writeAtomically(output, built)
  console.error(
    `${printable(output)}: ${built.report.rows.toLocaleString('en')} rows, ${built.size.toLocaleString('en')} bytes`,
  )
  for (const { name, type } of built.report.fields) console.error(`  ${printable(name)}  ${type}`)
  const { notes = [], skipped = [] } = built.report
  for (const note of notes) console.error(`note: ${printable(note)}`)
  if (skipped.length === 0) return
  const path = `${output}.skipped.ndjson`
  await writeAtomically(path, new Blob(skipped.map((line) => `${JSON.stringify(line)}\n`)))
  console.error(`${printable(path)}: ${String(skipped.length)} skipped`)
}

async function searchCommand(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      'key-file': TEXT,
      where: TEXT,
      limit: TEXT,
      offset: TEXT,
      type: TEXT,
      json: FLAG,
      splits: TEXT,
      at: TEXT,
      select: TEXT,
      'default-field': LIST,
      prefix: FLAG,
      'no-count': FLAG,
      sort: LIST,
      fields: TEXT,
      snippet: LIST,
      'snippet-length': TEXT,
      facet: LIST,
      'facet-limit': TEXT,
      metrics: LIST,
      histogram: LIST,
      explain: FLAG,
      params: TEXT,
      row: TEXT,
    },
  })
  const [target, text] = positionals
  if (target === undefined || positionals.length > 2)
    throw wrongCall('search takes TARGET, and one TEXT in quotes')
  const number = (flag: string | undefined): number | undefined =>
    flag === undefined ? flag : Number(flag)
  const { where, select, type, prefix, sort, metrics, explain, splits, histogram = [] } = values
  const index = await open(target, {
    key: await readKey(values['key-file']),
    splits,
    at: number(values.at),
  })
  const result = await index.search({
    ...({ text, where, select, type, prefix, sort, metrics, explain } as SearchOptions),
    params:
      values.params === undefined
        ? undefined
        : (parseExactly(values.params) as Record<string, unknown>),
    rows: values.row?.split(',').map(Number),
    limit: number(values.limit),
    offset: number(values.offset),
    defaultFields: values['default-field'],
    count: !values['no-count'],
    fields: values.fields?.split(',').filter(Boolean),
    snippets: values.snippet,
    snippetLength: number(values['snippet-length']),
    facets: values.facet,
    facetLimit: number(values['facet-limit']),
    histograms: Object.fromEntries(
      histogram.map((pair) => pair.split(/:(?=[^:]*$)/) as [string, string]),
    ),
  })

  const print = (object: object): void => {
    console.log(
      process.stdout.isTTY ? printable(stringifyExactly(object)) : stringifyExactly(object),
    )
  }
  if (values.json) {
    print(result)
    return
  }
  result.hits.forEach(print)
  if (result.candidates)
    console.error('packseek: these are candidates, as the pack keeps no values to check')

  if (result.plan)
    console.error(
      [...result.plan.steps, ...result.plan.reads.map(stringifyExactly)].map(printable).join('\n'),
    )
  const summaries = {
    facets: result.facets,
    metrics: result.metrics,
    histograms: result.histograms,
  }
  if (number(values.limit) === 0 || Object.values(summaries).some(Boolean))
    print({ count: result.count, ...summaries })
}

async function main([command, ...args]: string[]): Promise<void> {
  if (command === '--help' || args.includes('--help')) console.log(USAGE)
  else if (command === 'build') await buildCommand(args)
  else if (command === 'search') await searchCommand(args)
  else if (command === 'inspect' && args[0] !== undefined)
    console.log(stringifyExactly((await open(args[0])).inspect()))
  else throw wrongCall('expected build, search or inspect, and its arguments; see --help')
}

main(process.argv.slice(2)).catch((error: unknown) => {
  const { code = '', message } = error as NodeJS.ErrnoException
  console.error(`packseek: ${printable(message.replaceAll('\n', ' '))}`)
  process.exitCode = code === 'invalid_argument' || code.startsWith('ERR_PARSE_ARGS') ? 2 : 1
})
